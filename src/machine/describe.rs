//! Rules in words. The TOML form, `inspect`, the diagrams and the page all take theirs from here.

use super::{Automaton, Body, ClassId, Effect, Rule, StateId, Target};
use crate::lattice::{Action, View};

impl Automaton {
    /// The rules of a state, each with its guard in words. A call has none.
    pub fn transitions(&self, state: StateId) -> Vec<(String, Rule)> {
        let Body::Rules { class, rules } = &self[state].body else { return Vec::new() };
        rules.iter().enumerate().map(|(case, &rule)| (self.guard_in_words(*class, case), rule)).collect()
    }

    /// The views of one case: by the name of their class if it has one, else by their patterns.
    pub fn guard_in_words(&self, class: ClassId, case: usize) -> String {
        let case = &self[class].cases[case];
        match &self[class].name {
            Some(name) => format!("{name} is {}", case.label),
            None => self.tile_names.guard_in_words(&case.guard),
        }
    }

    /// A state's rule or resumed exit at this position, or without one its call.
    pub(crate) fn transition_in_words(&self, state: StateId, position: Option<usize>) -> String {
        match (&self[state].body, position) {
            (Body::Rules { class, rules }, _) => {
                let case = position.expect("a state with rules makes no call");
                format!("{}: {}", self.guard_in_words(*class, case), self.rule_in_words(state, rules[case]))
            }
            (Body::Call { entry, resume }, Some(position)) => {
                let (exit, next) = resume[position];
                let exit = self.target_in_words(*entry, Target::Exit(exit));
                format!("on {exit}: -> {}", self.target_in_words(state, next))
            }
            (Body::Call { entry, .. }, None) => format!("call {}", self[*entry].name),
        }
    }

    /// What follows the guard of a rule of `state`, as in `move N -> main.2`.
    pub fn rule_in_words(&self, state: StateId, rule: Rule) -> String {
        self.rule_leading_to(rule.effect, &self.target_in_words(state, rule.next))
    }

    pub(super) fn rule_leading_to(&self, effect: Option<Effect>, target: &str) -> String {
        match effect {
            Some(answer @ Effect::Answer(_)) => self.effect_in_words(answer),
            Some(effect) => format!("{} -> {target}", self.effect_in_words(effect)),
            None => format!("-> {target}"),
        }
    }

    /// A target of `state`, or of another state in its table.
    pub fn target_in_words(&self, state: StateId, target: Target) -> String {
        match target {
            Target::State(next) => self[next].name.clone(),
            Target::Exit(exit) => format!("exit {}", self[self[state].table].exits[exit.0 as usize]),
            Target::Halt => "halt".into(),
            Target::Stuck(None) => "stuck".into(),
            Target::Stuck(Some(line)) => format!("stuck at {}", self[line].place()),
        }
    }

    /// With the answer and the names of the tile types, where the [`Effect`] alone shows numbers.
    pub(crate) fn effect_in_words(&self, effect: Effect) -> String {
        match effect {
            Effect::Answer(answer) => format!("halt {}", self[answer]),
            _ => self.tile_names.effect_in_words(effect),
        }
    }

    /// With the names of the tile types, where a trace shows their numbers.
    pub(crate) fn action_in_words(&self, action: Action) -> String {
        self.tile_names.action_in_words(action)
    }

    /// A view in the words of a pattern.
    pub(crate) fn view_in_words(&self, view: &View) -> String {
        self.tile_names.view_in_words(view)
    }
}
