//! The frames of a recording as columns of small numbers, which compress well.
//!
//! `page/timeline.js` reads them. The format is private to these two files.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value, json};

use super::Recording;
use super::automaton::Excerpt;
use super::links::Links;
use crate::lattice::{Cell, Node, View};
use crate::object::Object;
use crate::trial::Trial;

/// The kind in two bits, and the type above them.
fn code(cell: Cell) -> u32 {
    cell.kind() as u32 | u32::from(cell.tile_type().unwrap_or(0)) << 2
}

/// Each number less the one before it.
fn differences(numbers: impl IntoIterator<Item = i64>) -> Vec<i64> {
    [0].into_iter().chain(numbers).tuple_windows().map(|(before, number)| number - before).collect()
}

/// One bit for each direction in which the object ends at this node.
fn open_faces(object: &Object, node: Node) -> u16 {
    node.neighbours().positions(|neighbour| !object.contains(neighbour)).map(|side| 1 << side).sum()
}

pub fn timeline(Trial { machine, object, layer, .. }: Trial, recording: &Recording) -> Value {
    let frames = &recording.frames;
    // The inside of the object can never be seen. Other nodes are numbered as they come up.
    let shell = object.nodes().iter().map(|&node| (node, open_faces(object, node)));
    let (mut nodes, open_faces): (IndexSet<Node, FxBuildHasher>, Vec<u16>) =
        shell.filter(|&(_, faces)| faces != 0).unzip();
    let mut number = |node| nodes.insert_full(node).0 as i64;

    let mut cells = FxHashMap::default();
    let mut links = object.surface(layer).map(|surface| Links::new(layer, surface));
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
        "stepFrames": differences(window.map(|frame| frame as i64)),
        "typesLagFrom": recording.types_lag_from,
        "automaton": excerpt.into_json(),
    })
}
