//! Proves that an automaton is deterministic, total, free of recursion and free of ε-cycles.

mod call_chains;
mod classify;
mod epsilon;
mod fault;
mod reachability;
mod structure;

pub use call_chains::call_chains;
pub use classify::Classifier;
pub use fault::{Budget, Fault};
pub use reachability::{MAX_CALL_DEPTH, Reachability};

use super::Automaton;
use reachability::Follow;

/// Returns what the proof has computed. States keep their ids; classes may be renumbered.
pub fn verify(automaton: &mut Automaton) -> Result<(Classifier, Reachability), Fault> {
    structure::check(automaton)?;
    structure::normalise(automaton);
    let classifier = Classifier::new(automaton)?;
    let reachable = Reachability::of(automaton)?;
    reachable.check_exits(automaton)?;
    let without_acting = Reachability::following(automaton, Follow::RulesWithoutAction)?;
    epsilon::check(automaton, &classifier, &without_acting)?;
    Ok((classifier, reachable))
}
