//! The frames of a recording as columns of small numbers, which compress well.
//!
//! `page/timeline.js` reads them. The format is private to these two files.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value, json};

use super::Subject;
use super::automaton::Excerpt;
use super::links::Links;
use crate::html::differences;
use crate::lattice::{Action, Cell, Node, TileType, View};
use crate::machine::Machine;
use crate::object::Object;

/// The kind in two bits, and the type above them.
fn code(cell: Cell) -> u32 {
    cell.kind() as u32 | u32::from(cell.tile_type().unwrap_or(0)) << 2
}

/// One bit for each direction in which the object ends at this node.
fn open_faces(object: &Object, node: Node) -> u16 {
    node.neighbours().positions(|neighbour| !object.contains(neighbour)).map(|side| 1 << side).sum()
}

/// The names of the types in these cells by their numbers, if the machine has names.
fn type_names(machine: &Machine, cells: impl Iterator<Item = Cell>) -> Option<BTreeMap<TileType, String>> {
    let types = cells.filter_map(Cell::tile_type).unique();
    (!machine.tile_names.fields.is_empty())
        .then(|| types.map(|each| (each, machine.tile_names.name(each))).collect())
}

pub fn timeline(&Subject { machine, trial, report, recording, .. }: &Subject) -> Value {
    let (object, frames) = (trial.object_to_coat(), &recording.frames);
    // The inside of the object can never be seen. Other nodes are numbered as they come up.
    let shell = object
        .into_iter()
        .flat_map(|object| object.nodes().iter().map(|&node| (node, open_faces(object, node))));
    let (mut nodes, open_faces): (IndexSet<Node, FxBuildHasher>, Vec<u16>) =
        shell.filter(|&(_, faces)| faces != 0).unzip();
    let mut number = |node| nodes.insert_full(node).0 as i64;

    let mut cells = FxHashMap::default();
    let mut links = trial.layer().and_then(|layer| Some(Links::new(layer, trial.object.surface(layer)?)));
    let (mut agents, mut changes, mut toggles) = (Vec::new(), Vec::new(), Vec::new());
    for frame in frames {
        agents.push(number(frame.agent));
        let changed = (frame.changes.iter().map(|(&node, &cell)| (node, cell)))
            .filter(|&(node, cell)| cells.insert(node, cell).unwrap_or_default() != cell)
            .sorted_by_key(|&(node, _)| node)
            .collect_vec();
        changes.push(changed.iter().map(|&(node, cell)| (number(node), code(cell))).sorted().collect_vec());
        let tiled = changed.iter().map(|&(node, cell)| (node, cell != Cell::Empty));
        let toggled = links.as_mut().map(|links| links.update(tiled)).unwrap_or_default();
        toggles.push(toggled.into_iter().map(&mut number).collect_vec());
    }

    let flaws = trial.flaws(report);
    let [untiled, stray] =
        [flaws.untiled, flaws.stray].map(|nodes| differences(nodes.into_iter().map(&mut number)));
    // Few tiles of a heap are laid for good before the very end, so its replay stops at the others too.
    let tile_stops = frames.iter().positions(|frame| {
        let places = matches!(recording.choices[frame.choice].action, Some(Action::Place(_)));
        frame.keeps_tile || (object.is_none() && places)
    });
    let shown = frames.iter().flat_map(|frame| frame.changes.values().chain(&frame.view)).copied();

    let mut excerpt = Excerpt::new(machine);
    let mut views: IndexSet<View, FxBuildHasher> = IndexSet::default();
    let choices = frames.iter().map(|frame| excerpt.add(&recording.choices[frame.choice], &frame.view));
    let window = frames.iter().positions(|frame| recording.window.contains(&frame.step));
    json!({
        "coordinates": ([0, 1, 2].map(|axis| differences(nodes.iter().map(|node| node.coordinates()[axis].into())))),
        "openFaces": open_faces,
        "steps": differences(frames.iter().map(|frame| frame.step as i64)),
        "agents": differences(agents),
        "carrying": frames.iter().map(|frame| u8::from(frame.carrying)).collect_vec(),
        "choices": choices.collect_vec(),
        "seen": frames.iter().map(|frame| views.insert_full(frame.view).0).collect_vec(),
        "views": views.iter().map(|view| view.map(code)).collect_vec(),
        "changeCounts": changes.iter().map(Vec::len).collect_vec(),
        "changedNodes": differences(changes.iter().flatten().map(|&(node, _)| node)),
        "changedCells": changes.iter().flatten().map(|&(_, cell)| cell).collect_vec(),
        "hasLinks": links.is_some(),
        "toggleCounts": toggles.iter().map(Vec::len).collect_vec(),
        "toggledLinks": differences(toggles.into_iter().flatten()),
        "tileFrames": differences(recording.tile_frames().map(|frame| frame as i64)),
        "tileStops": differences(tile_stops.map(|frame| frame as i64)),
        "stepFrames": differences(window.map(|frame| frame as i64)),
        "typesLagFrom": recording.types_lag_from,
        "typeNames": type_names(machine, shown),
        "untiled": untiled,
        "stray": stray,
        "automaton": excerpt.into_json(),
    })
}
