//! Follows a run, and finds the first thing that is wrong with it.
//!
//! The judge needs the edits and very few of the moves, so the fast engine can skip the rest.

use std::fmt;
use std::ops::{ControlFlow, Range};

use super::connectivity::Connectivity;
use super::invariants::Invariant;
use super::order::{Mode, Order};
use crate::interpret::{EVERY_STEP, Event, Observer, Step};
use crate::lattice::{Action, Node};
use crate::object::{Layer, Object};
use crate::world::World;

/// What a run is held to, besides connectivity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Nothing, since the run starts from a heap of tiles.
    Heap,
    /// Nothing, since the machine is not the paper's.
    OtherMachine,
    /// Nothing, since narrow holes leave Algorithm 1 without a surface.
    NoSurface,
    /// The tile order of Algorithm 1, and its invariants if Theorem 1 applies.
    Order { mode: Mode, invariants: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// Counted from 1, so that it is also the line of the trace.
    pub step: u64,
    pub node: Node,
    pub kind: FaultKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    AgentAdrift,
    TileAdrift,
    /// In a heap, the agent has no tile in view.
    AgentOffHeap,
    /// In a heap, no chain of tiles leads from the tile to the agent.
    HeapSplit,
    /// The machine tiles the node where the reference tiles another, or none.
    WrongTile {
        expected: Option<Node>,
    },
    /// The machine halts where the reference goes on to the node.
    EarlyHalt,
    /// The machine takes up a tile that it has been credited with.
    TileRemoved,
    /// The reference itself breaks an invariant.
    Broken(Invariant),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { step, node, kind } = self;
        write!(f, "step {step}: ")?;
        match kind {
            FaultKind::AgentAdrift => write!(f, "the agent at {node} is cut off from the object"),
            FaultKind::TileAdrift => write!(f, "the tile at {node} is cut off from the object"),
            FaultKind::AgentOffHeap => write!(f, "the agent at {node} is cut off from the tiles"),
            FaultKind::HeapSplit => write!(f, "the tile at {node} is cut off from the agent"),
            FaultKind::WrongTile { expected: Some(expected) } => {
                write!(f, "the machine tiles {node}, but Algorithm 1 tiles {expected}")
            }
            FaultKind::WrongTile { expected: None } => {
                write!(f, "the machine tiles {node}, but Algorithm 1 has laid its last tile")
            }
            FaultKind::EarlyHalt => write!(f, "the machine halts, but Algorithm 1 goes on to tile {node}"),
            FaultKind::TileRemoved => {
                write!(f, "the machine takes up the tile at {node}, which Algorithm 1 keeps")
            }
            FaultKind::Broken(invariant) => {
                write!(f, "Algorithm 1 itself breaks the paper's invariant {invariant:?} at {node}")
            }
        }
    }
}

/// What the judge has found so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub scope: Scope,
    /// The tiles that were laid in the order of the reference.
    pub agreed: usize,
    pub fault: Option<Fault>,
}

impl Verdict {
    /// The word for it in JSON and CSV.
    pub fn result(self) -> &'static str {
        match self.fault.map(|fault| fault.kind) {
            None => "passed",
            Some(
                FaultKind::AgentAdrift
                | FaultKind::TileAdrift
                | FaultKind::AgentOffHeap
                | FaultKind::HeapSplit,
            ) => "disconnected",
            Some(FaultKind::WrongTile { .. } | FaultKind::EarlyHalt | FaultKind::TileRemoved) => "differs",
            Some(FaultKind::Broken(_)) => "invariant",
        }
    }
}

pub struct Judge {
    connectivity: Connectivity,
    order: Option<Order>,
    depot: Option<Node>,
    /// The tile laid since the last visit to the depot, and its step. It may be a mark that the
    /// agent takes back, so it counts only once the agent fetches more material or halts.
    unsettled: Option<(u64, Node)>,
    verdict: Verdict,
}

impl Judge {
    /// A judge for the machine that has this name stored in it.
    pub fn new(machine: &str, object: &Object, layer: &Layer) -> Self {
        let mode = Mode::claimed_by(machine);
        let order = mode.and_then(|mode| Some(Order::new(mode, layer, &object.surface(layer)?)));
        let scope = match (mode, &order) {
            (Some(mode), Some(order)) => Scope::Order { mode, invariants: order.coatable },
            (Some(_), None) => Scope::NoSurface,
            (None, _) => Scope::OtherMachine,
        };
        let connectivity = Connectivity::around_object();
        let verdict = Verdict { scope, agreed: 0, fault: None };
        Self { connectivity, order, depot: Some(layer.depot()), unsettled: None, verdict }
    }

    /// A judge of connectivity alone, for a run that starts on a connected heap of tiles.
    pub fn of_heap() -> Self {
        let verdict = Verdict { scope: Scope::Heap, agreed: 0, fault: None };
        Self { connectivity: Connectivity::of_heap(), order: None, depot: None, unsettled: None, verdict }
    }

    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    fn cut_off(&mut self, step: u64, node: Node, agent: Node) {
        let kind = match (self.verdict.scope, node == agent) {
            (Scope::Heap, true) => FaultKind::AgentOffHeap,
            (Scope::Heap, false) => FaultKind::HeapSplit,
            (_, true) => FaultKind::AgentAdrift,
            (_, false) => FaultKind::TileAdrift,
        };
        self.verdict.fault.get_or_insert(Fault { step, node, kind });
    }

    fn compare_with_order(&mut self, &Event { number: step, node, action, .. }: &Event) -> Result<(), Fault> {
        match action {
            Action::Move(_) | Action::Retype(_) => {}
            Action::Place(_) => self.unsettled = Some((step, node)),
            Action::Take if Some(node) == self.depot => self.settle(step)?,
            Action::Take => {
                if self.unsettled.take().is_none_or(|(_, laid)| laid != node) {
                    return Err(Fault { step, node, kind: FaultKind::TileRemoved });
                }
            }
            Action::Halt => {
                self.settle(step)?;
                if let Some(node) = self.expected(step)? {
                    return Err(Fault { step, node, kind: FaultKind::EarlyHalt });
                }
            }
        }
        Ok(())
    }

    fn settle(&mut self, now: u64) -> Result<(), Fault> {
        if let Some((step, node)) = self.unsettled.take() {
            let expected = self.expected(now)?;
            if expected != Some(node) {
                return Err(Fault { step, node, kind: FaultKind::WrongTile { expected } });
            }
            self.verdict.agreed += 1;
        }
        Ok(())
    }

    fn expected(&mut self, step: u64) -> Result<Option<Node>, Fault> {
        let next = self.order.as_mut().map_or(Ok(None), Order::next_tile);
        next.map_err(|(invariant, node)| Fault { step, node, kind: FaultKind::Broken(invariant) })
    }
}

/// After the first fault, the judge looks no further.
impl Observer for Judge {
    fn window(&self) -> Range<u64> {
        if self.connectivity.is_bridge() && self.verdict.fault.is_none() { EVERY_STEP } else { 0..0 }
    }

    fn needs_every_edit(&self) -> bool {
        self.verdict.fault.is_none() && (self.order.is_some() || self.connectivity.needs_every_edit())
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        if let Action::Move(_) = step.action
            && let Some(node) = self.connectivity.cut_off_by_move(step.node, world)
        {
            self.cut_off(step.number, node, world.agent());
        }
        ControlFlow::Continue(())
    }

    fn alone(&mut self, number: u64, world: &World) {
        if self.connectivity.needs_company(world) {
            self.cut_off(number, world.agent(), world.agent());
        }
    }

    fn event(&mut self, event: &Event, world: &World) -> ControlFlow<()> {
        if self.verdict.fault.is_none() {
            self.connectivity.edited(event.action, world);
            if self.order.is_some() {
                self.verdict.fault = self.compare_with_order(event).err();
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interpret::{Engine, Run};
    use crate::machine::Machine;
    use itertools::Itertools;

    /// Runs a machine that takes these actions whatever it sees.
    fn act_out(script: &str, world: World, mut judge: Judge) -> (usize, String) {
        let states = script.split(' ').enumerate().map(|(i, word)| {
            let rule = match word {
                "take" => format!("take -> s{}", i + 1),
                "place" => format!("place 0 -> s{}", i + 1),
                "halt" => "halt".into(),
                direction => format!("move {direction} -> s{}", i + 1),
            };
            format!("state.s{i}.rules = ['any: {rule}']")
        });
        let steps = script.split(' ').count();
        let machine = Machine::from_toml(&format!(
            "version = 1\nname = 'script'\ntile_types = 1\nstart = 's0'\n[[table]]\nname = 'main'\n{}\n\
             state.s{steps}.rules = ['any: halt']",
            states.format("\n")
        ));
        Run::new(&machine.unwrap(), world, steps as u64).finish(Engine::Fast, &mut [&mut judge]);
        (judge.verdict.agreed, judge.verdict.fault.map(|fault| fault.to_string()).unwrap_or_default())
    }

    /// On the layer of one node, `simple` tiles (1, 0, 1) and then (−1, 0, 1).
    fn verdict(machine: &str, script: &str) -> (usize, String) {
        let point = Object::from_nodes([Node::default()]).unwrap();
        let layer = point.layer(None).unwrap();
        let world = World::new(|node| point.contains(node), [], layer.depot(), 1);
        act_out(script, world, Judge::new(machine, &point, &layer))
    }

    #[test]
    fn a_heap_must_stay_in_one_piece_with_the_agent() {
        let line = [Node::new(0, 0, 0), Node::new(0, 1, -1), Node::new(0, -1, 1)];
        for (tiles, script, expected) in [
            (&line[..], "N take S S S place", ""),
            (&line, "take place UNE DSW", ""),
            (&line[..1], "take N N N place", ""),
            (&line, "N N N take", "step 3: the agent at (0, 3, -3) is cut off from the tiles"),
            (&line, "take N N place", "step 2: the tile at (0, -1, 1) is cut off from the agent"),
        ] {
            assert_eq!(act_out(script, World::of_heap(tiles, line[0], 1), Judge::of_heap()).1, expected);
        }
    }

    #[test]
    fn a_tile_that_is_taken_back_is_no_placement() {
        assert_eq!(verdict("simple", "take SW place take SE place N take"), (1, String::new()));
    }

    #[test]
    fn each_kind_of_fault_is_found_with_its_step_and_node() {
        for (script, expected) in [
            ("take SW place NE take", "step 3: the machine tiles (0, 1, 1), but Algorithm 1 tiles (1, 0, 1)"),
            ("take S place halt", "step 4: the machine halts, but Algorithm 1 goes on to tile (-1, 0, 1)"),
            ("take S place N take SW place SE take", "step 9: the machine takes up the tile at (1, 0, 1)"),
            ("take UNE UNE UNE", "step 3: the agent at (3, 3, 0) is cut off"),
        ] {
            let (_, found) = verdict("simple", script);
            assert!(found.starts_with(expected), "{found}");
        }
    }

    #[test]
    fn another_machine_is_held_to_connectivity_alone() {
        assert_eq!(verdict("mine", "take SW place NE take halt"), (0, String::new()));
        let tower = "take UNE place DSW take UNE UNE place DSW take DSW";
        assert_eq!(verdict("mine", tower).1, "step 11: the tile at (3, 3, 0) is cut off from the object");
    }
}
