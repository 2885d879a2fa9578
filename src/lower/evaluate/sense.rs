//! The questions that a program puts to one cell of the view.

use super::{Evaluated, Evaluator};
use crate::language::Span;
use crate::language::program::Sense;
use crate::lattice::{Kind, TileType, VIEW_CELLS, cell_offset};
use crate::lower::value::ValueId;
use crate::machine::{CellBitPattern, Question, showing};

impl Evaluator<'_> {
    pub(super) fn sense(&mut self, sense: Sense, operands: &[ValueId], span: Span) -> Evaluated {
        if operands.contains(&ValueId::NONE) {
            return Ok(self.values.missing(span).always());
        }
        let offset = self.values.as_offset(operands[0]);
        let Some(cell) = (0..VIEW_CELLS).find(|&cell| Some(cell_offset(cell)) == offset) else {
            let problem = format!(
                "this can look at {}, which is out of sight",
                self.values.show(self.program, operands[0])
            );
            let remedy = "the agent sees `HERE` and its twelve neighbours; move closer";
            return Ok(self.values.error(span, problem, remedy).always());
        };
        let mask = operands.get(1).and_then(|&mask| self.values.as_int(mask)).unwrap_or(0) as TileType;
        if let Some(&known) = self.sensed.get(&(sense, cell, mask)) {
            return Ok(known);
        }
        let cell = cell as u8;
        let by_kind =
            |holds: &dyn Fn(Kind) -> bool| Kind::ALL.map(|kind| ValueId::of_bool(holds(kind)).always());
        let kind = Question { cell, bit: None };
        let decision = match sense {
            Sense::Is(wanted) => self.decisions.branch(kind, by_kind(&|kind| kind == wanted))?,
            Sense::IsTiled => {
                self.decisions.branch(kind, by_kind(&|kind| CellBitPattern::TILED.allows(kind)))?
            }
            Sense::TileBits => {
                let zero = self.values.int(0);
                self.by_type(cell, mask, zero, |this, held| this.values.int((held & mask).into()))?
            }
            Sense::Tile => {
                self.by_type(cell, TileType::MAX, ValueId::NONE, |this, held| this.tile_value(held, None))?
            }
            Sense::TileField(field) => {
                let value = |this: &mut Self, held| this.tile_value(held, Some(field));
                self.by_type(cell, self.bits_of_field(field), ValueId::NONE, value)?
            }
        };
        let decision =
            self.view.map_or(decision, |view| ValueId(self.decisions.evaluate(decision, &view)).always());
        self.sensed.insert((sense, cell.into(), mask), decision);
        Ok(decision)
    }

    /// The bits of a type on which one of its fields depends.
    fn bits_of_field(&self, field: usize) -> TileType {
        let names = &self.tiles.names;
        let [low, high] = [field, field + 1].map(|field| names.stride(field));
        if high.is_power_of_two() && self.tiles.count <= names.count() {
            (high - low) as TileType
        } else {
            TileType::MAX
        }
    }

    /// A function of a cell's type that depends on the bits in `mask` alone.
    fn by_type(
        &mut self,
        cell: u8,
        mask: TileType,
        without_tile: ValueId,
        value: impl Fn(&mut Self, TileType) -> ValueId,
    ) -> Evaluated {
        let count = self.tiles.count;
        let may_overflow = !count.is_power_of_two() && u32::from(mask) & (count.next_power_of_two() / 2) != 0;
        let mask = if may_overflow { TileType::MAX } else { mask };
        let types = showing((!mask).into(), 0, count as usize).map(|number| number as TileType);
        let listed: Vec<_> = types.map(|held| (held, value(self, held).always())).collect();
        self.spend(listed.len())?;
        Ok(self.decisions.by_type(cell, count, mask, without_tile.always(), listed.into_iter())?)
    }
}
