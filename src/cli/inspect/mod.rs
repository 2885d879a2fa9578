//! `rhombot inspect`.

mod json;
mod state;
mod summary;

use std::path::PathBuf;

use super::{Status, load, terminal, verify};
use crate::explorer::{self, Opening};
use crate::files::{self, Result};
use crate::inspect::{Decided, Selected, Selection};
use crate::numbers::grouped;
use crate::source_map::Compiled;

const STATES_SHOWN: usize = 30;

/// Find your way in a table: where its states come from, and what one of them does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot inspect simple
  rhombot inspect simple --html simple.html
  rhombot inspect simple --line L15
  rhombot inspect simple --procedure turn --where dart=N
  rhombot inspect simple --phase FETCH --line surface.agent:25
  rhombot inspect simple --state FETCH.turn.1
  rhombot inspect simple --state FETCH.turn.1 --view 'DSW object, N tile'")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    #[command(flatten)]
    selection: Selection,
    /// Show what the state of --state does on this view. Cells that are not named are empty
    #[arg(long, requires = "state")]
    view: Option<String>,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    /// Write the whole machine to FILE, as a page to explore offline. It opens at --state or --line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["procedure", "phase", "conditions", "view", "all", "json"])]
    html: Option<PathBuf>,
}

pub fn execute(options: Options) -> Result<Status> {
    files::require_distinct(&[options.machine.as_ref()], [&options.html])?;
    // Freeing a large machine state by state would only delay the end of the process.
    let machine = &*std::mem::ManuallyDrop::new(load::machine(&options.machine)?);
    let (brevity, selected) = (Brevity { is_brief: !options.all }, options.selection.of(machine)?);
    if let Some(path) = &options.html {
        files::require_format(path, &["html", "htm"])?;
        let opening = Opening::at(machine, &options.selection, &selected);
        files::write(path, explorer::page(machine, opening, verify::certificate_in_words)?)?;
        return Ok(Status::Success);
    }
    let decided = options.selection.state.as_ref().zip(options.view.as_ref());
    let decided =
        decided.map(|(name, view)| Decided::on(machine, machine.find_state(name)?, view)).transpose()?;
    if options.json {
        terminal::print_json(&json::answer(&options, machine, &selected, decided))?;
        return Ok(Status::Success);
    }
    let lines = match (decided, &selected.states[..]) {
        (Some(decided), &[state]) => [state::heading(machine, state), decided_in_words(decided)].concat(),
        (_, &[state]) if options.selection.state.is_some() => {
            // The search for a run takes a moment, and the rest need not wait for it.
            terminal::print(state::describe(machine, state, brevity).join("\n") + "\n\n")?;
            state::witness(&options.machine, machine, state)
        }
        _ if options.selection == Selection::default() => summary::describe(machine, brevity),
        _ => list(machine, &selected, brevity),
    };
    terminal::print(lines.join("\n") + "\n")?;
    Ok(Status::Success)
}

fn decided_in_words(Decided { passed, action, next }: Decided) -> Vec<String> {
    let next = next.as_deref();
    let result = match action {
        Some(action) => {
            format!("action  {action}{}", next.map(|next| format!("\nnext    {next}")).unwrap_or_default())
        }
        None => {
            format!("It leaves its table by {}, so the action is the caller's.", next.unwrap_or_default())
        }
    };
    [vec![String::new()], passed, vec![String::new(), result]].concat()
}

fn list(machine: &Compiled, Selected { states, line, remarks }: &Selected, brevity: Brevity) -> Vec<String> {
    let names: Vec<_> = states.iter().map(|&state| machine.both_names(state)).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let rows = states.iter().zip(&names).map(|(&state, name)| {
        let place = machine.place(state).map(|(place, _)| place).unwrap_or_default();
        format!("{name:width$}  {place}  {}", machine[state].origin.variables)
    });
    let about = line.as_ref().map(|line| format!("{line}, ")).unwrap_or_default();
    let remarks: String = remarks.iter().map(|remark| format!("; {remark}")).collect();
    let heading = format!("{about}matching states: {}{remarks}", grouped(states.len()));
    [vec![heading], brevity.cut("  ", STATES_SHOWN, rows)].concat()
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
