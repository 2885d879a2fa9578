//! `--view`: what one state does on one view.

use crate::files::{Error, Result};
use crate::interpret::MAX_PASSES;
use crate::lattice::View;
use crate::machine::{Body, Machine, StateId, Target};

/// The rules that a view passes from a state, up to the action.
///
/// The interpreter cannot serve here: it needs the callers, which a lone state does not tell.
pub fn describe(machine: &Machine, mut state: StateId, words: &str) -> Result<Vec<String>> {
    let view = &parse(machine, words).map_err(|fault| Error::new(format!("--view: {fault}")))?;
    let (mut lines, mut callers) = (Vec::new(), Vec::new());
    while lines.len() < MAX_PASSES {
        let (class, rules) = match &machine[state].body {
            Body::Rules { class, rules } => (*class, rules),
            Body::Call { entry, .. } => {
                lines.push(format!("{}: call {}", machine[state].name, machine[*entry].name));
                callers.push(std::mem::replace(&mut state, *entry));
                continue;
            }
        };
        let case = machine.case(class, view);
        let mut rule = rules[case];
        lines.push(format!(
            "{}: {}: {}",
            machine[state].name,
            machine.guard_in_words(class, case),
            machine.rule_in_words(state, rule)
        ));
        while let Target::Exit(exit) = rule.next
            && let Some(caller) = callers.pop()
        {
            (state, rule.next) =
                (caller, machine[caller].body.resumed(exit).expect("a verified call resumes every exit"));
        }
        let next = machine.target_in_words(state, rule.next);
        lines.push(match (rule.effect, rule.next) {
            (Some(effect), _) => {
                format!("\naction  {}\nnext    {next}", machine.action_in_words(machine.action(effect, view)))
            }
            (None, Target::Exit(_)) => {
                format!("\nIt leaves its table by {next}, so the action is the caller's.")
            }
            (None, Target::Halt | Target::Stuck(_)) => format!("\naction  {next}"),
            (None, Target::State(next)) => {
                state = next;
                continue;
            }
        });
        return Ok(lines);
    }
    Err(Error::new("this view passes more than a million states before it acts; simplify the calls"))
}

fn parse(machine: &Machine, words: &str) -> Result<View> {
    let view = machine.tile_names.parse_view(words).map_err(Error::new)?;
    let mut types = view.iter().filter_map(|cell| cell.tile_type());
    let Some(high) = types.find(|&held| u32::from(held) >= machine.tile_types) else { return Ok(view) };
    let [high, first, last] =
        [high, 0, (machine.tile_types - 1) as u16].map(|each| machine.tile_names.name(each));
    Err(Error::new(format!("this machine has no tile type {high}; use {first} to {last}")))
}
