//! The cells around an object, the agent among them, and the legality of its actions.
//!
//! Only nodes that the agent has seen are stored, so the inside of the object costs nothing.

mod objection;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::lattice::{Action, Cell, Node, TileType, VIEW_CELLS, View};
pub use objection::Objection;

/// How far the agent may go beyond the box around the object and the depot, in any coordinate.
pub const LEASH: i32 = 1_000;

/// The most nodes that the agent may see in one run.
pub const MAX_SITES: usize = 8_000_000;

/// A node that the agent has seen, numbered in the order in which it did.
pub type Site = u32;

const UNVISITED: [Site; 12] = [Site::MAX; 12];

/// The tiles and the agent, with an object and a depot unless the world began as a heap of tiles.
pub struct World<'a> {
    is_object: Box<dyn Fn(Node) -> bool + Send + Sync + 'a>,
    /// The least and the greatest coordinates within the leash.
    bounds: [[i32; 2]; 3],
    sites: FxHashMap<Node, Site>,
    nodes: Vec<Node>,
    cells: Vec<Cell>,
    /// Known for each site that the agent has stood on.
    neighbours: Vec<[Site; 12]>,
    /// For each site, the value of `placements` when it was last given a tile.
    placed: Vec<u64>,
    placements: u64,
    tile_count: usize,
    types_used: Vec<bool>,
    agent: Site,
    carrying: bool,
}

impl<'a> World<'a> {
    /// The agent stands on the depot, which has type 0, with empty hands. `extent` is any set of
    /// nodes whose bounding box holds the object.
    pub fn new(
        is_object: impl Fn(Node) -> bool + Send + Sync + 'a,
        extent: impl IntoIterator<Item = Node>,
        depot: Node,
        tile_types: u32,
    ) -> Self {
        let mut world = Self::without_tiles(is_object, extent, depot, tile_types);
        world.cells[0] = Cell::Depot(0);
        world
    }

    /// A heap of tiles of type 0, with no object and no depot. The agent stands with empty hands on
    /// `agent`, which is one of them. The tiles count as placed in the order in which they are given.
    pub fn of_heap(tiles: &[Node], agent: Node, tile_types: u32) -> Self {
        let mut world = Self::without_tiles(|_| false, tiles.iter().copied(), agent, tile_types);
        for &tile in tiles {
            let site = world.see(tile) as usize;
            world.placements += 1;
            (world.cells[site], world.placed[site]) = (Cell::Tile(0), world.placements);
        }
        world.tile_count = tiles.len();
        assert_eq!(world.cells[0], Cell::Tile(0), "the agent starts on a tile of the heap");
        world
    }

    fn without_tiles(
        is_object: impl Fn(Node) -> bool + Send + Sync + 'a,
        extent: impl IntoIterator<Item = Node>,
        agent: Node,
        tile_types: u32,
    ) -> Self {
        let mut bounds = agent.coordinates().map(|c| [c, c]);
        for node in extent {
            for ([low, high], c) in bounds.iter_mut().zip(node.coordinates()) {
                (*low, *high) = (c.min(*low), c.max(*high));
            }
        }
        // The margin keeps the neighbours of every node within the leash representable.
        let widened =
            |[low, high]: [i32; 2]| [low.saturating_sub(LEASH + 1) + 1, high.saturating_add(LEASH + 1) - 1];
        let mut world = Self {
            is_object: Box::new(is_object),
            bounds: bounds.map(widened),
            sites: FxHashMap::default(),
            nodes: Vec::new(),
            cells: Vec::new(),
            neighbours: Vec::new(),
            placed: Vec::new(),
            placements: 0,
            tile_count: 0,
            types_used: (0..tile_types).map(|tile_type| tile_type == 0).collect(),
            agent: 0,
            carrying: false,
        };
        world.see(agent);
        world.look_around(0);
        world
    }

    /// Where the agent stands.
    pub fn agent(&self) -> Node {
        self.nodes[self.agent as usize]
    }

    /// Whether the agent holds a unit of material.
    pub fn carrying(&self) -> bool {
        self.carrying
    }

    /// What any node holds, seen or not.
    pub fn cell(&self, node: Node) -> Cell {
        self.sites.get(&node).map_or_else(|| self.untouched(node), |&site| self.cell_at(site))
    }

    pub fn view(&self) -> View {
        let sites = self.sites_around(self.agent);
        std::array::from_fn(|cell| self.cell_at(sites[cell]))
    }

    /// Whether all cells of the view are empty.
    pub(crate) fn is_agent_alone(&self) -> bool {
        let is_empty = |&site: &Site| self.cell_at(site) == Cell::Empty;
        is_empty(&self.agent) && self.neighbours[self.agent as usize].iter().all(is_empty)
    }

    /// The tiles other than the depot, in the order in which they were placed.
    pub fn tiles(&self) -> Vec<(Node, TileType)> {
        let tile = |site: usize| match self.cells[site] {
            Cell::Tile(tile_type) => Some((self.nodes[site], tile_type)),
            _ => None,
        };
        let tiled = (0..self.cells.len()).filter(|&site| tile(site).is_some());
        tiled.sorted_by_key(|&site| self.placed[site]).filter_map(tile).collect()
    }

    /// The number of tiles other than the depot, without the one that the agent carries.
    pub fn tile_count(&self) -> usize {
        self.tile_count
    }

    /// The number of types that a tile or the depot has had at some time.
    pub fn types_used(&self) -> usize {
        self.types_used.iter().filter(|&&used| used).count()
    }

    /// Carries out an action, or changes nothing and says why not.
    pub fn act(&mut self, action: Action) -> Result<(), Objection> {
        let here = self.cell_at(self.agent);
        let after = match (action, here) {
            (Action::Halt, _) => return Ok(()),
            (Action::Move(direction), _) => {
                let site = self.neighbours[self.agent as usize][direction.index()];
                self.visit(site)?;
                self.agent = site;
                return Ok(());
            }
            (Action::Place(_), _) if !self.carrying => return Err(Objection::EmptyHands),
            (Action::Place(tile_type), Cell::Empty) => Cell::Tile(tile_type),
            (Action::Place(_), _) => return Err(Objection::Occupied),
            (Action::Take | Action::Retype(_), Cell::Empty) => return Err(Objection::NoTile),
            (Action::Take, _) if self.carrying => return Err(Objection::FullHands),
            (Action::Take, Cell::Depot(_)) => here,
            (Action::Take, _) => Cell::Empty,
            (Action::Retype(tile_type), _) => Cell::new(here.kind(), tile_type),
        };
        if let Some(tile_type) = after.tile_type() {
            *self.types_used.get_mut(usize::from(tile_type)).ok_or(Objection::UnknownType)? = true;
        }
        self.cells[self.agent as usize] = after;
        self.tile_count =
            self.tile_count + usize::from(here == Cell::Empty) - usize::from(after == Cell::Empty);
        match action {
            Action::Take => self.carrying = true,
            Action::Place(_) => {
                self.carrying = false;
                self.placements += 1;
                self.placed[self.agent as usize] = self.placements;
            }
            _ => {}
        }
        Ok(())
    }

    fn untouched(&self, node: Node) -> Cell {
        if (self.is_object)(node) { Cell::Object } else { Cell::Empty }
    }

    fn see(&mut self, node: Node) -> Site {
        let next = self.nodes.len() as Site;
        let site = *self.sites.entry(node).or_insert(next);
        if site == next {
            self.cells.push(self.untouched(node));
            self.nodes.push(node);
            self.neighbours.push(UNVISITED);
            self.placed.push(0);
        }
        site
    }

    fn look_around(&mut self, site: Site) {
        for (i, node) in self.nodes[site as usize].neighbours().enumerate() {
            self.neighbours[site as usize][i] = self.see(node);
        }
    }
}

/// The same world by site numbers, which spare an interpreter all hashing.
impl World<'_> {
    pub(crate) fn agent_site(&self) -> Site {
        self.agent
    }

    pub(crate) fn cell_at(&self, site: Site) -> Cell {
        self.cells[site as usize]
    }

    pub(crate) fn site_count(&self) -> usize {
        self.cells.len()
    }

    /// The sites of the view from a site that has been visited.
    pub(crate) fn sites_around(&self, site: Site) -> [Site; VIEW_CELLS] {
        let mut sites = [site; _];
        sites[1..].copy_from_slice(&self.neighbours[site as usize]);
        sites
    }

    /// Sets the agent on a visited site, in place of moves that are known to lead there.
    pub(crate) fn put_agent(&mut self, site: Site) {
        self.agent = site;
    }

    /// Readies a site for the agent to move onto.
    pub(crate) fn visit(&mut self, site: Site) -> Result<(), Objection> {
        if self.cell_at(site) == Cell::Object {
            return Err(Objection::IntoObject);
        }
        if self.neighbours[site as usize][0] == Site::MAX {
            let coordinates = self.nodes[site as usize].coordinates();
            if self.bounds.iter().zip(coordinates).any(|(&[low, high], c)| c < low || c > high) {
                return Err(Objection::Leash);
            }
            if self.nodes.len() >= MAX_SITES {
                return Err(Objection::TooManyNodes);
            }
            self.look_around(site);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Direction;

    fn go(name: &str) -> Action {
        Action::Move(Direction::named(name).unwrap())
    }

    fn point_at(object: Node) -> World<'static> {
        World::new(move |node| node == object, [object], object.step(Direction::UNE), 3)
    }

    #[test]
    fn each_illegal_action_is_refused_and_changes_nothing() {
        let mut world = point_at(Node::default());
        for (action, expected) in [
            (go("DSW"), Err(Objection::IntoObject)),
            (Action::Place(0), Err(Objection::EmptyHands)),
            (Action::Retype(3), Err(Objection::UnknownType)),
            (Action::Retype(2), Ok(())),
            (Action::Take, Ok(())),
            (Action::Take, Err(Objection::FullHands)),
            (Action::Place(0), Err(Objection::Occupied)),
            (go("S"), Ok(())),
            (Action::Retype(0), Err(Objection::NoTile)),
            (Action::Place(3), Err(Objection::UnknownType)),
            (Action::Place(1), Ok(())),
            (Action::Take, Ok(())),
            (Action::Place(0), Ok(())),
            (go("S"), Ok(())),
            (Action::Take, Err(Objection::NoTile)),
        ] {
            let before = (world.agent(), world.view(), world.carrying());
            assert_eq!(world.act(action), expected, "{action}");
            assert!(expected.is_ok() || before == (world.agent(), world.view(), world.carrying()));
        }
        assert_eq!(world.cell(Node::new(1, 1, 0)), Cell::Depot(2));
        assert_eq!(world.tiles(), [(Node::new(1, 0, 1), 0)]);
        assert_eq!(world.types_used(), 3);
    }

    #[test]
    fn the_leash_holds_even_at_the_end_of_the_integers() {
        for (x, free_moves) in [(0, LEASH), (i32::MAX - 11, 9)] {
            let mut world = point_at(Node::new(x, 0, 0));
            (0..free_moves).for_each(|_| world.act(go("UNE")).unwrap());
            assert_eq!(world.act(go("UNE")), Err(Objection::Leash));
        }
    }
}
