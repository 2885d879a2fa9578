//! `inspect --eval`: the value of an expression on a view.

use serde_json::json;

use super::Options;
use crate::cli::{Status, load, terminal};
use crate::files::{Error, Result};
use crate::inspect::parse_view;
use crate::language::Source;
use crate::lattice::View;
use crate::lower;

pub fn execute(options: &Options, expression: &str) -> Result<Status> {
    let Some((source, folder)) = load::program(&options.machine)? else {
        // Loading refuses an argument that is no table either.
        load::machine(&options.machine)?;
        let problem = "a stored table has no functions left; for --eval, give its .agent program";
        return Err(Error::in_file(options.machine.as_ref(), problem));
    };
    let question = Source { path: "--eval".into(), text: expression.into() };
    let value = lower::evaluate(source, folder, question, |names, tile_types| {
        options.view.as_ref().map_or(Ok(View::default()), |words| parse_view(names, tile_types, words))
    })?;
    if options.json {
        terminal::print_json(&json!({ "value": value }))
    } else {
        terminal::print(value + "\n")
    }?;
    Ok(Status::Success)
}
