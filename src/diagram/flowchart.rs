//! The statements of one procedure, and the ways between them that the program can take.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::graph::{Graph, Key, Node, Shape};
use super::program::Procedure;
use crate::machine::{Edge, LineId, Point, StateId};
use crate::numbers::counted;

pub fn draw(context: &Context, procedure: &Procedure) -> Graph {
    let mut graph = Graph::default();
    let boxes = boxes(context, procedure);
    let mut states = states_by_line(context);
    for statements in &boxes {
        let lines = statements.iter().map(|&statement| context.machine.flowchart.statements[statement].line);
        // Taking them out lets the first box of a line have them all.
        let own: FxHashSet<_> = lines.flat_map(|line| states.remove(&line)).flatten().collect();
        let (first, last) = (statements[0], statements[statements.len() - 1]);
        let uses_of_states =
            || own.iter().map(|&state| context.uses_of_state(state)).reduce(|a, b| Some(a? + b?))?;
        *graph.node(&Key::Statement(first)) = Node {
            shape: if procedure.is_condition(first) {
                Shape::Condition
            } else if says_what_it_returns(procedure, last) {
                Shape::Return
            } else {
                Shape::Statement
            },
            lines: statements.iter().map(|&statement| numbered(procedure, statement)).collect(),
            states: (!own.is_empty()).then_some(own.len()),
            phase: procedure.phase(first).map(String::from),
            uses: uses(context, procedure, first).or_else(uses_of_states),
            ..Node::default()
        };
    }
    for statements in &boxes {
        let (first, last) = (statements[0], statements[statements.len() - 1]);
        if says_what_it_returns(procedure, last) {
            continue;
        }
        for &(position, edge) in procedure.edges_from(Point::Statement(last)) {
            let to = target(procedure, last, edge);
            let drawn = graph.edge(&Key::Statement(first), &to, context.uses_of_edge(position));

            drawn.labels.extend((!edge.label.is_empty()).then(|| edge.label.clone()));
        }
    }
    for (_, edge) in procedure.edges_from(Point::Start) {
        if let Point::Statement(first) = edge.to {
            graph.node(&Key::Statement(first)).start = Some(String::new());
        }
    }
    Graph { caption: caption(context, procedure), ..graph }
}

/// The statements of each box. Those that always follow one another share one.
fn boxes(context: &Context, procedure: &Procedure) -> Vec<Vec<usize>> {
    let share_a_box = |&a: &usize, &b: &usize| {
        let is_unused = |statement| uses(context, procedure, statement) == Some(0);
        matches!(procedure.edges_from(Point::Statement(a)), [(_, only)] if only.to == Point::Statement(b))
            && procedure.edges_to(b).len() == 1
            && !procedure.is_condition(a)
            && !procedure.is_condition(b)
            && procedure.phase(a) == procedure.phase(b)
            && is_unused(a) == is_unused(b)
    };
    let drawn =
        procedure.statements.iter().copied().filter(|&statement| jump(procedure, statement).is_none());
    drawn.collect_vec().chunk_by(share_a_box).map(Vec::from).collect()
}

/// Where a statement leads that is drawn as an arrow alone, as is the `break` of `if done { break }`.
fn jump(procedure: &Procedure, statement: usize) -> Option<Point> {
    let (&[(_, Edge { from: Point::Statement(before), .. })], [(_, out)]) =
        (procedure.edges_to(statement), procedure.edges_from(Point::Statement(statement)))
    else {
        return None;
    };
    let is_bare = matches!(procedure.keyword(statement).0, "break" | "continue" | "enter" | "halt");
    (is_bare && procedure.is_condition(*before) && procedure.line(*before) == procedure.line(statement))
        .then_some(out.to)
}

fn target(procedure: &Procedure, from: usize, edge: &Edge) -> Key {
    let past_jump = if let Point::Statement(next) = edge.to { jump(procedure, next) } else { None };
    match past_jump.unwrap_or(edge.to) {
        Point::Statement(next) => Key::Statement(next),
        Point::Halt => Key::Halt,
        Point::Start | Point::Return if procedure.is_condition(from) => Key::Return("return".into()),
        Point::Start | Point::Return => Key::Return(format!("return {}", edge.label).trim_end().into()),
    }
}

/// Such a statement, as `return true` or `return next`, needs no arrow to a node that says it again.
fn says_what_it_returns(procedure: &Procedure, statement: usize) -> bool {
    let last = procedure.text(statement).rsplit("; ").next().unwrap_or_default();
    let Some(value) = last.strip_prefix("return").filter(|rest| rest.is_empty() || rest.starts_with(' '))
    else {
        return false;
    };
    matches!(procedure.edges_from(Point::Statement(statement)),
        [(_, only)] if only.to == Point::Return && (only.label.is_empty() || only.label == value.trim()))
}

fn numbered(procedure: &Procedure, statement: usize) -> String {
    procedure.number(statement).into_iter().chain([procedure.text(statement).into()]).join(": ")
}

fn uses(context: &Context, procedure: &Procedure, statement: usize) -> Option<u64> {
    procedure.edges_to(statement).iter().map(|&(position, _)| context.uses_of_edge(position)).sum()
}

/// A state counts for each line that it stands for.
fn states_by_line(context: &Context) -> FxHashMap<LineId, Vec<StateId>> {
    let mut states = FxHashMap::<_, Vec<_>>::default();
    for state in context.machine.state_ids() {
        context.machine[state]
            .origin
            .all_lines()
            .for_each(|line| states.entry(line).or_default().push(state));
    }
    states
}

fn caption(context: &Context, procedure: &Procedure) -> String {
    let mut sentences = vec![
        format!("the procedure {}, with every arrow that it can take.", procedure.name),
        procedure.numbering(),
    ];
    if context.options.counts {
        let called =
            if context.machine.call_depth() > 0 { ", without those of the tables that it calls" } else { "" };
        sentences.push(format!("The first box of a line counts its states{called}."));
    }
    sentences.push("What happens within a call, or when an assertion fails, is left out.".into());
    if procedure.unreachable > 0 {
        sentences.push(format!(
            "Not drawn, since never reached: {}.",
            counted(procedure.unreachable, "statement")
        ));
    }
    if procedure.others_can_halt() {
        sentences.push("A called procedure can halt too.".into());
    }
    sentences.join(" ")
}
