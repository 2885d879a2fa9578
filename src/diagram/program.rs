//! One procedure of a machine's flowchart, as the diagrams of its statements and its phases see it.

use rustc_hash::FxHashMap;

use super::graph::Key;
use crate::machine::{Edge, Point, SimpleKind, SourceLine, State, Statement, StatementKind, split_label};
use crate::numbers::{counted, grouped};
use crate::source_map::Procedures;

/// An edge, with its position in the flowchart.
pub type Arrow = (usize, Edge);

pub struct Procedure<'p> {
    all: &'p Procedures<'p>,
    pub name: &'p str,
    /// The positions in the flowchart of the statements that are left after compiling, in source order.
    pub statements: Vec<usize>,
    /// How many others there are: those never reached, and tests that always come out the same.
    pub left_out: usize,
    /// Where it begins.
    pub entry: Point,
    outgoing: FxHashMap<usize, Vec<Arrow>>,
    incoming: FxHashMap<usize, Vec<Arrow>>,
}

impl<'p> Procedure<'p> {
    /// `None` if the machine has no flowchart of it.
    pub fn named(all: &'p Procedures<'p>, name: &'p str) -> Option<Self> {
        let procedure = all.get(name)?;
        // A test that has one outcome is left out, unless it calls a procedure, which might act.
        let past_constant_test = |statement: usize| {
            let (test, &[only]) = (all.statement(statement), all.edges_from(statement)) else { return None };
            let is_test = matches!(test.kind, StatementKind::If(_) | StatementKind::While(_));
            (is_test && test.callees().all(|callee| all.get(callee).is_none()))
                .then(|| (Point::Statement(statement), all.edge(only).to))
        };
        let mut skipped: FxHashMap<_, _> =
            procedure.reached.iter().filter_map(|&at| past_constant_test(at)).collect();
        let mut statements = procedure.reached.clone();
        statements.retain(|&statement| !skipped.contains_key(&Point::Statement(statement)));

        let (mut outgoing, mut incoming) =
            (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        let edges = statements.iter().flat_map(|&statement| all.edges_from(statement));
        let mut entry = Point::Start;
        for &position in [procedure.entry].iter().chain(edges) {
            let edge = Edge { to: onward(&mut skipped, all.edge(position).to), ..all.edge(position).clone() };
            if let Point::Statement(to) = edge.to {
                incoming.entry(to).or_default().push((position, edge.clone()));
            }
            match edge.from {
                Point::Statement(from) => outgoing.entry(from).or_default().push((position, edge)),
                _ => entry = edge.to,
            }
        }
        let left_out = procedure.unreached + skipped.len();
        (!statements.is_empty()).then_some(Self {
            all,
            name,
            statements,
            left_out,
            entry,
            outgoing,
            incoming,
        })
    }

    pub fn edges_from(&self, statement: usize) -> &[Arrow] {
        self.outgoing.get(&statement).map_or(&[], Vec::as_slice)
    }

    pub fn edges_to(&self, statement: usize) -> &[Arrow] {
        self.incoming.get(&statement).map_or(&[], Vec::as_slice)
    }

    pub fn statement(&self, position: usize) -> &'p Statement {
        self.all.statement(position)
    }

    pub fn line(&self, statement: usize) -> &'p SourceLine {
        &self.all.machine[self.statement(statement).line]
    }

    pub fn phase(&self, statement: usize) -> Option<&'p str> {
        self.line(statement).phase.as_deref()
    }

    /// What the last of its simple statements is.
    pub fn ending(&self, statement: usize) -> Option<&'p SimpleKind> {
        self.statement(statement).simple_statements().last().map(|last| &last.kind)
    }

    /// Whether the labels of its edges are outcomes of the statement, rather than values returned.
    pub fn is_condition(&self, statement: usize) -> bool {
        !matches!(self.statement(statement).kind, StatementKind::Simple(_) | StatementKind::Assert(_))
    }

    /// Whether a comment gives any of its lines a name such as `L4`.
    pub fn has_labels(&self) -> bool {
        self.statements.iter().any(|&statement| split_label(&self.line(statement).text).1.is_some())
    }

    /// These words after the name of the statement's line.
    pub fn numbered(&self, statement: usize, words: &str) -> String {
        format!("{}: {words}", self.all.machine.line_name(self.line(statement)))
    }

    /// The node that a statement's edge to [`Point::Halt`] leads to.
    pub fn halt(&self, statement: usize) -> Key {
        Key::Halt(self.statement(statement).answer().map(String::from))
    }

    /// The ways to halt within the procedures that a statement calls, and those that they call.
    pub fn halts_in_callees(&self, statement: usize) -> impl Iterator<Item = Key> {
        self.all.halts_in_calls(statement).map(|answer| Key::Halt(answer.map(String::from)))
    }

    /// Sentences for the caption, on the numbers of lines and the dashed arrows, and on where the
    /// states are that no line counts.
    pub fn legend(&self, has_counts: bool) -> String {
        let machine = self.all.machine;
        let mut legend = format!("Numbers are lines of {}", self.line(self.statements[0]).file);
        legend += if self.has_labels() { ", with L as its comments give them." } else { "." };
        if self.statements.iter().any(|&statement| self.halts_in_callees(statement).next().is_some()) {
            legend += " A dashed arrow halts within a call.";
        }
        let is_other =
            |state: &&State| state.origin.all_lines().all(|line| machine[line].procedure != self.name);
        let (all, others) = (machine.states.len(), machine.states.iter().filter(is_other).count());
        if has_counts && others > 0 {
            let is_main = self.all.names().next() == Some(self.name);
            let place = if is_main { "in the tables that it calls" } else { "outside it" };
            legend += &format!(" Of {}, {} lie {place}.", counted(all, "state"), grouped(others));
        }
        legend
    }
}

/// Follows `skipped` to its end, and shortens the way for the next time. A stored table may hold a cycle.
fn onward(skipped: &mut FxHashMap<Point, Point>, from: Point) -> Point {
    let way = std::iter::successors(Some(from), |point| skipped.get(point).copied());
    let mut way: Vec<_> = way.take(skipped.len() + 1).collect();
    let end = way.pop().unwrap_or(from);
    skipped.extend(way.into_iter().map(|point| (point, end)));
    end
}
