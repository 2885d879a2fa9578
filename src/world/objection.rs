//! Why the world does not carry out an action.

/// How far the agent may go beyond the box around all that is there at the start, in any coordinate.
pub const LEASH: i32 = 1_000;

/// The most nodes outside the object that the agent may see in one run.
pub const MAX_SITES: usize = 8_000_000;

/// The reason for which an action was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Objection {
    #[error("the object is in the way")]
    IntoObject,
    #[error("the agent carries no material")]
    EmptyHands,
    #[error("the agent already carries material")]
    FullHands,
    #[error("the node already holds a tile")]
    Occupied,
    #[error("the node holds no tile")]
    NoTile,
    #[error("the machine has no such tile type")]
    UnknownType,
    /// A change of fields leads to this number, which is too large for any machine.
    #[error("the machine has no such tile type")]
    Overflow(u32),
    #[error(
        "the agent flew off, and may go at most {LEASH} from the object in any coordinate, or from a heap two more for each tile"
    )]
    Leash,
    #[error("the agent has seen {MAX_SITES} nodes, the most that a run may")]
    TooManyNodes,
}

impl Objection {
    /// Whether the model allows the action, and only a limit of this program stands against it.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::Leash | Self::TooManyNodes)
    }
}
