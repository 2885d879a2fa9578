//! Algorithm 1 with global knowledge, and the check that holds a run of a table to it.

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

pub use check::Check;
pub use order::Mode;
pub use verdict::{Scope, Verdict};
