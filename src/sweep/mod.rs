//! Many runs: machines × objects × start nodes, on every core.
//!
//! Objects are built one at a time, and a finished run is added to its machine's [`Summary`] and
//! dropped. No summary depends on the order in which the runs end.

mod depots;
mod digest;
mod entrant;
mod exhaustive;
mod job;
mod journal;
mod layout;
mod measure;
mod panel;
mod plot;
mod pool;
mod results;
mod row;
mod sample;
mod shrink;
mod sources;
mod span;
mod spool;
mod statistics;
mod work;

use std::fs;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};

use rayon::prelude::*;

use crate::files::{Error, Result};
use crate::interpret::{Engine, Observer};
use crate::lattice::Node;
use crate::machine::Task;
use crate::object::{Object, Reading};
use crate::trial::{JudgeCommand, Trial};
use crate::usage::{Counter, Usage};
use crate::world::World;
pub use depots::Depots;
use digest::Digest;
pub use entrant::Entrant;
pub use exhaustive::Exhaustive;
pub use job::Job;
use job::{NamedObject, Position};
pub use journal::{Journal, replaced_rows};
pub use plot::plot;
use pool::Pool;
pub use results::{Results, Summary};
pub use row::{Figures, Row};
pub use shrink::Shrunk;
pub use sources::Sources;
pub use span::{Shard, Span};
use spool::Spool;

/// Part of the fingerprint of every stored row. Change it only if successful runs of earlier releases can no
/// longer be trusted: users' sweeps will then make all their runs again.
const ROW_REVISION: &str = "0.1.0";

pub struct Sweep<'a> {
    /// At least one. Either all of them start at a depot, or all start from a heap.
    pub entrants: &'a [Entrant],
    pub sources: &'a Sources,
    pub reading: Reading,
    pub depots: Depots,
    pub seed: u64,
    /// Objects of another genus, or of none, are left out.
    pub genus: Option<Span>,
    pub shard: Shard,
    /// Run machines on objects that they do not promise to coat.
    pub force: bool,
    pub max_steps: Option<u64>,
    /// Count the usage of every run, and not only that of a [sample](sample::Sample).
    pub counts_every_run: bool,
    /// Check each run as `run --check` does.
    pub check: bool,
    pub judge: Option<&'a JudgeCommand>,
    /// Keep the record of every run in the results.
    pub keeps_records: bool,
    /// Once this is set, the runs under way are dropped and no more are begun.
    pub interrupted: &'a AtomicBool,
}

impl Sweep<'_> {
    /// That of the first machine. The others may have another goal, but start in the same world.
    pub fn task(&self) -> Task {
        self.entrants[0].machine.task
    }

    /// Refuses machines and options that do not go together.
    pub fn validate(&self) -> Result<()> {
        let first =
            |heap| self.entrants.iter().find(|entrant| entrant.machine.task.starts_from_heap() == heap);
        match (first(false), first(true)) {
            (Some(at_depot), Some(other)) => Err(Error::new(format!(
                "{} starts at a depot and {} starts from a heap of tiles; sweep them one after the other",
                at_depot.name, other.name
            ))),
            (_, Some(Entrant { name, .. })) if self.genus.is_some() => Err(Error::new(format!(
                "{name} starts from a heap of tiles, which has no genus; leave out --genus"
            ))),
            _ => Ok(()),
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Completes the usage in a machine's summary, after the runs.
    pub fn count_sample(&self, entrant: &Entrant, summary: &mut Summary) {
        let usage = Mutex::new(&mut summary.usage);
        summary.sample.runs().into_par_iter().for_each(|(run, steps)| {
            let counted = self.count(entrant, run, steps);
            locked(&usage).add(counted);
        });
    }

    /// Makes a run once more, for at most `steps` steps, to see what it uses.
    fn count(&self, entrant: &Entrant, run: &Job, steps: u64) -> Usage {
        if self.is_interrupted() {
            return Usage::default();
        }
        let mut trial = self.trial(entrant, &run.on.object, run.start);
        (trial.max_steps, trial.engine) = (trial.max_steps.min(steps), Engine::Plain);
        let mut counter = Counter::new(&entrant.machine);
        let report = trial.run(&mut [&mut counter, &mut Interruption(self.interrupted)]);
        counter.finish(&trial, &report.ending)
    }

    fn trial<'t>(&self, entrant: &'t Entrant, object: &'t Object, start: Node) -> Trial<'t> {
        let mut trial = Trial::new(&entrant.machine, object, Some(start))
            .expect("the object has an outer layer or is a heap, and the start was chosen from that");
        trial.max_steps = self.max_steps.unwrap_or(trial.max_steps);
        trial
    }

    fn admits(&self, genus: Option<u32>) -> bool {
        self.genus.is_none_or(|wanted| genus.is_some_and(|genus| wanted.contains(genus.into())))
    }

    fn misfit(&self, entrant: &Entrant, trial: &Trial) -> Option<String> {
        if self.force { None } else { trial.misfit(&entrant.machine.requires) }
    }

    /// Whatever decides a row besides the machine, the object and the start.
    fn settings(&self) -> String {
        let judge = self.judge.map_or(String::new(), |judge| {
            let files = judge.files().into_iter().map(|file| Digest::of(fs::read(file).unwrap_or_default()));
            format!(" {}", files.fold(Digest::of(&judge.text), Digest::and).hex(32))
        });
        format!("{ROW_REVISION} {} {:?}{judge}", self.check, self.max_steps)
    }
}

/// Stops a run once the flag is set.
struct Interruption<'a>(&'a AtomicBool);

impl Observer for Interruption<'_> {
    fn needs_every_edit(&self) -> bool {
        false
    }

    fn pulse(&mut self, _: u64, _: &World) -> ControlFlow<()> {
        if self.0.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no thread panics while it holds a lock")
}
