//! What the check finds.

use std::fmt;

use super::invariants::Invariant;
use super::order::Mode;
use crate::lattice::Node;

/// What a run is held to, besides connectivity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckScope {
    /// Nothing, since the run starts from a heap of tiles.
    Heap,
    /// Nothing, since the machine is not the paper's.
    OtherMachine,
    /// Nothing, since narrow holes leave Algorithm 1 without a surface.
    NoSurface,
    /// The tile order of Algorithm 1, and its invariants if Theorem 1 applies.
    Order { mode: Mode, invariants: bool },
}

/// The first thing that is wrong with a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CheckFault {
    /// Counted from 1, so that it is also the line of the trace.
    pub step: u64,
    pub node: Node,
    pub kind: FaultKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// No chain of tiles leads from the agent to the object.
    AgentAdrift,
    /// No chain of tiles, even with the agent, leads from the tile to the object.
    TileAdrift,
    /// In a heap, the agent has no tile in view.
    AgentOffHeap,
    /// In a heap, no chain of tiles leads from the tile to the agent.
    HeapSplit,
    /// The machine tiles the node where the reference tiles another, or none.
    WrongTile { expected: Option<Node> },
    /// The machine halts where the reference goes on to the node.
    EarlyHalt,
    /// The machine takes up a tile that it has been credited with.
    TileRemoved,
    /// The reference itself breaks an invariant.
    Broken(Invariant),
}

impl fmt::Display for CheckFault {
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

/// What the check has found so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CheckVerdict {
    pub scope: CheckScope,
    /// The tiles that were laid in the order of the reference.
    pub agreed: usize,
    pub fault: Option<CheckFault>,
}

impl CheckVerdict {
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
