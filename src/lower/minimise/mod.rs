//! Merges the states that behave alike and the cases that have the same rule.
//!
//! Two states of one table and one phase merge if, on every view, they come to the same action and
//! go on in states that merge too. Two calls merge if they enter such states and resume alike.
//! Failing on different lines counts as a difference, and so do actions that are written differently,
//! such as `retype 1` and `retype set 1`. A rule without an action is compared by the action that it
//! leads to, as far as [`Behaviours::closures`] follows it.

mod ancestors;
mod behaviour;
mod partition;

use indexmap::IndexSet;
use itertools::{Either, Itertools};
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::draft::Draft;
use super::tidy::{redirect, tidy};
use crate::machine::*;
use crate::source_map::Ancestry;
use behaviour::{Behaviour, Behaviours};

/// A case that is merged from more cases than this is labelled `other`.
const MAX_LABELS_JOINED: usize = 3;

pub fn minimise(draft: &mut Draft, ancestry: &mut Ancestry) {
    let mut behaviours = Behaviours::default();
    loop {
        let before = draft.automaton.states.len();
        behaviours.has_met_limit = false;
        merge_states(draft, &mut behaviours, ancestry);
        let shortened = shorten(&mut draft.automaton, ancestry);
        merge_cases(draft, &mut behaviours);
        tidy(&mut draft.automaton);
        if !shortened && draft.automaton.states.len() == before {
            // Only the last round counts, since it looks again at all that the earlier ones left.
            draft.compromises.has_uncompared_states = behaviours.has_met_limit;
            return resume_every_exit(&mut draft.automaton);
        }
    }
}

/// A state may have been merged into one whose rules name further exits, on paths that no view
/// takes. The format wants a target for those too.
fn resume_every_exit(automaton: &mut Automaton) {
    // Whatever fails here fails in the verifier again, which reports it.
    let Ok(reachable) = Reachability::of(automaton) else { return };
    for state in &mut automaton.states {
        let Body::Call { entry, resume } = &mut state.body else { continue };
        for &exit in reachable.exits(*entry) {
            if let Err(position) = resume.binary_search_by_key(&exit, |&(exit, _)| exit) {
                resume.insert(position, (exit, Target::Stuck(None)));
            }
        }
    }
}

fn merge_states(draft: &mut Draft, behaviours: &mut Behaviours, ancestry: &mut Ancestry) {
    let closures = behaviours.closures(draft);
    let Draft { automaton, decisions, tests, .. } = draft;
    let mut graph = DiGraph::with_capacity(closures.len(), 4 * closures.len());
    closures.iter().for_each(|_| _ = graph.add_node(()));
    for (state, closure) in automaton.state_ids().zip(&closures) {
        let successors = match closure {
            Some((behaviour, _)) => Either::Left(behaviour.rules.iter().filter_map(|rule| rule.next.state())),
            None => Either::Right(automaton[state].body.successors()),
        };
        successors.dedup().for_each(|successor| _ = graph.add_edge(state.0.into(), successor.0.into(), ()));
    }
    let mut renamed = |behaviour: &Behaviour, name: &dyn Fn(StateId) -> StateId| {
        let next = |rule: &Rule| rule.next.state().map_or(rule.next, |state| Target::State(name(state)));
        let rules = behaviour.rules.iter().map(|rule| Rule { next: next(rule), ..*rule });
        behaviours.of(decisions, behaviour.test, rules.collect())
    };
    let mut met = IndexSet::<_, FxBuildHasher>::default();
    let blocks = partition::refine(first_blocks(automaton), &graph, |state, blocks, signature| {
        let block = |state: StateId| StateId(blocks[state.index()]);
        match &closures[state] {
            Some((behaviour, _)) => signature.push(met.insert_full(renamed(behaviour, &block)).0 as u32),
            None => automaton.states[state].body.successors().for_each(|next| signature.push(block(next).0)),
        }
    });

    // A state may behave like one that its own ε-rules lead to. Keeping the one furthest along
    // such rules makes sure that merging closes no ε-cycle.
    let mut kept_of_block = vec![(usize::MAX, StateId(0)); blocks.len()];
    for (state, closure) in automaton.state_ids().zip(&closures) {
        let kept = &mut kept_of_block[blocks[state.index()] as usize];
        *kept = (closure.as_ref().map_or(0, |&(_, height)| height), state).min(*kept);
    }
    let kept = |state: StateId| kept_of_block[blocks[state.index()] as usize].1;
    automaton.start = kept(automaton.start);
    let heights = closures.iter().map(|closure| closure.as_ref().map(|&(_, height)| height)).collect_vec();
    let with_closures = ancestors::merge(automaton, ancestry, &heights, kept);
    for state in automaton.state_ids() {
        if kept(state) != state {
            let both = automaton.states.get_disjoint_mut([kept(state).index(), state.index()]);
            let [keeper, merged] = both.expect("they are two states");
            keeper.origin.absorb(&merged.origin);
            continue;
        }
        let body = &mut automaton.states[state.index()].body;
        redirect(body, kept);
        // If the later tests add nothing to its own, the state can do without its ε-rules.
        if let (Body::Rules { class, rules }, Some((closure, 1..))) = (body, &closures[state.index()]) {
            let closure = renamed(closure, &kept);
            match closure.rules[..] {
                _ if closure.test == tests[class.index()] => *rules = closure.rules,
                [only] => rules.fill(only),
                _ => continue,
            }
            automaton.states[state.index()].origin.ancestor = with_closures[state.index()];
        }
    }
}

/// Phases stay apart, or a diagram would show the machine going back to one that it has left for good.
/// Calls stay apart if they differ in more than the states that they name.
fn first_blocks(automaton: &Automaton) -> Vec<u32> {
    let (mut kinds, mut shapes) =
        (IndexSet::<_, FxBuildHasher>::default(), IndexSet::<Vec<_>, FxBuildHasher>::default());
    let mut shape = Vec::new();
    let block = |State { table, origin, body, .. }: &State| {
        let call = if let Body::Call { resume, .. } = body {
            shape.clear();
            shape.extend(
                resume.iter().map(|&(exit, target)| (exit, target.state().is_none().then_some(target))),
            );
            Some(shapes.get_index_of(&shape).unwrap_or_else(|| shapes.insert_full(shape.clone()).0))
        } else {
            None
        };
        kinds.insert_full((*table, automaton.phase(origin), call)).0 as u32
    };
    automaton.states.iter().map(block).collect()
}

/// A test whose cases all have the same rule is dropped in this way.
fn merge_cases(draft: &mut Draft, behaviours: &mut Behaviours) {
    let mut classes: FxHashMap<_, _> = draft.tests.iter().copied().zip(0..draft.tests.len()).rev().collect();
    for state in draft.automaton.state_ids() {
        let Body::Rules { class, rules } = &mut draft.automaton.states[state.index()].body else { continue };
        let (class, rules) = (*class, std::mem::take(rules));
        let merged = behaviours.of(&mut draft.decisions, draft.tests[class.index()], rules.clone());
        let class = *classes.entry(merged.test).or_insert_with(|| {
            let Class { name, cases } = draft.automaton[class].clone();
            let labels_by_rule =
                rules.iter().zip(cases).map(|(rule, case)| (rule, case.label)).into_group_map();
            let label = |rule| match &labels_by_rule[rule] {
                labels if labels.len() > MAX_LABELS_JOINED => "other".into(),
                labels => labels.join(" or "),
            };
            draft.add_class(merged.test, name, merged.rules.iter().map(label)).index()
        });
        draft.automaton.states[state.index()].body =
            Body::Rules { class: ClassId::new(class), rules: merged.rules };
    }
}

/// Lets rules skip the states that do the same on every view. Returns whether any did.
fn shorten(automaton: &mut Automaton, ancestry: &mut Ancestry) -> bool {
    let (mut shortened, mut new_rules) = (false, Vec::new());
    for id in (0..automaton.states.len()).rev().map(StateId::new) {
        let skipped = |target| only_rule(automaton, target).filter(|(_, rule)| rule.effect.is_none());
        match &automaton[id].body {
            Body::Rules { rules, .. } => {
                new_rules.extend(rules.iter().map(|&rule| extended(automaton, id, rule)))
            }
            Body::Call { resume, .. } => new_rules.extend(
                resume
                    .iter()
                    .map(|&(_, next)| skipped(next).map_or(Rule { effect: None, next }, |(_, rule)| rule)),
            ),
        }
        for (at, new) in new_rules.drain(..).enumerate() {
            let (old, exit) = match &mut automaton.states[id.index()].body {
                Body::Rules { rules, .. } => (std::mem::replace(&mut rules[at], new), None),
                Body::Call { resume, .. } => (
                    Rule { effect: None, next: std::mem::replace(&mut resume[at].1, new.next) },
                    Some(resume[at].0),
                ),
            };
            if let Some(skipped) = old.next.state().filter(|_| old != new) {
                ancestors::take_in(automaton, ancestry, id, skipped, exit);
                shortened = true;
            }
        }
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
