//! A run under way: the plain interpreter, with what counts and watches its steps.

use super::fast::{Lookahead, RecentSteps};
use super::loops::Loops;
use super::observer::Observers;
use super::{Cache, Control, End, Ending, Engine, Event, Observer, Pass, Step};
use crate::lattice::Action;
use crate::machine::{Machine, StateId};
use crate::world::World;

/// A run of a machine, which can be taken one step at a time or finished at once.
pub struct Execution<'a> {
    pub(super) machine: &'a Machine,
    pub(super) world: World<'a>,
    pub(super) control: Control,
    pub(super) steps: u64,
    pub(super) max_steps: u64,
    /// The last state that was passed.
    pub(super) state: StateId,
    passed: Vec<Pass>,
    pub(super) loops: Loops,
    pub(super) end: Option<End>,
}

impl<'a> Execution<'a> {
    /// A run from the machine's start state that takes at most `max_steps` steps. The world must have
    /// been made for the machine's number of tile types.
    pub fn new(machine: &'a Machine, world: World<'a>, max_steps: u64) -> Self {
        assert_eq!(world.bits().type_width, machine.type_width());
        Self {
            machine,
            world,
            control: Control::new(machine),
            steps: 0,
            max_steps,
            state: machine.start,
            passed: Vec::new(),
            loops: Loops::default(),
            end: None,
        }
    }

    /// The world as the steps so far have left it.
    pub fn world(&self) -> &World<'a> {
        &self.world
    }

    /// The number of actions that were carried out so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The state of the automaton, from which the next step starts.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Takes one step and returns its action, or says how the run has ended.
    ///
    /// Every action that counts as a step is returned, `halt` included. The end comes with the
    /// call after that, and with every later one.
    pub fn step(&mut self) -> Result<Action, Ending> {
        self.advance(&mut Observers::new(&mut [], self.steps), false, None).map_err(|end| self.ending(end))
    }

    /// Takes all remaining steps.
    pub fn finish(&mut self, engine: Engine, observers: &mut [&mut dyn Observer]) -> Ending {
        self.finish_with(&mut Cache::new(self.machine), engine, observers)
    }

    /// Takes all remaining steps, with what earlier runs of this machine have left in `cache`.
    ///
    /// # Panics
    ///
    /// If the cache was made for another machine.
    pub fn finish_with(
        &mut self,
        cache: &mut Cache,
        engine: Engine,
        observers: &mut [&mut dyn Observer],
    ) -> Ending {
        assert!(cache.is_for(self.machine), "the cache belongs to another machine");
        let observers = &mut Observers::new(observers, self.steps);
        let mut lookahead = (engine != Engine::Plain).then(|| Lookahead::new(cache, engine == Engine::Fast));
        let end = loop {
            if let Some(lookahead) = &mut lookahead {
                lookahead.skip_ahead(self, observers);
            }
            let is_watched = observers.next_watched() == self.steps + 1;
            let recent = lookahead.as_mut().filter(|_| !is_watched).map(|lookahead| &mut *lookahead.recent);
            match self.advance(observers, is_watched, recent) {
                Ok(Action::Move(_)) if !is_watched => {}
                Ok(_) => lookahead.iter_mut().for_each(Lookahead::try_again),
                Err(end) => break end,
            }
        };
        if let Some(lookahead) = lookahead {
            lookahead.finish(&mut self.world);
        }
        self.ending(end)
    }

    fn ending(&self, end: End) -> Ending {
        let (node, view) = (self.world.agent(), self.world.view());
        let answer = self.passed.last().and_then(|pass| pass.answer(self.machine));
        Ending { end, answer, steps: self.steps, state: self.state, node, view }
    }

    /// Takes one step, unless the run is over. A step that ends the run sets `self.end`.
    #[inline]
    fn advance(
        &mut self,
        observers: &mut Observers,
        is_watched: bool,
        recent: Option<&mut RecentSteps>,
    ) -> Result<Action, End> {
        if let Some(end) = self.end.or((self.steps == self.max_steps).then_some(End::StepLimit)) {
            return Err(end);
        }
        let before = is_watched.then(|| (self.world.agent(), self.world.view()));
        let taken = match recent {
            Some(recent) => recent.step(&mut self.control, self.machine, &mut self.world, &mut self.passed),
            None => self.control.step(self.machine, &mut self.world, &mut self.passed),
        };
        self.state = self.passed.last().map_or(self.state, |pass| pass.state());
        let action = taken.inspect_err(|&end| self.end = Some(end))?;

        let (number, state, calls) = (self.steps + 1, self.state, self.control.calls());
        let mut stop = before.as_ref().is_some_and(|&(node, ref view)| {
            observers
                .step(&Step { number, node, view, passed: &self.passed, state, calls, action }, &self.world)
        });
        stop |= observers.work(self.passed.len(), number, &self.world);
        self.count(action, observers, stop);
        Ok(action)
    }

    /// Counts an action that the world has carried out, and sets `self.end` if it ends the run.
    #[inline]
    pub(super) fn count(&mut self, action: Action, observers: &mut Observers, mut stop: bool) {
        self.steps += 1;
        let (number, world) = (self.steps, &self.world);
        let repeated = if let Action::Move(_) = action {
            if world.is_agent_alone() {
                observers.alone(number, world);
            }
            self.loops.moved(number, &self.control, world)
        } else {
            stop |= observers.event(&Event { number, node: world.agent(), state: self.state, action }, world);
            self.loops.edited(number, &self.control, world)
        };
        self.end = match action {
            Action::Halt => Some(End::Halted),
            _ if stop => Some(End::Stopped),
            _ => repeated.map(|since| End::Loop { since }),
        };
    }
}
