//! Takes the checkpoints of a run, from the nearest of which the page computes any step.
//!
//! A checkpoint is the whole configuration after a step. The length of a run is not known beforehand,
//! so whenever the checkpoints outgrow their room, every other one is dropped and the interval doubles.

use std::ops::{ControlFlow, Range};

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::figure::History;
use crate::interpret::{Engine, Event, Execution, Observer, Pass, Step};
use crate::lattice::{Action, Cell, Node};
use crate::machine::{Machine, StateId};
use crate::trial::Trial;
use crate::world::World;

/// How many checkpoints a page gets. They change how long the page takes to show a step, and never what it shows.
#[derive(Clone, Copy)]
pub struct Room {
    /// The steps between two checkpoints at first.
    pub interval: u64,
    pub checkpoints: usize,
    /// How many changed cells all checkpoints together may hold, in addition to two for each tile.
    pub changes: usize,
    /// A checkpoint that is due waits up to so many steps for an *edit*, which is an action that changes a
    /// cell. If the interval is longer, the checkpoint waits up to one interval.
    /// The fast engine stops at each edit anyway, but reaches any other step at the plain engine's pace.
    pub patience: u64,
}

impl Default for Room {
    fn default() -> Self {
        Self { interval: 1 << 16, checkpoints: 1 << 13, changes: 400_000, patience: 1 << 20 }
    }
}

/// The automaton after a step: the rule that it applied last, and the calls that are open.
pub struct Memory {
    pub last: Pass,
    pub calls: Vec<StateId>,
}

pub struct Checkpoint {
    pub step: u64,
    pub agent: Node,
    pub carrying: bool,
    pub memory: Memory,
    /// The bits of each cell's [`code`] that differ from the checkpoint before, in the order of the nodes.
    pub flips: Vec<(Node, u32)>,
}

/// Watches a run, and takes its checkpoints.
pub struct Recorder {
    room: Room,
    pub(super) checkpoints: Vec<Checkpoint>,
    /// The step that gets the next checkpoint, unless an edit brings it forward.
    planned: u64,
    /// The codes of the cells at the last checkpoint, and the nodes that were edited since.
    cells: FxHashMap<Node, u32>,
    edited: FxHashSet<Node>,
    changes: usize,
    pub(super) history: History,
}

/// A cell as the page has it: the kind in two bits, and the type above them.
pub fn code(cell: Cell) -> u32 {
    cell.kind() as u32 | u32::from(cell.tile_type().unwrap_or(0)) << 2
}

impl Memory {
    /// A step that halts may have passed nothing, and needs no checkpoint.
    fn after(step: &Step) -> Option<Self> {
        let &last = step.passed.last().filter(|_| step.action != Action::Halt)?;
        Some(Self { last, calls: step.calls.to_vec() })
    }
}

impl Recorder {
    /// With an `interval`, checkpoints come about so many steps apart for as long as there is room.
    pub fn new(trial: &Trial, interval: Option<u64>) -> Self {
        let usual = Room::default();
        Self::with_room(trial, interval.map_or(usual, |interval| Room { interval, patience: 0, ..usual }))
    }

    pub(super) fn with_room(trial: &Trial, room: Room) -> Self {
        let world = trial.world();
        let tiled = world.tiles().into_iter().map(|(node, _)| node).chain([trial.start_node()]);
        let mut recorder = Self {
            room,
            checkpoints: Vec::new(),
            planned: 0,
            cells: tiled.map(|node| (node, code(world.cell(node)))).collect(),
            edited: FxHashSet::default(),
            changes: 0,
            history: History::new(trial),
        };
        recorder.plan();
        recorder
    }

    fn due(&self) -> u64 {
        self.checkpoints.last().map_or(0, |last| last.step).saturating_add(self.room.interval)
    }

    fn plan(&mut self) {
        self.planned = self.due().saturating_add(self.room.interval.max(self.room.patience));
    }

    /// Drops every other checkpoint, but never the last.
    fn thin(&mut self) {
        let mut all = std::mem::take(&mut self.checkpoints).into_iter();
        let odd_one = (all.len() % 2 == 1).then(|| all.next()).flatten();
        let merged = all.tuples().map(|(dropped, kept): (Checkpoint, Checkpoint)| {
            let both = dropped.flips.into_iter().merge_join_by(kept.flips, |a, b| a.0.cmp(&b.0));
            let flips = both.map(|each: EitherOrBoth<_>| each.reduce(|(node, a), (_, b)| (node, a ^ b)));
            Checkpoint { flips: flips.filter(|&(_, bits)| bits != 0).collect(), ..kept }
        });
        self.checkpoints = odd_one.into_iter().chain(merged).collect();
        self.changes = self.checkpoints.iter().map(|checkpoint| checkpoint.flips.len()).sum();
        self.room.interval = self.room.interval.saturating_mul(2);
    }

    /// The memory that `automaton` has at each checkpoint. It must take the same actions as the recorded
    /// table, and is run anew for this.
    pub(super) fn memories_of(&self, automaton: &Machine, trial: &Trial) -> Vec<Memory> {
        let mut sampler = Sampler { checkpoints: &self.checkpoints, memories: Vec::new() };
        let last = self.checkpoints.last().map_or(0, |last| last.step);
        Execution::new(automaton, trial.world(), last).finish(Engine::default(), &mut [&mut sampler]);
        sampler.memories
    }
}

impl Observer for Recorder {
    fn window(&self) -> Range<u64> {
        self.planned..self.planned.saturating_add(1)
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        let Some(memory) = Memory::after(step) else { return ControlFlow::Continue(()) };
        // This step's own edit is reported only after the step.
        let flips = self.edited.drain().chain([step.node]).sorted().filter_map(|node| {
            let now = code(world.cell(node));
            let bits = now ^ self.cells.insert(node, now).unwrap_or(0);
            (bits != 0).then_some((node, bits))
        });
        let (flips, agent, carrying) = (flips.collect_vec(), world.agent(), world.carrying());
        self.changes += flips.len();
        self.checkpoints.push(Checkpoint { step: step.number, agent, carrying, memory, flips });
        if self.checkpoints.len() > self.room.checkpoints
            || self.changes > self.room.changes + 2 * (world.tile_count() + 1)
        {
            self.thin();
        }
        self.plan();
        ControlFlow::Continue(())
    }

    fn event(&mut self, event: &Event, world: &World) -> ControlFlow<()> {
        self.edited.insert(event.node);
        if event.number >= self.due() {
            self.planned = event.number + 1;
        }
        self.history.event(event, world)
    }
}

/// Notes the memory of a run at the step of each checkpoint.
struct Sampler<'a> {
    checkpoints: &'a [Checkpoint],
    memories: Vec<Memory>,
}

impl Observer for Sampler<'_> {
    fn window(&self) -> Range<u64> {
        self.checkpoints.get(self.memories.len()).map_or(0..0, |next| next.step..next.step + 1)
    }

    fn needs_every_edit(&self) -> bool {
        false
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.memories.extend(Memory::after(step));
        ControlFlow::Continue(())
    }
}
