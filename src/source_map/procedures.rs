//! A flowchart by procedure and by statement, with only the edges that the program takes.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Compiled;
use crate::machine::{Edge, Machine, Point, Statement};

pub struct Procedures<'m> {
    pub machine: &'m Machine,
    /// The procedures that the program enters, with `main` first.
    all: IndexMap<&'m str, Procedure<'m>>,
    /// For each statement, the positions in the flowchart of the edges that leave it.
    outgoing: Vec<Vec<usize>>,
    incoming: Vec<Vec<usize>>,
    /// The answers of the `halt` statements outside `main` that the program reaches.
    answers_of_callees: FxHashSet<Option<&'m str>>,
}

#[derive(Default)]
pub struct Procedure<'m> {
    /// The edge to its first statement.
    pub entry: usize,
    /// The statements that an edge leads to, in the order of the source.
    pub reached: Vec<usize>,
    /// The number of its other statements.
    pub unreached: usize,
    can_return: bool,
    /// The answers with which the procedure can halt, by its own `halt` or within a call.
    answers: FxHashSet<Option<&'m str>>,
}

impl Compiled {
    /// The procedures, without the edges that no sequence of views takes.
    pub fn procedures_taken(&self) -> Procedures<'_> {
        Procedures::new(self, |edge| !self.is_dead_edge(edge))
    }
}

impl<'m> Procedures<'m> {
    /// Keeps only the edges for whose position in the flowchart `is_taken` is true.
    pub fn new(machine: &'m Machine, is_taken: impl Fn(usize) -> bool) -> Self {
        let statements = &machine.flowchart.statements;
        let name = |statement: usize| machine[statements[statement].line].procedure.as_str();
        let mut all: IndexMap<_, _> =
            (0..statements.len()).map(|at| (name(at), Procedure::default())).collect();
        let (mut outgoing, mut incoming) =
            (vec![Vec::new(); statements.len()], vec![Vec::new(); statements.len()]);
        let mut answers_of_callees = FxHashSet::default();
        for (position, edge) in machine.flowchart.edges.iter().enumerate().filter(|&(at, _)| is_taken(at)) {
            if let Point::Statement(to) = edge.to {
                incoming[to].push(position);
                if edge.from == Point::Start {
                    all[name(to)].entry = position;
                }
            }
            if let Point::Statement(from) = edge.from {
                outgoing[from].push(position);
                all[name(from)].can_return |= edge.to == Point::Return;
                if edge.to == Point::Halt && name(from) != name(0) {
                    all[name(from)].answers.insert(statements[from].answer());
                    answers_of_callees.insert(statements[from].answer());
                }
            }
        }
        for (at, statement) in statements.iter().enumerate() {
            let procedure = &mut all[name(at)];
            if incoming[at].is_empty() {
                procedure.unreached += 1;
            } else {
                procedure.reached.push(at);
                procedure.answers.extend(statement.halts_in_calls.iter().map(Option::as_deref));
            }
        }
        all.retain(|_, procedure| !procedure.reached.is_empty());
        Self { machine, all, outgoing, incoming, answers_of_callees }
    }

    /// The full names, with `main` first.
    pub fn names(&self) -> impl Iterator<Item = &'m str> {
        self.all.keys().copied()
    }

    pub fn get(&self, name: &str) -> Option<&Procedure<'m>> {
        self.all.get(name)
    }

    pub fn statement(&self, position: usize) -> &'m Statement {
        &self.machine.flowchart.statements[position]
    }

    pub fn edge(&self, position: usize) -> &'m Edge {
        &self.machine.flowchart.edges[position]
    }

    pub fn edges_from(&self, statement: usize) -> &[usize] {
        &self.outgoing[statement]
    }

    pub fn edges_to(&self, statement: usize) -> &[usize] {
        &self.incoming[statement]
    }

    /// The answers with which the calls of a statement can halt. `None` stands for a plain `halt`.
    pub fn halts_in_calls(&self, statement: usize) -> impl Iterator<Item = Option<&'m str>> {
        let answers = self.statement(statement).halts_in_calls.iter().map(Option::as_deref);
        answers.filter(|answer| self.answers_of_callees.contains(answer))
    }

    /// Whether the program ever carries out a statement of one of these procedures.
    pub fn enters_any(&self, names: &[String]) -> bool {
        names.iter().any(|name| self.all.contains_key(name.as_str()))
    }

    pub fn can_halt(&self, name: &str, answer: Option<&str>) -> bool {
        self.get(name).is_some_and(|procedure| procedure.answers.contains(&answer))
    }

    /// A procedure without statements returns at once.
    pub fn can_return(&self, name: &str) -> bool {
        self.get(name).is_none_or(|procedure| procedure.can_return)
    }
}
