//! Finds the source line that a user names. Every command reads such a name here.

use std::fmt::{self, Display};
use std::path::Path;

use itertools::Itertools;

use super::Compiled;
use crate::files::{Result, suggestion};
use crate::machine::{SourceLine, split_label, unknown_name};

/// A line of a source file, whether or not the table has anything of it.
pub struct Line<'m> {
    pub file: &'m str,
    pub number: u32,
    /// Empty if it is not known.
    pub text: &'m str,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The table carries it out.
    Live,
    /// The compiler has found that no sequence of views leads to it.
    Dead,
    NoStatement,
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
    /// What there is to say about it, as a clause.
    pub const fn in_words(self) -> Option<&'static str> {
        match self {
            Self::Live => None,
            Self::Dead => Some("the line is dead: no sequence of views leads to it"),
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
        let known = self.known_lines().find(|&(other_file, other, _)| (other, other_file) == (number, file));
        let mut line =
            Line { file, number, text: known.map_or("", |(.., text)| text), standing: Standing::Dead };
        let is_uncalled = self.source_map.uncalled.iter().any(|uncalled| {
            uncalled.head.file == file && (uncalled.head.number..=uncalled.last).contains(&number)
        });
        if self.lines.iter().any(|known| line.is(known)) {
            let has_statement = self.flowchart.statements.iter().any(|each| line.is(&self[each.line]));
            if !has_statement || self.flowchart.reached_lines().any(|reached| line.is(&self[reached])) {
                line.standing = Standing::Live;
            }
        } else if !is_uncalled {
            line.standing = Standing::NoStatement;
        }
        line
    }

    /// The file, number and text of each line that the table names, and then of all lines of the program.
    fn known_lines(&self) -> impl Iterator<Item = (&str, u32, &str)> {
        let of_files = self.source_map.files.iter().flat_map(|file| {
            file.text.lines().zip(1..).map(|(text, number)| (file.name.as_str(), number, text.trim()))
        });
        self.lines.iter().map(|line| (line.file.as_str(), line.number, line.text.as_str())).chain(of_files)
    }
}
