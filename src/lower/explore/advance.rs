//! Runs a procedure for as long as it neither looks nor acts.

use super::{Explorer, Exploring, Interruption};
use crate::language::program::{Act, Expression, RoutineId, Type};
use crate::language::{Diagnostic, Span};
use crate::lattice::{Direction, TileType};
use crate::lower::evaluate::{Frame, Onward};
use crate::lower::flow::Operation;
use crate::lower::value::{Failure, HOW_TO_EXCLUDE_NONE, ValueId};
use crate::machine::{AnswerId, Decision, Effect, ExitId, StateId, Target};
use crate::source_map::{Event, SiteKind};

pub enum Stop {
    Pause(Pause),
    /// An exit, a halt or a failed assertion.
    End(Target),
}

/// An instruction that needs a state or a rule.
pub struct Pause {
    pub at: usize,
    pub frame: Frame,
    pub pending: Pending,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pending {
    Test(Decision),
    Act(Effect),
    Call(StateId),
}

/// What one instruction comes to.
enum Progress {
    Onward(Onward),
    Pending(Pending),
    End(Target),
}

impl Progress {
    const fn failed(failure: ValueId) -> Self {
        Self::Onward(Onward::Failed(failure))
    }
}

pub fn spinning(span: Span) -> Diagnostic {
    let remedy = "act in every pass, bound it with `for` or `repeat`, or rule the case out with `assert`";
    Diagnostic::new(span, "this loop can spin without acting", remedy)
}

impl Explorer<'_> {
    pub(super) fn run(&mut self, routine: RoutineId, mut at: usize, mut frame: Frame) -> Exploring<Stop> {
        let instructions = &self.evaluator.flows[routine.0].instructions;
        // Brent's cycle detection, on the jumps that go back.
        let (mut jumps, mut landmark) = (0_u64, None);
        loop {
            self.current = instructions[at].span;
            if let Some(skipped) = self.evaluator.skip(routine, at, &mut frame)? {
                self.record_skipped(routine, &skipped)?;
                at = skipped.next;
                self.current = instructions[at].span;
            }
            match self.instruction(routine, at, &mut frame)? {
                Progress::Onward(Onward::At(next)) if next <= at => {
                    self.evaluator.spend(1)?;
                    if landmark.as_ref().is_some_and(|(known_at, known)| (*known_at, known) == (at, &frame)) {
                        return Err(Interruption::Faulty(spinning(instructions[at].span)));
                    }
                    jumps += 1;
                    if jumps.is_power_of_two() && jumps > 8 {
                        landmark = Some((at, frame.clone()));
                    }
                    at = next;
                }
                Progress::Onward(Onward::At(next)) => at = next,
                Progress::Onward(Onward::Failed(failure)) => return self.fail(routine, at, failure),
                Progress::Pending(pending) => return Ok(Stop::Pause(Pause { at, frame, pending })),
                Progress::End(target) => return Ok(Stop::End(target)),
            }
        }
    }

    pub(super) fn run_after_call(
        &mut self,
        routine: RoutineId,
        call: &Pause,
        exit: ExitId,
    ) -> Exploring<Stop> {
        self.evaluator.spend(call.frame.len())?;
        let mut frame = call.frame.clone();
        self.receive(routine, call.at, &mut frame, exit);
        self.run(routine, call.at + 1, frame)
    }

    /// Ends the rule at the instruction `at`, whose value is a failure. A failed assertion leaves the agent
    /// stuck, and any other failure is a fault of the program.
    pub(super) fn fail(&mut self, routine: RoutineId, at: usize, failure: ValueId) -> Exploring<Stop> {
        let assertion = match self.evaluator.values.failure(failure) {
            Some(Failure::Error(diagnostic)) => return Err(Interruption::Faulty((**diagnostic).clone())),
            Some(&Failure::Excluded(span)) => self.line_of(routine, span),
            None => unreachable!("only failures are passed here"),
        };
        let flow = &self.evaluator.flows[routine.0];
        // A call fails in one of its arguments, which are part of its statement.
        let site = match flow.instructions[at].site.map(|site| &flow.sites[site].kind) {
            Some(&SiteKind::Call { statement, .. }) => self.recorder.site(routine, statement as usize),
            _ => self.site_of(routine, at),
        };
        self.recorder.record(Event::Failure(site, assertion));
        Ok(Stop::End(Target::Stuck(Some(assertion))))
    }

    /// Completes the assignment or branch `at`, whose expression has this value.
    pub(super) fn complete(
        &mut self,
        routine: RoutineId,
        frame: &mut Frame,
        at: usize,
        value: ValueId,
    ) -> Exploring<Onward> {
        let onward = self.evaluator.complete(&self.evaluator.flows[routine.0], frame, at, value)?;
        if let Onward::At(_) = onward {
            self.record_completion(routine, at, frame);
        }
        Ok(onward)
    }

    /// Records that the instruction `at` halts, and so leaves its box of the flowchart by this exit.
    pub(super) fn halt(&mut self, routine: RoutineId, at: usize, exit: Option<usize>) {
        self.recorder.take(routine, exit);
        self.recorder.record(Event::Action(self.site_of(routine, at)));
    }

    pub(super) fn check_constant(&mut self, constant: RoutineId) -> Exploring<()> {
        self.current = self.evaluator.program.routine(constant).span;
        let value = self.evaluator.constant(constant)?;
        let diagnostic = match self.evaluator.values.failure(value) {
            None => return Ok(()),
            Some(Failure::Error(diagnostic)) => (**diagnostic).clone(),
            Some(&Failure::Excluded(span)) => {
                Diagnostic::new(span, "this assertion fails at compile time", "correct it, or the constant")
            }
        };
        Err(Interruption::Faulty(diagnostic.with_note(self.current, "while computing this constant")))
    }

    fn instruction(&mut self, routine: RoutineId, at: usize, frame: &mut Frame) -> Exploring<Progress> {
        let flow = &self.evaluator.flows[routine.0];
        let way_out = flow.instructions[at].exit;
        Ok(match &flow.instructions[at].operation {
            Operation::Jump(target) => {
                self.record_completion(routine, at, frame);
                self.recorder.take(routine, way_out);
                Progress::Onward(Onward::At(*target))
            }
            Operation::Assign(_, expression) | Operation::Branch(expression, _) => {
                let decision = self.evaluator.evaluate(flow, frame, expression)?;
                match decision.as_constant() {
                    Some(value) => Progress::Onward(self.complete(routine, frame, at, ValueId(value))?),
                    None => Progress::Pending(Pending::Test(decision)),
                }
            }
            Operation::Act(act) => {
                let act = act.try_map(|operand| {
                    self.evaluator.known(flow, frame, operand).map(|v| (v, operand.span))
                })?;
                match self.effect(&act) {
                    Ok(Some(effect)) => Progress::Pending(Pending::Act(effect)),
                    Ok(None) => {
                        self.halt(routine, at, way_out);
                        Progress::End(Target::Halt)
                    }
                    Err(failure) => Progress::failed(failure),
                }
            }
            Operation::Call { callee, arguments, .. } => {
                self.enter(routine, at, frame, *callee, arguments)?
            }
            Operation::Return(_) | Operation::Stuck | Operation::Unmatched(_) => {
                let result = self.evaluator.ending(routine, frame, at)?;
                if self.evaluator.values.failure(result).is_some() {
                    return Ok(Progress::failed(result));
                }
                let label = [ValueId::FALSE, ValueId::TRUE]
                    .iter()
                    .position(|&bool| bool == result)
                    .map_or(0, |at| at + 1);
                let way_out = way_out.map(|first| first + label);
                if routine == self.evaluator.program.main {
                    self.halt(routine, at, way_out);
                    Progress::End(Target::Halt)
                } else {
                    let has_result = self.evaluator.program.routine(routine).result != Type::Nothing;
                    let shown = has_result.then(|| self.recorder.value(result));
                    self.recorder.take(routine, way_out);
                    self.recorder.record(Event::Return(self.site_of(routine, at), shown));
                    let handed_back =
                        self.evaluator.liveness[routine.0].handed_back.iter().map(|global| frame[global]);
                    let (exit, _) =
                        self.exits[routine.0].insert_full([result].into_iter().chain(handed_back).collect());
                    Progress::End(Target::Exit(ExitId(exit as u32)))
                }
            }
        })
    }

    fn enter(
        &mut self,
        caller: RoutineId,
        at: usize,
        frame: &mut Frame,
        callee: RoutineId,
        arguments: &[Expression],
    ) -> Exploring<Progress> {
        let flow = &self.evaluator.flows[caller.0];
        let arguments = arguments.iter().map(|argument| self.evaluator.known(flow, frame, argument));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let mut inner = match self.evaluator.enter(callee, &arguments, flow.instructions[at].span)? {
            Ok(inner) => inner,
            Err(failure) => return Ok(Progress::failed(failure)),
        };
        let live = &self.evaluator.liveness[callee.0].before[0];
        for global in live.iter().take_while(|&variable| variable < flow.first_local) {
            inner[global] = frame[global];
        }
        let key = (callee, inner.values_of(live));
        let (entry, trail) = match self.entries.get(&key) {
            Some(&known) => known,
            None => {
                let outer = std::mem::take(&mut self.recorder.trail);
                let known = (self.settle(callee, 0, inner)?, self.recorder.end());
                self.recorder.trail = outer;
                *self.entries.entry(key).or_insert(known)
            }
        };
        self.calls.insert((flow.instructions[at].span, entry));
        self.recorder.record(Event::Call(self.site_of(caller, at), trail));
        Ok(match entry {
            Target::State(entry) => Progress::Pending(Pending::Call(entry)),
            Target::Exit(exit) => {
                self.receive(caller, at, frame, exit);
                Progress::Onward(Onward::At(at + 1))
            }
            ended => Progress::End(ended),
        })
    }

    /// Copies what an exit of the call `at` hands back into the caller's frame.
    fn receive(&self, caller: RoutineId, at: usize, frame: &mut Frame, exit: ExitId) {
        let flow = &self.evaluator.flows[caller.0];
        if let Operation::Call { callee, result, .. } = flow.instructions[at].operation {
            let values = &self.exits[callee.0][exit.0 as usize];
            for (global, &value) in self.evaluator.liveness[callee.0].handed_back.iter().zip(&values[1..]) {
                frame[global] = value;
            }
            if let Some(slot) = result {
                frame[flow.index(slot)] = values[0];
            }
        }
    }

    /// What an action does, unless it halts without an answer.
    fn effect(&mut self, act: &Act<(ValueId, Span)>) -> Result<Option<Effect>, ValueId> {
        Ok(Some(match *act {
            Act::Halt(None) => return Ok(None),
            Act::Halt(Some(ref answer)) => {
                Effect::Answer(AnswerId::new(self.answers.insert_full(answer.clone()).0))
            }
            Act::Take => Effect::Take,
            Act::Move(operand) => {
                let direction = self.evaluator.values.as_offset(operand.0).and_then(Direction::along);
                let remedy = "a move goes in one of the twelve directions; test for that first, or assert it";
                Effect::Move(direction.ok_or_else(|| self.unfit(operand, "the direction", remedy))?)
            }
            Act::Place(operand) => Effect::Place(self.tile_type(operand)?),
            Act::RetypeFields { fields, to } => Effect::RetypeFields { fields, to: self.tile_type(to)? },
            Act::Retype { set, clear } => {
                Effect::Retype { set: self.tile_type(set)?, clear: self.mask(clear)? }
            }
        }))
    }

    fn tile_type(&mut self, operand: (ValueId, Span)) -> Result<TileType, ValueId> {
        let count = self.evaluator.tiles.count;
        self.bits(operand.0).filter(|&bits| u32::from(bits) < count).ok_or_else(|| {
            let last = count - 1;
            let remedy = format!(
                "this machine has the types 0..{last}; declare more with `machine NAME {{ tile_types N }}`"
            );
            self.unfit(operand, "the tile type", &remedy)
        })
    }

    fn mask(&mut self, operand: (ValueId, Span)) -> Result<TileType, ValueId> {
        let remedy = "a tile type has 16 bits, so write a number from 0 to 0xffff";
        self.bits(operand.0).ok_or_else(|| self.unfit(operand, "the mask", remedy))
    }

    fn bits(&self, value: ValueId) -> Option<TileType> {
        self.evaluator.values.as_int(value).and_then(|bits| bits.try_into().ok())
    }

    fn unfit(&mut self, (value, span): (ValueId, Span), role: &str, remedy: &str) -> ValueId {
        let values = &mut self.evaluator.values;
        if values.failure(value).is_some() {
            return value;
        }
        let problem =
            format!("{role} can leave its range: it becomes {}", values.show(self.evaluator.program, value));
        values.error(span, problem, if value == ValueId::NONE { HOW_TO_EXCLUDE_NONE } else { remedy })
    }
}
