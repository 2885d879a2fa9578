//! The world as dense arrays, split into what never changes and what may.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::lattice::{Cell, Kind, TileType, VIEW_CELLS};
use crate::world::{Site, World};

/// All that can change in a cell: the bits of its type, and above them whether it is tiled.
pub type Word = u32;

pub const TILED_BIT: u8 = TileType::BITS as u8;

pub fn word(cell: Cell) -> Word {
    cell.tile_type().map_or(0, |tile_type| Word::from(tile_type) | 1 << TILED_BIT)
}

/// All that cannot change in a view: which cells are object, and which is the depot.
pub type Shape = [Option<Kind>; VIEW_CELLS];

/// A shape and all words of a view, without loss.
pub type PackedView = [u64; 4];

/// A site that the agent has stood on.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Place {
    /// The sites of its view.
    pub around: [Site; VIEW_CELLS],
    pub shape: u32,
}

pub const NO_VIEW: u32 = 0;

const UNKNOWN: Place = Place { around: [0; VIEW_CELLS], shape: u32::MAX };

pub type Shapes = IndexSet<Shape, FxBuildHasher>;

pub struct Ground<'c> {
    pub places: Vec<Place>,
    pub words: Vec<Word>,
    /// By site: the number that the lane gave its view, until that changes.
    pub views: Vec<u32>,
    pub shapes: &'c mut Shapes,
}

impl<'c> Ground<'c> {
    pub fn new(shapes: &'c mut Shapes) -> Self {
        Self { places: Vec::new(), words: Vec::new(), views: Vec::new(), shapes }
    }

    /// Makes sure of the place of a site that the world has visited.
    pub fn learn(&mut self, world: &World, site: Site) {
        if self.places.get(site as usize).is_some_and(|place| place.shape != UNKNOWN.shape) {
            return;
        }
        let count = world.site_count();
        self.words.extend((self.words.len()..count).map(|site| word(world.cell_at(site as Site))));
        self.places.resize(count, UNKNOWN);
        self.views.resize(count, NO_VIEW);
        let around = world.sites_around(site);
        let fixed =
            |site| Some(world.cell_at(site).kind()).filter(|kind| matches!(kind, Kind::Object | Kind::Depot));
        let shape = self.shapes.insert_full(around.map(fixed)).0 as u32;
        self.places[site as usize] = Place { around, shape };
    }

    /// Readies a neighbour of a place for the agent, unless the world objects.
    #[inline]
    pub fn enter(&mut self, world: &mut World, site: Site) -> Option<()> {
        if self.places[site as usize].shape == UNKNOWN.shape {
            world.visit(site).ok()?;
            self.learn(world, site);
        }
        Some(())
    }

    pub fn words_around(&self, site: Site) -> [Word; VIEW_CELLS] {
        let around = &self.places[site as usize].around;
        std::array::from_fn(|cell| self.words[around[cell] as usize])
    }

    pub fn packed_view(&self, site: Site) -> PackedView {
        let place = &self.places[site as usize];
        let append =
            |packed: u128, &near: &Site| packed << (TILED_BIT + 1) | u128::from(self.words[near as usize]);
        // There are fewer than 2^16 shapes, so they fit beside six words.
        let halves = [
            place.around[..6].iter().fold(place.shape.into(), append),
            place.around[6..].iter().fold(0, append),
        ];
        [halves[0], halves[0] >> 64, halves[1], halves[1] >> 64].map(|quarter| quarter as u64)
    }

    /// Takes over what the world now holds at a site.
    pub fn update(&mut self, world: &World, site: Site) {
        self.learn(world, site);
        self.words[site as usize] = word(world.cell_at(site));
        for near in self.places[site as usize].around {
            self.views[near as usize] = NO_VIEW;
        }
    }
}
