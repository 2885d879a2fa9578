//! Which states of the explored automaton went into each state of the table.
//!
//! Minimising merges states and lets a rule take over the work of the next state. Flattening lets a rule
//! take over what its caller does after the call. To record this, each state has an *ancestor*, which at
//! first is the explored state itself. When a state takes over the work of another, its new ancestor is a
//! node that points to the old ancestors of both. A plain list of explored states for each state would be
//! simpler, but those lists could grow with the square of the table's size.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::machine::{Automaton, ExitId, StateId};

/// Ancestors are numbers. The lowest stand for the states of the explored automaton, and the rest for
/// `nodes`.
#[derive(Default)]
pub struct Ancestry {
    explored_states: usize,
    nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
enum Node {
    Both(u32, u32),
    /// A calling state does the work of this ancestor, but only when its call returns by this exit.
    OnExit(ExitId, u32),
    /// Of the work of this ancestor, which is a calling state, only the part that follows this exit.
    Resumed(ExitId, u32),
}

impl Ancestry {
    pub fn new(explored_states: usize) -> Self {
        Self { explored_states, nodes: Vec::new() }
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        (self.explored_states + self.nodes.len() - 1) as u32
    }

    pub fn both(&mut self, one: u32, other: u32) -> u32 {
        if one == other { one } else { self.add(Node::Both(one, other)) }
    }

    /// The node for a calling state that takes over the work of `ancestor`, to which `exit` leads.
    pub fn on_exit(&mut self, exit: ExitId, ancestor: u32) -> u32 {
        self.add(Node::OnExit(exit, ancestor))
    }

    /// The node for a rule that takes over what `caller` does after `exit`.
    pub fn resumed(&mut self, exit: ExitId, caller: u32) -> u32 {
        self.add(Node::Resumed(exit, caller))
    }
}

/// An [`Ancestry`] read from the explored automaton towards the table.
pub struct Descendants {
    /// By ancestor: the nodes of which it is a part, and the states whose ancestor it is.
    wholes: Vec<Vec<(u32, Node)>>,
    states: Vec<Vec<StateId>>,
}

impl Descendants {
    pub fn new(ancestry: &Ancestry, table: &Automaton) -> Self {
        let count = ancestry.explored_states + ancestry.nodes.len();
        let (mut wholes, mut states) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        table.state_ids().for_each(|state| states[table[state].origin.ancestor as usize].push(state));
        // Most nodes belong to states that were dropped later, and are left out.
        for (whole, &node) in (ancestry.explored_states..count).zip(&ancestry.nodes).rev() {
            if !states[whole].is_empty() || !wholes[whole].is_empty() {
                let parts = match node {
                    Node::Both(one, other) => [Some(one), Some(other)],
                    Node::OnExit(_, part) | Node::Resumed(_, part) => [Some(part), None],
                };
                parts.into_iter().flatten().for_each(|part| wholes[part as usize].push((whole as u32, node)));
            }
        }
        Self { wholes, states }
    }

    /// The table's states that do the work of these explored ones, in ascending order. An explored state
    /// that calls is given with one of its exits, and stands for the work that follows that exit.
    pub fn of(&self, explored: impl IntoIterator<Item = (StateId, Option<ExitId>)>) -> Vec<StateId> {
        let mut pending = explored.into_iter().map(|(state, exit)| (state.0, exit)).collect_vec();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some((ancestor, exit)) = pending.pop() {
            if seen.insert((ancestor, exit)) {
                found.extend(&self.states[ancestor as usize]);
                pending.extend(self.wholes[ancestor as usize].iter().filter_map(
                    |&(whole, node)| match node {
                        Node::Both(..) => Some((whole, exit)),
                        Node::OnExit(only, _) => Some((whole, Some(only))),
                        Node::Resumed(taken, _) => (exit == Some(taken)).then_some((whole, None)),
                    },
                ));
            }
        }
        found.into_iter().sorted().dedup().collect()
    }
}
