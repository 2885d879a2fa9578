//! The world in which a run starts, and the recording of that run, as `script/run/run.js` reads them.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};

use super::automaton::RuleNumbers;
use super::checkpoints::{Checkpoint, Memory};
use super::html::differences;
use crate::interpret::{End, MAX_PASSES};
use crate::lattice::{Node, TileType};
use crate::machine::{MAX_CALL_DEPTH, Machine};
use crate::trial::{Report, Trial};
use crate::world::{LEASH, MAX_SITES, Objection};

/// A world with numbers for its nodes. The nodes of the object or the heap come first, and others as they
/// come up.
pub struct NumberedWorld {
    nodes: IndexSet<Node, FxBuildHasher>,
    json: Value,
}

impl NumberedWorld {
    pub fn of(trial: &Trial) -> Self {
        let object = trial.object;
        let mut json = json!({ "start": trial.start_node().coordinates(), "size": object.node_count() });
        let nodes: IndexSet<_, _>;
        if trial.layer().is_some() {
            // The inside of an object can never be seen.
            let open_faces = |node: Node| -> u16 {
                node.neighbours().positions(|other| !object.contains(other)).map(|side| 1 << side).sum()
            };
            let shell =
                object.nodes().iter().map(|&node| (node, open_faces(node))).filter(|&(_, open)| open != 0);
            let faces: Vec<u16>;
            (nodes, faces) = shell.unzip();
            json["openFaces"] = faces.into();
        } else {
            let world = trial.world();
            nodes = object.nodes().iter().copied().collect();
            let types: Vec<TileType> =
                nodes.iter().filter_map(|&node| world.cell(node).tile_type()).collect();
            json["types"] = types.into();
        }
        json["listed"] = nodes.len().into();
        Self { nodes, json }
    }

    fn number(&mut self, node: Node) -> i64 {
        self.nodes.insert_full(node).0 as i64
    }

    pub fn into_json(mut self) -> Value {
        let column = |axis: usize| differences(self.nodes.iter().map(|node| node.coordinates()[axis].into()));
        self.json["coordinates"] = json!([0, 1, 2].map(column));
        self.json
    }

    /// `laying_steps` are the steps that laid a tile for good.
    pub fn recording(
        &mut self,
        trial: &Trial,
        report: &Report,
        checkpoints: &[Checkpoint],
        laying_steps: &[u64],
    ) -> Value {
        // The tiles of a heap that were never moved come first in the report.
        let laid = report.order().skip(report.tiles.len() - laying_steps.len());
        let laid = differences(laid.map(|node| self.number(node)));
        let flips = checkpoints.iter().map(|checkpoint| {
            checkpoint.flips.iter().map(|&(node, bits)| (self.number(node), bits)).sorted().collect_vec()
        });
        let flips = flips.collect_vec();
        json!({
            "outcome": {
                "name": report.conclusion.name(),
                "reason": report.reason(trial.machine),
                "isSuccess": report.conclusion.is_success(),
                "answer": report.answer,
                "steps": report.steps,
                "lastStep": super::last_step(report),
                "repeatsAfter": if let End::Loop { since } = report.ending.end { Some(since) } else { None },
                "layer": report.layer,
                "tiled": report.tiled,
            },
            "laidSites": laid,
            "laidSteps": differences(laying_steps.iter().map(|&step| step as i64)),
            "steps": differences(checkpoints.iter().map(|checkpoint| checkpoint.step as i64)),
            "agents": differences(checkpoints.iter().map(|checkpoint| self.number(checkpoint.agent))),
            "carrying": checkpoints.iter().map(|checkpoint| checkpoint.carrying).collect_vec(),
            "table": memories(trial.machine, checkpoints.iter().map(|checkpoint| &checkpoint.memory)),
            "flipCounts": flips.iter().map(Vec::len).collect_vec(),
            "sites": differences(flips.iter().flatten().map(|&(site, _)| site)),
            "flips": flips.iter().flatten().map(|&(_, bits)| bits).collect_vec(),
        })
    }
}

/// Each memory as the number of its last rule, followed by its open calls.
pub fn memories<'a>(automaton: &Machine, memories: impl IntoIterator<Item = &'a Memory>) -> Vec<Vec<usize>> {
    let rules = RuleNumbers::of(automaton);
    let numbers = |Memory { last, calls }: &Memory| {
        [rules.of_last(*last)].into_iter().chain(calls.iter().map(|call| call.index())).collect()
    };
    memories.into_iter().map(numbers).collect()
}

/// What the page needs beside the automaton to make a run of its own, with the same limits as any other.
pub fn setting(machine: &Machine) -> Value {
    let requires = machine.requires;
    json!({
        "task": machine.task.name(),
        "toDo": machine.task.terms().to_do,
        "startsFromHeap": machine.task.starts_from_heap(),
        "startsCarrying": machine.starts_carrying,
        "requires": { "holeWidth": requires.hole_width, "maxGenus": requires.max_genus, "maxDegree": requires.max_degree },
        "maxPasses": MAX_PASSES,
        "maxCallDepth": MAX_CALL_DEPTH,
        "maxSites": MAX_SITES,
        "leash": LEASH,
        "objections": {
            "intoObject": Objection::IntoObject.to_string(),
            "emptyHands": Objection::EmptyHands.to_string(),
            "fullHands": Objection::FullHands.to_string(),
            "occupied": Objection::Occupied.to_string(),
            "noTile": Objection::NoTile.to_string(),
            "unknownType": Objection::UnknownType.to_string(),
            "leash": Objection::Leash.to_string(),
            "tooManyNodes": Objection::TooManyNodes.to_string(),
        },
    })
}
