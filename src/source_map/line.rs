//! The source line that a user names, and what the table has of it. Every command reads such a name here.

use std::fmt::{self, Display};
use std::path::Path;

use itertools::Itertools;

use super::{Compiled, Predecessors, index};
use crate::files::{Result, suggestion};
use crate::machine::{SourceLine, StateId, split_label, unknown_name};

/// A line of a source file, whether or not the table has anything of it.
pub struct Line<'m> {
    pub file: &'m str,
    pub number: u32,
    /// Empty if it is not known.
    pub text: &'m str,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    /// The table carries it out.
    Live,
    /// The compiler has found that no sequence of views leads to it.
    Dead,
    /// The search for a sequence of views that leads to it has reached its limit. It counts as live.
    Undecided,
    #[default]
    NoStatement,
}

/// The states of a table that carry out a line.
pub enum LineStates {
    /// The line's own states, which a diagram counts for it.
    Own(Vec<StateId>),
    /// The line has no state of its own, and each of these states has a rule that carries it out.
    Passing(Vec<StateId>),
    /// Like `Passing`, for a stored table. It tells only that these states may have such a rule.
    Guessed(Vec<StateId>),
}

impl LineStates {
    pub fn states(&self) -> &[StateId] {
        let (Self::Own(states) | Self::Passing(states) | Self::Guessed(states)) = self;
        states
    }

    /// A clause that says why these states are listed. The line's own states need none.
    pub fn in_words(&self) -> Option<&'static str> {
        match self {
            Self::Own(_) => None,
            Self::Passing(states) if states.is_empty() => {
                Some("the line is carried out before the first state")
            }
            Self::Passing(_) => {
                Some("the line has no state of its own, but a rule of each listed state carries it out")
            }
            Self::Guessed(_) => Some(
                "the line has no state of its own, but a rule of each listed state may carry it out; \
                 for the exact list, give the program",
            ),
        }
    }
}

impl Line<'_> {
    pub fn is(&self, other: &SourceLine) -> bool {
        self.number == other.number && self.file == other.file
    }
}

impl Display for Line<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.number)?;
        let (code, label) = split_label(self.text);
        if let Some(label) = label {
            write!(formatter, " ({label})")?;
        }
        if code.is_empty() { Ok(()) } else { write!(formatter, " `{code}`") }
    }
}

impl Standing {
    /// A clause that tells the user of this standing. A live line needs none.
    pub const fn in_words(self) -> Option<&'static str> {
        match self {
            Self::Live => None,
            Self::Dead => Some("the line is dead: no sequence of views leads to it"),
            Self::Undecided => {
                Some("the search for views that lead to the line reached its limit, so the line may be dead")
            }
            Self::NoStatement => Some("the line holds no statement of a `proc` that the table carries out"),
        }
    }
}

impl Compiled {
    /// Reads `25`, `surface.agent:25`, `surface:25` or a paper's `L9`. A bare number is a line of the
    /// file that has `main`.
    pub fn find_line(&self, name: &str) -> Result<Line<'_>> {
        let refuse = |remedy: String| unknown_name(format!("`{}` has no line `{name}`: {remedy}", self.name));
        let main = self.main_file().ok_or_else(|| refuse("the table records no source lines".into()))?;
        let (file, wanted) = name.rsplit_once(':').map_or((None, name), |(file, rest)| (Some(file), rest));
        let mut files =
            [main].into_iter().chain(self.known_lines().map(|(file, ..)| file)).unique().collect_vec();
        if let Some(file) = file.map(|path| path.rsplit(['/', '\\']).next().unwrap_or(path)) {
            let is_named = |known: &&str| *known == file || Path::new(known).with_extension("") == *file;
            let close = || format!("its files are {}{}", files.join(", "), suggestion(file, files.clone()));
            files = vec![files.iter().copied().find(is_named).ok_or_else(|| refuse(close()))?];
        }
        // A diagram writes `L1, L2` for one line that stands for two.
        let first = wanted.split(',').next().unwrap_or(wanted).trim();
        if let Ok(number) = wanted.trim().parse() {
            let source = self.source_map.files.iter().find(|file| file.name == files[0]);
            return match source.map(|file| file.text.lines().count() as u32) {
                Some(last) if !(1..=last).contains(&number) => {
                    Err(refuse(format!("{} has the lines 1 to {last}", files[0])))
                }
                _ => Ok(self.line(files[0], number)),
            };
        } else if first.strip_prefix(['L', 'l']).is_none_or(|number| number.parse::<u16>().is_err()) {
            return Err(refuse("write NUMBER, FILE:NUMBER, or a paper's number such as L9".into()));
        }
        let has_it = |label: String| label.split(", ").any(|each| each.eq_ignore_ascii_case(first));
        let labelled = self.known_lines().filter(|(.., text)| split_label(text).1.is_some_and(has_it));
        let labelled = labelled.map(|(file, number, _)| (file, number)).unique().collect_vec();
        match files
            .iter()
            .map(|&file| labelled.iter().filter(|line| line.0 == file).collect_vec())
            .find(|lines| !lines.is_empty())
            .as_deref()
        {
            Some(&[&(file, number)]) => Ok(self.line(file, number)),
            Some(several) => {
                let places = several.iter().map(|(file, number)| format!("{file}:{number}")).join(" or ");
                Err(refuse(format!("it could be {places}; write one of these")))
            }
            None => {
                Err(refuse(format!("no line ends in the comment `# {}`; write FILE:NUMBER", &first[1..])))
            }
        }
    }

    pub fn line<'m>(&'m self, file: &'m str, number: u32) -> Line<'m> {
        let text = self.lookups.texts.get_or_init(|| index::texts(self)).get(file, number);
        Line { file, number, text: text.map_or("", String::as_str), standing: self.standing(file, number) }
    }

    pub fn standing(&self, file: &str, number: u32) -> Standing {
        self.reach().standings.get(file, number).copied().unwrap_or_default()
    }

    /// The states that stand for a line, in ascending order. Unlike [`Self::states_of_line`], this
    /// does not need the explored automaton.
    pub fn own_states(&self, file: &str, number: u32) -> &[StateId] {
        let by_line = self.lookups.states.get_or_init(|| index::states_by_line(self));
        by_line.get(file, number).map_or(&[], Vec::as_slice)
    }

    pub fn states_of_line(&self, line: &Line) -> LineStates {
        let own = self.own_states(line.file, line.number);
        if !own.is_empty() || matches!(line.standing, Standing::Dead | Standing::NoStatement) {
            LineStates::Own(own.into())
        } else if self.annotated().has_trails() {
            let rules = self.reach().rules.get(line.file, line.number).into_iter().flatten();
            LineStates::Passing(self.states_carrying(rules.copied()))
        } else {
            LineStates::Guessed(
                self.lookups.predecessors.get_or_init(|| Predecessors::of(self)).states_before(self, line),
            )
        }
    }

    /// The lines that hold statements, none of which any sequence of views leads to.
    pub fn dead_lines(&self) -> Vec<&SourceLine> {
        let lines = self.flowchart.statements.iter().map(|statement| &self[statement.line]);
        let dead = lines.filter(|line| self.standing(&line.file, line.number) == Standing::Dead);
        dead.unique_by(|line| (&line.file, line.number)).collect()
    }

    /// The file, number and text of each line that the table names, and then of all lines of the program.
    pub(super) fn known_lines(&self) -> impl Iterator<Item = (&str, u32, &str)> {
        let of_files = self.source_map.files.iter().flat_map(|file| {
            file.text.lines().zip(1..).map(|(text, number)| (file.name.as_str(), number, text.trim()))
        });
        self.lines.iter().map(|line| (line.file.as_str(), line.number, line.text.as_str())).chain(of_files)
    }
}
