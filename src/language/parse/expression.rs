//! Expressions, by precedence climbing.

use super::{Parsed, Parser};
use crate::language::source::{Diagnostic, Span};
use crate::language::syntax::*;
use crate::language::token::TokenKind;

/// Binary operators, from the loosest to the tightest.
pub const LEVELS: [&[Operator]; 9] = {
    use Operator::*;
    [
        &[Or],
        &[And],
        &[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, In],
        &[Range],
        &[BitOr],
        &[BitAnd],
        &[ShiftLeft, ShiftRight],
        &[Add, Subtract],
        &[Multiply, Divide, Remainder],
    ]
};
const COMPARISON: usize = 2;
const RANGE: usize = 3;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.binary(0)
    }

    pub(super) fn range(&mut self) -> Parsed<Expression> {
        self.binary(RANGE)
    }

    fn binary(&mut self, loosest: usize) -> Parsed<Expression> {
        self.nested(|parser| {
            let start = parser.peek().span;
            let mut left = parser.unary()?;
            let mut previous = None;
            while let Some((level, operator)) = parser.operator().filter(|&(level, _)| level >= loosest) {
                let token = parser.advance();
                if level == COMPARISON && previous == Some(COMPARISON) {
                    return Err(Diagnostic::new(
                        token.span,
                        "comparisons do not chain",
                        "join them with `and`",
                    ));
                }
                previous = Some(level);
                parser.deepen()?;
                let right = parser.binary(level + 1)?;
                left = parser.operation(start, operator, vec![left, right]);
            }
            Ok(left)
        })
    }

    fn operator(&self) -> Option<(usize, Operator)> {
        let token = self.peek();
        // At the start of a line these begin something else: a negative `match` arm, a `//`.
        if token.starts_line && matches!(token.text, "-" | "/") {
            return None;
        }
        LEVELS.iter().enumerate().find_map(|(level, operators)| {
            operators
                .iter()
                .find(|operator| operator.spelling() == token.text)
                .map(|&operator| (level, operator))
        })
    }

    fn operation(&self, start: Span, operator: Operator, operands: Vec<Expression>) -> Expression {
        Expression { span: self.since(start), kind: ExpressionKind::Operation(operator, operands) }
    }

    fn unary(&mut self) -> Parsed<Expression> {
        let start = self.peek().span;
        let (operator, operands) = if self.eat("not") {
            (Operator::Not, vec![self.binary(COMPARISON)?])
        } else if self.eat("-") {
            (Operator::Negate, vec![self.binary(LEVELS.len())?])
        } else if self.eat("if") {
            let condition = self.expression()?;
            self.expect("then")?;
            let consequence = self.expression()?;
            self.expect("else")?;
            (Operator::If, vec![condition, consequence, self.expression()?])
        } else {
            return self.postfix();
        };
        Ok(self.operation(start, operator, operands))
    }

    fn postfix(&mut self) -> Parsed<Expression> {
        let start = self.peek().span;
        let mut kind = self.primary()?;
        loop {
            let inner = Expression { span: self.since(start), kind };
            kind = if self.eat(".") {
                ExpressionKind::Member(inner.into(), self.name()?)
            } else if self.eat_on_this_line("[") {
                let index = self.expression()?;
                self.expect("]")?;
                ExpressionKind::Operation(Operator::Index, vec![inner, index])
            } else if self.eat_on_this_line("(") {
                match (self.elements(")")?, &inner.kind) {
                    (Elements::Listed(arguments), _) => ExpressionKind::Call(inner.into(), arguments),
                    (Elements::Gathered(mut gather), ExpressionKind::Name(function)) => {
                        gather.function = Some(function.clone());
                        ExpressionKind::Gather(gather)
                    }
                    (Elements::Gathered(_), _) => return Err(misplaced_for(self.since(start))),
                }
            } else {
                return Ok(inner);
            };
            self.deepen()?;
        }
    }

    fn primary(&mut self) -> Parsed<ExpressionKind> {
        let token = self.peek();
        Ok(if token.kind == TokenKind::Number {
            ExpressionKind::Int(self.number()?)
        } else if self.at_name() {
            ExpressionKind::Name(self.name()?)
        } else if self.eat("true") || self.eat("false") {
            ExpressionKind::Bool(token.text == "true")
        } else if self.eat("none") {
            ExpressionKind::None
        } else if self.eat("[") {
            match self.elements("]")? {
                Elements::Listed(elements) => ExpressionKind::Operation(Operator::List, elements),
                Elements::Gathered(gather) => ExpressionKind::Gather(gather),
            }
        } else if self.eat("(") {
            match self.elements(")")? {
                Elements::Listed(mut inner) if inner.len() == 1 => inner.remove(0).kind,
                Elements::Listed(coordinates) if coordinates.len() == 3 => {
                    ExpressionKind::Operation(Operator::Offset, coordinates)
                }
                Elements::Listed(_) => {
                    let remedy = "write `(x, y, z)`; to group other values, declare a `record`";
                    return Err(Diagnostic::new(
                        self.since(token.span),
                        "an offset has three coordinates",
                        remedy,
                    ));
                }
                Elements::Gathered(_) => return Err(misplaced_for(self.since(token.span))),
            }
        } else {
            return Err(self.expected("a value", "write a name, a number or a call here"));
        })
    }

    /// What stands between brackets, up to and including `close`.
    fn elements(&mut self, close: &str) -> Parsed<Elements> {
        if self.eat(close) {
            return Ok(Elements::Listed(Vec::new()));
        }
        let (start, element) = (self.peek().span, self.expression()?);
        if self.eat(",") {
            let rest = self.list(close, Self::expression)?;
            return Ok(Elements::Listed(std::iter::once(element).chain(rest).collect()));
        }
        let elements = if self.eat("for") {
            let (variable, list) = self.iteration()?;
            let declared = self.declared.len() - 1;
            let filter = self.eat("if").then(|| self.expression()).transpose();
            self.limit_scopes(declared, start);
            let filter = filter?;
            Elements::Gathered(Gather { function: None, element, variable, list, filter }.into())
        } else {
            Elements::Listed(vec![element])
        };
        self.expect(close)?;
        Ok(elements)
    }
}

enum Elements {
    Listed(Vec<Expression>),
    Gathered(Box<Gather>),
}

fn misplaced_for(span: Span) -> Diagnostic {
    Diagnostic::new(span, "`for` cannot stand here", "use it in `[...]`, `any`, `all`, `count` or `first`")
}
