//! What a run did, and whether that was its task.

use itertools::Itertools;

use super::scene::Shortfall;
use super::{Conclusion, Outcome, Refusal, Trial};
use crate::interpret::{End, Ending};
use crate::lattice::{Node, TileType};
use crate::machine::{Machine, SourceLine, Task};
use crate::object::{Layer, diameter};
use crate::world::World;

/// What a run did.
///
/// A run that starts from a heap has no layer, so `layer`, `tiled`, `stray`, `units` and `lower_bound` are 0.
#[derive(Clone, Debug)]
pub struct Report {
    /// How it ended.
    pub conclusion: Conclusion,
    /// The same in the words of coating, where [`Outcome::Coated`] stands for success at any task.
    pub outcome: Outcome,
    /// The word with which the machine halted, as in `halt accept`.
    pub answer: Option<String>,
    /// The number of nodes in the layer, with the depot.
    pub layer: usize,
    /// How many of them hold a tile, with the depot.
    pub tiled: usize,
    /// The number of tiles outside the layer.
    pub stray: usize,
    /// The units of material that the depot must hold: those taken from it, and the one that stays there.
    pub units: usize,
    /// The heap at the start, if the run starts from one.
    pub heap_at_start: Option<HeapSize>,
    /// The heap at the end, if the run starts from one.
    pub heap_at_end: Option<HeapSize>,
    /// Whether the agent carried a tile at the end.
    pub carrying: bool,
    /// The number of actions that were carried out.
    pub steps: u64,
    /// The number of types that some tile had at some time.
    pub tile_types: usize,
    /// The fewest steps for an agent that knows the layer and stays in it. It is 0 unless the task is to coat.
    pub lower_bound: u64,
    /// The tiles other than the depot, in the order in which they were placed. Those of a heap that
    /// were never moved come first, in lexicographic order.
    pub tiles: Vec<(Node, TileType)>,
    /// The time for the run alone.
    pub seconds: f64,
    pub(crate) ending: Ending,
    /// The line of the action that the world refused, once the source map has been asked for it.
    pub(crate) refused_line: Option<SourceLine>,
    shortfall: Option<Shortfall>,
    refusal: Option<Refusal>,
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
        // Nothing goes back into the depot, so each unit that was taken from it is a tile or in hand.
        let taken = nodes.len() + usize::from(carrying) - usize::from(trial.machine.starts_carrying);
        // A helper tile may end among the others or back in the agent's hands.
        let keeps_a_tile = carrying && !trial.machine.starts_carrying;
        let to_coat = layer.filter(|_| trial.machine.task == Task::Coat);
        let saves_a_take = trial.machine.starts_carrying && to_coat.is_some_and(|layer| layer.len() > 1);
        let halted = (ending.end == End::Halted).then(|| trial.success(&nodes, keeps_a_tile));
        let conclusion = match ending.end {
            End::Halted | End::Stopped => halted.and_then(Result::ok).unwrap_or(Conclusion::Incomplete),
            End::Refused(_, objection) if !objection.is_limit() => Conclusion::Illegal,
            End::Stuck(_) => Conclusion::Stuck,
            End::Loop { .. } => Conclusion::Loop,
            End::Refused(..) | End::StepLimit | End::PassLimit => Conclusion::Limit,
        };
        let is_heap = trial.machine.task.starts_from_heap();
        Self {
            conclusion,
            outcome: conclusion.into(),
            answer: ending.answer.map(|answer| trial.machine[answer].clone()),
            layer: layer.map_or(0, Layer::len),
            tiled,
            stray,
            units: layer.map_or(0, |_| 1 + taken),
            heap_at_start: is_heap.then(|| HeapSize::of(trial.object.nodes())),
            heap_at_end: is_heap.then(|| HeapSize::of(&nodes)),
            carrying,
            steps: ending.steps,
            tile_types: world.types_used(),
            lower_bound: to_coat.map_or(0, Layer::lower_bound) - u64::from(saves_a_take),
            tiles,
            seconds,
            ending,
            refused_line: None,
            shortfall: halted.and_then(Result::err),
            refusal: None,
        }
    }

    pub(crate) fn refuse(&mut self, refusal: Refusal) {
        (self.conclusion, self.refusal) = (Conclusion::Refused, Some(refusal));
        self.outcome = self.conclusion.into();
    }

    /// The nodes in the order in which they got the tile that they keep, without the depot.
    pub fn order(&self) -> impl Iterator<Item = Node> {
        self.tiles.iter().map(|&(node, _)| node)
    }

    /// How the run ended, as a clause without a capital or a full stop.
    pub(crate) fn happened(&self, machine: &Machine) -> String {
        self.ending.describe(machine, self.refused_line.as_ref())
    }

    /// The reason for the conclusion, as a clause without a capital or a full stop.
    pub(crate) fn reason(&self, machine: &Machine) -> String {
        if let Some(refusal) = &self.refusal {
            return refusal.to_string();
        }
        let (name, happened) = (&machine.name, self.happened(machine));
        match (self.conclusion, self.shortfall) {
            (Conclusion::Coated, _) => {
                format!("`{name}` covered the object with one layer of tiles, and halted")
            }
            (Conclusion::Aligned, _) => format!("`{name}` put all tiles on one straight line, and halted"),
            (_, Some(shortfall)) => format!("{happened} {}", shortfall.in_words()),
            _ => happened,
        }
    }
}
