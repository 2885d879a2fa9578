//! The control flow of the program that a machine was compiled from. It has no bearing on a run.

use std::sync::Arc;

use super::{DataFlow, LineId, Statement};

/// The statements of every procedure that the program can call, and the ways between them.
#[derive(Clone, Debug, Default)]
pub struct Flowchart {
    /// Those of one procedure stand together, in the order of the source.
    pub statements: Vec<Statement>,
    /// Only those that the program takes for some outcome of each of its looks. A statement that
    /// no edge leads to can never be reached.
    pub edges: Vec<Edge>,
    /// A stored table has none.
    pub data_flow: Option<Arc<DataFlow>>,
}

/// Compares what a table stores.
impl PartialEq for Flowchart {
    fn eq(&self, other: &Self) -> bool {
        (&self.statements, &self.edges) == (&other.statements, &other.edges)
    }
}

impl Flowchart {
    pub fn line_at(&self, point: Point) -> Option<LineId> {
        let Point::Statement(statement) = point else { return None };
        Some(self.statements[statement].line)
    }
}

/// Both ends lie in one procedure, and at least one of them is a statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: Point,
    pub to: Point,
    /// `true` or `false` after a condition or the `return` of a `bool`, `next` or `done` after
    /// `for` and `repeat`, the values of the arm after `match`, and otherwise empty.
    pub label: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    /// Where the procedure is entered.
    Start,
    /// A position in [`Flowchart::statements`].
    Statement(usize),
    Return,
    Halt,
}
