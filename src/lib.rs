//! A finite-state-machine compiler and interpreter for 3D hybrid programmable matter.
//!
//! [`compile`] lowers an agent program into a [`Machine`], an explicit transition table over
//! 13-node views. [`run`] lets that table loose on an [`Object`] and judges the result.
//!
//! ```
//! use rhombot::{Machine, Object, Outcome};
//!
//! let machine = rhombot::compile(
//!     "use surface
//!      use no_range(surface)
//!      use algorithm1(surface, no_range)
//!      from algorithm1 use main",
//! )?;
//! let reloaded = Machine::from_toml(&machine.to_toml())?;
//!
//! let report = rhombot::run(&reloaded, &Object::load("octahedron:4")?, None)?;
//! assert_eq!(report.outcome, Outcome::Coated);
//! assert_eq!(report.tiled, 140);
//! # Ok::<(), rhombot::Error>(())
//! ```

#![warn(missing_docs)]

mod analysis;
mod cli;
mod diagram;
mod dodecahedron;
mod files;
mod interpret;
mod language;
mod lattice;
mod lower;
mod machine;
mod object;
mod reference;
mod replay;
mod stack;
mod sweep;
mod trial;
#[allow(dead_code)]
mod usage;
mod world;

#[doc(hidden)]
pub use cli::main;
pub use files::Error;
pub use lattice::Node;
pub use machine::Machine;
pub use object::Object;
pub use trial::{Conclusion, HeapSize, Outcome, Report};

/// Compiles the text of an agent program, which may use the standard modules.
///
/// # Errors
///
/// The faults of the program, each with its place and a remedy.
pub fn compile(program: &str) -> Result<Machine, Error> {
    let source = language::Source { path: "program.agent".into(), text: files::decode(program.as_bytes()) };
    lower::compile(source, None, lower::Settings::default())
}

/// Compiles a built-in machine, such as `simple` or `universal`.
///
/// # Errors
///
/// If there is none of this name.
pub fn built_in(name: &str) -> Result<Machine, Error> {
    let source = language::library::find(language::library::MACHINES, name).ok_or_else(|| {
        Error::new(format!("`{name}` is not a built-in machine; `rhombot list` shows which are"))
    })?;
    lower::compile(source, None, lower::Settings::default())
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
    Ok(trial::Trial::new(machine, object, depot)?.run(&mut []))
}
