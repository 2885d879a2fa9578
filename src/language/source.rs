//! Source files, places in them, and errors that show those places.

use std::fmt::Display;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::token::{code_range, on_one_line};
use crate::files::{Error, Place};

/// More errors than this are mostly consequences of the first few.
const MAX_SHOWN: usize = 12;

/// The text of a program or of a module.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// A stretch of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: usize,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic {
    pub span: Span,
    pub problem: String,
    pub remedy: String,
    /// Other places that explain it.
    pub notes: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn new(span: Span, problem: impl Display, remedy: impl Display) -> Self {
        Self { span, problem: problem.to_string(), remedy: remedy.to_string(), notes: Vec::new() }
    }

    pub fn with_note(mut self, span: Span, note: impl Display) -> Self {
        self.notes.push((span, note.to_string()));
        self
    }
}

/// Every file of a program. The first is the one that the user named.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    line_starts: Vec<Vec<u32>>,
}

impl Sources {
    pub fn add(&mut self, source: Source) -> usize {
        let breaks = source.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        self.line_starts.push(std::iter::once(0).chain(breaks).collect());
        self.files.push(source);
        self.files.len() - 1
    }

    pub fn files(&self) -> &[Source] {
        &self.files
    }

    pub fn file(&self, file: usize) -> &Source {
        &self.files[file]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.range()]
    }

    /// The line on which a span starts, counted from 1.
    pub fn line_number(&self, span: Span) -> u32 {
        self.line_starts[span.file].partition_point(|&start| start <= span.start) as u32
    }

    /// The text of a span, with a single space for each stretch of spaces, comments and line ends.
    pub fn text_on_one_line(&self, span: Span) -> String {
        on_one_line(self.text(span))
    }

    pub fn line_text(&self, span: Span) -> &str {
        self.text(self.line(span.file, self.line_number(span))).trim()
    }

    /// The line with this number, without its line break. Beyond the last line, the end of the file.
    pub fn line(&self, file: usize, number: u32) -> Span {
        let (starts, length) = (&self.line_starts[file], self.files[file].text.len() as u32);
        let start = starts.get(number as usize - 1).map_or(length, |&start| start);
        Span { file, start, end: starts.get(number as usize).map_or(length, |next| next - 1) }
    }

    /// The line with this number, without its indentation and its comment.
    pub fn code_on_line(&self, file: usize, number: u32) -> Span {
        let line = self.line(file, number);
        let code = code_range(self.text(line));
        Span { file, start: line.start + code.start as u32, end: line.start + code.end as u32 }
    }

    /// One error that shows all the diagnostics, in source order.
    pub fn report(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Error {
        let sorted = in_source_order(diagnostics);
        let text = self.render_all(&sorted, Level::ERROR, "errors");
        let place = sorted.first().map(|&Diagnostic { span, .. }| {
            let Source { path, text } = &self.files[span.file];
            Place::in_text(Some(path), text, span.range().start)
        });
        // Whoever prints an `Error` puts this word in front.
        Error::new(text.strip_prefix("error: ").unwrap_or(&text)).at(place)
    }

    /// The warnings as a terminal shows them, if there are any.
    pub fn warn(&self, warnings: &[Diagnostic]) -> Option<String> {
        let sorted = in_source_order(warnings.iter().cloned());
        (!sorted.is_empty()).then(|| self.render_all(&sorted, Level::WARNING, "warnings"))
    }

    fn render_all(&self, diagnostics: &[Diagnostic], level: Level, plural: &str) -> String {
        let shown =
            diagnostics.iter().take(MAX_SHOWN).map(|diagnostic| self.render(diagnostic, level.clone()));
        let hidden = diagnostics.len().saturating_sub(MAX_SHOWN);
        shown.chain((hidden > 0).then(|| format!("and {hidden} more {plural}"))).join("\n\n")
    }

    fn render(&self, diagnostic: &Diagnostic, level: Level) -> String {
        let primary = (diagnostic.span.file, AnnotationKind::Primary.span(diagnostic.span.range()));
        let notes = diagnostic.notes.iter();
        let notes =
            notes.map(|(span, note)| (span.file, AnnotationKind::Context.span(span.range()).label(note)));
        let annotations = std::iter::once(primary).chain(notes).collect_vec();
        let snippets = annotations.iter().map(|(file, _)| *file).unique().map(|file| {
            let in_file = annotations.iter().filter(|(other, _)| *other == file);
            Snippet::source(&self.files[file].text)
                .path(self.files[file].path.display().to_string())
                .annotations(in_file.map(|(_, annotation)| annotation.clone()))
        });
        let title = level.primary_title(&diagnostic.problem);
        Renderer::plain().render(&[title.elements(snippets).element(Level::HELP.message(&diagnostic.remedy))])
    }
}

/// Without repetitions: a module that is used twice has each of its faults twice.
pub fn in_source_order(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.into_iter().unique().sorted_by_key(|diagnostic| diagnostic.span).collect()
}
