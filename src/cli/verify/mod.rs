//! `rhombot verify`.

mod legality;
mod same_as;

use serde_json::json;

use super::{Status, load, terminal};
use crate::analysis::{Certificate, Verdicts};
use crate::files::Result;
use crate::numbers::grouped;
use crate::source_map::Compiled;
pub use legality::warning;

/// Prove that a table is a finite automaton and judge its actions, or compare two tables
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot verify simple
  rhombot verify mine.toml --same-as simple")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    /// Decide whether this flat machine acts alike on every sequence of views
    #[arg(long, value_name = "MACHINE")]
    same_as: Option<String>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(options: Options) -> Result<Status> {
    let machine = load::machine(&options.machine)?;
    let mut json = if options.json { certificate_as_json(&machine) } else { json!({}) };
    let (text, status) = match &options.same_as {
        None if options.json => (String::new(), Status::Success),
        None => (certificate_in_words(&machine, &Verdicts::of(&machine)), Status::Success),
        Some(other) => same_as::compare(
            [&options.machine, other],
            [&machine.machine, &load::machine(other)?.machine],
            &mut json,
        )?,
    };
    if options.json { terminal::print_json(&json) } else { terminal::print(text) }?;
    Ok(status)
}

fn certificate_as_json(machine: &Compiled) -> serde_json::Value {
    let certificate = Certificate::of(machine);
    json!({
        "states": machine.states.len(),
        "rules": certificate.rules,
        "tables": machine.tables.len(),
        "call_depth": machine.call_depth(),
        "flat_states": certificate.flat_states.as_ref().map(ToString::to_string),
        "memory_bits": certificate.memory_bits,
        "tile_types": machine.tile_types,
        "cells_read": certificate.cells_read,
        "views": certificate.views.to_string(),
        "stuck_states": certificate.stuck_states,
        "stuck_pairs": certificate.stuck_pairs.as_ref().map(ToString::to_string),
        "legality": Verdicts::of(machine).to_json(),
    })
}

/// The explorer sets this text too: paragraphs, whose rows have two spaces after their first column.
pub fn certificate_in_words(machine: &Compiled, verdicts: &Verdicts) -> String {
    let certificate = Certificate::of(machine);
    let uncounted = || "not counted: that would take too long".to_owned();
    let cells = match certificate.cells_read.len() {
        0 => "none".into(),
        13 => "all 13".into(),
        _ => certificate.cells_read.join(" "),
    };
    let doing_so = |states| {
        if states == 1 { "1 state does so".into() } else { format!("{} states do so", grouped(states)) }
    };
    let stuck = match (certificate.stuck_states, &certificate.stuck_pairs) {
        (0, _) => "no rule does so".into(),
        (states, Some(pairs)) => {
            format!("{}, on {} pairs of state and view", doing_so(states), grouped(pairs))
        }
        (states, None) => format!("{}, on views too intricate to count", doing_so(states)),
    };
    format!(
        "`{name}` is a deterministic finite automaton.

  states        {states}
  rules         {rules}
  tables        {tables}
  call depth    {depth}
  flat states   {flat}
  memory        {memory}
  tile types    {types}
  cells read    {cells}

Proved for every state and all {views} views:
  deterministic  no view has two rules
  total          every view has a rule
  closed         every target exists, and every call handles each exit that it can meet
  not recursive  no table can call itself
  productive     rules without an action form no cycle on any view

{legality}

Checked only at run time:
  that each open action is legal
  that the machine halts{goal}
  that it meets no view on which it declares itself stuck
    ({stuck})
",
        name = machine.name,
        legality = legality::in_words(verdicts),
        goal = machine.task.terms().goal,
        states = grouped(machine.states.len()),
        rules = grouped(certificate.rules),
        tables = machine.tables.len(),
        depth = machine.call_depth(),
        flat = certificate.flat_states.as_ref().map_or_else(uncounted, grouped),
        memory = certificate.memory_bits.map_or_else(uncounted, |bits| format!("{bits} bits")),
        types = grouped(machine.tile_types),
        views = grouped(&certificate.views),
    )
}
