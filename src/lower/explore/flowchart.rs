//! Records which edges of the procedures' flowcharts the program takes, in all and for each rule.

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Explorer;
use crate::language::program::{Act, RoutineId, RoutineKind};
use crate::lower::flow::{Exit, Flow, Operation};
use crate::machine::{Edge, Flowchart, LineId, Point, StateId};
use crate::source_map::{Trail, Uncalled};

/// The exits of all routines are numbered in one row here, and trails hold exits in place of edges.
#[derive(Default)]
pub struct Recorder {
    first_exits: Vec<usize>,
    taken: FixedBitSet,
    /// That of the rule in hand.
    pub trail: Trail,
    /// Many rules have the same one.
    pub trails: Vec<Trail>,
    /// Their positions, each by all its parts in one list, which is quicker to compare.
    positions: FxHashMap<Vec<usize>, u32>,
}

impl Recorder {
    pub fn new(flows: &[Flow]) -> Self {
        let mut first_exits = vec![0];
        for flow in flows {
            first_exits.push(first_exits[first_exits.len() - 1] + flow.exits.len());
        }
        let taken = FixedBitSet::with_capacity(first_exits[flows.len()]);
        Self { first_exits, taken, ..Self::default() }
    }

    pub fn take(&mut self, routine: RoutineId, exit: Option<usize>) {
        if let Some(exit) = exit.map(|exit| self.first_exits[routine.0] + exit) {
            self.taken.insert(exit);
            self.extend(&[exit]);
        }
    }

    pub fn extend(&mut self, exits: &[usize]) {
        let Trail { before, action, after } = &mut self.trail;
        let part = if action.is_some() { after } else { before };
        part.extend(exits);
        // A loop that is run at compile time takes its exits again and again.
        if part.len() > 2 * self.taken.len() {
            as_set(part);
        }
    }

    /// The trail in hand is complete. Gives its position.
    pub fn end(&mut self) -> u32 {
        let Trail { before, action, after } = &mut self.trail;
        as_set(before);
        as_set(after);
        let length = before.len();
        before.extend(after.iter().copied().chain([length, action.map_or(usize::MAX, LineId::index)]));
        let position = self.positions.get(before).copied().unwrap_or_else(|| {
            self.trails.push(Trail {
                before: before[..length].to_vec(),
                action: *action,
                after: after.clone(),
            });
            *self.positions.entry(before.clone()).or_insert(self.trails.len() as u32 - 1)
        });
        before.clear();
        after.clear();
        *action = None;
        position
    }
}

fn as_set(exits: &mut Vec<usize>) {
    exits.sort_unstable();
    exits.dedup();
}

impl Explorer<'_> {
    /// The rule in hand, which is the next of this state, is complete.
    pub(super) fn end_trail(&mut self, state: StateId) {
        self.states[state.index()].origin.trails.push(self.recorder.end());
    }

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

    /// Also gives the trails, with edges for their exits. All uses of a module share its statements.
    pub(super) fn flowchart(&mut self) -> (Flowchart, Vec<Trail>) {
        let (flows, main) = (self.evaluator.flows, self.evaluator.program.main);
        let (mut statements, mut edges) = (IndexMap::new(), IndexSet::new());
        let describer = self.describer();
        let mut edge_of_exit = vec![None; self.recorder.taken.len()];
        for (routine, flow) in flows.iter().enumerate().sorted_by_key(|&(routine, _)| routine != main.0) {
            let first = self.recorder.first_exits[routine];
            let taken = (0..flow.exits.len()).filter(|exit| self.recorder.taken[first + exit]).collect_vec();
            let mut points = Vec::new();
            for statement in flow.statements.iter().filter(|_| !taken.is_empty()) {
                let line = self.line(RoutineId(routine), statement.span, statement.phase);
                let entry = statements.entry(statement.span);
                points.push(Point::Statement(entry.index()));
                entry.or_insert_with(|| describer.statement(flow, statement, line));
            }
            for exit in taken {
                let Exit { from, label, instruction } = &flow.exits[exit];
                let from = from.map_or(Point::Start, |statement| points[statement]);
                let to = match destination(flow, *instruction, &points) {
                    Point::Return if routine == main.0 => Point::Halt,
                    to => to,
                };
                if from != Point::Start || matches!(to, Point::Statement(_)) {
                    edge_of_exit[first + exit] =
                        Some(edges.insert_full(Edge { from, to, label: label.clone() }).0);
                }
            }
        }
        let as_edges =
            |exits: &[usize]| exits.iter().filter_map(|&exit| edge_of_exit[exit]).unique().collect();
        let trails = self.recorder.trails.iter().map(|Trail { before, action, after }| Trail {
            before: as_edges(before),
            action: *action,
            after: as_edges(after),
        });
        (
            Flowchart { statements: statements.into_values().collect(), edges: edges.into_iter().collect() },
            trails.collect(),
        )
    }
}

/// Where the exit that an instruction takes leads, past the jumps that belong to no statement.
fn destination(flow: &Flow, mut at: usize, statements: &[Point]) -> Point {
    // The bound is for a loop without a statement, which is refused elsewhere.
    for _ in 0..flow.instructions.len() {
        match flow.instructions[at].operation {
            Operation::Jump(target) => at = target,
            Operation::Act(Act::Halt(_)) => return Point::Halt,
            _ => break,
        }
        if let Some(statement) = flow.instructions[at].statement {
            return statements[statement];
        }
    }
    Point::Return
}
