//! What the runs of a sweep add up to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::sample::Sample;
use super::statistics::{Cost, Fit, Histogram, Spread};
use super::{Figures, Job, NamedObject, Row, Spool};
use crate::files::Error;
use crate::object::Family;
use crate::usage::Usage;

#[derive(Default)]
pub struct Results {
    /// One for each machine.
    pub summaries: Vec<Summary>,
    /// The number of runs that were found in the journal.
    pub resumed: u64,
    /// Those of them that did their task and passed the judge, if there is one.
    pub resumed_successes: u64,
    /// By the place of the object.
    pub unreadable: BTreeMap<usize, Error>,
    /// What reading the objects changed in them, by the place of the object.
    pub notes: BTreeMap<usize, Vec<String>>,
    /// The number of objects that were left out for their genus.
    pub other_genus: u64,
    /// The line of each run for `--records`, if they are kept.
    pub records: Option<Spool>,
    /// Failures are compared by the nodes of the object first, as families are, and not by layer.
    ranks_by_nodes: bool,
}

/// What the runs of one machine add up to.
#[derive(Default)]
pub struct Summary {
    pub runs: u64,
    pub steps: u128,
    /// Runs that did not do their task, or did not pass the check.
    pub failed: u64,
    /// How many runs halted with each answer, failed ones too.
    pub answers: BTreeMap<String, u64>,
    pub smallest_failure: Option<(Job, Row)>,
    /// Objects that the machine does not promise to coat.
    pub skipped: u64,
    /// With the reason.
    pub first_skipped: Option<(Arc<NamedObject>, String)>,
    /// The members of each family that were met.
    pub families: BTreeMap<Family, Members>,
    /// The most tile types that a successful run used.
    pub tile_types: Option<usize>,
    /// Covers all runs, or only those of the sample.
    pub usage: Usage,
    pub(super) sample: Sample,
    /// Figures come from successful runs alone: a run that stops early would look fast.
    pub(super) successes: Histogram<Cost>,
    pub(super) failures: BTreeSet<Cost>,
    pub(super) lower_bounds: BTreeSet<Cost>,
    /// In thousandths.
    steps_over_bound: Histogram<u64>,
}

#[derive(Clone, Copy, Default)]
pub struct Members {
    pub run: u64,
    pub skipped: u64,
    pub any_failed: bool,
}

impl Results {
    pub(super) fn new(machines: usize, ranks_by_nodes: bool) -> Self {
        let summaries = (0..machines).map(|_| Summary::default()).collect();
        Self { summaries, ranks_by_nodes, ..Self::default() }
    }

    pub fn runs(&self) -> u64 {
        self.summaries.iter().map(|summary| summary.runs).sum()
    }

    /// A run whose usage is not given is offered to the sample.
    pub(super) fn add(&mut self, run: Job, row: &Row, is_resumed: bool, usage: Option<Usage>) {
        self.resumed += u64::from(is_resumed);
        self.resumed_successes += u64::from(is_resumed && row.did_its_task());
        let summary = &mut self.summaries[run.position.entrant];
        summary.add_row(row);
        match usage {
            Some(usage) => summary.usage.add(usage),
            None => summary.sample.offer(&run, row.steps),
        }
        if !row.failed() {
            return;
        }
        if let Some(members) = summary.members(&run.on) {
            members.any_failed = true;
        }
        let rank = |run: &Job, row: &Row| {
            (self.ranks_by_nodes.then(|| run.on.object.node_count()), row.size, run.position)
        };
        if summary.smallest_failure.as_ref().is_none_or(|known| rank(&run, row) < rank(&known.0, &known.1)) {
            summary.smallest_failure = Some((run, row.clone()));
        }
    }
}

impl Summary {
    pub fn spread_of_steps(&self) -> Option<Spread> {
        self.successes.spread(|cost| cost.steps as f64)
    }

    /// Only the task `coat` has a lower bound.
    pub fn spread_of_steps_over_bound(&self) -> Option<Spread> {
        self.steps_over_bound.spread(|&thousandths| thousandths as f64 / 1000.0)
    }

    pub fn fit(&self) -> Option<Fit> {
        self.successes.fit()
    }

    /// Whether [`Self::usage`] covers, once it is counted, every step of every run.
    pub fn usage_is_exact(&self) -> bool {
        !self.sample.is_partial()
    }

    /// `misfit` is the reason why the machine skips the object, if it does.
    pub(super) fn add_object(&mut self, named: &Arc<NamedObject>, misfit: Option<&str>) {
        if let Some(members) = self.members(named) {
            *if misfit.is_some() { &mut members.skipped } else { &mut members.run } += 1;
        }
        let Some(reason) = misfit else { return };
        self.skipped += 1;
        if self.first_skipped.as_ref().is_none_or(|(first, _)| named.index < first.index) {
            self.first_skipped = Some((named.clone(), reason.into()));
        }
    }

    fn members(&mut self, named: &NamedObject) -> Option<&mut Members> {
        named.family.map(|family| self.families.entry(family).or_default())
    }

    fn add_row(&mut self, row: &Row) {
        self.runs += 1;
        if let Some(answer) = &row.answer {
            *self.answers.entry(answer.clone()).or_default() += 1;
        }
        self.steps += u128::from(row.steps);
        let cost = Cost { size: row.size, steps: row.steps };
        if let Figures::Object { lower_bound: Some(lower_bound), .. } = row.figures {
            self.lower_bounds.insert(Cost { steps: lower_bound, ..cost });
        }
        if row.failed() {
            self.failed += 1;
            self.failures.insert(cost);
            return;
        }
        self.successes.add(cost);
        self.tile_types = self.tile_types.max(Some(row.tile_types));
        if let Some(thousandths) = row.thousandths_of_bound() {
            self.steps_over_bound.add(thousandths);
        }
    }
}
