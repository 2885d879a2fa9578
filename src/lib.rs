//! A finite-state-machine compiler and interpreter for 3D hybrid programmable matter.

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
mod sweep;
mod trial;
mod world;

#[doc(hidden)]
pub use cli::main;
pub use files::Error;
pub use lattice::Node;
