//! `rhombot inspect`.

mod eval;
mod json;
mod state;
mod summary;
mod view;

use std::path::PathBuf;

use itertools::Itertools;

use super::{Status, load, terminal};
use crate::files::{self, Error, Result};
use crate::inspect::{Decided, Selected, Selection, parse_view};
use crate::lattice::View;
use crate::numbers::grouped;
use crate::page::{self, Opening};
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
  rhombot inspect simple --state FETCH.turn.1 --view 'DSW object, N tile'
  rhombot inspect snake --eval 'in_layer()' --view 'DSW object'")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    #[command(flatten)]
    selection: Selection,
    /// Show what the chosen states do on this view, or evaluate --eval on it. Cells that are not named are empty
    #[arg(long)]
    view: Option<String>,
    /// With --state and --view, also show what is done within the calls that end before the action
    #[arg(long, requires = "view", conflicts_with_all = ["procedure", "phase", "line", "conditions"])]
    unfold: bool,
    /// Print the value of this expression on the view, with the names of the file that has `main`
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true,
          conflicts_with_all = ["state", "procedure", "phase", "line", "conditions", "unfold", "all", "html"])]
    eval: Option<String>,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    /// Write the whole machine to FILE, as a page to explore offline. It opens at --state or --line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["procedure", "phase", "conditions", "view", "unfold", "all", "json"])]
    html: Option<PathBuf>,
}

pub fn execute(options: Options) -> Result<Status> {
    if let Some(expression) = &options.eval {
        return eval::execute(&options, expression);
    }
    files::require_distinct(&[options.machine.as_ref()], [&options.html])?;
    // Freeing a large machine state by state would only delay the end of the process.
    let machine = &*std::mem::ManuallyDrop::new(load::machine(&options.machine)?);
    let (brevity, selected) = (Brevity { is_brief: !options.all }, options.selection.of(machine)?);
    if let Some(path) = &options.html {
        files::require_format(path, &["html", "htm"])?;
        let opening = Opening::at(machine, &options.selection, &selected);
        page::warning(machine).into_iter().for_each(terminal::note);
        files::write(path, page::of_machine(machine, &options.machine, opening)?)?;
        return Ok(Status::Success);
    }
    let view = options
        .view
        .as_ref()
        .map(|words| parse_view(&machine.tile_names, machine.tile_types, words))
        .transpose()?;
    if view.is_some() && options.selection == Selection::default() {
        return Err(Error::new(
            "--view needs something to try the view on; add --state NAME, --line LINE or --eval EXPRESSION",
        ));
    }
    let one = options.selection.state.as_ref().and(selected.states.iter().copied().exactly_one().ok());
    if options.unfold && one.is_none() {
        return Err(Error::new(
            "--unfold applies to one state; name it by its direction, as in `EXTEND.2(N)`",
        ));
    }
    if options.json {
        terminal::print_json(&json::answer(&options, machine, &selected, one, view.as_ref())?)?;
        return Ok(Status::Success);
    }
    let lines = match (one, &view) {
        (Some(state), Some(view)) => {
            let decided = Decided::on(machine, state, view, options.unfold)?;
            [state::heading(machine, state), view::in_full(&decided)].concat()
        }
        (Some(state), None) => {
            // The search for a run takes a moment, and the rest need not wait for it.
            terminal::print(state::describe(machine, state, brevity).join("\n") + "\n\n")?;
            state::witness(&options.machine, machine, state)
        }
        _ if options.selection == Selection::default() => summary::describe(machine, brevity),
        _ => list(machine, &selected, view.as_ref(), brevity)?,
    };
    terminal::print(lines.join("\n") + "\n")?;
    Ok(Status::Success)
}

fn list(
    machine: &Compiled,
    Selected { states, line, remarks }: &Selected,
    view: Option<&View>,
    brevity: Brevity,
) -> Result<Vec<String>> {
    let names: Vec<_> = states.iter().map(|&state| machine.both_names(state)).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let rows = states.iter().zip(&names).map(|(&state, name)| {
        let place = machine.place(state).map(|(place, _)| place).unwrap_or_default();
        let row = format!("{name:width$}  {place}  {}", machine[state].origin.variables);
        let Some(view) = view else { return Ok(row) };
        Ok(format!("{}  =>  {}", row.trim_end(), view::in_brief(&Decided::on(machine, state, view, false)?)))
    });
    let rows: Vec<_> = rows.collect::<Result<_>>()?;
    let about = line.as_ref().map(|line| format!("{line}, ")).unwrap_or_default();
    let remarks: String = remarks.iter().map(|remark| format!("; {remark}")).collect();
    let heading = format!("{about}matching states: {}{remarks}", grouped(states.len()));
    Ok([vec![heading], brevity.cut("  ", STATES_SHOWN, rows)].concat())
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
