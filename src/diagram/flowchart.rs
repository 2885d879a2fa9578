//! The statements of one procedure, and the ways between them that the program can take.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::context::Context;
use super::graph::{Graph, Key, Node, Shape};
use super::program::Procedure;
use crate::machine::{Edge, Point, SimpleKind};
use crate::numbers::counted;

pub fn draw(context: &Context, procedure: &Procedure) -> Graph {
    let mut graph = Graph::default();
    let (boxes, mut counted_lines) = (boxes(context, procedure), FxHashSet::default());
    for statements in &boxes {
        // The first statement of a line has all its states.
        let lines = statements.iter().map(|&statement| procedure.line(statement));
        let states = lines
            .map(|line| if counted_lines.insert(line.number) { context.states_of(line) } else { &[] })
            .collect_vec();
        let all_states = states.iter().copied().flatten().copied().unique().collect_vec();
        let uses_of_states = all_states.iter().map(|&state| context.uses_of_state(state));
        let (first, last) = (statements[0], statements[statements.len() - 1]);
        *graph.node(&Key::Statement(first)) = Node {
            shape: if procedure.is_condition(first) {
                Shape::Condition
            } else if says_what_it_returns(procedure, last) {
                Shape::Return
            } else {
                Shape::Statement
            },
            lines: statements
                .iter()
                .map(|&at| procedure.numbered(at, &procedure.statement(at).text))
                .collect(),
            counts: states
                .iter()
                .map(|states| states.len())
                .enumerate()
                .filter(|&(_, states)| states > 0)
                .collect(),
            frame: procedure.phase(first).map(String::from),
            uses: uses(context, procedure, first).or_else(|| uses_of_states.reduce(|a, b| Some(a? + b?))?),
            states: all_states,
            statements: statements.clone(),
            ..Node::default()
        };
    }
    for statements in &boxes {
        let (from, last) = (Key::Statement(statements[0]), statements[statements.len() - 1]);
        for halt in statements.iter().flat_map(|&statement| procedure.halts_in_callees(statement)) {
            graph.edge(&from, &halt, None).is_call = true;
        }
        let edges = procedure.edges_from(last);
        for (position, edge) in edges.iter().filter(|_| !says_what_it_returns(procedure, last)) {
            let drawn = graph.edge(&from, &target(procedure, last, edge), context.uses_of_edge(*position));
            drawn.labels.extend((!edge.label.is_empty()).then(|| edge.label.clone()));
            drawn.is_call = false;
        }
    }
    if let Point::Statement(first) = procedure.entry {
        graph.start(&Key::Statement(first), None);
    }
    graph.caption = format!(
        "the procedure {}, with every arrow that it can take unless an assertion fails. {}",
        procedure.name,
        procedure.legend(context.options.counts),
    );
    if context.options.counts {
        graph.caption += " Lines can share states.";
    }
    if procedure.left_out > 0 {
        graph.caption += &format!(" Compiling removed {}.", counted(procedure.left_out, "statement"));
    }
    graph
}

/// The statements of each box. Those that always follow one another share one.
fn boxes(context: &Context, procedure: &Procedure) -> Vec<Vec<usize>> {
    let share_a_box = |&a: &usize, &b: &usize| {
        let is_unused = |statement| uses(context, procedure, statement) == Some(0);
        matches!(procedure.edges_from(a), [(_, only)] if only.to == Point::Statement(b))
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
    let &[(_, Edge { from: Point::Statement(before), .. })] = procedure.edges_to(statement) else {
        return None;
    };
    let [(_, out)] = procedure.edges_from(statement) else { return None };
    let is_bare = matches!(procedure.statement(statement).simple_statements(),
        [only] if matches!(only.kind, SimpleKind::Jump | SimpleKind::Enter | SimpleKind::Halt(_)));
    (is_bare && procedure.is_condition(before) && procedure.line(before) == procedure.line(statement))
        .then_some(out.to)
}

fn target(procedure: &Procedure, from: usize, edge: &Edge) -> Key {
    let (last, to) = match edge.to {
        Point::Statement(next) => (next, jump(procedure, next).unwrap_or(edge.to)),
        to => (from, to),
    };
    match to {
        Point::Statement(next) => Key::Statement(next),
        Point::Halt => procedure.halt(last),
        Point::Start | Point::Return if procedure.is_condition(from) => Key::Return("return".into()),
        Point::Start | Point::Return => Key::Return(format!("return {}", edge.label).trim_end().into()),
    }
}

/// Such a statement, as `return true` or `return next`, needs no arrow to a node that says it again.
fn says_what_it_returns(procedure: &Procedure, statement: usize) -> bool {
    let Some(SimpleKind::Return(value)) = procedure.ending(statement) else { return false };
    let says = |label: &str| label.is_empty() || value.as_ref().is_some_and(|value| value.text == label);
    matches!(procedure.edges_from(statement), [(_, only)] if only.to == Point::Return && says(&only.label))
}

fn uses(context: &Context, procedure: &Procedure, statement: usize) -> Option<u64> {
    procedure.edges_to(statement).iter().map(|&(position, _)| context.uses_of_edge(position)).sum()
}
