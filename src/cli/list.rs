//! `rhombot list`.

use itertools::Itertools;

use super::{Status, terminal};
use crate::files::Result;
use crate::language::library;
use crate::machine::Task;

const ADVICE: &str = "\
Pick `snake` to learn from, `pods` for a single tile type, and `geodesic` for few steps on every object.
`rotor` is a little faster on lines and compact objects. `wavefront` and `wavefront-lean` need fewer types.
";

/// List the built-in machines and the standard modules
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rhombot list")]
pub struct Options {}

pub fn execute(_: Options) -> Result<Status> {
    let (papers, own) = library::MACHINES.split_at(library::FROM_THE_PAPER);
    let (own, on_heaps): (Vec<_>, Vec<_>) =
        own.iter().partition(|(_, source)| library::header(source).task == Task::Coat);
    let about = |source: &str| library::header(source).about;
    let paragraphs = [
        section("The paper's machines", papers, about),
        section("This project's own machines", &own, about),
        ADVICE.into(),
        section("Machines that start from a heap of tiles", &on_heaps, about),
        section("Modules", library::MODULES, first_sentence),
        "To change one, copy it out: rhombot source NAME -o NAME.agent\n".into(),
    ];
    terminal::print(paragraphs.join("\n"))?;
    Ok(Status::Success)
}

fn section(heading: &str, sources: &[(&str, &str)], describe: impl Fn(&str) -> String) -> String {
    let lines = sources.iter().map(|(name, source)| format!("  {name:<16}{}\n", describe(source))).join("");
    format!("{heading}:\n{lines}")
}

/// Of the comment with which a module opens.
fn first_sentence(source: &str) -> String {
    let comment = source.lines().map_while(|line| line.strip_prefix("# ")).join(" ");
    comment.split_inclusive(". ").next().unwrap_or_default().trim_end().into()
}
