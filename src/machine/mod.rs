//! The transition table: its data, its TOML form and its verifier.

mod automaton;
mod decision;
mod pattern;

pub use automaton::*;
pub use decision::{Decision, Decisions, Fork, MAX_FORKS, Question, TooIntricate};
pub use pattern::{CellPattern, Pattern};
