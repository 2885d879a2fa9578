//! The diameter of a set of nodes: the greatest distance between two of them, on paths within the set.
//!
//! A *candidate* is a node that may still be one end of a pair further apart than any found so far.
//! A search from any node v bounds the distance of two candidates u and w by d(u, v) + d(v, w), which
//! rules most of them out. The searches start in turn from the most remote candidate, to find a
//! distant pair, and from the most central node, to tighten the bounds. Solids and trees take a few
//! searches. A thin ring, in which all nodes are alike, takes one for every other node.

use itertools::Itertools;

use crate::lattice::{Direction, Node};

/// Exact. `None` if the nodes are not connected, and 0 if there are none. They may be in any order,
/// and duplicates count once.
pub fn diameter(nodes: &[Node]) -> Option<u32> {
    let graph = NodeGraph::of(nodes);
    let count = graph.neighbours.len();
    let mut longest = 0;
    let mut candidates = (0..count).map(|node| Candidate { node, at_most: u32::MAX }).collect_vec();
    // For each node, its greatest distance from the start of a search. A start is not used twice.
    let mut remoteness = vec![0; count];
    for is_central_turn in [false, false, true].into_iter().cycle() {
        let Some(remote) = candidates.iter().max_by_key(|each| (each.at_most, remoteness[each.node])) else {
            break;
        };
        let start = if is_central_turn { remoteness.iter().position_min()? } else { remote.node };
        let distances = graph.distances_from(start)?;
        for (remoteness, &distance) in remoteness.iter_mut().zip(&distances) {
            *remoteness = distance.max(*remoteness);
            longest = distance.max(longest);
        }
        remoteness[start] = u32::MAX;
        let reach = candidates.iter().map(|candidate| distances[candidate.node]).max()?;
        candidates.retain_mut(|candidate| {
            candidate.at_most = candidate.at_most.min(distances[candidate.node] + reach);
            candidate.at_most > longest
        });
    }
    Some(longest)
}

struct Candidate {
    node: usize,
    /// No other candidate is further from it.
    at_most: u32,
}

struct NodeGraph {
    /// A node stands in for each neighbour that it lacks.
    neighbours: Vec<[u32; 12]>,
}

impl NodeGraph {
    fn of(nodes: &[Node]) -> Self {
        let nodes = nodes.iter().copied().sorted_unstable().dedup().collect_vec();
        let mut neighbours = (0..nodes.len() as u32).map(|index| [index; 12]).collect_vec();
        // A step keeps nodes in order, so each direction has a position that only moves on.
        let mut positions = [0; 12];
        for (node, neighbours) in nodes.iter().zip(&mut neighbours) {
            for (direction, position) in Direction::all().zip(&mut positions) {
                let wanted = node.step(direction);
                *position += nodes[*position..].iter().take_while(|&&other| other < wanted).count();
                if nodes.get(*position) == Some(&wanted) {
                    neighbours[direction.index()] = *position as u32;
                }
            }
        }
        Self { neighbours }
    }

    /// `None` if some node cannot be reached.
    fn distances_from(&self, start: usize) -> Option<Vec<u32>> {
        let mut distances = vec![u32::MAX; self.neighbours.len()];
        let mut reached = Vec::with_capacity(distances.len());
        distances[start] = 0;
        reached.push(start as u32);
        for next in 0..distances.len() {
            let node = *reached.get(next)? as usize;
            for neighbour in self.neighbours[node] {
                if distances[neighbour as usize] == u32::MAX {
                    distances[neighbour as usize] = distances[node] + 1;
                    reached.push(neighbour);
                }
            }
        }
        Some(distances)
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;
    use petgraph::algo::dijkstra;
    use petgraph::graphmap::UnGraphMap;

    use super::*;
    use crate::object::Object;

    #[test]
    fn the_diameter_is_the_greatest_of_all_distances() {
        let random = iproduct!(["heap", "planar-heap", "tangle"], 0..40)
            .map(|(name, seed)| format!("{name}:{},{seed}", 2 + 2 * seed));
        for shape in random.chain(["torus:6,1", "pretzel:3", "cube:2"].map(String::from)) {
            let object = Object::load(&shape).unwrap();
            let pairs = object.nodes().iter().flat_map(|&a| a.neighbours().map(move |b| (a, b)));
            let graph: UnGraphMap<Node, ()> = pairs.filter(|&(_, b)| object.contains(b)).collect();
            let all = graph.nodes().flat_map(|start| dijkstra(&graph, start, None, |_| 1).into_values());
            assert_eq!(diameter(object.nodes()), all.max(), "{shape}");
        }
    }

    #[test]
    fn any_list_of_nodes_has_an_answer() {
        let [a, b, c] = [0, 1, 2].map(|i| Node::new(i, i, 0));
        assert_eq!([&[][..], &[a], &[c, a, b, a], &[a, c]].map(diameter), [Some(0), Some(0), Some(2), None]);
    }
}
