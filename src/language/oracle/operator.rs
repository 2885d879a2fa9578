//! The operators that need all their operands.

use super::value::{Checked, Value};
use crate::language::syntax::Operator;

pub fn apply(operator: Operator, operands: &[Value]) -> Checked {
    use Operator::*;
    use Value::{Bool, Int};
    Ok(match (operator, operands) {
        (Not, [Bool(a)]) => Bool(!a),
        (Equal, [a, b]) => Bool(a == b),
        (NotEqual, [a, b]) => Bool(a != b),
        (Less, [Int(a), Int(b)]) => Bool(a < b),
        (LessOrEqual, [Int(a), Int(b)]) => Bool(a <= b),
        (Greater, [Int(a), Int(b)]) => Bool(a > b),
        (GreaterOrEqual, [Int(a), Int(b)]) => Bool(a >= b),
        (In, [a, list]) => Bool(list.list()?.contains(a)),
        (Range, [Int(a), Int(b)]) => Value::List((*a..=*b).map(Int).collect()),
        (BitOr, [Int(a), Int(b)]) => Int(a | b),
        (BitAnd, [Int(a), Int(b)]) => Int(a & b),
        (ShiftLeft, [a, Int(b @ 0..=30)]) => integer(wide(a)? << b)?,
        (ShiftRight, [a, Int(b @ 0..=30)]) => integer(wide(a)? >> b)?,
        (Add, [Value::Offset(a), Value::Offset(b)]) => offset(|i| i64::from(a[i]) + i64::from(b[i]))?,
        (Subtract, [Value::Offset(a), Value::Offset(b)]) => offset(|i| i64::from(a[i]) - i64::from(b[i]))?,
        (Multiply, [Int(factor), Value::Offset(a)]) => offset(|i| i64::from(a[i]) * i64::from(*factor))?,
        (Negate, [Value::Offset(a)]) => offset(|i| -i64::from(a[i]))?,
        (Add, [a, b]) => integer(wide(a)? + wide(b)?)?,
        (Subtract, [a, b]) => integer(wide(a)? - wide(b)?)?,
        (Multiply, [a, b]) => integer(wide(a)? * wide(b)?)?,
        (Divide | Remainder, [_, Int(0)]) => return Err("this divides by zero"),
        (Divide, [a, b]) => integer(wide(a)?.div_euclid(wide(b)?))?,
        (Remainder, [a, b]) => integer(wide(a)?.rem_euclid(wide(b)?))?,
        (Negate, [a]) => integer(-wide(a)?)?,
        (Index, [list, Int(index @ 0..)]) => {
            list.list()?.get(*index as usize).ok_or("the list is too short")?.clone()
        }
        (List, elements) => Value::List(elements.into()),
        (Offset, [Int(x), Int(y), Int(z)]) => Value::Offset([*x, *y, *z]),
        _ => return Err("the operator does not take these values"),
    })
}

/// Arithmetic has 64 bits, so that a result beyond 32 can be noticed.
pub fn wide(value: &Value) -> Checked<i64> {
    value.int().map(i64::from)
}

pub fn integer(number: impl TryInto<i32>) -> Checked {
    number.try_into().map(Value::Int).or(Err("an integer has 32 bits"))
}

pub fn offset(coordinate: impl Fn(usize) -> i64) -> Checked {
    let checked = |axis| integer(coordinate(axis))?.int();
    Ok(Value::Offset([checked(0)?, checked(1)?, checked(2)?]))
}
