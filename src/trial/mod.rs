//! One run of a machine at its task: the world in which it starts, and a report on the world that it left.

mod flaws;
mod outcome;
mod report;

use std::time::Instant;

use itertools::Itertools;

use crate::files::{Error, Result};
pub use crate::interpret::Cache;
use crate::interpret::{self, Engine, Observer, Run};
use crate::lattice::Node;
use crate::machine::{Machine, Task};
use crate::object::{Layer, Object};
use crate::world::World;
pub use flaws::Flaws;
pub use outcome::{Conclusion, Outcome};
pub use report::{HeapSize, Report};

/// The most tiles in a heap. The world stores each of them, unlike the nodes of an object.
const MAX_HEAP_TILES: usize = 1_000_000;

/// A run that is yet to be made.
#[derive(Clone)]
pub struct Trial<'a> {
    pub machine: &'a Machine,
    /// The object to coat or, for any other task, the nodes of the tiles at the start.
    pub object: &'a Object,
    pub engine: Engine,
    pub max_steps: u64,
    start_node: Node,
    layer: Option<Layer>,
}

impl<'a> Trial<'a> {
    /// A trial with the default engine and step limit, whatever the task of the machine.
    ///
    /// The agent starts on `start`, which is the depot of a coating or a tile of a heap. The default
    /// is the lexicographically greatest tile, or for a depot the greatest object node plus (1, 1, 0).
    ///
    /// # Errors
    ///
    /// If the agent cannot start there, or the heap is too large.
    pub fn new(machine: &'a Machine, object: &'a Object, start: Option<Node>) -> Result<Self> {
        let layer = (machine.task == Task::Coat).then(|| object.layer(start)).transpose()?;
        let start_node =
            layer.as_ref().map_or_else(|| first_tile(object, start), |layer| Ok(layer.depot()))?;
        let mut trial = Self { machine, object, engine: Engine::default(), max_steps: 0, start_node, layer };
        trial.max_steps = interpret::default_step_limit(trial.size());
        Ok(trial)
    }

    /// The depot, or the tile of the heap on which the agent starts.
    pub fn start_node(&self) -> Node {
        self.start_node
    }

    /// The nodes to be coated. A run that starts from a heap has none.
    pub(crate) fn layer(&self) -> Option<&Layer> {
        self.layer.as_ref()
    }

    /// A run that starts from a heap has none.
    pub(crate) fn object_to_coat(&self) -> Option<&'a Object> {
        self.layer().map(|_| self.object)
    }

    /// The number of nodes in the layer, or of tiles in the heap.
    pub fn size(&self) -> usize {
        self.layer().map_or(self.object.node_count(), Layer::len)
    }

    /// Why the machine does not promise to coat the object, if it does not. Every heap is allowed.
    pub(crate) fn misfit(&self) -> Option<String> {
        self.object.misfit(self.layer()?, &self.machine.requires)
    }

    /// The world before the first step.
    pub(crate) fn world(&self) -> World<'a> {
        let (machine, object, start_node) = (self.machine, self.object, self.start_node());
        match self.layer {
            Some(_) => {
                World::new(|node| object.contains(node), object.corners(), start_node, machine.tile_types)
            }
            None => World::of_heap(object.nodes(), start_node, machine.tile_types),
        }
    }

    /// A run that has taken no step yet. [`Report::new`] judges it once it has ended.
    pub(crate) fn start(&self) -> Run<'a> {
        Run::new(self.machine, self.world(), self.max_steps)
    }

    /// Runs to the end, whether or not the machine promises to coat the object.
    pub(crate) fn run(&self, observers: &mut [&mut dyn Observer]) -> Report {
        self.run_with(&mut Cache::new(self.machine), observers)
    }

    /// Like [`Trial::run`], and quicker where the cache has served other runs of the machine.
    pub(crate) fn run_with(&self, cache: &mut Cache, observers: &mut [&mut dyn Observer]) -> Report {
        let mut run = self.start();
        let started = Instant::now();
        let ending = run.finish_with(cache, self.engine, observers);
        Report::new(self, run.world(), ending, started.elapsed().as_secs_f64())
    }
}

fn first_tile(heap: &Object, chosen: Option<Node>) -> Result<Node> {
    if heap.node_count() > MAX_HEAP_TILES {
        return Err(Error::new(format!(
            "the heap has {} tiles, and a run may start from at most {MAX_HEAP_TILES}; choose a smaller one",
            heap.node_count()
        )));
    }
    let greatest = *heap.nodes().last().expect("an object has a node");
    match chosen {
        Some(node) if !heap.contains(node) => Err(Error::new(format!(
            "the agent must start on a tile of the heap, and {node} is none; choose one, such as --start={}",
            greatest.coordinates().iter().format(",")
        ))),
        _ => Ok(chosen.unwrap_or(greatest)),
    }
}
