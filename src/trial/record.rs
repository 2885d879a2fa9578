//! A finished run as one line of JSON, which a judge reads and `--records` writes.

use std::path::Path;

use itertools::Itertools;
use serde::Serialize;

use super::{Report, Trial};
use crate::lattice::{Node, TileType};

/// The line, with its line end.
pub struct Record(pub(super) String);

#[derive(Serialize)]
struct Keys<'a> {
    machine: &'a str,
    object: &'a str,
    nodes: Vec<[i32; 3]>,
    /// The types of the tiles at the start. Every heap has this key, even if all its types are 0, since
    /// some programs that read records take their columns from the first lines of a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<Vec<TileType>>,
    start: [i32; 3],
    tiles: Vec<(i32, i32, i32, TileType)>,
    agent: [i32; 3],
    carrying: bool,
    answer: Option<&'a str>,
    steps: u64,
}

impl Record {
    /// `machine` and `object` are named as the user named them.
    pub fn new(machine: &str, object: &Path, trial: &Trial, report: &Report) -> Self {
        let keys = Keys {
            machine,
            object: &object.to_string_lossy(),
            nodes: trial.object.nodes().iter().map(|node| node.coordinates()).collect_vec(),
            types: trial.layer().is_none().then(|| {
                (0..trial.nodes().len()).map(|tile| trial.types.get(tile).copied().unwrap_or(0)).collect()
            }),
            start: trial.start_node().coordinates(),
            tiles: report.tiles.iter().map(|&(Node { x, y, z }, tile_type)| (x, y, z, tile_type)).collect(),
            agent: report.ending.node.coordinates(),
            carrying: report.carrying,
            answer: report.answer.as_deref(),
            steps: report.steps,
        };
        Self(serde_json::to_string(&keys).expect("every key is a string") + "\n")
    }

    /// The line with one more key. It comes last, since the judge has a say in it.
    pub fn with_outcome(&self, outcome: &str) -> String {
        let keys = self.0.strip_suffix("}\n").expect("the line is a JSON object");
        format!("{keys},\"outcome\":{}}}\n", serde_json::json!(outcome))
    }
}
