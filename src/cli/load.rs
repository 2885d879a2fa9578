//! Turns the MACHINE argument into a verified machine.

use std::path::Path;

use itertools::Itertools;

use crate::files::{Error, Result, suggestion};
use crate::language::{self, library};
use crate::lower::{self, Settings};
use crate::machine::{Machine, Requirements};

/// A built-in machine by name, an `.agent` program or a `.toml` table.
pub fn machine(argument: &str) -> Result<Machine> {
    machine_with(argument, Settings::default())
}

pub fn machine_with(argument: &str, settings: Settings) -> Result<Machine> {
    if let Some(source) = library::find(library::MACHINES, argument) {
        return lower::compile(source, None, settings);
    }
    let path = Path::new(argument);
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("agent") => lower::compile(language::read(path)?, path.parent(), settings),
        Some("toml") => {
            let machine = Machine::load(path)?;
            if settings.flat && machine.call_depth() > 0 {
                lower::flatten(path, &machine, settings)
            } else {
                Ok(machine)
            }
        }
        _ => {
            let mut names = library::MACHINES.iter().map(|&(name, _)| name);
            let close = suggestion(argument, names.clone());
            let names = names.join(", ");
            Err(Error::new(format!(
                "`{argument}` is no machine: name an .agent file, a .toml file, or one of {names}{close}"
            )))
        }
    }
}

/// The names of the built-in machines whose requirements are met.
pub fn fitting(is_met: impl Fn(&Requirements) -> bool) -> Vec<String> {
    let fits = library::MACHINES.iter().filter(|(_, text)| is_met(&library::header(text).requires));
    fits.map(|&(name, _)| name.into()).collect()
}
