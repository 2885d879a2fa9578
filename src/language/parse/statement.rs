//! Statements.

use super::{Parsed, Parser};
use crate::language::names::NameKind;
use crate::language::source::Diagnostic;
use crate::language::syntax::*;
use crate::language::token::TokenKind;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Block> {
        self.scoped(|parser| parser.braced(Self::statement))
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let start = self.peek().span;
        let kind = if self.at_name() { self.assignment_or_call()? } else { self.keyword_statement()? };
        // Errors about a compound statement point at its keyword, not at all its lines.
        let is_compound = self.tokens[self.position - 1].text == "}";
        Ok(Statement { span: if is_compound { start } else { self.since(start) }, kind })
    }

    fn keyword_statement(&mut self) -> Parsed<StatementKind> {
        let position = self.position;
        let keyword = self.advance();
        Ok(match keyword.text {
            "let" | "var" => {
                let (name, binding, mutable) = (self.new_name()?, self.binding()?, keyword.text == "var");
                let kind = if mutable { NameKind::Variable } else { NameKind::Value };
                self.declare_from_here(&name, kind, position);
                StatementKind::Bind { name, mutable, binding }
            }
            "if" => self.conditional()?,
            "match" => self.selection()?,
            "while" => StatementKind::While(self.expression()?, self.block()?),
            "loop" => StatementKind::Loop(self.block()?),
            "repeat" => StatementKind::Repeat(self.expression()?, self.block()?),
            "for" => self.scoped(|parser| {
                let (variable, list) = parser.iteration()?;
                Ok(StatementKind::For(variable, list, parser.block()?))
            })?,
            "break" => StatementKind::Break,
            "continue" => StatementKind::Continue,
            "return" => StatementKind::Return(self.optional_operand()?),
            "assert" => {
                let condition = self.expression()?;
                // The reason reaches the user as part of the source line.
                if self.eat(",") {
                    self.text()?;
                }
                StatementKind::Assert(condition)
            }
            "phase" => {
                let name = self.name()?;
                self.declare(&name, NameKind::Phase, position);
                StatementKind::Phase(name, self.body(Self::block)?)
            }
            "enter" => StatementKind::Enter(self.name()?),
            "move" => StatementKind::Act(Act::Move(self.operand("a direction, as in `move N`")?)),
            "place" => StatementKind::Act(Act::Place(self.optional_operand()?)),
            "take" => StatementKind::Act(Act::Take),
            "retype" => StatementKind::Act(self.retype()?),
            "halt" => {
                let has_answer = !self.at_end_of_line() && self.peek().kind == TokenKind::Word;
                StatementKind::Act(Act::Halt(has_answer.then(|| self.advance().text.into())))
            }
            _ => {
                self.position = position;
                let remedy =
                    "write an action, an assignment, a call or a control statement; is a `}` missing above?";
                return Err(self.expected("a statement", remedy));
            }
        })
    }

    /// The `d in list` after a `for`.
    pub(super) fn iteration(&mut self) -> Parsed<(Name, Expression)> {
        let (keyword, variable) = (self.position - 1, self.new_name()?);
        self.expect("in")?;
        let list = self.expression()?;
        self.declare(&variable, NameKind::Value, keyword);
        Ok((variable, list))
    }

    fn retype(&mut self) -> Parsed<Act> {
        if self.at_name() && self.tokens[self.position + 1].text == "=" {
            let mut changes = Vec::new();
            while changes.is_empty() || self.eat(",") {
                let field = self.name()?;
                self.expect("=")?;
                changes.push((field, self.expression()?));
            }
            return Ok(Act::RetypeFields(changes));
        }
        if self.at_name() && self.tokens[self.position + 1].text == "==" {
            let comparison = self.tokens[self.position + 1].span;
            return Err(Diagnostic::new(
                comparison,
                "a comparison is no tile type",
                "to change a field, write `=`",
            ));
        }
        if self.at("set") || self.at("clear") {
            let set = self.eat("set").then(|| self.expression()).transpose()?;
            let clear = self.eat_on_this_line("clear").then(|| self.expression()).transpose()?;
            return Ok(Act::RetypeBits { set, clear });
        }
        self.operand("a type, as in `retype 1`").map(Act::Retype)
    }

    fn optional_operand(&mut self) -> Parsed<Option<Expression>> {
        if self.at_end_of_line() { Ok(None) } else { self.expression().map(Some) }
    }

    fn operand(&mut self, wanted: &str) -> Parsed<Expression> {
        let keyword = self.tokens[self.position - 1];
        let problem = || format!("`{}` lacks its operand", keyword.text);
        self.optional_operand()?
            .ok_or_else(|| Diagnostic::new(keyword.span, problem(), format!("add {wanted}")))
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind> {
        let (first_word, target) = (self.peek().text, self.expression()?);
        if self.eat("=") {
            return Ok(StatementKind::Assign { target, value: self.expression()? });
        }
        for (symbol, operator) in [("+=", Operator::Add), ("-=", Operator::Subtract)] {
            if self.eat(symbol) {
                let operands = vec![target.clone(), self.expression()?];
                let kind = ExpressionKind::Operation(operator, operands);
                return Ok(StatementKind::Assign {
                    value: Expression { span: self.since(target.span), kind },
                    target,
                });
            }
        }
        let remedy = match first_word {
            "elif" | "elsif" | "elseif" if !self.at_end_of_line() => "write `else if`",
            _ if matches!(target.kind, ExpressionKind::Call(..)) => return Ok(StatementKind::Call(target)),
            "goto" => "jump to a phase with `enter`",
            _ => {
                "call a procedure with `()` or assign with `=`; \
                 the actions are `move`, `place`, `take`, `retype` and `halt`"
            }
        };
        Err(Diagnostic::new(target.span, "this is not a statement", remedy))
    }

    fn conditional(&mut self) -> Parsed<StatementKind> {
        let mut branches = vec![(self.expression()?, self.block()?)];
        while self.eat("else") {
            if !self.eat("if") {
                return Ok(StatementKind::If { branches, otherwise: self.block()? });
            }
            branches.push((self.expression()?, self.block()?));
        }
        Ok(StatementKind::If { branches, otherwise: Vec::new() })
    }

    fn selection(&mut self) -> Parsed<StatementKind> {
        let subject = self.expression()?;
        let (mut arms, mut otherwise) = (Vec::new(), None);
        self.braced(|parser| {
            if otherwise.is_some() {
                return Err(parser.expected("`}`", "the arm `_` takes every value, so put it last"));
            }
            if parser.eat("_") {
                parser.expect("=>")?;
                otherwise = Some(parser.arm_body()?);
            } else {
                arms.push((parser.list("=>", Self::expression)?, parser.arm_body()?));
            }
            Ok(())
        })?;
        Ok(StatementKind::Match { subject, arms, otherwise })
    }

    fn arm_body(&mut self) -> Parsed<Block> {
        if self.at("{") { self.block() } else { Ok(vec![self.statement()?]) }
    }
}
