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

/// What an observer last asked to see.
struct Subscription {
    window: Range<u64>,
    every_edit: bool,
}

impl Subscription {
    fn of(observer: &dyn Observer) -> Self {
        Self { window: observer.window(), every_edit: observer.needs_every_edit() }
    }
}

/// All observers of a run. When one breaks, the others are still told.
pub(super) struct Observers<'a, 'o> {
    observers: &'a mut [&'o mut dyn Observer],
    subscriptions: Vec<Subscription>,
    /// States passed since the last pulse.
    work: usize,
}

impl<'a, 'o> Observers<'a, 'o> {
    pub fn new(observers: &'a mut [&'o mut dyn Observer]) -> Self {
        Self {
            subscriptions: observers.iter().map(|observer| Subscription::of(*observer)).collect(),
            observers,
            work: 0,
        }
    }

    /// The number of the first step after `steps` that lies in some window.
    #[inline]
    pub fn next_watched(&self, steps: u64) -> u64 {
        let rests = self
            .subscriptions
            .iter()
            .map(|Subscription { window, .. }| window.start.max(steps + 1)..window.end);
        rests.filter(|rest| !rest.is_empty()).map(|rest| rest.start).min().unwrap_or(u64::MAX)
    }

    pub fn need_every_edit(&self) -> bool {
        self.subscriptions.iter().any(|subscription| subscription.every_edit)
    }

    /// Returns whether the run is to stop, as do `event` and `work`.
    pub fn step(&mut self, step: &Step, world: &World) -> bool {
        let mut stop = false;
        for (observer, subscription) in self.observers.iter_mut().zip(&mut self.subscriptions) {
            if subscription.window.contains(&step.number) {
                stop |= observer.step(step, world).is_break();
                *subscription = Subscription::of(*observer);
            }
        }
        stop
    }

    pub fn event(&mut self, event: &Event, world: &World) -> bool {
        let mut stop = false;
        for (observer, subscription) in self.observers.iter_mut().zip(&mut self.subscriptions) {
            stop |= observer.event(event, world).is_break();
            *subscription = Subscription::of(*observer);
        }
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
