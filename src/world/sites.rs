//! The part of a world that never changes: which nodes are next to which, and where the object is.
//!
//! Nodes get their numbers as the agent sees them, so an interpreter needs no coordinates and the
//! inside of the object costs nothing.

use super::numbers::Numbers;
use super::objection::{LEASH, MAX_SITES, Objection};
use crate::lattice::{Cell, CellSet, Node, TileType, VIEW_CELLS, cell_offset};

/// The number of a node that the agent has seen.
pub type Site = u32;

/// All nodes of the object share this site.
const OBJECT: Site = 0;

/// The site on which the agent starts. If there is a depot, it is here.
pub const START: Site = 1;

/// A world starts with room for this many sites, so that on a small object its lists never move.
pub const FIRST_ROOM: usize = 256;

/// Which cells of a view are object, and whether the depot is among the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FixedCells {
    pub object: CellSet,
    pub has_depot: bool,
}

impl FixedCells {
    /// Each [`Self::number`] is below this.
    pub const COUNT: usize = 1 << VIEW_CELLS;

    /// The agent's own cell is never object, so its bit is free for the depot.
    #[inline]
    pub fn number(self) -> usize {
        usize::from(self.object.bits()) | usize::from(self.has_depot)
    }

    /// The same, with nothing known of the cells before this one.
    pub fn starting_at(self, cell: u8) -> Self {
        Self { object: self.object.starting_at(cell.into()), ..self }
    }
}

/// What is around a site. It fills one line of the processor's cache, where an `Option` of it would
/// take two.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Neighbourhood {
    /// The other fields are filled in when the agent first comes to the site.
    pub is_visited: bool,
    /// The site of each cell of the view.
    pub sites: [Site; VIEW_CELLS],
    pub fixed: FixedCells,
}

pub struct Sites<'a> {
    is_object: Box<dyn Fn(Node) -> bool + Send + Sync + 'a>,
    depot: Option<Site>,
    /// The least and the greatest coordinates within the leash.
    bounds: [[i32; 2]; 3],
    /// Of the nodes that were seen, those of the object included.
    numbers: Numbers,
    nodes: Vec<Node>,
    neighbourhoods: Vec<Neighbourhood>,
}

impl<'a> Sites<'a> {
    /// The leash is measured from the box around `extent` and `start`.
    pub fn new(
        is_object: impl Fn(Node) -> bool + Send + Sync + 'a,
        extent: impl IntoIterator<Item = Node>,
        start: Node,
        starts_on_depot: bool,
    ) -> Self {
        let mut bounds = start.coordinates().map(|c| [c, c]);
        for node in extent {
            for ([low, high], c) in bounds.iter_mut().zip(node.coordinates()) {
                (*low, *high) = (c.min(*low), c.max(*high));
            }
        }
        // The margin keeps the neighbours of every node within the leash representable.
        let widened =
            |[low, high]: [i32; 2]| [low.saturating_sub(LEASH + 1) + 1, high.saturating_add(LEASH + 1) - 1];
        let mut sites = Self {
            is_object: Box::new(is_object),
            depot: starts_on_depot.then_some(START),
            bounds: bounds.map(widened),
            numbers: Numbers::default(),
            nodes: Vec::with_capacity(FIRST_ROOM),
            neighbourhoods: Vec::with_capacity(FIRST_ROOM),
        };
        sites.numbers.get_or_insert_with(start, || START);
        sites.nodes.extend([Node::default(), start]);
        sites.neighbourhoods.resize(2, Neighbourhood::default());
        sites.look_around(START);
        sites
    }

    pub fn count(&self) -> Site {
        self.nodes.len() as Site
    }

    /// The node of a site other than [`OBJECT`].
    pub fn node(&self, site: Site) -> Node {
        self.nodes[site as usize]
    }

    /// What a site other than [`OBJECT`] holds if it has this tile.
    #[inline]
    pub fn cell_with(&self, site: Site, tile: Option<TileType>) -> Cell {
        match tile {
            Some(tile_type) if Some(site) == self.depot => Cell::Depot(tile_type),
            Some(tile_type) => Cell::Tile(tile_type),
            None => Cell::Empty,
        }
    }

    /// The site of a node that is part of the object or has been seen.
    pub fn find(&self, node: Node) -> Option<Site> {
        self.numbers.get(node).or_else(|| (self.is_object)(node).then_some(OBJECT))
    }

    /// The site of a node, which is numbered if it is new.
    #[inline]
    pub fn see(&mut self, node: Node) -> Site {
        self.numbers.get_or_insert_with(node, || {
            if (self.is_object)(node) {
                return OBJECT;
            }
            self.nodes.push(node);
            self.neighbourhoods.push(Neighbourhood::default());
            self.nodes.len() as Site - 1
        })
    }

    #[inline]
    pub fn neighbourhood(&self, site: Site) -> &Neighbourhood {
        &self.neighbourhoods[site as usize]
    }

    /// Readies a site for the agent's first move onto it.
    pub fn visit(&mut self, site: Site) -> Result<(), Objection> {
        if site == OBJECT {
            return Err(Objection::IntoObject);
        }
        if self.bounds.iter().zip(self.node(site).coordinates()).any(|(&[low, high], c)| c < low || c > high)
        {
            return Err(Objection::Leash);
        }
        if self.nodes.len() >= MAX_SITES {
            return Err(Objection::TooManyNodes);
        }
        self.look_around(site);
        Ok(())
    }

    fn look_around(&mut self, site: Site) {
        let node = self.node(site);
        let mut sites = [site; VIEW_CELLS];
        for (cell, neighbour) in sites.iter_mut().enumerate().skip(1) {
            *neighbour = self.see(node + cell_offset(cell));
        }
        let object = (0..VIEW_CELLS).filter(|&cell| sites[cell] == OBJECT).collect();
        let fixed = FixedCells { object, has_depot: self.depot.is_some_and(|depot| sites.contains(&depot)) };
        self.neighbourhoods[site as usize] = Neighbourhood { is_visited: true, sites, fixed };
    }
}
