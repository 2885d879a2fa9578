//! Watching a run without taking part in it.

use std::ops::{ControlFlow, Range};

use super::Pass;
use crate::lattice::{Action, Node, View};
use crate::machine::StateId;
use crate::world::World;

/// The window of an observer that wants to see the whole run step by step.
pub const EVERY_STEP: Range<u64> = 1..u64::MAX;

/// About how many states are passed between two calls of [`Observer::pulse`].
const PULSE: usize = 1 << 18;

/// A step that was taken, in full. Steps are numbered from 1.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub number: u64,
    /// Where the agent stood before the step, and what it saw there.
    pub node: Node,
    pub view: &'a View,
    /// The way to the action. It is empty for a `halt` that the previous step's rule named.
    pub passed: &'a [Pass],
    /// The state whose rule gave the action.
    pub state: StateId,
    /// The call states that are open around `state`, outermost first.
    pub calls: &'a [StateId],
    pub action: Action,
}

/// A step other than a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub number: u64,
    pub node: Node,
    /// The state whose rule gave the action.
    pub state: StateId,
    pub action: Action,
}

/// Is told of a run as it goes, with the world as it is *after* each step. Breaking ends the run
/// as [`End::Stopped`](super::End::Stopped).
pub trait Observer {
    /// The numbers of the steps that [`Observer::step`] is to see. It is asked before the run, and
    /// again after each step and each event. These steps are taken by the plain engine.
    fn window(&self) -> Range<u64> {
        0..0
    }

    /// Each step within the window.
    fn step(&mut self, _step: &Step, _world: &World) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Whether [`Observer::event`] must see every edit. It is asked whenever the window is.
    ///
    /// While no observer needs to, the fast engine may skip edits that repeat earlier ones of this
    /// run, with the same action at the same node. Then [`World::tiles`] is in its order only once
    /// the run has ended.
    fn needs_every_edit(&self) -> bool {
        true
    }

    /// Each step of the whole run that is not a move, on either engine, after [`Observer::step`].
    fn event(&mut self, _event: &Event, _world: &World) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Each move of the whole run after which the agent sees nothing but empty nodes, on either
    /// engine, after [`Observer::step`].
    fn alone(&mut self, _number: u64, _world: &World) {}

    /// Many times a second, at steps that depend on the engine.
    fn pulse(&mut self, _steps: u64, _world: &World) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// All observers of a run. When one breaks, the others are still told.
pub(super) struct Observers<'a, 'o> {
    observers: &'a mut [&'o mut dyn Observer],
    /// What each observer last asked to see.
    windows: Vec<Range<u64>>,
    next_watched: u64,
    need_every_edit: bool,
    /// States passed since the last pulse.
    work: usize,
}

impl<'a, 'o> Observers<'a, 'o> {
    /// For a run that has taken so many steps.
    pub fn new(observers: &'a mut [&'o mut dyn Observer], steps: u64) -> Self {
        let windows = vec![0..0; observers.len()];
        let mut all = Self { observers, windows, next_watched: 0, need_every_edit: true, work: 0 };
        all.ask(steps);
        all
    }

    /// Asks the observers what they want to see after so many steps.
    fn ask(&mut self, steps: u64) {
        self.next_watched = u64::MAX;
        for (observer, window) in self.observers.iter().zip(&mut self.windows) {
            *window = observer.window();
            let first = window.start.max(steps.saturating_add(1));
            if first < window.end {
                self.next_watched = self.next_watched.min(first);
            }
        }
        self.need_every_edit = self.observers.iter().any(|observer| observer.needs_every_edit());
    }

    /// The number of the next step that lies in some window.
    #[inline]
    pub fn next_watched(&self) -> u64 {
        self.next_watched
    }

    pub fn need_every_edit(&self) -> bool {
        self.need_every_edit
    }

    /// Returns whether the run is to stop, as do `event` and `work`.
    pub fn step(&mut self, step: &Step, world: &World) -> bool {
        let mut stop = false;
        for (observer, window) in self.observers.iter_mut().zip(&self.windows) {
            stop |= window.contains(&step.number) && observer.step(step, world).is_break();
        }
        self.ask(step.number);
        stop
    }

    pub fn event(&mut self, event: &Event, world: &World) -> bool {
        let mut stop = false;
        for observer in self.observers.iter_mut() {
            stop |= observer.event(event, world).is_break();
        }
        self.ask(event.number);
        stop
    }

    pub fn alone(&mut self, number: u64, world: &World) {
        self.observers.iter_mut().for_each(|observer| observer.alone(number, world));
    }

    /// Counts work that the engine has done, and sends a pulse when it is due.
    #[inline]
    pub fn work(&mut self, amount: usize, steps: u64, world: &World) -> bool {
        self.work += amount;
        self.work >= PULSE && self.pulse(steps, world)
    }

    #[cold]
    fn pulse(&mut self, steps: u64, world: &World) -> bool {
        self.work = 0;
        self.observers.iter_mut().fold(false, |stop, observer| stop | observer.pulse(steps, world).is_break())
    }
}
