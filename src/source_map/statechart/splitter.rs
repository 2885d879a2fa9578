//! Splits a statement of the flowchart into operations, and puts those into words.

use itertools::Itertools;

use super::Target;
use super::operations::{Branch, Kind, Literal, Next, Operation};
use crate::machine::{DataFlow, Edge, Expression, Form, Part, Point, SimpleKind, StatementKind};
use crate::source_map::Procedures;

pub struct Splitter<'p, 'm> {
    pub procedures: &'p Procedures<'m>,
    pub data_flow: &'m DataFlow,
}

impl<'m> Splitter<'_, 'm> {
    /// A branch that stays within the statement says how many operations it goes ahead. One that
    /// leaves the statement has its edges, from which the caller fills in where it leads.
    pub fn split(&self, statement: usize) -> Vec<Operation<'m>> {
        match &self.procedures.statement(statement).kind {
            StatementKind::Simple(_) => self.simple(statement),
            StatementKind::If(condition) | StatementKind::While(condition) => {
                vec![
                    self.test(statement, Kind::Test, condition, |label| {
                        Literal::of(condition, label == "true")
                    }),
                ]
            }
            StatementKind::Assert(condition) => {
                vec![self.test(statement, Kind::Test, condition, |_| Literal::default())]
            }
            StatementKind::Match(subject) => {
                // Each guard would call the procedure again if it named the subject.
                let calls = self.procedures.enters_any(&subject.callees);
                let question = calls.then(|| subject.text.clone());
                let operand = if subject.form == Form::Primary {
                    subject.text.clone()
                } else {
                    format!("({})", subject.text)
                };
                let literal = |values: &str| match (calls, values.contains(',')) {
                    (true, _) => values.into(),
                    (false, false) => format!("{operand} == {values}"),
                    (false, true) => format!("{operand} in [{values}]"),
                };
                vec![
                    self.test(statement, Kind::Match(question), subject, |label| {
                        Literal::plain(literal(label))
                    }),
                ]
            }
            StatementKind::For { variable, list } => {
                let words = [format!("{variable} := first of {}", list.text), format!("{variable} := next")];
                self.counting_loop(
                    statement,
                    list,
                    words,
                    [format!("no {variable} left"), format!("some {variable} left")],
                )
            }
            StatementKind::Repeat(count) => {
                let counter = &self.data_flow.parts[statement][1].reads[0];
                let words = [format!("{counter} := {}", count.text), format!("{counter} -= 1")];
                self.counting_loop(
                    statement,
                    count,
                    words,
                    [format!("{counter} <= 0"), format!("{counter} > 0")],
                )
            }
        }
    }

    /// Where an edge leads that leaves the procedure.
    pub fn end(&self, edge: usize) -> Target {
        let &Edge { from: Point::Statement(from), to, .. } = self.procedures.edge(edge) else {
            return Target::Return(None);
        };
        let statement = self.procedures.statement(from);
        match (to, statement.simple_statements().last().map(|last| &last.kind)) {
            (Point::Halt, _) => Target::Halt(statement.answer().map(String::from)),
            (_, Some(SimpleKind::Return(Some(value)))) => Target::Return(Some(value.text.clone())),
            _ => Target::Return(None),
        }
    }

    /// An operation without words, which goes on with the next.
    fn operation(&self, statement: usize, part: usize, kind: Kind, callees: &[String]) -> Operation<'m> {
        let Part { looks, reads, live, .. } = &self.data_flow.parts[statement][part];
        let halts = self.procedures.halts_in_calls(statement).cartesian_product(callees);
        let halts = halts.filter(|&(answer, callee)| self.procedures.can_halt(callee, answer));
        Operation {
            kind,
            words: String::new(),
            statement,
            part,
            phase: self.procedures.machine[self.procedures.statement(statement).line].phase.as_deref(),
            looks: *looks,
            reads,
            live,
            calls: self.procedures.enters_any(callees),
            halts: halts.map(|(answer, callee)| (answer.map(String::from), callee.clone())).collect(),
            branches: vec![Branch::to(Next::Operation(1))],
            visits: self.procedures.edges_to(statement).to_vec(),
        }
    }

    /// The only way out of a statement, or the dead end that it is.
    fn way_out(&self, statement: usize, calls: bool) -> Branch {
        let dead_end = if calls { Target::NoReturn } else { Target::Stuck };
        Branch { edges: self.procedures.edges_from(statement).to_vec(), ..Branch::to(Next::End(dead_end)) }
    }

    fn simple(&self, statement: usize) -> Vec<Operation<'m>> {
        let simple = self.procedures.statement(statement).simple_statements();
        let operations =
            simple.iter().zip(&self.data_flow.parts[statement]).enumerate().map(|(part, (simple, facts))| {
                let assignment = facts.assignment.as_ref();
                let kind = match (&simple.kind, assignment) {
                    (SimpleKind::Declaration(name), Some((_, value))) if facts.is_constant => {
                        Kind::Definition { name: name.clone(), in_node: format!("let {name} = {value}") }
                    }
                    (SimpleKind::Declaration(name) | SimpleKind::Assignment(name), _) => {
                        Kind::Assignment(name.clone())
                    }
                    (SimpleKind::Call, _) => Kind::Call,
                    (SimpleKind::Action(_), _) => Kind::Action,
                    (SimpleKind::Return(Some(_)), _) => Kind::Return,
                    _ => Kind::Silent,
                };
                let words = match (&kind, assignment) {
                    (Kind::Silent | Kind::Return, _) => String::new(),
                    (_, Some((target, value))) => format!("{target} := {value}"),
                    (_, None) => simple.text.clone(),
                };
                Operation { words, ..self.operation(statement, part, kind, &simple.callees) }
            });
        let mut operations = operations.collect_vec();
        if self.procedures.edges_from(statement).is_empty() {
            let never_returns =
                |callees: &[String]| !callees.iter().any(|callee| self.procedures.can_return(callee));
            let calls =
                simple.iter().positions(|simple| self.procedures.enters_any(&simple.callees)).collect_vec();
            let last = calls.iter().find(|&&part| never_returns(&simple[part].callees)).or(calls.last());
            if let Some(&last) = last {
                operations.truncate(last + 1);
                // The value of a `return` stands in the node that it leads to, and this one leads to none.
                if let Kind::Return = operations[last].kind {
                    operations[last].words = simple[last].text.clone();
                }
            }
        }
        if let Some(last) = operations.last_mut() {
            last.branches = vec![self.way_out(statement, last.calls)];
        }
        operations
    }

    /// A test that has only one outcome is no test, but its calls are still made.
    fn test(
        &self,
        statement: usize,
        kind: Kind,
        subject: &Expression,
        literal: impl Fn(&str) -> Literal,
    ) -> Operation<'m> {
        let last_part = self.data_flow.parts[statement].len() - 1;
        let (test, edges) = (
            self.operation(statement, last_part, kind, &subject.callees),
            self.procedures.edges_from(statement),
        );
        let branch = |&edge: &usize| Branch {
            literal: literal(&self.procedures.edge(edge).label),
            edges: vec![edge],
            ..Branch::to(Next::Operation(0))
        };
        if edges.len() > 1 {
            let edges = edges.iter().sorted_by_key(|edge| self.data_flow.source_order[edge]);
            return Operation { branches: edges.map(branch).collect(), ..test };
        }
        let (kind, words) =
            if test.calls { (Kind::Call, subject.text.clone()) } else { (Kind::Silent, String::new()) };
        Operation { kind, words, branches: vec![self.way_out(statement, test.calls)], ..test }
    }

    /// A `for` or a `repeat`: one operation for the first pass, one for each further pass, and the test.
    fn counting_loop(
        &self,
        statement: usize,
        subject: &Expression,
        [first, further]: [String; 2],
        [is_over, goes_on]: [String; 2],
    ) -> Vec<Operation<'m>> {
        let counter = || Kind::Assignment(self.data_flow.parts[statement][1].reads[0].clone());
        let into_loop = self.procedures.edges_to(statement).iter().copied();
        let (back, entering): (Vec<_>, Vec<_>) =
            into_loop.partition(|edge| self.data_flow.next_passes.contains(edge));
        let literal = |label: &str| match label {
            "done" => Literal::plain(is_over.clone()),
            _ => Literal { is_negation: true, ..Literal::plain(goes_on.clone()) },
        };
        let without_calls = Expression { callees: Vec::new(), ..subject.clone() };
        // Nothing may follow from a further pass that the program never begins.
        let onward = Vec::from_iter((!back.is_empty()).then(|| Branch::to(Next::Operation(1))));
        vec![
            Operation {
                words: first,
                branches: vec![Branch::to(Next::Operation(2))],
                visits: entering,
                ..self.operation(statement, 0, counter(), &subject.callees)
            },
            Operation {
                words: further,
                branches: onward,
                visits: back,
                ..self.operation(statement, 1, counter(), &[])
            },
            self.test(statement, Kind::Test, &without_calls, literal),
        ]
    }
}
