//! Why an automaton is no machine, and the bound on the work of finding out.

use std::fmt::Display;

use crate::machine::{Automaton, StateId, TooIntricate};

/// What the verifier found wrong. The message names the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    pub(super) message: String,
    /// The state to look at first.
    pub state: Option<StateId>,
    /// If the fault is an ε-cycle: the states of one table that pass control round and round without an
    /// action, and the view on which they do, in words.
    pub cycle: Option<(Vec<StateId>, String)>,
}

impl Fault {
    pub(super) fn general(message: impl Display) -> Self {
        Self { message: message.to_string(), state: None, cycle: None }
    }

    pub fn at(automaton: &Automaton, state: StateId, message: impl Display) -> Self {
        let message = format!("state `{}` {message}", automaton[state].name);
        Self { message, state: Some(state), cycle: None }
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
