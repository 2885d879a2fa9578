//! A shortest sequence of views that leads to a goal.
//!
//! A rule without an action passes its view on, so the search carries the set of views that can
//! have come this far since the last action. It is A*, with the number of actions as the cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::Sets;
use crate::lattice::View;
use crate::machine::{Decision, TooIntricate};

const MAX_VISITS: usize = 1_000_000;

/// The estimate for a node beyond those that were listed: it may be a goal, but try others first.
pub const UNLISTED: Estimate = (0, 1 << 20);

pub enum Next<N> {
    /// With the same view.
    Silently(N),
    /// After an action, and so with any view.
    Acting(N),
    Goal,
}

/// The ways on from a node, each with the views that take it.
pub type Ways<N> = Result<Vec<(Decision, Next<N>)>, TooIntricate>;

pub trait Space {
    type Node: Copy + Eq + Hash;

    fn ways(&mut self, node: Self::Node, sets: &mut Sets) -> Ways<Self::Node>;

    /// `None` if there is no way to the goal.
    fn estimate(&mut self, node: Self::Node) -> Option<Estimate>;
}

/// A lower bound on the actions that are still needed, and a guess at the rules, to break ties.
pub type Estimate = (u32, u32);

/// The estimates that hold if any way could follow any other, for the nodes nearest to the start.
pub fn estimates<S: Space>(
    space: &mut S,
    sets: &mut Sets,
    start: S::Node,
) -> Result<FxHashMap<S::Node, Option<Estimate>>, TooIntricate> {
    let mut nodes: IndexMap<_, Vec<(usize, bool)>, FxBuildHasher> =
        IndexMap::from_iter([(start, Vec::new())]);
    let mut queue = BinaryHeap::new();
    let mut index = 0;
    while let Some((&node, _)) = nodes.get_index(index).filter(|_| nodes.len() < MAX_VISITS / 2) {
        for (_, next) in space.ways(node, sets)?.into_iter().filter(|&(views, _)| views != Decision::NO) {
            match next {
                Next::Goal => queue.push(Reverse(((0, 0), index))),
                Next::Silently(next) => nodes.entry(next).or_default().push((index, false)),
                Next::Acting(next) => nodes.entry(next).or_default().push((index, true)),
            }
        }
        index += 1;
    }
    queue.extend((index..nodes.len()).map(|unexplored| Reverse((UNLISTED, unexplored))));
    let mut estimates: FxHashMap<_, _> = nodes.keys().map(|&node| (node, None)).collect();
    while let Some(Reverse((estimate @ (actions, rules), index))) = queue.pop() {
        let (&node, earlier) = nodes.get_index(index).expect("it was listed");
        if let Some(unknown @ None) = estimates.get_mut(&node) {
            *unknown = Some(estimate);
            queue.extend(
                earlier.iter().map(|&(from, acted)| Reverse(((actions + u32::from(acted), rules + 1), from))),
            );
        }
    }
    Ok(estimates)
}

/// One way into a visit: from an earlier visit, on these views.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    views: Decision,
    acted: bool,
}

/// The views, one for each action and then the one on which the goal is met; `None` if there is no way.
pub fn shortest<S: Space>(
    space: &mut S,
    sets: &mut Sets,
    start: S::Node,
    domain: Decision,
) -> Result<Option<Vec<View>>, TooIntricate> {
    let mut visits = vec![(start, Vec::<Arrival>::new())];
    let mut waiting = FxHashMap::from_iter([((start, 0), (0, domain))]);
    let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse((0, 0)))]);
    let mut seen = FxHashMap::default();
    while let Some((_, actions, Reverse((_, visit)))) = queue.pop() {
        let node = visits[visit].0;
        let (_, arrived) = waiting.remove(&(node, actions)).expect("a queued visit waits");
        let old = seen.get(&node).copied().unwrap_or(Decision::NO);
        let new = sets.without(arrived, old)?;
        if new == Decision::NO {
            continue;
        }
        let all = sets.either(old, arrived)?;
        seen.insert(node, all);
        for (guard, next) in space.ways(node, sets)? {
            let views = sets.both(arrived, guard)?;
            let (next, acted) = match next {
                _ if views == Decision::NO => continue,
                Next::Goal => {
                    return Ok(Some(retrace(sets, &visits, Arrival { from: visit, views, acted: true })));
                }
                Next::Silently(next) => (next, false),
                Next::Acting(next) => (next, true),
            };
            let Some((estimate, rules)) = space.estimate(next) else { continue };
            let actions = actions + u32::from(acted);
            let (onward, arriving) = waiting.entry((next, actions)).or_insert_with(|| {
                queue.push((Reverse(actions + estimate), actions, Reverse((rules, visits.len()))));
                visits.push((next, Vec::new()));
                (visits.len() - 1, Decision::NO)
            });
            *arriving = sets.either(*arriving, if acted { domain } else { views })?;
            visits[*onward].1.push(Arrival { from: visit, views, acted });
        }
        if visits.len() > MAX_VISITS {
            return Err(TooIntricate);
        }
    }
    Ok(None)
}

fn retrace<N>(sets: &Sets, visits: &[(N, Vec<Arrival>)], mut arrival: Arrival) -> Vec<View> {
    let mut views = Vec::new();
    loop {
        if arrival.acted {
            views.push(sets.example(arrival.views).expect("an arrival has views"));
        }
        let view = views[views.len() - 1];
        let explains = |earlier: &&Arrival| earlier.acted || sets.contains(earlier.views, view);
        match visits[arrival.from].1.iter().find(explains) {
            Some(&earlier) => arrival = earlier,
            None => return views.into_iter().rev().collect(),
        }
    }
}
