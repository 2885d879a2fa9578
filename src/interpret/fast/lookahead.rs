//! The fast engine's main loop, which goes ahead of the run from edit to edit.

use std::mem::take;

use super::budget::{Budget, cost};
use super::calls::Calls;
use super::checkpoints::Checkpoints;
use super::cycle::CycleFinder;
use super::stretch::Limits;
use super::transitions::{Transition, Transitions};
use super::{Cache, Position, RecentSteps};
use crate::interpret::observer::Observers;
use crate::interpret::{End, Execution};
use crate::lattice::Action;
use crate::machine::{Effect, StateId, Target};
use crate::world::{Bits, World};

/// The fast engine, with what it remembers of one run.
pub struct Lookahead<'c, 'm> {
    transitions: &'c mut Transitions<'m>,
    budget: &'c mut Budget,
    pub(in crate::interpret) recent: &'c mut RecentSteps,
    calls: Calls,
    checkpoints: Checkpoints,
    /// The step from which stretches are used.
    stretches_from: u64,
    /// Whether the lookahead has left the run to the plain interpreter. Until the world changes, another
    /// try would end the same way.
    has_given_way: bool,
}

impl<'c, 'm> Lookahead<'c, 'm> {
    pub fn new(Cache { transitions, budget, recent }: &'c mut Cache<'m>, uses_stretches: bool) -> Self {
        let tuning = transitions.tuning;
        let stretches_from = if uses_stretches { tuning.steps_without_stretches } else { u64::MAX };
        let (calls, checkpoints) = (Calls::new(tuning), Checkpoints::new(tuning));
        Self { transitions, budget, recent, calls, checkpoints, stretches_from, has_given_way: false }
    }

    /// Brings a run as far on as the lookahead can within its budget. The next step is then for the plain
    /// interpreter.
    #[inline]
    pub(in crate::interpret) fn skip_ahead(&mut self, run: &mut Execution, observers: &mut Observers) {
        if self.budget.is_open() && !self.has_given_way {
            self.try_walk(run, observers);
        }
        self.budget.plain_step(run.machine, || (run.control, run.world.view()));
    }

    /// Call when the plain interpreter has made an edit, or taken a step that an observer had to see.
    pub fn try_again(&mut self) {
        self.has_given_way = false;
    }

    /// Must be called when the run has ended, for the order of its tiles to be right.
    pub fn finish(self, world: &mut World) {
        self.checkpoints.settle(world);
    }

    #[inline(never)]
    fn try_walk(&mut self, run: &mut Execution, observers: &mut Observers) {
        let limits = Limits::new(run, observers);
        if run.end.is_none() && run.steps < limits.last_step {
            self.walk(run, observers, limits);
            self.checkpoints.abandon();
            self.calls.open.abandon(&mut self.checkpoints.log);
            self.budget.gave_way();
            // If it was the budget that ran out, a larger one may reach the next edit.
            self.has_given_way = self.budget.is_open();
        }
    }

    /// Goes on until it has to give way, which each `?` stands for.
    fn walk(&mut self, run: &mut Execution, observers: &mut Observers, mut limits: Limits) -> Option<()> {
        let (calls, site) = (run.control.calls().to_vec(), run.world.agent_site());
        let mut at = Position { state: run.state, calls, site, steps: run.steps };
        let (mut next, mut cycle) = (run.control.next, CycleFinder::default());
        self.budget.spend(cost::START)?;
        loop {
            at.state = self.leave_calls(run, &mut at, next)?;
            let mut jumps = 0;
            // A checkpoint within a small call would be passed only when the call is not remembered.
            if at.steps >= self.stretches_from
                && self.calls.open.is_empty()
                && let Some(height) = self.checkpoints.height(at.state, at.site)
            {
                let steps = run.steps;
                jumps = self.checkpoints.jump(run, &mut at, height, &limits)?;
                if run.steps > steps {
                    cycle = CycleFinder::default();
                    self.budget.advanced(run.steps - steps);
                }
                let work = cost::CHECKPOINT + cost::JUMP * jumps as u64 + take(&mut self.checkpoints.work);
                self.budget.spend(work)?;
            }
            let is_here = |(state, site, calls): &(_, _, Vec<_>)| {
                (*state, *site) == (at.state, at.site) && *calls == at.calls
            };
            if at.steps >= limits.last_step
                || cycle.repeats(is_here, || (at.state, at.site, at.calls.clone()))
            {
                return None;
            }
            if observers.work(1 + jumps, at.steps, &run.world) {
                run.end = Some(End::Stopped);
                return None;
            }
            next = match self.transition(run, &at)? {
                Transition::Move(direction, next) => {
                    (at.site, at.steps) = (run.world.site_towards(at.site, direction).ok()?, at.steps + 1);
                    next
                }
                Transition::Edit { state, effect, next } => {
                    at.state = state;
                    self.budget.advanced(at.steps - run.steps + 1);
                    self.edit(run, observers, &at, effect, next)?;
                    (at.steps, cycle, limits) =
                        (run.steps, CycleFinder::default(), Limits::new(run, observers));
                    self.checkpoints.edited(limits.skippable_edits(run) > 0);
                    self.budget.spend(cost::EDIT)?;
                    run.control.next
                }
                Transition::Call { caller, entry } => self.call(run, &mut at, caller, entry)?,
                Transition::Exit(exit) => Target::Exit(exit),
                Transition::GiveWay => return None,
            };
        }
    }

    /// Finds the transition from a position, notes what it reads, and pays for it.
    #[inline]
    fn transition(&mut self, run: &Execution, at: &Position) -> Option<Transition> {
        let (open, log, mut work) = (&mut self.calls.open, &mut self.checkpoints.log, cost::TRANSITION);
        // Short runs record nothing, and get a loop of their own that does not test for that.
        let transition = if open.is_empty() && !log.is_open() {
            self.transitions.find(&run.world, at.state, at.site, |_| work += cost::TREE_QUESTION)
        } else {
            self.transitions.find(&run.world, at.state, at.site, |bits| {
                work += cost::TREE_QUESTION;
                open.read(bits, log);
            })
        };
        if let Transition::Move(..) | Transition::Edit { .. } = transition {
            self.budget.single_step(run.machine, || {
                let mut control = run.control;
                control.go_to(Target::State(at.state), &at.calls);
                (control, run.world.view_from(at.site))
            });
        }
        self.budget.spend(work + take(&mut self.transitions.work))?;
        Some(transition)
    }

    /// Brings the run to the lookahead, and makes an edit. If the world refuses, the run
    /// stays just before it, for the plain interpreter to find the same.
    fn edit(
        &mut self,
        run: &mut Execution,
        observers: &mut Observers,
        at: &Position,
        effect: Effect,
        next: Target,
    ) -> Option<()> {
        run.control.go_to(Target::State(at.state), &at.calls);
        run.world.put_agent(at.site);
        (run.steps, run.state) = (at.steps, at.state);

        let word = run.world.bits().word(at.site);
        let before = run.world.bits().get(word);
        let action = run.machine.exact_action(effect, &run.world.view()).ok()?;
        run.world.act(action).ok()?;
        run.control.next = next;
        run.count(action, observers, false);

        let log = &mut self.checkpoints.log;
        self.calls.open.abandon(log);
        log.read(word);
        log.flip(Bits { mask: before ^ run.world.bits().get(word), ..word });
        if let Action::Place(_) = action {
            log.place(at.site);
        }
        run.end.is_none().then_some(())
    }

    #[inline]
    fn call(
        &mut self,
        run: &Execution,
        at: &mut Position,
        caller: StateId,
        entry: StateId,
    ) -> Option<Target> {
        let Some(known) = self.calls.enter(entry, at, run.world.bits(), &mut self.checkpoints.log) else {
            at.calls.push(caller);
            return Some(Target::State(entry));
        };
        (at.site, at.steps) = (known.site, at.steps.checked_add(known.steps)?);
        Some(self.transitions.resumes.after(caller, known.exit))
    }

    /// Takes exits until a state comes.
    #[inline]
    fn leave_calls(&mut self, run: &Execution, at: &mut Position, mut next: Target) -> Option<StateId> {
        loop {
            match next {
                Target::State(state) => return Some(state),
                Target::Exit(exit) => {
                    self.calls.leave(exit, at, run.world.bits(), &mut self.checkpoints.log);
                    next = self.transitions.resumes.after(at.calls.pop()?, exit);
                }
                Target::Halt | Target::Stuck(_) => return None,
            }
        }
    }
}
