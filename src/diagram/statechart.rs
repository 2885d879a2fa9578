//! Draws a statechart: one procedure, and those that it calls as insets.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::context::Context;
use super::graph::{Graph, Inset, Key, Node, Shape};
use crate::files::{Error, Result};
use crate::numbers::{counted, grouped};
use crate::source_map::statechart::{Chart, Statechart, Target, Transition};

/// Callees are added while the diagram stays within these. `--fit` may have room for fewer.
const MAX_NODES: usize = 48;
const MAX_INSETS: usize = 8;

const LEGEND: &str = "A node lists the variables that matter there. An edge reads conditions / actions and \
                      assignments. Of numbered edges, the first whose conditions hold is taken.";

/// `main` with its callees, or else the procedure of this full name alone.
pub fn draw(context: &Context, alone: Option<&str>) -> Result<Graph> {
    let Some(statechart @ Statechart { charts }) = context.statechart() else {
        return Err(Error::new(format!(
            "`{}` has no statechart: that is made from the statements of a program, and this is a stored table or \
             an empty program; give its .agent file, or draw --level all",
            context.machine.name
        )));
    };
    let first = alone.map_or(Some(0), |name| charts.iter().position(|chart| chart.procedure == name));
    let first = first.ok_or_else(|| {
        let name = alone.unwrap_or_default();
        Error::new(format!("`{name}` has no statechart, since the program carries out no statement of it"))
    })?;
    let mut graph = Graph::default();
    add(&mut graph, context, statechart, first);
    let inset = |Chart { procedure, heading, .. }: &Chart, callers| Inset {
        procedure: procedure.clone(),
        heading: heading.clone(),
        callers,
    };
    graph.insets.extend((first > 0).then(|| inset(&charts[first], Vec::new())));
    let mut drawn = vec![first];
    for (position, chart) in charts.iter().enumerate().filter(|&(position, _)| position != first) {
        let callers = drawn.iter().map(|&caller| &charts[caller]);
        let callers = callers.filter(|caller| caller.callees.contains(&chart.procedure));
        let callers = callers.map(|caller| caller.procedure.clone()).collect_vec();
        let has_room =
            graph.insets.len() < MAX_INSETS && graph.nodes.len() + chart.nodes.len() + 2 <= MAX_NODES;
        if alone.is_none() && has_room && !callers.is_empty() {
            add(&mut graph, context, statechart, position);
            graph.insets.push(inset(chart, callers));
            drawn.push(position);
        } else if alone.is_none() || !callers.is_empty() {
            graph.left_out.push(chart.procedure.clone());
        }
    }
    let subject = alone.map_or("the statechart".into(), |name| format!("the statechart of {name}"));
    graph.caption = format!("{subject}. {LEGEND}");
    if graph.edges.values().any(|edge| edge.is_call) {
        graph.caption += " A dashed edge halts within a call.";
    }
    if context.options.counts {
        graph.caption += &counts_in_words(context, statechart);
    }
    Ok(graph)
}

fn counts_in_words(context: &Context, statechart: &Statechart) -> String {
    let all = counted(context.machine.states.len(), "state");
    let mut seen = FxHashSet::default();
    let shared = statechart.nodes().flat_map(|node| &node.states).filter(|&state| !seen.insert(state));
    let shared = match shared.unique().count() {
        0 => String::new(),
        shared => format!(", and nodes share {}", grouped(shared)),
    };
    format!(" The table has {all}. Those within a call count in the called procedure{shared}.")
}

fn add(graph: &mut Graph, context: &Context, statechart: &Statechart, position: usize) {
    let chart @ Chart { opening, nodes, .. } = &statechart.charts[position];
    let earlier = graph.nodes.len();
    let key = |key| Key::InChart(position, Box::new(key));
    let target = |target: &Target| {
        key(match target {
            &Target::Node(node) => Key::Place(node),
            Target::Return(value) => Key::Return(["return"].into_iter().chain(value.as_deref()).join(" ")),
            Target::Halt(answer) => Key::Halt(answer.clone()),
            Target::Stuck => Key::DeadEnd("stuck"),
            Target::NoReturn => Key::DeadEnd("no return"),
        })
    };
    let uses =
        |transition: &Transition| transition.edges.iter().map(|&edge| context.uses_of_edge(edge)).sum();
    for (at, node) in nodes.iter().enumerate() {
        let variables = (!node.variables.is_empty()).then(|| node.variables.join(", "));
        *graph.node(&key(Key::Place(at))) = Node {
            shape: Shape::State,
            lines: [node.name.clone()].into_iter().chain(variables).chain(node.definitions.clone()).collect(),
            has_code: !node.definitions.is_empty(),
            counts: [(0, node.states.len())].into(),
            tooltip: vec![context.line_of(node.statements[0]).place()],
            uses: node.transitions.iter().map(uses).sum(),
            name: Some(node.name.clone()),
            states: node.states.clone(),
            statements: node.statements.clone(),
            ..Node::default()
        };
    }
    graph.node(&target(&opening.target));
    graph.start(&target(&opening.target), label(None, opening));
    for (at, node) in nodes.iter().enumerate() {
        let from = key(Key::Place(at));
        // A guard and its `else` exclude each other, but on one arrow they would read as one label.
        let is_numbered = match &node.transitions[..] {
            [one, other] => {
                one.target == other.target || [one, other].iter().any(|it| it.target == Target::NoReturn)
            }
            transitions => transitions.len() > 2,
        };
        for (number, transition) in node.transitions.iter().enumerate() {
            let guard = transition.guard.as_deref().or((number > 0).then_some("else"));
            let numbered = |guard| if is_numbered { format!("{}: {guard}", number + 1) } else { guard };
            let label = label(guard.map(String::from).map(numbered), transition);
            let halts = transition.halts_in_calls.iter().map(|(answer, _)| key(Key::Halt(answer.clone())));
            let always_halts = transition.target == Target::NoReturn && halts.len() > 0;
            for to in if always_halts { halts.collect() } else { vec![target(&transition.target)] } {
                let edge = graph.edge(&from, &to, uses(transition).filter(|_| !always_halts));
                edge.is_call = always_halts && (edge.is_call || edge.labels.is_empty());
                edge.labels.extend(label.clone());
            }
        }
        let returning = node.transitions.iter().filter(|transition| transition.target != Target::NoReturn);
        for (answer, callee) in returning.flat_map(|transition| &transition.halts_in_calls) {
            let to = key(Key::Halt(answer.clone()));
            let is_new = !graph.edges.contains_key(&(from.clone(), to.clone()));
            let edge = graph.edge(&from, &to, None);
            edge.is_call |= is_new;
            edge.labels.insert(format!("within {callee}"));
        }
    }
    if position > 0 {
        graph.nodes[earlier..].values_mut().for_each(|node| node.frame = Some(chart.heading.clone()));
    }
}

/// `guard / effects`, if there is either.
fn label(guard: Option<String>, transition: &Transition) -> Option<String> {
    let effects = (!transition.effects.is_empty()).then(|| format!("/ {}", transition.effects.join("; ")));
    guard.into_iter().chain(effects).reduce(|guard, effects| format!("{guard} {effects}"))
}
