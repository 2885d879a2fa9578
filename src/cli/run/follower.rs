//! Which source lines a step of a run carries out.
//!
//! A minimised table knows only the lines on which its states look. The same program compiled with
//! its trails knows every statement, and takes the same actions. So it can follow a run, if it is
//! shown the same views.

use std::ops::{ControlFlow, Range};

use crate::interpret::{Control, End, Observer, Pass, Run, Step};
use crate::lattice::{Action, View};
use crate::machine::{Edge, LineId, Machine, Point, SourceLine, Target, Trail};
use crate::trial::Trial;
use crate::world::World;

/// Takes a machine through the views of a run, without a world. The machine may lack trails, and then
/// a step is taken to carry out every line of every state that it passes.
pub struct Follower<'m> {
    machine: &'m Machine,
    control: Control,
    /// The passes of the latest step, and what it came to.
    passed: Vec<Pass>,
    decided: Option<Result<Action, End>>,
    /// The last pass of the step before. Its rule may have named the `halt` that is the latest step.
    previous: Option<Pass>,
}

/// Keeps the passes of one step.
struct PassesOf {
    step: u64,
    passed: Vec<Pass>,
}

impl Observer for PassesOf {
    fn window(&self) -> Range<u64> {
        self.step..self.step.saturating_add(1)
    }

    fn needs_every_edit(&self) -> bool {
        false
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.passed = step.passed.to_vec();
        ControlFlow::Continue(())
    }
}

impl<'m> Follower<'m> {
    /// Ready for the view of this step, which it reaches by a run of its own in the trial's world.
    pub fn before(step: u64, machine: &'m Machine, trial: &Trial) -> Self {
        let mut last = PassesOf { step: step - 1, passed: Vec::new() };
        let mut run = Run::new(machine, trial.world(), last.step);
        run.finish(trial.engine, &mut [&mut last]);
        Self { machine, control: *run.control(), passed: last.passed, decided: None, previous: None }
    }

    /// Takes the next step.
    pub fn see(&mut self, view: &View) {
        self.previous = self.passed.last().copied();
        self.decided = Some(self.control.decide(self.machine, view, &mut self.passed));
    }

    pub fn passed(&self) -> &[Pass] {
        &self.passed
    }

    /// The line of the latest step's action, or of the assertion that it failed, if that is known.
    pub fn last_line(&self) -> Option<&'m SourceLine> {
        let trail = self.passed.last().copied().or(self.previous).and_then(|pass| self.trail(pass));
        let line = match self.decided? {
            Err(End::Stuck(line)) => line,
            Ok(Action::Halt) => self.line_at(self.edges(trail?).find(|edge| edge.to == Point::Halt)?.from),
            _ => trail?.action,
        };
        line.map(|line| &self.machine[line])
    }

    /// The lines on which the latest step carried out a statement, or some part of one.
    pub fn lines(&self) -> impl Iterator<Item = &'m SourceLine> {
        let mut lines = Vec::new();
        for &pass in &self.passed {
            let origin = &self.machine[pass.state()].origin;
            if origin.trails.is_empty() {
                lines.extend(origin.all_lines());
            }
            lines.extend(origin.lines.first());
            if let Some(trail) = self.trail(pass) {
                // A `halt` is a step of its own.
                let done = self.edges(trail).filter(|edge| edge.to != Point::Halt);
                lines.extend(done.filter_map(|edge| self.line_at(edge.from)).chain(trail.action));
            }
        }
        let machine = self.machine;
        lines.into_iter().map(move |line| &machine[line]).chain(self.last_line())
    }

    /// The lines of the states that the latest step passed, and of all calls around them.
    pub fn enclosing_lines(&self) -> impl Iterator<Item = &SourceLine> {
        let is_named_halt = self.passed.is_empty() && self.control.next == Target::Halt;
        let passes = self.passed.iter().copied().chain(self.previous.filter(|_| is_named_halt));
        let states = passes.map(Pass::state).chain(self.control.calls().iter().copied());
        states.flat_map(|state| &self.machine[state].origin.lines).map(|&line| &self.machine[line])
    }

    fn trail(&self, pass: Pass) -> Option<&'m Trail> {
        match pass {
            Pass::Rule { state, case: rule } | Pass::Resume { state, entry: rule } => {
                self.machine[state].origin.trails.get(rule)
            }
            Pass::Call { .. } => None,
        }
    }

    fn edges(&self, trail: &Trail) -> impl Iterator<Item = &Edge> {
        trail.edges.iter().map(|&edge| &self.machine.flowchart.edges[edge])
    }

    fn line_at(&self, point: Point) -> Option<LineId> {
        let Point::Statement(statement) = point else { return None };
        Some(self.machine.flowchart.statements[statement].line)
    }
}
