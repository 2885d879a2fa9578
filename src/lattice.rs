//! The face-centred cubic lattice, and what an agent on it can see and do.

use std::fmt;
use std::ops::{Add, Neg, Sub};

/// A node of the lattice, or the offset between two. Its coordinates have an even sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// First coordinate.
    pub x: i32,
    /// Second coordinate.
    pub y: i32,
    /// Third coordinate.
    pub z: i32,
}

impl Node {
    /// The node with these coordinates.
    pub const fn new(x: i32, y: i32, z: i32) -> Self {
        Self { x, y, z }
    }

    pub(crate) const fn coordinates(self) -> [i32; 3] {
        [self.x, self.y, self.z]
    }

    pub(crate) const fn is_on_lattice(self) -> bool {
        (self.x ^ self.y ^ self.z) & 1 == 0
    }

    pub(crate) fn step(self, direction: Direction) -> Self {
        self + direction.vector()
    }

    /// The twelve neighbours, in direction order.
    pub(crate) fn neighbours(self) -> impl Iterator<Item = Node> {
        Direction::all().map(move |direction| self.step(direction))
    }
}

impl From<[i32; 3]> for Node {
    fn from([x, y, z]: [i32; 3]) -> Self {
        Self { x, y, z }
    }
}

impl Add for Node {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Node {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Neg for Node {
    type Output = Self;
    fn neg(self) -> Self {
        Self::default() - self
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {}, {})", self.x, self.y, self.z)
    }
}

const COMPASS: [(&str, Node); 12] = [
    ("UNE", Node::new(1, 1, 0)),
    ("UW", Node::new(0, 1, 1)),
    ("USE", Node::new(1, 0, 1)),
    ("N", Node::new(0, 1, -1)),
    ("NW", Node::new(-1, 1, 0)),
    ("SW", Node::new(-1, 0, 1)),
    ("S", Node::new(0, -1, 1)),
    ("SE", Node::new(1, -1, 0)),
    ("NE", Node::new(1, 0, -1)),
    ("DNW", Node::new(-1, 0, -1)),
    ("DSW", Node::new(-1, -1, 0)),
    ("DE", Node::new(0, -1, -1)),
];

/// One of the twelve compass directions, ordered as in the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Direction(u8);

impl Direction {
    /// The vector (1, 1, 0).
    pub const UNE: Self = Self(0);
    /// The vector (0, 1, 1).
    pub const UW: Self = Self(1);
    /// The vector (1, 0, 1).
    pub const USE: Self = Self(2);
    /// The vector (0, 1, -1).
    pub const N: Self = Self(3);
    /// The vector (-1, 1, 0).
    pub const NW: Self = Self(4);
    /// The vector (-1, 0, 1).
    pub const SW: Self = Self(5);
    /// The vector (0, -1, 1).
    pub const S: Self = Self(6);
    /// The vector (1, -1, 0).
    pub const SE: Self = Self(7);
    /// The vector (1, 0, -1).
    pub const NE: Self = Self(8);
    /// The vector (-1, 0, -1).
    pub const DNW: Self = Self(9);
    /// The vector (-1, -1, 0).
    pub const DSW: Self = Self(10);
    /// The vector (0, -1, -1).
    pub const DE: Self = Self(11);

    /// The twelve, in their order.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..12).map(Self)
    }

    /// The direction with a name such as `UNE`.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|direction| direction.name() == name)
    }

    /// The direction whose vector this is.
    pub fn along(vector: Node) -> Option<Self> {
        Self::all().find(|direction| direction.vector() == vector)
    }

    /// The inverse of [`Self::index`].
    pub(crate) const fn with_index(index: u8) -> Self {
        debug_assert!(index < 12);
        Self(index)
    }

    /// Its position in the order, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The position of the neighbour in this direction in a [`View`].
    pub const fn cell(self) -> usize {
        1 + self.index()
    }

    /// As in `UNE`.
    pub const fn name(self) -> &'static str {
        COMPASS[self.index()].0
    }

    /// The offset of the neighbour in this direction.
    pub const fn vector(self) -> Node {
        COMPASS[self.index()].1
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The type of a tile. A machine with one type uses 0.
pub type TileType = u16;

/// The bits that a type needs in a machine with this many types.
pub const fn type_width(tile_types: u32) -> u8 {
    tile_types.next_power_of_two().ilog2() as u8
}

/// What a node holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Cell {
    /// Nothing.
    #[default]
    Empty,
    /// A part of the object, which the agent can neither enter nor change.
    Object,
    /// A tile of this type.
    Tile(TileType),
    /// The depot, which has a type as a tile has, and never runs out.
    Depot(TileType),
}

/// A cell without its tile type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Empty,
    Object,
    Tile,
    Depot,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Empty, Self::Object, Self::Tile, Self::Depot];

    pub const fn name(self) -> &'static str {
        ["empty", "object", "tile", "depot"][self as usize]
    }
}

/// The bits of a cell's [code](Cell::code) that hold its kind.
pub const KIND_BITS: u8 = 2;

impl Cell {
    /// The cell as a number: its type, and below that its kind.
    #[inline]
    pub(crate) fn code(self) -> u32 {
        u32::from(self.tile_type().unwrap_or(0)) << KIND_BITS | self.kind() as u32
    }

    /// A cell of this kind. Only tiles and the depot keep the type.
    pub(crate) const fn new(kind: Kind, tile_type: TileType) -> Self {
        match kind {
            Kind::Empty => Self::Empty,
            Kind::Object => Self::Object,
            Kind::Tile => Self::Tile(tile_type),
            Kind::Depot => Self::Depot(tile_type),
        }
    }

    pub(crate) const fn kind(self) -> Kind {
        match self {
            Self::Empty => Kind::Empty,
            Self::Object => Kind::Object,
            Self::Tile(_) => Kind::Tile,
            Self::Depot(_) => Kind::Depot,
        }
    }

    /// The type of a tile or of the depot.
    pub const fn tile_type(self) -> Option<TileType> {
        match self {
            Self::Tile(tile_type) | Self::Depot(tile_type) => Some(tile_type),
            Self::Empty | Self::Object => None,
        }
    }
}

/// The number of cells in a view.
pub const VIEW_CELLS: usize = 13;

/// All that the agent sees: its own node, then its neighbours in direction order.
pub type View = [Cell; VIEW_CELLS];

/// Some of the cells of a view, by their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CellSet(u16);

impl CellSet {
    /// Bit n stands for cell n.
    pub const fn bits(self) -> u16 {
        self.0
    }

    #[inline]
    pub fn contains(self, cell: usize) -> bool {
        self.0 >> cell & 1 == 1
    }

    /// Without the cells before this one.
    pub fn starting_at(self, cell: usize) -> Self {
        Self(self.0 >> cell << cell)
    }
}

impl FromIterator<usize> for CellSet {
    fn from_iter<I: IntoIterator<Item = usize>>(cells: I) -> Self {
        Self(cells.into_iter().fold(0, |set, cell| set | 1 << cell))
    }
}

/// The offset from the agent to a cell of its view.
pub const fn cell_offset(cell: usize) -> Node {
    if cell == 0 { Node::new(0, 0, 0) } else { COMPASS[cell - 1].1 }
}

/// The name of a cell of the view: `HERE` or a direction.
pub const fn cell_name(cell: usize) -> &'static str {
    if cell == 0 { "HERE" } else { COMPASS[cell - 1].0 }
}

/// One step of the agent. It displays as a line of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Steps to a neighbour.
    Move(Direction),
    /// Lays the carried tile here, with this type.
    Place(TileType),
    /// Picks up the tile here, or one from the depot.
    Take,
    /// Gives the tile here this type.
    Retype(TileType),
    /// Ends the run.
    Halt,
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Move(direction) => write!(f, "move {direction}"),
            Self::Place(tile_type) => write!(f, "place {tile_type}"),
            Self::Take => f.write_str("take"),
            Self::Retype(tile_type) => write!(f, "retype {tile_type}"),
            Self::Halt => f.write_str("halt"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    #[test]
    fn the_directions_are_the_twelve_shortest_lattice_vectors() {
        use Direction as D;
        let constants =
            [D::UNE, D::UW, D::USE, D::N, D::NW, D::SW, D::S, D::SE, D::NE, D::DNW, D::DSW, D::DE];
        assert_eq!(constants.iter().join(" "), "UNE UW USE N NW SW S SE NE DNW DSW DE");
        assert_eq!(Node::default().neighbours().unique().count(), 12);
        for direction in Direction::all() {
            let vector = direction.vector();
            assert!(vector.is_on_lattice());
            assert_eq!(vector.coordinates().map(|c| c * c).iter().sum::<i32>(), 2);
            assert_eq!(Direction::named(direction.name()), Some(direction));
            assert!(Direction::along(-vector).is_some());
        }
    }
}
