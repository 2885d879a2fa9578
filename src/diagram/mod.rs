//! Diagrams of a machine at several heights, as DOT and as pictures.

mod exact;
mod graph;
mod graphviz;
mod merged;
mod usage;

pub use exact::{around, whole};
pub use graph::Graph;
pub use graphviz::{Picture, dot};
pub use merged::{calls, lines, phases, procedure};
pub use usage::Usage;

use crate::machine::Machine;

/// The most nodes in a diagram that the user did not ask for in particular.
const MAX_DEFAULT_NODES: usize = 60;

/// A machine with no more states and rules than this fits on a page as it is.
const SMALL: (usize, usize) = (20, 50);

/// The most telling diagram that fits on a page.
pub fn overview(machine: &Machine, usage: &Usage) -> Graph {
    let rules: usize = machine.states.iter().map(|state| state.body.targets().count()).sum();
    if machine.states.len() <= SMALL.0 && rules <= SMALL.1 {
        return whole(machine, usage);
    }
    let mut candidates = [lines, phases, calls].into_iter().map(|draw| draw(machine, usage));
    let fitting = candidates
        .find(|graph| graph.boxes() > 1 && graph.nodes.len() < MAX_DEFAULT_NODES && graph.can_be_laid_out());
    fitting.unwrap_or_else(|| around(machine, machine.start, usize::MAX, usage))
}
