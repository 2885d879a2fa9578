//! Records a run as frames: one for each tile that is kept, and one for each step of a window.
//!
//! Whether a tile is kept is known only at the end. So every `place` gets a frame, and the `take`
//! that undoes it dissolves that frame into the next. Memory thus grows with the tiles, not with
//! the length of the run. The tiles of a heap are laid again and again, and such frames would show
//! little but the end. So there a sample of the other placements keeps its frames too.

use std::collections::BTreeMap;
use std::mem;
use std::ops::{ControlFlow, Range};

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::sample::Sample;
use crate::interpret::{End, Ending, Event, Observer, Pass, Step};
use crate::lattice::{Action, Cell, Node, View};
use crate::machine::{Body, LineId, Machine, StateId};
use crate::trial::Trial;
use crate::world::World;

/// The most steps that are recorded one by one.
pub const MAX_WINDOW: u64 = 100_000;

/// The most changes of type that frames hold. Beyond it, they are saved up for the last frame.
const MAX_RETYPES: usize = 1_000_000;

/// The most placements in the sample of a heap.
const MAX_SAMPLE: usize = 2_000;

/// Of the way to an action, this many passes are kept: the last ones.
const MAX_WAY: usize = 12;

type Changes = FxHashMap<Node, Cell>;

/// The world after a step, and how the automaton came to take that step.
pub struct Frame {
    pub step: u64,
    pub agent: Node,
    pub carrying: bool,
    /// What the agent saw before it acted.
    pub view: View,
    /// An index into [`Recording::choices`].
    pub choice: usize,
    /// The cells that may differ from the frame before.
    pub changes: Changes,
    /// Whether the step laid a tile that was never taken back.
    pub keeps_tile: bool,
}

/// The automaton's part in a frame.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Choice {
    pub state: StateId,
    /// The line on which the agent is stuck.
    pub excluded_by: Option<LineId>,
    /// Known within the window only, as are all passes but the last.
    pub calls: Vec<StateId>,
    pub passed: Vec<Pass>,
    /// The number of passes before `way`.
    pub omitted: usize,
    pub action: Option<Action>,
}

impl Choice {
    fn at(state: StateId) -> Self {
        Self { state, excluded_by: None, calls: Vec::new(), passed: Vec::new(), omitted: 0, action: None }
    }

    /// For an action that is known to come from a rule of `state`.
    fn by_rule(machine: &Machine, state: StateId, view: &View, action: Action) -> Self {
        let Body::Rules { class, .. } = machine[state].body else { unreachable!("only rules have actions") };
        let passed = vec![Pass::Rule { state, case: machine.case(class, view) }];
        Self { passed, action: Some(action), ..Self::at(state) }
    }
}

/// The first frame shows the start of the run, and the last its end.
pub struct Recording {
    pub frames: Vec<Frame>,
    pub choices: Vec<Choice>,
    /// The steps that all have a frame.
    pub window: Range<u64>,
    /// From this step on, only the window and the last frame have every tile's true type.
    pub types_lag_from: Option<u64>,
    /// Whether this is a heap whose tiles never leave one level, and whose agent is never seen to.
    pub is_planar: bool,
}

pub struct Recorder<'a> {
    machine: &'a Machine,
    /// The steps that get a frame each.
    window: Range<u64>,
    frames: BTreeMap<u64, Frame>,
    choices: IndexSet<Choice, FxBuildHasher>,
    /// For each tile, the step that laid it.
    laid: FxHashMap<Node, u64>,
    /// Of the placements in a heap, those that keep their frame whatever becomes of the tile.
    pub(super) sample: Option<Sample>,
    /// Changes that no frame holds yet. Those in `retyped` are the newer.
    unframed: Changes,
    retyped: Changes,
    /// The number of changes that frames hold.
    framed: usize,
    pub(super) max_retypes: usize,
    types_lag_from: Option<u64>,
    carrying: bool,
    /// The level that the run has not left so far.
    plane: Option<i32>,
}

impl<'a> Recorder<'a> {
    pub fn new(trial: &Trial<'a>, window: Range<u64>) -> Self {
        let (machine, world, start) = (trial.machine, trial.world(), trial.start_node());
        let tiled = world.tiles().into_iter().map(|(node, _)| node).chain([start]);
        let mut recorder = Self {
            machine,
            window,
            frames: BTreeMap::new(),
            choices: IndexSet::default(),
            laid: FxHashMap::default(),
            sample: trial.machine.task.starts_from_heap().then(|| Sample::of_at_most(MAX_SAMPLE)),
            unframed: tiled.map(|node| (node, world.cell(node))).collect(),
            retyped: Changes::default(),
            framed: 0,
            max_retypes: MAX_RETYPES,
            types_lag_from: None,
            carrying: world.carrying(),
            plane: None,
        };
        if trial.object_to_coat().is_none() {
            recorder.plane = recorder.unframed.keys().copied().map(level).all_equal_value().ok();
        }
        recorder.add_frame(0, start, world.view(), Choice::at(machine.start));
        recorder
    }

    pub fn finish(mut self, &Ending { end, steps, state, node, view, .. }: &Ending) -> Recording {
        let kept: FxHashSet<u64> = self.laid.values().copied().collect();
        let window = self.window.start..self.window.end.min(steps + 1);

        let choice = match end {
            End::Halted if window.contains(&steps) => None,
            End::Halted => Some(Choice { action: Some(Action::Halt), ..Choice::at(state) }),
            End::Refused(action, _) => Some(Choice::by_rule(self.machine, state, &view, action)),
            End::Stuck(excluded_by) => Some(Choice { excluded_by, ..Choice::at(state) }),
            _ => Some(Choice::at(state)),
        };
        self.unframed.extend(mem::take(&mut self.retyped));
        let last = choice.map(|choice| self.frame(steps, node, view, choice));
        let frames =
            self.frames.into_values().map(|frame| Frame { keeps_tile: kept.contains(&frame.step), ..frame });
        Recording {
            frames: frames.chain(last).collect(),
            choices: self.choices.into_iter().collect(),
            window,
            types_lag_from: self.types_lag_from,
            is_planar: self.plane.is_some(),
        }
    }

    fn note(&mut self, step: u64, node: Node, action: Action, world: &World) {
        self.carrying = world.carrying();
        self.plane.take_if(|plane| *plane != level(node));
        let cell = world.cell(node);
        match (action, cell) {
            (Action::Retype(_), _) => drop(self.retyped.insert(node, cell)),
            (Action::Place(_), _) => {
                self.unframed.insert(node, cell);
                self.laid.insert(node, step);
                let dropped = self.sample.as_mut().map(|sample| sample.offer(step));
                dropped.into_iter().flatten().for_each(|step| self.dissolve_unless_needed(step));
            }
            (Action::Take, Cell::Empty) => {
                self.retyped.remove(&node);
                self.unframed.insert(node, cell);
                if let Some(laid) = self.laid.remove(&node) {
                    self.dissolve_unless_needed(laid);
                }
            }
            _ => {}
        }
    }

    fn frame(&mut self, step: u64, agent: Node, view: View, choice: Choice) -> Frame {
        self.plane.take_if(|plane| *plane != level(agent));
        let (choice, _) = self.choices.insert_full(choice);
        let changes = mem::take(&mut self.unframed);
        self.framed += changes.len();
        Frame { step, agent, carrying: self.carrying, view, choice, changes, keeps_tile: false }
    }

    fn add_frame(&mut self, step: u64, agent: Node, view: View, choice: Choice) {
        let has_room = self.types_lag_from.is_none() && self.framed <= self.max_retypes + self.laid.len();
        if has_room || self.window.contains(&step) {
            self.unframed.extend(mem::take(&mut self.retyped));
        } else if !self.retyped.is_empty() {
            self.types_lag_from.get_or_insert(step);
        }
        let frame = self.frame(step, agent, view, choice);
        self.frames.insert(step, frame);
    }

    /// Removes a frame, and leaves its changes to the next. A frame is needed if it lies in the window
    /// or the sample, or if its tile is still there.
    fn dissolve_unless_needed(&mut self, step: u64) {
        let has_tile = self.frames.get(&step).is_some_and(|frame| self.laid.get(&frame.agent) == Some(&step));
        let is_sampled = self.sample.as_ref().is_some_and(|sample| sample.contains(step));
        if has_tile || is_sampled || self.window.contains(&step) {
            return;
        }
        let Some(Frame { changes: older, .. }) = self.frames.remove(&step) else { return };
        self.framed -= older.len();
        match self.frames.range_mut(step..).next() {
            Some((_, next)) => {
                self.framed -= next.changes.len();
                underlay(&mut next.changes, older);
                self.framed += next.changes.len();
            }
            None => underlay(&mut self.unframed, older),
        }
    }
}

/// The same for all nodes that moves to N, NW, SW, S, SE and NE lead to.
fn level(node: Node) -> i32 {
    node.x + node.y + node.z
}

/// Adds older changes to newer ones, in time proportional to the fewer.
fn underlay(newer: &mut Changes, older: Changes) {
    if older.len() > newer.len() {
        let overrides = mem::replace(newer, older);
        newer.extend(overrides);
    } else {
        for (node, cell) in older {
            newer.entry(node).or_insert(cell);
        }
    }
}

impl Observer for Recorder<'_> {
    fn window(&self) -> Range<u64> {
        self.window.clone()
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        self.note(step.number, step.node, step.action, world);
        let omitted = step.passed.len().saturating_sub(MAX_WAY);
        let choice = Choice {
            calls: step.calls.to_vec(),
            passed: step.passed[omitted..].to_vec(),
            omitted,
            action: Some(step.action),
            ..Choice::at(step.state)
        };
        self.add_frame(step.number, world.agent(), *step.view, choice);
        ControlFlow::Continue(())
    }

    fn event(&mut self, &Event { number, node, state, action }: &Event, world: &World) -> ControlFlow<()> {
        if !self.window.contains(&number) {
            self.note(number, node, action, world);
            if let Action::Place(_) = action {
                let mut view = world.view();
                view[0] = Cell::Empty;
                self.add_frame(number, node, view, Choice::by_rule(self.machine, state, &view, action));
            }
        }
        ControlFlow::Continue(())
    }
}

impl Recording {
    /// The frames in which the tiles that are kept were laid.
    pub fn tile_frames(&self) -> impl Iterator<Item = usize> {
        self.frames.iter().positions(|frame| frame.keeps_tile)
    }

    /// The tiles and the depot, as a frame shows them.
    #[cfg(test)]
    pub fn cells_at(&self, frame: usize) -> FxHashMap<Node, Cell> {
        let mut cells: Changes =
            self.frames[..=frame].iter().flat_map(|frame| frame.changes.clone()).collect();
        cells.retain(|_, cell| *cell != Cell::Empty);
        cells
    }
}
