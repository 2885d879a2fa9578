//! Reads a folded diagram as a person would, and puts directions for its variables. This shares no
//! code with the folding.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::diagram::graph::{Graph, Node};
use crate::lattice::Direction;
use crate::machine::{Body, Machine, Target};

/// A state, its test, a guard, an action and a target.
type Rule = [String; 5];

/// The value of each variable.
type Values = Vec<(String, String)>;

pub fn directions() -> Vec<&'static str> {
    Direction::all().map(Direction::name).collect()
}

/// The directions that an expression such as `-d` or `{N, S}` stands for.
fn evaluate(expression: &str, values: &Values) -> Vec<String> {
    let names = directions();
    if let Some(list) = expression.strip_prefix('{') {
        return list.trim_end_matches('}').split(", ").map(String::from).collect();
    }
    let (function, argument) = (expression.strip_prefix('-').map(|argument| ("-", argument)))
        .or(expression.trim_end_matches(')').split_once('('))
        .unwrap_or(("", expression));
    let value = values.iter().find(|(name, _)| name == argument).map_or(argument, |(_, value)| value);
    let Some(at) = names.iter().position(|&name| name == value) else {
        return Vec::from_iter(function.is_empty().then(|| value.into()));
    };
    let cosine = |other: usize| {
        let [a, b] = [at, other].map(|at| Direction::named(names[at]).unwrap().vector());
        a.x * b.x + a.y * b.y + a.z * b.z
    };
    let belongs = |&other: &usize| match function {
        "" => other == at,
        "-" => cosine(other) == -2,
        "next" => other == at + 1,
        "before" => other < at,
        "shared" => cosine(other) == 1,
        _ => panic!("`{expression}` is not in the legend"),
    };
    (0..12).filter(belongs).map(|other| names[other].into()).collect()
}

fn occurrences(text: &str, expression: &str) -> Vec<usize> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let stands_alone = |&at: &usize| {
        !text[..at].ends_with(is_in_word) && !text[at + expression.len()..].starts_with(is_in_word)
    };
    text.match_indices(expression).map(|(at, _)| at).filter(stands_alone).collect()
}

fn substituted(text: &str, values: &Values) -> String {
    let mut text = text.to_owned();
    for (name, _) in values {
        let applied = ["next", "before", "shared"].map(|function| format!("{function}({name})"));
        for expression in applied.into_iter().chain([format!("-{name}"), name.clone()]) {
            for at in occurrences(&text, &expression).into_iter().rev() {
                let separator = if text[..at].ends_with('[') { ", " } else { " " };
                text.replace_range(at..at + expression.len(), &evaluate(&expression, values).join(separator));
            }
        }
    }
    text
}

fn holds(condition: &str, values: &Values) -> bool {
    let (variable, sign, expression) = condition.splitn(3, ' ').collect_tuple().unwrap();
    evaluate(expression, values).contains(&evaluate(variable, values)[0]) == ["=", "∈"].contains(&sign)
}

/// The order of patterns, clauses and cells means nothing.
fn in_any_order(guard: &str) -> String {
    let is_cell = |word: &&str| *word == "HERE" || Direction::named(word).is_some();
    let clause = |clause: &str| {
        let condition = clause.split(' ').skip_while(is_cell).join(" ");
        let cells =
            clause.split(' ').take_while(is_cell).map(|cell| format!("{cell} {condition}")).collect_vec();
        if cells.is_empty() { vec![condition] } else { cells }
    };
    guard
        .split(" | ")
        .map(|pattern| pattern.split(", ").flat_map(clause).sorted().join(", "))
        .sorted()
        .join(" | ")
}

fn variable(node: &Node) -> Option<&str> {
    let (_, variable) = node.lines[0].strip_suffix(')')?.rsplit_once('(')?;
    (!node.tooltip.is_empty()).then_some(variable)
}

/// The name of each state of a node, with the value of its variable.
fn members(node: &Node) -> Vec<(String, Values)> {
    let Some(variable) = variable(node) else { return vec![(node.lines[0].clone(), Vec::new())] };
    let members = node.tooltip.iter().map(|line| line.split_once(": ").unwrap()).collect_vec();
    // The picture must say which values there are, without the tooltip.
    let said = match node.lines.get(1).and_then(|line| line.strip_prefix(variable)) {
        Some(" may be none") => directions().join(", ") + ", none",
        Some(set) if set.starts_with(" ∈ {") => set.trim_matches([' ', '∈', '{', '}']).into(),
        _ => directions().join(", "),
    };
    assert_eq!(members.iter().map(|member| member.0).join(", "), said);
    members.iter().map(|&(value, name)| (name.into(), vec![(variable.into(), value.into())])).collect()
}

pub fn unfolded(graph: &Graph) -> Vec<Rule> {
    let of_states = graph.nodes.values().filter_map(variable).collect::<BTreeSet<_>>();
    let mut rules = Vec::new();
    for ((from, to), edge) in graph.edges.iter().filter(|((from, _), _)| !graph.nodes[from].is_start()) {
        let (source, target) = (&graph.nodes[from], &graph.nodes[to]);
        let test = source.lines.last().and_then(|line| line.strip_suffix('?')).unwrap_or_default();
        for (label, (state, of_state)) in edge.labels.iter().cartesian_product(members(source)) {
            let label = label.strip_prefix(&format!("{test} = ")).unwrap_or(label);
            let (guard, action) = label.split_once(" / ").unwrap_or((label, ""));
            let (guard, conditions) = guard.trim_end_matches(']').split_once(" [").unwrap_or((guard, ""));
            let (assignments, actions): (Vec<_>, Vec<_>) =
                action.split("; ").partition(|part| part.contains(" := "));
            let own = ["d", "e", "f"]
                .into_iter()
                .find(|name| !of_states.contains(name) && !occurrences(guard, name).is_empty());
            let with_own =
                |value: &str| [of_state.clone(), vec![(own.unwrap().into(), value.into())]].concat();
            let all = if own.is_some() {
                directions().into_iter().map(with_own).collect()
            } else {
                vec![of_state.clone()]
            };
            for values in all {
                if !conditions.split_terminator(" and ").all(|condition| holds(condition, &values)) {
                    continue;
                }
                let of_target = Vec::from_iter(variable(target).map(|name| {
                    let assigned =
                        assignments.first().map(|part| part.strip_prefix(&format!("{name} := ")).unwrap());
                    (name.to_owned(), evaluate(assigned.unwrap_or(name), &values).concat())
                }));
                let next = members(target).into_iter().find(|(_, values)| *values == of_target);
                let [test, guard, action] =
                    [test, guard, &actions.join("; ")].map(|text| substituted(text, &values));
                rules.push([state.clone(), test, in_any_order(&guard), action, next.unwrap_or_default().0]);
            }
        }
    }
    rules.into_iter().sorted().collect()
}

pub fn rules_of_table(machine: &Machine) -> Vec<Rule> {
    let mut rules = Vec::new();
    for state in machine.state_ids() {
        let mut push = |test: &str, guard: &str, action: Option<String>, target| {
            let (exit, next) = match target {
                Target::Exit(_) => (Some(machine.target_in_words(state, target)), "return".into()),
                Target::Stuck(_) => (None, "stuck".into()),
                _ => (None, machine.target_in_words(state, target)),
            };
            let action = action.into_iter().chain(exit).join("; ");
            rules.push([machine[state].name.clone(), test.into(), in_any_order(guard), action, next]);
        };
        match &machine[state].body {
            Body::Rules { class, rules } => {
                for (case, rule) in rules.iter().enumerate() {
                    let (test, guard) = match &machine[*class].name {
                        Some(name) => (name.as_str(), machine[*class].cases[case].label.clone()),
                        None => ("", machine.guard_in_words(*class, case)),
                    };
                    push(test, &guard, rule.effect.map(|effect| machine.effect_in_words(effect)), rule.next);
                }
            }
            Body::Call { entry, resume } => {
                push("", "call", None, Target::State(*entry));
                for &(exit, target) in resume {
                    push(
                        "",
                        &format!("on {}", machine[machine[*entry].table].exits[exit.0 as usize]),
                        None,
                        target,
                    );
                }
            }
        }
    }
    rules.into_iter().sorted().collect()
}
