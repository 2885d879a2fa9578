//! Operators on known values.

use std::rc::Rc;

use super::{Evaluated, Evaluator};
use crate::language::Span;
use crate::language::program::{Literal, Operator};
use crate::lattice::Node;
use crate::lower::value::{Value, ValueId};

impl Evaluator<'_> {
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        operands: &[ValueId],
        span: Span,
    ) -> Evaluated<ValueId> {
        Ok(match (operator, operands) {
            (Operator::Equal, [a, b]) => ValueId::of_bool(a == b),
            (Operator::NotEqual, [a, b]) => ValueId::of_bool(a != b),
            (Operator::MakeRecord(of), _) => self.record(of, operands.into(), span)?,
            (Operator::FieldNumber(field), &[value]) => self.field_number(field, value, span)?,
            (Operator::In | Operator::Position, [element, list]) => {
                if self.values.as_list(*list).is_none() {
                    return Ok(self.values.missing(span));
                }
                match (operator, self.position(*element, *list)?) {
                    (Operator::In, position) => ValueId::of_bool(position.is_some()),
                    (_, position) => {
                        position.map_or(ValueId::NONE, |position| self.values.int(position as i32))
                    }
                }
            }
            _ => match (operator, self.values.get(operands[0])) {
                (Operator::Field(field), Value::Record(_, fields)) => fields[field],
                (Operator::WithField(field), Value::Record(of, fields)) => {
                    let mut fields = fields.to_vec();
                    fields[field] = operands[1];
                    self.record(*of, fields.into(), span)?
                }
                _ if operands.contains(&ValueId::NONE) => self.values.missing(span),
                (Operator::TileNumber, _) => self.tile_number(operands[0]),
                (Operator::Not, _) => ValueId::of_bool(operands[0] == ValueId::FALSE),
                (Operator::Length, Value::List(elements)) => self.values.int(elements.len() as i32),
                (Operator::Index, Value::List(elements)) => {
                    self.element(&Rc::clone(elements), operands[1], span)
                }
                (Operator::Range, _) => self.range(operands, span)?,
                _ => self.calculate(operator, operands, span),
            },
        })
    }

    fn record(&mut self, of: usize, values: Rc<[ValueId]>, span: Span) -> Evaluated<ValueId> {
        for (field, &value) in self.program.records[of].fields.iter().zip(values.iter()) {
            let checked =
                self.bounded(value, &field.type_, span, || format!("the field `{}`", field.name))?;
            if checked != value {
                return Ok(checked);
            }
        }
        Ok(self.values.add(Value::Record(of, values)))
    }

    fn element(&mut self, elements: &[ValueId], index: ValueId, span: Span) -> ValueId {
        let index = self.values.as_int(index).unwrap_or(-1);
        usize::try_from(index).ok().and_then(|index| elements.get(index).copied()).unwrap_or_else(|| {
            let problem =
                format!("the index can leave its range: it becomes {index} in a list of {}", elements.len());
            self.values.error(span, problem, format!("indices start at 0; {}", super::bounds::HOW_TO_GUARD))
        })
    }

    fn calculate(&mut self, operator: Operator, operands: &[ValueId], span: Span) -> ValueId {
        let mut literals = [Literal::None; 3];
        for (literal, &operand) in literals.iter_mut().zip(operands) {
            if let Value::Plain(plain) = self.values.get(operand) {
                *literal = *plain;
            }
        }
        if let Some(result) = arithmetic(operator, &literals[..operands.len()]) {
            return self.values.add(Value::Plain(result));
        }
        let shown: Vec<_> = operands.iter().map(|&operand| self.values.show(self.program, operand)).collect();
        let problem = format!("this has no result for {}", shown.join(" and "));
        self.values.error(
            span,
            problem,
            "do not divide by zero, shift by 0 to 30 only, and stay within 32 bits",
        )
    }
}

fn arithmetic(operator: Operator, operands: &[Literal]) -> Option<Literal> {
    use Literal::{Bool, Int, Offset};
    let wide = |offset: Node| offset.coordinates().map(i128::from);
    let offset = |coordinate: &dyn Fn(usize) -> i128| {
        let [x, y, z] = [0, 1, 2].map(|axis| i32::try_from(coordinate(axis)).ok());
        Some(Offset(Node::new(x?, y?, z?)))
    };
    Some(match (operator, operands) {
        (Operator::Negate, &[Int(a)]) => Int(a.checked_neg()?),
        (Operator::Abs, &[Int(a)]) => Int(a.checked_abs()?),
        (Operator::Add, &[Int(a), Int(b)]) => Int(a.checked_add(b)?),
        (Operator::Subtract, &[Int(a), Int(b)]) => Int(a.checked_sub(b)?),
        (Operator::Multiply, &[Int(a), Int(b)]) => Int(a.checked_mul(b)?),
        (Operator::Divide, &[Int(a), Int(b)]) => Int(a.checked_div_euclid(b)?),
        (Operator::Remainder, &[Int(a), Int(b)]) => Int(a.checked_rem_euclid(b)?),
        (Operator::BitAnd, &[Int(a), Int(b)]) => Int(a & b),
        (Operator::BitOr, &[Int(a), Int(b)]) => Int(a | b),
        (Operator::ShiftLeft, &[Int(a), Int(b @ 0..=30)]) => Int(a.checked_mul(1 << b)?),
        (Operator::ShiftRight, &[Int(a), Int(b @ 0..=30)]) => Int(a >> b),
        (Operator::Min, &[Int(a), Int(b)]) => Int(a.min(b)),
        (Operator::Max, &[Int(a), Int(b)]) => Int(a.max(b)),
        (Operator::Less, &[Int(a), Int(b)]) => Bool(a < b),
        (Operator::LessOrEqual, &[Int(a), Int(b)]) => Bool(a <= b),
        (Operator::Greater, &[Int(a), Int(b)]) => Bool(a > b),
        (Operator::GreaterOrEqual, &[Int(a), Int(b)]) => Bool(a >= b),
        (Operator::MakeOffset, &[Int(x), Int(y), Int(z)]) => Offset(Node::new(x, y, z)),
        (Operator::Coordinate(axis), &[Offset(a)]) => Int(a.coordinates()[axis]),
        (Operator::Negate, &[Offset(a)]) => offset(&|axis| -wide(a)[axis])?,
        (Operator::Add, &[Offset(a), Offset(b)]) => offset(&|axis| wide(a)[axis] + wide(b)[axis])?,
        (Operator::Subtract, &[Offset(a), Offset(b)]) => offset(&|axis| wide(a)[axis] - wide(b)[axis])?,
        (Operator::Multiply, &[Int(factor), Offset(a)]) => {
            offset(&|axis| i128::from(factor) * wide(a)[axis])?
        }
        (Operator::Dot, &[Offset(a), Offset(b)]) => {
            Int((0..3).map(|axis| wide(a)[axis] * wide(b)[axis]).sum::<i128>().try_into().ok()?)
        }
        (Operator::Cross, &[Offset(a), Offset(b)]) => offset(&|axis| {
            let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
            wide(a)[next] * wide(b)[last] - wide(a)[last] * wide(b)[next]
        })?,
        _ => return None,
    })
}
