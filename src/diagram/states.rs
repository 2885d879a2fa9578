//! Diagrams in which a node is a state, and an edge shows its rules.

use indexmap::IndexSet;

use super::context::Context;
use super::fold::{Folded, MAX_FAMILY, fold};
use super::graph::{Graph, Key, MAX_LAYOUT_NODES, Node};
use super::transition::WordedState;
use crate::machine::StateId;
use crate::numbers::counted;

/// A neighbourhood of more nodes than this cannot be read at page width.
pub const MAX_AROUND: usize = 12;

/// More states than this fit into no picture, however they are folded.
const MAX_FOLDED: usize = MAX_LAYOUT_NODES * MAX_FAMILY;

const LEGEND: &str = "An edge reads guard / action. A guard answers its state's question, if there is one.";

pub fn whole(context: &Context) -> Graph {
    let machine = context.machine;
    let Folded { states, legend } = in_words(context, &machine.state_ids().collect(), None);
    let caption = format!("the whole table of {}. {LEGEND} {legend}", counted(machine.states.len(), "state"));
    Graph { caption, ..draw(context, states) }
}

/// The states within `radius` rules of `centre`, forwards or backwards; the nearest if they are many.
pub fn around(context: &Context, centre: StateId, wanted_radius: usize) -> Graph {
    let (machine, radius) = (context.machine, wanted_radius.min(MAX_AROUND));
    let (mut shown, mut is_growing) = (IndexSet::from([centre]), true);
    for _ in 0..radius {
        let inner = shown.clone();
        let leads_in = |&state: &StateId| machine[state].body.successors().any(|next| inner.contains(&next));
        shown.extend(inner.iter().flat_map(|&state| machine[state].body.successors()));
        shown.extend(machine.state_ids().filter(leads_in));
        is_growing = shown.len() > inner.len();
    }
    let within_radius = shown.len();
    shown.truncate(MAX_AROUND * MAX_FAMILY);
    // Fewer states may fold less well, so one cut is not always enough.
    let Folded { states, legend } = loop {
        let folded = in_words(context, &shown, Some(centre));
        if folded.states.len() <= MAX_AROUND {
            break folded;
        }
        shown.retain(|state| folded.states[..MAX_AROUND].iter().any(|node| node.states.contains(state)));
    };
    let mut graph = draw(context, states);
    graph.nodes[0].is_centre = true;
    if shown.len() < within_radius || radius < wanted_radius && is_growing {
        graph.notes.push(format!("note: --radius is cut short, since at most {MAX_AROUND} nodes are drawn"));
    }
    let successors = shown.iter().flat_map(|&state| machine[state].body.successors());
    graph.caption = format!(
        "{} of {}, those {} {}. Left out: {} to other states, and all from them. {LEGEND} {legend}",
        shown.len(),
        counted(machine.states.len(), "state"),
        if shown.len() < within_radius {
            "nearest to".into()
        } else {
            format!("within {} of", counted(radius, "rule"))
        },
        machine[centre].name,
        counted(successors.filter(|next| !shown.contains(next)).count(), "rule"),
    );
    graph
}

/// The states of one table, for a procedure of which nothing else is known.
pub fn of_table(context: &Context, name: &str) -> Graph {
    let machine = context.machine;
    let shown = machine.state_ids().filter(|&state| machine[machine[state].table].name == name).collect();
    let Folded { states, legend } = in_words(context, &shown, None);
    let caption = format!("the table {name}, with its calls left out. {LEGEND} {legend}");
    let mut graph = Graph { caption, ..draw(context, states) };
    let outside = machine.state_ids().filter(|state| !shown.contains(state));
    for entry in outside.flat_map(|state| machine[state].body.successors()) {
        graph.start(&Key::State(entry), None);
    }
    graph
}

fn in_words(context: &Context, shown: &IndexSet<StateId>, centre: Option<StateId>) -> Folded {
    if context.options.fold && shown.len() <= MAX_FOLDED {
        return fold(context.machine, context.families(), shown, centre);
    }
    let states = shown.iter().map(|&state| WordedState::single(context.machine, state, shown)).collect();
    Folded { states, legend: String::new() }
}

fn draw(context: &Context, worded: Vec<WordedState>) -> Graph {
    let mut graph = Graph::default();
    for WordedState { states, lines, members, .. } in &worded {
        *graph.node(&Key::State(states[0])) = Node {
            lines: lines.clone(),
            name: Some(context.machine[states[0]].name.clone()),
            states: states.clone(),
            counts: (states.len() > 1).then_some((0, states.len())).into_iter().collect(),
            tooltip: members.clone(),
            uses: states.iter().map(|&state| context.uses_of_state(state)).sum(),
            ..Node::default()
        };
    }
    for WordedState { states, rules, start, .. } in worded {
        if states.contains(&context.machine.start) {
            graph.start(&Key::State(states[0]), (!start.is_empty()).then_some(start));
        }
        for rule in rules {
            let uses = rule.transitions.iter().map(|transition| context.uses_of(transition)).sum();
            let edge = graph.edge(&Key::State(states[0]), &rule.target, uses);
            edge.is_call = rule.transitions[0].position.is_none();
            edge.labels.insert(rule.label);
        }
    }
    graph
}
