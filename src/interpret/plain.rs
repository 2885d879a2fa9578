//! The definition of a run: look, find the rule, act.
//!
//! All that the agent remembers is a [`Control`], which has finitely many values.

use super::End;
use crate::lattice::{Action, View};
use crate::machine::{AnswerId, Body, MAX_CALL_DEPTH, Machine, Rule, StateId, Target};
use crate::world::{Objection, World};

/// The most states that one step may pass. The verifier proves that the number is finite, but
/// nested calls can make it astronomical.
pub const MAX_PASSES: usize = 1_000_000;

/// The state of the automaton between two steps.
#[derive(Clone, Copy, Debug)]
pub struct Control {
    /// Where the last rule said to go on.
    pub next: Target,
    /// The call states that wait for an exit, outermost first, are `returns[..depth]`.
    returns: [StateId; MAX_CALL_DEPTH],
    depth: usize,
}

/// One stage of the way from a view to an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    /// A state applied its rule for this case.
    Rule { state: StateId, case: usize },
    /// A call state entered another table.
    Call { state: StateId },
    /// A call state went on by this entry of its `resume`.
    Resume { state: StateId, entry: usize },
}

impl Pass {
    pub fn state(self) -> StateId {
        let (Self::Rule { state, .. } | Self::Call { state } | Self::Resume { state, .. }) = self;
        state
    }

    /// The position of the rule or the resumed exit. A call has none.
    pub fn position(self) -> Option<usize> {
        match self {
            Self::Rule { case: position, .. } | Self::Resume { entry: position, .. } => Some(position),
            Self::Call { .. } => None,
        }
    }

    /// The answer with which the rule of this pass halts.
    pub fn answer(self, machine: &Machine) -> Option<AnswerId> {
        let Self::Rule { state, case } = self else { return None };
        machine[state].body.rules()[case].answer()
    }
}

impl Control {
    /// Before the first step.
    pub fn new(machine: &Machine) -> Self {
        Self { next: Target::State(machine.start), returns: [StateId(0); _], depth: 0 }
    }

    /// Goes on at `next`, within these calls.
    pub fn go_to(&mut self, next: Target, calls: &[StateId]) {
        (self.next, self.depth) = (next, calls.len());
        self.returns[..calls.len()].copy_from_slice(calls);
    }

    pub fn calls(&self) -> &[StateId] {
        &self.returns[..self.depth]
    }

    /// Takes one step, and lists the way to it in `passed`.
    pub fn step(
        &mut self,
        machine: &Machine,
        world: &mut World,
        passed: &mut Vec<Pass>,
    ) -> Result<Action, End> {
        let action = self.decide(machine, &world.view(), passed)?;
        world.act(action).map_err(|objection| End::Refused(action, objection))?;
        Ok(action)
    }

    /// Follows rules, calls and exits until one has an action.
    pub fn decide(&mut self, machine: &Machine, view: &View, passed: &mut Vec<Pass>) -> Result<Action, End> {
        passed.clear();
        while passed.len() < MAX_PASSES {
            match self.next {
                Target::Halt => return Ok(Action::Halt),
                Target::Stuck(line) => return Err(End::Stuck(line)),
                Target::State(state) => match &machine[state].body {
                    Body::Rules { class, rules } => {
                        let case = machine.case(*class, view);
                        let Rule { effect, next } = rules[case];
                        passed.push(Pass::Rule { state, case });
                        self.next = next;
                        if let Some(effect) = effect {
                            let overflow =
                                |new| End::Refused(machine.action(effect, view), Objection::Overflow(new));
                            return machine.exact_action(effect, view).map_err(overflow);
                        }
                    }
                    Body::Call { entry, .. } => {
                        passed.push(Pass::Call { state });
                        self.returns[self.depth] = state;
                        self.depth += 1;
                        self.next = Target::State(*entry);
                    }
                },
                Target::Exit(exit) => {
                    self.depth -= 1;
                    let state = self.returns[self.depth];
                    let Body::Call { resume, .. } = &machine[state].body else {
                        unreachable!("only call states wait for an exit")
                    };
                    let entry = resume.partition_point(|&(other, _)| other < exit);
                    passed.push(Pass::Resume { state, entry });
                    self.next = resume[entry].1;
                }
            }
        }
        Err(End::PassLimit)
    }
}

impl PartialEq for Control {
    fn eq(&self, other: &Self) -> bool {
        self.next == other.next && self.calls() == other.calls()
    }
}
