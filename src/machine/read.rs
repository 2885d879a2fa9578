//! From the TOML form to a machine, with a line number for whatever is wrong.

use std::fmt::Display;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use toml::de::{DeTable, Deserializer};

use super::document::{self, Document, LINE_SEPARATOR, Requires, Text, VERSION};
use super::{Automaton, Body, Case, Class, ClassId, ExitId, LineId, Machine, Origin, Requirements, Rule};
use super::{SourceLine, State, StateId, Table, TableId, Target};
use crate::files::{Error, suggestion};

/// What is wrong, and at which byte of the file.
struct Problem(Option<usize>, String);

type Result<T> = std::result::Result<T, Problem>;

fn problem(span: Range<usize>, message: impl Display) -> Problem {
    Problem(Some(span.start), message.to_string())
}

pub fn machine(text: &str) -> std::result::Result<Machine, Error> {
    parse(text).and_then(|document| verify(&document)).map_err(|Problem(offset, message)| {
        let line = |offset| 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let place = offset.map(|offset| format!("line {}: ", line(offset))).unwrap_or_default();
        Error::new(place + &shortened(message))
    })
}

/// A message quotes the file, in which a word can be of any length.
fn shortened(message: String) -> String {
    const KEPT: usize = 500;
    if message.len() <= 2 * KEPT {
        return message;
    }
    let [head, tail] = [KEPT, message.len() - KEPT].map(|byte| message.floor_char_boundary(byte));
    format!("{} ... {}", &message[..head], &message[tail..])
}

fn parse(text: &str) -> Result<Document> {
    let explained = |advice: &'static str| {
        move |error: toml::de::Error| {
            Problem(error.span().map(|span| span.start), format!("{}; {advice}", error.message()))
        }
    };
    let root = DeTable::parse(text).map_err(explained("this is not valid TOML, or it was cut short"))?;
    // The version comes first, since a newer format may have keys that this one refuses.
    let Some(version) = root.get_ref().get("version") else {
        return Err(Problem(
            None,
            format!("this is no rhombot table: one begins with `version = {VERSION}`"),
        ));
    };
    match version.get_ref().as_integer().map(|number| u64::from_str_radix(number.as_str(), number.radix())) {
        Some(Ok(number)) if number == u64::from(VERSION) => {}
        Some(Ok(number @ 1..)) => {
            let message = format!(
                "format version {number} is newer than version {VERSION}, which this rhombot reads; update rhombot"
            );
            return Err(problem(version.span(), message));
        }
        _ => {
            return Err(problem(
                version.span(),
                format!("unknown format version; write `version = {VERSION}`"),
            ));
        }
    }
    Document::deserialize(Deserializer::from(root))
        .map_err(explained("compare it with docs/table.md, and check that it was not cut short"))
}

fn verify(document: &Document) -> Result<Machine> {
    let names = document.table.iter().flat_map(|table| table.state.keys()).collect_vec();
    if let Some(declared) = document.states.as_ref().filter(|declared| *declared.get_ref() != names.len()) {
        let message = format!(
            "the file declares {declared} states but holds {}; it was cut short, or `states` needs correcting",
            names.len()
        );
        return Err(problem(declared.span(), message));
    }
    if let Some(name) = names.iter().duplicates().next() {
        return Err(problem(name.span(), format!("two tables have a state `{name}`; rename one")));
    }
    Machine::verify(Reader::new(document).automaton()?).map_err(|fault| {
        Problem(fault.state().map(|state| names[state.index()].span().start), fault.to_string())
    })
}

/// The positions of the names of one sort of thing.
struct Names<'a> {
    sort: &'static str,
    positions: FxHashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn new(sort: &'static str, names: impl IntoIterator<Item = &'a String>) -> Self {
        Self { sort, positions: names.into_iter().map(String::as_str).zip(0..).collect() }
    }

    /// Looks up `name`, which is a part of `place`.
    fn find(&self, name: &str, place: &Text) -> Result<usize> {
        self.positions.get(name).or_else(|| self.positions.get(name.trim())).copied().ok_or_else(|| {
            let name = name.trim();
            let close = if name.len() < 100 {
                suggestion(name, self.positions.keys().copied())
            } else {
                String::new()
            };
            let remedy = if close.is_empty() { "; name one that the file declares" } else { &close };
            problem(place.span(), format!("unknown {} `{name}`{remedy}", self.sort))
        })
    }
}

struct Reader<'a> {
    document: &'a Document,
    states: Names<'a>,
    table_of_state: Vec<usize>,
    lines: Names<'a>,
    class_names: Names<'a>,
    /// By named class.
    cases: Vec<Names<'a>>,
    /// By table.
    exits: Vec<Names<'a>>,
    classes: Vec<Class>,
}

impl<'a> Reader<'a> {
    fn new(document: &'a Document) -> Self {
        let tables = &document.table;
        Self {
            document,
            states: Names::new(
                "state",
                tables.iter().flat_map(|table| table.state.keys()).map(Text::get_ref),
            ),
            table_of_state: tables
                .iter()
                .enumerate()
                .flat_map(|(i, table)| vec![i; table.state.len()])
                .collect(),
            lines: Names::new("source line", document.lines.keys().map(Text::get_ref)),
            class_names: Names::new("class", document.class.keys().map(Text::get_ref)),
            cases: document
                .class
                .values()
                .map(|cases| Names::new("case", cases.keys().map(Text::get_ref)))
                .collect(),
            exits: tables.iter().map(|table| Names::new("exit", &table.exits)).collect(),
            classes: Vec::new(),
        }
    }

    fn automaton(mut self) -> Result<Automaton> {
        let document = self.document;
        for (name, cases) in &document.class {
            let cases = cases.iter().map(|(label, patterns)| {
                let patterns =
                    patterns.iter().map(|pattern| in_words(pattern.get_ref(), pattern)).try_collect()?;
                Ok(Case { label: label.to_string(), patterns })
            });
            self.classes.push(Class { name: Some(name.to_string()), cases: cases.collect::<Result<_>>()? });
        }
        let mut states = Vec::new();
        for (id, table) in document.table.iter().enumerate() {
            for (name, state) in &table.state {
                states.push(self.state(TableId::new(id), name, state).map_err(
                    |Problem(offset, message)| Problem(offset, format!("state `{name}`: {message}")),
                )?);
            }
        }
        let Requires { hole_width, max_genus, max_degree } = document.requires;
        let tables =
            document.table.iter().map(|table| Table { name: table.name.clone(), exits: table.exits.clone() });
        Ok(Automaton {
            name: document.name.clone(),
            about: document.about.clone(),
            requires: Requirements { hole_width, max_genus, max_degree },
            tile_types: document.tile_types,
            start: StateId::new(self.states.find(document.start.get_ref(), &document.start)?),
            classes: self.classes,
            tables: tables.collect(),
            states,
            lines: document.lines.iter().map(|(key, line)| source_line(key, line)).try_collect()?,
        })
    }

    fn state(&mut self, table: TableId, name: &Text, state: &document::State) -> Result<State> {
        let body = match (&state.class, &state.rules, &state.call, &state.resume) {
            (Some(class), Some(rules), None, None) => self.rules_by_case(table, class, rules)?,
            (None, Some(rules), None, None) => self.rules_by_pattern(table, rules)?,
            (None, None, Some(entry), Some(resume)) => self.call(table, entry, resume)?,
            _ => {
                let message = "it needs either `rules`, or `call` and `resume`; was the file cut short?";
                return Err(problem(name.span(), message));
            }
        };
        let lines = state.at.as_ref().map_or(Ok(Vec::new()), |at| self.origin_lines(at))?;
        Ok(State {
            name: name.to_string(),
            table,
            origin: Origin { lines, variables: state.vars.clone() },
            body,
        })
    }

    fn origin_lines(&self, at: &Text) -> Result<Vec<LineId>> {
        let (text, mut start) = (at.get_ref(), 0);
        // A file name may hold the separator too, but not after a digit.
        let separators = text.match_indices(LINE_SEPARATOR).map(|(end, _)| end);
        let ends = separators.filter(|&end| text[..end].ends_with(|last: char| last.is_ascii_digit()));
        let line = |end| {
            let key = &text[std::mem::replace(&mut start, end + LINE_SEPARATOR.len())..end];
            self.lines.find(key, at).map(LineId::new)
        };
        ends.chain([text.len()]).map(line).collect()
    }

    fn rules_by_case(&self, table: TableId, class_name: &Text, written: &[Text]) -> Result<Body> {
        let class = self.class_names.find(class_name.get_ref(), class_name)?;
        let cases = &self.classes[class].cases;
        let mut rules = vec![None; cases.len()];
        let with_view = |case: usize| {
            let views =
                cases[case].patterns.first().map(|pattern| format!(", which holds the views `{pattern}`"));
            format!("the case `{}`{}", cases[case].label, views.unwrap_or_default())
        };
        for text in written {
            let (label, rule) = self.rule(table, text)?;
            let case = self.cases[class].find(label, text)?;
            if rules[case].replace(rule).is_some() {
                return Err(problem(text.span(), format!("two rules for {}; remove one", with_view(case))));
            }
        }
        if let Some(case) = rules.iter().position(Option::is_none) {
            return Err(problem(class_name.span(), format!("no rule for {}; add one", with_view(case))));
        }
        Ok(Body::Rules { class: ClassId::new(class), rules: rules.into_iter().flatten().collect() })
    }

    fn rules_by_pattern(&mut self, table: TableId, written: &[Text]) -> Result<Body> {
        let (mut cases, mut rules) = (Vec::new(), Vec::new());
        for text in written {
            let (views, rule) = self.rule(table, text)?;
            let patterns = views.split('|').map(|pattern| in_words(pattern, text)).try_collect()?;
            cases.push(Case { label: String::new(), patterns });
            rules.push(rule);
        }
        self.classes.push(Class { name: None, cases });
        Ok(Body::Rules { class: ClassId::new(self.classes.len() - 1), rules })
    }

    /// The words before the colon, and the rule after it.
    fn rule<'t>(&self, table: TableId, text: &'t Text) -> Result<(&'t str, Rule)> {
        let malformed = || {
            let forms = "`VIEWS: ACTION -> STATE`, `VIEWS: -> STATE`, `VIEWS: halt` or `VIEWS: stuck`";
            problem(text.span(), format!("`{text}` is no rule: write {forms}"))
        };
        let (views, rest) = text.get_ref().split_once(':').ok_or_else(malformed)?;
        let (effect, target) = match rest.split_whitespace().next() {
            Some("halt" | "stuck") => ("", rest),
            _ => rest.split_once("->").ok_or_else(malformed)?,
        };
        let effect = if effect.trim().is_empty() { None } else { Some(in_words(effect, text)?) };
        Ok((views, Rule { effect, next: self.target(table, target, text)? }))
    }

    fn call(&self, table: TableId, entry: &Text, written: &[Text]) -> Result<Body> {
        let entry = self.states.find(entry.get_ref(), entry)?;
        let mut resume = Vec::new();
        for text in written {
            let malformed =
                || problem(text.span(), format!("`{text}` resumes nothing: write `EXIT -> STATE`"));
            let (exit, target) = text.get_ref().split_once("->").ok_or_else(malformed)?;
            let exit = self.exits[self.table_of_state[entry]].find(exit.trim(), text)?;
            resume.push((ExitId(exit as u32), self.target(table, target, text)?));
        }
        resume.sort_by_key(|&(exit, _)| exit);
        Ok(Body::Call { entry: StateId::new(entry), resume })
    }

    fn target(&self, table: TableId, words: &str, place: &Text) -> Result<Target> {
        let words = words.trim();
        Ok(match words.split_once(' ').unwrap_or((words, "")) {
            ("halt", "") => Target::Halt,
            ("halt", _) => return Err(problem(place.span(), "nothing follows `halt`; remove the rest")),
            ("stuck", "") => Target::Stuck(None),
            ("stuck", line) => Target::Stuck(Some(LineId::new(self.lines.find(line, place)?))),
            ("exit", exit) => Target::Exit(ExitId(self.exits[table.index()].find(exit, place)? as u32)),
            _ => Target::State(StateId::new(self.states.find(words, place)?)),
        })
    }
}

fn in_words<T: std::str::FromStr<Err = String>>(words: &str, place: &Text) -> Result<T> {
    words.parse().map_err(|message| problem(place.span(), message))
}

fn source_line(key: &Text, line: &document::Line) -> Result<SourceLine> {
    let place = key
        .get_ref()
        .rsplit_once(':')
        .and_then(|(file, number)| Some((file.to_owned(), number.split('#').next()?.parse().ok()?)));
    let (file, number) =
        place.ok_or_else(|| problem(key.span(), format!("`{key}` is no source line: write `FILE:LINE`")))?;
    Ok(SourceLine {
        file,
        number,
        procedure: line.procedure.clone(),
        phase: line.phase.clone(),
        text: line.text.clone(),
    })
}
