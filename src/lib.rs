//! A finite-state-machine compiler and interpreter for 3D hybrid programmable matter.
//!
//! [`compile`] lowers an agent program into a [`Machine`], an explicit transition table over
//! 13-node views. [`run()`] lets that table loose on an [`Object`] and judges the result.
//!
//! ```
//! use rhombot::{Conclusion, Machine, Object};
//!
//! let machine = rhombot::built_in("snake")?;
//! let reloaded = Machine::from_toml(&machine.to_toml())?;
//!
//! let report = rhombot::run(&reloaded, &Object::load("octahedron:4")?, None)?;
//! assert_eq!(report.conclusion, Conclusion::Coated);
//! assert_eq!(report.tiled, 140);
//! # Ok::<(), rhombot::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Walk the states and rules, or ask what a state does on a view | [`table`] |
//! | Take a run step by step, read its world, set its limit or its engine | [`Run`], [`RunOptions`] |
//! | Write a diagram | [`diagram`] |
//! | Tell kinds of error apart, or find their place | [`ErrorKind`], [`Place`] |
//!
//! `tools/visits.rs` is a whole program: it counts how often the agent enters each node.

#![warn(missing_docs)]

mod analysis;
mod cli;
pub mod diagram;
mod dodecahedron;
mod figure;
mod files;
mod inspect;
mod interpret;
mod language;
mod lattice;
mod lower;
mod lsp;
mod machine;
mod numbers;
mod object;
mod page;
mod palette;
mod paper;
mod reference;
mod run;
mod source_map;
mod stack;
mod stored;
mod sweep;
mod trial;
mod usage;
mod world;

#[doc(hidden)]
pub use cli::main;
pub use files::{Error, ErrorKind, Place};
pub use interpret::Engine;
pub use lattice::{Action, Cell, Direction, Node, TileType, View};
pub use machine::Machine;
pub use object::Object;
pub use run::{Run, RunOptions};
pub use trial::{Conclusion, HeapSize, Outcome, Report};

/// The parts of a [`Machine`], which its ids index.
///
/// ```
/// use rhombot::table::{Effect, Target};
/// use rhombot::{Cell, Direction, View};
///
/// let machine = rhombot::compile("proc main() { while is_empty(N) { move N } }")?;
/// for state in machine.state_ids() {
///     for (guard, rule) in machine.transitions(state) {
///         println!("{}: {guard}: {}", machine[state].name, machine.rule_in_words(state, rule));
///     }
/// }
///
/// let mut view = View::default();
/// assert_eq!(machine.rule(machine.start, &view).unwrap().effect, Some(Effect::Move(Direction::N)));
/// view[Direction::N.cell()] = Cell::Object;
/// assert_eq!(machine.rule(machine.start, &view).unwrap().next, Target::Halt);
/// # Ok::<(), rhombot::Error>(())
/// ```
pub mod table {
    pub use crate::machine::{
        AnswerId, Automaton, BitPattern, Body, Case, CellBitPattern, Class, ClassId, Effect, ExitId, LineId,
        Origin, Requirements, Rule, SourceLine, State, StateId, Table, TableId, Target, Task,
    };
}

/// Compiles the text of an agent program, which may use the standard modules.
///
/// # Errors
///
/// The faults of the program, each with its place and a remedy.
pub fn compile(program: &str) -> Result<Machine, Error> {
    let source = language::Source { path: "program.agent".into(), text: files::decode(program.as_bytes()) };
    lower::compile(source, None, lower::Settings::default())
        .map(|compiled| compiled.machine.with_bit_patterns())
        .map_err(|error| error.or_kind(ErrorKind::Program))
}

/// Compiles a built-in machine, such as `simple` or `universal`.
///
/// # Errors
///
/// If there is none of this name.
pub fn built_in(name: &str) -> Result<Machine, Error> {
    let source = language::library::find(language::library::MACHINES, name).ok_or_else(|| {
        Error::new(format!("`{name}` is not a built-in machine; `rhombot list` shows which are"))
            .or_kind(ErrorKind::UnknownName)
    })?;
    Ok(lower::compile(source, None, lower::Settings::default())?.machine.with_bit_patterns())
}

/// Runs a machine on an object, whether or not it promises to coat it.
///
/// The default depot is the lexicographically greatest object node, plus (1, 1, 0).
///
/// If the machine's task is not to coat, the nodes of `object` are a heap of tiles, and `depot` is
/// the tile on which the agent starts: by default the greatest. [`Report::conclusion`] then names
/// the success, for which [`Report::outcome`] has only [`Outcome::Coated`].
///
/// # Errors
///
/// If the depot is not an empty node next to the object, or not a tile of the heap.
pub fn run(machine: &Machine, object: &Object, depot: Option<Node>) -> Result<Report, Error> {
    let options = RunOptions::default();
    Ok(Run::new(machine, object, depot.map_or(options, |node| options.start(node)))?.finish())
}
