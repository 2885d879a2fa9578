//! `rhombot verify`.

use itertools::Itertools;
use serde_json::json;

use super::terminal::{self, grouped};
use super::{Status, load};
use crate::analysis::{Certificate, Way, shortest_difference};
use crate::files::{Error, Result};
use crate::interpret::Control;
use crate::lattice::View;
use crate::machine::{Machine, Target};

/// Prove that a table is a finite automaton, or compare two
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
    let certificate = Certificate::of(&machine);
    let mut json = json!({
        "states": machine.states.len(),
        "rules": certificate.rules,
        "tables": machine.tables.len(),
        "call_depth": machine.call_depth(),
        "flat_states": certificate.flat_states.to_string(),
        "memory_bits": certificate.memory_bits,
        "tile_types": machine.tile_types,
        "cells_read": certificate.cells_read,
        "views": certificate.views.to_string(),
        "stuck_states": certificate.stuck_states,
        "stuck_pairs": certificate.stuck_pairs.as_ref().map(ToString::to_string),
    });
    let (text, status) = match &options.same_as {
        None => (in_words(&machine, &certificate), Status::Success),
        Some(other) => compare([&options.machine, other], [&machine, &load::machine(other)?], &mut json)?,
    };
    if options.json { terminal::print_json(&json) } else { terminal::print(text) }?;
    Ok(status)
}

fn in_words(machine: &Machine, certificate: &Certificate) -> String {
    let cells = match certificate.cells_read.len() {
        0 => "none".into(),
        13 => "all 13".into(),
        _ => certificate.cells_read.join(" "),
    };
    let stuck = match (certificate.stuck_states, &certificate.stuck_pairs) {
        (0, _) => "no rule does so".into(),
        (states, Some(pairs)) => {
            format!("{} states do so, on {} pairs of state and view", grouped(states), grouped(pairs))
        }
        (states, None) => format!("{} states do so, on views too intricate to count", grouped(states)),
    };
    format!(
        "`{name}` is a deterministic finite automaton.

  states        {states}
  rules         {rules}
  tables        {tables}
  call depth    {depth}
  flat states   {flat}
  memory        {bits} bits
  tile types    {types}
  cells read    {cells}

Proved for every state and all {views} views:
  deterministic  no view has two rules
  total          every view has a rule
  closed         every target exists, and every call handles each exit that it can meet
  not recursive  no table can call itself
  productive     rules without an action form no cycle on any view

Checked only at run time:
  that each action is legal, and each changed tile type in range
  that the machine halts, and coats its object
  that it meets no view on which it declares itself stuck
    ({stuck})
",
        name = machine.name,
        states = grouped(machine.states.len()),
        rules = grouped(certificate.rules),
        tables = machine.tables.len(),
        depth = machine.call_depth(),
        flat = grouped(&certificate.flat_states),
        bits = certificate.memory_bits,
        types = grouped(machine.tile_types),
        views = grouped(&certificate.views),
    )
}

fn compare(
    names: [&str; 2],
    machines: [&Machine; 2],
    json: &mut serde_json::Value,
) -> Result<(String, Status)> {
    if let Some((name, _)) = names.iter().zip(machines).find(|(_, machine)| machine.call_depth() > 0) {
        return Err(Error::new(format!(
            "{name} is linked, and --same-as compares flat machines; expand it with `compile --flat`"
        )));
    }
    let [a, b] = names;
    let (difference, sequence) = match shortest_difference(machines) {
        Way::None => (None, ""),
        Way::Shortest(views) => (Some(views), "A shortest sequence of views"),
        Way::Unsettled { found: Some(views), .. } => {
            (Some(views), "A sequence of views, perhaps not the shortest,")
        }
        Way::Unsettled { found: None, .. } => {
            return Err(Error::new(format!(
                "{a} and {b} are too intricate to compare; try smaller parts of them"
            )));
        }
    };
    json["same"] = difference.is_none().into();
    let Some(views) = difference else {
        let shared = if machines[0].tile_types == machines[1].tile_types {
            ""
        } else {
            " with the tile types that both have"
        };
        return Ok((format!("{a} and {b} act alike on every sequence of views{shared}.\n"), Status::Success));
    };
    json["difference"] = views.iter().map(|view| machines[0].view_in_words(view)).collect();
    let [first, second] = machines.map(|machine| actions(machine, &views));
    let steps = itertools::izip!(1.., &views, first, second).map(|(number, view, first, second)| {
        let outcome = if first == second { first } else { format!("{a}: {first}; {b}: {second}") };
        format!("{number:>4}  {}\n        {outcome}\n", machines[0].view_in_words(view))
    });
    Ok((format!("{a} and {b} differ. {sequence} that shows it:\n{}", steps.format("")), Status::Failure))
}

/// What a machine does on each of a sequence of views, from its start.
pub fn actions(machine: &Machine, views: &[View]) -> Vec<String> {
    let mut control = Control::new(Target::State(machine.start), &[]);
    let decided = views.iter().map(|view| control.decide(machine, view, &mut Vec::new()));
    decided.map(|action| action.map_or("stuck".into(), |action| machine.action_in_words(action))).collect()
}
