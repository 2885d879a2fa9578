//! Holds values to the bounds of their types.

use super::lists::LONG_LIST;
use super::{Evaluated, Evaluator, Frame};
use crate::language::Span;
use crate::language::program::{RoutineId, Slot, Type};
use crate::lattice::Direction;
use crate::lower::flow::Flow;
use crate::lower::value::ValueId;

/// A test of the view tells the compiler nothing about the next look.
pub(super) const HOW_TO_GUARD: &str =
    "guard this with `if` or `assert`, and keep what it reads of the view in a `let`";

impl Evaluator<'_> {
    /// Assigns to a variable, or returns the failure.
    pub fn store(
        &mut self,
        flow: &Flow,
        frame: &mut Frame,
        slot: Slot,
        value: ValueId,
        span: Span,
    ) -> Evaluated<Option<ValueId>> {
        let variable = &flow.variables[flow.index(slot)];
        let value = self.bounded(value, &variable.type_, span, || format!("`{}`", variable.name))?;
        frame[flow.index(slot)] = value;
        Ok(self.values.failure(value).map(|_| value))
    }

    /// The value itself, or the error that it is outside the type of `holder`.
    pub(super) fn bounded(
        &mut self,
        value: ValueId,
        type_: &Type,
        span: Span,
        holder: impl Fn() -> String,
    ) -> Evaluated<ValueId> {
        if self.values.failure(value).is_some() || self.admits(type_, value)? {
            return Ok(value);
        }
        let (shown, type_) = (self.values.show(self.program, value), self.program.describe(type_));
        let problem =
            format!("{} can leave its range: it becomes {shown}, but its type is {type_}", holder());
        let remedy = match value {
            ValueId::NONE => format!("test for `none` first, or allow it with the type `{type_}?`"),
            _ if type_.starts_with("Direction") => {
                format!(
                    "the type `Offset` also holds `HERE` and what is no direction; declare that, or {HOW_TO_GUARD}"
                )
            }
            _ => format!("widen the type, or {HOW_TO_GUARD}"),
        };
        Ok(self.values.error(span, problem, remedy))
    }

    /// Records need no look inside: their fields were checked when they were made.
    fn admits(&mut self, type_: &Type, value: ValueId) -> Evaluated<bool> {
        Ok(match type_ {
            Type::Any | Type::Nothing => true,
            Type::Optional(inner) => value == ValueId::NONE || self.admits(inner, value)?,
            _ if value == ValueId::NONE => false,
            Type::Int(Some([least, greatest])) => {
                (self.bound(*least)?..=self.bound(*greatest)?).contains(&self.values.as_int(value))
            }
            Type::Direction => self.values.as_offset(value).and_then(Direction::along).is_some(),
            Type::Offset(Some(reach)) => {
                let reach = i64::from(self.bound(*reach)?.unwrap_or(-1));
                let coordinates = self.values.as_offset(value).unwrap_or_default().coordinates();
                coordinates.iter().all(|&coordinate| i64::from(coordinate).abs() <= reach)
            }
            Type::List(_) if self.lists.admitted.contains(&(value, std::ptr::from_ref(type_))) => true,
            Type::List(element_type) => {
                let elements = self.values.as_list(value).cloned().unwrap_or_default();
                self.spend(elements.len())?;
                for &element in elements.iter() {
                    if !self.admits(element_type, element)? {
                        return Ok(false);
                    }
                }
                if elements.len() >= LONG_LIST {
                    self.lists.admitted.insert((value, type_));
                }
                true
            }
            Type::Bool | Type::Int(None) | Type::Offset(None) | Type::Enum(_) | Type::Record(_) => true,
        })
    }

    /// A bound that fails has been reported with the other constants.
    pub(super) fn bound(&mut self, constant: RoutineId) -> Evaluated<Option<i32>> {
        self.constant(constant).map(|value| self.values.as_int(value))
    }
}
