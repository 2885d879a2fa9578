//! Actions and their operands.

use super::value::Value;
use super::{At, Construct, Evaluated, Interpreter, Scope};
use crate::language::syntax::{Act, Expression, Name};
use crate::lattice::{Action, TileType};

impl<'a> Interpreter<'a> {
    pub(super) fn perform(&mut self, act: &'a Act, scope: &mut Scope<'a>) -> Evaluated<()> {
        let action = match act {
            Act::Move(way) => Action::Move(self.evaluate(way, scope)?.direction().at(way.span)?),
            Act::Take => Action::Take,
            Act::Halt(answer) => return Err(self.halt(answer.clone())),
            Act::Place(None) => Action::Place(0),
            Act::Place(Some(tile)) => Action::Place(self.tile_operand(tile, scope)?),
            Act::Retype(tile) => Action::Retype(self.tile_operand(tile, scope)?),
            Act::RetypeBits { set, clear } => {
                let mut bits = |operand: &'a Option<Expression>| match operand {
                    Some(operand) => self.evaluate(operand, scope)?.bits().at(operand.span),
                    None => Ok(0),
                };
                let (set, clear) = (bits(set)?, bits(clear)?);
                Action::Retype(self.type_underfoot() & !clear | set)
            }
            Act::RetypeFields(changes) => Action::Retype(self.changed_fields(changes, scope)?),
        };
        self.act(action)
    }

    fn tile_operand(&mut self, tile: &'a Expression, scope: &mut Scope<'a>) -> Evaluated<TileType> {
        let value = self.evaluate(tile, scope)?;
        match value {
            Value::Variant(..) => self.executed(Construct::TileEnum),
            Value::Record(..) => self.executed(Construct::TileRecord),
            _ => {}
        }
        self.tile_number(&value, tile.span)
    }

    fn changed_fields(
        &mut self,
        changes: &'a [(Name, Expression)],
        scope: &mut Scope<'a>,
    ) -> Evaluated<TileType> {
        let values = changes.iter().map(|(_, value)| self.evaluate(value, scope));
        let values = values.collect::<Evaluated<Vec<_>>>()?;
        let old = self.type_underfoot();
        let named = usize::from(old) % self.tile_values.len();
        let mut tile = self.tile_values[named].clone();
        for ((field, _), value) in changes.iter().zip(values) {
            tile = self.with_field(tile, field, value)?;
        }
        let is_whole = matches!(&tile, Value::Record(_, fields) if fields.len() == changes.len());
        let above = if is_whole { 0 } else { old - named as TileType };
        Ok(above + self.tile_number(&tile, changes[0].0.span)?)
    }

    fn type_underfoot(&self) -> TileType {
        self.views[self.view][0].tile_type().unwrap_or(0)
    }
}
