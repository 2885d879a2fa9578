//! A space without calls as a graph, and what going back from its goal shows.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::Sets;
use super::space::{Estimate, Next, Problem, Space};
use crate::machine::{Decision, TooIntricate};

const MAX_NODES: usize = 500_000;

/// The estimate for a node beyond those that were listed: it may be a goal, but try others first.
pub const UNLISTED: Estimate = (0, 1 << 20);

struct Edge {
    from: usize,
    guard: Decision,
    acts: bool,
}

/// The nodes nearest to the start, which is the first, as if any way could follow any other.
pub struct Listing<S: Space> {
    edges_into: IndexMap<S::Node, Vec<Edge>, FxBuildHasher>,
    /// The nodes that meet the goal, each with the views on which it does.
    goals: Vec<(usize, Decision)>,
    /// The ways on from later nodes are not known.
    explored: usize,
}

impl<S: Space> Listing<S> {
    pub fn new(space: &mut S, sets: &mut Sets, start: S::Node) -> Result<Self, TooIntricate> {
        let mut edges_into: IndexMap<_, Vec<Edge>, _> = IndexMap::from_iter([(start, Vec::new())]);
        let (mut goals, mut from) = (Vec::new(), 0);
        while let Some((&node, _)) = edges_into.get_index(from).filter(|_| edges_into.len() < MAX_NODES) {
            for (guard, next) in
                space.ways(node, sets)?.into_iter().filter(|&(guard, _)| guard != Decision::NO)
            {
                match next {
                    Next::Goal => goals.push((from, guard)),
                    Next::Silently(to) | Next::Acting(to) => {
                        let acts = matches!(next, Next::Acting(_));
                        edges_into.entry(to).or_default().push(Edge { from, guard, acts });
                    }
                    Next::Calling(..) => unreachable!("the space has no calls"),
                }
            }
            from += 1;
        }
        Ok(Self { edges_into, goals, explored: from })
    }

    pub fn estimates(&self) -> FxHashMap<S::Node, Option<Estimate>> {
        let unexplored = (self.explored..self.edges_into.len()).map(|index| (UNLISTED, index));
        let goals = self.goals.iter().map(|&(index, _)| ((0, 0), index));
        let mut queue: BinaryHeap<_> = goals.chain(unexplored).map(Reverse).collect();
        let mut estimates: FxHashMap<_, _> = self.edges_into.keys().map(|&node| (node, None)).collect();
        while let Some(Reverse((estimate @ (actions, rules), index))) = queue.pop() {
            let (node, edges) = self.edges_into.get_index(index).expect("it was listed");
            if let Some(unknown @ None) = estimates.get_mut(node) {
                *unknown = Some(estimate);
                queue.extend(
                    edges
                        .iter()
                        .map(|edge| Reverse(((actions + u32::from(edge.acts), rules + 1), edge.from))),
                );
            }
        }
        estimates
    }
}

/// Whether the views that meet the goal can be followed back to the start.
pub fn leads_back<S: Space>(problem: Problem<S>) -> Result<bool, TooIntricate> {
    let Problem { mut space, start, mut sets, domain } = problem;
    let Listing { edges_into, goals, explored } = Listing::new(&mut space, &mut sets, start)?;
    if explored < edges_into.len() {
        return Err(TooIntricate);
    }
    let (mut seen, mut pending) = (vec![Decision::NO; explored], VecDeque::from(goals));
    while let Some((index, views)) = pending.pop_front() {
        let views = sets.both(views, domain)?;
        let all = sets.either(seen[index], views)?;
        if std::mem::replace(&mut seen[index], all) == all {
            continue;
        }
        if index == 0 {
            return Ok(true);
        }
        for &Edge { from, guard, acts } in &edges_into[index] {
            sets.spend(1)?;
            pending.push_back((from, if acts { guard } else { sets.both(guard, views)? }));
        }
    }
    Ok(false)
}
