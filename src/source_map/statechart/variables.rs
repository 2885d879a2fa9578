//! Which variables matter at a node of `main`.
//!
//! A variable that the program may still read is part of the agent's state. But until something assigns to
//! the variable, it keeps the initial value that the arrow to the first node shows. Until then it is worth
//! naming only where an edge reads it.

use rustc_hash::FxHashSet;

use super::{Node, Target};
use crate::machine::Part;

/// What the transitions of one node do with variables.
pub struct Access<'o> {
    pub reads: FxHashSet<&'o str>,
    /// By transition, the variables that it may assign, itself or in a call.
    pub assigned: Vec<Vec<String>>,
}

pub fn drop_unchanged(nodes: &mut [Node], accesses: &[Access]) {
    // A list that is cut short does not tell which variables pass through its node.
    if nodes.iter().any(|node| node.variables.iter().any(|name| name == Part::AND_MORE)) {
        return;
    }
    let mut changed = vec![FxHashSet::<&str>::default(); nodes.len()];
    let mut pending = Vec::from_iter((0..nodes.len()).rev());
    while let Some(from) = pending.pop() {
        for (transition, assigned) in nodes[from].transitions.iter().zip(&accesses[from].assigned) {
            let Target::Node(to) = transition.target else { continue };
            let is_news = |name: &&str| {
                nodes[to].variables.iter().any(|live| live == name) && !changed[to].contains(name)
            };
            let news: Vec<_> = changed[from]
                .iter()
                .copied()
                .chain(assigned.iter().map(String::as_str))
                .filter(is_news)
                .collect();
            pending.extend((!news.is_empty()).then_some(to));
            changed[to].extend(news);
        }
    }
    for ((node, changed), access) in nodes.iter_mut().zip(changed).zip(accesses) {
        node.variables.retain(|name| changed.contains(name.as_str()) || access.reads.contains(name.as_str()));
    }
}
