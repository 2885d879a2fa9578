//! Opens a stored table. The format keeps the program's statements and variables as text, and this is
//! the only place where that text is read back into data.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::files::{self, Error, ErrorKind};
use crate::language::read_statement;
use crate::lattice::Direction;
use crate::machine::{
    Automaton, Flowchart, LineId, MAX_FILE_BYTES, Machine, Point, Value, Variable, is_in_word,
};

/// The compiler abbreviates values that nest more deeply.
const MAX_NESTING: usize = 8;

impl Machine {
    /// Reads and verifies a table in its TOML form.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::parse(text).map(Self::with_bit_patterns)
    }

    /// Reads and verifies a TOML file.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::open(path).map(Self::with_bit_patterns)
    }

    /// [`Self::from_toml`], without the [patterns](Self::with_bit_patterns) that no command needs.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let mut machine = Self::read(text)?;
        let mut known = FxHashMap::<(String, String), Arc<Variable>>::default();
        for origin in machine.origins_mut() {
            let variable = |(name, words): (&str, &str)| {
                let new =
                    || Variable { name: name.into(), value: value(words, MAX_NESTING), words: words.into() };
                Arc::clone(known.entry((name.into(), words.into())).or_insert_with(|| new().into()))
            };
            origin.values = origin.assignments().map(variable).collect();
        }
        let flowchart = flowchart(&machine);
        machine.set_flowchart(flowchart);
        Ok(machine)
    }

    /// [`Self::load`], likewise.
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        let machine = files::read_text(path, MAX_FILE_BYTES)
            .and_then(|text| Self::parse(&text).map_err(|error| error.within(path)));
        machine.map_err(|error| error.or_kind(ErrorKind::Table))
    }
}

/// Reads the value of a variable: a direction, `none`, or a record or a list as the compiler writes it. Any
/// other text is kept as text, and so is what nests more than `levels` deep.
fn value(words: &str, levels: usize) -> Value {
    let is_name = |text: &str| !text.is_empty() && text.chars().all(is_in_word);
    let record = || {
        let (name, inside) = words.strip_suffix(')')?.split_once('(')?;
        let fields = parts(inside).map(|part| {
            let (field, words) =
                part.split_once('=').filter(|(field, _)| is_name(field)).unwrap_or(("", part));
            (field.to_owned(), value(words, levels - 1))
        });
        is_name(name).then(|| Value::Record(name.into(), fields.collect()))
    };
    let list = || {
        let inside = words.strip_prefix('[')?.strip_suffix(']')?;
        Some(Value::List(parts(inside).map(|part| value(part, levels - 1)).collect()))
    };
    let simple = Direction::named(words).map(Value::Direction).or((words == "none").then_some(Value::None));
    let compound = || (levels > 0).then(|| record().or_else(list)).flatten();
    simple.or_else(compound).unwrap_or_else(|| Value::Other(words.into()))
}

/// Splits a text at those commas that lie within no brackets.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |character| {
        depth += i64::from("([".contains(character)) - i64::from(")]".contains(character));
        character == ',' && depth == 0
    };
    text.split(is_separator).map(str::trim).filter(|part| !part.is_empty())
}

/// The machine's flowchart, with the text of each statement read back into data.
fn flowchart(machine: &Automaton) -> Flowchart {
    let mut flowchart = machine.flowchart.clone();
    let procedure_of = |line: LineId| machine[line].procedure.as_str();
    let procedures = flowchart.statements.iter().map(|statement| procedure_of(statement.line)).unique();
    let by_short_name = procedures.into_group_map_by(|&procedure| short_name(procedure));
    let shown = calls_in_states(machine);
    for statement in &mut flowchart.statements {
        let shown = shown.get(&statement.line).into_iter().flatten().copied();
        let module = procedure_of(statement.line).rsplit_once('.').map(|(module, _)| module);
        // A table does not say which procedure a name in a statement means. So this tries four guesses in
        // turn, and takes the first that finds any procedure.
        let resolve = |name: &str, is_statement: bool| {
            let namesakes = by_short_name.get(short_name(name)).into_iter().flatten().copied();
            let own = module.map_or(name.into(), |module| format!("{module}.{name}"));
            let guesses: [Vec<_>; 4] = [
                namesakes.clone().filter(|&full| full == own || name.contains('.') && full == name).collect(),
                shown.clone().filter(|&full| short_name(full) == short_name(name)).collect(),
                namesakes.collect(),
                shown.clone().filter(|_| is_statement).collect(),
            ];
            guesses
                .into_iter()
                .find(|found| !found.is_empty())
                .into_iter()
                .flatten()
                .map(String::from)
                .collect()
        };
        statement.kind = read_statement(&statement.text, &resolve);
    }
    add_halts_in_calls(&mut flowchart, machine);
    flowchart
}

fn short_name(procedure: &str) -> &str {
    procedure.rsplit('.').next().unwrap_or(procedure)
}

/// For each line, the procedures that it calls, as far as the table's states show that.
fn calls_in_states(machine: &Automaton) -> FxHashMap<LineId, IndexSet<&str>> {
    let mut calls = FxHashMap::<_, IndexSet<_>>::default();
    for state in &machine.states {
        let called = state.body.entry().and_then(|entry| machine[entry].origin.lines.last());
        for (&callee, &caller) in called.into_iter().chain(&state.origin.lines).tuple_windows() {
            calls.entry(caller).or_default().insert(machine[callee].procedure.as_str());
        }
    }
    calls
}

/// Notes the answers with which each statement can halt within its calls. This assumes that a call can
/// reach every `halt` of its procedure, whatever the arguments are.
fn add_halts_in_calls(flowchart: &mut Flowchart, machine: &Automaton) {
    let statements = &flowchart.statements;
    let procedure_at = |position: usize| machine[statements[position].line].procedure.as_str();
    let callers =
        (0..statements.len()).flat_map(|at| statements[at].callees().map(move |callee| (callee, at)));
    let callers = callers.into_group_map();
    let halts = flowchart.edges.iter().filter_map(|edge| match (edge.from, edge.to) {
        (Point::Statement(from), Point::Halt) => Some((procedure_at(from), statements[from].answer())),
        _ => None,
    });
    let (mut halts, mut found, mut next) = (halts.collect::<IndexSet<_>>(), IndexSet::new(), 0);
    while let Some(&(procedure, answer)) = halts.get_index(next) {
        for &caller in callers.get(procedure).into_iter().flatten() {
            found.insert((caller, answer.map(String::from)));
            halts.insert((procedure_at(caller), answer));
        }
        next += 1;
    }
    for (caller, answer) in found.into_iter().sorted() {
        flowchart.statements[caller].halts_in_calls.push(answer);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_split_at_its_own_commas_only() {
        let words = "Trip(far=(2, 0, 0), next=Next(corner=DNW, hidden=none), ways=[N, S])";
        let record = value(words, MAX_NESTING);
        assert_eq!(record.to_string(), words);
        assert_eq!(record.without_field_names(), "Trip((2, 0, 0), Next(DNW, none), [N, S])");
        assert_eq!(record.fields()[1].1.fields()[1], ("hidden".into(), Value::None));
        assert_eq!(value("(2, 0, 0)", MAX_NESTING), Value::Other("(2, 0, 0)".into()));
    }

    #[test]
    fn a_value_of_any_depth_is_read() {
        let words = "[".repeat(100_000) + &"]".repeat(100_000);
        assert_eq!(value(&words, MAX_NESTING).to_string(), words);
    }
}
