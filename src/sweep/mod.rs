//! Many runs: machines × objects × depots, on every core.
//!
//! How one run is made and judged is the caller's business, which hands it in as a [`Runner`].

mod depots;
mod journal;
mod plot;
mod pool;
mod row;
mod shrink;
mod sources;
mod span;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use itertools::{Either, Itertools};
use rayon::prelude::*;

use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::machine::Machine;
use crate::object::{Imported, Layer, Object, Reading};
use crate::trial::Cache;
pub use depots::Depots;
pub use journal::Journal;
pub use plot::plot;
use pool::Pool;
use row::Digest;
pub use row::{Measurement, Row};
pub use sources::sources;
pub use span::{Shard, Span};
pub use summary::Summary;

pub type Runner<'a> = dyn Fn(&Machine, &Object, &Layer, &mut Cache) -> Measurement + Sync + 'a;

/// A machine that takes part.
pub struct Entrant {
    /// As the user wrote it.
    pub name: String,
    pub machine: Machine,
    digest: OnceLock<Digest>,
}

impl Entrant {
    pub fn new(name: String, machine: Machine) -> Self {
        Self { name, machine, digest: OnceLock::new() }
    }

    fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(self.machine.to_toml()))
    }
}

pub struct Sweep<'a> {
    pub entrants: &'a [Entrant],
    pub sources: &'a [PathBuf],
    pub reading: Reading,
    pub depots: Depots,
    pub seed: u64,
    /// Objects of another genus, or of none, are left out.
    pub genus: Option<Span>,
    pub shard: Shard,
    /// Run machines on objects that they do not promise to coat.
    pub force: bool,
    pub runner: &'a Runner<'a>,
    /// Whatever else decides what the runner answers. Rows made under other settings are not reused.
    pub settings: String,
}

/// A finished run, with its place in the sweep.
pub struct Run {
    pub entrant: usize,
    pub source: usize,
    pub depot: Node,
    pub row: Row,
    /// The row was found in the journal.
    pub resumed: bool,
}

/// An object that a machine does not promise to coat.
pub struct Misfit {
    pub entrant: usize,
    pub source: usize,
    pub reason: String,
}

/// All that came of a sweep, in an order that does not depend on the threads.
#[derive(Default)]
pub struct Results {
    pub runs: Vec<Run>,
    pub misfits: Vec<Misfit>,
    pub unreadable: Vec<Error>,
    /// What reading the objects changed in them.
    pub notes: Vec<String>,
    /// The number of objects that were left out for their genus.
    pub other_genus: usize,
}

impl Results {
    /// The first of a machine's failed runs on the smallest layer.
    pub fn smallest_failure(&self, entrant: usize) -> Option<&Run> {
        self.runs
            .iter()
            .filter(|run| run.entrant == entrant && run.row.failed())
            .min_by_key(|run| run.row.layer)
    }

    fn append(mut self, mut later: Self) -> Self {
        self.runs.append(&mut later.runs);
        self.misfits.append(&mut later.misfits);
        self.unreadable.append(&mut later.unreadable);
        self.notes.append(&mut later.notes);
        self.other_genus += later.other_genus;
        self
    }
}

/// A small case of a failure.
pub struct Shrunk {
    pub object: Object,
    pub depot: Node,
    pub nodes_before: usize,
    pub detail: String,
    /// Differs from case to case, so that shards and later sweeps can share a folder.
    pub file_name: String,
}

/// Is told of each piece of work as it ends: its share of one object, and its row if it was a run.
pub type Progress<'a> = dyn Fn(f64, Option<&Row>) + Sync + 'a;

impl Sweep<'_> {
    /// Fails only if the journal cannot be written.
    pub fn run(&self, journal: &Journal, progress: &Progress) -> Result<Results> {
        let pools = self.entrants.iter().map(|entrant| Pool::new(&entrant.machine)).collect_vec();
        // A bridge hands the objects out in order, so an interrupted sweep has done the first ones.
        let each = (0..self.sources.len()).par_bridge().map(|source| {
            let results = self.run_object(source, &pools, journal, progress)?;
            if results.runs.is_empty() {
                progress(1.0, None);
            }
            Ok((source, results))
        });
        let mut parts: Vec<_> = each.collect::<Result<_>>()?;
        parts.sort_by_key(|&(source, _)| source);
        Ok(parts.into_iter().map(|(_, results)| results).fold(Results::default(), Results::append))
    }

    fn run_object(
        &self,
        source: usize,
        pools: &[Pool],
        journal: &Journal,
        progress: &Progress,
    ) -> Result<Results> {
        // All machines meet an object and depot in the same shard, so that shards cost about the same.
        let in_shard = |depot: usize| self.shard.holds(source * self.depots.count().unwrap_or(1) + depot);
        if self.depots.count().is_some_and(|count| !(0..count).any(in_shard)) {
            return Ok(Results::default());
        }
        let path: &Path = &self.sources[source];
        let Imported { object, notes } = match self.reading.load(path) {
            Ok(imported) => imported,
            Err(error) => return Ok(Results { unreadable: vec![error], ..Results::default() }),
        };
        let outer = object.layer(None)?;
        let genus = genus(&object, &outer);
        if !self.admits(genus) {
            return Ok(Results { other_genus: 1, ..Results::default() });
        }
        let (misfits, fitting): (Vec<_>, Vec<_>) =
            (0..self.entrants.len()).partition_map(|entrant| {
                match self.misfit(&self.entrants[entrant], &object, &outer) {
                    Some(reason) => Either::Left(Misfit { entrant, source, reason }),
                    None => Either::Right(entrant),
                }
            });

        let shape = Digest::of_nodes(object.nodes());
        let depots = self.depots.choose(&outer, shape.and(self.seed.to_le_bytes()));
        let depots = depots.into_iter().enumerate().filter(|&(index, _)| in_shard(index));
        let jobs = depots.map(|(_, depot)| depot).cartesian_product(fitting).collect_vec();
        let run = |&(depot, entrant): &(Node, usize)| {
            let Entrant { name, machine, .. } = &self.entrants[entrant];
            let inputs = || self.entrants[entrant].digest().and(shape).and(&self.settings);
            let key = row::key(name, path, depot);
            let found = journal.find(&key, inputs);
            let resumed = found.is_some();
            let row = match found {
                Some(row) => row,
                None => {
                    let layer = object.layer(Some(depot))?;
                    let measurement =
                        pools[entrant].lend(|cache| (self.runner)(machine, &object, &layer, cache));
                    journal.record(Row::new(key, &layer, genus, measurement), inputs)?
                }
            };
            progress(1.0 / jobs.len() as f64, Some(&row));
            Ok(Run { entrant, source, depot, row, resumed })
        };
        let runs = jobs.par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
        Ok(Results { runs, misfits, notes, ..Results::default() })
    }

    fn admits(&self, genus: Option<u32>) -> bool {
        self.genus.is_none_or(|wanted| genus.is_some_and(|genus| wanted.contains(genus.into())))
    }

    fn misfit(&self, entrant: &Entrant, object: &Object, layer: &Layer) -> Option<String> {
        if self.force { None } else { object.misfit(layer, &entrant.machine.requires) }
    }

    /// A small object and a depot on which the machine fails as it did in this run.
    pub fn shrink(&self, failed: &Run) -> Result<Shrunk> {
        let entrant = &self.entrants[failed.entrant];
        let object = self.reading.load(&self.sources[failed.source])?.object;
        let allowed = |object: &Object, layer: &Layer| {
            // A narrow hole would make the paper's machines fail for a new and duller reason.
            let genus = genus(object, layer);
            (genus.is_some() || failed.row.genus.is_none())
                && self.admits(genus)
                && self.misfit(entrant, object, layer).is_none()
        };
        let pool = Pool::new(&entrant.machine);
        let measure = |object: &Object, layer: &Layer| {
            pool.lend(|cache| (self.runner)(&entrant.machine, object, layer, cache))
        };
        let trial = |object: &Object, layer: &Layer| {
            let Measurement { outcome, check, steps, .. } = measure(object, layer);
            shrink::Trial {
                fails: outcome.to_string() == failed.row.outcome && check == failed.row.check,
                steps,
            }
        };
        let nodes_before = object.nodes().len();
        let (object, depot) = shrink::shrink(object, failed.depot, &allowed, &trial);
        let detail = measure(&object, &object.layer(Some(depot))?).detail;
        let tag = Digest::of_nodes(object.nodes()).and(depot.to_string()).and(&entrant.name).hex(4);
        let stem = Path::new(&entrant.name).file_stem().unwrap_or_default().to_string_lossy();
        Ok(Shrunk { object, depot, nodes_before, detail, file_name: format!("{stem}-{tag}.txt") })
    }
}

fn genus(object: &Object, layer: &Layer) -> Option<u32> {
    object.surface(layer).map(|surface| surface.genus())
}
