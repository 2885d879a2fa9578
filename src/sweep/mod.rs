//! Many runs: machines × objects × start nodes, on every core.
//!
//! Objects are built one at a time, and a finished run is added to its machine's [`Summary`] and
//! dropped. No summary depends on the order in which the runs end.

mod depots;
mod digest;
mod entrant;
mod exhaustive;
mod journal;
mod layout;
mod measure;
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

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use itertools::Itertools;
use rayon::prelude::*;

use crate::files::{Error, Result};
use crate::interpret::{Engine, Observer};
use crate::lattice::Node;
use crate::machine::Task;
use crate::object::{Imported, Object, Reading};
use crate::trial::{Scene, Trial};
use crate::usage::{Counter, Usage};
use crate::world::World;
pub use depots::Depots;
use digest::Digest;
pub use entrant::Entrant;
pub use exhaustive::Exhaustive;
pub use journal::{Journal, replaced_rows};
pub use plot::plot;
use pool::Pool;
use results::{NamedObject, Position};
pub use results::{Results, Run, Summary};
pub use row::{Figures, Measurement, Row};
pub use shrink::Shrunk;
use sources::Source;
pub use sources::Sources;
pub use span::{Shard, Span};
use spool::Spool;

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
    /// Check each run as `run --check` does.
    pub check: bool,
    /// Once this is set, the runs under way are dropped and no more are begun.
    pub interrupted: &'a AtomicBool,
}

/// What the threads of a sweep share.
struct Shared<'a> {
    pools: Vec<Pool<'a>>,
    journal: Option<&'a Journal>,
    progress: &'a Progress<'a>,
    results: Mutex<Results>,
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
            (Some(coats), Some(other)) => Err(Error::new(format!(
                "{} coats objects and {} starts from a heap of tiles; sweep them one after the other",
                coats.name, other.name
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

    /// Fails only if the journal cannot be written.
    pub fn run(&self, journal: Option<&Journal>, progress: &Progress) -> Result<Results> {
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
        let Some((named, starts, fitting)) = is_wanted.then(|| self.admit(index, source, shared)).flatten()
        else {
            (shared.progress)(1.0, None);
            return Ok(());
        };
        let shape = LazyLock::new(|| Digest::of_object(&named.object));
        let starts = starts.into_iter().enumerate().filter(|&(start, _)| in_shard(start));
        let jobs = starts.cartesian_product(fitting).collect_vec();
        if jobs.is_empty() {
            (shared.progress)(1.0, None);
        }
        jobs.par_iter().with_max_len(1).try_for_each(|&((start, node), entrant)| {
            let run =
                Run { position: Position { object: index, start, entrant }, on: named.clone(), start: node };
            let inputs = || self.entrants[entrant].digest().and(*shape).and(self.settings());
            if let Some(row) = self.make(run, inputs, shared)? {
                (shared.progress)(1.0 / jobs.len() as f64, Some(&row));
            }
            Ok(())
        })
    }

    /// The object, the nodes to start on, and the entrants that take it on. `None` if it is unreadable or
    /// left out.
    fn admit(
        &self,
        index: usize,
        source: Source,
        shared: &Shared,
    ) -> Option<(Arc<NamedObject>, Vec<Node>, Vec<usize>)> {
        let (name, family) = (source.name.clone(), source.family());
        let unreadable = |error| locked(&shared.results).unreadable.insert(index, error);
        let Imported { object, notes } = source.load(self.reading).map_err(unreadable).ok()?;
        // The machines' scenes differ only in what they make of the types of a heap.
        let scene_of = |entrant: &Entrant| Scene::new(&entrant.machine, &object, None);
        let mut others = self.entrants[1..].iter().filter(|_| object.type_column.is_some());
        let scene =
            scene_of(&self.entrants[0]).and_then(|first| others.try_fold(first, |_, it| scene_of(it)));
        let scene = scene.map_err(|error| unreadable(Error::in_file(&name, error))).ok()?;
        let genus = scene.genus();
        if !self.admits(genus) {
            locked(&shared.results).other_genus += 1;
            return None;
        }
        let starts =
            self.depots.choose(&scene, || Digest::of_nodes(object.nodes()).and(self.seed.to_le_bytes()));
        let misfits = self.entrants.iter().map(|entrant| self.misfit(entrant, &scene)).collect_vec();
        let named = Arc::new(NamedObject { index, name, object, genus, family });

        let mut results = locked(&shared.results);
        results.notes.extend((!notes.is_empty()).then_some((index, notes)));
        for (summary, misfit) in results.summaries.iter_mut().zip(&misfits) {
            summary.add_object(&named, misfit.as_deref());
        }
        Some((named, starts, misfits.iter().positions(Option::is_none).collect()))
    }

    /// Makes the run unless the journal has it, and adds it to the results. `None` if interrupted.
    fn make(&self, run: Run, inputs: impl Fn() -> Digest, shared: &Shared) -> Result<Option<Row>> {
        if self.is_interrupted() {
            return Ok(None);
        }
        let (position, entrant) = (run.position, &self.entrants[run.position.entrant]);
        let key = row::Key::new(&entrant.name, &run.on.name, run.start);
        let journal = shared.journal.map(|journal| (journal, inputs()));
        let found = journal.map_or(Ok(None), |(journal, inputs)| journal.resume(position, &key, inputs))?;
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
                journal.map_or(Ok(()), |(journal, inputs)| journal.record(position, &row, inputs))?;
                row
            }
        };
        let usage = self.counts_every_run.then(|| self.count(entrant, &run, u64::MAX));
        locked(&shared.results).add(run, &row, is_resumed, usage);
        Ok(Some(row))
    }

    fn measure(&self, entrant: &Entrant, pool: &Pool, object: &Object, start: Node) -> Measurement {
        let trial = self.trial(entrant, object, start);
        pool.lend(|cache| measure::measure(&trial, cache, &mut Interruption(self.interrupted), self.check))
    }

    /// Makes a run once more, for at most `steps` steps, to see what it uses.
    fn count(&self, entrant: &Entrant, run: &Run, steps: u64) -> Usage {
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

    fn misfit(&self, entrant: &Entrant, scene: &Scene) -> Option<String> {
        if self.force { None } else { scene.misfit(&entrant.machine.requires) }
    }

    /// Whatever decides a row besides the machine, the object and the start.
    fn settings(&self) -> String {
        format!("{} {} {:?}", env!("CARGO_PKG_VERSION"), self.check, self.max_steps)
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
