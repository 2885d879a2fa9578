//! Hashes that may be stored.

use sha2::{Digest as _, Sha256};

use crate::lattice::Node;
use crate::numbers::hex;
use crate::object::Object;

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

    /// Covers the types of a heap too.
    pub fn of_object(object: &Object) -> Self {
        let types =
            object.type_column.iter().flat_map(|types| object.nodes().iter().map(|&node| types.word(node)));
        types.fold(Self::of_nodes(object.nodes()), Self::and)
    }

    pub fn hex(self, bytes: usize) -> String {
        hex(&self.0[..bytes])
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
