//! Module-level declarations.

use std::rc::Rc;

use itertools::Itertools;

use super::{Checked, Checker, Item, Local, Scope, all, declared_twice};
use crate::language::program::*;
use crate::language::source::Span;
use crate::language::syntax::{self, Declaration, Definition, Name};

impl Checker<'_> {
    pub(super) fn resolve_declarations(&mut self, module: usize) {
        for declaration in &Rc::clone(&self.modules[module].file).declarations {
            self.item(module, &declaration.name.text);
        }
    }

    pub(super) fn check_bodies(&mut self, module: usize) {
        let file = Rc::clone(&self.modules[module].file);
        for Declaration { name, definition } in &file.declarations {
            let item = self.item(module, &name.text);
            if let (Some(Ok(Item::Routine(id))), Definition::Routine { parameters, body, .. }) =
                (item, definition)
            {
                // Otherwise the name was declared twice, and stands for the other declaration.
                if self.program.routine(id).span == name.span {
                    self.routine_body(module, id, parameters, body);
                }
            }
        }
    }

    pub(super) fn declare(&mut self, module: usize, declaration: &Declaration) -> Checked<Item> {
        let (span, item) = (declaration.name.span, self.define(module, declaration)?);
        self.note_module(span, &item);
        let is_tile_type = self.modules[module].file.tile_types.iter().any(|name| name.span == span);
        Ok(match item {
            Item::Type(type_) if is_tile_type => {
                Item::Type(self.tile_types.entry(span).or_insert(type_).clone())
            }
            item => item,
        })
    }

    fn define(&mut self, module: usize, Declaration { name, definition }: &Declaration) -> Checked<Item> {
        Ok(match definition {
            Definition::Module { file, arguments } => self.use_module(module, name, file, arguments)?,
            Definition::Import { module: owner } => match self.required_item(module, owner, &[])? {
                Item::Module(owner) => self.member(owner, name)?,
                _ => {
                    return self.fail(
                        owner.span,
                        "this is not a module",
                        "name one from a `use` or `needs` line",
                    );
                }
            },
            Definition::Alias(written) => Item::Type(self.type_(module, written)?),
            Definition::Enum(variants) => {
                let variants = variants.iter().map(|variant| variant.text.clone()).collect();
                self.program.enums.push(Enum { name: name.text.clone(), variants });
                let type_ = Type::Enum(self.program.enums.len() - 1);
                // A tile's fields must mean the same in every use of the module that declares it.
                let is_shared = !self.modules[module].file.tile_types.is_empty();
                Item::Type(if is_shared {
                    self.shared_enums.entry(name.span).or_insert(type_).clone()
                } else {
                    type_
                })
            }
            Definition::Variant { of, position } => match self.required_item(module, of, &[])? {
                Item::Type(Type::Enum(of)) => Item::Variant { of, position: *position },
                _ => return self.report(declared_twice(of)),
            },
            Definition::Record(fields) => {
                let spans = fields.iter().map(|(field, _)| field.span).collect();
                let fields = self.variables(module, fields)?;
                self.field_spans.push(spans);
                self.program.records.push(Record { name: name.text.clone(), fields });
                let record = Type::Record(self.program.records.len() - 1);
                self.require_shallow(&record, name.span)?;
                Item::Type(record)
            }
            Definition::Constant(binding) => Item::Routine(self.bound_constant(module, name, binding)?),
            Definition::Variable(binding) => {
                let first_value = self.bound_constant(module, name, binding)?;
                let type_ = self.program.routine(first_value).result.clone();
                self.require_finite(name, &type_)?;
                self.program.globals.push((Variable { name: name.text.clone(), type_ }, first_value));
                Item::Global(self.program.globals.len() - 1)
            }
            Definition::Routine { is_procedure, parameters, result, end, .. } => {
                let locals = self.variables(module, parameters)?;
                let result =
                    result.as_ref().map_or(Ok(Type::Nothing), |written| self.type_(module, written))?;
                let kind = if *is_procedure { RoutineKind::Procedure } else { RoutineKind::Function };
                let id = self.add_routine(module, kind, &name.text, name.span);
                let routine = &mut self.program.routines[id.0];
                (routine.parameters, routine.locals, routine.result) = (locals.len(), locals, result);
                routine.end = *end;
                Item::Routine(id)
            }
        })
    }

    fn variables(&mut self, module: usize, written: &[(Name, syntax::Type)]) -> Checked<Vec<Variable>> {
        if let Some((name, _)) = written.iter().duplicates_by(|(name, _)| &name.text).next() {
            return self.report(declared_twice(name));
        }
        all(written.iter().map(|(name, type_)| {
            let type_ = self.type_(module, type_)?;
            self.note_type(name.span, &type_);
            Ok(Variable { name: name.text.clone(), type_ })
        }))
    }

    fn bound_constant(
        &mut self,
        module: usize,
        name: &Name,
        binding: &syntax::Binding,
    ) -> Checked<RoutineId> {
        let declared = binding.declared.as_ref().map(|written| self.type_(module, written)).transpose()?;
        self.constant(module, &name.text, name.span, declared, &binding.value)
    }

    /// A constant is a routine without parameters that may not look at the view.
    pub(super) fn constant(
        &mut self,
        module: usize,
        name: &str,
        span: Span,
        declared: Option<Type>,
        value: &syntax::Expression,
    ) -> Checked<RoutineId> {
        let id = self.add_routine(module, RoutineKind::Constant, name, span);
        let (value, type_) = self.initial_value(&mut Scope::new(module, id), declared, value)?;
        self.note_bounds(id, &type_);
        self.note_type(span, &type_);
        let routine = &mut self.program.routines[id.0];
        routine.result = type_;
        routine.body = vec![Statement { span: value.span, kind: StatementKind::Return(Some(value)) }];
        Ok(id)
    }

    pub(super) fn add_routine(
        &mut self,
        module: usize,
        kind: RoutineKind,
        name: &str,
        span: Span,
    ) -> RoutineId {
        self.program.routines.push(Routine {
            kind,
            name: name.into(),
            module: self.modules[module].name.clone(),
            span,
            end: span,
            parameters: 0,
            locals: Vec::new(),
            result: Type::Nothing,
            phases: Vec::new(),
            body: Vec::new(),
            reads_view: false,
        });
        RoutineId(self.program.routines.len() - 1)
    }

    fn routine_body(
        &mut self,
        module: usize,
        id: RoutineId,
        parameters: &[(Name, syntax::Type)],
        body: &syntax::Block,
    ) {
        let mut scope = Scope::new(module, id);
        for (index, (name, _)) in parameters.iter().enumerate() {
            scope.locals.push((name.clone(), Ok(Local { index, mutable: false })));
        }
        let body = self.top_level_block(&mut scope, body);
        let routine = &mut self.program.routines[id.0];
        routine.body = body;
        let types = routine
            .locals
            .iter()
            .map(|local| local.type_.clone())
            .chain([routine.result.clone()])
            .collect_vec();
        for type_ in &types {
            self.note_bounds(id, type_);
        }
    }
}
