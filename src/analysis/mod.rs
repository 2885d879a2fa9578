//! Questions about a machine that are answered from its table alone, for all views.

mod backward;
mod certificate;
mod deepening;
mod distance;
mod equivalence;
mod reach;
mod search;
mod sets;

pub use certificate::Certificate;
pub use equivalence::shortest_difference;
pub use reach::{Way, way_to};
