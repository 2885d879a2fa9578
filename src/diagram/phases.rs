//! The phases of a procedure, and how each is left.

use itertools::Itertools;

use super::Context;
use super::graph::{Graph, Key, add_uses};
use super::program::{Procedure, procedures};
use super::transition::label;
use crate::machine::{Edge, Point};

/// The phases of the first procedure that has some. `None` if the flowchart shows none.
pub fn draw(context: &Context) -> Option<Graph> {
    let machine = context.machine;
    let mut lines = machine.flowchart.statements.iter().map(|statement| &machine[statement.line]);
    let procedure = Procedure::named(machine, &lines.find(|line| line.phase.is_some())?.procedure)?;
    // What comes before the first phase goes by the name of the procedure.
    let name = |statement| procedure.phase(statement).unwrap_or(procedure.name);
    let key = |statement| Key::Group(name(statement).into());
    let mut graph = Graph::default();
    for &statement in &procedure.statements {
        graph.node(&key(statement)).lines = vec![name(statement).into()];
    }
    for state in machine.state_ids() {
        let lines = machine[state].origin.all_lines().map(|line| &machine[line]);
        let own = lines.filter(|line| line.procedure == procedure.name);
        for name in own.map(|line| line.phase.as_deref().unwrap_or(procedure.name)).unique() {
            if let Some(node) = graph.nodes.get_mut(&Key::Group(name.into())) {
                *node.states.get_or_insert(0) += 1;
                add_uses(&mut node.uses, context.uses_of_state(state));
            }
        }
    }
    for &statement in &procedure.statements {
        for &(position, edge) in procedure.edges_from(Point::Statement(statement)) {
            let from = key(statement);
            let to = match edge.to {
                Point::Statement(next) => key(next),
                Point::Halt => Key::Halt,
                Point::Start | Point::Return => Key::Return("return".into()),
            };
            if to != from || without_jump(procedure.text(statement)) != procedure.text(statement) {
                let drawn = graph.edge(&from, &to, context.uses_of_edge(position));
                drawn.labels.insert(way_out(&procedure, statement, edge));
            }
        }
    }
    for (_, edge) in procedure.edges_from(Point::Start) {
        if let Point::Statement(first) = edge.to {
            graph.node(&key(first)).start = Some(String::new());
        }
    }
    let is_main = procedures(machine).next() == Some(procedure.name);
    graph.caption = format!(
        "the phases of {}. An edge gives the line that takes it, and then the last test / what is done after \
         that test. {} What happens within a phase{} is left out.{}",
        procedure.name,
        procedure.numbering(),
        if is_main { "" } else { ", or outside the procedure," },
        if procedure.others_can_halt() { " A called procedure can halt too." } else { "" },
    );
    Some(graph)
}

/// What always comes just before an edge: a test with its outcome, then the statements since.
fn way_out(procedure: &Procedure, from: usize, edge: &Edge) -> String {
    let (mut statement, mut edge, mut statements) = (from, edge, Vec::new());
    let guard = loop {
        if procedure.is_condition(statement) {
            break outcome(procedure, statement, &edge.label);
        }
        statements.push(statement);
        match procedure.edges_to(statement) {
            &[(_, only @ &Edge { from: Point::Statement(before), .. })]
                if before < statement && procedure.phase(before) == procedure.phase(from) =>
            {
                (statement, edge) = (before, only);
            }
            _ => break String::new(),
        }
    };
    let acts = |statement: &usize| !matches!(procedure.keyword(*statement).0, "assert" | "let" | "var");
    let texts =
        statements.into_iter().rev().filter(acts).map(|statement| without_jump(procedure.text(statement)));
    let action = texts.filter(|text| !text.is_empty()).join("; ");
    let words = match (guard.is_empty(), action.is_empty()) {
        (true, true) => procedure.text(from).into(),
        (true, false) => action,
        (false, _) => label(&guard, &action),
    };
    procedure.number(from).into_iter().chain([words]).join(": ")
}

/// A statement without the `enter` or `halt` at its end, which the edge itself shows.
fn without_jump(text: &str) -> &str {
    let (before, last) = text.rsplit_once("; ").unwrap_or(("", text));
    if last == "halt" || last.starts_with("enter ") { before } else { text }
}

/// A condition that holds when the statement has this outcome.
fn outcome(procedure: &Procedure, statement: usize, label: &str) -> String {
    match (procedure.keyword(statement), label) {
        (("if" | "while", condition), "true") => condition.into(),
        (("if" | "while", condition), _) => match condition.split(' ').collect_vec()[..] {
            [operand] => format!("not {operand}"),
            ["not", operand] => operand.into(),
            [left, "==", right] => format!("{left} != {right}"),
            [left, "!=", right] => format!("{left} == {right}"),
            _ => format!("not ({condition})"),
        },
        (("match", subject), _) => format!("{subject} is {label}"),
        _ => format!("{} is {label}", procedure.text(statement)),
    }
}
