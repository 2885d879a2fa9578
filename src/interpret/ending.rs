//! How a run ends.

use super::MAX_PASSES;
use crate::lattice::{Action, Node, View};
use crate::machine::{AnswerId, LineId, Machine, Origin, SourceLine, StateId};
use crate::world::Objection;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Halted,
    /// The world did not carry out this action, and it does not count as a step.
    Refused(Action, Objection),
    Stuck(Option<LineId>),
    /// Everything is as it was after this earlier step.
    Loop {
        since: u64,
    },
    StepLimit,
    /// One step passed [`MAX_PASSES`] states.
    PassLimit,
    /// An observer ended the run.
    Stopped,
}

impl End {
    /// Whether the run failed in the middle of a step. That step is not counted, and no observer is shown it.
    pub const fn is_within_step(self) -> bool {
        matches!(self, Self::Refused(..) | Self::Stuck(_) | Self::PassLimit)
    }
}

/// The end of a run, and where the agent was then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    pub end: End,
    /// The word with which the machine halted.
    pub answer: Option<AnswerId>,
    pub steps: u64,
    /// The last state that the run passed.
    pub state: StateId,
    pub node: Node,
    pub view: View,
}

impl Ending {
    /// What happened, as a clause without a capital or a full stop. A refused action is blamed on
    /// `action_line`, or without that on the line of its state.
    pub fn describe(&self, machine: &Machine, action_line: Option<&SourceLine>) -> String {
        let state = &machine[self.state];
        let source = |line: Option<LineId>| {
            let line =
                action_line.or(line.or(state.origin.lines.first().copied()).map(|line| &machine[line]));
            line.map(|line| format!(" ({}: {})", line.place(), line.text.trim())).unwrap_or_default()
        };
        let place = |line| format!("at {} in state `{}`{}", self.node, state.name, source(line));
        let out_of_range =
            |new: &str| format!("`retype {new}` {} failed: {}", place(None), Objection::UnknownType);
        let meant = state.origin.values.iter().find(|variable| variable.name == Origin::TYPE_OUT_OF_RANGE);
        match self.end {
            End::Refused(_, Objection::Overflow(new)) => out_of_range(&new.to_string()),
            End::Refused(Action::Place(0), _) if let Some(new) = meant => out_of_range(&new.words),
            End::Halted => format!("the agent halted at {}", self.node),
            End::Refused(action, objection) => {
                format!("`{}` {} failed: {objection}", machine.action_in_words(action), place(None))
            }
            End::Stuck(line) => format!(
                "the agent is stuck {} on a view that the machine excludes: {}",
                place(line),
                machine.view_in_words(&self.view)
            ),
            End::Loop { since } => format!(
                "the run repeats itself for ever: after step {}, {}, everything is as it was after step {since}",
                self.steps,
                place(None)
            ),
            End::StepLimit => format!("the step limit was reached {}", place(None)),
            End::PassLimit => {
                format!("one step passed {MAX_PASSES} states without an action, {}", place(None))
            }
            End::Stopped => format!("the run was stopped {}", place(None)),
        }
    }
}
