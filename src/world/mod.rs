//! The cells around an object, the agent among them, and the legality of its actions.

mod bits;
mod change;
mod numbers;
mod objection;
mod sites;

use itertools::Itertools;

use crate::lattice::{Action, Cell, Direction, Node, TileType, View};
pub use bits::{Bits, Snapshot, TileBits};
pub use change::Change;
pub use objection::{LEASH, MAX_SITES, Objection};
use sites::{FIRST_ROOM, Sites};
pub use sites::{FixedCells, Neighbourhood, START, Site};

/// What a world has counted so far. Both numbers only grow.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    /// How often a tile was placed.
    placements: u64,
    /// The tiles other than the depot, with the one that the agent carries.
    pub material: u64,
}

/// The tiles and the agent, with an object and a depot unless the world began as a heap of tiles.
pub struct World<'a> {
    sites: Sites<'a>,
    /// What each site holds, for the agent to look at.
    cells: Vec<Cell>,
    /// The same once more, for comparing many sites at once.
    bits: TileBits,
    totals: Totals,
    /// For each site, the number of the placement that last gave it a tile.
    placed: Vec<u64>,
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
        let mut world = Self::without_tiles(Sites::new(is_object, extent, depot, true), tile_types);
        world.set_tile(START, Some(0));
        world
    }

    /// A heap of tiles of type 0, with no object and no depot. The agent stands with empty hands on
    /// `agent`, which is one of them. The tiles count as placed in the order in which they are given.
    pub fn of_heap(tiles: &[Node], agent: Node, tile_types: u32) -> Self {
        // The tiles need room to be laid out in a row, even if that wanders as it is formed.
        let room = 2 * tiles.len() as i32;
        let extent = tiles
            .iter()
            .flat_map(|tile| [-room, room].map(|by| tile.coordinates().map(|c| c.saturating_add(by)).into()));
        let mut sites = Sites::new(|_| false, extent, agent, false);
        let tiled = tiles.iter().map(|&tile| sites.see(tile)).unique().collect_vec();
        assert!(tiled.contains(&START), "the agent starts on a tile of the heap");
        let mut world = Self::without_tiles(sites, tile_types);
        world.totals.material = tiled.len() as u64;
        for site in tiled {
            world.set_tile(site, Some(0));
            world.count_placement(site);
        }
        world
    }

    /// Puts one more tile into the agent's hands before the first step, if the machine asks for that.
    pub fn with_tile_in_hand(mut self, starts_carrying: bool) -> Self {
        self.carrying = starts_carrying;
        self.totals.material += u64::from(starts_carrying);
        self
    }

    /// Gives the tiles of a heap other types than 0, before the first step.
    pub fn with_types(mut self, tiles: &[Node], types: &[TileType]) -> Self {
        self.types_used[0] = types.is_empty();
        for (&tile, &tile_type) in tiles.iter().zip(types) {
            self.types_used[usize::from(tile_type)] = true;
            self.set_tile(self.sites.find(tile).expect("it holds a tile"), Some(tile_type));
        }
        self
    }

    fn without_tiles(sites: Sites<'a>, tile_types: u32) -> Self {
        let mut world = Self {
            sites,
            cells: Vec::with_capacity(FIRST_ROOM),
            bits: TileBits::new(tile_types),
            totals: Totals::default(),
            placed: Vec::with_capacity(FIRST_ROOM),
            types_used: (0..tile_types).map(|tile_type| tile_type == 0).collect(),
            agent: START,
            carrying: false,
        };
        world.cells.push(Cell::Object);
        world.make_room_for_new_sites();
        world
    }

    /// Where the agent stands.
    pub fn agent(&self) -> Node {
        self.sites.node(self.agent)
    }

    /// Whether the agent holds a unit of material.
    pub fn carrying(&self) -> bool {
        self.carrying
    }

    /// What any node holds, seen or not.
    pub fn cell(&self, node: Node) -> Cell {
        self.sites.find(node).map_or(Cell::Empty, |site| self.cell_at(site))
    }

    /// What the agent sees.
    #[inline]
    pub fn view(&self) -> View {
        self.view_from(self.agent)
    }

    /// Whether all cells of the view are empty.
    #[inline]
    pub(crate) fn is_agent_alone(&self) -> bool {
        let Neighbourhood { sites, fixed, .. } = self.neighbourhood(self.agent);
        *fixed == FixedCells::default() && sites.iter().all(|&site| self.cell_at(site) == Cell::Empty)
    }

    /// The tiles other than the depot, in the order in which they were placed.
    pub fn tiles(&self) -> Vec<(Node, TileType)> {
        let tile = |site| match self.cell_at(site) {
            Cell::Tile(tile_type) => Some((self.sites.node(site), tile_type)),
            _ => None,
        };
        let tiled = (0..self.sites.count()).filter(|&site| tile(site).is_some());
        tiled.sorted_by_key(|&site| self.placed[site as usize]).filter_map(tile).collect()
    }

    /// The number of tiles other than the depot, without the one that the agent carries.
    pub fn tile_count(&self) -> usize {
        self.totals.material as usize - usize::from(self.carrying)
    }

    /// The number of types that a tile or the depot has had at some time.
    pub fn types_used(&self) -> usize {
        self.types_used.iter().filter(|&&used| used).count()
    }

    /// Carries out an action, or changes nothing and says why not.
    #[inline]
    pub fn act(&mut self, action: Action) -> Result<(), Objection> {
        match action {
            Action::Move(direction) => self.agent = self.site_towards(self.agent, direction)?,
            Action::Place(tile_type) => self.place(tile_type)?,
            Action::Take => self.take()?,
            Action::Retype(_) if self.cell_at(self.agent) == Cell::Empty => return Err(Objection::NoTile),
            Action::Retype(tile_type) => self.set_type(tile_type)?,
            Action::Halt => {}
        }
        Ok(())
    }

    fn place(&mut self, tile_type: TileType) -> Result<(), Objection> {
        if !self.carrying {
            return Err(Objection::EmptyHands);
        }
        if self.cell_at(self.agent) != Cell::Empty {
            return Err(Objection::Occupied);
        }
        self.set_type(tile_type)?;
        self.count_placement(self.agent);
        self.carrying = false;
        Ok(())
    }

    fn take(&mut self) -> Result<(), Objection> {
        match self.cell_at(self.agent) {
            Cell::Empty | Cell::Object => return Err(Objection::NoTile),
            _ if self.carrying => return Err(Objection::FullHands),
            Cell::Depot(_) => self.totals.material += 1,
            Cell::Tile(_) => self.set_tile(self.agent, None),
        }
        self.carrying = true;
        Ok(())
    }

    fn set_type(&mut self, tile_type: TileType) -> Result<(), Objection> {
        *self.types_used.get_mut(usize::from(tile_type)).ok_or(Objection::UnknownType)? = true;
        self.set_tile(self.agent, Some(tile_type));
        Ok(())
    }

    fn set_tile(&mut self, site: Site, tile: Option<TileType>) {
        self.bits.set_tile(site, tile);
        self.cells[site as usize] = self.sites.cell_with(site, tile);
    }

    fn count_placement(&mut self, site: Site) {
        self.totals.placements += 1;
        self.placed[site as usize] = self.totals.placements;
    }

    fn make_room_for_new_sites(&mut self) {
        self.bits.make_room(self.sites.count());
        self.cells.resize(self.sites.count() as usize, Cell::Empty);
        self.placed.resize(self.sites.count() as usize, 0);
    }
}

/// The same world by site numbers, which spare an interpreter all hashing.
impl World<'_> {
    pub(crate) fn agent_site(&self) -> Site {
        self.agent
    }

    #[inline]
    fn cell_at(&self, site: Site) -> Cell {
        self.cells[site as usize]
    }

    #[inline]
    pub(crate) fn view_from(&self, site: Site) -> View {
        let mut view = View::default();
        for (cell, &site) in view.iter_mut().zip(&self.neighbourhood(site).sites) {
            *cell = self.cell_at(site);
        }
        view
    }

    pub(crate) fn bits(&self) -> &TileBits {
        &self.bits
    }

    pub(crate) fn site_count(&self) -> usize {
        self.sites.count() as usize
    }

    /// What is around a site on which the agent has stood, or which `site_towards` has given.
    #[inline]
    pub(crate) fn neighbourhood(&self, site: Site) -> &Neighbourhood {
        self.sites.neighbourhood(site)
    }

    /// The site to which a move from `from` would lead, unless the world would refuse it.
    #[inline]
    pub(crate) fn site_towards(&mut self, from: Site, direction: Direction) -> Result<Site, Objection> {
        let site = self.neighbourhood(from).sites[direction.cell()];
        if !self.neighbourhood(site).is_visited {
            self.visit(site)?;
        }
        Ok(site)
    }

    #[cold]
    fn visit(&mut self, site: Site) -> Result<(), Objection> {
        self.sites.visit(site)?;
        self.make_room_for_new_sites();
        Ok(())
    }

    #[cfg(test)]
    pub(crate) fn cells_match_bits(&self) -> bool {
        (START..self.sites.count())
            .all(|site| self.cell_at(site) == self.sites.cell_with(site, self.bits.tile(site)))
    }

    /// Sets the agent on a visited site, in place of moves that are known to lead there.
    pub(crate) fn put_agent(&mut self, site: Site) {
        self.agent = site;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point_at(object: Node) -> World<'static> {
        World::new(move |node| node == object, [object], object.step(Direction::UNE), 3)
    }

    #[test]
    fn each_illegal_action_is_refused_and_changes_nothing() {
        let mut world = point_at(Node::default());
        for (action, expected) in [
            (Action::Move(Direction::DSW), Err(Objection::IntoObject)),
            (Action::Place(0), Err(Objection::EmptyHands)),
            (Action::Retype(3), Err(Objection::UnknownType)),
            (Action::Retype(2), Ok(())),
            (Action::Take, Ok(())),
            (Action::Take, Err(Objection::FullHands)),
            (Action::Place(0), Err(Objection::Occupied)),
            (Action::Move(Direction::S), Ok(())),
            (Action::Retype(0), Err(Objection::NoTile)),
            (Action::Place(3), Err(Objection::UnknownType)),
            (Action::Place(1), Ok(())),
            (Action::Take, Ok(())),
            (Action::Place(0), Ok(())),
            (Action::Move(Direction::S), Ok(())),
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
    fn a_heap_has_no_depot_and_keeps_its_tiles_in_order() {
        let row = [0, 1, 2].map(|i| Node::new(0, i, -i));
        let mut world = World::of_heap(&row, row[1], 1);
        assert_eq!(world.act(Action::Take), Ok(()));
        assert_eq!(
            (world.cell(row[1]), world.cell(row[2]), world.tile_count()),
            (Cell::Empty, Cell::Tile(0), 2)
        );
        assert_eq!(world.act(Action::Place(0)), Ok(()));
        assert_eq!(world.tiles(), [row[0], row[2], row[1]].map(|node| (node, 0)));
    }

    #[test]
    fn the_leash_holds_even_at_the_end_of_the_integers() {
        for (x, free_moves) in [(0, LEASH), (i32::MAX - 11, 9)] {
            let mut world = point_at(Node::new(x, 0, 0));
            (0..free_moves).for_each(|_| world.act(Action::Move(Direction::UNE)).unwrap());
            assert_eq!(world.act(Action::Move(Direction::UNE)), Err(Objection::Leash));
        }
    }
}
