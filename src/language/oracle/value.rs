//! What an expression can come to.

use std::rc::Rc;

use super::modules::Declared;
use crate::lattice::{Direction, Node, TileType, VIEW_CELLS, cell_offset};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    None,
    Bool(bool),
    Int(i32),
    Offset([i32; 3]),
    /// An enum, and a position in it.
    Variant(Declared, usize),
    Record(Declared, Vec<Value>),
    List(Rc<[Value]>),
}

/// A result, or the rule that stands against it.
pub type Checked<T = Value> = Result<T, &'static str>;

impl Value {
    pub fn of_direction(direction: Direction) -> Self {
        Self::Offset(direction.vector().coordinates())
    }

    /// The values that the lattice gives names to.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "HERE" => Some(Self::Offset([0; 3])),
            "DIRECTIONS" => Some(Self::List(Direction::all().map(Self::of_direction).collect())),
            _ => Direction::named(name).map(Self::of_direction),
        }
    }

    pub fn bool(&self) -> Checked<bool> {
        if let Self::Bool(truth) = self { Ok(*truth) } else { Err("this is neither true nor false") }
    }

    pub fn int(&self) -> Checked<i32> {
        if let Self::Int(number) = self { Ok(*number) } else { Err("this is no integer") }
    }

    pub fn offset(&self) -> Checked<[i32; 3]> {
        if let Self::Offset(offset) = self { Ok(*offset) } else { Err("this is no offset") }
    }

    pub fn list(&self) -> Checked<&[Self]> {
        if let Self::List(elements) = self { Ok(elements) } else { Err("this is no list") }
    }

    pub fn direction(&self) -> Checked<Direction> {
        Direction::along(self.offset()?.into()).ok_or("this is no direction")
    }

    /// A position in the view.
    pub fn cell(&self) -> Checked<usize> {
        let offset = Node::from(self.offset()?);
        (0..VIEW_CELLS).find(|&cell| cell_offset(cell) == offset).ok_or("this cell is out of sight")
    }

    pub fn bits(&self) -> Checked<TileType> {
        self.int()?.try_into().or(Err("a tile type has 16 bits"))
    }
}
