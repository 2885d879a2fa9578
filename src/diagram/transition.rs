//! The rules, calls and resumed exits of a table, in the words of a diagram.

use indexmap::IndexSet;
use itertools::Itertools;

use super::graph::Key;
use crate::machine::{Body, Machine, Pattern, Rule, StateId, Target};

/// A state shows no more of the program's variables than this.
const MAX_VARIABLES: usize = 3;

#[derive(Clone)]
pub struct Transition {
    pub state: StateId,
    /// Among the state's rules or resumed exits; `None` for its call.
    pub position: Option<usize>,
    /// The label of the case if the state has a [`test`], and otherwise the patterns.
    pub guard: String,
    /// Empty if the same view goes on.
    pub action: String,
    pub target: Target,
    /// The node of the target, unless that is drawn together with other states.
    pub end: Key,
}

/// One state, or several that are drawn as one.
pub struct WordedState {
    pub states: Vec<StateId>,
    pub lines: Vec<String>,
    /// If there are several: the name of the state for each value of the variable.
    pub members: Vec<String>,
    /// What the arrow from nowhere says, if there is one.
    pub start: String,
    pub rules: Vec<WordedRule>,
}

pub struct WordedRule {
    pub label: String,
    pub target: Key,
    pub transitions: Vec<Transition>,
}

pub fn of(machine: &Machine, state: StateId) -> Vec<Transition> {
    let transition = |position, guard, rule @ Rule { effect, next: target }| {
        let answer = rule.answer().map(|answer| machine[answer].clone());
        let action = effect.filter(|_| answer.is_none()).map(|effect| machine.effect_in_words(effect));
        let end = match target {
            Target::State(next) => Key::State(next),
            Target::Exit(_) => Key::Return("return".into()),
            Target::Halt => Key::Halt(answer),
            Target::Stuck(_) => Key::Stuck(state),
        };
        let exit = matches!(target, Target::Exit(_)).then(|| machine.target_in_words(state, target));
        let action = action.into_iter().chain(exit).join("; ");
        Transition { state, position, guard, action, target, end }
    };
    match &machine[state].body {
        Body::Call { entry, resume } => {
            let exits = &machine[machine[*entry].table].exits;
            let silent = |position, guard, next| transition(position, guard, Rule { effect: None, next });
            let resumed = resume.iter().enumerate();
            let resumed = resumed
                .map(|(at, &(exit, next))| silent(Some(at), format!("on {}", exits[exit.0 as usize]), next));
            [silent(None, "call".into(), Target::State(*entry))].into_iter().chain(resumed).collect()
        }
        Body::Rules { class, rules } => {
            let guard = |case: usize| match machine[*class].name {
                Some(_) => machine[*class].cases[case].label.clone(),
                None => machine.guard_in_words(*class, case),
            };
            rules.iter().enumerate().map(|(case, &rule)| transition(Some(case), guard(case), rule)).collect()
        }
    }
}

/// Those that lead to no state but the `shown` ones.
pub fn within(
    machine: &Machine,
    state: StateId,
    shown: &IndexSet<StateId>,
) -> impl Iterator<Item = Transition> {
    let stays = |transition: &Transition| transition.target.state().is_none_or(|next| shown.contains(&next));
    of(machine, state).into_iter().filter(stays)
}

/// The name of a state's class.
pub fn test(machine: &Machine, state: StateId) -> Option<&str> {
    let Body::Rules { class, .. } = machine[state].body else { return None };
    machine[class].name.as_deref()
}

/// `guard / action`.
pub fn label(guard: &str, action: &str) -> String {
    if action.is_empty() { guard.into() } else { format!("{guard} / {action}") }
}

/// The first variables that have one value in all these states, as `name = value`.
pub fn shared_variables(machine: &Machine, states: impl Iterator<Item = StateId> + Clone) -> Vec<String> {
    let values = |state: StateId| &machine[state].origin.values;
    let is_shared = |wanted: &&_| states.clone().all(|state| values(state).contains(wanted));
    let shared = states.clone().take(1).flat_map(values).filter(is_shared);
    shared.take(MAX_VARIABLES).map(ToString::to_string).collect()
}

impl Transition {
    /// The patterns that the guard spells out. There are none if it is a label or `otherwise`.
    pub fn patterns<'m>(&self, machine: &'m Machine) -> &'m [Pattern] {
        match (&machine[self.state].body, self.position) {
            (&Body::Rules { class, .. }, Some(case)) if machine[class].name.is_none() => {
                machine[class].cases[case].guard.patterns()
            }
            _ => &[],
        }
    }
}

impl WordedState {
    /// A state as it is, with its rules to the `shown` states.
    pub fn single(machine: &Machine, state: StateId, shown: &IndexSet<StateId>) -> Self {
        let mut lines = vec![machine[state].name.clone()];
        lines.extend(shared_variables(machine, [state].into_iter()));
        lines.extend(test(machine, state).map(|name| format!("{name}?")));
        let rules = within(machine, state, shown).map(|transition| WordedRule {
            label: label(&transition.guard, &transition.action),
            target: transition.end.clone(),
            transitions: vec![transition],
        });
        Self { states: vec![state], lines, members: Vec::new(), start: String::new(), rules: rules.collect() }
    }
}
