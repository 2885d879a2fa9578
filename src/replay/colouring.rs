//! The colours of a figure's tiles, and the legend that names their types.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Recording;
use crate::html::escaped;
use crate::html::palette::{STANDARD, TYPE_COLOURS, hex};
use crate::lattice::{Cell, Node};
use crate::machine::{Machine, Task};
use crate::object::vector::Vector;

/// The longer side of the drawing is as long as this many rows of the legend are high.
const ROWS_IN_A_SIDE: i64 = 30;

/// What the colour of a tile tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Colouring {
    /// When it was laid for good
    Order,
    /// Its type, which a legend names
    Type,
}

impl Colouring {
    /// A machine with the task `halt` gives its answer by the types of the tiles, if it has several.
    pub fn usual_for(machine: &Machine) -> Self {
        if machine.task == Task::Halt && machine.tile_types > 1 { Self::Type } else { Self::Order }
    }

    /// The colours of the tiles and the depot in one frame.
    pub(super) fn colours(self, task: Task, recording: &Recording, frame: usize) -> FxHashMap<Node, Vector> {
        let kept = recording.tile_frames().take_while(|&laid| laid <= frame).collect_vec();
        let ranks: FxHashMap<Node, usize> =
            kept.iter().map(|&laid| recording.frames[laid].agent).zip(1..).collect();
        let colour = |node, cell| match (cell, self, ranks.get(&node)) {
            (Cell::Tile(tile_type), Self::Type, _) => STANDARD.by_type(tile_type),
            (Cell::Tile(_), _, Some(&rank)) => STANDARD.by_order(rank as f64 / kept.len() as f64),
            (Cell::Tile(_), _, None) if task == Task::Coat => STANDARD.temporary.map(f64::from),
            (Cell::Tile(_), _, None) => STANDARD.object.map(f64::from),
            _ => STANDARD.depot.map(f64::from),
        };
        recording.cells_at(frame).into_iter().map(|(node, cell)| (node, colour(node, cell))).collect()
    }

    pub(super) fn in_words(self, task: Task) -> &'static str {
        match (self, task) {
            (Self::Type, _) => "Tiles have the colour of their type.",
            (_, Task::Coat) => "Tiles run from purple to yellow in the order in which they were laid.",
            _ => {
                "Tiles that were laid for good run from purple to yellow in that order, and the others are grey."
            }
        }
    }
}

/// Names the types of the tiles in one frame, in rows below the drawing. The view box, which is given
/// as left, top, width and height, grows to hold them.
pub(super) fn legend(
    machine: &Machine,
    recording: &Recording,
    frame: usize,
    view_box: &mut [i64; 4],
) -> String {
    let cells = recording.cells_at(frame).into_values().filter(|cell| matches!(cell, Cell::Tile(_)));
    let types = cells.filter_map(Cell::tile_type).sorted().dedup().collect_vec();
    let (listed, others) = types.split_at(types.len().min(TYPE_COLOURS.into()));
    let prefix = if machine.tile_names.fields.is_empty() { "type " } else { "" };
    let rows = listed
        .iter()
        .map(|&each| (hex(STANDARD.by_type(each)), format!("{prefix}{}", machine.tile_names.name(each))))
        .chain(
            (!others.is_empty())
                .then(|| ("none".into(), format!("and {} more; colours repeat", others.len()))),
        );

    let [left, top, width, height] = view_box;
    let row = (*width).max(*height) / ROWS_IN_A_SIDE + 1;
    let (size, x) = (row * 3 / 4, *left + row / 2);
    let mut svg = format!("<g font-family=\"monospace\" font-size=\"{size}\" fill=\"#1c1830\">\n");
    for (fill, name) in rows {
        let y = *top + *height;
        let _ = writeln!(
            svg,
            "<rect x=\"{x}\" y=\"{y}\" width=\"{size}\" height=\"{size}\" fill=\"{fill}\"/>\
             <text x=\"{}\" y=\"{}\">{}</text>",
            x + row,
            y + size * 7 / 8,
            escaped(&name)
        );
        *height += row;
        // A letter of a monospaced font is about half as wide as a row is high.
        *width = (*width).max(2 * row + name.chars().count() as i64 * row / 2);
    }
    svg + "</g>\n"
}
