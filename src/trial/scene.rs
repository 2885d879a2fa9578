//! What a task makes of an object: the world in which a run starts, and what counts as success.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use super::{Conclusion, Report, Trial};
use crate::files::{Error, Result};
use crate::interpret::{Engine, default_step_limit};
use crate::lattice::{Direction, Node};
use crate::machine::{Machine, Requirements, Task};
use crate::object::{Layer, Object};
use crate::world::World;

/// The most tiles in a heap. The world stores each of them, unlike the nodes of an object.
const MAX_HEAP_TILES: usize = 1_000_000;

/// Why the world in which the agent has halted is no success.
#[derive(Clone, Copy, Debug)]
pub enum Shortfall {
    Uncovered,
    StrayTiles,
    TileInHand,
    NoLine,
}

/// The nodes at which a world falls short of the task.
#[derive(Clone, Debug, Default)]
pub struct Flaws {
    /// The nodes of the layer without a tile, from the nearest to the depot on.
    pub untiled: Vec<Node>,
    /// The tiles outside the layer or, for the task `line`, outside the longest line. The oldest is first.
    pub stray: Vec<Node>,
}

impl<'a> Trial<'a> {
    /// A trial with the default engine and step limit.
    ///
    /// The agent starts on `start`, which is the depot or a tile of a heap. The default
    /// is the lexicographically greatest tile, or for a depot the greatest object node plus (1, 1, 0).
    ///
    /// Fails if the agent cannot start there, or the heap is too large or has a type that the machine lacks.
    pub fn new(machine: &'a Machine, object: &'a Object, start: Option<Node>) -> Result<Self> {
        let layer = (!machine.task.starts_from_heap()).then(|| object.layer(start)).transpose()?;
        let start = layer.as_ref().map_or_else(|| first_tile(object, start), |layer| Ok(layer.depot()))?;
        let column = object.type_column.as_ref().filter(|_| layer.is_none());
        let types = column.map_or(Ok(Vec::new()), |column| column.types(object.nodes(), machine))?;
        let max_steps = default_step_limit(layer.as_ref().map_or(object.node_count(), Layer::len));
        Ok(Self { machine, object, start, layer, types, engine: Engine::default(), max_steps })
    }

    /// A heap has none, nor has an object with a narrow hole.
    pub fn genus(&self) -> Option<u32> {
        self.object.surface(self.layer()?).map(|surface| surface.genus())
    }

    /// Why the object does not meet these requirements, if it does not. Every heap does.
    pub fn misfit(&self, requirements: &Requirements) -> Option<String> {
        self.object.misfit(self.layer()?, requirements)
    }

    /// What to tell the user before this machine, or another, runs on the object.
    pub fn caveat_for(&self, machine: &Machine) -> Option<String> {
        if machine.task != Task::Line {
            return None;
        }
        let types = self.object.type_column.as_ref()?.types(self.object.nodes(), machine).ok()?;
        types.iter().any(|&tile_type| tile_type != 0).then(|| {
            format!(
                "not all tiles start with type 0, as the task `line` assumes; `{}` may take their types for \
                 its own marks, and tear the heap apart. Remove the column `type` to start them all with 0",
                machine.name
            )
        })
    }

    /// The world before the first step.
    pub fn world(&self) -> World<'a> {
        let (machine, object, types) = (self.machine, self.object, self.machine.tile_types);
        let world = match self.layer {
            Some(_) => World::new(|node| object.contains(node), object.corners(), self.start, types),
            None => World::of_heap(object.nodes(), self.start, types).with_types(object.nodes(), &self.types),
        };
        world.with_tile_in_hand(machine.starts_carrying)
    }

    /// The success of an agent that has halted with tiles on these nodes, or what is missing to it.
    pub fn success(&self, tiles: &[Node], carrying: bool) -> std::result::Result<Conclusion, Shortfall> {
        match (&self.layer, self.machine.task) {
            // The depot belongs to the layer, and is not among the tiles.
            (Some(layer), Task::Coat) => match 1 + tiles.iter().filter(|&&node| layer.contains(node)).count()
            {
                tiled if tiled < layer.len() => Err(Shortfall::Uncovered),
                tiled if tiled < 1 + tiles.len() => Err(Shortfall::StrayTiles),
                _ => Ok(Conclusion::Coated),
            },
            (_, Task::Line) if carrying => Err(Shortfall::TileInHand),
            (_, Task::Line) if !is_line(tiles) => Err(Shortfall::NoLine),
            (_, Task::Line) => Ok(Conclusion::Aligned),
            _ => Ok(Conclusion::Halted),
        }
    }

    /// `report` is that of a run of this trial. A run that did its task has none.
    pub fn flaws(&self, report: &Report) -> Flaws {
        let (order, tiles) = (report.order(), report.order().collect::<FxHashSet<_>>());
        match (&self.layer, self.machine.task) {
            (Some(layer), Task::Coat) => {
                let is_untiled = |node: &Node| *node != layer.depot() && !tiles.contains(node);
                Flaws {
                    untiled: layer.nodes().iter().copied().filter(is_untiled).collect(),
                    stray: order.filter(|&node| !layer.contains(node)).collect(),
                }
            }
            (_, Task::Line) => {
                let line = longest_line(&tiles);
                Flaws { untiled: Vec::new(), stray: order.filter(|node| !line.contains(node)).collect() }
            }
            _ => Flaws::default(),
        }
    }
}

impl Shortfall {
    /// Goes on from "the agent halted".
    pub const fn in_words(self) -> &'static str {
        match self {
            Self::Uncovered => "before the object was covered",
            Self::StrayTiles => "and left tiles outside the layer around the object",
            Self::TileInHand => "with a tile in its hands",
            Self::NoLine => "before the tiles formed a line",
        }
    }
}

fn first_tile(heap: &Object, chosen: Option<Node>) -> Result<Node> {
    if heap.node_count() > MAX_HEAP_TILES {
        return Err(Error::new(format!(
            "the heap has {} tiles, and a run may start from at most {MAX_HEAP_TILES}; choose a smaller one",
            heap.node_count()
        )));
    }
    let greatest = *heap.nodes().last().expect("an object has a node");
    match chosen {
        Some(node) if !heap.contains(node) => Err(Error::new(format!(
            "the agent must start on a tile of the heap, and {node} is none; choose one, such as --start={}",
            greatest.coordinates().iter().format(",")
        ))),
        _ => Ok(chosen.unwrap_or(greatest)),
    }
}

/// Whether the tiles lie on one straight line without a gap.
fn is_line(tiles: &[Node]) -> bool {
    // Along a straight line, the lexicographic order leads from one end to the other.
    let offsets = tiles.iter().sorted().tuple_windows().map(|(&one, &next)| next - one).collect_vec();
    offsets.iter().all(|&offset| offset == offsets[0] && Direction::along(offset).is_some())
}

/// The most tiles that lie on a straight line without a gap. Ties go by the order of the nodes.
fn longest_line(tiles: &FxHashSet<Node>) -> FxHashSet<Node> {
    let line = |(first, offset): (Node, Node)| {
        itertools::iterate(first, move |&node| node + offset).take_while(|node| tiles.contains(node))
    };
    let upwards = Direction::all().map(Direction::vector).filter(|&offset| offset > Node::default());
    let ends = iproduct!(tiles.iter().copied(), upwards.collect_vec())
        .filter(|&(node, offset)| !tiles.contains(&(node - offset)));
    ends.max_by_key(|&end| (line(end).count(), end)).into_iter().flat_map(line).collect()
}
