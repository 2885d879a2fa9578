//! Merges states that cannot be told apart, and skips those that decide nothing.
//!
//! Two states merge when they are in one table and one phase, test one class, and case by case take the same
//! action into merged states. That is the coarsest such merge, though a machine that tests the
//! cells in another order may be smaller still.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::tidy::{redirect, tidy};
use crate::machine::*;

pub fn minimise(mut automaton: Automaton) -> Automaton {
    loop {
        let before = automaton.states.len();
        merge(&mut automaton);
        let shortened = shorten(&mut automaton);
        automaton = tidy(automaton);
        if !shortened && automaton.states.len() == before {
            return automaton;
        }
    }
}

fn merge(automaton: &mut Automaton) {
    let blocks = blocks(automaton);
    let mut first_of_block = vec![None; automaton.states.len()];
    let merged: Vec<_> =
        automaton.state_ids().map(|id| *first_of_block[blocks[id.index()]].get_or_insert(id)).collect();
    automaton.start = merged[automaton.start.index()];
    for state in &mut automaton.states {
        redirect(&mut state.body, |id| merged[id.index()]);
    }
}

/// Phases stay apart, or a diagram would show the machine going back to one that it has left for good.
pub(super) fn first_blocks(automaton: &Automaton) -> Vec<usize> {
    let mut kinds = IndexSet::new();
    automaton
        .states
        .iter()
        .map(|state| kinds.insert_full((state.table, automaton.phase(&state.origin))).0)
        .collect()
}

/// The block of each state in the coarsest stable partition.
///
/// Only states whose successor has just changed its block are looked at again, so a long chain of
/// states costs linear time where Moore's rounds would cost quadratic.
pub(super) fn blocks(automaton: &Automaton) -> Vec<usize> {
    let mut predecessors = vec![Vec::new(); automaton.states.len()];
    for (index, state) in automaton.states.iter().enumerate() {
        for successor in state.body.successors() {
            predecessors[successor.index()].push(index);
        }
    }
    let mut blocks = first_blocks(automaton);
    let mut sizes = blocks.iter().sorted().dedup_with_count().map(|(size, _)| size).collect_vec();
    let mut doubtful: Vec<_> = (0..blocks.len()).collect();
    while !doubtful.is_empty() {
        let mut splits = IndexMap::<_, IndexMap<_, Vec<_>, FxBuildHasher>, FxBuildHasher>::default();
        for state in doubtful.drain(..) {
            let mut signature = automaton.states[state].body.clone();
            redirect(&mut signature, |id| StateId::new(blocks[id.index()]));
            splits.entry(blocks[state]).or_default().entry(signature).or_default().push(state);
        }
        for (block, groups) in splits {
            let mut groups: Vec<_> = groups.into_values().collect();
            // Those not in doubt keep the block; if there are none, the largest group does.
            if groups.iter().map(Vec::len).sum::<usize>() == sizes[block] {
                groups.sort_by_key(Vec::len);
                groups.pop();
            }
            for group in groups {
                sizes[block] -= group.len();
                for &state in &group {
                    blocks[state] = sizes.len();
                    doubtful.extend(&predecessors[state]);
                }
                sizes.push(group.len());
            }
        }
        doubtful.sort_unstable();
        doubtful.dedup();
    }
    blocks
}

/// Lets rules skip the states that do the same on every view. Returns whether any did.
fn shorten(automaton: &mut Automaton) -> bool {
    let mut shortened = false;
    for id in automaton.state_ids().collect::<Vec<_>>().into_iter().rev() {
        let mut body = automaton[id].body.clone();
        match &mut body {
            Body::Rules { rules, .. } => {
                for rule in rules {
                    *rule = extended(automaton, id, *rule);
                }
            }
            Body::Call { resume, .. } => {
                for (_, target) in resume {
                    let skipped = only_rule(automaton, *target).filter(|(_, rule)| rule.effect.is_none());
                    *target = skipped.map_or(*target, |(_, rule)| rule.next);
                }
            }
        }
        shortened |= body != automaton[id].body;
        automaton.states[id.index()].body = body;
    }
    shortened
}

fn extended(automaton: &Automaton, from: StateId, rule: Rule) -> Rule {
    let phase = |state: StateId| automaton.phase(&automaton[state].origin);
    match only_rule(automaton, rule.next) {
        Some((_, Rule { effect: None, next })) => Rule { next, ..rule },
        // An action stays in its phase, where a reader looks for it.
        Some((state, onward)) if rule.effect.is_none() && phase(state) == phase(from) => onward,
        _ => rule,
    }
}

/// The state that `target` is, with its rule, if it has the same for every view.
fn only_rule(automaton: &Automaton, target: Target) -> Option<(StateId, Rule)> {
    let Target::State(state) = target else { return None };
    let Body::Rules { rules, .. } = &automaton[state].body else { return None };
    rules.iter().all(|rule| *rule == rules[0]).then(|| (state, rules[0]))
}
