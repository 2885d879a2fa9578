//! Questions about a machine that are answered from its table alone, for all views.

mod backward;
mod breadth;
mod certificate;
mod deepening;
mod distance;
mod equivalence;
mod listing;
mod reach;
mod sets;
mod space;

pub use certificate::Certificate;
pub use equivalence::shortest_difference;
pub use reach::way_to;
pub use space::Way;

#[cfg(test)]
mod testing;
