//! `rhombot verify`.

mod legality;
mod same_as;

use serde_json::json;

use super::{Status, load, terminal};
use crate::analysis::{Certificate, Verdicts, Wording};
use crate::files::Result;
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
        None => (Wording::of(&machine, &Verdicts::of(&machine)).to_string(), Status::Success),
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
