//! The way of each run through a sweep: from its object, past the journal and the judge, to the results.

use std::sync::{Arc, LazyLock, Mutex};

use itertools::Itertools;
use rayon::prelude::*;

use super::panel::Panel;
use super::row::Key;
use super::sources::Source;
use super::{Digest, Job, Journal, NamedObject, Pool, Position, Results, Row, Spool, Sweep, locked};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::Imported;
use crate::trial::{Record, Refusal, Trial};

/// Is told of each piece of work as it ends: its share of one object, and its row if it was a run.
pub type OnProgress<'a> = dyn Fn(f64, Option<&Row>) + Sync + 'a;

/// What the threads of a sweep share.
struct Work<'a> {
    sweep: &'a Sweep<'a>,
    settings: String,
    pools: Vec<Pool<'a>>,
    journal: Option<&'a Journal>,
    panel: Option<Panel<'a, Ended>>,
    progress: &'a OnProgress<'a>,
    results: Mutex<Results>,
}

/// A run that is not yet among the results.
struct Ended {
    run: Job,
    row: Row,
    is_resumed: bool,
    /// What the row was made from, if there is a journal.
    inputs: Option<Digest>,
    /// Of the work on its object.
    share: f64,
}

impl Sweep<'_> {
    /// Fails if a file cannot be written, or a judge does not work.
    pub fn run(&self, journal: Option<&Journal>, progress: &OnProgress) -> Result<Results> {
        let mut results = Results::new(self.entrants.len(), self.sources.has_family());
        results.records = self.keeps_records.then(Spool::temporary).transpose()?;
        let work = Work {
            sweep: self,
            settings: journal.map_or(String::new(), |_| self.settings()),
            pools: self.entrants.iter().map(|entrant| Pool::new(&entrant.machine)).collect(),
            journal,
            panel: self.judge.map(Panel::start).transpose()?,
            progress,
            results: Mutex::new(results),
        };
        // A bridge hands the objects out in order, so an interrupted sweep has done the first ones.
        let sources = self.sources.iter().enumerate().take_while(|_| !self.is_interrupted());
        let ended = sources.par_bridge().try_for_each(|(index, source)| work.run_object(index, source));
        let ended = ended.and_then(|()| {
            let panel = work.panel.as_ref().filter(|_| !self.is_interrupted());
            panel
                .map_or(Ok(()), |panel| panel.finish(&|run, record, answer| work.judged(run, record, answer)))
        });
        let is_discredited = work.panel.as_ref().is_some_and(Panel::is_discredited);
        journal.filter(|_| is_discredited).map(Journal::retract).transpose()?;
        // After Ctrl-C the judges are not waited for, which is no fault of theirs.
        if is_discredited || !(self.is_interrupted() && self.judge.is_some()) {
            ended?;
        }
        Ok(std::mem::take(&mut locked(&work.results)))
    }
}

impl Work<'_> {
    fn run_object(&self, index: usize, source: Source) -> Result<()> {
        let sweep = self.sweep;
        // All machines meet an object and start in the same shard, so that shards cost about the same.
        let in_shard = |start: usize| sweep.shard.holds(index * sweep.depots.count().unwrap_or(1) + start);
        let is_wanted = sweep.depots.count().is_none_or(|count| (0..count).any(in_shard));
        let Some((named, starts, fitting)) = is_wanted.then(|| self.admit(index, source)).flatten() else {
            (self.progress)(1.0, None);
            return Ok(());
        };
        let shape = LazyLock::new(|| Digest::of_object(&named.object));
        let starts = starts.into_iter().enumerate().filter(|&(start, _)| in_shard(start));
        let jobs = starts.cartesian_product(fitting).collect_vec();
        if jobs.is_empty() {
            (self.progress)(1.0, None);
        }
        jobs.par_iter().with_max_len(1).try_for_each(|&((start, node), entrant)| {
            let run =
                Job { position: Position { object: index, start, entrant }, on: named.clone(), start: node };
            let inputs = || sweep.entrants[entrant].digest().and(*shape).and(&self.settings);
            self.make(run, self.journal.map(|_| inputs()), 1.0 / jobs.len() as f64)
        })
    }

    /// The object, the nodes to start on, and the entrants that take it on. `None` if it is unreadable or
    /// left out.
    fn admit(&self, index: usize, source: Source) -> Option<(Arc<NamedObject>, Vec<Node>, Vec<usize>)> {
        let (sweep, name, family) = (self.sweep, source.name.clone(), source.family());
        let unreadable = |error| locked(&self.results).unreadable.insert(index, error);
        let Imported { object, mut notes } = source.load(sweep.reading).map_err(unreadable).ok()?;
        // The machines' trials differ only in what they make of the types of a heap.
        let mut others = sweep.entrants[1..].iter().filter(|_| object.type_column.is_some());
        let trial = Trial::new(&sweep.entrants[0].machine, &object, None)
            .and_then(|first| others.try_fold(first, |_, it| Trial::new(&it.machine, &object, None)));
        let trial = trial.map_err(|error| unreadable(Error::in_file(&name, error))).ok()?;
        let genus = trial.genus();
        if !sweep.admits(genus) {
            locked(&self.results).other_genus += 1;
            return None;
        }
        let caveats = sweep.entrants.iter().filter_map(|entrant| trial.caveat_for(&entrant.machine));
        notes.extend(caveats.map(|caveat| format!("{}: {caveat}", name.display())));
        let starts =
            sweep.depots.choose(&trial, || Digest::of_nodes(object.nodes()).and(sweep.seed.to_le_bytes()));
        let misfits = sweep.entrants.iter().map(|entrant| sweep.misfit(entrant, &trial)).collect_vec();
        let named = Arc::new(NamedObject { index, name, object, genus, family });

        let mut results = locked(&self.results);
        results.notes.extend((!notes.is_empty()).then_some((index, notes)));
        for (summary, misfit) in results.summaries.iter_mut().zip(&misfits) {
            summary.add_object(&named, misfit.as_deref());
        }
        Some((named, starts, misfits.iter().positions(Option::is_none).collect()))
    }

    /// Makes the run unless the journal has it. An interrupted one is dropped.
    fn make(&self, run: Job, inputs: Option<Digest>, share: f64) -> Result<()> {
        let (sweep, Job { position, on, start }) = (self.sweep, &run);
        if sweep.is_interrupted() {
            return Ok(());
        }
        let (entrant, pool) = (&sweep.entrants[position.entrant], &self.pools[position.entrant]);
        let measure = || sweep.measure(entrant, pool, on, &on.object, *start);
        let journal = self.journal.zip(inputs);
        let found = journal.map_or(Ok(None), |(journal, inputs)| {
            journal.resume(*position, &Key::new(&entrant.name, &on.name, *start), inputs)
        })?;
        let is_resumed = found.is_some();
        let (row, record) = match found {
            // A row does not hold the tiles.
            Some(row) => (row, sweep.keeps_records.then(measure).and_then(|(_, record)| record)),
            None => measure(),
        };
        if sweep.is_interrupted() {
            return Ok(());
        }
        let panel = self.panel.as_ref().filter(|_| !is_resumed && row.did_its_task());
        let ended = Ended { run, row, is_resumed, inputs, share };
        match (panel, record) {
            (Some(panel), Some(record)) => {
                panel.submit(ended, record, &|run, record, answer| self.judged(run, record, answer))
            }
            (_, record) => self.add(ended, record),
        }
    }

    fn judged(&self, mut ended: Ended, record: Record, refusal: Option<Refusal>) -> Result<()> {
        if let Some(refusal) = refusal {
            ended.row.refuse(&refusal);
        }
        self.add(ended, Some(record))
    }

    fn add(
        &self,
        Ended { run, row, is_resumed, inputs, share }: Ended,
        record: Option<Record>,
    ) -> Result<()> {
        let (sweep, position) = (self.sweep, run.position);
        if let Some((journal, inputs)) = self.journal.zip(inputs).filter(|_| !is_resumed) {
            journal.record(position, &row, inputs)?;
        }
        let entrant = &sweep.entrants[position.entrant];
        let usage = sweep.counts_every_run.then(|| sweep.count(entrant, &run, u64::MAX));
        (self.progress)(share, Some(&row));
        let mut results = locked(&self.results);
        if let Some((records, record)) = results.records.as_mut().zip(record) {
            records.append(position, record.with_outcome(&row.outcome).as_bytes())?;
        }
        results.add(run, &row, is_resumed, usage);
        Ok(())
    }
}
