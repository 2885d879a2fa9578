//! From the TOML form to a machine, with a line number for whatever is wrong.

use std::fmt::Display;
use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Deserialize;
use toml::de::{DeTable, Deserializer};

use super::document::{self, Document, Requires, Text};
use super::problem::{Names, Problem, Result, problem};
use super::source_map::{self, listed_lines};
use super::{VERSION_2_COMMENT, Version};
use crate::files::{Error, ErrorKind, Place};
use crate::machine::*;

pub fn machine(text: &str) -> std::result::Result<Machine, Error> {
    let unmarked = || {
        text.lines().map(|line| line.trim_start().strip_prefix(VERSION_2_COMMENT).unwrap_or(line)).join("\n")
    };
    // A comment is never a fault: if the marked ones make no sense, they are only comments.
    let with_comments = text.contains(VERSION_2_COMMENT).then(|| read(&unmarked()).ok()).flatten();
    with_comments.map_or_else(|| read(text), Ok).map_err(|Problem(offset, message)| {
        let place = offset.map(|offset| Place::in_text(None, text, offset));
        let line = place.as_ref().map(|place| format!("line {}: ", place.line)).unwrap_or_default();
        Error::new(line + &shortened(message)).at(place).or_kind(ErrorKind::Table)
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

fn parse(text: &str) -> Result<(Document, Version)> {
    let explained = |advice: &'static str| {
        move |error: toml::de::Error| {
            Problem(error.span().map(|span| span.start), format!("{}; {advice}", error.message()))
        }
    };
    let root = DeTable::parse(text).map_err(explained("this is not valid TOML, or it was cut short"))?;
    let Some(written) = root.get_ref().get("version") else {
        return Err(Problem(
            None,
            "this is no rhombot table: one begins with `version = 1`, `2`, `3` or `4`".into(),
        ));
    };
    let number =
        written.get_ref().as_integer().map(|number| u64::from_str_radix(number.as_str(), number.radix()));
    let version = match number {
        Some(Ok(1)) => Version::One,
        Some(Ok(2)) => Version::Two,
        Some(Ok(3)) => Version::Three,
        Some(Ok(4)) => Version::Four,
        Some(Ok(number @ 5..)) => {
            let message = format!(
                "format version {number} is newer than version 4, which this rhombot reads; update rhombot"
            );
            return Err(problem(written.span(), message));
        }
        _ => {
            return Err(problem(
                written.span(),
                "unknown format version; write `version = 1`, `2`, `3` or `4`",
            ));
        }
    };
    refuse_dotted_names(root.get_ref())?;
    let document = Document::deserialize(Deserializer::from(root))
        .map_err(explained("compare it with docs/table.md, and check that it was not cut short"))?;
    Ok((document, version))
}

/// TOML reads `[table.state.drop.1]` as a table `1` inside the state `drop`.
fn refuse_dotted_names(root: &DeTable) -> Result<()> {
    let tables = root.get("table").and_then(|tables| tables.get_ref().as_array()).into_iter().flatten();
    let states = tables.map(|table| ("state", "table.state", table.get_ref().get("state")));
    for (sort, header, entries) in states.chain([("class", "class", root.get("class"))]) {
        for (name, entry) in entries.and_then(|entries| entries.get_ref().as_table()).into_iter().flatten() {
            let mut keys = entry.get_ref().as_table().into_iter().flatten();
            if let Some((rest, _)) = keys.find(|(_, value)| value.get_ref().is_table()) {
                let message = format!(
                    "a dot splits the name of the {sort} `{name}.{rest}`; quote the name, as in [{header}.\"{name}.{rest}\"]"
                );
                return Err(problem(rest.span(), message));
            }
        }
    }
    Ok(())
}

fn read(text: &str) -> Result<Machine> {
    let (document, version) = &parse(text)?;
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
    let mut machine = Machine::verify(Reader::new(document, *version).automaton()?).map_err(|fault| {
        Problem(fault.state.map(|state| names[state.index()].span().start), fault.to_string())
    })?;
    if source_map::has_its_compiled_rules(document, &machine) {
        machine.set_flowchart(source_map::flowchart(&document.flowchart, &line_names(document))?);
    }
    Ok(machine)
}

fn line_names(document: &Document) -> Names<'_> {
    Names::new("source line", document.lines.keys().map(Text::get_ref))
}

struct Reader<'a> {
    document: &'a Document,
    version: Version,
    tile_names: TileNames,
    states: Names<'a>,
    table_of_state: Vec<usize>,
    lines: Names<'a>,
    class_names: Names<'a>,
    /// By named class.
    cases: Vec<Names<'a>>,
    /// By table.
    exits: Vec<Names<'a>>,
    classes: Vec<Class>,
    answers: IndexSet<String>,
}

impl<'a> Reader<'a> {
    fn new(document: &'a Document, version: Version) -> Self {
        let tables = &document.table;
        Self {
            document,
            version,
            tile_names: TileNames::default(),
            states: Names::new(
                "state",
                tables.iter().flat_map(|table| table.state.keys()).map(Text::get_ref),
            ),
            table_of_state: tables
                .iter()
                .enumerate()
                .flat_map(|(i, table)| vec![i; table.state.len()])
                .collect(),
            lines: line_names(document),
            class_names: Names::new("class", document.class.keys().map(Text::get_ref)),
            cases: document
                .class
                .values()
                .map(|cases| Names::new("case", cases.keys().map(Text::get_ref)))
                .collect(),
            exits: tables.iter().map(|table| Names::new("exit", &table.exits)).collect(),
            classes: Vec::new(),
            answers: IndexSet::new(),
        }
    }

    fn automaton(mut self) -> Result<Automaton> {
        let document = self.document;
        let task = self.task()?;
        let tile_types = *document.tile_types.get_ref();
        if !(1..=1 << 16).contains(&tile_types) {
            return Err(problem(document.tile_types.span(), "`tile_types` must be from 1 to 65536"));
        }
        if let Some(fields) = &document.tile_fields {
            self.require(Version::Two, fields.span(), "`tile_fields`")?;
            self.tile_names.fields.clone_from(fields.get_ref());
            self.tile_names.check().map_err(|message| problem(fields.span(), message))?;
        }
        if let Some(carrying) = &document.start_carrying {
            self.require(Version::Three, carrying.span(), "`start_carrying`")?;
        }
        for (name, cases) in &document.class {
            let cases = cases.iter().map(|(label, patterns)| {
                let guards = patterns.iter().map(|text| self.guard(&[text.get_ref()], text));
                let guard = match &guards.collect::<Result<Vec<_>>>()?[..] {
                    [only] => only.clone(),
                    guards if guards.contains(&Guard::Otherwise) => {
                        return Err(problem(
                            label.span(),
                            "`otherwise` is a whole case; remove the patterns beside it",
                        ));
                    }
                    guards => Guard::AnyOf(guards.iter().flat_map(Guard::patterns).cloned().collect()),
                };
                Ok(Case::new(label.to_string(), guard))
            });
            let cases = cases.collect::<Result<_>>()?;
            self.classes.push(Class { name: Some(name.to_string()), cases });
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
            task,
            tile_types,
            start: StateId::new(self.states.find(document.start.get_ref(), &document.start)?),
            starts_carrying: document.start_carrying.as_ref().is_some_and(|carrying| *carrying.get_ref()),
            answers: self.answers.into_iter().collect(),
            classes: self.classes,
            tables: tables.collect(),
            states,
            lines: document
                .lines
                .iter()
                .map(|(key, line)| source_map::source_line(key, line))
                .try_collect()?,
            flowchart: Flowchart::default(),
            tile_names: self.tile_names,
        })
    }

    fn require(&self, needed: Version, span: Range<usize>, novelty: impl Display) -> Result<()> {
        let [own, needed] = [self.version, needed].map(|version| version as u8);
        if own >= needed {
            return Ok(());
        }
        Err(problem(
            span,
            format!("format version {own} does not have {novelty}; write `version = {needed}`"),
        ))
    }

    fn task(&self) -> Result<Task> {
        let Some(name) = &self.document.task else { return Ok(Task::Coat) };
        let task = Task::named(name.get_ref())
            .ok_or_else(|| problem(name.span(), format!("unknown task `{name}`; {}", Task::CHOICES)))?;
        match task {
            Task::Build => self.require(Version::Four, name.span(), "the task `build`")?,
            _ => self.require(Version::Two, name.span(), "`task`")?,
        }
        Ok(task)
    }

    fn guard(&self, alternatives: &[&str], place: &Text) -> Result<Guard> {
        let guard =
            self.tile_names.parse_guard(alternatives).map_err(|message| problem(place.span(), message))?;
        if !guard.fits_version_1() {
            self.require(
                Version::Two,
                place.span(),
                format_args!("a guard such as `{}`", alternatives.join("|").trim()),
            )?;
        }
        Ok(guard)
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
        let lines = listed_lines(state.at.as_ref(), &self.lines)?;
        let mut origin = Origin { lines, variables: state.vars.clone(), ..Origin::default() };
        origin.merge(listed_lines(state.also_at.as_ref(), &self.lines)?);
        Ok(State { name: name.to_string(), table, origin, body })
    }

    fn rules_by_case(&mut self, table: TableId, class_name: &Text, written: &[Text]) -> Result<Body> {
        let class = self.class_names.find(class_name.get_ref(), class_name)?;
        let labelled: Vec<_> = written.iter().map(|text| self.rule(table, text)).try_collect()?;
        let cases = &self.classes[class].cases;
        let mut rules = vec![None; cases.len()];
        let with_view = |case: usize| {
            let first =
                cases[case].guard.patterns().first().map(|pattern| self.tile_names.pattern_in_words(pattern));
            let views = first.map(|pattern| format!(", which holds the views `{pattern}`"));
            format!("the case `{}`{}", cases[case].label, views.unwrap_or_default())
        };
        for (text, (label, rule)) in written.iter().zip(labelled) {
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
            cases.push(Case::new(String::new(), self.guard(&views.split('|').collect_vec(), text)?));
            rules.push(rule);
        }
        self.classes.push(Class { name: None, cases });
        Ok(Body::Rules { class: ClassId::new(self.classes.len() - 1), rules })
    }

    /// The words before the colon, and the rule after it.
    fn rule<'t>(&mut self, table: TableId, text: &'t Text) -> Result<(&'t str, Rule)> {
        let malformed = || {
            let forms = "`VIEWS: ACTION -> STATE`, `VIEWS: -> STATE`, `VIEWS: halt` or `VIEWS: stuck`";
            problem(text.span(), format!("`{text}` is no rule: write {forms}"))
        };
        let (views, rest) = text.get_ref().split_once(':').ok_or_else(malformed)?;
        let (effect, target) = match rest.split_whitespace().next() {
            Some("halt" | "stuck") => ("", rest),
            None => return Err(malformed()),
            Some(_) => rest.split_once("->").ok_or_else(|| self.missing_arrow(views, rest.trim(), text))?,
        };
        if let ("", Some(("halt", answer))) = (effect.trim(), target.split_whitespace().collect_tuple()) {
            self.require(Version::Three, text.span(), "answers after `halt`")?;
            let answer = AnswerId::new(self.answers.insert_full(answer.into()).0);
            return Ok((views, Rule { effect: Some(Effect::Answer(answer)), next: Target::Halt }));
        }
        let effect = (!effect.trim().is_empty()).then(|| self.tile_names.parse_effect(effect));
        let effect = effect.transpose().map_err(|message| problem(text.span(), message))?;
        Ok((views, Rule { effect, next: self.target(table, target, text)? }))
    }

    fn missing_arrow(&self, views: &str, rest: &str, place: &Text) -> Problem {
        let is_action = self.tile_names.parse_effect(rest).is_ok();
        let remedy = match rest.split(' ').next() {
            _ if is_action => format!("write `{views}: {rest} -> STATE`"),
            Some("move" | "place" | "take" | "retype") => {
                "put it between the action and the next state".into()
            }
            _ => format!("write `{views}: -> {rest}`"),
        };
        problem(place.span(), format!("`->` is missing in `{place}`; {remedy}"))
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
        if let Some(state) = self.states.position(words) {
            return Ok(Target::State(StateId::new(state)));
        }
        Ok(match words.split_once(char::is_whitespace).unwrap_or((words, "")) {
            ("halt", "") => Target::Halt,
            ("halt", _) => {
                let message = "nothing follows `halt` here; an answer is one word and needs a rule of its own, \
                               so go to a state with `any: halt accept`";
                return Err(problem(place.span(), message));
            }
            ("stuck", "") => Target::Stuck(None),
            ("stuck", line) => Target::Stuck(Some(LineId::new(self.lines.find(line, place)?))),
            ("exit", _) if self.document.table[table.index()].exits.is_empty() => {
                let message = "this table has no `exits`; end the run with `halt`, or declare the exit if the table is called";
                return Err(problem(place.span(), message));
            }
            ("exit", exit) => Target::Exit(ExitId(self.exits[table.index()].find(exit, place)? as u32)),
            _ => Target::State(StateId::new(self.states.find(words, place)?)),
        })
    }
}
