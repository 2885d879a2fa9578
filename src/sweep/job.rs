//! One run of a sweep, before it is made.

use std::path::PathBuf;
use std::sync::Arc;

use crate::lattice::Node;
use crate::object::{Family, Object};

/// The place of a run in the order of the sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub object: usize,
    pub start: usize,
    pub entrant: usize,
}

pub struct NamedObject {
    /// Its place among the objects of the sweep.
    pub index: usize,
    pub name: PathBuf,
    pub object: Object,
    pub genus: Option<u32>,
    /// The family that it is swept with.
    pub family: Option<Family>,
}

/// All that it takes to make a run again.
#[derive(Clone)]
pub struct Job {
    pub position: Position,
    pub on: Arc<NamedObject>,
    pub start: Node,
}
