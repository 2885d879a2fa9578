//! The transition table: its data, its TOML form in [`format`], and its verifier in [`verify`].

mod automaton;
mod bit_pattern;
mod compromises;
mod data_flow;
mod decision;
mod derived_patterns;
mod describe;
mod family;
mod find;
mod flowchart;
mod format;
mod guard;
mod lookup;
mod origin;
mod range_set;
mod statement;
mod task;
mod tile_names;
mod variable;
mod verified;
mod verify;

pub use automaton::*;
pub use bit_pattern::{BitPattern, CellBitPattern};
pub use compromises::Compromises;
pub use data_flow::{DataFlow, InstructionId, Part};
pub use decision::{ByAnswer, Decision, DecisionNode, Decisions, Question, TooIntricate};
pub use family::{Families, MIN_FAMILY};
pub use find::unknown_name;
pub use flowchart::{Edge, Flowchart, Point};
pub use format::{MAX_FILE_BYTES, Version};
pub use guard::{Condition, Guard, Pattern, TypeTest, showing};
pub use origin::{Origin, SourceLine, is_in_word, split_label, widest_variables};
pub use range_set::RangeSet;
pub use statement::{Expression, Form, SimpleKind, SimpleStatement, Statement, StatementKind};
pub use task::{Task, Terms};
pub use tile_names::{TileField, TileNames};
pub use variable::{Value, Variable};
pub use verified::Machine;
pub use verify::{Budget, Fault, MAX_CALL_DEPTH, Reachability};

#[cfg(test)]
pub mod random;
#[cfg(test)]
pub mod tests;
