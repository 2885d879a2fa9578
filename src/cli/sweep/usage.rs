//! What a machine uses on the objects of a sweep, for `dot --usage`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::cli::object::ObjectOptions;
use crate::cli::terminal;
use crate::files::Result;
use crate::object::Imported;
use crate::source_map::Compiled;
use crate::sweep::Sources;
use crate::trial::{Conclusion, Trial};
use crate::usage::{Counter, Usage};

/// Runs the machine once on each object, whether or not it promises to coat it, for at most
/// `max_steps` steps each. Gives what the runs used, and how many of them had each outcome.
///
/// `objects` are the OBJECT arguments of `sweep`.
pub fn usage(
    machine: &Compiled,
    objects: &[PathBuf],
    reading: ObjectOptions,
    max_steps: u64,
) -> Result<(Usage, BTreeMap<Conclusion, u64>)> {
    let (mut usage, mut outcomes) = (Usage::default(), BTreeMap::new());
    for source in Sources::new(objects, None)?.iter() {
        let Imported { object, notes } = source.load(reading.reading())?;
        notes.iter().for_each(|note| terminal::note(format_args!("note: {note}")));
        let mut trial = Trial::new(machine, &object, None)?;
        trial.max_steps = max_steps;
        let mut counter = Counter::new(machine);
        let report = trial.run(&mut [&mut counter]);
        usage.add(counter.finish(&trial, &report.ending));
        *outcomes.entry(report.conclusion).or_default() += 1;
    }
    Ok((usage, outcomes))
}
