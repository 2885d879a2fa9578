//! One run of a machine on an object, judged afterwards from the world that it left.

use std::fmt;
use std::time::Instant;

pub use crate::interpret::Cache;
use crate::interpret::{self, End, Ending, Engine, Observer, Run};
use crate::lattice::{Node, TileType};
use crate::machine::Machine;
use crate::object::{Layer, Object};
use crate::world::World;

/// A run that is yet to be made. The layer names the depot.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub machine: &'a Machine,
    pub object: &'a Object,
    pub layer: &'a Layer,
    pub engine: Engine,
    pub max_steps: u64,
}

/// How a run ended, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Outcome {
    /// The agent halted with a tile on every node of the layer, and on no other.
    Coated,
    /// The agent halted in any other world, or was stopped.
    Incomplete,
    /// The machine chose an action that the model forbids.
    Illegal,
    /// The agent met a view that the machine excludes.
    Stuck,
    /// The run came back to a configuration that it had been in.
    Loop,
    /// The run reached the step limit, or the agent flew off.
    Limit,
}

/// What a run did.
#[derive(Clone, Debug)]
pub struct Report {
    /// How it ended.
    pub outcome: Outcome,
    /// The number of nodes in the layer, with the depot.
    pub layer: usize,
    /// How many of them hold a tile, with the depot.
    pub tiled: usize,
    /// The number of tiles outside the layer.
    pub stray: usize,
    /// The number of actions that were carried out.
    pub steps: u64,
    /// The number of types that some tile had at some time.
    pub tile_types: usize,
    /// The fewest steps for an agent that knows the layer and stays in it.
    pub lower_bound: u64,
    /// The tiles other than the depot, in the order in which they were placed.
    pub tiles: Vec<(Node, TileType)>,
    /// The time for the run alone.
    pub seconds: f64,
    pub(crate) ending: Ending,
}

impl<'a> Trial<'a> {
    /// With the default engine and step limit.
    pub fn new(machine: &'a Machine, object: &'a Object, layer: &'a Layer) -> Self {
        let max_steps = interpret::default_step_limit(layer.len());
        Self { machine, object, layer, engine: Engine::default(), max_steps }
    }

    /// Runs whether or not the machine promises to coat the object.
    pub fn run(&self, observers: &mut [&mut dyn Observer]) -> Report {
        self.run_with(&mut Cache::new(self.machine), observers)
    }

    /// Like [`Trial::run`], and quicker where the cache has served other runs of the machine.
    pub fn run_with(&self, cache: &mut Cache, observers: &mut [&mut dyn Observer]) -> Report {
        let mut run = start(self.machine, self.object, self.layer.depot(), self.max_steps);
        let started = Instant::now();
        let ending = run.finish_with(cache, self.engine, observers);
        Report::new(run.world(), ending, self.layer, started.elapsed().as_secs_f64())
    }
}

/// A run that has taken no step yet. The depot must be that of some layer of the object.
pub fn start<'a>(machine: &'a Machine, object: &'a Object, depot: Node, max_steps: u64) -> Run<'a> {
    let extent = object.nodes().iter().copied();
    Run::new(machine, World::new(|node| object.contains(node), extent, depot, machine.tile_types), max_steps)
}

impl Report {
    /// Judges the world that a run has left.
    pub(crate) fn new(world: &World, ending: Ending, layer: &Layer, seconds: f64) -> Self {
        let tiles = world.tiles();
        let stray = tiles.iter().filter(|&&(node, _)| !layer.contains(node)).count();
        let tiled = 1 + tiles.len() - stray;
        let outcome = match ending.end {
            End::Halted if tiled == layer.len() && stray == 0 => Outcome::Coated,
            End::Halted | End::Stopped => Outcome::Incomplete,
            End::Refused(_, objection) if !objection.is_limit() => Outcome::Illegal,
            End::Stuck(_) => Outcome::Stuck,
            End::Loop { .. } => Outcome::Loop,
            End::Refused(..) | End::StepLimit | End::PassLimit => Outcome::Limit,
        };
        Self {
            outcome,
            layer: layer.len(),
            tiled,
            stray,
            steps: ending.steps,
            tile_types: world.types_used(),
            lower_bound: layer.lower_bound(),
            tiles,
            seconds,
            ending,
        }
    }

    /// The nodes in the order in which they got the tile that they keep, without the depot.
    pub fn order(&self) -> impl Iterator<Item = Node> {
        self.tiles.iter().map(|&(node, _)| node)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["coated", "incomplete", "illegal", "stuck", "loop", "limit"][*self as usize])
    }
}
