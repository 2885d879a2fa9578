//! `rhombot compile`.

use std::path::{Path, PathBuf};

use super::terminal;
use super::{Status, load, verify};
use crate::files::{self, Error, Result};
use crate::language::library;
use crate::lower::{self, DEFAULT_MAX_STATES, Settings};
use crate::machine::{MAX_FILE_BYTES, Machine, Version};
use crate::numbers::counted;

/// Turn an agent program into a transition table, in TOML
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot compile simple -o simple.toml
  rhombot compile mine.agent --flat
  rhombot compile wavefront --format 1
  rhombot compile mine.agent -o mine.toml --check")]
pub struct Options {
    /// A built-in name, an .agent file or a .toml file
    machine: String,
    /// Write the table here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Expand all calls into one table
    #[arg(long)]
    flat: bool,
    /// Write nothing, and fail if the stored table is stale. That is the file of -o, or else the
    /// .toml beside the program, if there is one
    #[arg(long)]
    check: bool,
    /// Give up beyond this many states
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STATES as u32,
          value_parser = clap::value_parser!(u32).range(1..=20_000_000))]
    max_states: u32,
    /// Keep states that behave alike apart
    #[arg(long)]
    no_minimise: bool,
    /// Write this version of the format [default: the first that suits the table]
    #[arg(long, value_enum, value_name = "VERSION")]
    format: Option<Version>,
}

pub fn execute(options: Options) -> Result<Status> {
    if !options.check {
        files::require_distinct(&[options.machine.as_ref()], [&options.output])?;
    } else if let Some(path) = options.output.as_ref().filter(|path| files::is_inherited(path)) {
        let message = "--check reads the stored table from -o, and cannot read an output stream; name a file";
        return Err(Error::in_file(path, message));
    }
    let settings = Settings {
        max_states: options.max_states as usize,
        flat: options.flat,
        minimise: !options.no_minimise,
    };
    let compiled = load::machine_with(&options.machine, settings)?;
    let needed = compiled.version_without_guards();
    if let Some(early) = options.format.filter(|&asked| asked < needed && needed > Version::Two) {
        let novelty = if needed == Version::Four {
            "has the task `build`"
        } else {
            "gives an answer or starts carrying"
        };
        let message = format!(
            "`{}` {novelty}, which needs format version {}; leave out `--format {}`",
            compiled.name, needed as u8, early as u8
        );
        return Err(Error::new(message));
    }
    let (warning, written) = rayon::join(
        || verify::warning(&compiled),
        || {
            let machine = compiled.machine.clone();
            let machine =
                if options.format == Some(Version::One) { lower::to_version_1(machine)? } else { machine };
            Ok((machine.to_toml_from(options.format.unwrap_or(Version::One)), machine))
        },
    );
    let (table, machine) = written?;
    // What could not be read back is not written.
    if table.len() as u64 > MAX_FILE_BYTES {
        let message = format!(
            "its table would take {} MB, and rhombot reads at most {} MB; `inspect` shows where the states come \
             from, and `run` takes the program as it is",
            table.len().div_ceil(1 << 20),
            MAX_FILE_BYTES >> 20
        );
        return Err(Error::in_file(options.machine.as_ref(), message));
    }
    machine.compromises().notes().for_each(terminal::note);
    if let Some(warning) = warning {
        terminal::note(warning);
    }
    if options.check {
        return check(&options, &machine, &table);
    }
    match &options.output {
        Some(path) => {
            files::write(path, table)?;
            if let Err(other_format) = files::require_format(path, &["toml"]) {
                terminal::note(format_args!("note: {other_format}"));
            }
        }
        None => terminal::print(table)?,
    }
    terminal::note(summary(&machine));
    Ok(Status::Success)
}

fn check(options: &Options, machine: &Machine, table: &str) -> Result<Status> {
    let is_built_in = library::find(library::MACHINES, &options.machine).is_some();
    let beside =
        Path::new(if is_built_in { "machines" } else { "" }).join(&options.machine).with_extension("toml");
    let is_stored = beside.is_file() && beside != Path::new(&options.machine);
    let Some(stored) = options.output.clone().or(is_stored.then_some(beside)) else {
        terminal::print(format_args!(
            "{}\nIt compiles; there is no stored table to compare.\n",
            summary(machine)
        ))?;
        return Ok(Status::Success);
    };
    // A file of four times the size is stale in any encoding.
    let may_match = stored.metadata().is_ok_and(|metadata| metadata.len() <= 4 * table.len() as u64);
    let stored_name = stored.display();
    if may_match && files::read_text(&stored, u32::MAX.into())? == table {
        terminal::print(format_args!("{stored_name} is up to date\n"))?;
        return Ok(Status::Success);
    }
    let verdict = if stored.exists() { "stale" } else { "missing" };
    terminal::print(format_args!("{stored_name} is {verdict}; compile again with `-o {stored_name}`\n"))?;
    Ok(Status::Failure)
}

fn summary(machine: &Machine) -> String {
    format!("{}: {} in {}", machine.name, counted(machine.states.len(), "state"), form(machine))
}

pub fn form(machine: &Machine) -> String {
    match machine.call_depth() {
        0 => "one flat table".into(),
        _ => format!("{} linked tables", machine.tables.len()),
    }
}
