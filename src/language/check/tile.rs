//! The tile type that a program declares, and the actions, most of which write it.

use super::types::INT;
use super::{Checked, Checker, Item, Reported, Scope};
use crate::files::suggestion;
use crate::language::program::*;
use crate::language::source::{Diagnostic, Span};
use crate::language::syntax::{self, Act as Written, Name};
use crate::lattice::TileType;
use crate::machine::TileNames;

impl Checker<'_> {
    /// Finds the declaration that is marked `tile`. Every module must be known by now.
    pub(super) fn find_tile_type(&mut self) -> Checked<()> {
        let Some((&span, type_)) = self.tile_types.first() else { return Ok(()) };
        let type_ = type_.clone();
        if let Some((&second, _)) = self.tile_types.get_index(1) {
            let diagnostic = Diagnostic::new(second, "a second tile type", "keep `tile` on one of the two");
            return self.report(diagnostic.with_note(span, "this is the first"));
        }
        let is_unfit = |part: &Type| matches!(part, Type::Int(None) | Type::Offset(None) | Type::List(_));
        let is_too_wide = matches!(type_, Type::Record(id) if !(1..=TileNames::MAX_FIELDS).contains(&self.program.records[id].fields.len()));
        if is_too_wide || self.parts(&type_).any(is_unfit) {
            let remedy = "give it 1 to 16 fields with bounds, such as `0..3`, `bool`, `Direction?` or an enum, and no list";
            return self.fail(span, "this cannot be the type of a tile", remedy);
        }
        self.program.tile = Some(Tile { type_, span });
        Ok(())
    }

    pub(super) fn tile_type(&mut self, span: Span) -> Checked<Type> {
        match &self.program.tile {
            Some(tile) => Ok(tile.type_.clone()),
            // The program that uses the module may declare the tile type.
            None if self.is_module => Err(Reported),
            None if !self.diagnostics.is_empty()
                && self.modules.iter().any(|module| !module.file.tile_types.is_empty()) =>
            {
                Err(Reported)
            }
            None => self.fail(
                span,
                "this program's tile types have no names",
                "to ask whether there is a tile, write `is_tiled(N)`; else declare names, as in \
                 `tile enum Colour { Red, Blue }`, or use their numbers and `tile_type`",
            ),
        }
    }

    pub(super) fn act(&mut self, scope: &mut Scope, span: Span, act: &Written) -> Checked<Act<Expression>> {
        let int = |value| Expression::literal(span, Literal::Int(value));
        Ok(match act {
            Written::Move(direction) => Act::Move(self.expect(scope, direction, &Type::Direction)?),
            Written::Place(None) => Act::Place(int(0)),
            Written::Place(Some(tile)) => Act::Place(self.type_number(scope, tile)?),
            Written::Take => Act::Take,
            Written::Retype(tile) => {
                Act::Retype { set: self.type_number(scope, tile)?, clear: int(TileType::MAX.into()) }
            }
            Written::RetypeBits { set, clear } => {
                let [set, clear] = [set, clear]
                    .map(|bits| bits.as_ref().map_or(Ok(int(0)), |bits| self.expect(scope, bits, &INT)));
                Act::Retype { set: set?, clear: clear? }
            }
            Written::RetypeFields(changes) => self.retype_fields(scope, span, changes)?,
            Written::Halt(answer) => {
                if let Some(answer) = answer {
                    self.warn_if_named_like_a_value(scope, span, answer);
                }
                Act::Halt(answer.clone())
            }
        })
    }

    /// `halt n` answers the letter n. If `n` has a value, the author most likely meant that value.
    fn warn_if_named_like_a_value(&mut self, scope: &Scope, statement: Span, answer: &str) {
        let item = self.item(scope.module, answer);
        let program = &self.program;
        let type_ = match (scope.local(answer), item) {
            (Some((_, Ok(local))), _) => &program.routine(scope.routine).locals[local.index].type_,
            (None, Some(Ok(Item::Global(index)))) => &program.globals[index].0.type_,
            (None, Some(Ok(Item::Routine(id)))) if program.routine(id).kind == RoutineKind::Constant => {
                &program.routine(id).result
            }
            _ => return,
        };
        let arms = match type_.required() {
            Type::Bool => "true => halt yes; _ => halt no".into(),
            Type::Int(_) => "0 => halt zero; 1 => halt one; _ => halt other".into(),
            Type::Direction | Type::Offset(_) => "N => halt north; _ => halt other".into(),
            Type::Enum(id) if let Some(first) = program.enums[*id].variants.first() => {
                format!("{first} => halt {first}; _ => halt other")
            }
            _ => "VALUE => halt yes; _ => halt no".into(),
        };
        self.program.warnings.push(Diagnostic::new(
            Span { start: statement.end - answer.len() as u32, ..statement },
            format!("this answers the word `{answer}`, and not the value of `{answer}`"),
            format!(
                "to answer by the value, write `match {answer} {{ {arms} }}`; to answer the word, rename one of the two"
            ),
        ));
    }

    /// The number of a type that is given by its number or by its name.
    fn type_number(&mut self, scope: &mut Scope, written: &syntax::Expression) -> Checked<Expression> {
        let (value, found) = self.value(scope, written)?;
        let named = self.program.tile.as_ref().map(|tile| tile.type_.clone());
        if INT.join(&found).is_some() {
            return Ok(value);
        }
        let remedy = match (&named, found.required()) {
            (None, Type::Enum(_) | Type::Record(_)) => {
                Some("to make this the type of the tiles, put `tile` before its declaration")
            }
            (Some(tile @ Type::Record(_)), found) if tile.join(found).is_none() => {
                Some("give a whole value, or change one field with `retype FIELD = VALUE`")
            }
            _ => None,
        };
        let wanted = named.unwrap_or(INT);
        if let Some(remedy) = remedy {
            let [wanted, found] = [&wanted, &found].map(|type_| self.program.describe(type_));
            return self.fail(written.span, format!("type error: expected {wanted}, found {found}"), remedy);
        }
        self.join(written.span, &wanted, &found)?;
        Ok(Expression::apply(value.span, Operator::TileNumber, [value]))
    }

    fn retype_fields(
        &mut self,
        scope: &mut Scope,
        span: Span,
        changes: &[(Name, syntax::Expression)],
    ) -> Checked<Act<Expression>> {
        let Type::Record(record) = self.tile_type(span)? else {
            return self.fail(
                span,
                "the tile type is an enum, and has no fields",
                "write `retype` and one of its values",
            );
        };
        let declared = self.program.records[record].fields.clone();
        let (mut fields, mut to) = (0_u16, Expression::literal(span, Literal::Int(0)));
        for (name, value) in changes {
            let Some(field) = declared.iter().position(|field| field.name == name.text) else {
                let close = suggestion(&name.text, declared.iter().map(|field| field.name.as_str()));
                let problem = format!("the tile type has no field `{}`", name.text);
                return self.fail(name.span, problem, format!("name one that it declares{close}"));
            };
            self.names.link(name.span, self.field_spans[record][field]);
            if fields >> field & 1 == 1 {
                return self.fail(
                    name.span,
                    format!("`{}` is given twice", name.text),
                    "keep one of the two",
                );
            }
            fields |= 1 << field;
            let value = self.expect(scope, value, &declared[field].type_)?;
            let number = Expression::apply(value.span, Operator::FieldNumber(field), [value]);
            to = Expression::apply(span, Operator::Add, [to, number]);
        }
        Ok(Act::RetypeFields { fields, to })
    }
}
