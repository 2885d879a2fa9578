//! The options that choose the steps to watch.

use std::ops::Range;

use crate::cli::object::parse_depot;
use crate::cli::run::{parse_step_range, parse_steps};
use crate::files::{Error, Result};
use crate::interpret::EVERY_STEP;
use crate::lattice::Node;

#[derive(clap::Args)]
#[command(next_help_heading = "Watching (a step must meet all options that are given)")]
#[group(id = "watching", conflicts_with = "json")]
pub struct WatchOptions {
    /// Print the view of these steps, and what the program did in them: N, FIRST..LAST, `last` or `last:N`
    #[arg(long, value_name = "STEPS", value_parser = parse_watched_steps)]
    watch: Option<Steps>,
    /// Print the steps that reach this source line: 25, surface.agent:25 or L9
    #[arg(long, value_name = "LINE")]
    pub(super) watch_line: Option<String>,
    /// Print the steps that pass through this phase
    #[arg(long, value_name = "NAME")]
    pub(super) watch_phase: Option<String>,
    /// Print the steps that pass through this procedure
    #[arg(long, value_name = "NAME")]
    pub(super) watch_procedure: Option<String>,
    /// Print the steps that pass this state: EXTEND.20, EXTEND.2(SW), or EXTEND.2(d) for every direction
    #[arg(long, value_name = "NAME")]
    pub(super) watch_state: Option<String>,
    /// Print the steps that start on this node
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_node, allow_hyphen_values = true)]
    pub(super) watch_node: Option<Node>,
    /// Also print what a step did within the calls that began and ended in it, and the states that it passed
    #[arg(long)]
    pub(super) unfold: bool,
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
        let chooses = self.is_about_source() || self.watch_node.is_some() || self.watch_state.is_some();
        self.watch.clone().or(chooses.then_some(Steps::Numbered(EVERY_STEP)))
    }

    /// Whether steps are chosen by what they carry out of the program.
    pub(super) fn is_about_source(&self) -> bool {
        self.watch_line.is_some() || self.watch_phase.is_some() || self.watch_procedure.is_some()
    }
}
