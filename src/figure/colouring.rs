//! The colours of a figure's tiles.

use rustc_hash::FxHashMap;

use super::{Figure, Snapshot};
use crate::lattice::Node;
use crate::machine::{Machine, Task};
use crate::object::vector::Vector;
use crate::palette::{Colour, STANDARD};

/// What the colour of a tile tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Colouring {
    /// When it was laid for good
    Order,
    /// Its type, which a legend names
    Type,
}

impl Colouring {
    /// A machine with the task `halt` gives its answer by the types of the tiles, if it has several.
    pub fn usual_for(machine: &Machine) -> Self {
        if machine.task == Task::Halt && machine.tile_types > 1 { Self::Type } else { Self::Order }
    }

    /// The colour by order of a tile that is not laid for good.
    pub(super) fn unordered(task: Task) -> Colour {
        if task.starts_from_heap() { STANDARD.object } else { STANDARD.temporary }
    }

    pub(super) fn in_words(self, task: Task) -> &'static str {
        match (self, task) {
            (Self::Type, _) => "Tiles have the colour of their type.",
            _ if !task.starts_from_heap() => {
                "Tiles run from purple to yellow in the order in which they were laid."
            }
            _ => {
                "Tiles that were laid for good run from purple to yellow in that order, and the others are grey."
            }
        }
    }
}

impl Figure<'_> {
    /// The colours of the tiles and the depot at one moment.
    pub(super) fn colours(&self, world: &Snapshot) -> FxHashMap<Node, Vector> {
        let Self { trial, history, panels, colouring, .. } = self;
        let ranks: FxHashMap<Node, usize> = history.order_after(world.step).zip(1..).collect();
        // Counting up to the latest panel gives a tile the same colour in all of them.
        let last_rank = history.tiles_after(panels.iter().map(|panel| panel.world.step).fold(0, u64::max));
        let colour = |node, tile_type| match (colouring, ranks.get(&node)) {
            (Colouring::Type, _) => STANDARD.by_type(tile_type),
            (Colouring::Order, Some(&rank)) => STANDARD.by_order(rank as f64 / last_rank as f64),
            (Colouring::Order, None) => Colouring::unordered(trial.machine.task).map(f64::from),
        };
        let depot = trial.layer().map(|layer| (layer.depot(), STANDARD.depot.map(f64::from)));
        world.tiles.iter().map(|&(node, tile_type)| (node, colour(node, tile_type))).chain(depot).collect()
    }
}
