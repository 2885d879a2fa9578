//! Counts how often the agent enters each node, which the command line does not measure.
//!
//! `cargo run --release --example visits -- snake ball:3` prints the counts as CSV, highest first.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Write;
use std::process::ExitCode;

use rhombot::{Action, Node, Object, Run, RunOptions};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [machine, object] = &arguments[..] else {
        eprintln!("error: name a built-in machine and an object, as in `snake ball:3`");
        return ExitCode::from(2);
    };
    match visits(machine, object) {
        Ok(visits) => {
            let rows = visits.iter().map(|(Node { x, y, z }, count)| format!("{x},{y},{z},{count}\n"));
            // A reader such as `head` may leave early, and that is no failure.
            let _ = write!(std::io::stdout(), "x,y,z,visits\n{}", rows.collect::<String>());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn visits(machine: &str, object: &str) -> Result<Vec<(Node, u64)>, rhombot::Error> {
    let (machine, object) = (rhombot::built_in(machine)?, Object::load(object)?);
    let mut run = Run::new(&machine, &object, RunOptions::default())?;
    let mut counts = BTreeMap::new();
    while let Some(action) = run.step() {
        if let Action::Move(_) = action {
            *counts.entry(run.agent()).or_insert(0) += 1;
        }
    }
    eprintln!("{} after {} steps", run.finish().conclusion, run.steps());
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    Ok(counts)
}
