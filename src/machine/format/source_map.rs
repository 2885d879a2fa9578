//! The source lines and the flowchart in the TOML form: their keys, and how they are read back.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::document::{self, Text};
use super::problem::{Names, Result, problem};
use crate::machine::{
    Body, Edge, Flowchart, LineId, Machine, Point, SourceLine, StateId, Statement, StatementKind,
};
use crate::numbers::hex;

/// Between the keys in `at` and `also_at`.
pub const LINE_SEPARATOR: &str = ", ";

const ENDS: [(&str, Point); 3] = [("start", Point::Start), ("return", Point::Return), ("halt", Point::Halt)];

/// `file:line` for each source line. One that has several entries goes on as `file:line#2`.
pub fn line_keys(lines: &[SourceLine]) -> Vec<String> {
    let mut uses = FxHashMap::default();
    let key = |line: &SourceLine| match *uses.entry(line.place()).and_modify(|uses| *uses += 1).or_insert(1) {
        1 => line.place(),
        repeat => format!("{}#{repeat}", line.place()),
    };
    lines.iter().map(key).collect()
}

pub fn source_line(key: &Text, line: &document::Line) -> Result<SourceLine> {
    let place = key
        .get_ref()
        .rsplit_once(':')
        .and_then(|(file, number)| Some((file.to_owned(), number.split('#').next()?.parse().ok()?)));
    let (file, number) =
        place.ok_or_else(|| problem(key.span(), format!("`{key}` is no source line: write `FILE:LINE`")))?;
    let document::Line { procedure, phase, text } = line.clone();
    Ok(SourceLine { file, number, procedure, phase, text })
}

/// The lines that a list of keys names. A file name may hold the separator too, so a key ends at
/// the first separator where it is one that the file declares.
pub fn listed_lines(list: Option<&Text>, lines: &Names) -> Result<Vec<LineId>> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let (text, mut start, mut found) = (list.get_ref(), 0, Vec::new());
    for (end, _) in text.match_indices(LINE_SEPARATOR) {
        if let Some(line) = lines.position(&text[start..end]) {
            found.push(LineId::new(line));
            start = end + LINE_SEPARATOR.len();
        }
    }
    found.push(LineId::new(lines.find(&text[start..], list)?));
    Ok(found)
}

/// As in `3 -> 4: true`.
pub fn edge_in_words(Edge { from, to, label }: &Edge) -> String {
    let [from, to] = [from, to].map(|point| match point {
        Point::Statement(position) => position.to_string(),
        _ => ENDS.iter().filter(|(_, end)| end == point).map(|(word, _)| word).join(""),
    });
    format!("{from} -> {to}{}{label}", if label.is_empty() { "" } else { ": " })
}

/// A digest of the texts in `rules` and `resume`, state by state.
#[derive(Default)]
pub struct RulesDigest(Sha256);

impl RulesDigest {
    pub fn add(&mut self, rule: &str) {
        self.0.update(rule);
        self.0.update("\n");
    }

    pub fn finish(self) -> String {
        hex(&self.0.finalize()[..8])
    }
}

/// Once someone has edited a rule, the flowchart no longer shows the table. A formatter may have
/// sorted the states by name, which is no edit, so the order of the compiler is tried too.
pub fn has_its_compiled_rules(document: &document::Document, machine: &Machine) -> bool {
    let Some(expected) = &document.flowchart.rules_digest else { return true };
    let written = document.table.iter().flat_map(|table| table.state.values()).collect_vec();
    let matches = |order: Vec<StateId>| {
        let mut digest = RulesDigest::default();
        for document::State { rules, resume, .. } in order.iter().map(|state| written[state.index()]) {
            rules.iter().chain(resume).flatten().for_each(|rule| digest.add(rule.get_ref()));
        }
        digest.finish() == *expected
    };
    let by_first_views = |state: StateId| match &machine[state].body {
        Body::Rules { class, rules } => {
            let cases = machine.decisions().values(machine.decision(*class));
            cases.into_iter().filter_map(|case| rules[case as usize].next.state()).collect_vec()
        }
        call => call.successors().collect(),
    };
    let as_compiled = || machine.depth_first([machine.start], by_first_views).into_iter();
    matches(machine.state_ids().collect())
        || matches(as_compiled().sorted_by_key(|&id| machine[id].table).collect())
}

pub fn flowchart(written: &document::Flowchart, lines: &Names) -> Result<Flowchart> {
    let statement = |document::Statement { at, text }: &document::Statement| {
        // What the text says is filled in by `Machine::parse`, which has the language's parser at hand.
        let (line, kind) = (LineId::new(lines.find(at.get_ref(), at)?), StatementKind::Simple(Vec::new()));
        Ok(Statement { line, text: text.clone(), kind, halts_in_calls: Vec::new() })
    };
    let point = |word: &str| {
        let statement = word.parse().ok().filter(|&position| position < written.statements.len());
        statement.map(Point::Statement).or(ENDS.iter().find(|(known, _)| *known == word).map(|&(_, end)| end))
    };
    let edge = |text: &Text| {
        let (ends, label) = text.get_ref().split_once(':').unwrap_or((text.get_ref(), ""));
        match ends.split("->").map(|word| point(word.trim())).collect_tuple() {
            Some(
                (Some(from @ Point::Start), Some(to @ Point::Statement(_)))
                | (
                    Some(from @ Point::Statement(_)),
                    Some(to @ (Point::Statement(_) | Point::Return | Point::Halt)),
                ),
            ) => Ok(Edge { from, to, label: label.trim().into() }),
            _ => Err(problem(
                text.span(),
                format!("`{text}` is no edge of the flowchart: write it like `3 -> 4: true`"),
            )),
        }
    };
    Ok(Flowchart {
        statements: written.statements.iter().map(statement).collect::<Result<_>>()?,
        edges: written.edges.iter().map(edge).try_collect()?,
        data_flow: None,
    })
}
