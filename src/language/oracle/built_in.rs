//! The functions that are built in, and `element for variable in list if filter`.

use super::operator::{integer, offset, wide};
use super::value::{Checked, Value};
use super::{At, Construct, Evaluated, Interpreter, Local, Scope};
use crate::language::syntax::Gather;
use crate::lattice::Cell;

pub const FUNCTIONS: [&str; 18] = [
    "is_empty",
    "is_object",
    "is_tiled",
    "is_depot",
    "tile_type",
    "tile_bits",
    "tile",
    "any",
    "all",
    "count",
    "first",
    "length",
    "position",
    "abs",
    "min",
    "max",
    "dot",
    "cross_product",
];

impl<'a> Interpreter<'a> {
    pub(super) fn call_built_in(&mut self, name: &str, arguments: &[Value]) -> Checked {
        self.executed_built_in(name)?;
        let cell = |offset: &Value| offset.cell().map(|cell| self.views[self.view][cell]);
        let tile_type = |offset| cell(offset).map(|cell| i32::from(cell.tile_type().unwrap_or(0)));
        let vector = |value: &Value| value.offset().map(|offset| offset.map(i64::from));
        Ok(match (name, arguments) {
            ("is_empty", [c]) => Value::Bool(cell(c)? == Cell::Empty),
            ("is_object", [c]) => Value::Bool(cell(c)? == Cell::Object),
            ("is_tiled", [c]) => Value::Bool(matches!(cell(c)?, Cell::Tile(_) | Cell::Depot(_))),
            ("is_depot", [c]) => Value::Bool(matches!(cell(c)?, Cell::Depot(_))),
            ("tile_type", [c]) => Value::Int(tile_type(c)?),
            ("tile_bits", [c, mask]) => Value::Int(tile_type(c)? & mask.int()?),
            ("tile", [c]) => {
                let named = cell(c)?.tile_type().and_then(|number| self.tile_values.get(usize::from(number)));
                named.cloned().unwrap_or(Value::None)
            }
            ("length", [list]) => integer(list.list()?.len())?,
            ("position", [wanted, list]) => match list.list()?.iter().position(|element| element == wanted) {
                Some(position) => integer(position)?,
                None => Value::None,
            },
            ("abs", [a]) => integer(wide(a)?.abs())?,
            ("min", [a, b]) => Value::Int(a.int()?.min(b.int()?)),
            ("max", [a, b]) => Value::Int(a.int()?.max(b.int()?)),
            ("dot", [u, v]) => {
                let (u, v) = (vector(u)?, vector(v)?);
                integer((0..3).map(|i| i128::from(u[i] * v[i])).sum::<i128>())?
            }
            ("cross_product", [u, v]) => {
                let (u, v) = (vector(u)?, vector(v)?);
                offset(|i| u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3])?
            }
            _ => return Err("the function does not take these arguments"),
        })
    }

    pub(super) fn gather(&mut self, gather: &'a Gather, scope: &mut Scope<'a>) -> Evaluated {
        let Gather { function, element, variable, list, filter } = gather;
        let function = function.as_ref().map(|name| name.text.as_str());
        match function {
            Some(name) => self.executed_built_in(name).at(element.span)?,
            None => self.executed(Construct::ListWithFor),
        }
        let mut values = Vec::new();
        for candidate in self.evaluate(list, scope)?.list().at(list.span)? {
            scope.locals.push(Local { name: &variable.text, value: Some(candidate.clone()), declared: None });
            let is_wanted = match filter {
                Some(filter) => {
                    self.executed(Construct::Filter);
                    self.truth(filter, scope)?
                }
                None => true,
            };
            let value = if is_wanted { Some(self.evaluate(element, scope)?) } else { None };
            scope.locals.pop();
            let Some(value) = value else { continue };
            match function {
                Some("first") => return Ok(value),
                Some("any") if value.bool().at(element.span)? => return Ok(value),
                Some("all") if !value.bool().at(element.span)? => return Ok(value),
                Some("count") if !value.bool().at(element.span)? => {}
                _ => values.push(value),
            }
        }
        match function {
            None => Ok(Value::List(values.into())),
            Some("first") => Ok(Value::None),
            Some("any") => Ok(Value::Bool(false)),
            Some("all") => Ok(Value::Bool(true)),
            Some("count") => integer(values.len()).at(list.span),
            Some(_) => Err("this function takes no `for`").at(list.span),
        }
    }

    fn executed_built_in(&mut self, name: &str) -> Checked<()> {
        let name = FUNCTIONS.into_iter().find(|known| *known == name).ok_or("there is no such function")?;
        self.executed(Construct::BuiltIn(name));
        Ok(())
    }
}
