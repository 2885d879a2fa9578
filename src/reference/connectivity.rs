//! Whether object, tiles and agent stay in one piece, as the model demands after every step.
//!
//! The object is connected and never changes. So the whole is connected if and only if each tile,
//! and the agent, reaches a node that touches the object. Only a move off an empty node can break
//! that, since any other action leaves the same nodes occupied or adds a neighbour to them.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::lattice::{Action, Node};
use crate::object::Object;

pub struct Connectivity<'a> {
    object: &'a Object,
    /// Remembered for the nodes that touch the object, where nearly every step is taken.
    touching: FxHashSet<Node>,
    tiles: FxHashSet<Node>,
    depot: Node,
    agent: Node,
    /// Some tiles hang on the agent alone, because it took the tile that held them.
    holding: bool,
}

impl<'a> Connectivity<'a> {
    pub fn new(object: &'a Object, depot: Node) -> Self {
        let tiles = FxHashSet::from_iter([depot]);
        Self { object, touching: FxHashSet::default(), tiles, depot, agent: depot, holding: false }
    }

    pub fn agent(&self) -> Node {
        self.agent
    }

    /// Follows a legal action, and returns a node that it cuts off from the object.
    pub fn after(&mut self, action: Action) -> Option<Node> {
        let from = self.agent;
        match action {
            Action::Place(_) => {
                self.tiles.insert(from);
                self.holding = false;
            }
            Action::Take if from != self.depot => {
                self.tiles.remove(&from);
                self.holding = self.loose_tile_beside(from, None).is_some();
            }
            Action::Move(direction) => {
                let agent = from.step(direction);
                self.agent = agent;
                if self.holding {
                    let loose = self.loose_tile_beside(from, Some(agent));
                    self.holding = self.loose_tile_beside(agent, None).is_some();
                    return loose.or_else(|| (!self.reaches_object(agent, None)).then_some(agent));
                }
                if !self.touches_object(agent) && !agent.neighbours().any(|node| self.tiles.contains(&node)) {
                    return Some(agent).filter(|agent| !self.tiles.contains(agent));
                }
            }
            Action::Take | Action::Retype(_) | Action::Halt => {}
        }
        None
    }

    fn touches_object(&mut self, node: Node) -> bool {
        self.touching.contains(&node)
            || node.neighbours().any(|next| self.object.contains(next)) && self.touching.insert(node)
    }

    fn loose_tile_beside(&mut self, node: Node, bridge: Option<Node>) -> Option<Node> {
        node.neighbours().find(|tile| self.tiles.contains(tile) && !self.reaches_object(*tile, bridge))
    }

    /// Searches over tiles, and over the node `bridge`.
    fn reaches_object(&mut self, from: Node, bridge: Option<Node>) -> bool {
        let mut found = IndexSet::<_, FxBuildHasher>::from_iter([from]);
        let mut searched = 0;
        while let Some(&node) = found.get_index(searched) {
            if self.touches_object(node) {
                return true;
            }
            found.extend(node.neighbours().filter(|next| self.tiles.contains(next) || Some(*next) == bridge));
            searched += 1;
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Direction;

    fn in_one_piece(mut nodes: FxHashSet<Node>) -> bool {
        let mut pending = vec![Node::default()];
        while let Some(node) = pending.pop() {
            if nodes.remove(&node) {
                pending.extend(node.neighbours());
            }
        }
        nodes.is_empty()
    }

    /// A random agent with endless material, which is set back whenever it tears something off.
    #[test]
    fn it_agrees_with_a_search_of_the_whole_configuration() {
        let point = Object::from_nodes([Node::default()]).unwrap();
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut agents_adrift, mut tiles_adrift, mut bridges) = (0, 0, 0);
        for _ in 0..150 {
            let mut check = Connectivity::new(&point, Node::new(1, 1, 0));
            for _ in 0..200 {
                let before = (check.tiles.clone(), check.agent, check.holding);
                let direction = Direction::all().nth(rng.usize(..12)).unwrap();
                let action = match (rng.u8(..4), check.tiles.contains(&check.agent)) {
                    (0, false) => Action::Place(0),
                    (0 | 1, true) => Action::Take,
                    _ if check.agent.step(direction) == Node::default() => continue,
                    _ => Action::Move(direction),
                };
                let loose = check.after(action);
                let occupied = check.tiles.iter().copied().chain([Node::default(), check.agent]).collect();
                assert_eq!(loose.is_none(), in_one_piece(occupied));
                if let Some(node) = loose {
                    *if node == check.agent { &mut agents_adrift } else { &mut tiles_adrift } += 1;
                    (check.tiles, check.agent, check.holding) = before;
                } else if before.2 && before.1 != check.agent {
                    bridges += 1;
                }
            }
        }
        assert!(agents_adrift > 20 && tiles_adrift > 20 && bridges > 20);
    }
}
