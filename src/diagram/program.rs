//! One procedure of a machine's flowchart, as the diagrams of its statements and its phases see it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::machine::{Edge, Machine, Point, SourceLine, split_label};

pub struct Procedure<'m> {
    machine: &'m Machine,
    pub name: &'m str,
    /// The positions in the flowchart of the statements that can be reached, in source order.
    pub statements: Vec<usize>,
    pub unreachable: usize,
    /// Each with its position in the flowchart.
    edges_from: FxHashMap<Point, Vec<(usize, &'m Edge)>>,
    edges_to: FxHashMap<Point, Vec<(usize, &'m Edge)>>,
    /// Some line ends in a comment such as `# 4`, which is its number in a paper.
    has_own_numbers: bool,
}

/// The procedures that have statements, the main one first.
pub fn procedures(machine: &Machine) -> impl Iterator<Item = &str> {
    machine.flowchart.statements.iter().map(|statement| machine[statement.line].procedure.as_str()).unique()
}

impl<'m> Procedure<'m> {
    /// `None` if the machine has no flowchart of it.
    pub fn named(machine: &'m Machine, name: &str) -> Option<Self> {
        let flowchart = &machine.flowchart;
        let line = |statement: usize| &machine[flowchart.statements[statement].line];
        let is_inside =
            |point| !matches!(point, Point::Statement(statement) if line(statement).procedure != name);
        let edges =
            flowchart.edges.iter().enumerate().filter(|(_, edge)| is_inside(edge.from) && is_inside(edge.to));
        let edges_to: FxHashMap<_, _> =
            edges.clone().into_group_map_by(|(_, edge)| edge.to).into_iter().collect();
        let edges_from: FxHashMap<_, _> =
            edges.into_group_map_by(|(_, edge)| edge.from).into_iter().collect();
        let own = (0..flowchart.statements.len()).filter(|&statement| line(statement).procedure == name);
        let (statements, unreachable): (Vec<_>, Vec<_>) =
            own.partition(|&statement| edges_to.contains_key(&Point::Statement(statement)));
        Some(Self {
            machine,
            name: &line(*statements.first()?).procedure,
            has_own_numbers: statements
                .iter()
                .any(|&statement| split_label(&line(statement).text).1.is_some()),
            statements,
            unreachable: unreachable.len(),
            edges_from,
            edges_to,
        })
    }

    pub fn edges_from(&self, point: Point) -> &[(usize, &'m Edge)] {
        self.edges_from.get(&point).map_or(&[], Vec::as_slice)
    }

    pub fn edges_to(&self, statement: usize) -> &[(usize, &'m Edge)] {
        self.edges_to.get(&Point::Statement(statement)).map_or(&[], Vec::as_slice)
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
        let (keyword, rest) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        (keyword, rest.trim_start())
    }

    /// Whether the labels of its edges are outcomes of the statement, rather than values returned.
    pub fn is_condition(&self, statement: usize) -> bool {
        matches!(self.keyword(statement).0, "if" | "while" | "for" | "repeat" | "match")
    }

    /// The number by which a reader finds the statement's line.
    pub fn number(&self, statement: usize) -> Option<String> {
        let line = self.line(statement);
        (!self.has_own_numbers || split_label(&line.text).1.is_some()).then(|| self.machine.line_name(line))
    }

    /// A sentence that says what those numbers are.
    pub fn numbering(&self) -> String {
        let file = &self.line(self.statements[0]).file;
        if self.has_own_numbers {
            format!("Lines have the numbers that the comments of {file} give them.")
        } else {
            format!("Numbers are lines of {file}.")
        }
    }

    /// Whether some other procedure holds a `halt`, which this one's edges do not show.
    pub fn others_can_halt(&self) -> bool {
        let halts = self.machine.flowchart.edges.iter().filter(|edge| edge.to == Point::Halt);
        let halts_elsewhere =
            |edge: &Edge| matches!(edge.from, Point::Statement(at) if self.line(at).procedure != self.name);
        procedures(self.machine).next() == Some(self.name) && halts.into_iter().any(halts_elsewhere)
    }
}
