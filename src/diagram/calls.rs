//! Which procedure calls which.

use itertools::Itertools;
use petgraph::algo::{has_path_connecting, is_cyclic_directed};
use petgraph::graphmap::DiGraphMap;

use super::context::Context;
use super::graph::{Graph, Key};
use crate::machine::Body;
use crate::numbers::counted;

/// A call graph with more edges than this is too wide for a page.
const MAX_CALLS_SHOWN: usize = 50;

pub fn draw(context: &Context) -> Graph {
    let machine = context.machine;
    let mut graph = Graph::default();
    let key = |name: &str| Key::Group(name.into());
    for state in machine.state_ids() {
        let (mut chain, uses) = (machine.procedures(state), context.uses_of_state(state));
        graph.node(&key(chain[0])).add_state(state, uses);
        if let Body::Call { entry, .. } = machine[state].body {
            chain.splice(..0, machine.procedures(entry).pop());
        }
        for answer in machine[state].body.rules().iter().filter_map(|rule| rule.answer()) {
            graph.edge(&key(chain[0]), &Key::Halt(Some(machine[answer].clone())), None);
        }
        for (callee, caller) in chain.into_iter().tuple_windows() {
            graph.edge(&key(caller), &key(callee), uses);
        }
    }
    let calls = DiGraphMap::<_, ()>::from_edges(graph.numbered_edges().map(|(from, to, _)| (from, to)));
    let cycle = if is_cyclic_directed(&calls) { ", so a cycle is no recursion" } else { "" };
    graph.caption = format!(
        "which procedure calls which. Each counts its own states, over all uses of its module{cycle}. \
         Functions, and procedures that neither look nor act, have none and are left out."
    );
    if graph.edges.len() > MAX_CALLS_SHOWN && graph.can_be_laid_out() {
        let shortcuts = counted(remove_shortcuts(&mut graph), "call");
        graph.caption +=
            &format!(" So are {shortcuts} to procedures that the caller also reaches through others.");
    }
    graph.start(&key(machine.procedures(machine.start).pop().unwrap_or_default()), None);
    graph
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
