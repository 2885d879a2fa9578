//! What a run did, and whether that was its task.

use itertools::Itertools;

use super::{Conclusion, Outcome, Trial};
use crate::interpret::{End, Ending};
use crate::lattice::{Direction, Node, TileType};
use crate::machine::{Machine, Task};
use crate::object::{Layer, diameter};
use crate::world::World;

/// What a run did.
///
/// A run that starts from a heap has no layer, so `layer`, `tiled`, `stray` and `lower_bound` are 0.
#[derive(Clone, Debug)]
pub struct Report {
    /// How it ended.
    pub conclusion: Conclusion,
    /// The same in the words of coating, where [`Outcome::Coated`] stands for success at any task.
    pub outcome: Outcome,
    /// The number of nodes in the layer, with the depot.
    pub layer: usize,
    /// How many of them hold a tile, with the depot.
    pub tiled: usize,
    /// The number of tiles outside the layer.
    pub stray: usize,
    /// The heap at the start, unless the task is to coat.
    pub heap_at_start: Option<HeapSize>,
    /// The heap at the end, unless the task is to coat.
    pub heap_at_end: Option<HeapSize>,
    /// Whether the agent carried a tile at the end.
    pub carrying: bool,
    /// The number of actions that were carried out.
    pub steps: u64,
    /// The number of types that some tile had at some time.
    pub tile_types: usize,
    /// The fewest steps for an agent that knows the layer and stays in it.
    pub lower_bound: u64,
    /// The tiles other than the depot, in the order in which they were placed. Those of a heap that
    /// were never moved come first, in lexicographic order.
    pub tiles: Vec<(Node, TileType)>,
    /// The time for the run alone.
    pub seconds: f64,
    pub(crate) ending: Ending,
}

/// How large a heap is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeapSize {
    /// The number of tiles, without one that the agent carries.
    pub tiles: usize,
    /// The most moves that a shortest path over the tiles takes from one of them to another. There
    /// is none if the tiles are not connected.
    pub diameter: Option<u32>,
}

impl HeapSize {
    fn of(tiles: &[Node]) -> Self {
        Self { tiles: tiles.len(), diameter: diameter(tiles) }
    }
}

impl Report {
    /// Judges the world that a run of this trial has left.
    pub(crate) fn new(trial: &Trial, world: &World, ending: Ending, seconds: f64) -> Self {
        let (tiles, carrying, layer) = (world.tiles(), world.carrying(), trial.layer());
        let nodes = tiles.iter().map(|&(node, _)| node).collect_vec();
        let stray = layer.map_or(0, |layer| nodes.iter().filter(|&&node| !layer.contains(node)).count());
        let tiled = layer.map_or(0, |_| 1 + nodes.len() - stray);
        let conclusion = match (ending.end, trial.machine.task) {
            (End::Halted, Task::Coat) if tiled == trial.size() && stray == 0 => Conclusion::Coated,
            (End::Halted, Task::Line) if !carrying && is_line(&nodes) => Conclusion::Aligned,
            (End::Halted, Task::Halt) => Conclusion::Halted,
            (End::Halted | End::Stopped, _) => Conclusion::Incomplete,
            (End::Refused(_, objection), _) if !objection.is_limit() => Conclusion::Illegal,
            (End::Stuck(_), _) => Conclusion::Stuck,
            (End::Loop { .. }, _) => Conclusion::Loop,
            (End::Refused(..) | End::StepLimit | End::PassLimit, _) => Conclusion::Limit,
        };
        Self {
            conclusion,
            outcome: conclusion.into(),
            layer: layer.map_or(0, Layer::len),
            tiled,
            stray,
            heap_at_start: layer.is_none().then(|| HeapSize::of(trial.object.nodes())),
            heap_at_end: layer.is_none().then(|| HeapSize::of(&nodes)),
            carrying,
            steps: ending.steps,
            tile_types: world.types_used(),
            lower_bound: layer.map_or(0, Layer::lower_bound),
            tiles,
            seconds,
            ending,
        }
    }

    /// The nodes in the order in which they got the tile that they keep, without the depot.
    pub fn order(&self) -> impl Iterator<Item = Node> {
        self.tiles.iter().map(|&(node, _)| node)
    }

    /// The reason for the conclusion, as a clause without a capital or a full stop.
    pub(crate) fn reason(&self, machine: &Machine) -> String {
        let (name, happened) = (&machine.name, self.ending.describe(machine));
        match (self.conclusion, self.ending.end, machine.task) {
            (Conclusion::Coated, ..) => {
                format!("`{name}` covered the object with one layer of tiles, and halted")
            }
            (Conclusion::Aligned, ..) => format!("`{name}` put all tiles on one straight line, and halted"),
            (_, End::Halted, Task::Coat) if self.tiled < self.layer => {
                format!("{happened} before the object was covered")
            }
            (_, End::Halted, Task::Coat) => {
                format!("{happened} and left tiles outside the layer around the object")
            }
            (_, End::Halted, Task::Line) if self.carrying => format!("{happened} with a tile in its hands"),
            (_, End::Halted, Task::Line) => format!("{happened} before the tiles formed a line"),
            _ => happened,
        }
    }
}

/// Whether the tiles lie on one straight line without a gap.
fn is_line(tiles: &[Node]) -> bool {
    // Along a straight line, the lexicographic order leads from one end to the other.
    let offsets = tiles.iter().sorted().tuple_windows().map(|(&one, &next)| next - one).collect_vec();
    offsets.iter().all(|&offset| offset == offsets[0] && Direction::along(offset).is_some())
}
