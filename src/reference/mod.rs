//! Algorithm 1 with global knowledge, and the check that holds a run of a table to it.
//!
//! The algorithm runs on any closed triangulation without chords, and knows nothing of the lattice.
//! Beyond the choices in `docs/algorithm.md`, it reads the paper so: s⁰ may be a link or a generator like
//! any empty node, and every round begins with the depot as anchor, whichever the agent came back with.

mod algorithm;
mod check;
mod connectivity;
mod invariants;
mod order;
mod subdivision;
#[cfg(test)]
mod tests;
mod tiling;
mod triangulation;
mod verdict;
mod way_out;

pub use check::Check;
pub use order::Mode;
pub use verdict::{CheckScope, CheckVerdict};
