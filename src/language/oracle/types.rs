//! Types as sets of values, and the numbers of named tile types.

use std::rc::Rc;

use itertools::{Itertools, iproduct};

use super::modules::{Declared, Meaning, ModuleId};
use super::value::Value;
use super::{At, Construct, Evaluated, Interpreter, Scope, Stop};
use crate::language::Span;
use crate::language::syntax::{self, Definition, Expression, ExpressionKind, Operator};
use crate::lattice::{Direction, TileType};

#[derive(Clone, Debug)]
pub enum Type {
    Bool,
    Int { low: i32, high: i32 },
    Direction,
    Offset { radius: i32 },
    Enum { declared: Declared, variants: usize },
    Record { declared: Declared, fields: Rc<[Type]> },
    List(Rc<Type>),
    Optional(Rc<Type>),
}

impl Type {
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Optional(inner), _) => *value == Value::None || inner.contains(value),
            (Self::Bool, Value::Bool(_)) => true,
            (Self::Int { low, high }, Value::Int(number)) => (low..=high).contains(&number),
            (Self::Direction, _) => value.direction().is_ok(),
            (Self::Offset { radius }, Value::Offset(offset)) => {
                offset.iter().all(|coordinate| coordinate.abs() <= *radius)
            }
            (Self::Enum { declared, .. }, Value::Variant(of, _)) => declared == of,
            (Self::Record { declared, fields }, Value::Record(of, values)) => {
                declared == of && fields.iter().zip_eq(values).all(|(field, value)| field.contains(value))
            }
            (Self::List(inner), Value::List(elements)) => elements.iter().all(|value| inner.contains(value)),
            _ => false,
        }
    }

    pub fn admit(&self, value: Value, span: Span) -> Evaluated {
        if self.contains(&value) { Ok(value) } else { Err(Stop::Fault(span, "this is outside its type")) }
    }

    /// All values, in the order in which tile types count them.
    fn values(&self) -> Vec<Value> {
        match self {
            Self::Optional(inner) => [Value::None].into_iter().chain(inner.values()).unique().collect(),
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            &Self::Int { low, high } => (low..=high).map(Value::Int).collect(),
            Self::Direction => Direction::all().map(Value::of_direction).collect(),
            &Self::Offset { radius } => {
                let named = [Value::Offset([0; 3])].into_iter().chain(Self::Direction.values());
                let range = || -radius..=radius;
                let all = iproduct!(range(), range(), range()).map(|offset| Value::Offset(offset.into()));
                named.filter(|offset| self.contains(offset)).chain(all).unique().collect()
            }
            &Self::Enum { declared, variants } => {
                (0..variants).map(|at| Value::Variant(declared, at)).collect()
            }
            Self::Record { declared, fields } => {
                // A product counts fastest in its last factor, and a record in its first field.
                let records = fields.iter().rev().map(Self::values).multi_cartesian_product();
                records.map(|values| Value::Record(*declared, values.into_iter().rev().collect())).collect()
            }
            Self::List(_) => unreachable!("a tile holds no list"),
        }
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn type_(&mut self, written: &'a syntax::Type, module: ModuleId) -> Evaluated<Type> {
        Ok(match written {
            syntax::Type::Plain(expression) => self.plain_type(expression, module)?,
            syntax::Type::List(inner) => Type::List(self.type_(inner, module)?.into()),
            syntax::Type::Optional(inner) => Type::Optional(self.type_(inner, module)?.into()),
        })
    }

    fn plain_type(&mut self, written: &'a Expression, module: ModuleId) -> Evaluated<Type> {
        if let Some(known) = self.types.get(&(module, written.span)) {
            return Ok(known.clone());
        }
        let type_ = match self.modules.meaning_of_path(module, written) {
            Some(Meaning::Declared(declared)) if self.modules.is_type(declared) => {
                self.declared_type(declared, written.span)?
            }
            Some(Meaning::Argument { of, position }) => {
                self.plain_type(self.modules.argument(of, position), of.module)?
            }
            _ => self.built_in_type(written, module)?,
        };
        self.types.insert((module, written.span), type_.clone());
        Ok(type_)
    }

    fn built_in_type(&mut self, written: &'a Expression, module: ModuleId) -> Evaluated<Type> {
        let mut number =
            |bound: &'a Expression| self.evaluate(bound, &mut Scope::of_module(module))?.int().at(bound.span);
        Ok(match &written.kind {
            ExpressionKind::Name(name) if name.text == "bool" => Type::Bool,
            ExpressionKind::Name(name) if name.text == "int" => Type::Int { low: i32::MIN, high: i32::MAX },
            ExpressionKind::Name(name) if name.text == "Direction" => Type::Direction,
            ExpressionKind::Name(name) if name.text == "Offset" => Type::Offset { radius: i32::MAX },
            ExpressionKind::Call(_, radius) => Type::Offset { radius: number(&radius[0])? },
            ExpressionKind::Operation(Operator::Range, ends) => {
                Type::Int { low: number(&ends[0])?, high: number(&ends[1])? }
            }
            _ => return Err(Stop::Fault(written.span, "this is no type")),
        })
    }

    pub(super) fn declared_type(&mut self, declared: Declared, span: Span) -> Evaluated<Type> {
        match self.modules.definition(declared) {
            Definition::Alias(written) => {
                self.executed(Construct::TypeAlias);
                self.type_(written, declared.module)
            }
            Definition::Enum(variants) => Ok(Type::Enum { declared, variants: variants.len() }),
            Definition::Record(fields) => {
                let fields = fields.iter().map(|(_, written)| self.type_(written, declared.module));
                Ok(Type::Record { declared, fields: fields.try_collect()? })
            }
            _ => Err(Stop::Fault(span, "this is no type")),
        }
    }

    /// The values that name the tile types 0, 1, 2 and so on.
    pub(super) fn name_tile_types(&mut self) -> Evaluated<Vec<Value>> {
        let Some(declared) = self.modules.tile_declaration() else { return Ok(Vec::new()) };
        Ok(self.declared_type(declared, Span::default())?.values())
    }

    /// The tile type that a number or a named value stands for.
    pub(super) fn tile_number(&self, value: &Value, span: Span) -> Evaluated<TileType> {
        let named = self.tile_values.iter().position(|named| named == value);
        named.map_or_else(|| value.bits().at(span), |number| Ok(number as TileType))
    }
}
