//! The nodes at which the world that a run has left falls short of its task.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use super::{Report, Trial};
use crate::lattice::{Direction, Node};
use crate::machine::Task;

/// A run that did its task has none.
#[derive(Clone, Debug, Default)]
pub struct Flaws {
    /// The nodes of the layer without a tile, from the nearest to the depot on.
    pub untiled: Vec<Node>,
    /// The tiles outside the layer or, for the task `line`, outside the longest line. The oldest is first.
    pub stray: Vec<Node>,
}

impl Trial<'_> {
    /// `report` is that of a run of this trial.
    pub(crate) fn flaws(&self, report: &Report) -> Flaws {
        let tiles: FxHashSet<Node> = report.order().collect();
        match self.layer() {
            Some(layer) => {
                let is_untiled = |node: &Node| *node != layer.depot() && !tiles.contains(node);
                Flaws {
                    untiled: layer.nodes().iter().copied().filter(is_untiled).collect(),
                    stray: report.order().filter(|&node| !layer.contains(node)).collect(),
                }
            }
            None if self.machine.task == Task::Line => {
                let line = longest_line(&tiles);
                Flaws {
                    untiled: Vec::new(),
                    stray: report.order().filter(|node| !line.contains(node)).collect(),
                }
            }
            None => Flaws::default(),
        }
    }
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
