//! Whether any sequence of views leads to a state, by going back from it.
//!
//! Iterative deepening cannot tell a state that is never reached from one that is far away. Going
//! back, the trail of such a state mostly ends within a few steps.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::{Cases, Sets};
use crate::machine::{Body, Decision, Machine, StateId, TableId, Target, TooIntricate};

/// Enough for a short trail, and little to lose on a state that can be reached.
const EFFORT: usize = 1_000_000;

/// An exit is told from those of other tables by its table.
type Place = (TableId, Target);

enum Edge {
    /// The rule of this case leads to the place.
    Rule(usize),
    /// The call goes on at the place after this exit.
    Return(Place),
    /// The call enters its table at the place.
    Entry,
}

/// `false` also if the trail is too long to follow.
pub fn is_never_reached(machine: &Machine, goal: StateId) -> bool {
    leads_to_start(machine, goal) == Ok(false)
}

fn leads_to_start(machine: &Machine, goal: StateId) -> Result<bool, TooIntricate> {
    let (mut sets, mut cases, edges) = (Sets::with_effort(EFFORT), Cases::new(machine), edges_into(machine));
    let domain = sets.domain(machine)?;
    // The calls whose returns were passed and whose entries were not: a shorter chain and one more.
    let mut chains = IndexSet::<(Option<usize>, StateId), FxBuildHasher>::default();
    let mut seen = FxHashMap::default();
    let mut pending = VecDeque::from([(None, place_of(machine, goal), domain)]);
    while let Some((chain, place, views)) = pending.pop_front() {
        let old = seen.entry((chain, place)).or_insert(Decision::NO);
        let all = sets.either(*old, views)?;
        if std::mem::replace(old, all) == all {
            continue;
        }
        if (chain, place) == (None, place_of(machine, machine.start)) {
            return Ok(true);
        }
        for (state, edge) in edges.get(&place).into_iter().flatten() {
            sets.spend(1)?;
            let earlier = place_of(machine, *state);
            match (edge, &machine[*state].body) {
                (&Edge::Rule(case), Body::Rules { class, rules }) => {
                    let guard = cases.of(*class, &mut sets)?[case];
                    let views =
                        sets.both(guard, if rules[case].effect.is_some() { domain } else { views })?;
                    pending.push_back((chain, earlier, views));
                }
                (&Edge::Return(exit), _) => {
                    pending.push_back((Some(chains.insert_full((chain, *state)).0), exit, views));
                }
                _ => match chain.map(|chain| chains[chain]) {
                    None => pending.push_back((None, earlier, views)),
                    Some((outer, caller)) if caller == *state => pending.push_back((outer, earlier, views)),
                    Some(_) => {}
                },
            }
        }
    }
    Ok(false)
}

fn place_of(machine: &Machine, state: StateId) -> Place {
    (machine[state].table, Target::State(state))
}

fn edges_into(machine: &Machine) -> FxHashMap<Place, Vec<(StateId, Edge)>> {
    let mut edges = FxHashMap::<_, Vec<_>>::default();
    for state in machine.state_ids() {
        let mut add = |place, edge| edges.entry(place).or_default().push((state, edge));
        let table = machine[state].table;
        match &machine[state].body {
            Body::Rules { rules, .. } => {
                rules.iter().enumerate().for_each(|(case, rule)| add((table, rule.next), Edge::Rule(case)));
            }
            Body::Call { entry, resume } => {
                add(place_of(machine, *entry), Edge::Entry);
                for &(exit, next) in resume {
                    add((table, next), Edge::Return((machine[*entry].table, Target::Exit(exit))));
                }
            }
        }
    }
    edges
}
