//! One procedure of a machine's flowchart, as the diagrams of its statements and its phases see it.

use indexmap::IndexSet;
use itertools::Itertools;

use super::graph::Key;
use crate::machine::{Edge, Machine, Point, SourceLine, State, is_in_word, split_label};
use crate::numbers::{counted, grouped};

pub struct Procedure<'m> {
    machine: &'m Machine,
    pub name: &'m str,
    /// All [`procedures`] of the machine.
    all: Vec<&'m str>,
    /// The positions in the flowchart of the statements that are left after compiling, in source order.
    pub statements: Vec<usize>,
    /// How many others there are: those never reached, and tests that always come out the same.
    pub left_out: usize,
    /// Each with its position in the flowchart.
    edges: Vec<(usize, Edge)>,
}

/// The procedures that have statements, the main one first.
pub fn procedures(machine: &Machine) -> impl Iterator<Item = &str> {
    machine.flowchart.statements.iter().map(|statement| machine[statement.line].procedure.as_str()).unique()
}

impl<'m> Procedure<'m> {
    /// `None` if the machine has no flowchart of it.
    pub fn named(machine: &'m Machine, name: &'m str) -> Option<Self> {
        let flowchart = &machine.flowchart;
        let is_inside = |point| flowchart.line_at(point).is_none_or(|line| machine[line].procedure == name);
        let edges = flowchart.edges.iter().cloned().enumerate();
        let edges = edges.filter(|(_, edge)| is_inside(edge.from) && is_inside(edge.to)).collect();
        let mut procedure = Self {
            machine,
            name,
            all: procedures(machine).collect(),
            statements: Vec::new(),
            left_out: 0,
            edges,
        };
        let own = (0..flowchart.statements.len()).filter(|&at| is_inside(Point::Statement(at))).collect_vec();
        own.iter().for_each(|&statement| procedure.skip_if_constant(statement));
        procedure.statements = own.iter().copied().filter(|&at| !procedure.edges_to(at).is_empty()).collect();
        procedure.left_out = own.len() - procedure.statements.len();
        (!procedure.statements.is_empty()).then_some(procedure)
    }

    /// Leads the edges past a test that has one outcome, unless it calls a procedure, which might act.
    fn skip_if_constant(&mut self, statement: usize) {
        let test = Point::Statement(statement);
        if let [&(_, Edge { to: next, .. })] = self.edges_from(test)[..]
            && matches!(self.keyword(statement).0, "if" | "while")
            && self.callees(statement).next().is_none()
        {
            self.edges.retain(|(_, edge)| edge.from != test);
            self.edges.iter_mut().filter(|(_, edge)| edge.to == test).for_each(|(_, edge)| edge.to = next);
        }
    }

    pub fn edges_from(&self, point: Point) -> Vec<&(usize, Edge)> {
        self.edges.iter().filter(|(_, edge)| edge.from == point).collect()
    }

    /// The statements with which it can begin.
    pub fn entries(&self) -> impl Iterator<Item = usize> {
        let targets = self.edges_from(Point::Start).into_iter().map(|(_, edge)| edge.to);
        targets.filter_map(|to| if let Point::Statement(first) = to { Some(first) } else { None })
    }

    pub fn edges_to(&self, statement: usize) -> Vec<&(usize, Edge)> {
        self.edges.iter().filter(|(_, edge)| edge.to == Point::Statement(statement)).collect()
    }

    pub fn text(&self, statement: usize) -> &'m str {
        &self.machine.flowchart.statements[statement].text
    }

    pub fn line(&self, statement: usize) -> &'m SourceLine {
        &self.machine[self.machine.flowchart.statements[statement].line]
    }

    pub fn phase(&self, statement: usize) -> Option<&'m str> {
        self.line(statement).phase.as_deref()
    }

    /// The first word of a statement, and the rest.
    pub fn keyword(&self, statement: usize) -> (&'m str, &'m str) {
        let text = self.text(statement);
        let (keyword, rest) = text.split_at(text.find(|c| !is_in_word(c)).unwrap_or(text.len()));
        (keyword, rest.trim_start())
    }

    /// Whether the labels of its edges are outcomes of the statement, rather than values returned.
    pub fn is_condition(&self, statement: usize) -> bool {
        matches!(self.keyword(statement).0, "if" | "while" | "for" | "repeat" | "match")
    }

    /// The procedures that a statement calls, as far as its text tells.
    fn callees(&self, statement: usize) -> impl Iterator<Item = &'m str> {
        let text = self.text(statement);
        let names =
            text.match_indices('(').filter_map(|(at, _)| text[..at].rsplit(|c| !is_in_word(c)).next());
        names.flat_map(|name| {
            self.all.iter().copied().filter(move |full| full.rsplit('.').next() == Some(name))
        })
    }

    /// These words after the name of the statement's line.
    pub fn numbered(&self, statement: usize, words: &str) -> String {
        format!("{}: {words}", self.machine.line_name(self.line(statement)))
    }

    /// The node that a statement's edge to [`Point::Halt`] leads to.
    pub fn halt(&self, statement: usize) -> Key {
        let last = self.text(statement).rsplit("; ").next().unwrap_or_default();
        Key::Halt(last.strip_prefix("halt ").map(String::from))
    }

    /// The ways to halt within the procedures that a statement calls, and those that they call.
    pub fn halts_in_callees(&self, statement: usize) -> IndexSet<Key> {
        let (machine, mut halts) = (self.machine, IndexSet::new());
        let (mut called, mut next): (IndexSet<_>, _) = (self.callees(statement).collect(), 0);
        while let Some(&name) = called.get_index(next) {
            for Edge { from, to, .. } in &machine.flowchart.edges {
                if let Point::Statement(from) = *from
                    && self.line(from).procedure == name
                {
                    called.extend(self.callees(from));
                    halts.extend((*to == Point::Halt).then(|| self.halt(from)));
                }
            }
            next += 1;
        }
        halts
    }

    /// Sentences for the caption, on the numbers of lines and the dashed arrows, and on where the
    /// states are that no line counts.
    pub fn legend(&self, has_counts: bool) -> String {
        let machine = self.machine;
        let mut legend = format!("Numbers are lines of {}", self.line(self.statements[0]).file);
        let is_labelled = |&statement: &usize| split_label(&self.line(statement).text).1.is_some();
        legend +=
            if self.statements.iter().any(is_labelled) { ", with L as its comments give them." } else { "." };
        if self.statements.iter().any(|&statement| !self.halts_in_callees(statement).is_empty()) {
            legend += " A dashed arrow halts within a call.";
        }
        let is_other =
            |state: &&State| state.origin.all_lines().all(|line| machine[line].procedure != self.name);
        let (all, others) = (machine.states.len(), machine.states.iter().filter(is_other).count());
        if has_counts && others > 0 {
            let is_main = self.all[0] == self.name;
            let place = if is_main { "in the tables that it calls" } else { "outside it" };
            legend += &format!(" Of {}, {} lie {place}.", counted(all, "state"), grouped(others));
        }
        legend
    }
}
