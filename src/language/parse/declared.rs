//! Lists the names that a file declares, each with its text, its comment and its scope.

use itertools::Itertools;

use super::{Parsed, Parser};
use crate::language::names::{Declaration, NameKind};
use crate::language::source::{Source, Span};
use crate::language::syntax::Name;
use crate::language::token::on_one_line;
use crate::machine::split_label;

/// The text of a longer declaration, such as a constant table, is cut after so many bytes.
const MAX_TEXT: usize = 400;

impl Parser<'_> {
    /// Lists a declaration whose tokens run from the position `first` to the last one that was read.
    pub(super) fn declare(&mut self, name: &Name, kind: NameKind, first: usize) {
        let extent = self.since(self.tokens[first].span);
        let mut text = on_one_line(&self.text[extent.range()]);
        if text.len() > MAX_TEXT {
            text.replace_range(text.floor_char_boundary(MAX_TEXT).., " …");
        }
        self.declared.push(Declaration {
            name: name.text.clone(),
            kind,
            span: name.span,
            extent,
            scope: None,
            text,
            comment: self.comment_above(first).or_else(|| self.comment_behind()).unwrap_or_default(),
            type_: None,
            module_file: None,
        });
    }

    /// Like [`Self::declare`], for a name that is known only from here on.
    pub(super) fn declare_from_here(&mut self, name: &Name, kind: NameKind, first: usize) {
        self.declare(name, kind, first);
        let declaration = self.declared.last_mut().expect("one was just listed");
        declaration.scope = Some(Span { start: declaration.extent.end, end: u32::MAX, ..name.span });
    }

    /// Reads the body of the declaration that was listed last.
    pub(super) fn body<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let owner = self.declared.len() - 1;
        let body = read(self);
        self.declared[owner].extent = self.since(self.declared[owner].extent);
        body
    }

    /// Reads a part of the file, and limits the names that are declared in it to that part.
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (first, start) = (self.declared.len(), self.peek().span);
        let parsed = read(self);
        self.limit_scopes(first, start);
        parsed
    }

    /// Limits the declarations from the position `first` on to what was read since `start`.
    pub(super) fn limit_scopes(&mut self, first: usize, start: Span) {
        let part = self.since(start);
        // Unlike its parameters, a routine is known throughout the file.
        let is_routine = |kind| matches!(kind, NameKind::Function | NameKind::Procedure);
        for declaration in self.declared[first..].iter_mut().filter(|it| !is_routine(it.kind)) {
            let scope = declaration.scope.get_or_insert(part);
            scope.end = scope.end.min(part.end);
        }
    }

    /// The spaces and comments between the token at `position` and the one before it.
    fn gap_before(&self, position: usize) -> &str {
        let start = position.checked_sub(1).map_or(0, |previous| self.tokens[previous].span.end as usize);
        let is_last = position + 1 == self.tokens.len();
        &self.text[start..if is_last { self.text.len() } else { self.tokens[position].span.start as usize }]
    }

    fn comment_above(&self, position: usize) -> Option<String> {
        // The gap begins on the line of the previous token, and ends on the line of this one.
        let lines = self.gap_before(position).split('\n').skip(usize::from(position > 0)).collect_vec();
        let above = lines.into_iter().rev().skip(1).map_while(without_mark).collect_vec();
        (!above.is_empty()).then(|| above.into_iter().rev().join("\n"))
    }

    fn comment_behind(&self) -> Option<String> {
        let next = self.position + usize::from(!self.peek().starts_line && (self.at(",") || self.at("{")));
        // A comment such as `# 9` is the number of the line in a paper, and explains nothing.
        let (rest_of_line, _) = split_label(self.gap_before(next).lines().next()?);
        without_mark(rest_of_line).map(String::from)
    }
}

/// The declaration that stands for a whole file. Its comment is the one with which the file opens.
pub fn whole_file(file: usize, source: &Source) -> Declaration {
    let span = Span { file, start: 0, end: 0 };
    Declaration {
        name: source.stem(),
        kind: NameKind::File,
        span,
        extent: Span { end: source.text.len() as u32, ..span },
        scope: Some(span),
        text: format!("use {}", source.stem()),
        comment: source.text.lines().map_while(without_mark).join("\n"),
        type_: None,
        module_file: Some(file),
    }
}

/// The words of a line that holds only a comment.
fn without_mark(line: &str) -> Option<&str> {
    let words = line.trim().strip_prefix('#')?;
    Some(words.strip_prefix(' ').unwrap_or(words))
}
