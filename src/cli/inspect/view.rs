//! What a state does on a view, in words.

use crate::inspect::Decided;
use crate::source_map::Account;

/// The rules that the view passes, what the program does meanwhile, and what that comes to.
pub fn in_full(Decided { passed, action, next, account, sequel }: &Decided) -> Vec<String> {
    let section = |heading: &str, account: &Option<Account>| {
        account.as_ref().map(|account| format!("\n{heading}:\n  {}", account.in_words(0).join("\n  ")))
    };
    let next = next.as_deref();
    let result = match action {
        Some(action) => {
            format!("action  {action}{}", next.map(|next| format!("\nnext    {next}")).unwrap_or_default())
        }
        None => {
            format!("It leaves its table by {}, so the action is the caller's.", next.unwrap_or_default())
        }
    };
    let rules = format!("\nThe rules that the view passes:\n  {}", passed.join("\n  "));
    let sections = [
        Some(rules),
        section("What the program does", account),
        section("The next step begins with", sequel),
    ];
    sections.into_iter().flatten().chain([format!("\n{result}")]).collect()
}

/// As the end of a rule, such as `move N -> main.2`.
pub fn in_brief(Decided { action, next, .. }: &Decided) -> String {
    let next = next.as_ref().map(|next| format!("-> {next}"));
    itertools::join(action.iter().chain(&next), " ")
}
