//! States and rules in words for people, and where in the program a state belongs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Automaton, Body, ClassId, ExitId, Origin, Rule, State, StateId, Target};

const VARIABLES_SHOWN: usize = 4;

impl Automaton {
    /// The innermost phase that a state's lines are in.
    pub fn phase(&self, origin: &Origin) -> Option<&str> {
        origin.lines.iter().find_map(|&line| self[line].phase.as_deref())
    }

    /// The procedure of a state's own line, then those that were expanded around it. A state
    /// without an origin goes by its table.
    pub fn procedures(&self, state: StateId) -> Vec<&str> {
        let State { origin, table, .. } = &self[state];
        if origin.lines.is_empty() {
            return vec![&self[*table].name];
        }
        origin.lines.iter().map(|&line| self[line].procedure.as_str()).collect()
    }

    /// `file:line` of a state's own line, and its text.
    pub fn place(&self, state: StateId) -> Option<(String, &str)> {
        let line = &self[*self[state].origin.lines.first()?];
        Some((format!("{}:{}", line.file, line.number), &line.text))
    }

    /// The views of one case: by the name of their class if it has one, else by their patterns.
    pub fn guard_in_words(&self, class: ClassId, case: usize) -> String {
        let case = &self[class].cases[case];
        match &self[class].name {
            Some(name) => format!("{name} is {}", case.label),
            None => case.patterns.iter().join(" | "),
        }
    }

    pub fn rule_in_words(&self, state: StateId, rule: Rule) -> String {
        let target = self.target_in_words(state, rule.next);
        rule.effect.map_or_else(|| format!("-> {target}"), |effect| format!("{effect} -> {target}"))
    }

    /// A target of `state`, or of another state in its table.
    pub fn target_in_words(&self, state: StateId, target: Target) -> String {
        match target {
            Target::State(next) => self[next].name.clone(),
            Target::Exit(exit) => format!("exit {}", self[self[state].table].exits[exit.0 as usize]),
            Target::Halt => "halt".into(),
            Target::Stuck(None) => "stuck".into(),
            Target::Stuck(Some(line)) => format!("stuck at {}:{}", self[line].file, self[line].number),
        }
    }
}

impl Body {
    /// The states that this one names, in its own table or in one that it calls.
    pub fn successors(&self) -> impl Iterator<Item = StateId> {
        let entry = if let Self::Call { entry, .. } = self { Some(*entry) } else { None };
        let states = self
            .targets()
            .filter_map(|target| if let Target::State(state) = target { Some(state) } else { None });
        entry.into_iter().chain(states)
    }

    /// Where a call goes on after an exit of its callee.
    pub fn resumed(&self, exit: ExitId) -> Option<Target> {
        let Self::Call { resume, .. } = self else { return None };
        resume.iter().find(|&&(known, _)| known == exit).map(|&(_, target)| target)
    }

    /// None for a call.
    pub fn rules(&self) -> &[Rule] {
        if let Self::Rules { rules, .. } = self { rules } else { &[] }
    }
}

impl Origin {
    /// The variables, each with its value.
    pub fn assignments(&self) -> impl Iterator<Item = (&str, &str)> {
        self.variables.split("; ").filter_map(|assignment| assignment.split_once(" = "))
    }
}

/// The variables that take the most values among some states, as a product.
pub fn widest_variables<'a>(states: impl IntoIterator<Item = &'a State>) -> String {
    let mut values = BTreeMap::<_, FxHashSet<_>>::new();
    for (name, value) in states.into_iter().flat_map(|state| state.origin.assignments()) {
        values.entry(name).or_default().insert(value);
    }
    let varying = values.iter().filter(|(_, values)| values.len() > 1);
    let widest = varying.sorted_by_key(|(_, values)| Reverse(values.len())).take(VARIABLES_SHOWN);
    widest.map(|(name, values)| format!("`{name}` ({} values)", values.len())).join(" x ")
}
