//! The statements of one procedure as a graph of single tests and effects.

use std::ops::Deref;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Target;
use super::splitter::Splitter;
use crate::machine::{DataFlow, Expression, Form, Point, SimpleKind};
use crate::source_map::Procedures;

pub struct Operations<'m> {
    /// In the order of the source.
    all: Vec<Operation<'m>>,
    pub opening: Branch,
    /// The assignments that give the modules' variables their first values. Only `main` has them.
    pub first_values: &'m [String],
    pub callees: IndexSet<&'m str>,
    pub is_main: bool,
    /// In `main`: those of its variables that another procedure assigns.
    assigned_in_calls: Vec<&'m str>,
}

pub struct Operation<'m> {
    pub kind: Kind,
    /// The text that stands for this operation among the effects of an edge. It may be empty.
    pub words: String,
    /// The position of the operation's statement in the flowchart, and in [`DataFlow::parts`].
    pub statement: usize,
    pub part: usize,
    pub phase: Option<&'m str>,
    pub looks: bool,
    pub reads: &'m [String],
    pub live: &'m [String],
    pub calls: bool,
    /// As in [`Transition::halts_in_calls`](super::Transition::halts_in_calls).
    pub halts: Vec<(Option<String>, String)>,
    /// Only a test has more than one branch.
    pub branches: Vec<Branch>,
    /// The edges of the flowchart that a run takes as often as it comes here.
    pub visits: Vec<usize>,
}

pub enum Kind {
    /// A jump, an assertion, or a test that always has the same outcome.
    Silent,
    Action,
    Call,
    Return,
    /// An assignment to the variable of this name.
    Assignment(String),
    /// A `let` that is followed by a test before any action or call. `in_node` is its text for the case
    /// that it is written in a node, and not on an edge.
    Definition {
        name: String,
        in_node: String,
    },
    /// The test of a condition. The edges for its two outcomes may come in either order.
    Test,
    /// A `match`. If the guards name only the values of its arms, this holds its subject, as a question.
    Match(Option<String>),
}

pub struct Branch {
    pub literal: Literal,
    pub next: Next,
    /// The edges of the flowchart that it stands for.
    pub edges: Vec<usize>,
}

/// A condition that holds if a test has one of its outcomes.
#[derive(Default)]
pub struct Literal {
    pub text: String,
    /// Whether it binds less tightly than `and`.
    pub is_loose: bool,
    /// Whether the text is a negation. Other things being equal, a guard names the other outcome instead.
    pub is_negation: bool,
}

#[derive(Clone)]
pub enum Next {
    Operation(usize),
    End(Target),
}

impl<'m> Operations<'m> {
    pub fn new(procedures: &Procedures<'m>, data_flow: &'m DataFlow, name: &str) -> Self {
        let procedure = procedures.get(name).expect("the procedure has statements");
        let (mut all, mut starts) = (Vec::new(), FxHashMap::default());
        let splitter = Splitter { procedures, data_flow };
        for &statement in &procedure.reached {
            starts.insert(statement, all.len());
            all.extend(splitter.split(statement));
        }
        let next = |edge: usize| match procedures.edge(edge).to {
            // The second operation of a loop moves on to its next pass.
            Point::Statement(to) => {
                Next::Operation(starts[&to] + usize::from(data_flow.next_passes.contains(&edge)))
            }
            _ => Next::End(splitter.end(edge)),
        };
        for (at, operation) in all.iter_mut().enumerate() {
            for branch in &mut operation.branches {
                branch.next = match (&branch.next, branch.edges.first()) {
                    (_, Some(&edge)) => next(edge),
                    (Next::Operation(ahead), None) => Next::Operation(at + ahead),
                    (end, None) => end.clone(),
                };
            }
        }
        let is_main = procedures.names().next() == Some(name);
        let callees =
            procedure.reached.iter().flat_map(|&statement| procedures.statement(statement).callees());
        let mut operations = Self {
            all,
            opening: Branch { edges: vec![procedure.entry], ..Branch::to(next(procedure.entry)) },
            first_values: if is_main { &data_flow.first_values } else { &[] },
            callees: callees.collect(),
            is_main,
            assigned_in_calls: if is_main {
                assigned_outside_main(procedures, data_flow)
            } else {
                Vec::new()
            },
        };
        operations.keep_definitions_before_tests();
        operations
    }

    /// Turns each `let` that no test follows before the next action or call into a plain assignment.
    fn keep_definitions_before_tests(&mut self) {
        let mut precedes_a_test = vec![false; self.len()];
        for (at, operation) in self.all.iter_mut().enumerate().rev() {
            precedes_a_test[at] = operation.is_test()
                || !operation.calls
                    && !matches!(operation.kind, Kind::Action)
                    && operation.successors().any(|next| precedes_a_test[next]);
            if let Kind::Definition { name, .. } = &operation.kind
                && !precedes_a_test[at]
            {
                operation.kind = Kind::Assignment(name.clone());
            }
        }
    }

    /// The variables that an operation of `main` may assign, itself or in a call.
    pub fn assigned_by<'o>(&'o self, operation: &'o Operation) -> impl Iterator<Item = &'o str> {
        let own = match &operation.kind {
            Kind::Assignment(name) | Kind::Definition { name, .. } => Some(name.as_str()),
            _ => None,
        };
        own.into_iter().chain(if operation.calls { &self.assigned_in_calls[..] } else { &[] }.iter().copied())
    }

    /// The operations that follow each other from here on, up to and including the first test.
    pub fn run_from(&self, first: &Next) -> impl Iterator<Item = usize> + use<'_, 'm> {
        let onward = |&at: &usize| self[at].successors().next().filter(|_| !self[at].is_test());
        std::iter::successors(first.operation(), onward).take(self.len() + 1)
    }
}

/// The variables that other procedures assign, and that `main` may still read at one of its statements.
fn assigned_outside_main<'m>(procedures: &Procedures<'m>, data_flow: &DataFlow) -> Vec<&'m str> {
    let mut reached = procedures.names().filter_map(|name| Some(&procedures.get(name)?.reached));
    let parts = reached.next().into_iter().flatten().flat_map(|&statement| &data_flow.parts[statement]);
    let live: FxHashSet<_> = parts.flat_map(|part| &part.live).collect();
    let simple = reached.flatten().flat_map(|&statement| procedures.statement(statement).simple_statements());
    let assigned = simple.filter_map(|simple| match &simple.kind {
        SimpleKind::Assignment(name) if live.contains(name) => Some(name.as_str()),
        _ => None,
    });
    assigned.unique().collect()
}

impl<'m> Deref for Operations<'m> {
    type Target = [Operation<'m>];

    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Operation<'_> {
    pub fn is_test(&self) -> bool {
        matches!(self.kind, Kind::Test | Kind::Match(_))
    }

    pub fn successors(&self) -> impl Iterator<Item = usize> {
        self.branches.iter().filter_map(|branch| branch.next.operation())
    }
}

impl Next {
    pub fn operation(&self) -> Option<usize> {
        if let &Self::Operation(at) = self { Some(at) } else { None }
    }
}

impl Branch {
    pub fn to(next: Next) -> Self {
        Self { literal: Literal::default(), next, edges: Vec::new() }
    }
}

impl Literal {
    pub fn plain(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn of(condition: &Expression, holds: bool) -> Self {
        match (&condition.form, holds) {
            (form, true) => Self {
                text: condition.text.clone(),
                is_loose: matches!(form, Form::Or | Form::Conditional),
                is_negation: matches!(form, Form::Not(_)),
            },
            (Form::Not(operand), false) => Self::of(operand, true),
            (_, false) => Self { text: condition.negation(), is_loose: false, is_negation: true },
        }
    }

    pub fn as_operand_of_and(&self) -> String {
        if self.is_loose { format!("({})", self.text) } else { self.text.clone() }
    }
}
