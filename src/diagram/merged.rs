//! Diagrams for a table without a flowchart. A node merges the states of one line or one phase.

use indexmap::IndexSet;
use itertools::Itertools;

use super::context::Context;
use super::fold::with_any_direction;
use super::graph::{Graph, Key, Shape};
use super::transition::{self, label};
use crate::machine::{SourceLine, StateId, split_label};

/// An edge lists no more kinds of rule than this.
const MAX_LABELS: usize = 2;

const LEGEND: &str =
    "An edge lists rules as guard / action, with * for any direction. Those that end in stuck are left out.";

pub fn phases(context: &Context) -> Graph {
    let (machine, mut graph) = (context.machine, Graph::default());
    let groups = machine.state_ids().map(|state| {
        let is_in_start_table = machine[state].table == machine[machine.start].table;
        let key = Key::Group(
            machine.phase(&machine[state].origin).or(is_in_start_table.then_some("no phase"))?.into(),
        );
        graph.node(&key).add_state(state, context.uses_of_state(state));
        Some(key)
    });
    let groups = groups.collect_vec();
    add_rules(&mut graph, context, &groups);
    graph.edges.retain(|(from, to), _| from != to);
    let others =
        if groups.contains(&None) { ", and the other states are in the tables that it calls" } else { "" };
    Graph { caption: format!("a box merges the states of one phase{others}. {LEGEND}"), ..graph }
}

pub fn procedure(context: &Context, name: &str) -> Graph {
    let (machine, mut graph) = (context.machine, Graph::default());
    let line_of = |state: StateId| {
        machine[state].origin.lines.iter().map(|&line| &machine[line]).find(|line| line.procedure == name)
    };
    let key = |line: &SourceLine| Key::Group(line.place());
    for line in machine
        .state_ids()
        .filter_map(line_of)
        .sorted_by_key(|line| line.number)
        .dedup_by(|a, b| key(a) == key(b))
    {
        let code = split_label(&line.text).0.trim_start_matches(['}', ' ']).trim_start_matches("else ");
        let node = graph.node(&key(line));
        (node.shape, node.frame) = (Shape::Statement, line.phase.clone());
        node.name = Some(machine.line_name(line));
        node.lines = vec![format!("{}: {}", machine.line_name(line), code.trim_end_matches(['{', ' ']))];
        context.states_of(line).iter().for_each(|&state| node.add_state(state, context.uses_of_state(state)));
    }
    add_rules(&mut graph, context, &machine.state_ids().map(|state| line_of(state).map(key)).collect_vec());
    let caption = format!(
        "the procedure {name}, with no flowchart. A box merges the states of one line. {LEGEND} A state that \
         stands for several lines has its rules at one, so an edge may join lines that never follow each other."
    );
    Graph { caption, ..graph }
}

/// `groups` gives the node of each state. States without one are outside, and going there is a return.
fn add_rules(graph: &mut Graph, context: &Context, groups: &[Option<Key>]) {
    let machine = context.machine;
    for (state, from) in
        machine.state_ids().filter_map(|state| Some((state, groups[state.index()].as_ref()?)))
    {
        for transition in transition::of(machine, state) {
            if transition.position.is_none() || matches!(transition.end, Key::Stuck(_)) {
                continue;
            }
            let to = match transition.target.state() {
                Some(next) => groups[next.index()].clone().unwrap_or_else(|| Key::Return("return".into())),
                None => transition.end.clone(),
            };
            let guard = transition::test(machine, state).into_iter().chain([&*transition.guard]).join(" is ");
            graph
                .edge(from, &to, context.uses_of(&transition))
                .labels
                .insert(label(&guard, &transition.action));
        }
    }
    graph.edges.values_mut().for_each(|edge| edge.labels = summary(&edge.labels));
    let outside = machine.state_ids().filter(|state| groups[state.index()].is_none());
    for entry in outside.flat_map(|state| machine[state].body.successors()).chain([machine.start]) {
        groups[entry.index()].iter().for_each(|key| graph.start(key, None));
    }
}

/// The rules themselves if they are few, and otherwise their shortest kinds.
fn summary(rules: &IndexSet<String>) -> IndexSet<String> {
    if rules.len() <= MAX_LABELS {
        return rules.clone();
    }
    let kinds = rules.iter().map(|rule| with_any_direction(rule, "*")).unique();
    let mut kinds: IndexSet<_> = kinds.sorted_by_key(String::len).collect();
    if kinds.len() > MAX_LABELS {
        let others = kinds.split_off(MAX_LABELS - 1).len();
        kinds.insert(format!("… and {others} more"));
    }
    kinds
}
