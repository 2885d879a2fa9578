//! Written types, and when two types fit together.

use super::{Checked, Checker, Item, Scope, built_in};
use crate::language::program::*;
use crate::language::source::Span;
use crate::language::syntax::{self, ExpressionKind as Written, Name};

/// How many types one type may be built from, counted with repetition.
const MAX_TYPE_PARTS: usize = 500;

pub const INT: Type = Type::Int(None);
pub const OFFSET: Type = Type::Offset(None);

impl Type {
    pub(super) fn required(&self) -> &Self {
        if let Self::Optional(inner) = self { inner } else { self }
    }

    pub(super) fn optional(self) -> Self {
        if let Self::Optional(_) = self { self } else { Self::Optional(self.into()) }
    }

    /// The narrowest type that holds the values of both, if they have one shape.
    pub(super) fn join(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Nothing, _) | (_, Self::Nothing) => return None,
            (a, b) if a == b => a.clone(),
            (Self::Any, known) | (known, Self::Any) => known.clone(),
            (Self::Optional(_), _) | (_, Self::Optional(_)) => {
                self.required().join(other.required())?.optional()
            }
            (Self::Int(_), Self::Int(_)) => INT,
            (Self::Direction | Self::Offset(_), Self::Direction | Self::Offset(_)) => OFFSET,
            (Self::List(a), Self::List(b)) => Self::List(a.join(b)?.into()),
            _ => return None,
        })
    }
}

impl Checker<'_> {
    pub(super) fn type_(&mut self, module: usize, written: &syntax::Type) -> Checked<Type> {
        let plain = match written {
            syntax::Type::List(element) => return Ok(Type::List(self.type_(module, element)?.into())),
            syntax::Type::Optional(inner) => return Ok(self.type_(module, inner)?.optional()),
            syntax::Type::Plain(plain) => plain,
        };
        let remedy = "write `bool`, a range such as `0..3`, `Direction`, `Offset(2)`, or a declared type";
        let is_named =
            |name: &syntax::Expression, text| matches!(&name.kind, Written::Name(name) if name.text == text);
        Ok(match &plain.kind {
            Written::Operation(syntax::Operator::Range, ends) => {
                Type::Int(Some([self.bound(module, &ends[0])?, self.bound(module, &ends[1])?]))
            }
            Written::Call(name, reach) if is_named(name, "Offset") && reach.len() == 1 => {
                Type::Offset(Some(self.bound(module, &reach[0])?))
            }
            Written::Name(name)
                if let Some(type_) = built_in::type_(name)
                    && !self.declares_type(module, &name.text) =>
            {
                type_
            }
            Written::Name(_) | Written::Member(..) => match self.path(module, plain)? {
                Item::Type(type_) => {
                    self.require_shallow(&type_, plain.span)?;
                    type_
                }
                _ => return self.fail(plain.span, "this is not a type", remedy),
            },
            _ => return self.fail(plain.span, "this is not a type", remedy),
        })
    }

    fn bound(&mut self, module: usize, written: &syntax::Expression) -> Checked<RoutineId> {
        let text = self.program.sources.text(written.span).to_owned();
        self.constant(module, &text, written.span, Some(INT), written)
    }

    /// The value and type of a new variable or constant.
    pub(super) fn initial_value(
        &mut self,
        scope: &mut Scope,
        declared: Option<Type>,
        value: &syntax::Expression,
    ) -> Checked<(Expression, Type)> {
        match declared {
            Some(declared) => Ok((self.expect(scope, value, &declared)?, declared)),
            None => self.value(scope, value),
        }
    }

    pub(super) fn join(&mut self, span: Span, wanted: &Type, found: &Type) -> Checked<Type> {
        wanted.join(found).map(Ok).unwrap_or_else(|| {
            let remedy = match (wanted.required(), found.required()) {
                (Type::Bool, Type::Direction | Type::Offset(_)) => "ask about the cell, as in `is_tiled(N)`",
                (Type::Bool, _) if self.program.sources.text(span).starts_with("tile(") && !self.program.sources.text(span).contains(").") => {
                    "to ask whether there is a tile, write `is_tiled(N)`; else compare it, as in `tile(N) == Red`"
                }
                (Type::Bool, _) => "compare it with something, as in `count > 0` or `way != none`",
                (Type::Direction | Type::Offset(_), _) => {
                    "write a direction such as `N`, or an offset `(x, y, z)`"
                }
                (Type::Int(_), Type::Bool) => "convert it with `if ... then 1 else 0`",
                _ => "change the value, or the type that was declared for it",
            };
            let [wanted, found] = [wanted, found].map(|type_| self.program.describe(type_));
            self.fail(span, format!("type error: expected {wanted}, found {found}"), remedy)
        })
    }

    /// Variables alone carry values around a loop, so bounding them makes every program finite.
    pub(super) fn require_finite(&mut self, name: &Name, type_: &Type) -> Checked<()> {
        if !self.parts(type_).any(|part| matches!(part, Type::Int(None) | Type::Offset(None) | Type::Any)) {
            return Ok(());
        }
        let Name { text, span } = name;
        let problem =
            format!("the variable `{text}` has no bounds: its type is {}", self.program.describe(type_));
        let remedy = format!("give it a finite type, as in `var {text}: 0..7` or `var {text}: Offset(2)`");
        self.fail(*span, problem, remedy)
    }

    pub(super) fn require_shallow(&mut self, type_: &Type, span: Span) -> Checked<()> {
        if self.parts(type_).nth(MAX_TYPE_PARTS).is_some() {
            return self.fail(
                span,
                format!("this type has more than {MAX_TYPE_PARTS} parts"),
                "nest it less",
            );
        }
        Ok(())
    }

    /// A routine depends on the constants that bound its types, and they may not depend on it.
    pub(super) fn note_bounds(&mut self, user: RoutineId, type_: &Type) {
        let bounds = self.parts(type_).flat_map(|part| match part {
            Type::Int(Some(ends)) => ends.to_vec(),
            Type::Offset(Some(reach)) => vec![*reach],
            _ => Vec::new(),
        });
        for bound in bounds.collect::<Vec<_>>() {
            self.uses.calls.push((user, bound, self.program.routine(bound).span));
        }
    }

    /// A type and all that it is built from.
    pub(super) fn parts<'a>(&'a self, type_: &'a Type) -> impl Iterator<Item = &'a Type> {
        let mut pending = vec![type_];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            match part {
                Type::List(inner) | Type::Optional(inner) => pending.push(inner),
                Type::Record(id) => {
                    pending.extend(self.program.records[*id].fields.iter().map(|field| &field.type_))
                }
                _ => {}
            }
            Some(part)
        })
    }
}
