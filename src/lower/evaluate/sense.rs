//! The questions that a program puts to one cell of the view.

use super::{Evaluated, Evaluator};
use crate::language::Span;
use crate::language::program::Sense;
use crate::lattice::{Kind, TileType, VIEW_CELLS, cell_offset};
use crate::lower::value::ValueId;
use crate::machine::{Question, TileNames};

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
        let (without_tile, with_tile) = match sense {
            Sense::Is(_) | Sense::IsTiled => (ValueId::FALSE, ValueId::TRUE.always()),
            Sense::TileBits => {
                let bits = |this: &mut Self, tile_type: TileType| this.values.int((tile_type & mask).into());
                (self.values.int(0), self.by_type(cell, mask, &bits)?)
            }
            Sense::Tile => {
                (ValueId::NONE, self.by_type(cell, TileType::MAX, &|this, held| this.tile_value(held, None))?)
            }
            Sense::TileField(field) => {
                let value = |this: &mut Self, tile_type| this.tile_value(tile_type, Some(field));
                (ValueId::NONE, self.by_type(cell, self.bits_of_field(field), &value)?)
            }
        };
        let answers = Kind::ALL.map(|kind| match (sense, kind) {
            (Sense::Is(wanted), _) => ValueId::of_bool(kind == wanted).always(),
            (_, Kind::Tile | Kind::Depot) => with_tile,
            (_, Kind::Empty | Kind::Object) => without_tile.always(),
        });
        let decision = self.decisions.branch(Question { cell, bit: None }, answers)?;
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
        value: &dyn Fn(&mut Self, TileType) -> ValueId,
    ) -> Evaluated {
        let every_bit = self.tiles.count.next_power_of_two() - 1;
        let mask = u32::from(mask) & every_bit;
        // Whether a number with the top bit needs a stand-in depends on all its other bits.
        let may_overflow = !self.tiles.count.is_power_of_two() && mask > every_bit / 2;
        self.by_bits(cell, if may_overflow { every_bit } else { mask }, 0, value)
    }

    /// Asks for the bits in `unknown`, lowest first; `known` has those that were found to be set.
    fn by_bits(
        &mut self,
        cell: u8,
        unknown: u32,
        known: u32,
        value: &dyn Fn(&mut Self, TileType) -> ValueId,
    ) -> Evaluated {
        if unknown == 0 {
            return Ok(value(self, TileNames::stand_in(known, self.tiles.count) as TileType).always());
        }
        let bit = unknown.trailing_zeros();
        let clear = self.by_bits(cell, unknown ^ 1 << bit, known, value)?;
        let set = self.by_bits(cell, unknown ^ 1 << bit, known | 1 << bit, value)?;
        Ok(self.decisions.branch(Question { cell, bit: Some(bit as u8) }, [clear, set, clear, set])?)
    }
}
