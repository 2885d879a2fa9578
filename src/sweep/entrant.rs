//! A machine that takes part in a sweep.

use std::sync::OnceLock;

use super::Digest;
use crate::source_map::Compiled;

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
        *self.digest.get_or_init(|| Digest::of(self.machine.to_toml()))
    }
}
