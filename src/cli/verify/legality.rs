//! The warning of `compile` about a machine's illegal actions.

use crate::analysis::{Paragraph, Verdict, Verdicts};
use crate::source_map::Compiled;

/// Names the illegal actions, if there are any.
pub fn warning(machine: &Compiled) -> Option<String> {
    let verdicts = Verdicts::of(machine);
    let unknown = "note: the search for illegal actions reached its limit, so there may be some";
    Paragraph::of_places("warning: illegal actions, at which a run would fail", &verdicts, Verdict::Illegal)
        .map(|places| places.to_string())
        .or(verdicts.gave_up.then(|| unknown.into()))
        .or(verdicts
            .shortcut
            .map(|shortcut| format!("note: at this size the search for illegal actions {shortcut}")))
}
