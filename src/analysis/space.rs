//! What the searches for a sequence of views search in, and what they find.
//!
//! A rule without an action passes its view on, so a search carries the set of views that can have
//! come this far since the last action. After an action any view may follow.

use std::hash::Hash;

use super::sets::Sets;
use crate::lattice::View;
use crate::machine::{Decision, TooIntricate};

pub enum Next<N> {
    /// With the same view.
    Silently(N),
    /// After an action, and so with any view.
    Acting(N),
    /// From the first node to its own goal, and on from the second with the view that met it.
    Calling(N, N),
    Goal,
}

/// The ways on from a node, each with the views that take it.
pub type Ways<N> = Result<Vec<(Decision, Next<N>)>, TooIntricate>;

/// A lower bound on the actions that are still needed, and a guess at the rules, to break ties.
pub type Estimate = (u32, u32);

pub trait Space {
    type Node: Copy + Eq + Hash;

    fn ways(&mut self, node: Self::Node, sets: &mut Sets) -> Ways<Self::Node>;

    /// `None` if there is no way to the goal.
    fn estimate(&self, node: Self::Node) -> Option<Estimate>;

    /// Whether the node is the goal on every view.
    fn is_goal(&self, _: Self::Node) -> bool {
        false
    }
}

/// A space with its start, and all the views that count.
pub struct Problem<S: Space> {
    pub space: S,
    pub start: S::Node,
    pub sets: Sets,
    pub domain: Decision,
}

/// One view for each action, and then the one on which the goal is met.
#[derive(Debug, PartialEq)]
pub enum Way {
    Shortest(Vec<View>),
    None,
    /// The search reached its limits. No sequence has fewer views than `at_least`.
    Unsettled {
        at_least: usize,
        found: Option<Vec<View>>,
    },
}
