//! The phases of a procedure, and how each is left.

use itertools::Itertools;

use super::context::Context;
use super::graph::{Graph, Key};
use super::program::Procedure;
use super::transition::label;
use crate::machine::{Edge, Point, SimpleKind, Statement, StatementKind};

/// The phases of the first procedure that has some. `None` if the flowchart shows none.
pub fn draw(context: &Context) -> Option<Graph> {
    let machine = context.machine;
    let mut lines = machine.flowchart.statements.iter().map(|statement| &machine[statement.line]);
    let procedure =
        Procedure::named(context.procedures(), &lines.find(|line| line.phase.is_some())?.procedure)?;
    // What comes before the first phase goes by the name of the procedure.
    let name = |statement| procedure.phase(statement).unwrap_or(procedure.name);
    let key = |statement| Key::Group(name(statement).into());
    let mut graph = Graph::default();
    for &statement in &procedure.statements {
        graph.node(&key(statement)).statements.push(statement);
    }
    for state in machine.state_ids() {
        let phase = machine.phase(&machine[state].origin).map(|phase| Key::Group(phase.into()));
        if let Some(node) = phase.and_then(|phase| graph.nodes.get_mut(&phase)) {
            node.add_state(state, context.uses_of_state(state));
        }
    }
    for &statement in &procedure.statements {
        for halt in procedure.halts_in_callees(statement) {
            let drawn = graph.edge(&key(statement), &halt, None);
            drawn.is_call |= drawn.labels.is_empty();
            drawn.labels.insert(procedure.numbered(statement, &procedure.statement(statement).text));
        }
        for &(position, ref edge) in procedure.edges_from(statement) {
            let from = key(statement);
            let to = match edge.to {
                Point::Statement(next) => key(next),
                Point::Halt => procedure.halt(statement),
                Point::Start | Point::Return => Key::Return("return".into()),
            };
            if to != from || procedure.ending(statement) == Some(&SimpleKind::Enter) {
                let drawn = graph.edge(&from, &to, context.uses_of_edge(position));
                drawn.is_call = false;
                drawn.labels.insert(way_out(&procedure, statement, edge));
            }
        }
    }
    if let Point::Statement(first) = procedure.entry {
        graph.start(&key(first), None);
    }
    graph.caption = format!(
        "the phases of {}. An edge gives the line that takes it, and then the last test / what is done after \
         that test. {}",
        procedure.name,
        procedure.legend(context.options.counts),
    );
    Some(graph)
}

/// What always comes just before an edge: a test with its outcome, then the statements since.
fn way_out<'p>(procedure: &'p Procedure, from: usize, edge: &'p Edge) -> String {
    let (mut statement, mut edge, mut statements) = (from, edge, Vec::new());
    let guard = loop {
        if procedure.is_condition(statement) {
            break outcome(procedure.statement(statement), &edge.label);
        }
        statements.push(statement);
        match procedure.edges_to(statement) {
            &[(_, ref only @ Edge { from: Point::Statement(before), .. })]
                if before < statement && procedure.phase(before) == procedure.phase(from) =>
            {
                (statement, edge) = (before, only);
            }
            _ => break String::new(),
        }
    };
    let simple = statements.into_iter().rev().flat_map(|at| procedure.statement(at).simple_statements());
    // The edge itself shows an `enter` or a `halt`.
    let done = simple.filter(|simple| match simple.kind {
        SimpleKind::Enter | SimpleKind::Halt(_) => false,
        SimpleKind::Declaration(_) => !simple.callees.is_empty(),
        _ => true,
    });
    let action = done.map(|simple| &simple.text).join("; ");
    let words = match (guard.is_empty(), action.is_empty()) {
        (true, true) => procedure.statement(from).text.clone(),
        (true, false) => action,
        (false, _) => label(&guard, &action),
    };
    procedure.numbered(from, &words)
}

/// A condition that holds when the statement has this outcome.
fn outcome(statement: &Statement, label: &str) -> String {
    match &statement.kind {
        StatementKind::If(condition) | StatementKind::While(condition) => {
            if label == "true" {
                condition.text.clone()
            } else {
                condition.negation()
            }
        }
        StatementKind::Match(subject) => format!("{} is {label}", subject.text),
        _ => format!("{} is {label}", statement.text),
    }
}
