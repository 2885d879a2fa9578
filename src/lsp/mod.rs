//! The language server: what the checker and the source map know, in the words of the Language
//! Server Protocol.
//!
//! After every edit the server checks all open files again, which takes milliseconds, and answers
//! from the index of their names. A table can take much longer. So a program is compiled only after
//! a pause, and in a [process of its own](compilation), which the next edit ends.

mod analysis;
mod built_in;
mod compilation;
mod completion;
mod diagnostics;
mod documents;
mod findings;
mod hints;
mod navigation;
mod positions;
mod server;
mod transport;
mod uri;
mod workspace;

pub use compilation::compile_for_server;
pub use server::{Ending, serve};
