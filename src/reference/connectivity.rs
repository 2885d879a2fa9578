//! Whether object, tiles and agent stay in one piece, as the model demands after every step.
//!
//! An edit leaves the same nodes occupied, since the agent's node counts with or without a tile.
//! So only a move can break the piece, and there are two cases. Usually object and tiles hang
//! together without the agent, and then a move fails only if it leaves the agent *alone*, with no
//! occupied node in view. But after a `take` the agent may be a *bridge*: the only thing that holds
//! some tiles to the rest. Then each of its moves has to be examined, until it is a bridge no more.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::lattice::{Action, Cell, Node};
use crate::world::World;

/// Each method takes the world as it is after the step in question.
pub struct Connectivity {
    has_object: bool,
    /// Whether some tile has ever lain on a node that does not touch the object. Until one has,
    /// the agent cannot be a bridge.
    has_outer_tiles: bool,
    is_bridge: bool,
}

impl Connectivity {
    pub fn new(has_object: bool) -> Self {
        Self { has_object, has_outer_tiles: !has_object, is_bridge: false }
    }

    /// Whether [`Self::cut_off_by_move`] must be told of the next move.
    pub fn is_bridge(&self) -> bool {
        self.is_bridge
    }

    /// Whether [`Self::edited`] must also be told of edits that repeat earlier ones.
    pub fn needs_every_edit(&self) -> bool {
        self.has_outer_tiles
    }

    /// Whether an agent that is alone is cut off. It is not if it carries a heap's only tile.
    pub fn needs_company(&self, world: &World) -> bool {
        self.has_object || world.tile_count() > 0
    }

    pub fn edited(&mut self, action: Action, world: &World) {
        if let Action::Place(_) = action {
            self.has_outer_tiles |= !world.view().contains(&Cell::Object);
        }
        self.is_bridge = self.has_outer_tiles && self.holds_tiles(world);
    }

    /// Follows a move of an agent that is a bridge, and returns a node that it cuts off.
    pub fn cut_off_by_move(&mut self, from: Node, world: &World) -> Option<Node> {
        let agent = world.agent();
        self.is_bridge = self.holds_tiles(world);
        if self.has_object {
            let is_occupied = |node| node == agent || is_tiled(world, node);
            let mut suspects = tiles_beside(world, from).into_iter().chain([agent]);
            suspects.find(|&node| !reaches_object(world, node, is_occupied))
        } else if world.is_agent_alone() {
            Some(agent)
        } else {
            first_unreached(agent, tiles_beside(world, from), |node| is_tiled(world, node))
        }
    }

    /// Whether the rest would fall apart without the agent.
    fn holds_tiles(&self, world: &World) -> bool {
        if world.view()[0] != Cell::Empty {
            return false;
        }
        let (beside, is_tiled) = (tiles_beside(world, world.agent()), |node| is_tiled(world, node));
        if self.has_object {
            return !beside.iter().all(|&tile| reaches_object(world, tile, is_tiled));
        }
        // Mostly the tiles around the agent touch each other, and the heap need not be searched.
        beside.split_first().is_some_and(|(&first, others)| {
            first_unreached(first, others.to_vec(), |node| others.contains(&node)).is_some()
                && first_unreached(first, others.to_vec(), is_tiled).is_some()
        })
    }
}

fn is_tiled(world: &World, node: Node) -> bool {
    world.cell(node).tile_type().is_some()
}

fn tiles_beside(world: &World, node: Node) -> Vec<Node> {
    node.neighbours().filter(|&next| is_tiled(world, next)).collect_vec()
}

/// Whether a chain of occupied nodes leads from `from` to the object.
fn reaches_object(world: &World, from: Node, is_occupied: impl Fn(Node) -> bool) -> bool {
    let mut found = IndexSet::<_, FxBuildHasher>::from_iter([from]);
    let mut searched = 0;
    while let Some(&node) = found.get_index(searched) {
        if node.neighbours().any(|next| world.cell(next) == Cell::Object) {
            return true;
        }
        found.extend(node.neighbours().filter(|&next| is_occupied(next)));
        searched += 1;
    }
    false
}

/// The first of `targets` to which no chain of occupied nodes leads from `from`. The search is
/// breadth first and ends with the last target, so it is short where they are joined nearby.
fn first_unreached(from: Node, mut targets: Vec<Node>, is_occupied: impl Fn(Node) -> bool) -> Option<Node> {
    let mut found = IndexSet::<_, FxBuildHasher>::from_iter([from]);
    let mut searched = 0;
    while let Some(&node) = found.get_index(searched).filter(|_| !targets.is_empty()) {
        found.extend(node.neighbours().filter(|&next| is_occupied(next)));
        targets.retain(|target| !found.contains(target));
        searched += 1;
    }
    targets.first().copied()
}
