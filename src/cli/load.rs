//! Turns the MACHINE argument into a verified machine with its source map.

use std::path::Path;

use itertools::Itertools;

use super::terminal;
use crate::files::{self, Error, Result, suggestion};
use crate::language::{self, Source, library};
use crate::lower::{self, Settings};
use crate::machine::{Machine, Requirements, Task};
use crate::source_map::Compiled;

/// A built-in machine by name, an `.agent` program or a `.toml` table.
pub fn machine(argument: &str) -> Result<Compiled> {
    machine_with(argument, Settings::default())
}

pub fn machine_with(argument: &str, settings: Settings) -> Result<Compiled> {
    let mut compiled = compiled(argument, settings)?;
    compiled.on_fallback = |machine| {
        terminal::note(format_args!(
            "note: before minimising, `{}` is too intricate to verify. So the answers know only the lines on \
             which its states look, as for a stored table",
            machine.name
        ));
    };
    Ok(compiled)
}

/// The text of a built-in machine or an `.agent` program, with the folder of its own modules.
pub fn program(argument: &str) -> Result<Option<(Source, Option<&Path>)>> {
    let path = Path::new(argument);
    Ok(match library::find(library::MACHINES, argument) {
        Some(source) => Some((source, None)),
        None if files::extension(path) == "agent" => Some((language::read(path)?, path.parent())),
        None => None,
    })
}

fn compiled(argument: &str, settings: Settings) -> Result<Compiled> {
    if let Some((source, folder)) = program(argument)? {
        let compiled = lower::compile(source, folder, settings)?;
        compiled.source_map.warnings.iter().for_each(terminal::note);
        return Ok(compiled);
    }
    let path = Path::new(argument);
    match files::extension(path).as_str() {
        "toml" => {
            let machine = Machine::open(path)?;
            let is_expanded = settings.flat && machine.call_depth() > 0;
            let default = Settings::default();
            let tuned = [
                ("--max-states", settings.max_states != default.max_states),
                ("--no-minimise", !settings.minimise),
            ];
            for (option, _) in tuned.into_iter().filter(|&(_, is_given)| is_given && !is_expanded) {
                terminal::note(format_args!("note: {option} has no effect: a stored table keeps its states"));
            }
            Ok(if is_expanded { lower::flatten(path, &machine, settings)? } else { machine }.into())
        }
        _ => {
            let mut names = library::MACHINES.iter().map(|&(name, _)| name);
            let file = ["agent", "toml"]
                .map(|kind| format!("{argument}.{kind}"))
                .into_iter()
                .find(|name| Path::new(name).is_file());
            let close = file.map_or_else(
                || suggestion(argument, names.clone()),
                |name| format!("; did you mean `{name}`?"),
            );
            let names = names.join(", ");
            Err(Error::new(format!(
                "`{argument}` is no machine: name an .agent file, a .toml file, or one of {names}{close}"
            )))
        }
    }
}

/// The names of the built-in coating machines whose requirements are met.
pub fn fitting(is_met: impl Fn(&Requirements) -> bool) -> Vec<String> {
    let fits = library::MACHINES.iter().filter(|(_, text)| {
        let header = library::header(text);
        header.task == Task::Coat && is_met(&header.requires)
    });
    fits.map(|&(name, _)| name.into()).collect()
}
