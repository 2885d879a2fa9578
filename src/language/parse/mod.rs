//! Recursive descent from tokens to syntax.

mod declaration;
mod declared;
pub mod expression;
mod statement;

use std::fmt::Display;

use super::names::Declaration;
use super::source::{Diagnostic, Span};
use super::syntax::{Expression, File, Name};
use super::token::{KEYWORDS, Token, TokenKind, tokenise};
use crate::lattice::Direction;
pub use declared::whole_file;

/// How deep blocks and expressions may nest. A chain such as `a + b + c` nests too.
pub const MAX_NESTING: usize = 200;

/// A faulty line may be read together with hundreds of lines after it. So the parser skips only this many
/// faulty lines one by one, and then the rest of the file.
const MAX_SKIPPED_LINES: usize = 100;

type Parsed<T> = Result<T, Diagnostic>;

/// A file without the lines that do not parse.
pub struct Recovered {
    pub file: File,
    pub declared: Vec<Declaration>,
    /// Only the first syntax error is kept, since later ones are mostly its consequences.
    pub fault: Option<Diagnostic>,
}

pub fn parse(file: usize, text: &str) -> Parsed<File> {
    let Recovered { file, fault, .. } = recover(file, text);
    fault.map_or(Ok(file), Err)
}

/// Parses as much as it can, so that an editor knows the names of a file while a line is half typed.
pub fn recover(file: usize, text: &str) -> Recovered {
    let mut parser = Parser::new(file, text);
    Recovered { file: parser.file(), declared: parser.declared, fault: parser.fault }
}

/// A text that is one expression and nothing else.
pub fn lone_expression(file: usize, text: &str) -> Parsed<Expression> {
    let mut parser = Parser::new(file, text);
    let expression = parser.fault.take().map_or_else(|| parser.expression(), Err)?;
    if parser.peek().kind == TokenKind::End {
        Ok(expression)
    } else {
        Err(parser.expected("the end of the expression", "write one expression, and no statement"))
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    position: usize,
    nesting: usize,
    declared: Vec<Declaration>,
    fault: Option<Diagnostic>,
    skipped_lines: usize,
}

impl<'a> Parser<'a> {
    fn new(file: usize, text: &'a str) -> Self {
        let (tokens, fault) = tokenise(file, text);
        Self { text, tokens, position: 0, nesting: 0, declared: Vec::new(), fault, skipped_lines: 0 }
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.position]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn eat_on_this_line(&mut self, text: &str) -> bool {
        !self.peek().starts_line && self.eat(text)
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(format!("`{text}`"), format!("insert `{text}`")))
        }
    }

    /// The span from `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    fn expected(&self, wanted: impl Display, remedy: impl Display) -> Diagnostic {
        let token = self.peek();
        let found = match token.kind {
            TokenKind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", token.text),
        };
        let remedy = self.foreign_habit().map_or_else(|| remedy.to_string(), str::to_owned);
        Diagnostic::new(token.span, format!("expected {wanted}, found {found}"), remedy)
    }

    /// The remedy, if the token that does not fit is how another language would go on.
    fn foreign_habit(&self) -> Option<&'static str> {
        let word = |ahead| {
            let position = self.position.checked_add_signed(ahead);
            position.and_then(|position| self.tokens.get(position)).map_or("", |token| token.text)
        };
        Some(match [-2, -1, 0, 1, 2].map(word) {
            [_, _, "/", "/" | "*", _] => "start a comment with `#`",
            [_, _, "&", ..] => "write `and` between conditions",
            [_, _, "|", ..] => "write `or` between conditions",
            [_, _, "elif" | "elsif" | "elseif", ..] => "write `else if`",
            [_, _, "not", "in", _] => "put `not` first, as in `not d in list`",
            [_, "take" | "halt", "(", ..] => "an action needs no `()`",
            [_, "halt", ..] | ["halt", ..] if !self.peek().starts_line => {
                "an answer is one bare word, as in `halt accept`"
            }
            [_, "tile_types" | "about", "=" | ":", ..] => "the value follows after a space alone",
            [_, _, "set", ..] if !self.peek().starts_line => "in `retype`, `set` comes before `clear`",
            ["place", _, "=", ..] => "`place` takes a whole value, as in `place Mark(S, false)`",
            ["retype", _, "+=" | "-=", ..] => "write it out, as in `retype n = tile(HERE).n + 1`",
            ["=", _, _, "=", _] => "separate fields with `,` and statements with `;`",
            [_, _, "task" | "start" | "about" | "flat" | "tile_types" | "requires", ..]
                if self.nesting == 0 =>
            {
                "a setting goes inside `machine NAME { ... }`"
            }
            [_, _, "{", _, ":"] | ["(", _, ":" | "=", ..] => {
                "fields and arguments go by position, as in `Pose(N, 0)`"
            }
            _ => return None,
        })
    }

    fn at_name(&self) -> bool {
        self.peek().kind == TokenKind::Word && !KEYWORDS.contains(&self.peek().text)
    }

    fn name(&mut self) -> Parsed<Name> {
        if !self.at_name() {
            return Err(self.expected("a name", "a name starts with a letter and is no keyword"));
        }
        let token = self.advance();
        Ok(Name { text: token.text.into(), span: token.span })
    }

    /// A name that is being declared.
    fn new_name(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        if matches!(name.text.as_str(), "HERE" | "DIRECTIONS") || Direction::named(&name.text).is_some() {
            let problem = format!("`{}` is the lattice's name, and cannot mean anything else", name.text);
            return Err(Diagnostic::new(name.span, problem, "choose another name"));
        }
        Ok(name)
    }

    fn text(&mut self) -> Parsed<String> {
        if self.peek().kind != TokenKind::Text {
            return Err(self.expected("text", "put it between double quotes"));
        }
        Ok(self.advance().text.trim_matches('"').into())
    }

    fn number(&mut self) -> Parsed<i32> {
        let digits = self.peek().text.replace('_', "");
        let (digits, radix) = match digits.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            _ => (digits.as_str(), 10),
        };
        let number = i32::from_str_radix(digits, radix).map_err(|_| {
            self.expected("a number", "write a whole number below 2^31, such as 12, 0b1100 or 0xc")
        })?;
        self.advance();
        Ok(number)
    }

    /// Items between commas, up to and including `close`.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.at(close) && !self.eat(",") {
                return Err(self.expected(format!("`,` or `{close}`"), "separate the items with commas"));
            }
        }
        Ok(items)
    }

    /// Items on lines of their own, between braces.
    fn braced<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.peek().span;
        if !self.eat("{") {
            let remedy = if self.at("=") { "compare with `==`" } else { "put the body between `{` and `}`" };
            return Err(self.expected("`{`", remedy));
        }
        let mut items = Vec::new();
        while !self.eat("}") {
            // After a fault, a routine is taken as the sign that a `}` is missing.
            if self.peek().kind == TokenKind::End || self.fault.is_some() && self.at_routine() {
                let unclosed = || Diagnostic::new(opening, "this `{` is never closed", "add the missing `}`");
                self.fault.get_or_insert_with(unclosed);
                break;
            }
            match self.line(|parser| parser.nested(&mut item)) {
                Some(item) => items.push(item),
                None if self.at_routine() => {}
                None => self.skip_line(),
            }
        }
        Ok(items)
    }

    /// Reads an item and the end of its line. If the item is faulty, notes the fault and goes back.
    fn line<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let first = self.position;
        let fault = match item(self).and_then(|item| self.end_of_line().map(|()| item)) {
            Ok(item) => return Some(item),
            Err(fault) => fault,
        };
        self.fault.get_or_insert(fault);
        self.position = first;
        None
    }

    /// Skips the blocks that open on the line too, but not a `}` that closes the block around it.
    fn skip_line(&mut self) {
        self.skipped_lines += 1;
        if self.skipped_lines > MAX_SKIPPED_LINES {
            self.position = self.tokens.len() - 1;
        }
        let mut open_braces = 0_usize;
        loop {
            match self.advance().text {
                "{" => open_braces += 1,
                "}" => open_braces = open_braces.saturating_sub(1),
                _ => {}
            }
            let is_over = open_braces == 0 && (self.peek().starts_line || self.at("}"));
            if is_over || self.at_routine() || self.peek().kind == TokenKind::End {
                return;
            }
        }
    }

    fn at_routine(&self) -> bool {
        self.peek().starts_line && (self.at("proc") || self.at("fn"))
    }

    fn at_end_of_line(&self) -> bool {
        self.peek().starts_line || self.at(";") || self.at("}")
    }

    fn end_of_line(&mut self) -> Parsed<()> {
        if !self.at_end_of_line() {
            return Err(self.expected("the end of the line", "start a new line here, or separate with `;`"));
        }
        self.eat(";");
        Ok(())
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.nesting;
        self.deepen()?;
        let parsed = inner(self);
        self.nesting = outer;
        parsed
    }

    /// Counts one more level until the enclosing [`Self::nested`] ends.
    fn deepen(&mut self) -> Parsed<()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let problem = format!("the program nests more than {MAX_NESTING} levels deep");
            return Err(Diagnostic::new(self.peek().span, problem, "move a part into a function or a `let`"));
        }
        Ok(())
    }
}
