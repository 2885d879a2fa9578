//! `rhombot list`.

use std::fmt::Write;

use itertools::Itertools;

use super::{Status, terminal};
use crate::files::Result;
use crate::language::library;

/// List the built-in machines and the standard modules
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rhombot list")]
pub struct Options {}

pub fn execute(_: Options) -> Result<Status> {
    let mut text = String::from("Machines:\n");
    for (name, source) in library::MACHINES {
        let _ = writeln!(text, "  {name:<16}{}", library::header(source).about);
    }
    text += "\nModules:\n";
    for (name, source) in library::MODULES {
        let _ = writeln!(text, "  {name:<16}{}", first_sentence(source));
    }
    text += "\nTo change one, copy it out: rhombot source NAME -o NAME.agent\n";
    terminal::print(text)?;
    Ok(Status::Success)
}

/// Of the comment with which a module opens.
fn first_sentence(source: &str) -> String {
    let comment = source.lines().map_while(|line| line.strip_prefix("# ")).join(" ");
    comment.split_inclusive(". ").next().unwrap_or_default().trim_end().into()
}
