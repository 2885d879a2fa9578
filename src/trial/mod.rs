//! One run of a machine at its task: the world in which it starts, and a report on the world that it left.

mod judge;
mod outcome;
mod record;
mod report;
mod scene;

use std::time::Instant;

pub use crate::interpret::Cache;
use crate::interpret::{Engine, Execution, Observer};
use crate::lattice::{Node, TileType};
use crate::machine::{Machine, Task};
use crate::object::{Layer, Object};
pub use judge::{Judge, JudgeCommand};
pub use outcome::{Conclusion, Outcome, Refusal};
pub use record::Record;
pub use report::{HeapSize, Report};
pub use scene::Flaws;

/// A run that is yet to be made.
#[derive(Clone)]
pub struct Trial<'a> {
    pub machine: &'a Machine,
    /// The object or, for a task that starts from a heap, the nodes of the tiles at the start.
    pub object: &'a Object,
    start: Node,
    /// The empty nodes that touch the object. A heap has none.
    layer: Option<Layer>,
    /// The types of a heap's tiles, in the order of its nodes. Empty unless its list gives any.
    types: Vec<TileType>,
    pub engine: Engine,
    pub max_steps: u64,
}

impl<'a> Trial<'a> {
    /// The depot, or the tile of the heap on which the agent starts.
    pub fn start_node(&self) -> Node {
        self.start
    }

    /// The empty nodes that touch the object, which the task `coat` must tile. A heap has none.
    pub(crate) fn layer(&self) -> Option<&Layer> {
        self.layer.as_ref()
    }

    /// A run that starts from a heap has none.
    pub(crate) fn object_to_coat(&self) -> Option<&'a Object> {
        self.layer().map(|_| self.object)
    }

    /// The name by which `--check` recognises the paper's machines. With another task than `coat`, a copy
    /// of one no longer claims to follow the paper, so the name is empty.
    pub fn algorithm_name(&self) -> &'a str {
        if self.machine.task == Task::Coat { &self.machine.name } else { "" }
    }

    /// The nodes of the layer or the tiles of the heap, on any of which the agent could start instead.
    pub fn nodes(&self) -> &[Node] {
        self.layer().map_or_else(|| self.object.nodes(), Layer::nodes)
    }

    /// A run that has taken no step yet. [`Report::new`] judges it once it has ended.
    pub(crate) fn start(&self) -> Execution<'a> {
        Execution::new(self.machine, self.world(), self.max_steps)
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
