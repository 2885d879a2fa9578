//! Says where the states of a machine that is too large come from.

use std::cmp::Reverse;
use std::path::Path;

use itertools::Itertools;

use crate::files::Error;
use crate::machine::{Automaton, widest_variables};

const PROCEDURES_SHOWN: usize = 4;

/// The error has a line for each of the largest procedures, with the variables that take the most values
/// and the source line that has the most states.
pub fn too_large(path: &Path, problem: String, automaton: &Automaton, remedy: &str) -> Error {
    let by_table = automaton.states.iter().into_group_map_by(|state| state.table);
    let largest = by_table.into_iter().sorted_by_key(|(table, states)| (Reverse(states.len()), *table));
    let mut lines = largest.take(PROCEDURES_SHOWN).map(|(table, states)| {
        let variables = widest_variables(states.iter().copied());
        let from = if variables.is_empty() { "" } else { ", from " };
        let by_line = states.iter().filter_map(|state| state.origin.lines.first()).counts();
        let fullest = by_line.into_iter().max_by_key(|&(line, count)| (count, Reverse(line)));
        let place = fullest.map(|(&line, count)| format!("; {count} of them at {}", automaton[line].place()));
        format!(
            "  {}: {} states{from}{variables}{}",
            automaton[table].name,
            states.len(),
            place.unwrap_or_default()
        )
    });
    Error::in_file(path, format!("{problem}. The largest procedures:\n{}\nhelp: {remedy}", lines.join("\n")))
}
