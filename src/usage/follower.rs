//! What each step of a run carries out of the program. Coverage, `--watch` and the report of a failure
//! all ask here.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use crate::interpret::{Control, End, Ending, Execution, Observer, Pass, Step};
use crate::lattice::View;
use crate::machine::{LineId, SourceLine, StateId};
use crate::source_map::{Account, Annotated, Beginning, Compiled, Event};
use crate::trial::{Report, Trial};
use crate::world::World;

/// Takes an automaton through the views of a run, without a world.
pub struct Follower<'m> {
    annotated: Annotated<'m>,
    control: Control,
    /// The passes of the latest step.
    passed: Vec<Pass>,
    /// The pass that gave the action of the step before, and the calls that were open around it.
    previous: Option<Pass>,
    previous_calls: Vec<StateId>,
    failed_assertion: Option<LineId>,
}

/// Something that a step carries out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// What comes before the first state.
    Opening,
    /// What the last rule of the step before has after its action.
    After(Pass),
    /// A pass, up to and with its action if it has one.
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

/// Lets the report of a run name the line of the action that the world refused, if it ended so.
pub fn blame_refused_action(compiled: &Compiled, trial: &Trial, report: &mut Report) {
    if let End::Refused(..) = report.ending.end {
        report.refused_line = last_line(compiled, trial, &report.ending).cloned();
    }
}

/// The line to blame for the end of a run: that of the last action or of the failed assertion, and
/// failing those, that of the last state.
pub fn last_line<'m>(compiled: &'m Compiled, trial: &Trial, ending: &Ending) -> Option<&'m SourceLine> {
    let of_step = |step| {
        let annotated = compiled.annotated();
        let trails = annotated.trails?;
        let mut follower = Follower::before(step, annotated, trial);
        follower.see(&ending.view);
        let last =
            follower.parts().map(|part| part.events(annotated)).filter(|events| !events.is_empty()).last()?;
        Some(&annotated.machine[trails.line_of_last_action(last)?])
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
        Self {
            annotated,
            control,
            passed: Vec::new(),
            previous: None,
            previous_calls: Vec::new(),
            failed_assertion: None,
        }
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
        self.control.calls().clone_into(&mut self.previous_calls);
        if let Err(End::Stuck(line)) = self.control.decide(self.annotated.machine, view, &mut self.passed) {
            self.failed_assertion = line;
        }
    }

    /// Takes the step in which the run failed, if it failed within one. Observers are not shown that step.
    pub fn see_failure(&mut self, ending: &Ending) -> bool {
        let has_failed = ending.end.is_within_step();
        if has_failed {
            self.see(&ending.view);
        }
        has_failed
    }

    pub fn passed(&self) -> &[Pass] {
        &self.passed
    }

    /// The parts of the latest step.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let first = self.previous.map_or(Part::Opening, Part::After);
        [first].into_iter().chain(self.passed.iter().copied().map(Part::UpToAction))
    }

    /// The account of the latest step. `action` is the action of that step, in words.
    pub fn account(&self, action: &str, unfold: bool) -> Option<Account<'m>> {
        let beginning = match self.previous.and_then(rule) {
            Some((state, case)) => Beginning::After(state, case, &self.previous_calls),
            None => Beginning::Start,
        };
        self.annotated.account(beginning, self.passed.iter().copied().filter_map(rule), action, unfold)
    }

    /// The lines on which the latest step carried out a statement or some part of one, looked, or failed.
    pub fn lines(&self) -> impl Iterator<Item = LineId> {
        let (machine, mut lines) = (self.annotated.machine, Vec::new());
        for part in self.parts() {
            lines.extend(part.lines(self.annotated));
        }
        for pass in self.passed.iter().filter(|pass| !matches!(pass, Pass::Resume { .. })) {
            lines.extend(&machine[pass.state()].origin.lines);
        }
        lines.into_iter().chain(self.failed_assertion)
    }

    /// The lines of the latest step, and those of all calls around them.
    pub fn enclosing_lines(&self) -> impl Iterator<Item = LineId> {
        let goes_on = self
            .previous
            .filter(|&pass| self.passed.is_empty() || !Part::After(pass).lines(self.annotated).is_empty());
        let earlier = goes_on.map(|_| &self.previous_calls).into_iter().flatten().copied();
        // Without trails, a `halt` that the previous rule named belongs to the state of that rule.
        let named_halt = goes_on.filter(|_| !self.annotated.has_trails()).map(Pass::state);
        let states = earlier.chain(named_halt).chain(self.control.calls().iter().copied());
        states.flat_map(|state| self.annotated.machine[state].origin.lines.clone()).chain(self.lines())
    }
}

/// The state of a pass, and the position of its rule or its resumed exit. A call has none.
fn rule(pass: Pass) -> Option<(StateId, usize)> {
    Some((pass.state(), pass.position()?))
}

impl Part {
    /// Positions in the flowchart, each once.
    pub fn edges(self, annotated: Annotated<'_>) -> impl Iterator<Item = usize> {
        let events =
            annotated.trails.into_iter().flat_map(move |trails| trails.with_nested(self.events(annotated)));
        events
            .filter_map(|event| if let Event::Edge(edge) = event { Some(edge as usize) } else { None })
            .unique()
    }

    /// The lines on which the statements begin that it carries out. Without trails, a pass is taken to
    /// carry out every line that its state stands for.
    pub fn lines(self, annotated: Annotated) -> Vec<LineId> {
        match (annotated.trails, self) {
            (Some(trails), _) => {
                trails.with_nested(self.events(annotated)).filter_map(|event| trails.line(event)).collect()
            }
            (None, Self::UpToAction(pass)) => annotated.machine[pass.state()].origin.all_lines().collect(),
            (None, _) => Vec::new(),
        }
    }

    fn events<'m>(self, annotated: Annotated<'m>) -> &'m [Event] {
        let Some(trails) = annotated.trails else { return &[] };
        let split = |pass: Pass| {
            rule(pass).map(|(state, position)| trails.split(state, position)).unwrap_or_default()
        };
        match self {
            Self::Opening => trails.events(trails.opening),
            Self::After(pass) => split(pass).1,
            Self::UpToAction(pass) => split(pass).0,
        }
    }
}
