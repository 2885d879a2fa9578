//! Many runs: machines × objects × start nodes, on every core.
//!
//! How one run is made and judged is the caller's business, which hands it in as a [`Runner`].
//! Objects are built one at a time, and a finished run is added to its machine's [`Summary`] and
//! dropped. No summary depends on the order in which the runs end.

mod depots;
mod digest;
mod entrant;
mod journal;
mod plot;
mod pool;
mod results;
mod row;
mod sample;
mod shrink;
mod sources;
mod span;
mod statistics;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use itertools::Itertools;
use rayon::prelude::*;

use crate::files::{Error, Result};
use crate::interpret::{Engine, Observer};
use crate::lattice::Node;
use crate::object::{Imported, Layer, Object, Reading};
use crate::trial::{Cache, Trial};
use crate::usage::{Counter, Usage};
use crate::world::World;
pub use depots::Depots;
use digest::Digest;
pub use entrant::Entrant;
pub use journal::Journal;
pub use plot::plot;
use pool::Pool;
use results::{NamedObject, Position};
pub use results::{Results, Run, Summary};
pub use row::{Figures, Measurement, Row};
pub use shrink::Shrunk;
use sources::Source;
pub use sources::Sources;
pub use span::{Shard, Span};

/// Makes a run, which the observer must see too.
pub type Runner<'a> = dyn Fn(&Trial, &mut Cache, &mut dyn Observer) -> Measurement + Sync + 'a;

/// Is told of each piece of work as it ends: its share of one object, and its row if it was a run.
pub type Progress<'a> = dyn Fn(f64, Option<&Row>) + Sync + 'a;

pub struct Sweep<'a> {
    /// At least one. Either all of them coat, or all start from a heap.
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
    pub runner: &'a Runner<'a>,
    /// Whatever else decides what the runner answers. Rows made under other settings are not reused.
    pub settings: String,
    /// Once this is set, the runs under way are dropped and no more are begun.
    pub interrupted: &'a AtomicBool,
}

/// What the threads of a sweep share.
struct Shared<'a> {
    pools: Vec<Pool<'a>>,
    journal: &'a Journal,
    progress: &'a Progress<'a>,
    results: Mutex<Results>,
}

impl Sweep<'_> {
    pub fn is_on_heaps(&self) -> bool {
        self.entrants[0].starts_from_heap()
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Fails only if the journal cannot be written.
    pub fn run(&self, journal: &Journal, progress: &Progress) -> Result<Results> {
        let pools = self.entrants.iter().map(|entrant| Pool::new(&entrant.machine)).collect();
        let results = Mutex::new(Results::new(self.entrants.len(), self.sources.has_family()));
        let shared = Shared { pools, journal, progress, results };
        // A bridge hands the objects out in order, so an interrupted sweep has done the first ones.
        let sources = self.sources.iter().enumerate().take_while(|_| !self.is_interrupted());
        sources.par_bridge().try_for_each(|(index, source)| self.run_object(index, source, &shared))?;
        Ok(std::mem::take(&mut locked(&shared.results)))
    }

    /// Completes the usage in a machine's summary, after the runs.
    pub fn count_sample(&self, entrant: &Entrant, summary: &mut Summary) {
        let usage = Mutex::new(&mut summary.usage);
        summary.sample.runs().into_par_iter().for_each(|(run, steps)| {
            let counted = self.count(entrant, run, steps);
            locked(&usage).add(counted);
        });
    }

    fn run_object(&self, index: usize, source: Source, shared: &Shared) -> Result<()> {
        // All machines meet an object and start in the same shard, so that shards cost about the same.
        let in_shard = |start: usize| self.shard.holds(index * self.depots.count().unwrap_or(1) + start);
        let is_wanted = self.depots.count().is_none_or(|count| (0..count).any(in_shard));
        let Some((named, outer)) = is_wanted.then(|| self.load(index, source, shared)).flatten() else {
            (shared.progress)(1.0, None);
            return Ok(());
        };
        let is_fit = |&entrant: &usize| {
            let misfit = self.misfit(&self.entrants[entrant], &named.object, outer.as_ref());
            locked(&shared.results).summaries[entrant].add_object(&named, misfit.as_deref());
            misfit.is_none()
        };
        let fitting = (0..self.entrants.len()).filter(is_fit).collect_vec();
        let shape = LazyLock::new(|| Digest::of_nodes(named.object.nodes()));
        let starts = self.depots.choose(&named.object, outer.as_ref(), || shape.and(self.seed.to_le_bytes()));
        let starts = starts.into_iter().enumerate().filter(|&(start, _)| in_shard(start));
        let jobs = starts.cartesian_product(fitting).collect_vec();
        if jobs.is_empty() {
            (shared.progress)(1.0, None);
        }
        jobs.par_iter().with_max_len(1).try_for_each(|&((start, node), entrant)| {
            let run =
                Run { position: Position { object: index, start, entrant }, on: named.clone(), start: node };
            let inputs = || self.entrants[entrant].digest().and(*shape).and(&self.settings);
            if let Some(row) = self.make(run, inputs, shared)? {
                (shared.progress)(1.0 / jobs.len() as f64, Some(&row));
            }
            Ok(())
        })
    }

    /// The object with its outer layer, which a heap lacks. `None` if it is unreadable or left out.
    fn load(
        &self,
        index: usize,
        source: Source,
        shared: &Shared,
    ) -> Option<(Arc<NamedObject>, Option<Layer>)> {
        let (name, family) = (source.name.clone(), source.family());
        let loaded = source.load(self.reading).and_then(|Imported { object, notes }| {
            let outer = self.outer_layer(&object).map_err(|error| Error::in_file(&name, error))?;
            Ok((object, outer, notes))
        });
        let (object, outer, notes) =
            loaded.map_err(|error| locked(&shared.results).unreadable.insert(index, error)).ok()?;
        let genus = genus(&object, outer.as_ref());
        let mut results = locked(&shared.results);
        if !self.admits(genus) {
            results.other_genus += 1;
            return None;
        }
        results.notes.extend((!notes.is_empty()).then_some((index, notes)));
        Some((Arc::new(NamedObject { index, name, object, genus, family }), outer))
    }

    /// Makes the run unless the journal has it, and adds it to the results. `None` if interrupted.
    fn make(&self, run: Run, inputs: impl Fn() -> Digest, shared: &Shared) -> Result<Option<Row>> {
        if self.is_interrupted() {
            return Ok(None);
        }
        let (position, entrant) = (run.position, &self.entrants[run.position.entrant]);
        let key = row::Key::new(&entrant.name, &run.on.name, run.start);
        let found = shared.journal.resume(position, &key, &inputs)?;
        let is_resumed = found.is_some();
        let row = match found {
            Some(row) => row,
            None => {
                let measurement =
                    self.measure(entrant, &shared.pools[position.entrant], &run.on.object, run.start);
                if self.is_interrupted() {
                    return Ok(None);
                }
                let row = Row::new(key, run.on.genus, measurement);
                shared.journal.record(position, &row, inputs)?;
                row
            }
        };
        let usage = self.counts_every_run.then(|| self.count(entrant, &run, u64::MAX));
        locked(&shared.results).add(run, &row, is_resumed, usage);
        Ok(Some(row))
    }

    fn measure(&self, entrant: &Entrant, pool: &Pool, object: &Object, start: Node) -> Measurement {
        let trial = self.trial(entrant, object, start);
        pool.lend(|cache| (self.runner)(&trial, cache, &mut Interruption(self.interrupted)))
    }

    /// Makes a run once more, for at most `steps` steps, to see what it uses.
    fn count(&self, entrant: &Entrant, run: &Run, steps: u64) -> Usage {
        if self.is_interrupted() {
            return Usage::default();
        }
        let mut trial = self.trial(entrant, &run.on.object, run.start);
        (trial.max_steps, trial.engine) = (trial.max_steps.min(steps), Engine::Plain);
        let mut counter = Counter::new(&entrant.machine, entrant.with_trails.get());
        let report = trial.run(&mut [&mut counter, &mut Interruption(self.interrupted)]);
        counter.finish(&report.ending)
    }

    fn trial<'t>(&self, entrant: &'t Entrant, object: &'t Object, start: Node) -> Trial<'t> {
        let mut trial = Trial::new(&entrant.machine, object, Some(start))
            .expect("the object has an outer layer or is a heap, and the start was chosen from that");
        trial.max_steps = self.max_steps.unwrap_or(trial.max_steps);
        trial
    }

    /// The layer of the default depot, or `None` for a heap. Refuses a heap that is too large.
    fn outer_layer(&self, object: &Object) -> Result<Option<Layer>> {
        if self.is_on_heaps() {
            return Trial::new(&self.entrants[0].machine, object, None).map(|_| None);
        }
        object.layer(None).map(Some)
    }

    fn admits(&self, genus: Option<u32>) -> bool {
        self.genus.is_none_or(|wanted| genus.is_some_and(|genus| wanted.contains(genus.into())))
    }

    fn misfit(&self, entrant: &Entrant, object: &Object, outer: Option<&Layer>) -> Option<String> {
        object.misfit(outer.filter(|_| !self.force)?, &entrant.machine.requires)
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

fn genus(object: &Object, outer: Option<&Layer>) -> Option<u32> {
    object.surface(outer?).map(|surface| surface.genus())
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no thread panics while it holds a lock")
}
