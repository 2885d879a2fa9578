//! `rhombot dot`.

use std::path::{Path, PathBuf};

use graphviz_rust::cmd::Format;
use itertools::Itertools;

use super::object::ObjectOptions;
use super::run::parse_steps;
use super::terminal;
use super::{Status, load, sweep};
use crate::diagram::{self, Diagram, Shading, Subject};
use crate::files::{self, Error, Result};
use crate::numbers::grouped;
use crate::source_map::Compiled;
use crate::sweep::Sources;

/// Draw a machine as a state diagram
#[derive(clap::Args)]
#[command(
    override_usage = "rhombot dot [OPTIONS] <MACHINE>",
    after_help = "Examples:
  rhombot dot snake -o snake.svg
  rhombot dot universal --no-caption --no-counts -o algorithm.tex
  rhombot dot simple --procedure surface.is_link --usage ball:1..4 -o is_link.png"
)]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    #[arg(required_unless_present = "usage")]
    machine: Option<String>,
    /// Write here: a picture as .svg, .png or .pdf, TikZ as .tex, or DOT as .dot [default: DOT to standard output]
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
    /// Leave out the caption
    #[arg(long)]
    no_caption: bool,
    /// Leave out the number of states in each node
    #[arg(long)]
    no_counts: bool,
    /// Draw states and rules one by one, even if they differ only in a direction
    #[arg(long)]
    no_fold: bool,
    /// Lay the diagram out from left to right
    #[arg(long)]
    sideways: bool,
    /// Shade by how often runs on these objects use each part: files, folders, shapes and ranges, as for `sweep`
    #[arg(long, value_name = "OBJECT", num_args = 1..)]
    usage: Vec<PathBuf>,
    /// End each of those runs after N steps
    #[arg(long, value_name = "N", default_value = "10,000,000", value_parser = parse_steps, requires = "usage")]
    max_steps: u64,
    #[command(flatten)]
    reading: ObjectOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Level {
    /// The whole table if it fits on a page, or else the statements of the main procedure
    #[default]
    Overview,
    /// The phases
    Phases,
    /// The procedures and their calls
    Calls,
    /// Every state and every rule
    All,
}

enum Output {
    Dot,
    Tikz,
    Picture(Format),
}

pub fn execute(mut options: Options) -> Result<Status> {
    // In `dot --usage ball:4 simple`, the list of objects has swallowed the machine.
    let argument = match options.machine.take() {
        Some(machine) => machine,
        None if options.usage.len() > 1 => options.usage.pop().unwrap_or_default().display().to_string(),
        None => {
            return Err(Error::new("name the machine to draw, as in `rhombot dot simple --usage ball:4`"));
        }
    };
    let output = options.output.as_deref().map_or(Ok(Output::Dot), Output::for_file)?;
    let objects = Sources::new(&options.usage, None)?;
    files::require_distinct(&objects.paths().collect_vec(), [&options.output])?;
    let machine = load::machine(&argument)?;
    let (subject, look) = (options.subject(), options.look());
    // A mistyped name is refused here, before any run.
    let mut diagram = Diagram::new(&machine, &subject, look)?;
    if !options.usage.is_empty() {
        let shading = measure(&options, &machine)?;
        diagram = Diagram::shaded(&machine, &subject, look, Some(&shading))?;
    }
    if matches!(output, Output::Dot) && !diagram.can_be_laid_out() {
        terminal::note(
            "warning: this is too large for Graphviz to lay out; narrow it with --procedure or --state",
        );
    }
    match (&options.output, output) {
        (None, _) => terminal::print(diagram.to_dot())?,
        (Some(path), Output::Dot) => files::write(path, diagram.to_dot())?,
        (Some(path), Output::Tikz) => files::write(path, diagram.to_tikz()?)?,
        (Some(path), Output::Picture(format)) => files::write(path, diagram.to_picture(format)?)?,
    }
    Ok(Status::Success)
}

impl Options {
    fn subject(&self) -> Subject {
        match (self.procedure.clone(), self.state.clone(), self.level) {
            (Some(name), ..) => Subject::Procedure(name),
            (_, Some(name), _) => Subject::State { name, radius: self.radius },
            (.., Level::Overview) => Subject::Overview,
            (.., Level::Phases) => Subject::Phases,
            (.., Level::Calls) => Subject::Calls,
            (.., Level::All) => Subject::All,
        }
    }

    fn look(&self) -> diagram::Options {
        diagram::Options {
            caption: !self.no_caption,
            counts: !self.no_counts,
            fold: !self.no_fold,
            sideways: self.sideways,
        }
    }
}

impl Output {
    fn for_file(path: &Path) -> Result<Self> {
        Ok(match files::extension(path).as_str() {
            "dot" | "gv" | "txt" | "" => Self::Dot,
            "tex" | "tikz" => Self::Tikz,
            "svg" => Self::Picture(Format::Svg),
            "png" => Self::Picture(Format::Png),
            "pdf" => Self::Picture(Format::Pdf),
            _ => {
                let message =
                    "that is no format for a diagram; end the name in .svg, .png, .pdf, .tex or .dot";
                return Err(Error::in_file(path, message));
            }
        })
    }
}

fn measure(options: &Options, machine: &Compiled) -> Result<Shading> {
    let (usage, outcomes) = sweep::usage(machine, &options.usage, options.reading, options.max_steps)?;
    let objects = match &options.usage[..] {
        [only] => only.file_name().unwrap_or(only.as_os_str()).display().to_string(),
        _ => format!("{} objects", grouped(usage.runs)),
    };
    let outcomes = outcomes.iter().map(|(outcome, &runs)| match usage.runs {
        1 => format!("outcome: {outcome}"),
        _ => format!("{} {outcome}", grouped(runs)),
    });
    let description = format!("{} steps on {objects} ({})", grouped(usage.steps), outcomes.format(", "));
    Ok(Shading { usage, has_edges: machine.annotated().has_trails(), description })
}
