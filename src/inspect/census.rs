//! Where the states of a machine come from.

use std::cmp::Reverse;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use crate::machine::{Machine, StateId, widest_variables};

#[derive(Serialize)]
pub struct Census<'m> {
    pub phases: Vec<Phase<'m>>,
    /// The largest first.
    pub procedures: Vec<Procedure<'m>>,
}

#[derive(Serialize)]
pub struct Phase<'m> {
    pub name: &'m str,
    pub states: usize,
    /// The states of other tables that its calls can pass.
    pub in_called_tables: usize,
}

#[derive(Serialize)]
pub struct Procedure<'m> {
    pub name: &'m str,
    pub states: usize,
    /// With the states of the callees that were expanded into it.
    pub with_callees: usize,
    #[serde(skip)]
    pub widest_variables: String,
}

impl<'m> Census<'m> {
    pub fn of(machine: &'m Machine) -> Self {
        let mut phases = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        let mut procedures = IndexMap::<_, (Vec<_>, usize), FxBuildHasher>::default();
        for state in machine.state_ids() {
            if let Some(phase) = machine.phase(&machine[state].origin) {
                phases.entry(phase).or_default().push(state);
            }
            let names = machine.procedures(state);
            procedures.entry(names[0]).or_default().0.push(&machine[state]);
            for at in (0..names.len()).filter(|&at| !names[..at].contains(&names[at])) {
                procedures.entry(names[at]).or_default().1 += 1;
            }
        }
        let phases = phases.into_iter().map(|(name, states)| Phase {
            name,
            states: states.len(),
            in_called_tables: called_states(machine, &states),
        });
        let procedures = procedures.into_iter().map(|(name, (own, with_callees))| Procedure {
            name,
            states: own.len(),
            with_callees,
            widest_variables: widest_variables(own),
        });
        let procedures = procedures.sorted_by_key(|procedure| Reverse(procedure.states));
        Self { phases: phases.collect(), procedures: procedures.collect() }
    }
}

fn called_states(machine: &Machine, states: &[StateId]) -> usize {
    let entries = states.iter().filter_map(|&state| machine[state].body.entry());
    machine.depth_first(entries, |state| machine[state].body.successors()).len()
}
