//! The part of a machine that a recording uses, in the words that the page shows.

use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::{Value, json};

use super::recorder::Choice;
use crate::interpret::Pass;
use crate::lattice::View;
use crate::machine::{Body, Case, LineId, Machine, StateId, Target};

/// Numbers choices, rules, states and lines as they are first used.
pub struct Excerpt<'a> {
    machine: &'a Machine,
    /// Each with the pattern that its last rule matched, since a case may have thousands.
    choices: IndexSet<(&'a Choice, Option<usize>)>,
    rules: IndexSet<Pass>,
    states: IndexSet<StateId>,
    lines: IndexSet<LineId>,
}

impl<'a> Excerpt<'a> {
    pub fn new(machine: &'a Machine) -> Self {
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
        let machine = self.machine;
        let state = &machine[pass.state()];
        let (guard, effect, next) = match (pass, &state.body) {
            (Pass::Rule { case, .. }, Body::Rules { class, rules }) => {
                let guard = machine[*class].name.is_some().then(|| machine.guard_in_words(*class, case));
                (guard, rules[case].effect.map(|effect| machine.effect_in_words(effect)), rules[case].next)
            }
            (Pass::Resume { entry: taken, .. }, Body::Call { entry, resume }) => {
                (Some(machine.target_in_words(*entry, Target::Exit(resume[taken].0))), None, resume[taken].1)
            }
            (_, Body::Call { entry, .. }) => (None, Some("call".into()), Target::State(*entry)),
            (_, Body::Rules { .. }) => unreachable!("a state with rules neither calls nor resumes"),
        };
        let effect = effect.or((next == Target::Halt).then(|| "halt".into()));
        let next = machine.target_in_words(pass.state(), next);
        json!({ "from": state.name, "guard": guard, "effect": effect, "next": next })
    }

    fn state(&mut self, state: StateId) -> Value {
        let state = &self.machine[state];
        json!({
            "name": state.name,
            "variables": state.origin.variables,
            "lines": state.origin.lines.iter().map(|&line| self.lines.insert_full(line).0).collect_vec(),
        })
    }
}
