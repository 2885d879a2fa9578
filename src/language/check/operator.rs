//! The types of operators.

use itertools::Itertools;

use super::types::{INT, OFFSET};
use super::{Checked, Checker, Typed};
use crate::language::program::{Operator as Op, *};
use crate::language::source::Span;
use crate::language::syntax::Operator as Written;

/// What an operator or a function computes on operands of some types, and the type of its result.
pub type Signature = (Op, &'static [Type], Type);

const INTS: &[Type] = &[INT, INT];
const OFFSETS: &[Type] = &[OFFSET, OFFSET];

/// There are none for the operators that take values of any type.
fn signatures(operator: Written) -> Vec<Signature> {
    match operator {
        Written::Not => vec![(Op::Not, &[Type::Bool], Type::Bool)],
        Written::Negate => vec![(Op::Negate, &[INT], INT), (Op::Negate, &[OFFSET], OFFSET)],
        Written::Add => vec![(Op::Add, INTS, INT), (Op::Add, OFFSETS, OFFSET)],
        Written::Subtract => vec![(Op::Subtract, INTS, INT), (Op::Subtract, OFFSETS, OFFSET)],
        Written::Multiply => vec![(Op::Multiply, INTS, INT), (Op::Multiply, &[INT, OFFSET], OFFSET)],
        Written::Divide => vec![(Op::Divide, INTS, INT)],
        Written::Remainder => vec![(Op::Remainder, INTS, INT)],
        Written::BitAnd => vec![(Op::BitAnd, INTS, INT)],
        Written::BitOr => vec![(Op::BitOr, INTS, INT)],
        Written::ShiftLeft => vec![(Op::ShiftLeft, INTS, INT)],
        Written::ShiftRight => vec![(Op::ShiftRight, INTS, INT)],
        Written::Less => vec![(Op::Less, INTS, Type::Bool)],
        Written::LessOrEqual => vec![(Op::LessOrEqual, INTS, Type::Bool)],
        Written::Greater => vec![(Op::Greater, INTS, Type::Bool)],
        Written::GreaterOrEqual => vec![(Op::GreaterOrEqual, INTS, Type::Bool)],
        Written::Range => vec![(Op::Range, INTS, Type::List(INT.into()))],
        Written::Offset => vec![(Op::MakeOffset, &[INT, INT, INT], OFFSET)],
        _ => Vec::new(),
    }
}

impl Checker<'_> {
    pub(super) fn operation(&mut self, span: Span, written: Written, operands: Vec<Typed>) -> Checked<Typed> {
        let (operator, type_) = match (written, &operands[..]) {
            (Written::And | Written::Or | Written::If, _) => {
                return self.conditional(span, written, operands);
            }
            (Written::Equal | Written::NotEqual, [(_, left), (right, type_)]) => {
                self.join(right.span, left, type_)?;
                (if written == Written::Equal { Op::Equal } else { Op::NotEqual }, Type::Bool)
            }
            (Written::In, [element, list]) => {
                self.require_element(element, list).map(|()| (Op::In, Type::Bool))?
            }
            (Written::Index, [(list, list_type), (index, index_type)]) => {
                self.join(index.span, &INT, index_type)?;
                (Op::Index, self.element_type(list.span, list_type)?)
            }
            (Written::List, elements) => {
                let mut common = Type::Any;
                for (element, type_) in elements {
                    common = self.join(element.span, &common, type_)?;
                }
                (Op::MakeList, Type::List(common.into()))
            }
            (Written::Negate, [(_, Type::Direction)]) => (Op::Negate, Type::Direction),
            _ => self.choose_signature(span, written.spelling(), &signatures(written), &operands)?,
        };
        let operands = operands.into_iter().map(|(operand, _)| operand).collect_vec();
        Ok((Expression::apply(span, operator, operands), type_))
    }

    fn conditional(&mut self, span: Span, written: Written, operands: Vec<Typed>) -> Checked<Typed> {
        let (mut operands, types): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
        self.join(operands[0].span, &Type::Bool, &types[0])?;
        let type_ = match written {
            Written::If => self.join(operands[2].span, &types[1], &types[2])?,
            _ => self.join(operands[1].span, &Type::Bool, &types[1])?,
        };
        match written {
            Written::And => operands.push(Expression::literal(span, Literal::Bool(false))),
            Written::Or => operands.insert(1, Expression::literal(span, Literal::Bool(true))),
            _ => {}
        }
        let operands = operands.into_iter().collect_array().expect("a conditional has three operands");
        Ok((Expression { span, kind: ExpressionKind::If(operands.into()) }, type_))
    }

    pub(super) fn require_element(
        &mut self,
        (element, type_): &Typed,
        (list, list_type): &Typed,
    ) -> Checked<()> {
        let wanted = self.element_type(list.span, list_type)?;
        self.join(element.span, &wanted, type_).map(drop)
    }

    /// The first signature that fits.
    pub(super) fn choose_signature(
        &mut self,
        span: Span,
        spelling: &str,
        signatures: &[Signature],
        operands: &[Typed],
    ) -> Checked<(Op, Type)> {
        for (operator, wanted, result) in
            signatures.iter().filter(|(_, wanted, _)| wanted.len() == operands.len())
        {
            match wanted.iter().zip(operands).find(|(wanted, (_, found))| wanted.join(found).is_none()) {
                None => return Ok((*operator, result.clone())),
                Some((wanted, (operand, found))) if signatures.len() == 1 => {
                    self.join(operand.span, wanted, found)?;
                }
                Some(_) => {}
            }
        }
        let takes = signatures.iter().map(|(_, wanted, _)| self.listed(wanted.iter())).join(" or ");
        self.misapplied(span, spelling, operands, &takes)
    }

    pub(super) fn misapplied<T>(
        &mut self,
        span: Span,
        spelling: &str,
        operands: &[Typed],
        takes: &str,
    ) -> Checked<T> {
        let found = self.listed(operands.iter().map(|(_, type_)| type_));
        self.fail(
            span,
            format!("type error: `{spelling}` does not take {found}"),
            format!("it takes {takes}"),
        )
    }

    fn listed<'t>(&self, types: impl Iterator<Item = &'t Type>) -> String {
        format!("({})", types.map(|type_| self.program.describe(type_)).join(", "))
    }
}
