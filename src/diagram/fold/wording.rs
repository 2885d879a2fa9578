//! Folded states and rules in words.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directions::{Directions, Function};
use super::phrase::pieces;
use super::schema::{Expression, Range, Relation, Schema, Variable};
use super::{FoldedFamily, FoldedRule};
use crate::diagram::graph::Key;
use crate::diagram::transition::{Transition, WordedRule, WordedState, label, shared_variables};
use crate::machine::{Machine, StateId, is_in_word};

pub struct Folded {
    pub states: Vec<WordedState>,
    /// Sentences that explain the notation. Empty if nothing was folded.
    pub legend: String,
}

/// What the variables of one family are called. They differ from every word in its rules.
struct Names {
    of_state: Option<String>,
    of_rule: String,
}

pub(super) fn in_words(machine: &Machine, families: &[FoldedFamily]) -> Folded {
    let of_state = |folded: &FoldedFamily| {
        free_names(machine, folded).next().filter(|_| folded.family.members.len() > 1)
    };
    let of_states: FxHashSet<_> = families.iter().filter_map(of_state).collect();
    let names = families.iter().map(|folded| {
        let of_rule = free_names(machine, folded).find(|name| !of_states.contains(name)).unwrap_or_default();
        (folded.family.members[0].1, Names { of_state: of_state(folded), of_rule })
    });
    let names = names.collect();
    let states = families.iter().map(|folded| state_in_words(machine, folded, &names)).collect();
    Folded { states, legend: legend(families) }
}

/// The name that the program gives the parameter, and then letters, except for words that the family shows.
fn free_names(
    machine: &Machine,
    FoldedFamily { family, test, rules }: &FoldedFamily,
) -> impl Iterator<Item = String> {
    let phrases = rules.iter().flat_map(|rule| [&rule.covered[0].guard, &rule.covered[0].action]);
    let words = phrases.chain(test.iter().map(|test| test.0)).flat_map(|phrase| &phrase.words).cloned();
    let words = words.chain(shared_variables(machine, family.states()));
    let texts = words.chain(Function::ALL.map(|function| function.in_words(""))).collect_vec();
    let taken: FxHashSet<_> = texts.iter().flat_map(|text| pieces(text)).map(String::from).collect();
    let is_identifier = |name: &String| !name.is_empty() && name.chars().all(is_in_word);
    let letters =
        ["d", "e", "f"].map(String::from).into_iter().chain((1..).map(|number| format!("d{number}")));
    let own = family.variable.clone().filter(is_identifier);
    own.into_iter().chain(letters).filter(move |name| !taken.contains(name))
}

fn state_in_words(
    machine: &Machine,
    folded: &FoldedFamily,
    all_names: &FxHashMap<StateId, Names>,
) -> WordedState {
    let FoldedFamily { family, test, rules } = folded;
    let first = family.members[0].1;
    let names = &all_names[&first];
    let domain: Directions = family.members.iter().map(|member| member.0).collect();
    let (mut lines, mut members, mut start) = (vec![machine[first].name.clone()], Vec::new(), String::new());
    if let Some(variable) = &names.of_state {
        lines[0] = format!("{}({variable})", family.name);
        if domain.without(Directions::NONE) != Directions::TWELVE {
            lines.push(format!("{variable} ∈ {{{}}}", domain.in_words(", ")));
        } else if domain != Directions::TWELVE {
            lines.push(format!("{variable} may be none"));
        }
        for &(parameter, state) in family.members.iter().sorted() {
            members.push(format!("{}: {}", parameter.in_words(""), machine[state].name));
            if state == machine.start {
                start = format!("{variable} := {}", parameter.in_words(""));
            }
        }
    }
    lines.extend(shared_variables(machine, family.states()));
    let question = test.as_ref().map(|(phrase, schema)| {
        phrase.filled(|slot, separator| names.expression(schema.slots[slot], separator))
    });
    lines.extend(question.iter().map(|question| format!("{question}?")));
    let worded = |rule: &FoldedRule| {
        let of_target =
            if let Key::State(next) = rule.target { all_names[&next].of_state.as_deref() } else { None };
        WordedRule {
            label: names.rule(rule, question.as_deref(), domain, of_target),
            target: rule.target.clone(),
            transitions: rule.covered.iter().map(|rule| rule.transition.clone()).collect(),
        }
    };
    WordedState {
        states: family.states().collect(),
        lines,
        members,
        start,
        rules: rules.iter().map(worded).collect(),
    }
}

impl Names {
    fn variable(&self, variable: Variable) -> &str {
        match variable {
            Variable::OfState => self.of_state.as_deref().unwrap_or_default(),
            Variable::OfRule => &self.of_rule,
        }
    }

    fn expression(&self, expression: Expression, separator: &str) -> String {
        match expression {
            Expression::Constant(directions) => directions.in_words(separator),
            Expression::Apply(function, variable) => function.in_words(self.variable(variable)),
        }
    }

    /// As in `d empty [d ≠ DE] / move d; d := next(d)`.
    fn rule(
        &self,
        rule: &FoldedRule,
        question: Option<&str>,
        domain: Directions,
        of_target: Option<&str>,
    ) -> String {
        let (first, slots) = (rule.covered[0], &rule.schema.slots);
        let (mut guard, action) = if self.of_state.is_none() && rule.schema.range.is_none() {
            let Transition { guard, action, .. } = first.transition.clone();
            (guard, action)
        } else {
            let of_action = &slots[first.guard.slots.len()..];
            (
                first.guard.filled(|slot, separator| self.expression(slots[slot], separator)),
                first.action.filled(|slot, separator| self.expression(of_action[slot], separator)),
            )
        };
        if let Some(question) = question.filter(|_| guard == self.of_rule) {
            guard = format!("{question} = {guard}");
        }
        let conditions = self.conditions(&rule.schema, domain);
        if !conditions.is_empty() {
            guard += &format!(" [{}]", conditions.join(" and "));
        }
        let assignment = of_target.zip(slots.last()).and_then(|(variable, &value)| {
            let is_kept = self.of_state.as_deref() == of_target
                && value == Expression::Apply(Function::Same, Variable::OfState);
            (!is_kept).then(|| format!("{variable} := {}", self.expression(value, " ")))
        });
        label(&guard, &[action].into_iter().chain(assignment).filter(|part| !part.is_empty()).join("; "))
    }

    fn conditions(&self, schema: &Schema, domain: Directions) -> Vec<String> {
        let of_state = self.variable(Variable::OfState);
        let mut conditions = Vec::from_iter(membership(of_state, schema.parameters, domain));
        if let Some(Range { among, relation }) = schema.range {
            conditions.extend(membership(&self.of_rule, among, Directions::TWELVE));
            conditions.extend(relation.map(|Relation { function, is_negated }| {
                let sign = sign(!matches!(function, Function::Before | Function::Shared), is_negated);
                format!("{} {sign} {}", self.of_rule, function.in_words(of_state))
            }));
        }
        conditions
    }
}

/// The shorter way to say that a variable has one of these values. `None` if it cannot have another.
fn membership(variable: &str, values: Directions, domain: Directions) -> Option<String> {
    let others = domain.without(values);
    let is_negated = others.len() < values.len();
    let listed = if is_negated { others } else { values };
    let words = match listed.len() {
        0 => return None,
        1 => listed.in_words(""),
        _ => format!("{{{}}}", listed.in_words(", ")),
    };
    Some(format!("{variable} {} {words}", sign(listed.len() == 1, is_negated)))
}

fn sign(is_one_value: bool, is_negated: bool) -> &'static str {
    match (is_one_value, is_negated) {
        (true, false) => "=",
        (true, true) => "≠",
        (false, false) => "∈",
        (false, true) => "∉",
    }
}

fn legend(families: &[FoldedFamily]) -> String {
    let rules = families.iter().flat_map(|folded| &folded.rules).map(|rule| &rule.schema);
    let schemas =
        rules.chain(families.iter().flat_map(|folded| &folded.test).map(|test| &test.1)).collect_vec();
    let mut sentences = Vec::new();
    if families.iter().any(|folded| folded.family.members.len() > 1) {
        sentences.push("A state with a variable is one state for each direction; only := changes it.".into());
    }
    if schemas.iter().any(|schema| schema.covered.len() > 1) {
        sentences.push("A rule holds for all directions within its [condition].".into());
    }
    let applied = schemas.iter().flat_map(|schema| &schema.slots).filter_map(|&slot| match slot {
        Expression::Apply(function, _) => Some(function),
        Expression::Constant(_) => None,
    });
    let related = schemas.iter().filter_map(|schema| Some(schema.range?.relation?.function));
    let used: BTreeSet<_> = applied.chain(related).collect();
    let meaning =
        |function: &Function| Some(format!("{} is {}", function.in_words("d"), function.meaning()?));
    let meanings = used.iter().filter_map(meaning).join("; ");
    sentences.extend((!meanings.is_empty()).then(|| format!("Here {meanings}.")));
    if used.iter().any(|function| matches!(function, Function::Next | Function::Before)) {
        sentences.push(format!("The order is {}.", Directions::TWELVE.in_words(", ")));
    }
    sentences.join(" ")
}
