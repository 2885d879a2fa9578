//! The judge: Algorithm 1 with global knowledge, against which runs of a table are held.

mod algorithm;
mod connectivity;
mod invariants;
mod judge;
mod order;
mod subdivision;
#[cfg(test)]
mod tests;
mod tiling;
mod triangulation;
mod verdict;

pub use judge::Judge;
pub use order::Mode;
pub use verdict::{Scope, Verdict};
