//! The values of the program's tile type, and the numbers that stand for them in the table.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Evaluated, Evaluator};
use crate::language::program::{Literal, Type};
use crate::language::{Diagnostic, Span};
use crate::lattice::{Direction, Node, TileType, VIEW_CELLS, cell_offset};
use crate::lower::value::{Value, ValueId};
use crate::machine::{TileField, TileNames};

const MAX_TYPES: usize = 1 << TileType::BITS;

#[derive(Default)]
pub struct TileTypes {
    pub count: u32,
    pub names: TileNames,
    /// For each field of `names`, the values that its words stand for.
    values: Vec<Vec<ValueId>>,
    /// For each field and each of those values, its position there.
    digits: FxHashMap<(usize, ValueId), u32>,
    record: Option<usize>,
}

impl Evaluator<'_> {
    /// The bounds of a field are constants, so this has to wait until those are checked.
    pub fn number_tile_types(&mut self) -> Evaluated<Result<(), Diagnostic>> {
        let program = self.program;
        self.tiles.count = program.header.tile_types.unwrap_or(1);
        let Some(tile) = &program.tile else { return Ok(Ok(())) };
        self.tiles.record = if let Type::Record(id) = tile.type_ { Some(id) } else { None };
        let fields = match self.tiles.record {
            Some(id) => program.records[id].fields.iter().map(|field| (&*field.name, &field.type_)).collect(),
            None => vec![(TileNames::WHOLE_TYPE, &tile.type_)],
        };
        for (name, type_) in fields {
            let values = self.values_of_type(type_)?;
            // In a guard, a value is one word, and commas stand between cells.
            let word =
                |&value: &ValueId| self.values.show(program, value).replace(", ", ";").replace('=', "~");
            self.tiles
                .names
                .fields
                .push(TileField { name: name.into(), values: values.iter().map(word).collect() });
            let field = self.tiles.values.len();
            self.tiles.digits.extend(values.iter().map(|&value| (field, value)).zip(0..));
            self.tiles.values.push(values);
        }
        self.tiles.count = program.header.tile_types.unwrap_or(self.tiles.names.count());
        let unfit = |reason| Diagnostic::new(tile.span, "this cannot be the type of a tile", reason);
        Ok(self.tiles.names.check().map_err(unfit))
    }

    /// In the order of their numbers. The list is cut off once it is too long for a tile type.
    fn values_of_type(&mut self, type_: &Type) -> Evaluated<Vec<ValueId>> {
        let program = self.program;
        let literals = match type_ {
            Type::Optional(inner) => return Ok([vec![ValueId::NONE], self.values_of_type(inner)?].concat()),
            Type::Record(id) => {
                // A product counts fastest in its last factor, and a record in its first field.
                let fields = program.records[*id].fields.iter().rev();
                let fields = fields.map(|field| self.values_of_type(&field.type_));
                let records = fields.collect::<Evaluated<Vec<_>>>()?.into_iter().multi_cartesian_product();
                let records = records
                    .take(MAX_TYPES + 1)
                    .map(|fields| self.values.add(Value::Record(*id, fields.into_iter().rev().collect())));
                let records = records.collect_vec();
                return self.spend(records.len()).map(|()| records);
            }
            Type::Bool => vec![Literal::Bool(false), Literal::Bool(true)],
            Type::Int(Some([least, greatest])) => {
                let range = self.bound(*least)?.unwrap_or(0)..=self.bound(*greatest)?.unwrap_or(0);
                range.take(MAX_TYPES + 1).map(Literal::Int).collect()
            }
            Type::Direction => {
                Direction::all().map(|direction| Literal::Offset(direction.vector())).collect()
            }
            Type::Offset(Some(reach)) => {
                let reach = self.bound(*reach)?.unwrap_or(0).max(-1);
                let all = itertools::iproduct!(-reach..=reach, -reach..=reach, -reach..=reach);
                let in_sight = (0..VIEW_CELLS)
                    .map(cell_offset)
                    .filter(|&offset| reach >= i32::from(offset != Node::default()));
                let offsets = in_sight.chain(all.map(|(x, y, z)| Node::new(x, y, z))).unique();
                offsets.take(MAX_TYPES + 1).map(Literal::Offset).collect()
            }
            Type::Enum(of) => (0..program.enums[*of].variants.len())
                .map(|position| Literal::Variant { of: *of, position })
                .collect(),
            _ => unreachable!("the checker allows no other type in a tile"),
        };
        self.spend(literals.len())?;
        Ok(literals.into_iter().map(|literal| self.values.add(Value::Plain(literal))).collect())
    }

    /// What `tile(cell)`, or one of its fields, is on a tile with this number.
    pub(super) fn tile_value(&mut self, tile_type: TileType, field: Option<usize>) -> ValueId {
        let TileTypes { names, values, record, .. } = &self.tiles;
        let value = |field: usize| values[field][usize::from(names.digit(tile_type, field))];
        match (field, record) {
            _ if u32::from(tile_type) >= names.count() => ValueId::NONE,
            (None, Some(record)) => {
                self.values.add(Value::Record(*record, (0..values.len()).map(value).collect()))
            }
            (field, _) => value(field.unwrap_or(0)),
        }
    }

    /// The number of a value of the tile type.
    pub(super) fn tile_number(&mut self, tile: ValueId) -> ValueId {
        let fields = if let Value::Record(_, fields) = self.values.get(tile) { &fields[..] } else { &[tile] };
        let number = fields.iter().enumerate().map(|(field, &value)| self.weight(field, value)).sum();
        self.values.int(number)
    }

    /// The number of the least type that has this value in this field.
    pub(super) fn field_number(&mut self, field: usize, value: ValueId, span: Span) -> Evaluated<ValueId> {
        let declared =
            &self.program.records[self.tiles.record.expect("only a record has fields")].fields[field];
        let checked =
            self.bounded(value, &declared.type_, span, || format!("the field `{}`", declared.name))?;
        Ok(if checked == value { self.values.int(self.weight(field, value)) } else { checked })
    }

    fn weight(&self, field: usize, value: ValueId) -> i32 {
        let digit = self.tiles.digits.get(&(field, value)).expect("a value has been held to its type");
        (digit * self.tiles.names.stride(field)) as i32
    }
}
