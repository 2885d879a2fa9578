//! Splits source text into tokens.

use std::ops::Range;

use logos::Logos;

use super::source::{Diagnostic, Span};

/// The words that cannot be names.
pub const KEYWORDS: [&str; 39] = [
    "and", "as", "assert", "break", "const", "continue", "else", "enter", "enum", "false", "fn", "for",
    "from", "halt", "if", "in", "let", "loop", "machine", "match", "move", "needs", "none", "not", "or",
    "phase", "place", "proc", "record", "repeat", "return", "retype", "take", "then", "true", "type", "use",
    "var", "while",
];

/// The words that have a meaning in one place, such as the `machine` block, and can be names elsewhere.
pub const CONTEXT_WORDS: [&str; 13] = [
    "about",
    "carrying",
    "clear",
    "degree",
    "flat",
    "genus",
    "hole_width",
    "requires",
    "set",
    "start",
    "task",
    "tile",
    "tile_types",
];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum TokenKind {
    #[regex(r"[\p{L}_][\p{L}0-9_]*")]
    Word,
    #[regex(r"[0-9][0-9a-zA-Z_]*")]
    Number,
    #[regex(r#""[^"\n]*""#)]
    Text,
    #[regex(r"[-+*/%&|<>=(){}\[\],:;.?]|\.\.|->|=>|[=!<>+\-]=|<<|>>")]
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

/// The tokens of a file, closed by one of kind [`TokenKind::End`], and the first character that fits none.
pub fn tokenise(file: usize, text: &str) -> (Vec<Token<'_>>, Option<Diagnostic>) {
    let (mut tokens, mut fault) = (Vec::new(), None);
    let mut end = 0;
    for (kind, range) in TokenKind::lexer(text).spanned() {
        let Ok(kind) = kind else {
            fault.get_or_insert_with(|| stray_character(file, text, range.start));
            continue;
        };
        let span = Span { file, start: range.start as u32, end: range.end as u32 };
        let starts_line = text[end..range.start].contains('\n');
        end = range.end;
        tokens.push(Token { kind, text: &text[range], span, starts_line });
    }
    let span = Span { file, start: end as u32, end: end as u32 };
    tokens.push(Token { kind: TokenKind::End, text: "", span, starts_line: true });
    (tokens, fault)
}

/// Some source text, with a single space for each stretch of spaces, comments and line ends.
pub fn on_one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for (_, range) in TokenKind::lexer(text).spanned() {
        if range.start > end && !line.is_empty() {
            line.push(' ');
        }
        end = range.end;
        line += &text[range];
    }
    line
}

/// From the first token of a line to its last.
pub fn code_range(line: &str) -> Range<usize> {
    let ranges = TokenKind::lexer(line).spanned().map(|(_, range)| range);
    ranges.reduce(|first, last| first.start..last.end).unwrap_or_default()
}

/// The word of a line that holds the byte at `offset`, or that ends just before this byte.
pub fn word_at(line: &str, offset: usize) -> Option<&str> {
    let mut words = TokenKind::lexer(line).spanned().filter(|(kind, _)| *kind == Ok(TokenKind::Word));
    words.find(|(_, range)| (range.start..=range.end).contains(&offset)).map(|(_, range)| &line[range])
}

/// The tokens of a half-typed line, without the word in which it ends. If the line ends within a
/// comment or a text, no word of the language can follow, and the result is `None`.
pub fn tokens_before_word(line: &str) -> Option<Vec<&str>> {
    let (mut tokens, mut end) = (Vec::new(), 0);
    for (kind, range) in TokenKind::lexer(line).spanned() {
        end = range.end;
        match kind {
            Err(()) if line[range.clone()].starts_with('"') => return None,
            Ok(TokenKind::Word) if end == line.len() => {}
            _ => tokens.push(&line[range]),
        }
    }
    line[end..].trim().is_empty().then_some(tokens)
}

fn stray_character(file: usize, text: &str, at: usize) -> Diagnostic {
    let character = text[at..].chars().next().unwrap_or_default();
    let remedy = match character {
        '"' => "close the text with `\"` on the same line",
        '!' => "write `not` for negation",
        '\'' | '“' | '”' | '„' => "put text between straight double quotes",
        '\u{fffd}' => "save the file as UTF-8",
        _ => "remove it, or start a comment with `#`",
    };
    let span = Span { file, start: at as u32, end: (at + character.len_utf8()) as u32 };
    Diagnostic::new(span, format!("unexpected character {character:?}"), remedy)
}
