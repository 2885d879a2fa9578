//! A machine that takes part in a sweep.

use std::sync::OnceLock;

use super::Digest;
use crate::source_map::Compiled;

/// The `about` lines of built-in machines that have been reworded since a release, as pairs of today's and
/// the released wording. The digest uses the released one, so that the rows which users have stored stay valid.
const REWORDED: [(&str, &str); 2] = [
    (
        "Carries every tile along a shortest path within the layer, on any connected object.",
        "Carries every tile along a shortest path, on any connected object.",
    ),
    (
        "Rearranges any heap into a straight line, if all tiles start with type 0. Two tile types.",
        "Rearranges any heap of tiles into a straight line. Two tile types.",
    ),
];

pub struct Entrant {
    /// As the user wrote it.
    pub name: String,
    pub machine: Compiled,
    digest: OnceLock<Digest>,
}

impl Entrant {
    pub fn new(name: String, machine: Compiled) -> Self {
        Self { name, machine, digest: OnceLock::new() }
    }

    pub(super) fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| {
            let table = self.machine.to_toml();
            match REWORDED.iter().find(|(about, _)| *about == self.machine.about) {
                Some((about, released)) => Digest::of(table.replacen(about, released, 1)),
                None => Digest::of(table),
            }
        })
    }
}
