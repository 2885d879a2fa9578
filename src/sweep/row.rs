//! One run, as a row of the CSV file.

use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::lattice::Node;
use crate::object::Layer;
use crate::trial::Outcome;

/// What the runner finds. The fields are those of [`Row`].
pub struct Measurement {
    pub outcome: Outcome,
    pub steps: u64,
    pub tile_types: usize,
    pub laid_outside: u64,
    pub check: &'static str,
    pub detail: String,
}

/// The names and the order of the fields are those of the columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub machine: String,
    pub object: String,
    pub depot: String,
    pub layer: usize,
    /// An object with a narrow hole has none.
    pub genus: Option<u32>,
    pub outcome: String,
    pub steps: u64,
    pub lower_bound: u64,
    pub steps_over_bound: f64,
    pub tile_types: usize,
    /// How often a tile was laid outside the layer, even if it was taken up again.
    pub laid_outside: u64,
    /// Empty without a check, `passed`, or the kind of fault.
    pub check: String,
    /// What went wrong, in words.
    pub detail: String,
    /// Covers the inputs and the other fields, so that a stale, torn or edited row is never reused.
    pub fingerprint: String,
}

/// The first three columns, which tell the runs of a sweep apart.
pub type Key = [String; 3];

pub fn key(machine: &str, object: &Path, depot: Node) -> Key {
    // A spreadsheet would compute a cell that begins like a formula. Only a relative path can.
    let inert = |name: &str| {
        if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("./{name}") } else { name.to_owned() }
    };
    [inert(machine), inert(&object.to_string_lossy()), depot.to_string()]
}

impl Row {
    pub(super) fn new(key: Key, layer: &Layer, genus: Option<u32>, measurement: Measurement) -> Self {
        let [machine, object, depot] = key;
        let Measurement { outcome, steps, tile_types, laid_outside, check, detail } = measurement;
        let lower_bound = layer.lower_bound();
        Self {
            machine,
            object,
            depot,
            layer: layer.len(),
            genus,
            outcome: outcome.to_string(),
            steps,
            lower_bound,
            steps_over_bound: (steps as f64 / lower_bound as f64 * 1000.0).round() / 1000.0,
            tile_types,
            laid_outside,
            check: check.into(),
            detail,
            fingerprint: String::new(),
        }
    }

    pub(super) fn key(&self) -> Key {
        [&self.machine, &self.object, &self.depot].map(String::clone)
    }

    pub fn coated(&self) -> bool {
        self.outcome == "coated"
    }

    pub fn failed(&self) -> bool {
        !self.coated() || !["", "passed"].contains(&self.check.as_str())
    }

    /// The row with the fingerprint that it has when it comes from these inputs.
    pub(super) fn sealed(mut self, inputs: Digest) -> Self {
        self.fingerprint.clear();
        let digest = inputs.and(serde_json::to_string(&self).expect("a row is plain data"));
        // The letter keeps a spreadsheet from reading it as a number.
        self.fingerprint = format!("f{}", digest.hex(8));
        self
    }
}

/// A SHA-256 sum, which is the same on every platform and in every release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Digest([u8; 32]);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    pub fn of_nodes(nodes: &[Node]) -> Self {
        let coordinates = nodes.iter().flat_map(|node| node.coordinates());
        Self(coordinates.fold(Sha256::new(), |sum, c| sum.chain_update(c.to_le_bytes())).finalize().into())
    }

    pub fn hex(self, bytes: usize) -> String {
        self.0[..bytes].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn and(self, bytes: impl AsRef<[u8]>) -> Self {
        Self(Sha256::new().chain_update(self).chain_update(bytes).finalize().into())
    }
}

impl AsRef<[u8]> for Digest {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
