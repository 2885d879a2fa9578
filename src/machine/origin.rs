//! What a state stands for in the program. None of it has any bearing on a run.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Automaton, InstructionId, LineId, State, StateId, Variable};

const VARIABLES_SHOWN: usize = 4;

/// The place in the program that a state stands for.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The state's own line, then those of the calls that were expanded around it.
    pub lines: Vec<LineId>,
    /// The further lines of the states that were merged into this one, in ascending order.
    pub merged_lines: Vec<LineId>,
    /// The live variables with their values, as `name = value; name = value`.
    pub variables: String,
    /// The same variables as data. A flat state can have several of one name, from the procedures around it.
    pub(crate) values: Vec<Arc<Variable>>,
    /// The state of the source map's explored automaton whose lines and variables these are, and
    /// then the calls that flattening has expanded around it. A stored table has none.
    pub(crate) explored: Vec<StateId>,
    /// All that it stands for in the explored automaton, as a node of the source map's `Ancestry`.
    pub(crate) ancestor: u32,
    /// The instruction at which it stands, and those of the states that were merged into it.
    pub(crate) instructions: Vec<InstructionId>,
}

/// Compares what a table stores.
impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        (&self.lines, &self.merged_lines, &self.variables)
            == (&other.lines, &other.merged_lines, &other.variables)
    }
}

/// A line of the program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SourceLine {
    /// A file name without folders, so that a table is the same wherever it is compiled.
    pub file: String,
    /// Counted from 1.
    pub number: u32,
    /// The routine that it is in, after the name of its module if it has one.
    pub procedure: String,
    /// The phase that it is in.
    pub phase: Option<String>,
    /// The whole line, without its indentation.
    pub text: String,
}

impl SourceLine {
    /// `file:line`.
    pub fn place(&self) -> String {
        format!("{}:{}", self.file, self.number)
    }
}

/// Whether a character can be part of a name or a number in a program's text.
pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// A line's code, and its name in a paper: a line that ends in the comment `# 9` is `L9`.
pub fn split_label(line: &str) -> (&str, Option<String>) {
    let labelled = line.rsplit_once('#').and_then(|(code, comment)| {
        let numbers: Vec<u16> =
            comment.split(',').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
        Some((code.trim_end(), Some(numbers.iter().map(|number| format!("L{number}")).join(", "))))
    });
    labelled.unwrap_or((line, None))
}

impl Origin {
    /// Format version 1 cannot write a `retype` to a type out of range, and has a `place` fail in its
    /// stead. This variable of that rule's state tells a message which type was meant.
    pub(crate) const TYPE_OUT_OF_RANGE: &str = "(type out of range)";

    /// The variables, each with its value.
    pub fn assignments(&self) -> impl Iterator<Item = (&str, &str)> {
        self.variables.split("; ").filter_map(|assignment| assignment.split_once(" = "))
    }

    /// Sets the variables, both as data and as the one string that the format keeps.
    pub(crate) fn set_values(&mut self, values: Vec<Arc<Variable>>) {
        self.variables = values.iter().join("; ");
        self.values = values;
    }

    /// Every line that the state stands for.
    pub fn all_lines(&self) -> impl Iterator<Item = LineId> {
        self.lines.iter().chain(&self.merged_lines).copied()
    }

    /// Lets the state stand for these lines too.
    pub(crate) fn merge(&mut self, lines: impl IntoIterator<Item = LineId>) {
        for line in lines.into_iter().filter(|line| !self.lines.contains(line)) {
            if let Err(position) = self.merged_lines.binary_search(&line) {
                self.merged_lines.insert(position, line);
            }
        }
    }

    /// Lets the state stand for the lines and the instructions of another too.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.merge(other.all_lines());
        for &instruction in &other.instructions {
            if let Err(position) = self.instructions.binary_search(&instruction) {
                self.instructions.insert(position, instruction);
            }
        }
    }

    /// The origin of this state when the call `caller` is expanded around it.
    pub(crate) fn within(&self, caller: &Self) -> Self {
        let mut nested = Self {
            lines: [&self.lines[..], &caller.lines].concat(),
            explored: [&self.explored[..], &caller.explored].concat(),
            ancestor: self.ancestor,
            instructions: self.instructions.clone(),
            ..Self::default()
        };
        let values = self.values.iter().chain(&caller.values).unique_by(|each| (&each.name, &each.words));
        nested.set_values(values.cloned().collect());
        nested.merge(self.merged_lines.iter().chain(&caller.merged_lines).copied());
        nested
    }
}

impl Automaton {
    /// The innermost phase that a state's lines are in.
    pub fn phase(&self, origin: &Origin) -> Option<&str> {
        origin.lines.iter().find_map(|&line| self[line].phase.as_deref())
    }

    /// The procedure of a state's own line, then those that were expanded around it. A state
    /// without an origin goes by its table.
    pub fn procedures(&self, state: StateId) -> Vec<&str> {
        let State { origin, table, .. } = &self[state];
        if origin.lines.is_empty() {
            return vec![&self[*table].name];
        }
        origin.lines.iter().map(|&line| self[line].procedure.as_str()).collect()
    }

    /// The file that has `main`.
    pub(crate) fn main_file(&self) -> Option<&str> {
        let outermost = self[self.start].origin.lines.last().map(|&line| &self[line]);
        Some(&outermost.or(self.lines.first())?.file)
    }

    /// The shortest name by which every command finds a line: `L9`, `25` or `surface:25`.
    pub(crate) fn line_name(&self, SourceLine { file, number, text, .. }: &SourceLine) -> String {
        let name = split_label(text).1.unwrap_or_else(|| number.to_string());
        if self.main_file() == Some(file) {
            name
        } else {
            format!("{}:{name}", file.trim_end_matches(".agent"))
        }
    }

    /// `file:line` of a state's own line, and its text.
    pub fn place(&self, state: StateId) -> Option<(String, &str)> {
        let line = &self[*self[state].origin.lines.first()?];
        Some((line.place(), &line.text))
    }
}

/// The variables that take the most values among some states, as a product.
pub fn widest_variables<'a>(states: impl IntoIterator<Item = &'a State>) -> String {
    let mut values = BTreeMap::<_, FxHashSet<_>>::new();
    for variable in states.into_iter().flat_map(|state| &state.origin.values) {
        values.entry(&variable.name).or_default().insert(&variable.words);
    }
    let varying = values.iter().filter(|(_, values)| values.len() > 1);
    let widest = varying.sorted_by_key(|(_, values)| Reverse(values.len())).take(VARIABLES_SHOWN);
    widest.map(|(name, values)| format!("`{name}` ({} values)", values.len())).join(" x ")
}
