//! Which judge `--check` calls on, for each task.

use crate::reference::Judge;
use crate::trial::Trial;

/// A heap is held to connectivity alone, and a coating to Algorithm 1 as well if it claims to follow it.
pub fn judge(trial: &Trial) -> Judge {
    trial.layer().map_or_else(Judge::of_heap, |layer| Judge::new(&trial.machine.name, trial.object, layer))
}
