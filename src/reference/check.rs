//! Follows a run, and finds the first thing that is wrong with it.
//!
//! The check needs the edits and very few of the moves, so the fast engine can skip the rest.

#[cfg(test)]
mod tests;

use std::ops::{ControlFlow, Range};

use super::connectivity::Connectivity;
use super::order::{Mode, Order};
use super::verdict::{CheckFault, CheckScope, CheckVerdict, FaultKind};
use crate::interpret::{EVERY_STEP, Event, Observer, Step};
use crate::lattice::{Action, Node};
use crate::object::{Layer, Object};
use crate::world::World;

/// An observer that holds a run to the model and, for the paper's machines, to Algorithm 1.
pub struct Check {
    connectivity: Connectivity,
    order: Option<Order>,
    depot: Option<Node>,
    /// The tile laid since the last visit to the depot, and its step. It may be a mark that the
    /// agent takes back, so it counts only once the agent fetches more material or halts.
    unsettled: Option<(u64, Node)>,
    verdict: CheckVerdict,
}

impl Check {
    /// A check for the machine that has this name stored in it. Without a layer, the run starts on a
    /// connected heap of tiles, and is held to connectivity alone.
    pub fn new(machine: &str, object: &Object, layer: Option<&Layer>) -> Self {
        let mode = Mode::claimed_by(machine);
        let order =
            mode.zip(layer).and_then(|(mode, layer)| Some(Order::new(mode, layer, &object.surface(layer)?)));
        let scope = match (mode, &order) {
            _ if layer.is_none() => CheckScope::Heap,
            (Some(mode), Some(order)) => CheckScope::Order { mode, invariants: order.coatable },
            (Some(_), None) => CheckScope::NoSurface,
            (None, _) => CheckScope::OtherMachine,
        };
        let connectivity = Connectivity::new(layer.is_some());
        let verdict = CheckVerdict { scope, agreed: 0, fault: None };
        Self { connectivity, order, depot: layer.map(Layer::depot), unsettled: None, verdict }
    }

    pub fn verdict(&self) -> CheckVerdict {
        self.verdict
    }

    fn cut_off(&mut self, step: u64, node: Node, agent: Node) {
        let kind = match (self.verdict.scope, node == agent) {
            (CheckScope::Heap, true) => FaultKind::AgentOffHeap,
            (CheckScope::Heap, false) => FaultKind::HeapSplit,
            (_, true) => FaultKind::AgentAdrift,
            (_, false) => FaultKind::TileAdrift,
        };
        self.verdict.fault.get_or_insert(CheckFault { step, node, kind });
    }

    fn compare_with_order(
        &mut self,
        &Event { number: step, node, action, .. }: &Event,
    ) -> Result<(), CheckFault> {
        match action {
            Action::Move(_) | Action::Retype(_) => {}
            Action::Place(_) => self.unsettled = Some((step, node)),
            Action::Take if Some(node) == self.depot => self.settle(step)?,
            Action::Take => {
                if self.unsettled.take().is_none_or(|(_, laid)| laid != node) {
                    return Err(CheckFault { step, node, kind: FaultKind::TileRemoved });
                }
            }
            Action::Halt => {
                self.settle(step)?;
                if let Some(node) = self.expected(step)? {
                    return Err(CheckFault { step, node, kind: FaultKind::EarlyHalt });
                }
            }
        }
        Ok(())
    }

    fn settle(&mut self, now: u64) -> Result<(), CheckFault> {
        if let Some((step, node)) = self.unsettled.take() {
            let expected = self.expected(now)?;
            if expected != Some(node) {
                return Err(CheckFault { step, node, kind: FaultKind::WrongTile { expected } });
            }
            self.verdict.agreed += 1;
        }
        Ok(())
    }

    fn expected(&mut self, step: u64) -> Result<Option<Node>, CheckFault> {
        let next = self.order.as_mut().map_or(Ok(None), Order::next_tile);
        next.map_err(|(invariant, node)| CheckFault { step, node, kind: FaultKind::Broken(invariant) })
    }
}

/// After the first fault, the check looks no further.
impl Observer for Check {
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
