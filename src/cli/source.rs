//! `rhombot source`.

use std::path::PathBuf;

use super::{Status, terminal};
use crate::files::{self, Error, Result, suggestion};
use crate::language::library::{self, MACHINES, MODULES};

/// Print the source of a built-in machine or module, or copy it out to change it
///
/// A module that lies beside a program takes the place of the standard module of the same name.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot source algorithm1
  rhombot source simple -o mine.agent")]
pub struct Options {
    /// A name from `rhombot list`
    name: String,
    /// Write the source to this new file instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn execute(Options { name, output }: Options) -> Result<Status> {
    let all = [MACHINES, MODULES].concat();
    let Some(source) = library::find(&all, name.trim_end_matches(".agent")) else {
        let close = suggestion(&name, all.iter().map(|&(known, _)| known));
        return Err(Error::new(format!("`{name}` is not built in; `rhombot list` shows what is{close}")));
    };
    match output {
        // It is most likely an earlier copy, with the user's changes in it.
        Some(path) if path.is_file() && !files::is_stream(&path) => {
            return Err(Error::in_file(&path, "it exists; remove it, or choose another name"));
        }
        Some(path) => files::write(&path, source.text)?,
        None => terminal::print(source.text)?,
    }
    Ok(Status::Success)
}
