//! States by procedure, phase, source line and the values of their variables.

use itertools::Itertools;

use super::variables::Condition;
use super::{Brevity, line};
use crate::cli::load;
use crate::files::{Error, Result, suggestion};
use crate::machine::Machine;
use crate::numbers::grouped;

const STATES_SHOWN: usize = 30;

/// A state must match all that is given.
#[derive(clap::Args, Default, PartialEq)]
pub struct Selection {
    /// List the states of this procedure
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    /// List the states of this phase
    #[arg(long, value_name = "NAME")]
    phase: Option<String>,
    /// List the states that carry out this line of the program
    #[arg(long, value_name = "[FILE:]NUMBER")]
    line: Option<String>,
    /// List the states in which a variable, or a field such as next.corner, has this value; may be
    /// given more than once
    #[arg(long = "where", value_name = "VARIABLE=VALUE")]
    conditions: Vec<String>,
}

pub fn list(machine: &Machine, selection: &Selection, brevity: Brevity) -> Result<Vec<String>> {
    let mut states = machine.state_ids().collect_vec();
    let mut hints = String::new();
    if let Some(name) = &selection.procedure {
        let name = load::procedure(machine, name)?;
        states.retain(|&state| machine.procedures(state).contains(&name));
    }
    if let Some(name) = &selection.phase {
        require_phase(machine, name)?;
        states.retain(|&state| machine.phase(&machine[state].origin) == Some(name));
    }
    if let Some(text) = &selection.line {
        let on_line = line::states(machine, &line::parse(machine, text)?);
        if on_line.is_empty() {
            hints += &format!("; line {text} holds no statement of a `proc` that the table carries out");
        }
        states.retain(|state| on_line.contains(state));
    }
    for text in &selection.conditions {
        let condition = Condition::parse(machine, text)?;
        hints.extend(condition.hint(machine));
        states.retain(|&state| condition.holds(&machine[state]));
    }
    let width = states.iter().map(|&state| machine[state].name.chars().count()).max().unwrap_or(0);
    let rows = states.iter().map(|&state| {
        let place = machine.place(state).map(|(place, _)| place).unwrap_or_default();
        format!("{:width$}  {place}  {}", machine[state].name, machine[state].origin.variables)
    });
    let heading = format!("matching states: {}{hints}", grouped(states.len()));
    Ok([vec![heading], brevity.cut("  ", STATES_SHOWN, rows)].concat())
}

fn require_phase(machine: &Machine, name: &str) -> Result<()> {
    let phases = machine.lines.iter().filter_map(|line| line.phase.as_deref()).unique().collect_vec();
    if phases.contains(&name) {
        return Ok(());
    }
    let known = if phases.is_empty() {
        "it has none, so select by --procedure".into()
    } else {
        format!("it has {}", phases.join(", "))
    };
    Err(Error::new(format!("`{}` has no phase `{name}`; {known}{}", machine.name, suggestion(name, phases))))
}
