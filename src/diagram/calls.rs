//! Which procedure calls which.

use itertools::Itertools;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;

use super::Context;
use super::graph::{Graph, Key, add_uses};
use crate::machine::{Body, Machine, StateId};
use crate::numbers::counted;

/// A call graph with more edges than this is too wide for a page.
const MAX_CALLS_SHOWN: usize = 50;

pub fn draw(context: &Context) -> Graph {
    let machine = context.machine;
    let mut graph = Graph::default();
    let key = |name: &str| Key::Group(name.into());
    for state in machine.state_ids() {
        let (mut chain, uses) = (callers(machine, state), context.uses_of_state(state));
        let own = graph.node(&key(chain[0]));
        *own.states.get_or_insert(0) += 1;
        add_uses(&mut own.uses, uses);
        if state == machine.start {
            graph.node(&key(chain[chain.len() - 1])).start = Some(String::new());
        }
        if let Body::Call { entry, .. } = machine[state].body {
            chain.splice(..0, callers(machine, entry).pop());
        }
        for (callee, caller) in chain.into_iter().tuple_windows() {
            graph.edge(&key(caller), &key(callee), uses);
        }
    }
    for (key, node) in &mut graph.nodes {
        // The module goes on a line of its own, which keeps the picture narrow.
        if let Key::Group(name) = key {
            node.lines = name.split_inclusive('.').map(String::from).collect();
        }
    }
    graph.caption =
        "which procedure calls which. Functions, and procedures that neither look nor act, have no \
                     states and are left out."
            .into();
    if graph.edges.len() > MAX_CALLS_SHOWN && graph.can_be_laid_out() {
        let shortcuts = counted(remove_shortcuts(&mut graph), "call");
        graph.caption +=
            &format!(" So are {shortcuts} to procedures that the caller also reaches through others.");
    }
    graph
}

/// The procedure of a state, then those that were expanded around it.
fn callers(machine: &Machine, state: StateId) -> Vec<&str> {
    let mut chain = machine.procedures(state);
    // Tables tell the uses of a module apart, which by their source lines would seem to be recursive.
    if machine.call_depth() > 0 {
        chain.pop();
        chain.push(&machine[machine[state].table].name);
    }
    chain
}

/// Removes each edge whose ends a longer path joins as well, and counts them.
fn remove_shortcuts(graph: &mut Graph) -> usize {
    let ends = graph.numbered_edges().map(|(from, to, _)| (from, to)).collect_vec();
    let mut paths: DiGraphMap<usize, ()> = ends.iter().copied().collect();
    let mut is_needed = ends.iter().map(|&(from, to)| {
        paths.remove_edge(from, to);
        !has_path_connecting(&paths, from, to, None) && paths.add_edge(from, to, ()).is_none()
    });
    graph.edges.retain(|_, _| is_needed.next().unwrap_or(true));
    ends.len() - graph.edges.len()
}
