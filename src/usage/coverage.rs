//! The share of a machine that some runs used.

use std::collections::BTreeMap;

use itertools::{Either, Itertools};
use serde::Serialize;

use super::Usage;
use crate::machine::{Body, LineId, SourceLine, StateId};
use crate::source_map::{Compiled, Standing};

pub struct Coverage<'m> {
    pub states: Share,
    /// As in the certificate, a call counts as a rule, and so does each exit that it resumes by.
    pub rules: Share,
    /// The lines on which a live statement begins or, in a stored table, those that have a state. They
    /// come file by file, each with the number of runs that reached it.
    pub lines: Vec<(&'m SourceLine, u64)>,
    /// The lines that no run can reach. They are not among `lines`.
    pub dead: Vec<&'m SourceLine>,
    /// The heads of the procedures that nothing calls, unless they are built in.
    pub uncalled: Vec<&'m SourceLine>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Share {
    pub used: usize,
    pub total: usize,
}

impl<'m> Coverage<'m> {
    pub fn of(machine: &'m Compiled, usage: &Usage) -> Self {
        let annotated = machine.annotated();
        let live = if annotated.has_trails() {
            let lines = annotated.machine.flowchart.statements.iter().map(|statement| statement.line);
            Either::Left(lines.filter(|&line| {
                machine.standing(&annotated.machine[line].file, annotated.machine[line].number)
                    != Standing::Dead
            }))
        } else {
            Either::Right(machine.states.iter().flat_map(|state| state.origin.all_lines()))
        };
        // Several procedures or phases may share a line.
        let place = |line: LineId| (&annotated.machine[line].file, annotated.machine[line].number);
        let mut lines: BTreeMap<_, _> =
            live.unique().map(|line| (place(line), (&annotated.machine[line], 0))).collect();
        for (&line, runs) in &usage.lines {
            lines.entry(place(line)).and_modify(|(_, total)| *total += runs);
        }
        let is_own = |head: &&SourceLine| {
            machine.source_map.files.iter().any(|file| file.name == head.file && file.path.is_some())
        };
        let is_call = |&state: &StateId| matches!(machine[state].body, Body::Call { .. });
        let rules: usize = machine.states.iter().map(|state| state.body.targets().count()).sum();
        Self {
            states: Share { used: usage.states.len(), total: machine.states.len() },
            rules: Share {
                used: usage.rules.len() + usage.states.keys().copied().filter(is_call).count(),
                total: rules + machine.state_ids().filter(is_call).count(),
            },
            lines: lines.into_values().collect(),
            dead: machine.dead_lines(),
            uncalled: machine.source_map.uncalled.iter().map(|each| &each.head).filter(is_own).collect(),
        }
    }

    pub fn unreached(&self) -> Vec<&'m SourceLine> {
        self.lines.iter().filter(|&&(_, runs)| runs == 0).map(|&(line, _)| line).collect()
    }

    pub fn share_of_lines(&self) -> Share {
        Share { used: self.lines.len() - self.unreached().len(), total: self.lines.len() }
    }
}
