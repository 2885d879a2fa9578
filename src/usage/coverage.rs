//! The share of a machine that some runs used.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Place, Usage};
use crate::machine::{Body, Machine, SourceLine, StateId};

pub struct Coverage<'m> {
    pub states: Share,
    /// As in the certificate, a call counts as a rule, and so does each exit that it resumes by.
    pub rules: Share,
    /// File by file, in the order of the source.
    pub lines: Vec<Line<'m>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Share {
    pub used: usize,
    pub total: usize,
}

/// A line on which a statement of a procedure begins or, without trails, one that has a state.
pub struct Line<'m> {
    pub source: &'m SourceLine,
    /// The number of runs that reached it.
    pub runs: u64,
}

impl<'m> Coverage<'m> {
    /// For runs that were followed with the machine's trails.
    pub fn of_program(usage: &Usage, machine: &Machine, with_trails: &'m Machine) -> Self {
        Self::new(usage, machine, statements(with_trails), &usage.lines)
    }

    /// For runs that were not, with only the lines that have states.
    pub fn of_table(usage: &Usage, machine: &'m Machine) -> Self {
        let lines = machine.states.iter().flat_map(|state| state.origin.all_lines());
        Self::new(usage, machine, lines.unique().map(|line| &machine[line]), &usage.lines)
    }

    /// For runs that were not followed with trails, with all lines of the program. Those count as
    /// reached, by one run, that are the only line of a state that was used.
    pub fn lower_bound(usage: &Usage, machine: &'m Machine) -> Self {
        let only_line = |&state: &StateId| machine[state].origin.all_lines().exactly_one().ok();
        let reached = usage.states.keys().filter_map(only_line).map(|line| (Place::from(&machine[line]), 1));
        Self::new(usage, machine, statements(machine), &reached.collect())
    }

    fn new(
        usage: &Usage,
        machine: &Machine,
        lines: impl Iterator<Item = &'m SourceLine>,
        runs: &FxHashMap<Place, u64>,
    ) -> Self {
        let by_place: BTreeMap<_, _> = lines.map(|line| (Place::from(line), line)).collect();
        let line = |(place, source)| Line { source, runs: runs.get(&place).copied().unwrap_or(0) };
        let is_call = |&state: &StateId| matches!(machine[state].body, Body::Call { .. });
        let rules: usize = machine.states.iter().map(|state| state.body.targets().count()).sum();
        Self {
            states: Share { used: usage.states.len(), total: machine.states.len() },
            rules: Share {
                used: usage.rules.len() + usage.states.keys().copied().filter(is_call).count(),
                total: rules + machine.state_ids().filter(is_call).count(),
            },
            lines: by_place.into_iter().map(line).collect(),
        }
    }

    pub fn unreached(&self) -> impl Iterator<Item = &'m SourceLine> {
        self.lines.iter().filter(|line| line.runs == 0).map(|line| line.source)
    }

    pub fn share_of_lines(&self) -> Share {
        Share { used: self.lines.len() - self.unreached().count(), total: self.lines.len() }
    }
}

fn statements(machine: &Machine) -> impl Iterator<Item = &SourceLine> {
    machine.flowchart.statements.iter().map(|statement| &machine[statement.line])
}
