//! Converts between the compiler's byte offsets and the protocol's lines and columns.

use lsp_types::{Position, Range};

use crate::language::{Sources, Span};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.name() == name)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    const fn width(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }

    pub fn range(self, sources: &Sources, span: Span) -> Range {
        let position = |offset| {
            let number = sources.line_number(Span { start: offset, ..span });
            let before = sources.text(Span { end: offset, ..sources.line(span.file, number) });
            Position { line: number - 1, character: before.chars().map(|each| self.width(each)).sum() }
        };
        Range { start: position(span.start), end: position(span.end) }
    }

    /// A position beyond its line means the end of that line, and likewise beyond the file.
    pub fn offset(self, sources: &Sources, file: usize, position: Position) -> u32 {
        let (line, mut column) = (sources.line(file, position.line.saturating_add(1)), 0);
        let mut characters = sources.text(line).char_indices();
        let found = characters.find(|&(_, character)| {
            column += self.width(character);
            column > position.character
        });
        found.map_or(line.end, |(within, _)| line.start + within as u32)
    }
}
