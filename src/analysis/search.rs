//! A shortest sequence of views that leads to a goal.
//!
//! A rule without an action passes its view on, so the search carries the set of views that can
//! have come this far since the last action. It is A*, with the number of actions as the cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::sets::Sets;
use crate::lattice::View;
use crate::machine::{Decision, TooIntricate};

const MAX_VISITS: usize = 3_000_000;

pub enum Next<N> {
    /// With the same view.
    Silently(N),
    /// After an action, and so with any view.
    Acting(N),
    Goal,
}

pub trait Space {
    type Node: Copy + Eq + Hash;

    /// The ways on from a node, each with the views that take it.
    fn ways(&mut self, node: Self::Node, sets: &mut Sets) -> Result<Vec<(Decision, Next<Self::Node>)>, TooIntricate>;

    /// A lower bound on the actions that are still needed; `None` if there is no way.
    fn estimate(&mut self, _node: Self::Node) -> Option<u32> {
        Some(0)
    }
}

/// One way into a visit: from an earlier visit, on these views.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    views: Decision,
    acted: bool,
}

/// The views, one for each action and then the one on which the goal is met; `None` if there is no way.
pub fn shortest<S: Space>(space: &mut S, sets: &mut Sets, start: S::Node, domain: Decision) -> Result<Option<Vec<View>>, TooIntricate> {
    let mut visits = vec![(start, Vec::<Arrival>::new())];
    let mut waiting = FxHashMap::from_iter([((start, 0), (0, domain))]);
    let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse(0))]);
    let mut seen = FxHashMap::default();
    while let Some((_, actions, Reverse(visit))) = queue.pop() {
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
                Next::Goal => return Ok(Some(retrace(sets, &visits, Arrival { from: visit, views, acted: true }))),
                Next::Silently(next) => (next, false),
                Next::Acting(next) => (next, true),
            };
            let Some(estimate) = space.estimate(next) else { continue };
            let actions = actions + u32::from(acted);
            let (onward, arriving) = waiting.entry((next, actions)).or_insert_with(|| {
                queue.push((Reverse(actions + estimate), actions, Reverse(visits.len())));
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
            views.push(sets.decisions.example(arrival.views, 1).expect("an arrival has views"));
        }
        let view = &views[views.len() - 1];
        let explains = |earlier: &&Arrival| earlier.acted || sets.decisions.evaluate(earlier.views, view) == 1;
        match visits[arrival.from].1.iter().find(explains) {
            Some(&earlier) => arrival = earlier,
            None => return views.into_iter().rev().collect(),
        }
    }
}
