//! Records which edges of the procedures' flowcharts the program takes.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::Explorer;
use crate::language::program::{Act, RoutineId};
use crate::lower::flow::{Exit, Flow, Operation};
use crate::machine::{Edge, Flowchart, LineId, Point, StateId, Statement, Trail};

/// The exits of all routines are numbered in one row here.
pub struct Recorder {
    first_exits: Vec<usize>,
    taken: FixedBitSet,
    pub keeps_trails: bool,
    /// The exits that the rule in hand has taken, if trails are kept, and the line of its action.
    pub trail: BTreeSet<usize>,
    pub action: Option<LineId>,
}

impl Recorder {
    pub fn new(flows: &[Flow], keeps_trails: bool) -> Self {
        let mut first_exits = vec![0];
        for flow in flows {
            first_exits.push(first_exits[first_exits.len() - 1] + flow.exits.len());
        }
        let taken = FixedBitSet::with_capacity(first_exits[flows.len()]);
        Self { first_exits, taken, keeps_trails, trail: BTreeSet::new(), action: None }
    }

    pub fn take(&mut self, routine: RoutineId, exit: Option<usize>) {
        if let Some(exit) = exit.map(|exit| self.first_exits[routine.0] + exit) {
            self.taken.insert(exit);
            self.trail.extend(self.keeps_trails.then_some(exit));
        }
    }

    pub fn continue_from(&mut self, Trail { edges, action }: Trail) {
        (self.trail, self.action) = (edges.into_iter().collect(), action);
    }
}

impl Explorer<'_> {
    /// The rule in hand, which is the next of this state, is complete.
    pub(super) fn end_trail(&mut self, state: StateId) {
        let Recorder { keeps_trails, trail, action, .. } = &mut self.recorder;
        let trail = Trail { edges: std::mem::take(trail).into_iter().collect(), action: action.take() };
        self.states[state.index()].origin.trails.extend(keeps_trails.then_some(trail));
    }

    /// Also turns the exits in the trails into edges. All uses of a module share its statements.
    pub(super) fn flowchart(&mut self) -> Flowchart {
        let (flows, main) = (self.evaluator.flows, self.evaluator.program.main);
        let (mut statements, mut edges) = (IndexMap::new(), IndexSet::new());
        let mut edge_of_exit = vec![None; self.recorder.taken.len()];
        for (routine, flow) in flows.iter().enumerate().sorted_by_key(|&(routine, _)| routine != main.0) {
            let first = self.recorder.first_exits[routine];
            let taken = (0..flow.exits.len()).filter(|exit| self.recorder.taken[first + exit]).collect_vec();
            let mut points = Vec::new();
            for statement in flow.statements.iter().filter(|_| !taken.is_empty()) {
                let line = self.line(RoutineId(routine), statement.span, statement.phase);
                let (position, _) =
                    statements.insert_full(statement.span, Statement { line, text: statement.text.clone() });
                points.push(Point::Statement(position));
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
        for trail in self.states.iter_mut().flat_map(|state| &mut state.origin.trails) {
            trail.edges = trail.edges.iter().filter_map(|&exit| edge_of_exit[exit]).unique().collect();
        }
        Flowchart { statements: statements.into_values().collect(), edges: edges.into_iter().collect() }
    }
}

/// Where the exit that an instruction takes leads, past the jumps that belong to no statement.
fn destination(flow: &Flow, mut at: usize, statements: &[Point]) -> Point {
    // The bound is for a loop without a statement, which is refused elsewhere.
    for _ in 0..flow.instructions.len() {
        match flow.instructions[at].operation {
            Operation::Jump(target) => at = target,
            Operation::Act(Act::Halt) => return Point::Halt,
            _ => break,
        }
        if let Some(statement) = flow.instructions[at].statement {
            return statements[statement];
        }
    }
    Point::Return
}
