//! The share of a machine that some runs used.

use std::collections::BTreeMap;

use itertools::Itertools;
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
    /// The machines are those that the [`Counter`](super::Counter)s were given.
    pub fn new(usage: &Usage, machine: &'m Machine, with_trails: Option<&'m Machine>) -> Self {
        let sources: Vec<&SourceLine> = match with_trails {
            Some(program) => program.flowchart.statements.iter().map(|it| &program[it.line]).collect(),
            None => {
                let lines = machine.states.iter().flat_map(|state| state.origin.all_lines());
                lines.unique().map(|line| &machine[line]).collect()
            }
        };
        let by_place: BTreeMap<_, _> = sources.into_iter().map(|line| (Place::from(line), line)).collect();
        let line = |(place, source)| Line { source, runs: usage.lines.get(&place).copied().unwrap_or(0) };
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
