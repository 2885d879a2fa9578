//! One run of a machine at its task: the world in which it starts, and a report on the world that it left.

mod judge;
mod outcome;
mod record;
mod report;
mod scene;

use std::time::Instant;

use itertools::Itertools;

use crate::files::Result;
pub use crate::interpret::Cache;
use crate::interpret::{self, Engine, Execution, Observer};
use crate::lattice::Node;
use crate::machine::Machine;
use crate::object::{Layer, Object};
use crate::world::World;
pub use judge::{Judge, JudgeCommand};
pub use outcome::{Conclusion, Outcome, Refusal};
pub use record::Record;
pub use report::{HeapSize, Report};
pub use scene::{Flaws, Scene};

/// A run that is yet to be made.
#[derive(Clone)]
pub struct Trial<'a> {
    pub machine: &'a Machine,
    /// The object to coat or, for any other task, the nodes of the tiles at the start.
    pub object: &'a Object,
    pub scene: Scene<'a>,
    pub engine: Engine,
    pub max_steps: u64,
}

impl<'a> Trial<'a> {
    /// A trial with the default engine and step limit. See [`Scene::new`] for `start`.
    pub fn new(machine: &'a Machine, object: &'a Object, start: Option<Node>) -> Result<Self> {
        let scene = Scene::new(machine, object, start)?;
        let max_steps = interpret::default_step_limit(scene.nodes().len());
        Ok(Self { machine, object, scene, engine: Engine::default(), max_steps })
    }

    /// The depot, or the tile of the heap on which the agent starts.
    pub fn start_node(&self) -> Node {
        self.scene.start()
    }

    /// The nodes to be coated. A run that starts from a heap has none.
    pub(crate) fn layer(&self) -> Option<&Layer> {
        self.scene.layer()
    }

    /// A run that starts from a heap has none.
    pub(crate) fn object_to_coat(&self) -> Option<&'a Object> {
        self.layer().map(|_| self.object)
    }

    /// The number of nodes in the layer, or of tiles in the heap.
    pub fn size(&self) -> usize {
        self.scene.nodes().len()
    }

    /// Why the machine does not promise to coat the object, if it does not. Every heap is allowed.
    pub(crate) fn misfit(&self) -> Option<String> {
        self.scene.misfit(&self.machine.requires)
    }

    /// `report` is that of a run of this trial. A run that did its task has none.
    pub(crate) fn flaws(&self, report: &Report) -> Flaws {
        self.scene.flaws(&report.order().collect_vec())
    }

    /// The world before the first step.
    pub(crate) fn world(&self) -> World<'a> {
        self.scene.world(self.machine)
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
