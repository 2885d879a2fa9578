//! `rhombot inspect`.

mod search;
mod state;
mod summary;

use super::{Status, load, terminal};
use crate::files::{Error, Result};

/// Find your way in a table: where its states come from, and what one of them does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot inspect simple
  rhombot inspect simple --procedure turn --where dart=N
  rhombot inspect simple --state FETCH.turn.1
  rhombot inspect simple --state FETCH.turn.1 --view 'DSW object, N tile'")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    /// Show this state: its line, variables and rules, and how it is reached
    #[arg(long, value_name = "NAME", conflicts_with_all = ["procedure", "conditions"])]
    state: Option<String>,
    /// Show what that state does on this view. Cells that are not named are empty
    #[arg(long, requires = "state")]
    view: Option<String>,
    /// List the states of this procedure
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    /// List the states in which a variable has this value; may be given more than once
    #[arg(long = "where", value_name = "VARIABLE=VALUE")]
    conditions: Vec<String>,
    /// Cut no list short
    #[arg(long)]
    all: bool,
}

pub fn execute(options: Options) -> Result<Status> {
    let machine = load::machine(&options.machine)?;
    let brevity = Brevity { is_brief: !options.all };
    let lines = match (&options.state, &options.view) {
        (Some(name), None) => state::describe(&machine, load::state(&machine, name)?, brevity),
        (Some(name), Some(words)) => {
            let view = machine
                .tile_names
                .parse_view(words)
                .map_err(|fault| Error::new(format!("--view: {fault}")))?;
            state::decide(&machine, load::state(&machine, name)?, &view)?
        }
        _ if options.procedure.is_none() && options.conditions.is_empty() => summary::describe(&machine),
        _ => search::list(&machine, options.procedure.as_deref(), &options.conditions, brevity)?,
    };
    terminal::print(lines.join("\n") + "\n")?;
    Ok(Status::Success)
}

#[derive(Clone, Copy)]
struct Brevity {
    is_brief: bool,
}

impl Brevity {
    /// At most `most` of the lines, and then one that says how many are missing.
    fn cut(self, indent: &str, most: usize, lines: impl IntoIterator<Item = String>) -> Vec<String> {
        let mut lines: Vec<_> = lines.into_iter().collect();
        if self.is_brief && lines.len() > most + 1 {
            let missing = lines.split_off(most).len();
            lines.push(format!("and {} more (--all shows them)", terminal::grouped(missing)));
        }
        lines.into_iter().map(|line| format!("{indent}{line}").trim_end().into()).collect()
    }
}
