//! The functions, constants and types that every program knows.

use itertools::Itertools;

use super::types::{INT, OFFSET};
use super::{Checked, Checker, Scope, Typed, calls};
use crate::language::program::{Operator as Op, *};
use crate::language::source::Span;
use crate::language::syntax::Name;
use crate::lattice::{Direction, Kind, Node, TileType};

/// Name, operator, parameter types and result.
const FUNCTIONS: [(&str, Op, &[Type], Type); 11] = [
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

/// The functions whose types depend on their arguments or on the program, with their parameters.
const GENERIC_FUNCTIONS: [(&str, &str); 3] =
    [("length", "(list)"), ("position", "(element, list)"), ("tile", "(Offset)")];

const TYPES: [(&str, Type); 4] =
    [("bool", Type::Bool), ("int", INT), ("Direction", Type::Direction), ("Offset", OFFSET)];

pub fn functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.map(|(name, ..)| name).into_iter().chain(GENERIC_FUNCTIONS.map(|(name, _)| name))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    let constants = Direction::all().map(Direction::name).chain(["HERE", "DIRECTIONS"]);
    functions().chain(constants).chain(TYPES.map(|(name, _)| name))
}

pub fn type_(name: &Name) -> Option<Type> {
    TYPES.into_iter().find(|(known, _)| *known == name.text).map(|(_, type_)| type_)
}

pub fn constant(name: &Name) -> Option<Typed> {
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
    pub(super) fn call_built_in(
        &mut self,
        scope: &Scope,
        span: Span,
        name: &str,
        arguments: Vec<Typed>,
    ) -> Checked<Typed> {
        let (operator, type_) = match (name, &arguments[..]) {
            ("length", [(list, type_)]) => self.element_type(list.span, type_).map(|_| (Op::Length, INT))?,
            ("position", [element, list]) => {
                self.require_element(element, list).map(|()| (Op::Position, INT.optional()))?
            }
            // Constants are checked before the tile type is known.
            ("tile", _) if self.program.routine(scope.routine).kind == RoutineKind::Constant => {
                return self.report(calls::looks_too_early(span));
            }
            ("tile", [(cell, type_)]) => {
                self.join(cell.span, &OFFSET, type_)?;
                (Op::Sense(Sense::Tile), self.tile_type(span)?.optional())
            }
            _ => match GENERIC_FUNCTIONS.iter().find(|(known, _)| *known == name) {
                Some((_, takes)) => return self.misapplied(span, name, &arguments, takes),
                None => {
                    let signatures = FUNCTIONS.into_iter().filter(|(known, ..)| *known == name);
                    let signatures = signatures.map(|(_, operator, takes, result)| (operator, takes, result));
                    self.choose_signature(span, name, &signatures.collect_vec(), &arguments)?
                }
            },
        };
        let mut operands = arguments.into_iter().map(|(operand, _)| operand).collect_vec();
        if name == "tile_type" {
            operands.push(Expression::literal(span, Literal::Int(TileType::MAX.into())));
        }
        if let Op::Sense(_) = operator {
            self.uses.looks.push(scope.routine);
        }
        Ok((Expression::apply(span, operator, operands), type_))
    }
}
