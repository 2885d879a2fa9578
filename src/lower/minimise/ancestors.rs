//! Keeps account of each state's *ancestors*, the states of the explored automaton that it stands for,
//! while states are merged and skipped.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::machine::{Automaton, ExitId, StateId};
use crate::source_map::Ancestry;

/// Gives each state that is kept the ancestors of those that are merged into it.
///
/// The *closure* of a state is the state together with those that the minimiser follows from it by ε-rules,
/// the rules without an action. `heights` has, for each state, the length of the chain of ε-rules that was
/// followed. The result has, for each kept state, the ancestors that it gets if it takes over the rules of
/// its whole closure.
pub fn merge(
    automaton: &mut Automaton,
    ancestry: &mut Ancestry,
    heights: &[Option<usize>],
    kept: impl Fn(StateId) -> StateId,
) -> Vec<u32> {
    let followed = |from: StateId| {
        let rules = automaton[from].body.rules().iter().filter(|rule| rule.effect.is_none());
        let phase = |state: StateId| automaton.phase(&automaton[state].origin);
        let is_in_closure = move |to: &StateId| {
            heights[to.index()].is_some()
                && heights[to.index()] < heights[from.index()]
                && phase(from) == phase(*to)
        };
        rules.filter_map(|rule| rule.next.state()).dedup().filter(is_in_closure)
    };
    let mut own = automaton.states.iter().map(|state| state.origin.ancestor).collect_vec();
    let mut closures = own.clone();
    for state in automaton
        .state_ids()
        .filter(|state| heights[state.index()] > Some(0))
        .sorted_by_key(|state| heights[state.index()])
    {
        closures[state.index()] =
            followed(state).fold(own[state.index()], |all, next| ancestry.both(all, closures[next.index()]));
    }
    let mut with_closures = closures.clone();
    let merged =
        automaton.state_ids().filter(|&state| kept(state) != state).sorted_by_key(|&state| kept(state));
    for (keeper, states) in &merged.chunk_by(|&state| kept(state)) {
        let at = keeper.index();
        let successors: FxHashSet<_> =
            automaton[keeper].body.successors().map(&kept).chain([keeper]).collect();
        for state in states {
            with_closures[at] = ancestry.both(with_closures[at], closures[state.index()]);
            own[at] = ancestry.both(own[at], own[state.index()]);
            // The kept state does the work of the states after the merged one, unless it hands over to them too.
            for next in followed(state).filter(|&next| !successors.contains(&kept(next))) {
                own[at] = ancestry.both(own[at], closures[next.index()]);
            }
        }
    }
    automaton.states.iter_mut().zip(own).for_each(|(state, ancestor)| state.origin.ancestor = ancestor);
    with_closures
}

/// Adds the ancestors of `skipped` to those of `state`, which has taken over the rule of `skipped`. If
/// `state` is a call, `exit` is the exit after which it used to go on at `skipped`.
pub fn take_in(
    automaton: &mut Automaton,
    ancestry: &mut Ancestry,
    state: StateId,
    skipped: StateId,
    exit: Option<ExitId>,
) {
    let taken = automaton[skipped].origin.ancestor;
    let taken = exit.map_or(taken, |exit| ancestry.on_exit(exit, taken));
    let ancestor = &mut automaton.states[state.index()].origin.ancestor;
    *ancestor = ancestry.both(*ancestor, taken);
}
