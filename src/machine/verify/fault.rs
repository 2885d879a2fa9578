//! Why an automaton is no machine, and the bound on the work of finding out.

use std::fmt::Display;

use crate::machine::{Automaton, StateId, TooIntricate};

/// What the verifier found wrong. The message names the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// On `view`, which is in words, these states of one table pass control round and round without an action.
    #[error("{message}")]
    EpsilonCycle { states: Vec<StateId>, view: String, message: String },
    /// Any other broken rule of the format, or a limit.
    #[error("{message}")]
    Invalid { state: Option<StateId>, message: String },
}

impl Fault {
    pub(super) fn general(message: impl Display) -> Self {
        Self::Invalid { state: None, message: message.to_string() }
    }

    pub fn at(automaton: &Automaton, state: StateId, message: impl Display) -> Self {
        Self::Invalid { state: Some(state), message: format!("state `{}` {message}", automaton[state].name) }
    }

    /// The state to look at first.
    pub fn state(&self) -> Option<StateId> {
        match self {
            Self::EpsilonCycle { states, .. } => states.first().copied(),
            Self::Invalid { state, .. } => *state,
        }
    }
}

/// The work that an analysis, such as one pass of the verifier, may still do. Small tables can pose hard problems.
pub struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Self(100_000_000)
    }
}

impl Budget {
    pub const fn new(work: usize) -> Self {
        Self(work)
    }

    pub fn spend(&mut self, work: usize) -> Result<(), TooIntricate> {
        self.0 = self.0.checked_sub(work).ok_or(TooIntricate)?;
        Ok(())
    }
}
