//! Follows a run action by action, and finds the first thing that is wrong with it.

use std::fmt;
use std::ops::{ControlFlow, Range};

use super::connectivity::Connectivity;
use super::invariants::Invariant;
use super::order::{Mode, Order};
use crate::interpret::{EVERY_STEP, Observer, Step};
use crate::lattice::{Action, Node};
use crate::object::{Layer, Object};
use crate::world::World;

/// What a run is held to, besides connectivity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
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
            Some(FaultKind::AgentAdrift | FaultKind::TileAdrift) => "disconnected",
            Some(FaultKind::WrongTile { .. } | FaultKind::EarlyHalt | FaultKind::TileRemoved) => "differs",
            Some(FaultKind::Broken(_)) => "invariant",
        }
    }
}

pub struct Judge<'a> {
    connectivity: Connectivity<'a>,
    order: Option<Order>,
    depot: Node,
    step: u64,
    /// The tile laid since the last visit to the depot, and its step. It may be a mark that the
    /// agent takes back, so it counts only once the agent fetches more material or halts.
    unsettled: Option<(u64, Node)>,
    verdict: Verdict,
}

impl<'a> Judge<'a> {
    /// A judge for the machine that has this name stored in it.
    pub fn new(machine: &str, object: &'a Object, layer: &Layer) -> Self {
        let mode = Mode::claimed_by(machine);
        let order = mode.and_then(|mode| Some(Order::new(mode, layer, &object.surface(layer)?)));
        let scope = match (mode, &order) {
            (Some(mode), Some(order)) => Scope::Order { mode, invariants: order.coatable },
            (Some(_), None) => Scope::NoSurface,
            (None, _) => Scope::OtherMachine,
        };
        let (depot, verdict) = (layer.depot(), Verdict { scope, agreed: 0, fault: None });
        Self {
            connectivity: Connectivity::new(object, depot),
            order,
            depot,
            step: 0,
            unsettled: None,
            verdict,
        }
    }

    /// Follows the next legal action of the run. After the first fault it looks no further.
    fn observe(&mut self, action: Action) {
        if self.verdict.fault.is_none() {
            self.step += 1;
            self.verdict.fault = self.examine(action).err();
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    fn examine(&mut self, action: Action) -> Result<(), Fault> {
        let loose = self.connectivity.after(action);
        let (step, agent) = (self.step, self.connectivity.agent());
        if let Some(node) = loose {
            let kind = if node == agent { FaultKind::AgentAdrift } else { FaultKind::TileAdrift };
            return Err(Fault { step, node, kind });
        }
        if self.order.is_none() {
            return Ok(());
        }
        match action {
            Action::Move(_) | Action::Retype(_) => {}
            Action::Place(_) => self.unsettled = Some((step, agent)),
            Action::Take if agent == self.depot => self.settle()?,
            Action::Take => {
                if self.unsettled.take().is_none_or(|(_, node)| node != agent) {
                    return Err(Fault { step, node: agent, kind: FaultKind::TileRemoved });
                }
            }
            Action::Halt => {
                self.settle()?;
                if let Some(node) = self.expected()? {
                    return Err(Fault { step, node, kind: FaultKind::EarlyHalt });
                }
            }
        }
        Ok(())
    }

    fn settle(&mut self) -> Result<(), Fault> {
        if let Some((step, node)) = self.unsettled.take() {
            let expected = self.expected()?;
            if expected != Some(node) {
                return Err(Fault { step, node, kind: FaultKind::WrongTile { expected } });
            }
            self.verdict.agreed += 1;
        }
        Ok(())
    }

    fn expected(&mut self) -> Result<Option<Node>, Fault> {
        let next = self.order.as_mut().map_or(Ok(None), Order::next_tile);
        next.map_err(|(invariant, node)| Fault { step: self.step, node, kind: FaultKind::Broken(invariant) })
    }
}

/// The judge takes only the actions from the run, and keeps its own account of the world.
impl Observer for Judge<'_> {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.observe(step.action);
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Direction;

    /// Acts out a script on the layer of one node, where `simple` tiles (1, 0, 1) and then (−1, 0, 1).
    fn verdict(machine: &str, script: &str) -> (usize, String) {
        let point = Object::from_nodes([Node::default()]).unwrap();
        let mut judge = Judge::new(machine, &point, &point.layer(None).unwrap());
        for word in script.split(' ') {
            judge.observe(match word {
                "take" => Action::Take,
                "place" => Action::Place(0),
                "halt" => Action::Halt,
                direction => Action::Move(Direction::named(direction).unwrap()),
            });
        }
        (judge.verdict.agreed, judge.verdict.fault.map(|fault| fault.to_string()).unwrap_or_default())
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
