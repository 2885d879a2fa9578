//! The transition table: its data, its TOML form and its verifier.

mod automaton;
mod classify;
mod decision;
mod describe;
mod document;
mod fault;
mod flow;
mod pattern;
mod read;
mod silence;
mod structure;
mod verified;
mod words;
mod write;

pub use automaton::*;
pub use decision::{Decision, Decisions, Fork, Question, TooIntricate};
pub use describe::widest_variables;
pub use fault::Fault;
pub use flow::MAX_CALL_DEPTH;
pub use pattern::{CellPattern, Pattern};
pub use verified::Machine;
pub use words::{view_from_words, view_in_words};

#[cfg(test)]
pub mod random;
#[cfg(test)]
mod tests;
