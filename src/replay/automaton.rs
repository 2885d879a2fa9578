//! The part of a machine that a recording uses, in the words that the page shows.

use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::{Value, json};

use super::recorder::Choice;
use crate::interpret::Pass;
use crate::lattice::View;
use crate::machine::{Body, Case, LineId, StateId};
use crate::source_map::Compiled;

/// Numbers choices, rules, states and lines as they are first used.
pub struct Excerpt<'a> {
    machine: &'a Compiled,
    /// Each with the pattern that its last rule matched, since a case may have thousands.
    choices: IndexSet<(&'a Choice, Option<usize>)>,
    rules: IndexSet<Pass>,
    states: IndexSet<StateId>,
    lines: IndexSet<LineId>,
}

impl<'a> Excerpt<'a> {
    pub fn new(machine: &'a Compiled) -> Self {
        let (choices, rules, states, lines) = Default::default();
        Self { machine, choices, rules, states, lines }
    }

    /// The number of a choice that was made on this view.
    pub fn add(&mut self, choice: &'a Choice, view: &View) -> usize {
        let case = choice.passed.last().and_then(|&pass| self.case(pass));
        let pattern = case.and_then(|case| {
            case.guard.patterns().iter().position(|pattern| pattern.holds(view, &self.machine.tile_names))
        });
        self.choices.insert_full((choice, pattern)).0
    }

    pub fn into_json(mut self) -> Value {
        // Each list adds to those after it.
        let choices =
            self.choices.clone().into_iter().map(|(choice, p)| self.choice(choice, p)).collect_vec();
        let rules = self.rules.clone().into_iter().map(|pass| self.rule(pass)).collect_vec();
        let states = self.states.clone().into_iter().map(|state| self.state(state)).collect_vec();
        let lines = self.lines.iter().map(|&line| {
            let line = &self.machine[line];
            json!({
                "place": line.place(),
                "procedure": line.procedure,
                "phase": line.phase,
                "text": line.text.trim(),
            })
        });
        json!({ "choices": choices, "rules": rules, "states": states, "lines": lines.collect_vec() })
    }

    fn case(&self, pass: Pass) -> Option<&'a Case> {
        match (pass, &self.machine[pass.state()].body) {
            (Pass::Rule { case, .. }, Body::Rules { class, .. }) => Some(&self.machine[*class].cases[case]),
            _ => None,
        }
    }

    fn choice(&mut self, choice: &Choice, pattern: Option<usize>) -> Value {
        let case = choice.passed.last().and_then(|&pass| self.case(pass));
        let names = &self.machine.tile_names;
        json!({
            "state": self.states.insert_full(choice.state).0,
            "excludedBy": choice.excluded_by.map(|line| self.lines.insert_full(line).0),
            "calls": choice.calls.iter().map(|&state| self.states.insert_full(state).0).collect_vec(),
            "way": choice.passed.iter().map(|&pass| self.rules.insert_full(pass).0).collect_vec(),
            "omitted": choice.omitted,
            "pattern": case.map(|case| pattern.map_or_else(|| names.guard_in_words(&case.guard), |pattern| names.pattern_in_words(&case.guard.patterns()[pattern]))),
            "action": choice.action.map(|action| self.machine.action_in_words(action)),
        })
    }

    fn rule(&self, pass: Pass) -> Value {
        let (machine, state) = (self.machine, pass.state());
        let mut json = json!({ "from": machine[state].name, "words": machine.transition_in_words(state, pass.position()) });
        // The rule that acts is shown in its parts.
        if let (Pass::Rule { case, .. }, Body::Rules { class, rules }) = (pass, &machine[state].body) {
            json["guard"] =
                json!(machine[*class].name.is_some().then(|| machine.guard_in_words(*class, case)));
            json["effect"] = json!(rules[case].effect.map(|effect| machine.effect_in_words(effect)));
            json["next"] = machine.target_in_words(state, rules[case].next).into();
        }
        json
    }

    fn state(&mut self, id: StateId) -> Value {
        let state = &self.machine[id];
        json!({
            "name": state.name,
            "alias": self.machine.families().name_of(id),
            "variables": state.origin.variables,
            "lines": state.origin.lines.iter().map(|&line| self.lines.insert_full(line).0).collect_vec(),
        })
    }
}
