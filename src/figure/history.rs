//! When the tiles of a run were laid, and the world at chosen steps.
//!
//! Whether a tile stays is known only at the end of a run, and so is the step that `--svg-tiles`
//! means. The earlier moments therefore come from making the same run once more.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::interpret::{Event, Observer, Step};
use crate::lattice::{Action, Node, TileType};
use crate::trial::{Report, Trial};
use crate::world::World;

/// Follows a run. A tile is *laid for good* if the agent placed it and never took it back.
pub struct History {
    /// For each tile that the agent has placed and not taken back, the step that placed it.
    laid: FxHashMap<Node, u64>,
    /// The [`level`] of a heap whose tiles have all been on that one level so far.
    plane: Option<i32>,
}

/// The world after a step.
#[derive(Clone)]
pub struct Snapshot {
    pub step: u64,
    pub agent: Node,
    /// Without the depot.
    pub tiles: Vec<(Node, TileType)>,
}

impl History {
    pub fn new(trial: &Trial) -> Self {
        let heap = trial.object.nodes().iter().filter(|_| trial.layer().is_none());
        Self { laid: FxHashMap::default(), plane: heap.copied().map(level).all_equal_value().ok() }
    }

    /// The steps that laid a tile for good, in ascending order.
    pub fn laying_steps(&self) -> Vec<u64> {
        self.laid.values().copied().sorted().collect()
    }

    /// How many tiles are laid for good after this step.
    pub fn tiles_after(&self, step: u64) -> usize {
        self.laid.values().filter(|&&laid| laid <= step).count()
    }

    /// The nodes of the tiles that are laid for good after this step, the oldest first.
    pub(super) fn order_after(&self, step: u64) -> impl Iterator<Item = Node> {
        let laid = self.laid.iter().filter(|&(_, &laid)| laid <= step);
        laid.sorted_by_key(|&(_, laid)| laid).map(|(&node, _)| node)
    }

    /// Whether this is a heap whose tiles never leave one level, and these nodes of the agent lie on it too.
    pub fn is_planar(&self, mut agent_nodes: impl Iterator<Item = Node>) -> bool {
        self.plane.is_some_and(|plane| agent_nodes.all(|node| level(node) == plane))
    }
}

impl Observer for History {
    fn event(&mut self, &Event { number, node, action, .. }: &Event, _: &World) -> ControlFlow<()> {
        self.plane.take_if(|plane| *plane != level(node));
        match action {
            Action::Place(_) => self.laid.insert(node, number),
            Action::Take => self.laid.remove(&node),
            _ => None,
        };
        ControlFlow::Continue(())
    }
}

/// A node's height above the plane x + y + z = 0. Moves to N, NW, SW, S, SE and NE do not change it.
pub fn level(node: Node) -> i32 {
    node.x + node.y + node.z
}

impl Snapshot {
    /// The world after each of these steps, of which none may lie beyond the end of the reported run.
    pub fn after_each(steps: &[u64], trial: &Trial, report: &Report) -> Vec<Self> {
        let wanted = steps.iter().copied().filter(|step| (1..report.steps).contains(step));
        let mut taker = Taker { wanted: wanted.sorted().rev().dedup().collect(), taken: Vec::new() };
        if !taker.wanted.is_empty() {
            trial.start().finish(trial.engine, &mut [&mut taker]);
        }
        let end = Self { step: report.steps, agent: report.ending.node, tiles: report.tiles.clone() };
        taker.taken.extend([Self::of(0, &trial.world()), end]);
        let taken = |&step| taker.taken.iter().find(|world| world.step == step).cloned();
        steps.iter().map(|step| taken(step).expect("a run is the same every time")).collect()
    }

    fn of(step: u64, world: &World) -> Self {
        Self { step, agent: world.agent(), tiles: world.tiles() }
    }
}

/// Takes snapshots, and stops the run after the last.
struct Taker {
    /// The steps that still need a snapshot, in descending order.
    wanted: Vec<u64>,
    taken: Vec<Snapshot>,
}

impl Observer for Taker {
    fn window(&self) -> Range<u64> {
        self.wanted.last().map_or(0..0, |&step| step..step + 1)
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        self.taken.push(Snapshot::of(step.number, world));
        self.wanted.pop();
        if self.wanted.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
