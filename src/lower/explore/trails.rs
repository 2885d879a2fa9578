//! Records what the program does within each rule, as the events of a trail.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::flowchart::Positions;
use super::{Explorer, Exploring};
use crate::language::program::RoutineId;
use crate::lower::evaluate::{Frame, Skipped};
use crate::lower::flow::{Completion, Flow};
use crate::lower::value::ValueId;
use crate::machine::StateId;
use crate::source_map::{Event, Recorded, Site, SiteKind, StateTrails, Trails};

/// A loop that neither looks nor acts is run at compile time, so all its passes lie within one rule. Once
/// the trail of a rule has this many events, it records only events that it has not recorded since reaching
/// the limit. That still shows every line and edge that the rule passes.
pub const MAX_EVENTS: usize = 10_000;

/// A *run* is the events of successive branches that all fail, such as those of a long `else if`, stored as
/// one entry of a trail. This many events of a run count as one towards [`MAX_EVENTS`], so that a long
/// `else if` does not reach that limit.
const EVENTS_OF_A_RUN_PER_COUNT: usize = 64;

/// What an event gives as the outcome of a statement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Outcome<'p> {
    Value(ValueId),
    /// The label of an edge of the flowchart, such as `done`.
    Label(&'p str),
}

/// Collects the trails. It numbers the exits of all routines consecutively, and likewise their sites. Until
/// the flowchart is known, a trail names the exit of a statement where it will later name an edge.
#[derive(Default)]
pub struct Recorder<'p> {
    pub first_exits: Vec<usize>,
    first_sites: Vec<u32>,
    pub taken: FixedBitSet,
    /// The trail of the rule that is being worked out.
    pub trail: OpenTrail,
    trails: IndexSet<Vec<Recorded>, FxBuildHasher>,
    /// The events of each chain of branches, for the case that all its branches fail. A run in a trail is a
    /// range of positions in this list.
    runs: Vec<Event>,
    /// For each of those events, the end of the longest run that has begun with it.
    run_ends: Vec<u32>,
    /// For a chain, by its routine and its first instruction: where in `runs` the events of each
    /// instruction of its path begin, and where the last of them end.
    chains: FxHashMap<(RoutineId, usize), Vec<u32>>,
    outcomes: IndexSet<Outcome<'p>, FxBuildHasher>,
    pub states: Vec<StateTrails>,
}

#[derive(Default)]
pub struct OpenTrail {
    events: Vec<Recorded>,
    /// How much the runs in `events` count towards [`MAX_EVENTS`], beyond the one entry that each takes.
    surplus: usize,
    /// The events beyond the limit, without their values.
    late: FxHashSet<Event>,
}

impl OpenTrail {
    fn is_full(&self) -> bool {
        self.events.len() + self.surplus >= MAX_EVENTS
    }
}

impl<'p> Recorder<'p> {
    pub fn new(flows: &[Flow]) -> Self {
        let (mut first_exits, mut first_sites) = (vec![0], vec![0]);
        for flow in flows {
            first_exits.push(first_exits[first_exits.len() - 1] + flow.exits.len());
            first_sites.push(first_sites[first_sites.len() - 1] + flow.sites.len() as u32);
        }
        let taken = FixedBitSet::with_capacity(first_exits[flows.len()]);
        Self { first_exits, first_sites, taken, ..Self::default() }
    }

    /// The number of one of a routine's [`Flow::sites`].
    pub fn site(&self, routine: RoutineId, site: usize) -> u32 {
        self.first_sites[routine.0] + site as u32
    }

    pub fn value(&mut self, value: ValueId) -> u32 {
        self.outcomes.insert_full(Outcome::Value(value)).0 as u32
    }

    pub fn record(&mut self, event: Event) {
        let is_full = self.trail.is_full();
        let OpenTrail { events, late, .. } = &mut self.trail;
        if is_full {
            events.extend(late.is_empty().then_some(Recorded::Event(Event::Omission)));
            if !late.insert(if let Event::Done(site, _) = event { Event::Done(site, None) } else { event }) {
                return;
            }
        }
        events.push(Recorded::Event(event));
    }

    /// Marks the exits within all runs as taken, in one pass. Marking them each time that a run is recorded
    /// would cost the length of the run each time.
    pub fn take_runs(&mut self) {
        let mut end = 0;
        for (position, (event, &run_end)) in (0..).zip(self.runs.iter().zip(&self.run_ends)) {
            end = run_end.max(end);
            if let (Event::Edge(exit), true) = (event, position < end) {
                self.taken.insert(*exit as usize);
            }
        }
    }

    pub fn take(&mut self, routine: RoutineId, exit: Option<usize>) {
        if let Some(exit) = exit.map(|exit| self.first_exits[routine.0] + exit) {
            self.taken.insert(exit);
            self.record(Event::Edge(exit as u32));
        }
    }

    /// Copies all events of an earlier trail into the trail that is being recorded.
    pub fn repeat(&mut self, trail: u32) {
        self.trail.events.extend(&self.trails[trail as usize]);
    }

    /// Ends the trail that is being recorded, and gives its position in the list of all trails.
    pub fn end(&mut self) -> u32 {
        let OpenTrail { events, late, surplus } = &mut self.trail;
        let position =
            self.trails.get_index_of(events).unwrap_or_else(|| self.trails.insert_full(events.clone()).0);
        events.clear();
        late.clear();
        *surplus = 0;
        position as u32
    }

    /// Ends the trail that is being recorded, and stores it as the trail of this state's next rule.
    pub fn end_rule(&mut self, state: StateId) {
        let trail = self.end();
        self.states[state.index()].trails.push(trail);
    }
}

impl<'p> Explorer<'p> {
    /// The site of the statement that an instruction belongs to, or of the call that it makes.
    pub(super) fn site_of(&self, routine: RoutineId, at: usize) -> u32 {
        let site = self.evaluator.flows[routine.0].instructions[at].site;
        self.recorder.site(routine, site.expect("only the jumps between statements have no site"))
    }

    /// Records that an instruction has been carried out, if that completes a statement.
    pub(super) fn record_completion(&mut self, routine: RoutineId, at: usize, frame: &Frame) {
        if let Some(event) = self.completion(routine, at, frame) {
            self.recorder.record(event);
        }
    }

    fn completion(&mut self, routine: RoutineId, at: usize, frame: &Frame) -> Option<Event> {
        let flows: &'p [Flow] = self.evaluator.flows;
        let (flow, instruction) = (&flows[routine.0], &flows[routine.0].instructions[at]);
        let outcome = match instruction.completes? {
            Completion::Plain => None,
            Completion::Holds => Some(Outcome::Value(ValueId::TRUE)),
            Completion::Variable(slot) => Some(Outcome::Value(frame[flow.index(slot)])),
            Completion::Label => instruction.exit.map(|exit| Outcome::Label(&flow.exits[exit].label)),
        };
        let outcome = outcome.map(|outcome| self.recorder.outcomes.insert_full(outcome).0 as u32);
        Some(Event::Done(self.site_of(routine, at), outcome))
    }

    /// Records the events that the program would have had in trying the branches that were skipped.
    pub(super) fn record_skipped(
        &mut self,
        routine: RoutineId,
        Skipped { chain, passed, .. }: &Skipped,
    ) -> Exploring<()> {
        let key = (routine, chain.path[0]);
        if !self.recorder.chains.contains_key(&key) {
            let mut starts = vec![self.recorder.runs.len() as u32];
            for &at in &chain.path {
                let completion = self.completion(routine, at, &Frame::default());
                let exit = self.evaluator.flows[routine.0].instructions[at].exit;
                let edge = exit.map(|exit| Event::Edge((self.recorder.first_exits[routine.0] + exit) as u32));
                self.recorder.runs.extend(completion.into_iter().chain(edge));
                starts.push(self.recorder.runs.len() as u32);
            }
            self.recorder.run_ends.resize(self.recorder.runs.len(), 0);
            self.recorder.chains.insert(key, starts);
        }
        let recorder = &mut self.recorder;
        let [start, end] = [passed.start, passed.end].map(|position| recorder.chains[&key][position]);
        let run = start as usize..end as usize;
        if run.is_empty() {
            return Ok(());
        }
        recorder.run_ends[run.start] = end.max(recorder.run_ends[run.start]);
        if recorder.trail.is_full() {
            self.evaluator.spend(run.len())?;
            run.for_each(|position| recorder.record(recorder.runs[position]));
        } else {
            recorder.trail.events.push(Recorded::Run { start, end });
            recorder.trail.surplus += run.len() / EVENTS_OF_A_RUN_PER_COUNT;
        }
        Ok(())
    }

    pub(super) fn trails(&mut self, opening: u32, positions: &Positions) -> Trails {
        let (program, flows) = (self.evaluator.program, self.evaluator.flows);
        let mut sites = Vec::new();
        for (routine, flow) in flows.iter().enumerate().map(|(routine, flow)| (RoutineId(routine), flow)) {
            for site in &flow.sites {
                let mut kind = site.kind.clone();
                if let SiteKind::Call { statement, .. } = &mut kind {
                    *statement = self.recorder.site(routine, *statement as usize);
                }
                sites.push(Site {
                    line: self.line(routine, site.span, site.phase),
                    text: site.text.clone(),
                    kind,
                    flowchart_box: positions.box_of_site.get(&(sites.len() as u32)).copied(),
                });
            }
        }
        let Recorder { trails, runs, outcomes, states, .. } = std::mem::take(&mut self.recorder);
        let with_edge = |event| match event {
            Event::Edge(exit) => {
                positions.edge_of_exit.get(&(exit as usize)).map(|&edge| Event::Edge(edge as u32))
            }
            _ => Some(event),
        };
        let all = trails.into_iter().map(|mut trail| {
            trail.retain_mut(|recorded| match recorded {
                Recorded::Event(event) => with_edge(*event).map(|new| *event = new).is_some(),
                Recorded::Run { .. } => true,
            });
            trail.into()
        });
        let (all, runs) = (all.collect_vec(), runs.into_iter().map(with_edge).collect());
        let values = outcomes.into_iter().map(|outcome| match outcome {
            Outcome::Value(value) => self.evaluator.values.show(program, value),
            Outcome::Label(label) => label.into(),
        });
        Trails { all, runs, sites, values: values.collect(), opening, states }
    }
}
