//! A run under way: the plain interpreter, with what counts and watches its steps.

use std::convert::Infallible;

use super::fast::Fast;
use super::loops::Loops;
use super::observer::Observers;
use super::{Cache, Control, End, Ending, Engine, Event, Observer, Pass, Step};
use crate::lattice::Action;
use crate::machine::{Machine, StateId, Target};
use crate::world::World;

/// A run of a machine, which can be taken one step at a time or finished at once.
pub struct Run<'a> {
    pub(super) machine: &'a Machine,
    pub(super) world: World<'a>,
    pub(super) control: Control,
    pub(super) steps: u64,
    max_steps: u64,
    /// The last state that was passed.
    pub(super) state: StateId,
    passed: Vec<Pass>,
    loops: Loops,
    end: Option<End>,
}

impl<'a> Run<'a> {
    /// A run from the machine's start state that takes at most `max_steps` steps.
    pub fn new(machine: &'a Machine, world: World<'a>, max_steps: u64) -> Self {
        Self {
            machine,
            world,
            control: Control::new(Target::State(machine.start), &[]),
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
    #[allow(dead_code)]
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
    #[allow(dead_code)]
    pub fn step(&mut self) -> Result<Action, Ending> {
        self.advance(&mut Observers::new(&mut [])).map_err(|end| self.ending(end))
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
        let fast = (engine != Engine::Plain).then(|| Fast::new(cache, engine == Engine::Fast));
        let Err(end) = self.go(fast, &mut Observers::new(observers));
        self.end = Some(end);
        self.ending(end)
    }

    fn ending(&self, end: End) -> Ending {
        let (node, view) = (self.world.agent(), self.world.view());
        Ending { end, steps: self.steps, state: self.state, node, view }
    }

    fn go(&mut self, mut fast: Option<Fast>, observers: &mut Observers) -> Result<Infallible, End> {
        let mut may_skip = true;
        loop {
            let unwatched = observers.next_watched(self.steps) - 1;
            let is_watched = unwatched == self.steps;
            if let Some(fast) = fast.as_mut().filter(|_| may_skip && !is_watched && self.end.is_none()) {
                fast.skip_moves(self, observers, self.max_steps.min(unwatched))?;
            }
            let before = self.world.cell_at(self.world.agent_site());
            let is_edit = !matches!(self.advance(observers)?, Action::Move(_));
            if let Some(fast) = fast.as_mut().filter(|_| is_edit) {
                fast.edited(&self.world, before);
            }
            may_skip = is_edit || is_watched;
        }
    }

    /// Takes one step, unless the run is over. A step that ends the run sets `self.end`.
    fn advance(&mut self, observers: &mut Observers) -> Result<Action, End> {
        if let Some(end) = self.end.or((self.steps == self.max_steps).then_some(End::StepLimit)) {
            return Err(end);
        }
        let (node, view) = (self.world.agent(), self.world.view());
        let taken = self.control.step(self.machine, &mut self.world, &mut self.passed);
        self.state = self.passed.last().map_or(self.state, |pass| pass.state());
        let action = taken.inspect_err(|&end| self.end = Some(end))?;
        self.steps += 1;

        let (number, state, calls) = (self.steps, self.state, self.control.calls());
        let step = Step { number, node, view: &view, passed: &self.passed, state, calls, action };
        let mut stop = observers.step(&step, &self.world);
        let repeated = if let Action::Move(_) = action {
            if self.world.is_agent_alone() {
                observers.alone(number, &self.world);
            }
            self.loops.moved(number, &self.control, &self.world)
        } else {
            stop |= observers.event(&Event { number, node, state, action }, &self.world);
            self.loops.edited(number, || self.control, view[0], &self.world)
        };
        stop |= observers.work(self.passed.len(), number, &self.world);
        self.end = match (action, repeated) {
            (Action::Halt, _) => Some(End::Halted),
            _ if stop => Some(End::Stopped),
            (_, since) => since.map(|since| End::Loop { since }),
        };
        Ok(action)
    }
}
