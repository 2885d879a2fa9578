//! Proves that there is no ε-cycle: no view is passed round a cycle of rules without an action.
//!
//! Most tables have no such cycle even as a graph. Where there is one, each state on it gets a
//! decision for its fate: at first every view spins, and views are struck off as they are found
//! to leave. Whatever is left at the fixed point spins for ever.

use std::collections::VecDeque;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Budget;
use super::{Classifier, Fault, Reachability};
use crate::lattice::View;
use crate::machine::{Automaton, Body, Decision, Decisions, ExitId, StateId, Target, TooIntricate};

// The fates of a view. It leaves by exit `e` as `FIRST_EXIT + e`.
const ENDS: u32 = 0;
const SPINS: u32 = 1;
const FIRST_EXIT: u32 = 2;

type Fates = FxHashMap<StateId, Decision>;

/// `without_acting` follows the rules without an action.
pub fn check(
    automaton: &Automaton,
    classifier: &Classifier,
    without_acting: &Reachability,
) -> Result<(), Fault> {
    if without_acting.cycles.is_empty() {
        return Ok(());
    }
    let decisions = classifier.decisions.clone();
    let mut prover = Prover {
        automaton,
        classifier,
        without_acting,
        decisions,
        exits: Fates::default(),
        budget: Budget::default(),
    };
    for component in &without_acting.cycles {
        let found = prover.find_cycle(component).map_err(|TooIntricate| {
            let problem = "is on a cycle of rules without an action that is too intricate to verify; \
                           put an action on it, or unroll it";
            Fault::at(automaton, component[0], problem)
        })?;
        if let Some((states, view)) = found {
            let names = states.iter().take(8).map(|&state| &automaton[state].name).join("` -> `");
            let view = automaton.view_in_words(&view);
            let message = format!(
                "the states `{names}`{} form a cycle without an action on the view `{view}`; put an action on it",
                if states.len() > 8 { " -> ..." } else { "" },
            );
            return Err(Fault { message, state: Some(states[0]), cycle: Some((states, view)) });
        }
    }
    Ok(())
}

struct Prover<'a> {
    automaton: &'a Automaton,
    classifier: &'a Classifier,
    without_acting: &'a Reachability,
    decisions: Decisions,
    /// For states of called tables, the exit by which a view leaves without an action.
    exits: Fates,
    budget: Budget,
}

impl Prover<'_> {
    fn find_cycle(&mut self, component: &[StateId]) -> Result<Option<(Vec<StateId>, View)>, TooIntricate> {
        let fates = self.settle(component, false)?;
        for &state in component {
            let Some(view) = self.decisions.example(fates[&state], SPINS) else { continue };
            let mut path = IndexSet::new();
            let mut next = state;
            while path.insert(next) {
                let selector = self.selector(next)?;
                let Some(Target::State(to)) = self.target(next, self.decisions.evaluate(selector, &view))
                else {
                    unreachable!("a view that spins goes on to a state")
                };
                next = to;
            }
            let mut cycle = path.into_iter().skip_while(|&state| state != next).collect_vec();
            let first = cycle.iter().position_min().unwrap_or(0);
            cycle.rotate_left(first);
            return Ok(Some((cycle, view)));
        }
        Ok(None)
    }

    /// The decision that picks a state's [`Prover::target`].
    fn selector(&mut self, state: StateId) -> Result<Decision, TooIntricate> {
        let entry = match self.automaton[state].body {
            Body::Rules { class, .. } => return Ok(self.classifier.classes[class.index()]),
            Body::Call { entry, .. } => entry,
        };
        let mut states = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![entry];
        while let Some(next) = pending.pop() {
            if !self.without_acting.exits(next).is_empty()
                && !self.exits.contains_key(&next)
                && seen.insert(next)
            {
                states.push(next);
                pending.extend(self.without_acting.successors(self.automaton, next));
            }
        }
        let fates = self.settle(&states, true)?;
        self.exits.extend(fates);
        Ok(self.exits.get(&entry).copied().unwrap_or(Decision::constant(ENDS)))
    }

    /// Where a view goes on without an action, if it does.
    fn target(&self, state: StateId, selected: u32) -> Option<Target> {
        match &self.automaton[state].body {
            Body::Rules { rules, .. } => {
                let rule = rules[selected as usize];
                rule.effect.is_none().then_some(rule.next)
            }
            call => call.resumed(ExitId(selected.checked_sub(FIRST_EXIT)?)),
        }
    }

    /// The fates of views in some states of one table. Without `by_exit`, every way out is `ENDS`.
    fn settle(&mut self, states: &[StateId], by_exit: bool) -> Result<Fates, TooIntricate> {
        let mut fates: Fates = states.iter().map(|&state| (state, Decision::constant(SPINS))).collect();
        let predecessors = states
            .iter()
            .flat_map(|&from| self.without_acting.successors(self.automaton, from).map(move |to| (to, from)))
            .into_group_map();
        let mut pending: VecDeque<_> = states.iter().rev().copied().collect();
        let mut queued: FxHashSet<_> = states.iter().copied().collect();
        while let Some(state) = pending.pop_front() {
            queued.remove(&state);
            let selector = self.selector(state)?;
            self.budget.spend(8 * self.decisions.size(selector))?;
            let fate_after = |selected| match self.target(state, selected) {
                Some(Target::State(next)) => {
                    fates.get(&next).or(self.exits.get(&next).filter(|_| by_exit)).copied()
                }
                Some(Target::Exit(exit)) if by_exit => Some(Decision::constant(FIRST_EXIT + exit.0)),
                _ => None,
            };
            let after: FxHashMap<_, _> =
                self.decisions.values(selector).into_iter().map(|value| (value, fate_after(value))).collect();
            let fate =
                self.decisions.select(selector, |value| after[&value].unwrap_or(Decision::constant(ENDS)))?;
            if fates.insert(state, fate) != Some(fate) {
                let affected = predecessors.get(&state).into_iter().flatten();
                pending.extend(affected.filter(|&&from| queued.insert(from)));
            }
        }
        Ok(fates)
    }
}
