//! Evaluates expressions and functions for all views at once.
//!
//! Variables always hold known values. What depends on the view is a [`Decision`] whose leaves are
//! values, and whatever follows is evaluated once for each leaf.

mod bounds;
mod chain;
mod comparison;
mod expression;
mod frame;
mod lists;
mod operator;
mod sense;
mod tile;
mod work;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation};
use super::liveness::Liveness;
use super::value::{Failure, Value, ValueId, Values};
use crate::language::Span;
use crate::language::program::{Expression, Program, RoutineId, Sense, Slot, Type};
use crate::lattice::{TileType, View};
use crate::machine::{Decision, Decisions, TooIntricate};
use chain::Chains;
pub use chain::Skipped;
use comparison::Comparisons;
pub use frame::Frame;
use lists::Lists;
use tile::TileTypes;
pub use work::Exhausted;
use work::Work;

/// How many view tests one path through a function may make, with the calls that it is in.
const MAX_DEPTH: usize = 2_000;

pub type Evaluated<T = Decision> = Result<T, Exhausted>;

/// Where a routine goes on after an assignment or a branch.
pub enum Onward {
    At(usize),
    Failed(ValueId),
}

pub struct Evaluator<'p> {
    pub program: &'p Program,
    pub flows: &'p [Flow<'p>],
    pub liveness: &'p [Liveness],
    pub values: Values,
    pub decisions: Decisions,
    pub tiles: TileTypes,
    /// The result of a function from an instruction on, by its live variables there.
    results: FxHashMap<(RoutineId, usize, Vec<ValueId>), Decision>,
    sensed: FxHashMap<(Sense, usize, TileType), Decision>,
    leaves: FxHashMap<Decision, Rc<[ValueId]>>,
    /// The result of an operation on a wide decision, by the address of its first operand in the program, and
    /// by the values of its operands. Thousands of states may compute the same `tile_type(N) % 3`.
    of_wide: FxHashMap<(*const Expression, Vec<ValueId>, Vec<Decision>), Decision>,
    comparisons: Comparisons,
    lists: Lists,
    /// The chains of each routine. They are worked out when the routine first comes to a branch.
    chains: Vec<Option<Chains<'p>>>,
    work: Work,
    /// If this is set, looks see this view and no other.
    pub view: Option<View>,
    depth: usize,
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program, flows: &'p [Flow<'p>], liveness: &'p [Liveness], work: usize) -> Self {
        Self {
            program,
            flows,
            liveness,
            values: Values::new(),
            decisions: Decisions::default(),
            tiles: TileTypes::default(),
            results: FxHashMap::default(),
            sensed: FxHashMap::default(),
            leaves: FxHashMap::default(),
            of_wide: FxHashMap::default(),
            comparisons: Comparisons::default(),
            lists: Lists::default(),
            chains: flows.iter().map(|_| None).collect(),
            work: Work::new(work),
            view: None,
            depth: 0,
        }
    }

    /// Every loop at compile time pays here, so that none can hang the compiler.
    pub fn spend(&mut self, work: usize) -> Evaluated<()> {
        self.work.spend(work, self.values.count())
    }

    /// The value of a whole expression of a procedure, on every view.
    pub fn evaluate(&mut self, flow: &Flow, frame: &mut Frame, expression: &Expression) -> Evaluated {
        let decision = self.decide(flow, frame, expression);
        self.work.is_looking = false;
        decision
    }

    /// The value of an expression that does not look at the view.
    pub fn known(&mut self, flow: &Flow, frame: &mut Frame, expression: &Expression) -> Evaluated<ValueId> {
        self.decide(flow, frame, expression).map(only_value)
    }

    pub fn constant(&mut self, constant: RoutineId) -> Evaluated<ValueId> {
        self.call(constant, &[], self.program.routine(constant).span).map(only_value)
    }

    /// The frame in which a routine starts, or the failure of an argument.
    pub fn enter(
        &mut self,
        callee: RoutineId,
        arguments: &[ValueId],
        span: Span,
    ) -> Evaluated<Result<Frame, ValueId>> {
        let flow = &self.flows[callee.0];
        self.spend(1 + arguments.len())?;
        let mut frame = Frame::default();
        for (parameter, &argument) in arguments.iter().enumerate() {
            if let Some(failure) = self.store(flow, &mut frame, Slot::Local(parameter), argument, span)? {
                return Ok(Err(failure));
            }
        }
        Ok(Ok(frame))
    }

    /// Completes the assignment or branch `at`, whose expression has this value.
    pub fn complete(
        &mut self,
        flow: &Flow,
        frame: &mut Frame,
        at: usize,
        value: ValueId,
    ) -> Evaluated<Onward> {
        let span = flow.instructions[at].span;
        Ok(match flow.instructions[at].operation {
            Operation::Assign(slot, _) => {
                self.store(flow, frame, slot, value, span)?.map_or(Onward::At(at + 1), Onward::Failed)
            }
            _ if value == ValueId::TRUE => Onward::At(at + 1),
            Operation::Branch(_, otherwise) if value == ValueId::FALSE => Onward::At(otherwise),
            _ if value == ValueId::NONE => Onward::Failed(self.values.missing(span)),
            _ => Onward::Failed(value),
        })
    }

    /// The result of the `return` at `at`, or the failure with which the routine ends there.
    pub fn ending(&mut self, routine: RoutineId, frame: &mut Frame, at: usize) -> Evaluated<ValueId> {
        let (flow, routine) = (&self.flows[routine.0], self.program.routine(routine));
        let span = flow.instructions[at].span;
        Ok(match &flow.instructions[at].operation {
            Operation::Return(Some(result)) => {
                let value = self.known(flow, frame, result)?;
                self.bounded(value, &routine.result, span, || format!("the result of `{}`", routine.name))?
            }
            Operation::Return(None) if routine.result == Type::Nothing => ValueId::NONE,
            Operation::Return(None) => {
                let problem = format!("`{}` can reach its end without a result", routine.name);
                self.values.error(
                    span,
                    problem,
                    "end it with `return`, or with `assert false` if that cannot happen",
                )
            }
            Operation::Unmatched(subject) => {
                let value = self.known(flow, frame, subject)?;
                let problem =
                    format!("this `match` has no arm for {}", self.values.show(self.program, value));
                self.values.error(span, problem, "add an arm for it, or a last arm `_ => ...`")
            }
            _ => self.values.add(Value::Failure(Failure::Excluded(span))),
        })
    }

    fn call(&mut self, callee: RoutineId, arguments: &[ValueId], span: Span) -> Evaluated {
        let key = (callee, usize::MAX, arguments.to_vec());
        if let Some(&result) = self.results.get(&key) {
            return Ok(result);
        }
        let result = match self.enter(callee, arguments, span)? {
            Ok(frame) => self.run(callee, 0, frame)?,
            Err(failure) => return Ok(failure.always()),
        };
        self.results.insert(key, result);
        Ok(result)
    }

    fn run(&mut self, function: RoutineId, mut at: usize, mut frame: Frame) -> Evaluated {
        let flow = &self.flows[function.0];
        loop {
            if let Some(skipped) = self.skip(function, at, &mut frame)? {
                at = skipped.next;
            }
            match &flow.instructions[at].operation {
                Operation::Jump(target) => at = *target,
                Operation::Assign(_, expression) | Operation::Branch(expression, _) => {
                    let decision = self.decide(flow, &mut frame, expression)?;
                    let Some(value) = decision.as_constant() else {
                        frame.keep(&self.liveness[function.0].kept[at]);
                        return self
                            .each(decision, |this, value| this.resume(function, at, frame.clone(), value));
                    };
                    match self.complete(flow, &mut frame, at, ValueId(value))? {
                        Onward::At(next) => at = next,
                        Onward::Failed(failure) => return Ok(failure.always()),
                    }
                }
                _ => return Ok(self.ending(function, &mut frame, at)?.always()),
            }
        }
    }

    /// Goes on after a view test. Paths that agree on the live variables share the rest.
    fn resume(&mut self, function: RoutineId, at: usize, mut frame: Frame, value: ValueId) -> Evaluated {
        self.spend(1 + frame.len())?;
        let next = match self.complete(&self.flows[function.0], &mut frame, at, value)? {
            Onward::At(next) => next,
            Onward::Failed(failure) => return Ok(failure.always()),
        };
        let key = (function, next, frame.values_of(&self.liveness[function.0].before[next]));
        if let Some(&result) = self.results.get(&key) {
            return Ok(result);
        }
        let result = self.run(function, next, frame)?;
        self.results.insert(key, result);
        Ok(result)
    }

    /// Goes on from each value of `decision`. Failures stay as they are.
    fn each(
        &mut self,
        decision: Decision,
        mut then: impl FnMut(&mut Self, ValueId) -> Evaluated,
    ) -> Evaluated {
        let mut then = |this: &mut Self, value| match this.values.failure(value) {
            Some(_) => Ok(value.always()),
            None => then(this, value),
        };
        if let Some(value) = decision.as_constant() {
            return then(self, ValueId(value));
        }
        self.work.is_looking = true;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Exhausted::Decisions);
        }
        let values = self.values_of(decision);
        let mut results = FxHashMap::with_capacity_and_hasher(values.len(), Default::default());
        for &value in values.iter() {
            results.insert(value.0, then(self, value)?);
        }
        self.depth -= 1;
        self.with_effort(|decisions, _| decisions.select(decision, |value| results[&value]))
    }

    /// Joins the values of two decisions, view by view.
    fn pairwise(
        &mut self,
        a: Decision,
        b: Decision,
        join: impl Fn(&mut Self, ValueId, ValueId) -> Evaluated<ValueId>,
    ) -> Evaluated {
        self.work.is_looking |= a.as_constant().and(b.as_constant()).is_none();
        let mut exhausted = None;
        let joined = self.with_effort(|decisions, this| {
            decisions.combine(a, b, |a, b| {
                join(this, ValueId(a), ValueId(b))
                    .map_err(|how| exhausted = Some(how))
                    .map_or(a, |value| value.0)
            })
        });
        exhausted.map_or(joined, Err)
    }

    /// Builds a decision and pays for it. `build` has the store to itself meanwhile.
    fn with_effort(
        &mut self,
        build: impl FnOnce(&mut Decisions, &mut Self) -> Result<Decision, TooIntricate>,
    ) -> Evaluated {
        let mut decisions = std::mem::take(&mut self.decisions);
        let before = decisions.effort();
        let built = build(&mut decisions, self);
        self.decisions = decisions;
        self.spend(self.decisions.effort() - before)?;
        Ok(built?)
    }

    /// The values that a decision takes, in the order of their first views.
    pub fn values_of(&mut self, decision: Decision) -> Rc<[ValueId]> {
        let find = || self.decisions.values(decision).into_iter().map(ValueId).collect();
        Rc::clone(self.leaves.entry(decision).or_insert_with(find))
    }
}

fn only_value(decision: Decision) -> ValueId {
    ValueId(decision.as_constant().expect("only a look at the view makes a decision"))
}
