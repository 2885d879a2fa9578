//! Runs a table in a world. Nothing here knows what the table is for.

mod ending;
mod execution;
mod fast;
mod loops;
mod observer;
mod plain;
#[cfg(test)]
mod tests;

pub use ending::{End, Ending};
pub use execution::Execution;
pub use fast::Cache;
pub use observer::{EVERY_STEP, Event, Observer, Step};
pub use plain::{Control, MAX_PASSES, Pass};

/// How steps are computed. All engines give the same run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Look, find the rule and act, one step at a time
    Plain,
    /// Remember stretches of the run, and jump over those that come again
    #[default]
    Fast,
    /// The fast engine without its stretches, for benchmarks
    #[value(hide = true)]
    Stepwise,
}

/// A step limit that leaves room for an algorithm of 10,000 n² steps on a layer of n nodes.
pub fn default_step_limit(layer: usize) -> u64 {
    (layer as u64).saturating_mul(layer as u64 + 1_000).saturating_mul(10_000)
}
