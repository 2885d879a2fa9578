//! The flowcharts of the procedures, with the edges that the program takes.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Explorer;
use super::trails::Recorder;
use crate::language::program::{Act, RoutineId, RoutineKind};
use crate::lower::flow::{Exit, Flow, Operation};
use crate::machine::{DataFlow, Edge, Flowchart, Point};
use crate::source_map::Uncalled;

/// Where the parts of the routines stand in the flowchart. Exits and sites have the [`Recorder`]'s numbers.
pub struct Positions {
    pub edge_of_exit: FxHashMap<usize, usize>,
    pub box_of_site: FxHashMap<u32, usize>,
}

impl Explorer<'_> {
    /// A procedure of a module counts as called if it is in any use of that module.
    pub(super) fn uncalled(&self) -> Vec<Uncalled> {
        let (program, Recorder { first_exits, taken, .. }) = (self.evaluator.program, &self.recorder);
        let procedures =
            (0..program.routines.len()).filter(|&at| program.routines[at].kind == RoutineKind::Procedure);
        let by_place = procedures.into_group_map_by(|&at| program.routines[at].span).into_iter().sorted();
        let uncalled = by_place.filter(|(_, uses)| uses.iter().all(|&at| !taken[first_exits[at]]));
        let described = uncalled.map(|(span, uses)| {
            let last = self.evaluator.flows[uses[0]].statements.last().map_or(span, |last| last.span);
            Uncalled {
                head: self.source_line(RoutineId(uses[0]), span, None),
                last: program.sources.line_number(last),
            }
        });
        described.collect()
    }

    /// A module that is used several times has its statements in the flowchart only once.
    pub(super) fn flowchart(&mut self) -> (Flowchart, Positions) {
        let (flows, main) = (self.evaluator.flows, self.evaluator.program.main);
        let (mut statements, mut edges) = (IndexMap::new(), IndexSet::new());
        let (describer, mut data_flow) = (self.describer(), DataFlow::default());
        let (mut edge_of_exit, mut box_of_site) = (FxHashMap::default(), FxHashMap::default());
        for (routine, flow) in flows.iter().enumerate().sorted_by_key(|&(routine, _)| routine != main.0) {
            let first = self.recorder.first_exits[routine];
            let taken = (0..flow.exits.len()).filter(|exit| self.recorder.taken[first + exit]).collect_vec();
            let mut positions = Vec::new();
            for statement in flow.statements.iter().filter(|_| !taken.is_empty()) {
                let line = self.line(RoutineId(routine), statement.span, statement.phase);
                let entry = statements.entry(statement.span);
                positions.push(entry.index());
                entry.or_insert_with(|| describer.statement(flow, statement, line));
            }
            for exit in taken {
                let Exit { from, label, instruction } = &flow.exits[exit];
                let from = from.map_or(Point::Start, |statement| Point::Statement(positions[statement]));
                let to = match destination(flow, *instruction, &positions) {
                    Point::Return if routine == main.0 => Point::Halt,
                    to => to,
                };
                if from != Point::Start || matches!(to, Point::Statement(_)) {
                    edge_of_exit
                        .insert(first + exit, edges.insert_full(Edge { from, to, label: label.clone() }).0);
                }
            }
            if !positions.is_empty() {
                box_of_site.extend(flow.instructions.iter().filter_map(|instruction| {
                    let site = self.recorder.site(RoutineId(routine), instruction.site?);
                    Some((site, positions[instruction.statement?]))
                }));
                self.add_data_flow(&mut data_flow, RoutineId(routine), &positions, |exit| {
                    edge_of_exit.get(&(first + exit)).copied()
                });
            }
        }
        let (statements, edges) = (statements.into_values().collect(), edges.into_iter().collect());
        (
            Flowchart { statements, edges, data_flow: Some(data_flow.into()) },
            Positions { edge_of_exit, box_of_site },
        )
    }
}

/// Where the exit that an instruction takes leads, past the jumps that belong to no statement.
fn destination(flow: &Flow, mut at: usize, positions: &[usize]) -> Point {
    // The bound is for a loop without a statement, which is refused elsewhere.
    for _ in 0..flow.instructions.len() {
        match flow.instructions[at].operation {
            Operation::Jump(target) => at = target,
            Operation::Act(Act::Halt(_)) => return Point::Halt,
            _ => break,
        }
        if let Some(statement) = flow.instructions[at].statement {
            return Point::Statement(positions[statement]);
        }
    }
    Point::Return
}
