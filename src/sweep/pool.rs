//! The engine's caches for one machine, shared out among the threads.

use std::sync::Mutex;

use super::locked;
use crate::machine::Machine;
use crate::trial::Cache;

/// Holds as many caches as there have been runs at one time, so at most one for each thread.
pub struct Pool<'m> {
    machine: &'m Machine,
    idle: Mutex<Vec<Cache<'m>>>,
}

impl<'m> Pool<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        Self { machine, idle: Mutex::default() }
    }

    /// Lends a cache for the time of one run.
    pub fn lend<T>(&self, run: impl FnOnce(&mut Cache) -> T) -> T {
        let spare = locked(&self.idle).pop();
        let mut cache = spare.unwrap_or_else(|| Cache::new(self.machine));
        let result = run(&mut cache);
        locked(&self.idle).push(cache);
        result
    }
}
