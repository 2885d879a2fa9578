//! Diagrams for a table without a flowchart. A node merges the states of one line or one phase.

use indexmap::IndexSet;
use itertools::Itertools;

use super::Context;
use super::fold::with_any_direction;
use super::graph::{Graph, Key, Node, Shape, add_uses};
use super::text::split_comment;
use super::transition::{self, label};
use crate::machine::{Machine, SourceLine, StateId};
use crate::numbers::counted;

/// An edge lists no more kinds of rule than this.
const MAX_LABELS: usize = 2;

const LEGEND: &str = "The table has no flowchart, so the edges are its rules, as guard / action, with * for \
                      any direction. A state that stands for several lines is drawn at one of them, so an edge \
                      may join lines that never follow each other. Rules that end in stuck are left out.";

/// The box that a state goes into.
struct Group<'m> {
    key: Key,
    title: String,
    line: Option<&'m SourceLine>,
}

/// The lines of the main procedure, within their phases.
pub fn lines(context: &Context) -> Graph {
    let machine = context.machine;
    let graph = merge(context, |state| {
        let outermost = machine[state].origin.lines.last().filter(|_| is_in_start_table(machine, state));
        outermost.map(|&line| Group::of_line(&machine[line]))
    });
    let caption =
        format!("a box merges the states of one line of the main procedure. {}{LEGEND}", uncalled(machine));
    Graph { caption, ..graph }
}

pub fn phases(context: &Context) -> Graph {
    let machine = context.machine;
    let graph = merge(context, |state| {
        let phase = machine.phase(&machine[state].origin).unwrap_or("no phase");
        let group = || Group { key: Key::Group(phase.into()), title: phase.into(), line: None };
        is_in_start_table(machine, state).then(group)
    });
    let caption = format!(
        "a box merges the states of one phase. {}An edge lists rules as guard / action, with * for any \
         direction. Rules within a phase, and those that end in stuck, are left out.",
        uncalled(machine)
    );
    let edges = graph.edges.into_iter().filter(|((from, to), _)| from != to).collect();
    Graph { caption, edges, ..graph }
}

pub fn procedure(context: &Context, name: &str) -> Graph {
    let machine = context.machine;
    let graph = merge(context, |state| {
        let mut lines = machine[state].origin.lines.iter().map(|&line| &machine[line]);
        lines.find(|line| line.procedure == name).map(Group::of_line)
    });
    let caption = format!(
        "the procedure {name}. A box merges the states of one line, with the calls that were expanded there. \
         A line that neither looks nor acts has no box. {LEGEND}"
    );
    Graph { caption, ..graph }
}

fn is_in_start_table(machine: &Machine, state: StateId) -> bool {
    machine[state].table == machine[machine.start].table
}

fn uncalled(machine: &Machine) -> String {
    match machine.state_ids().filter(|&state| !is_in_start_table(machine, state)).count() {
        0 => String::new(),
        states => format!("The {} of the tables that it calls are not drawn. ", counted(states, "state")),
    }
}

impl<'m> Group<'m> {
    fn of_line(line: &'m SourceLine) -> Self {
        let (code, _) = split_comment(&line.text);
        let statement =
            code.trim_start_matches(['}', ' ']).trim_start_matches("else ").trim_end_matches(['{', ' ']);
        Self {
            key: Key::Group(line.place()),
            title: format!("{}: {statement}", line.number),
            line: Some(line),
        }
    }
}

/// The quotient of a machine. States without a group are outside, and going there is a return.
fn merge<'m>(context: &Context<'m>, group: impl Fn(StateId) -> Option<Group<'m>>) -> Graph {
    let machine = context.machine;
    let groups = machine.state_ids().map(group).collect_vec();

    let inside = machine.state_ids().zip(&groups).filter_map(|(state, group)| Some((state, group.as_ref()?)));
    let inside = inside.sorted_by_key(|(_, group)| group.line.map(|line| line.number)).collect_vec();
    let mut graph = Graph::default();
    for &(state, group) in &inside {
        let node = graph.nodes.entry(group.key.clone()).or_insert_with(|| Node {
            shape: if group.line.is_some() { Shape::Statement } else { Shape::State },
            lines: vec![group.title.clone()],
            phase: group.line.and_then(|line| line.phase.clone()),
            ..Node::default()
        });
        *node.states.get_or_insert(0) += 1;
        add_uses(&mut node.uses, context.uses_of_state(state));
    }
    for &(state, group) in &inside {
        for transition in transition::of(machine, state) {
            if transition.position.is_none() || matches!(transition.end, Key::Stuck(_)) {
                continue;
            }
            let to = match transition.target.state().map(|next| &groups[next.index()]) {
                Some(Some(next)) => next.key.clone(),
                Some(None) => Key::Return("return".into()),
                None => transition.end.clone(),
            };
            let guard = transition::test(machine, state).into_iter().chain([&*transition.guard]).join(" is ");
            let edge = graph.edge(&group.key, &to, context.uses_of(&transition));

            edge.labels.insert(label(&guard, &transition.action));
        }
    }
    graph.edges.values_mut().for_each(|edge| edge.labels = summary(&edge.labels));
    let outside = machine.state_ids().filter(|state| groups[state.index()].is_none());
    for entry in outside.flat_map(|state| machine[state].body.successors()).chain([machine.start]) {
        groups[entry.index()].iter().for_each(|group| graph.node(&group.key).start = Some(String::new()));
    }
    graph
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
