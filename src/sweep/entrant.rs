//! A machine that takes part in a sweep.

use std::sync::OnceLock;

use super::Digest;
use crate::machine::Machine;

pub struct Entrant {
    /// As the user wrote it.
    pub name: String,
    pub machine: Machine,
    /// The same program compiled with its trails, by which its lines are counted. A table has none.
    pub with_trails: OnceLock<Machine>,
    digest: OnceLock<Digest>,
}

impl Entrant {
    pub fn new(name: String, machine: Machine) -> Self {
        Self { name, machine, with_trails: OnceLock::new(), digest: OnceLock::new() }
    }

    pub(super) fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(self.machine.to_toml()))
    }
}
