//! The observer that counts what one run uses.
//!
//! The states of a machine do not tell which lines a run reached: a line such as `way = -way` has no
//! state, and minimising may merge two lines into one. The same program compiled with its trails
//! does, and takes the same actions. So the counter shows that machine each view of the run too.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Place, Usage, add_counts};
use crate::interpret::{Control, EVERY_STEP, End, Ending, Observer, Pass, Step};
use crate::lattice::View;
use crate::machine::{LineId, Machine, Point, StateId, Target, Trail};
use crate::world::World;

pub struct Counter<'m> {
    table: Follower<'m>,
    program: Option<Follower<'m>>,
}

/// Takes a machine through the views of a run, without a world.
struct Follower<'m> {
    machine: &'m Machine,
    control: Control,
    /// The passes for the latest view.
    passed: Vec<Pass>,
    counts: FxHashMap<Pass, u64>,
}

impl<'m> Counter<'m> {
    /// `with_trails` is the same program compiled with its trails. Without it no edge is counted,
    /// and a run is taken to reach every line of every state that it uses.
    pub fn new(machine: &'m Machine, with_trails: Option<&'m Machine>) -> Self {
        Self { table: Follower::new(machine), program: with_trails.map(Follower::new) }
    }

    /// What the run used, up to and with the step in which it failed.
    pub fn finish(mut self, ending: &Ending) -> Usage {
        // A step that fails is not shown to observers.
        if matches!(ending.end, End::Refused(..) | End::Stuck(_) | End::PassLimit) {
            self.table.see(&ending.view);
            self.program.iter_mut().for_each(|program| program.see(&ending.view));
        }
        let mut usage = Usage { runs: 1, steps: ending.steps, ..Usage::default() };
        for (&pass, &count) in &self.table.counts {
            let is_visit = !matches!(pass, Pass::Resume { .. });
            add_counts(&mut usage.states, is_visit.then_some((pass.state(), count)));
            usage.rules.extend(rule_of(pass).map(|rule| (rule, count)));
        }
        let (machine, lines) = match self.program {
            Some(mut program) => {
                usage.edges = program.edges(matches!(ending.end, End::Refused(..)));
                (program.machine, lines_of_edges(program.machine, usage.edges.keys().copied()))
            }
            None => {
                let machine = self.table.machine;
                (machine, usage.states.keys().flat_map(|&state| machine[state].origin.all_lines()).collect())
            }
        };
        usage.lines = lines.into_iter().map(|line| (Place::from(&machine[line]), 1)).collect();
        usage
    }
}

impl Observer for Counter<'_> {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.table.copy(step);
        self.program.iter_mut().for_each(|program| program.see(step.view));
        ControlFlow::Continue(())
    }
}

impl<'m> Follower<'m> {
    fn new(machine: &'m Machine) -> Self {
        let control = Control::new(Target::State(machine.start), &[]);
        Self { machine, control, passed: Vec::new(), counts: FxHashMap::default() }
    }

    fn see(&mut self, view: &View) {
        // What the step comes to is the business of the run.
        let _ = self.control.decide(self.machine, view, &mut self.passed);
        add_counts(&mut self.counts, self.passed.iter().map(|&pass| (pass, 1)));
    }

    /// Like [`Self::see`] for the machine that took the step, without looking for its rules again.
    fn copy(&mut self, step: &Step) {
        add_counts(&mut self.counts, step.passed.iter().map(|&pass| (pass, 1)));
        if let Some(&Pass::Rule { state, case }) = step.passed.last() {
            self.control.go_to(self.machine[state].body.rules()[case].next, step.calls);
        }
    }

    /// How often each edge was taken. If the last action was refused, its rule got no further.
    fn edges(&mut self, was_refused: bool) -> FxHashMap<usize, u64> {
        let mut edges = FxHashMap::default();
        if let Some(last) = self.passed.last().filter(|_| was_refused) {
            self.counts.entry(*last).and_modify(|count| *count -= 1);
            let before = rule_of(*last).map(|rule| edges_before_action(self.machine, rule));
            add_counts(&mut edges, before.into_iter().flatten().map(|edge| (edge, 1)));
        }
        for (&pass, &count) in self.counts.iter().filter(|&(_, &count)| count > 0) {
            let taken = rule_of(pass).into_iter().flat_map(|rule| &trail(self.machine, rule).edges);
            add_counts(&mut edges, taken.map(|&edge| (edge, count)));
        }
        edges
    }
}

/// The state, and the position of its rule or resumed exit.
fn rule_of(pass: Pass) -> Option<(StateId, usize)> {
    match pass {
        Pass::Rule { state, case: position } | Pass::Resume { state, entry: position } => {
            Some((state, position))
        }
        Pass::Call { .. } => None,
    }
}

fn trail(machine: &Machine, (state, position): (StateId, usize)) -> &Trail {
    &machine[state].origin.trails[position]
}

fn line_at(machine: &Machine, point: Point) -> Option<LineId> {
    let Point::Statement(statement) = point else { return None };
    Some(machine.flowchart.statements[statement].line)
}

fn lines_of_edges(machine: &Machine, edges: impl Iterator<Item = usize>) -> FxHashSet<LineId> {
    let ends = edges.map(|edge| &machine.flowchart.edges[edge]).flat_map(|edge| [edge.from, edge.to]);
    ends.filter_map(|point| line_at(machine, point)).collect()
}

/// The edges of a rule's trail that lead from its state to its action. A trail is a set, so they
/// are found by walking it. That misses a procedure without states that is called on the way.
fn edges_before_action(machine: &Machine, rule: (StateId, usize)) -> Vec<usize> {
    let Trail { edges, action } = trail(machine, rule);
    let (mut left, mut before) = (edges.clone(), Vec::new());
    let mut pending = machine[rule.0].origin.lines.clone();
    while let Some(line) = pending.pop() {
        let leaves =
            |&mut edge: &mut usize| line_at(machine, machine.flowchart.edges[edge].from) == Some(line);
        if Some(line) != *action {
            let found = left.extract_if(.., leaves).collect_vec();
            pending
                .extend(found.iter().filter_map(|&edge| line_at(machine, machine.flowchart.edges[edge].to)));
            before.extend(found);
        }
    }
    before
}
