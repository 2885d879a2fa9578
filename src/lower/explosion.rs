//! Says where the states of a machine that is too large come from.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::machine::{Automaton, State};

const PROCEDURES_SHOWN: usize = 4;
const VARIABLES_SHOWN: usize = 4;

/// A line for each of the largest procedures, with the variables that take the most values.
pub fn largest_procedures(automaton: &Automaton) -> String {
    let by_table = automaton.states.iter().into_group_map_by(|state| state.table);
    let largest = by_table.iter().sorted_by_key(|&(table, states)| (Reverse(states.len()), table));
    largest
        .take(PROCEDURES_SHOWN)
        .map(|(&table, states)| {
            format!("  {}: {} states{}", automaton[table].name, states.len(), widest_variables(states))
        })
        .join("\n")
}

fn widest_variables(states: &[&State]) -> String {
    let mut values = BTreeMap::<_, FxHashSet<_>>::new();
    let assignments = states.iter().flat_map(|state| state.origin.variables.split("; "));
    for (name, value) in assignments.filter_map(|assignment| assignment.split_once(" = ")) {
        values.entry(name).or_default().insert(value);
    }
    let widest = values
        .iter()
        .filter(|(_, values)| values.len() > 1)
        .sorted_by_key(|(_, values)| Reverse(values.len()));
    let listed = widest
        .take(VARIABLES_SHOWN)
        .map(|(name, values)| format!("`{name}` ({} values)", values.len()))
        .join(" x ");
    if listed.is_empty() { listed } else { format!(", from {listed}") }
}
