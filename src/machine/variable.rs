//! The variables of a program, with the values that they have in one state.

use std::fmt::{self, Display};

use itertools::Itertools;

use crate::lattice::Direction;

/// A variable with one of its values. Many states share it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// The compiler's own variables stand in brackets, as in `(passes left)`.
    pub name: String,
    pub value: Value,
    /// The value as it is printed.
    pub words: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    None,
    Direction(Direction),
    /// The name of its type, and its fields. Tables of format version 1 may leave their names empty.
    Record(String, Vec<(String, Value)>),
    List(Vec<Value>),
    /// Any other value, as it is printed: `true`, `7`, `Left`, `(2, 0, 0)` or `[12 values]`.
    Other(String),
}

impl Variable {
    pub fn new(name: impl Into<String>, value: Value) -> Self {
        Self { name: name.into(), words: value.to_string(), value }
    }
}

impl Display for Variable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} = {}", self.name, self.words)
    }
}

impl Value {
    /// Those of a record. Other values have none.
    pub fn fields(&self) -> &[(String, Self)] {
        if let Self::Record(_, fields) = self { fields } else { &[] }
    }

    /// As a program writes it: `Pose(N, 0)`, where printing gives `Pose(way=N, laps=0)`.
    pub fn without_field_names(&self) -> String {
        match self {
            Self::Record(name, fields) => {
                format!("{name}({})", fields.iter().map(|(_, value)| value.without_field_names()).join(", "))
            }
            Self::List(elements) => {
                format!("[{}]", elements.iter().map(Self::without_field_names).join(", "))
            }
            _ => self.to_string(),
        }
    }

    /// Its parts that are neither records nor lists, from left to right.
    pub fn leaves_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Record(_, fields) => fields.iter_mut().flat_map(|(_, value)| value.leaves_mut()).collect(),
            Self::List(elements) => elements.iter_mut().flat_map(Self::leaves_mut).collect(),
            leaf => vec![leaf],
        }
    }
}

impl Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::None => formatter.write_str("none"),
            Self::Direction(direction) => formatter.write_str(direction.name()),
            Self::Record(name, fields) => {
                let fields = fields.iter().format_with(", ", |(name, value), put| {
                    put(&format_args!("{name}{}{value}", if name.is_empty() { "" } else { "=" }))
                });
                write!(formatter, "{name}({fields})")
            }
            Self::List(elements) => write!(formatter, "[{}]", elements.iter().format(", ")),
            Self::Other(words) => formatter.write_str(words),
        }
    }
}
