//! Finds a shortest sequence of views by A*, in a space without calls.
//!
//! It lists all that can be reached, so it can also show that there is no way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::sets::Sets;
use super::space::{Next, Problem, Space};
use crate::lattice::View;
use crate::machine::{Decision, TooIntricate};

const MAX_VISITS: usize = 1_000_000;

/// One way into a visit: from an earlier visit, on these views.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    views: Decision,
    acted: bool,
}

/// `None` if there is no way.
pub fn shortest<S: Space>(problem: Problem<S>) -> Result<Option<Vec<View>>, TooIntricate> {
    let Problem { mut space, start, mut sets, domain } = problem;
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
        for (guard, next) in space.ways(node, &mut sets)? {
            let views = sets.both(arrived, guard)?;
            let (next, acted) = match next {
                _ if views == Decision::NO => continue,
                Next::Goal => {
                    return Ok(Some(retrace(&sets, &visits, Arrival { from: visit, views, acted: true })));
                }
                Next::Silently(next) => (next, false),
                Next::Acting(next) => (next, true),
                Next::Calling(..) => unreachable!("the space has no calls"),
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
