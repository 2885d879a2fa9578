//! From a machine to its TOML form.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use toml::Spanned;

use super::document::{self, Document, LINE_SEPARATOR, Map, Requires, Text, VERSION};
use super::{Automaton, Body, Requirements, Rule, SourceLine, State, TableId, Target};

const HEADER: &str = "\
# A rhombot transition table. A rule reads `VIEWS: ACTION -> NEXT STATE`; one without an action
# passes the same view on. The format is described in rhombot's docs/table.md.

";

pub fn text(automaton: &Automaton) -> String {
    let writer = Writer { automaton, line_keys: line_keys(&automaton.lines) };
    HEADER.to_owned()
        + &toml::to_string_pretty(&writer.document()).expect("a document holds only what TOML can")
}

fn unplaced(text: impl ToString) -> Text {
    Spanned::new(0..0, text.to_string())
}

/// `file:line` for each source line. One that serves several procedures goes on as `file:line#2`.
fn line_keys(lines: &[SourceLine]) -> Vec<String> {
    let mut uses = FxHashMap::default();
    let key = |line: &SourceLine| {
        let key = format!("{}:{}", line.file, line.number);
        match *uses.entry(key.clone()).and_modify(|uses| *uses += 1).or_insert(1) {
            1 => key,
            repeat => format!("{key}#{repeat}"),
        }
    };
    lines.iter().map(key).collect()
}

struct Writer<'a> {
    automaton: &'a Automaton,
    line_keys: Vec<String>,
}

impl Writer<'_> {
    fn document(&self) -> Document {
        let automaton = self.automaton;
        let Requirements { hole_width, max_genus, max_degree } = automaton.requires;
        let lines = automaton
            .lines
            .iter()
            .cloned()
            .map(|SourceLine { procedure, phase, text, .. }| document::Line { procedure, phase, text });
        let classes = automaton.classes.iter().filter_map(|class| {
            let cases = class
                .cases
                .iter()
                .map(|case| (unplaced(&case.label), case.patterns.iter().map(unplaced).collect()));
            Some((unplaced(class.name.as_ref()?), cases.collect::<Map<_>>()))
        });
        let tables = automaton.states.chunk_by(|a, b| a.table == b.table).zip(&automaton.tables).map(
            |(states, table)| document::Table {
                name: table.name.clone(),
                exits: table.exits.clone(),
                state: states.iter().map(|state| (unplaced(&state.name), self.state(state))).collect(),
            },
        );
        Document {
            version: VERSION,
            name: automaton.name.clone(),
            about: automaton.about.clone(),
            tile_types: automaton.tile_types,
            states: Some(Spanned::new(0..0, automaton.states.len())),
            start: unplaced(&automaton[automaton.start].name),
            requires: Requires { hole_width, max_genus, max_degree },
            lines: self.line_keys.iter().map(unplaced).zip(lines).collect(),
            class: classes.collect(),
            table: tables.collect(),
        }
    }

    fn state(&self, state: &State) -> document::State {
        let automaton = self.automaton;
        let at = state.origin.lines.iter().map(|line| &self.line_keys[line.index()]).join(LINE_SEPARATOR);
        let mut written = document::State {
            at: (!at.is_empty()).then(|| unplaced(at)),
            vars: state.origin.variables.clone(),
            ..Default::default()
        };
        match &state.body {
            Body::Rules { class, rules } => {
                let class = &automaton[*class];
                let rules = class.cases.iter().zip(rules).map(|(case, &rule)| {
                    let views =
                        if class.name.is_some() { &case.label } else { &case.patterns.iter().join(" | ") };
                    unplaced(format_args!("{views}: {}", self.rule(state.table, rule)))
                });
                written.class = class.name.as_ref().map(unplaced);
                written.rules = Some(rules.collect());
            }
            Body::Call { entry, resume } => {
                let exits = &automaton[automaton[*entry].table].exits;
                let resume = resume.iter().map(|&(exit, target)| {
                    unplaced(format_args!(
                        "{} -> {}",
                        exits[exit.0 as usize],
                        self.target(state.table, target)
                    ))
                });
                written.call = Some(unplaced(&automaton[*entry].name));
                written.resume = Some(resume.collect());
            }
        }
        written
    }

    fn rule(&self, table: TableId, rule: Rule) -> String {
        let target = self.target(table, rule.next);
        match (rule.effect, rule.next) {
            (Some(effect), _) => format!("{effect} -> {target}"),
            (None, Target::Halt | Target::Stuck(_)) => target,
            (None, _) => format!("-> {target}"),
        }
    }

    fn target(&self, table: TableId, target: Target) -> String {
        match target {
            Target::State(state) => self.automaton[state].name.clone(),
            Target::Exit(exit) => format!("exit {}", self.automaton[table].exits[exit.0 as usize]),
            Target::Halt => "halt".into(),
            Target::Stuck(None) => "stuck".into(),
            Target::Stuck(Some(line)) => format!("stuck {}", self.line_keys[line.index()]),
        }
    }
}
