//! How often runs used each state, each rule and each part of the program.
//!
//! A [`Counter`] observes one run and gives its [`Usage`]; the usages of many runs are added up.

mod counter;
mod coverage;
mod follower;
pub mod lcov;
#[cfg(test)]
mod tests;

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::machine::{LineId, StateId};
pub use counter::Counter;
pub use coverage::{Coverage, Share};
pub use follower::{Follower, blame_refused_action, last_line};

/// The default is that of no run at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Usage {
    pub runs: u64,
    pub steps: u64,
    states: FxHashMap<StateId, u64>,
    rules: FxHashMap<(StateId, usize), u64>,
    edges: FxHashMap<usize, u64>,
    /// The number of runs that reached each line of the annotated automaton.
    lines: FxHashMap<LineId, u64>,
}

impl Usage {
    /// How often the state applied a rule, or made its call.
    pub fn of_state(&self, state: StateId) -> u64 {
        self.states.get(&state).copied().unwrap_or(0)
    }

    /// How often the state applied the rule, or resumed by the exit, at this position.
    pub fn of_rule(&self, state: StateId, position: usize) -> u64 {
        self.rules.get(&(state, position)).copied().unwrap_or(0)
    }

    /// How often a rule took the edge at this position of the machine's flowchart. A loop that is
    /// run at compile time lies within one rule, and so counts once. All edges of a stored table count 0.
    pub fn of_edge(&self, edge: usize) -> u64 {
        self.edges.get(&edge).copied().unwrap_or(0)
    }

    /// Adds further runs of the same machine.
    pub fn add(&mut self, other: Self) {
        self.runs += other.runs;
        self.steps += other.steps;
        add_counts(&mut self.states, other.states);
        add_counts(&mut self.rules, other.rules);
        add_counts(&mut self.edges, other.edges);
        add_counts(&mut self.lines, other.lines);
    }
}

fn add_counts<K: Eq + Hash>(total: &mut FxHashMap<K, u64>, counts: impl IntoIterator<Item = (K, u64)>) {
    for (key, count) in counts {
        *total.entry(key).or_default() += count;
    }
}
