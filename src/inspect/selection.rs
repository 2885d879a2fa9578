//! States by name, procedure, phase, source line and the values of their variables.

use itertools::Itertools;

use super::variables::Condition;
use crate::files::Result;
use crate::machine::StateId;
use crate::numbers::grouped;
use crate::source_map::{Compiled, Line};

/// A state must match all that is given.
#[derive(clap::Args, Default, PartialEq)]
pub struct Selection {
    /// Show this state, such as EXTEND.20 or EXTEND.2(SW): its line, variables and rules, and a run that
    /// passes it. EXTEND.2(d) lists one for each direction, and a node of the statechart all of its own
    #[arg(long, value_name = "NAME", conflicts_with_all = ["procedure", "phase", "line", "conditions"])]
    pub state: Option<String>,
    /// List the states of this procedure, with those of the callees that were expanded into it
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    /// List the states of this phase
    #[arg(long, value_name = "NAME")]
    phase: Option<String>,
    /// List the states of this line: 25 in the file that has `main`, surface.agent:25, or a paper's L9
    #[arg(long, value_name = "LINE")]
    line: Option<String>,
    /// List the states in which a variable, or a field such as next.corner, has this value; may be
    /// given more than once
    #[arg(long = "where", value_name = "VARIABLE=VALUE")]
    conditions: Vec<String>,
}

pub struct Selected<'m> {
    pub states: Vec<StateId>,
    /// The line that was asked for.
    pub line: Option<Line<'m>>,
    /// Clauses that say what was counted, or why there is nothing.
    pub remarks: Vec<String>,
}

impl Selection {
    pub fn of<'m>(&self, machine: &'m Compiled) -> Result<Selected<'m>> {
        let (mut states, mut remarks) = (machine.state_ids().collect_vec(), Vec::new());
        if let Some(name) = &self.state {
            states = machine.find_states(name)?;
        }
        let line = self.line.as_ref().map(|name| machine.find_line(name)).transpose()?;
        if let Some(line) = &line {
            let found = machine.states_of_line(line);
            states = found.states().into();
            remarks.extend(found.in_words().into_iter().chain(line.standing.in_words()).map(String::from));
        }
        if let Some(name) = &self.phase {
            machine.require_phase(name)?;
            states.retain(|&state| machine.phase(&machine[state].origin) == Some(name));
        }
        for text in &self.conditions {
            let condition = Condition::parse(machine, text)?;
            remarks.extend(condition.hint(machine));
            states.retain(|&state| condition.holds(&machine[state]));
        }
        if let Some(name) = &self.procedure {
            let name = machine.procedure_named(name)?;
            states.retain(|&state| machine.procedures(state).contains(&name));
            let own = states.iter().filter(|&&state| machine.procedures(state)[0] == name).count();
            if own < states.len() {
                let of_callees = grouped(states.len() - own);
                remarks.push(format!("{} in {name} itself, and {of_callees} in its callees", grouped(own)));
            } else if machine.source_map.uncalled.iter().any(|uncalled| uncalled.head.procedure == name) {
                remarks.push(format!("{name} is never called"));
            }
        }
        Ok(Selected { states, line, remarks })
    }
}
