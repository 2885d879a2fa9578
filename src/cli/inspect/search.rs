//! States by procedure and by the values of their variables.

use itertools::Itertools;

use super::Brevity;
use crate::cli::load;
use crate::cli::terminal::grouped;
use crate::files::{Error, Result, suggestion};
use crate::machine::Machine;

const STATES_SHOWN: usize = 30;

pub fn list(
    machine: &Machine,
    procedure: Option<&str>,
    conditions: &[String],
    brevity: Brevity,
) -> Result<Vec<String>> {
    let mut states = machine.state_ids().collect_vec();
    if let Some(name) = procedure {
        let name = load::procedure(machine, name)?;
        states.retain(|&state| machine.procedures(state).contains(&name));
    }
    let compact = |text: &str| text.split_whitespace().join("");
    let mut hints = String::new();
    for condition in conditions {
        let Some((name, value)) =
            condition.split_once('=').map(|(name, value)| (name.trim(), compact(value)))
        else {
            return Err(Error::new(format!("--where {condition}: write VARIABLE=VALUE, such as dart=N")));
        };
        let known = machine
            .states
            .iter()
            .flat_map(|state| state.origin.assignments())
            .map(|(known, _)| known)
            .unique()
            .collect_vec();
        if !known.contains(&name) {
            let close = suggestion(name, known);
            return Err(Error::new(format!(
                "no state has a variable `{name}`; `inspect` lists the widest{close}"
            )));
        }
        let held = machine.states.iter().flat_map(|state| state.origin.assignments());
        let values = held.filter(|&(known, _)| known == name).map(|(_, held)| held).unique().collect_vec();
        if !values.iter().any(|held| compact(held) == value) {
            hints += &format!("; `{name}` is never `{value}`{}", suggestion(&value, values));
        }
        states.retain(|&state| {
            machine[state].origin.assignments().any(|(known, held)| known == name && compact(held) == value)
        });
    }
    let width = states.iter().map(|&state| machine[state].name.chars().count()).max().unwrap_or(0);
    let rows = states.iter().map(|&state| {
        let place = machine.place(state).map(|(place, _)| place).unwrap_or_default();
        format!("{:width$}  {place}  {}", machine[state].name, machine[state].origin.variables)
    });
    Ok([
        vec![format!("matching states: {}{hints}", grouped(states.len()))],
        brevity.cut("  ", STATES_SHOWN, rows),
    ]
    .concat())
}
