//! How a run ended, in one word.

use std::fmt;

/// How a run ended, whatever its task. It displays as the word that `rhombot run` prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Conclusion {
    /// The task `coat` is done: the agent halted with a tile on every node of the layer, and on no other.
    Coated,
    /// The task `line` is done: the agent halted empty-handed, with all tiles on one straight line
    /// without a gap.
    Aligned,
    /// The task `halt` or `build` is done: the agent halted.
    Halted,
    /// The agent halted without having done its task, or was stopped.
    Incomplete,
    /// The machine chose an action that the model forbids.
    Illegal,
    /// The agent met a view that the machine excludes.
    Stuck,
    /// The run came back to a configuration that it had been in.
    Loop,
    /// The run reached the step limit, or the agent flew off.
    Limit,
    /// The agent did its task, but the program that `--judge` names found fault with the run.
    Refused,
}

impl Conclusion {
    /// Whether the machine did its task.
    pub const fn is_success(self) -> bool {
        matches!(self, Self::Coated | Self::Aligned | Self::Halted)
    }

    /// The word for it in summaries, JSON and CSV.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Coated => "coated",
            Self::Aligned => "aligned",
            Self::Halted => "halted",
            Self::Incomplete => "incomplete",
            Self::Illegal => "illegal",
            Self::Stuck => "stuck",
            Self::Loop => "loop",
            Self::Limit => "limit",
            Self::Refused => "refused",
        }
    }
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a judge has found wrong with a run.
#[derive(Clone, Debug)]
pub struct Refusal(pub String);

impl fmt::Display for Refusal {
    /// The first words also keep a spreadsheet from taking the judge's for a formula.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the judge says: {}", if self.0.is_empty() { "(an empty line)" } else { &self.0 })
    }
}

/// How a run ended, in the words of coating. [`Conclusion`] has words for the other tasks too.
// Programs match on this exhaustively, so it can never get another variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Outcome {
    /// The agent halted with a tile on every node of the layer, and on no other. For a machine with
    /// another task, this stands for its success.
    Coated,
    /// The agent halted in any other world, or was stopped.
    Incomplete,
    /// The machine chose an action that the model forbids.
    Illegal,
    /// The agent met a view that the machine excludes.
    Stuck,
    /// The run came back to a configuration that it had been in.
    Loop,
    /// The run reached the step limit, or the agent flew off.
    Limit,
}

impl From<Conclusion> for Outcome {
    fn from(conclusion: Conclusion) -> Self {
        match conclusion {
            Conclusion::Coated | Conclusion::Aligned | Conclusion::Halted => Self::Coated,
            Conclusion::Incomplete | Conclusion::Refused => Self::Incomplete,
            Conclusion::Illegal => Self::Illegal,
            Conclusion::Stuck => Self::Stuck,
            Conclusion::Loop => Self::Loop,
            Conclusion::Limit => Self::Limit,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["coated", "incomplete", "illegal", "stuck", "loop", "limit"][*self as usize])
    }
}
