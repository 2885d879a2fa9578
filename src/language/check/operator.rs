//! The types of operators, built-in functions and built-in constants.

use itertools::Itertools;

use super::expression::Typed;
use super::types::{INT, OFFSET};
use super::{Checked, Checker, Scope};
use crate::language::program::{Operator as Op, *};
use crate::language::source::Span;
use crate::language::syntax::Name;
use crate::lattice::{Direction, Kind, Node, TileType};

/// Spelling, operator, operand types and result. A spelling may have several.
const SIGNATURES: &[(&str, Op, &[Type], Type)] = &[
    ("not", Op::Not, &[Type::Bool], Type::Bool),
    ("-", Op::Negate, &[INT], INT),
    ("-", Op::Negate, &[OFFSET], OFFSET),
    ("+", Op::Add, &[INT, INT], INT),
    ("+", Op::Add, &[OFFSET, OFFSET], OFFSET),
    ("-", Op::Subtract, &[INT, INT], INT),
    ("-", Op::Subtract, &[OFFSET, OFFSET], OFFSET),
    ("*", Op::Multiply, &[INT, INT], INT),
    ("*", Op::Multiply, &[INT, OFFSET], OFFSET),
    ("/", Op::Divide, &[INT, INT], INT),
    ("%", Op::Remainder, &[INT, INT], INT),
    ("&", Op::BitAnd, &[INT, INT], INT),
    ("|", Op::BitOr, &[INT, INT], INT),
    ("<<", Op::ShiftLeft, &[INT, INT], INT),
    (">>", Op::ShiftRight, &[INT, INT], INT),
    ("<", Op::Less, &[INT, INT], Type::Bool),
    ("<=", Op::LessOrEqual, &[INT, INT], Type::Bool),
    (">", Op::Greater, &[INT, INT], Type::Bool),
    (">=", Op::GreaterOrEqual, &[INT, INT], Type::Bool),
    ("(,)", Op::MakeOffset, &[INT, INT, INT], OFFSET),
    ("abs", Op::Abs, &[INT], INT),
    ("min", Op::Min, &[INT, INT], INT),
    ("max", Op::Max, &[INT, INT], INT),
    ("dot", Op::Dot, &[OFFSET, OFFSET], INT),
    ("cross_product", Op::Cross, &[OFFSET, OFFSET], OFFSET),
    ("is_empty", Op::Sense(Sense::Is(Kind::Empty)), &[OFFSET], Type::Bool),
    ("is_object", Op::Sense(Sense::Is(Kind::Object)), &[OFFSET], Type::Bool),
    ("is_depot", Op::Sense(Sense::Is(Kind::Depot)), &[OFFSET], Type::Bool),
    ("is_tiled", Op::Sense(Sense::IsTiled), &[OFFSET], Type::Bool),
    ("tile_type", Op::Sense(Sense::TileBits), &[OFFSET], INT),
    ("tile_bits", Op::Sense(Sense::TileBits), &[OFFSET, INT], INT),
];

/// Functions on lists of any type, with their parameters.
const LIST_FUNCTIONS: [(&str, &str); 2] = [("length", "(list)"), ("position", "(element, list)")];

fn built_in_functions() -> impl Iterator<Item = &'static str> {
    let spellings = SIGNATURES.iter().map(|signature| signature.0);
    spellings.filter(|name| name.starts_with(char::is_alphabetic)).chain(LIST_FUNCTIONS.map(|(name, _)| name))
}

pub fn is_built_in_function(name: &str) -> bool {
    built_in_functions().any(|known| known == name)
}

pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    let others = ["HERE", "DIRECTIONS", "bool", "int", "Direction", "Offset"];
    built_in_functions().chain(Direction::all().map(Direction::name)).chain(others)
}

pub fn built_in_constant(name: &Name) -> Option<Typed> {
    let offset = |vector| Expression::literal(name.span, Literal::Offset(vector));
    Some(match name.text.as_str() {
        "HERE" => (offset(Node::default()), OFFSET),
        "DIRECTIONS" => {
            let directions = Direction::all().map(|direction| offset(direction.vector())).collect_vec();
            (Expression::apply(name.span, Op::MakeList, directions), Type::List(Type::Direction.into()))
        }
        other => (offset(Direction::named(other)?.vector()), Type::Direction),
    })
}

impl Checker<'_> {
    pub(super) fn operation(
        &mut self,
        scope: &Scope,
        span: Span,
        spelling: &str,
        operands: Vec<Typed>,
    ) -> Checked<Typed> {
        let (mut operands, types): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
        let (operator, type_) = match (spelling, &types[..]) {
            ("and" | "or" | "if", _) => return self.conditional(span, spelling, operands, &types),
            ("==" | "!=", [left, right]) => {
                self.join(operands[1].span, left, right)?;
                (if spelling == "==" { Op::Equal } else { Op::NotEqual }, Type::Bool)
            }
            ("in" | "position", [element, list]) => {
                let wanted = self.element_type(operands[1].span, list)?;
                self.join(operands[0].span, &wanted, element)?;
                if spelling == "in" { (Op::In, Type::Bool) } else { (Op::Position, INT.optional()) }
            }
            ("length", [list]) => self.element_type(operands[0].span, list).map(|_| (Op::Length, INT))?,
            ("[]", [list, index]) => {
                self.join(operands[1].span, &INT, index)?;
                (Op::Index, self.element_type(operands[0].span, list)?)
            }
            ("..", [least, greatest]) => {
                self.join(operands[0].span, &INT, least)?;
                self.join(operands[1].span, &INT, greatest)?;
                (Op::Range, Type::List(INT.into()))
            }
            ("[,]", _) => {
                let mut common = Type::Any;
                for (element, type_) in operands.iter().zip(&types) {
                    common = self.join(element.span, &common, type_)?;
                }
                (Op::MakeList, Type::List(common.into()))
            }
            ("-", [Type::Direction]) => (Op::Negate, Type::Direction),
            _ => self.signature(span, spelling, &operands, &types)?,
        };
        if spelling == "tile_type" {
            operands.push(Expression::literal(span, Literal::Int(TileType::MAX.into())));
        }
        if let Op::Sense(_) = operator {
            self.uses.looks.push(scope.routine);
        }
        Ok((Expression::apply(span, operator, operands), type_))
    }

    fn conditional(
        &mut self,
        span: Span,
        spelling: &str,
        mut operands: Vec<Expression>,
        types: &[Type],
    ) -> Checked<Typed> {
        self.join(operands[0].span, &Type::Bool, &types[0])?;
        let type_ = match spelling {
            "if" => self.join(operands[2].span, &types[1], &types[2])?,
            _ => self.join(operands[1].span, &Type::Bool, &types[1])?,
        };
        match spelling {
            "and" => operands.push(Expression::literal(span, Literal::Bool(false))),
            "or" => operands.insert(1, Expression::literal(span, Literal::Bool(true))),
            _ => {}
        }
        let operands = operands.into_iter().collect_array().expect("a conditional has three operands");
        Ok((Expression { span, kind: ExpressionKind::If(operands.into()) }, type_))
    }

    fn signature(
        &mut self,
        span: Span,
        spelling: &str,
        operands: &[Expression],
        types: &[Type],
    ) -> Checked<(Op, Type)> {
        let candidates = SIGNATURES.iter().filter(|signature| signature.0 == spelling).collect_vec();
        for &(_, operator, wanted, result) in &candidates {
            if wanted.len() != types.len() {
                continue;
            }
            let misfit = (0..types.len()).find(|&index| wanted[index].join(&types[index]).is_none());
            match misfit {
                None => return Ok((*operator, result.clone())),
                Some(index) if candidates.len() == 1 => {
                    self.join(operands[index].span, &wanted[index], &types[index])?;
                }
                Some(_) => {}
            }
        }
        let listed = |types: &[Type]| {
            format!("({})", types.iter().map(|type_| self.program.describe(type_)).join(", "))
        };
        let on_lists =
            LIST_FUNCTIONS.iter().filter(|(name, _)| *name == spelling).map(|(_, takes)| takes.to_string());
        let takes = candidates.iter().map(|signature| listed(signature.2)).chain(on_lists).join(" or ");
        let problem = format!("type error: `{spelling}` does not take {}", listed(types));
        self.fail(span, problem, format!("it takes {takes}"))
    }
}
