//! `rhombot dot`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use itertools::Itertools;

use super::object::announced;
use super::run::parse_steps;
use super::terminal;
use super::{Status, load};
use crate::diagram::{self, Context, FileType, Shading, Subject};
use crate::files::{self, Error, Result};
use crate::numbers::grouped;
use crate::object::Reading;
use crate::paper::Page;
use crate::source_map::Compiled;
use crate::sweep::Sources;
use crate::trial::Trial;
use crate::usage::{Counter, Usage};

/// Draw a machine as a state diagram
#[derive(clap::Args)]
#[command(
    override_usage = "rhombot dot [OPTIONS] <MACHINE>",
    after_help = "Examples:
  rhombot dot snake -o snake.svg
  rhombot dot rotor --level statechart --fit lncs -o rotor.pdf
  rhombot dot universal --fit lncs --no-caption -o algorithm.tex
  rhombot dot simple --procedure surface.is_link --usage ball:1..4 -o is_link.png"
)]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    #[arg(required_unless_present = "usage")]
    machine: Option<String>,
    /// Write here: a picture as .svg, .png or .pdf, TikZ as .tex, or DOT as .dot [default: DOT to standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What a node stands for [default: overview]
    #[arg(long, value_enum)]
    level: Option<Level>,
    /// Draw the flowchart of this procedure or, with --level statechart, its statechart
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    /// Draw the exact states and rules around this state
    #[arg(long, value_name = "NAME", conflicts_with_all = ["level", "procedure"])]
    state: Option<String>,
    /// How many rules away from that state to go
    #[arg(long, value_name = "N", default_value_t = 1, requires = "state")]
    radius: usize,
    /// Lay the diagram out for this space: lncs, lipics, a4, or millimetres as in 120x80
    #[arg(long, value_name = "WIDTHxHEIGHT")]
    fit: Option<Page>,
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
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Level {
    /// The whole table if it is small, and otherwise the statechart
    Overview,
    /// The places at which the agent looks again, with the variables kept as variables
    Statechart,
    /// The phases
    Phases,
    /// The procedures and their calls
    Calls,
    /// Every state and every rule
    All,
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
    let Reading { size, repair, voxels, skewed } = options.reading;
    if options.usage.is_empty() && (size.is_some() || repair || voxels || skewed) {
        terminal::note("warning: the options for reading objects have no effect without --usage OBJECT");
    }
    let file_type = options.output.as_deref().map_or(Ok(FileType::Dot), FileType::of)?;
    let objects = Sources::new(&options.usage, None)?;
    files::require_distinct(&objects.paths().collect_vec(), [&options.output])?;
    let machine = load::machine(&argument)?;
    let (subject, mut context) = (options.subject(&machine)?, Context::of(&machine, options.look()));
    if !options.usage.is_empty() {
        context.shading = Some(measure(&options, &machine, &objects)?);
    }
    let (bytes, notes) = diagram::export(&context, &subject, file_type, options.fit)?;
    match &options.output {
        Some(path) => files::write(path, bytes)?,
        None => terminal::print(String::from_utf8_lossy(&bytes))?,
    }
    notes.iter().for_each(terminal::note);
    Ok(Status::Success)
}

impl Options {
    /// A mistyped name is refused here, before any run.
    fn subject(&self, machine: &Compiled) -> Result<Subject> {
        Ok(match (&self.procedure, &self.state, self.level) {
            (Some(name), _, None) => Subject::Procedure(machine.procedure_named(name)?.into()),
            (Some(name), _, Some(Level::Statechart)) => {
                Subject::StatechartOf(machine.procedure_named(name)?.into())
            }
            (Some(_), _, Some(_)) => {
                let message =
                    "--procedure cannot be used with this --level; give it alone, or with --level statechart";
                return Err(Error::new(message));
            }
            (_, Some(name), _) => {
                Subject::State { name: machine[machine.find_state(name)?].name.clone(), radius: self.radius }
            }
            (.., None | Some(Level::Overview)) => Subject::Overview,
            (.., Some(Level::Statechart)) => Subject::Statechart,
            (.., Some(Level::Phases)) => Subject::Phases,
            (.., Some(Level::Calls)) => Subject::Calls,
            (.., Some(Level::All)) => Subject::All,
        })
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

/// Runs the machine once on each object, whether or not it promises to coat it.
fn measure(options: &Options, machine: &Compiled, objects: &Sources) -> Result<Shading> {
    let (mut usage, mut outcomes) = (Usage::default(), BTreeMap::<_, u64>::new());
    for source in objects.iter() {
        let object = announced(source.load(options.reading)?);
        let mut trial = Trial::new(machine, &object, None)?;
        trial.max_steps = options.max_steps;
        let mut counter = Counter::new(machine);
        let report = trial.run(&mut [&mut counter]);
        usage.add(counter.finish(&trial, &report.ending));
        *outcomes.entry(report.conclusion).or_default() += 1;
    }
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
