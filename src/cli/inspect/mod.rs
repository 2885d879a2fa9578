//! `rhombot inspect`.

mod line;
mod selection;
mod state;
mod summary;
mod variables;
mod view;
mod witness;

use super::{Status, load, terminal};
use crate::files::Result;
use crate::numbers::grouped;
use selection::Selection;

/// Find your way in a table: where its states come from, and what one of them does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot inspect simple
  rhombot inspect simple --procedure turn --where dart=N
  rhombot inspect simple --phase FETCH --line surface.agent:25
  rhombot inspect simple --state FETCH.turn.1
  rhombot inspect simple --state FETCH.turn.1 --view 'DSW object, N tile'")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    /// Show this state: its line, variables and rules, and a run that passes it
    #[arg(long, value_name = "NAME", conflicts_with_all = ["procedure", "phase", "line", "conditions"])]
    state: Option<String>,
    /// Show what that state does on this view. Cells that are not named are empty
    #[arg(long, requires = "state")]
    view: Option<String>,
    #[command(flatten)]
    selection: Selection,
    /// Cut no list short
    #[arg(long)]
    all: bool,
}

pub fn execute(options: Options) -> Result<Status> {
    let machine = load::machine(&options.machine)?;
    let brevity = Brevity { is_brief: !options.all };
    let lines = match (&options.state, &options.view) {
        (Some(name), None) => {
            let state = machine.find_state(name)?;
            // The search for a run takes a moment, and the rest need not wait for it.
            terminal::print(state::describe(&machine, state, brevity).join("\n") + "\n\n")?;
            witness::describe(&options.machine, &machine, state)
        }
        (Some(name), Some(view)) => view::describe(&machine, machine.find_state(name)?, view)?,
        _ if options.selection == Selection::default() => summary::describe(&machine, brevity),
        _ => selection::list(&machine, &options.selection, brevity)?,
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
            lines.push(format!("and {} more (--all shows them)", grouped(missing)));
        }
        lines.into_iter().map(|line| format!("{indent}{line}").trim_end().into()).collect()
    }
}
