//! Which source lines each step of a run carries out. Coverage, `--watch` and the report of a failure
//! all ask here.

use std::ops::{ControlFlow, Range};

use crate::interpret::{Control, End, Ending, Execution, Observer, Pass, Step};
use crate::lattice::{Action, View};
use crate::machine::{Edge, LineId, Point, SourceLine};
use crate::source_map::{Annotated, Compiled, Trail};
use crate::trial::Trial;
use crate::world::World;

/// Takes an automaton through the views of a run, without a world.
pub struct Follower<'m> {
    annotated: Annotated<'m>,
    control: Control,
    /// The passes of the latest step, and what it came to.
    passed: Vec<Pass>,
    decided: Option<Result<Action, End>>,
    /// The last pass of the step before. Its rule may have named the `halt` that is the latest step.
    previous: Option<Pass>,
}

/// Something that a step carries out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// What comes before the first state.
    Opening,
    Whole(Pass),
    /// A rule whose action the world refused.
    UpToAction(Pass),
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

/// The line to blame for the end of a run: that of the last action or of the failed assertion, and
/// failing those, that of the last state.
pub fn last_line<'m>(compiled: &'m Compiled, trial: &Trial, ending: &Ending) -> Option<&'m SourceLine> {
    let of_step = |step| {
        let mut follower = Follower::before(step, compiled.annotated(), trial);
        follower.see(&ending.view);
        Some(&follower.annotated.machine[follower.last_line()?])
    };
    let blamed = match ending.end {
        End::Stuck(line) => line.map(|line| &compiled[line]),
        End::Halted => of_step(ending.steps),
        End::Refused(..) => of_step(ending.steps + 1),
        _ => None,
    };
    blamed.or_else(|| Some(&compiled[*compiled[ending.state].origin.lines.first()?]))
}

impl<'m> Follower<'m> {
    /// Ready for the view of the first step.
    pub fn new(annotated: Annotated<'m>) -> Self {
        let control = Control::new(annotated.machine);
        Self { annotated, control, passed: Vec::new(), decided: None, previous: None }
    }

    /// Ready for the view of this step, which it reaches by a run of its own in the trial's world.
    pub fn before(step: u64, annotated: Annotated<'m>, trial: &Trial) -> Self {
        let mut last = PassesOf { step: step - 1, passed: Vec::new() };
        let mut run = Execution::new(annotated.machine, trial.world(), last.step);
        run.finish(trial.engine, &mut [&mut last]);
        Self { control: *run.control(), passed: last.passed, ..Self::new(annotated) }
    }

    /// Takes the next step.
    pub fn see(&mut self, view: &View) {
        self.previous = self.passed.last().copied();
        self.decided = Some(self.control.decide(self.annotated.machine, view, &mut self.passed));
    }

    /// Takes the step in which the run failed, if it failed within one. Observers are not shown that step.
    pub fn see_failure(&mut self, ending: &Ending) -> bool {
        let has_failed = matches!(ending.end, End::Refused(..) | End::Stuck(_) | End::PassLimit);
        if has_failed {
            self.see(&ending.view);
        }
        if let End::Refused(..) = ending.end {
            self.decided = Some(Err(ending.end));
        }
        has_failed
    }

    pub fn passed(&self) -> &[Pass] {
        &self.passed
    }

    /// Those of the latest step.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let refused = matches!(self.decided, Some(Err(End::Refused(..))));
        let (whole, cut) = self.passed.split_at(self.passed.len() - usize::from(refused));
        let parts = whole.iter().copied().map(Part::Whole).chain(cut.iter().copied().map(Part::UpToAction));
        self.previous.is_none().then_some(Part::Opening).into_iter().chain(parts)
    }

    /// The lines on which the latest step carried out a statement, or some part of one.
    pub fn lines(&self) -> impl Iterator<Item = LineId> {
        let mut lines: Vec<_> = self.parts().flat_map(|part| part.lines(self.annotated)).collect();
        if let Some(Ok(Action::Halt) | Err(End::Stuck(_))) = self.decided {
            // The run ends within the statements that the last rule entered and did not leave.
            let flowchart = &self.annotated.machine.flowchart;
            let is_left = |point| self.last_edges().any(|edge| edge.from == point && edge.to != Point::Halt);
            let entered = self.last_edges().map(|edge| edge.to).filter(|&point| !is_left(point));
            lines.extend(entered.filter_map(|point| flowchart.line_at(point)));
        }
        lines.into_iter().chain(self.last_line())
    }

    /// The lines of the latest step, and those of all calls around it.
    pub fn enclosing_lines(&self) -> impl Iterator<Item = LineId> {
        let named_halt = self.previous.filter(|_| self.passed.is_empty()).map(Pass::state);
        let states = named_halt.into_iter().chain(self.control.calls().iter().copied());
        states.flat_map(|state| self.annotated.machine[state].origin.lines.clone()).chain(self.lines())
    }

    /// The line of the latest step's action, or of the assertion that it failed, if that is known.
    fn last_line(&self) -> Option<LineId> {
        match self.decided? {
            Err(End::Stuck(line)) => line,
            Ok(Action::Halt) => self
                .annotated
                .machine
                .flowchart
                .line_at(self.last_edges().find(|edge| edge.to == Point::Halt)?.from),
            _ => Part::Whole(*self.passed.last()?).trail(self.annotated)?.action,
        }
    }

    fn last_edges(&self) -> impl Iterator<Item = &Edge> {
        let last = self.passed.last().copied().or(self.previous).map(Part::Whole);
        let edges = last.into_iter().flat_map(|part| part.edges(self.annotated));
        edges.map(|edge| &self.annotated.machine.flowchart.edges[edge])
    }
}

impl Part {
    /// Positions in the flowchart.
    pub fn edges(self, annotated: Annotated<'_>) -> impl Iterator<Item = usize> {
        let goes_on = !matches!(self, Self::UpToAction(_));
        let of_trail =
            move |trail: &Trail| [&trail.before[..], if goes_on { &trail.after } else { &[] }].concat();
        self.trail(annotated).into_iter().flat_map(of_trail)
    }

    /// Without trails, a pass is taken to carry out every line that its state stands for.
    pub fn lines(self, annotated: Annotated) -> Vec<LineId> {
        let (machine, mut lines) = (annotated.machine, Vec::new());
        if let Self::Whole(pass) | Self::UpToAction(pass) = self {
            lines.extend(machine[pass.state()].origin.all_lines());
        }
        // A `halt` is a step of its own.
        let taken = self.edges(annotated).map(|edge| &machine.flowchart.edges[edge]);
        lines.extend(
            taken
                .filter(|edge| edge.to != Point::Halt)
                .filter_map(|edge| machine.flowchart.line_at(edge.from)),
        );
        lines.extend(self.trail(annotated).and_then(|trail| trail.action));
        lines
    }

    fn trail(self, annotated: Annotated<'_>) -> Option<&Trail> {
        let (Self::Whole(pass) | Self::UpToAction(pass)) = self else { return annotated.opening() };
        annotated.trail(pass.state(), pass.position()?)
    }
}
