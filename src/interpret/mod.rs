//! Runs a table in a world. Nothing here knows what the table is for.

mod ending;
mod fast;
mod loops;
mod observer;
mod plain;
#[cfg(test)]
mod tests;

use std::convert::Infallible;

pub use ending::{End, Ending};
pub use observer::{EVERY_STEP, Event, Observer, Step};
pub use plain::{Control, MAX_PASSES, Pass, action_of};

use crate::lattice::Action;
use crate::machine::{Machine, StateId, Target};
use crate::world::World;
use fast::Fast;
use loops::Loops;
use observer::Audience;

/// How steps are computed. All engines give the same run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// Look, find the rule and act, one step at a time
    Plain,
    /// Remember stretches of the run, and jump over those that come again
    #[default]
    Fast,
    /// The fast engine without its long stretches, for benchmarks
    #[value(hide = true)]
    Stepwise,
}

/// A step limit that leaves room for an algorithm of 10,000 n² steps on a layer of n nodes.
pub fn default_step_limit(layer: usize) -> u64 {
    (layer as u64).saturating_mul(layer as u64 + 1_000).saturating_mul(10_000)
}

/// Runs a machine from its start state for at most `max_steps` steps.
pub fn run(
    machine: &Machine,
    world: &mut World,
    engine: Engine,
    max_steps: u64,
    observers: &mut [&mut dyn Observer],
) -> Ending {
    let mut run = Run {
        machine,
        world,
        control: Control::new(Target::State(machine.start), &[]),
        steps: 0,
        state: machine.start,
        loops: Loops::default(),
        audience: Audience::new(observers),
        passed: Vec::new(),
    };
    let fast = (engine != Engine::Plain).then(|| Fast::new(machine, engine == Engine::Fast));
    let Err(end) = run.go(fast, max_steps);
    Ending { end, steps: run.steps, state: run.state, node: run.world.agent(), view: run.world.view() }
}

/// A run under way: the plain interpreter, with those who count and watch its steps.
struct Run<'a, 'w, 'o> {
    machine: &'a Machine,
    world: &'a mut World<'w>,
    control: Control,
    steps: u64,
    /// The last state that was passed.
    state: StateId,
    loops: Loops,
    audience: Audience<'a, 'o>,
    passed: Vec<Pass>,
}

impl Run<'_, '_, '_> {
    fn go(&mut self, mut fast: Option<Fast>, max_steps: u64) -> Result<Infallible, End> {
        let mut after_edit = true;
        loop {
            if let Some(fast) = fast.as_mut().filter(|_| after_edit) {
                let unwatched = self.audience.next_watched(self.steps) - 1;
                fast.skip_moves(self, max_steps.min(unwatched))?;
            }
            if self.steps == max_steps {
                return Err(End::StepLimit);
            }
            let before = self.world.cell_at(self.world.agent_site());
            after_edit = !matches!(self.step()?, Action::Move(_));
            if let Some(fast) = fast.as_mut().filter(|_| after_edit) {
                fast.edited(self.world, before);
            }
        }
    }

    fn step(&mut self) -> Result<Action, End> {
        let (node, site) = (self.world.agent(), self.world.agent_site());
        let before = self.world.cell_at(site);
        let view = (self.audience.next_watched(self.steps) == self.steps + 1).then(|| self.world.view());
        let taken = self.control.step(self.machine, self.world, &mut self.passed);
        self.state = self.passed.last().map_or(self.state, |pass| pass.state());
        let action = taken?;
        self.steps += 1;

        let (number, state, calls) = (self.steps, self.state, self.control.calls());
        let mut stop = view.as_ref().is_some_and(|view| {
            self.audience
                .step(&Step { number, node, view, passed: &self.passed, state, calls, action }, self.world)
        });
        let repeated = if let Action::Move(_) = action {
            self.loops.moved(number, &self.control, self.world)
        } else {
            stop |= self.audience.event(&Event { number, node, state, action }, self.world);
            self.loops.edited(number, || self.control, before, self.world)
        };
        stop |= self.audience.work(self.passed.len(), number);
        match (action, repeated) {
            (Action::Halt, _) => Err(End::Halted),
            _ if stop => Err(End::Stopped),
            (_, Some(since)) => Err(End::Loop { since }),
            _ => Ok(action),
        }
    }
}
