//! The options that choose the steps to watch.

use std::ops::Range;
use std::path::Path;

use itertools::Itertools;

use crate::cli::object::parse_depot;
use crate::cli::run::{parse_step_range, parse_steps};
use crate::files::{Error, Result, suggestion};
use crate::interpret::EVERY_STEP;
use crate::lattice::Node;
use crate::machine::{Machine, SourceLine};

#[derive(clap::Args)]
#[command(next_help_heading = "Watching (a step must meet all options that are given)")]
#[group(id = "watching", conflicts_with = "json")]
pub struct WatchOptions {
    /// Print view, states, source line and action of these steps: N, FIRST..LAST, `last` or `last:N`
    #[arg(long, value_name = "STEPS", value_parser = parse_watched_steps)]
    watch: Option<Steps>,
    /// Print the steps that reach this source line [default FILE: the one with `main`]
    #[arg(long, value_name = "[FILE:]LINE")]
    watch_line: Option<String>,
    /// Print the steps that pass through this phase
    #[arg(long, value_name = "NAME")]
    pub(super) watch_phase: Option<String>,
    /// Print the steps that start on this node
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_node, allow_hyphen_values = true)]
    pub(super) watch_node: Option<Node>,
}

#[derive(Clone)]
pub enum Steps {
    Numbered(Range<u64>),
    /// This many, up to and with the one in which the run ends or fails.
    Last(u64),
}

fn parse_watched_steps(text: &str) -> Result<Steps> {
    let steps = match text.strip_prefix("last") {
        Some("") => Some(Steps::Last(1)),
        Some(count) => {
            parse_steps(count.trim_start_matches([':', ' '])).ok().filter(|&n| n > 0).map(Steps::Last)
        }
        None if text.contains("..") => Some(Steps::Numbered(parse_step_range(text)?)),
        None => parse_step_range(text).ok().map(Steps::Numbered),
    };
    steps.ok_or_else(|| {
        Error::new("write a step from 1 on, FIRST..LAST, `last`, or `last:N` for the last N steps")
    })
}

fn parse_node(text: &str) -> Result<Node> {
    parse_depot(text).map_err(|error| Error::new(error.to_string().replace("--depot", "--watch-node")))
}

impl WatchOptions {
    /// The steps among which the other options choose. There are none if nothing is to be watched.
    pub(super) fn steps(&self) -> Option<Steps> {
        let every_step = (self.is_about_source() || self.watch_node.is_some()).then_some(EVERY_STEP);
        self.watch.clone().or(every_step.map(Steps::Numbered))
    }

    /// Whether steps are chosen by their line or phase.
    pub fn is_about_source(&self) -> bool {
        self.watch_line.is_some() || self.watch_phase.is_some()
    }

    /// Refuses a phase that the machine lacks.
    pub(super) fn check_phase(&self, machine: &Machine) -> Result<()> {
        let phases = machine.lines.iter().filter_map(|line| line.phase.as_deref()).unique().collect_vec();
        let Some(name) = self.watch_phase.as_deref().filter(|name| !phases.contains(name)) else {
            return Ok(());
        };
        let known = if phases.is_empty() { "none".into() } else { phases.join(", ") };
        let close = suggestion(name, phases);
        Err(Error::new(format!("`{}` has no phase `{name}`; it has {known}{close}", machine.name)))
    }

    /// The line of `--watch-line`. Refuses one that no run of the machine can be seen to reach.
    pub(super) fn line<'m>(&self, machine: &'m Machine) -> Result<Option<&'m SourceLine>> {
        let Some(text) = &self.watch_line else { return Ok(None) };
        let refuse = |remedy: String| Error::new(format!("cannot watch the line `{text}`: {remedy}"));
        let main = machine.lines.iter().find(|line| line.procedure.rsplit('.').next() == Some("main"));
        let main = main.or(machine.lines.first()).ok_or_else(|| refuse("the table names no lines".into()))?;
        let (file, number) = text.rsplit_once(':').unwrap_or((&main.file, text));
        let number: u32 =
            number.parse().map_err(|_| refuse(format!("write FILE:LINE, such as {}", main.place())))?;

        let in_file = |line: &&SourceLine| Path::new(&line.file).file_stem() == Path::new(file).file_stem();
        match machine
            .lines
            .iter()
            .filter(in_file)
            .min_by_key(|line| (line.number.abs_diff(number), line.number))
        {
            Some(line) if line.number == number => Ok(Some(line)),
            Some(line) => {
                Err(refuse(format!("the machine has nothing there; the nearest line is {}", line.place())))
            }
            None => {
                let files = machine.lines.iter().map(|line| &line.file).unique().join(", ");
                Err(refuse(format!("the files of `{}` are {files}", machine.name)))
            }
        }
    }
}
