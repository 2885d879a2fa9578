//! `rhombot dot`.

use std::path::{Path, PathBuf};

use super::object::ObjectOptions;
use super::run::parse_steps;
use super::terminal::{self, grouped};
use super::{Status, load};
use crate::diagram::{self, Picture, Usage};
use crate::files::{self, Result};
use crate::machine::Machine;
use crate::trial::Trial;

/// Draw a machine as a state diagram
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot dot simple -o simple.svg
  rhombot dot universal --level calls -o calls.pdf
  rhombot dot simple --procedure surface.is_link --usage ball:4 -o is_link.png")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    /// Write here: a picture as .svg, .png or .pdf, or DOT as .dot [default: DOT to standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What a node stands for
    #[arg(long, value_enum, default_value_t, group = "height")]
    level: Level,
    /// Draw the control flow of this procedure
    #[arg(long, value_name = "NAME", group = "height")]
    procedure: Option<String>,
    /// Draw the exact states and rules around this state
    #[arg(long, value_name = "NAME", group = "height")]
    state: Option<String>,
    /// How many rules away from that state to go
    #[arg(long, value_name = "N", default_value_t = 1, requires = "state")]
    radius: usize,
    /// Shade by how often a run on this object uses each part
    #[arg(long, value_name = "OBJECT")]
    usage: Option<PathBuf>,
    /// End that run after N steps
    #[arg(long, value_name = "N", default_value = "10,000,000", value_parser = parse_steps, requires = "usage")]
    max_steps: u64,
    #[command(flatten)]
    reading: ObjectOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Level {
    /// The lines of the main procedure in their phases; a small machine whole
    #[default]
    Overview,
    /// The phases
    Phases,
    /// The procedures and their calls
    Calls,
    /// Every state and every rule
    All,
}

pub fn execute(options: Options) -> Result<Status> {
    let picture = options.output.as_deref().map(Picture::for_file).transpose()?.flatten();
    files::require_distinct(options.usage.as_deref().as_slice(), [&options.output])?;
    let machine = load::machine(&options.machine)?;
    let usage =
        options.usage.as_ref().map_or(Ok(Usage::default()), |object| measure(&options, &machine, object))?;
    let graph = match (&options.procedure, &options.state, options.level) {
        (Some(name), ..) => diagram::procedure(&machine, load::procedure(&machine, name)?, &usage),
        (_, Some(name), _) => diagram::around(&machine, load::state(&machine, name)?, options.radius, &usage),
        (.., Level::Overview) => diagram::overview(&machine, &usage),
        (.., Level::Phases) => diagram::phases(&machine, &usage),
        (.., Level::Calls) => diagram::calls(&machine, &usage),
        (.., Level::All) => diagram::whole(&machine, &usage),
    };
    if picture.is_none() && !graph.can_be_laid_out() {
        terminal::note(
            "warning: this is too large for Graphviz to lay out; narrow it with --procedure or --state",
        );
    }
    match (&options.output, picture) {
        (Some(path), Some(picture)) => files::write(path, picture.render(&graph)?)?,
        (Some(path), None) => files::write(path, diagram::dot(&graph))?,
        (None, _) => terminal::print(diagram::dot(&graph))?,
    }
    Ok(Status::Success)
}

fn measure(options: &Options, machine: &Machine, path: &Path) -> Result<Usage> {
    let object = options.reading.load(path)?;
    let mut trial = Trial::new(machine, &object, None)?;
    trial.max_steps = options.max_steps;
    let mut usage = Usage::default();
    let report = trial.run(&mut [&mut usage]);
    let name = path.file_name().unwrap_or_default().display();
    usage.run = Some(format!("{} steps on {name} (outcome: {})", grouped(report.steps), report.conclusion));
    Ok(usage)
}
