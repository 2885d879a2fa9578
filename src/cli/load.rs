//! Turns the MACHINE argument into a verified machine.

use std::path::Path;

use itertools::Itertools;

use crate::files::{self, Error, Result, suggestion};
use crate::language::{self, library};
use crate::lower::{self, Settings};
use crate::machine::{Machine, Requirements, Task};

/// A built-in machine by name, an `.agent` program or a `.toml` table.
pub fn machine(argument: &str) -> Result<Machine> {
    machine_with(argument, Settings::default())
}

/// The same program compiled with its trails, which tell exactly what each rule carries out. It
/// takes the same actions as [`machine`]. A table has no program, and so none.
pub fn machine_with_trails(argument: &str) -> Result<Option<Machine>> {
    machine_with_trails_from(argument, Settings::default())
}

/// [`machine_with_trails`], within the limits of these settings.
pub fn machine_with_trails_from(argument: &str, settings: Settings) -> Result<Option<Machine>> {
    let is_program = files::extension(argument.as_ref()) != "toml";
    is_program.then(|| machine_with(argument, Settings { with_trails: true, ..settings })).transpose()
}

pub fn machine_with(argument: &str, settings: Settings) -> Result<Machine> {
    if let Some(source) = library::find(library::MACHINES, argument) {
        return lower::compile(source, None, settings);
    }
    let path = Path::new(argument);
    match files::extension(path).as_str() {
        "agent" => lower::compile(language::read(path)?, path.parent(), settings),
        "toml" => {
            let machine = Machine::load(path)?;
            if settings.flat && machine.call_depth() > 0 {
                lower::flatten(path, &machine, settings)
            } else {
                Ok(machine)
            }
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

/// The full name of a procedure that has states.
pub fn procedure<'m>(machine: &'m Machine, name: &str) -> Result<&'m str> {
    machine.find_procedure(name, machine.state_ids().flat_map(|state| machine.procedures(state)))
}
