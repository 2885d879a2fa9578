//! Expressions and calls.

use itertools::Itertools;

use super::modules::{Declared, Meaning};
use super::value::Value;
use super::{At, Construct, Evaluated, Event, Interpreter, Local, Scope, Stop, operator};
use crate::language::Span;
use crate::language::syntax::{Definition, Expression, ExpressionKind, Name, Operator};

impl<'a> Interpreter<'a> {
    pub(super) fn evaluate(&mut self, expression: &'a Expression, scope: &mut Scope<'a>) -> Evaluated {
        let span = expression.span;
        if let Some(meaning) = self.meaning_as_value(expression, scope) {
            return self.value_of(meaning, span);
        }
        match &expression.kind {
            ExpressionKind::Bool(truth) => Ok(Value::Bool(*truth)),
            ExpressionKind::Int(number) => Ok(Value::Int(*number)),
            ExpressionKind::None => {
                self.executed(Construct::None);
                Ok(Value::None)
            }
            ExpressionKind::Name(name) => match scope.find(&name.text) {
                Some(local) => {
                    scope.locals[local].value.clone().ok_or("its declaration was skipped").at(span)
                }
                None => Value::named(&name.text).ok_or("this name is unknown").at(span),
            },
            ExpressionKind::Member(owner, field) => self.member(owner, field, scope),
            ExpressionKind::Call(callee, arguments) => {
                let arguments = self.evaluate_all(arguments, scope)?;
                self.call(callee, arguments, scope)
            }
            ExpressionKind::Operation(operator, operands) => self.operation(*operator, operands, span, scope),
            ExpressionKind::Gather(gather) => self.gather(gather, scope),
        }
    }

    pub(super) fn evaluate_all(
        &mut self,
        all: &'a [Expression],
        scope: &mut Scope<'a>,
    ) -> Evaluated<Vec<Value>> {
        all.iter().map(|expression| self.evaluate(expression, scope)).collect()
    }

    pub(super) fn truth(&mut self, condition: &'a Expression, scope: &mut Scope<'a>) -> Evaluated<bool> {
        self.evaluate(condition, scope)?.bool().at(condition.span)
    }

    /// What `name` or `module.name` stands for, unless a local name hides it.
    pub(super) fn meaning_as_value(&mut self, path: &'a Expression, scope: &Scope<'a>) -> Option<Meaning> {
        let mut root = path;
        while let ExpressionKind::Member(owner, _) = &root.kind {
            root = owner;
        }
        match &root.kind {
            ExpressionKind::Name(name) if scope.find(&name.text).is_none() => {
                self.modules.meaning_of_path(scope.module, path)
            }
            _ => None,
        }
    }

    fn value_of(&mut self, meaning: Meaning, span: Span) -> Evaluated {
        match meaning {
            Meaning::Argument { of, position } => {
                self.executed(Construct::ModuleArgument);
                self.evaluate(self.modules.argument(of, position), &mut Scope::of_module(of.module))
            }
            Meaning::Declared(declared) => match self.modules.definition(declared) {
                Definition::Constant(_) => {
                    self.executed(Construct::Constant);
                    self.global(declared)
                }
                Definition::Variable(_) => {
                    self.executed(Construct::ModuleVariable);
                    self.global(declared)
                }
                Definition::Variant { of, position } => {
                    self.executed(Construct::Variant);
                    let of =
                        self.modules.declared(declared.module, &of.text).expect("a variant has its enum");
                    Ok(Value::Variant(of, *position))
                }
                _ => Err(Stop::Fault(span, "this is no value")),
            },
            Meaning::Module(_) => Err(Stop::Fault(span, "a module is no value")),
        }
    }

    fn member(&mut self, owner: &'a Expression, field: &Name, scope: &mut Scope<'a>) -> Evaluated {
        let value = self.evaluate(owner, scope)?;
        if self.is_call_of_tile(owner, scope) {
            self.executed(Construct::TileField);
            if value == Value::None {
                return Ok(value);
            }
        }
        let position = self.field_position(&value, field)?;
        match value {
            Value::Record(_, mut fields) => {
                self.executed(Construct::Field);
                Ok(fields.swap_remove(position))
            }
            _ => {
                self.executed(Construct::Coordinate);
                Ok(Value::Int(value.offset().at(owner.span)?[position]))
            }
        }
    }

    fn is_call_of_tile(&mut self, expression: &'a Expression, scope: &Scope) -> bool {
        let ExpressionKind::Call(callee, _) = &expression.kind else { return false };
        matches!(&callee.kind, ExpressionKind::Name(name) if name.text == "tile")
            && self.modules.meaning_of_path(scope.module, callee).is_none()
    }

    pub(super) fn field_position(&self, owner: &Value, field: &Name) -> Evaluated<usize> {
        let position = match owner {
            Value::Record(declared, _) => match self.modules.definition(*declared) {
                Definition::Record(fields) => fields.iter().position(|(name, _)| name.text == field.text),
                _ => None,
            },
            Value::Offset(_) => ["x", "y", "z"].iter().position(|axis| *axis == field.text),
            _ => None,
        };
        position.ok_or("this value has no such field").at(field.span)
    }

    fn operation(
        &mut self,
        operator: Operator,
        operands: &'a [Expression],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Evaluated {
        self.executed(Construct::Operator(operator));
        match (operator, operands) {
            (Operator::If, [condition, then, otherwise]) => {
                let chosen = if self.truth(condition, scope)? { then } else { otherwise };
                self.evaluate(chosen, scope)
            }
            (Operator::And, [a, b]) => {
                if self.truth(a, scope)? {
                    self.evaluate(b, scope)
                } else {
                    Ok(Value::Bool(false))
                }
            }
            (Operator::Or, [a, b]) => {
                if self.truth(a, scope)? {
                    Ok(Value::Bool(true))
                } else {
                    self.evaluate(b, scope)
                }
            }
            _ => operator::apply(operator, &self.evaluate_all(operands, scope)?).at(span),
        }
    }

    fn call(&mut self, callee: &'a Expression, arguments: Vec<Value>, scope: &Scope<'a>) -> Evaluated {
        match (self.modules.meaning_of_path(scope.module, callee), &callee.kind) {
            (Some(Meaning::Declared(declared)), _) => {
                if declared.module != scope.module {
                    self.executed(Construct::CallIntoModule);
                }
                match self.modules.definition(declared) {
                    Definition::Routine { .. } => self.call_routine(declared, arguments, callee.span),
                    _ => self.record(declared, arguments, callee.span),
                }
            }
            (None, ExpressionKind::Name(name)) => self.call_built_in(&name.text, &arguments).at(callee.span),
            _ => Err(Stop::Fault(callee.span, "this cannot be called")),
        }
    }

    fn record(&mut self, name: Declared, fields: Vec<Value>, span: Span) -> Evaluated {
        self.executed(Construct::Record);
        match self.declared_type(name, span)? {
            record @ super::Type::Record { declared, .. } => {
                record.admit(Value::Record(declared, fields), span)
            }
            _ => Err(Stop::Fault(span, "this cannot be called")),
        }
    }

    /// A procedure without a result gives `none`.
    pub(super) fn call_routine(&mut self, routine: Declared, arguments: Vec<Value>, span: Span) -> Evaluated {
        if let Definition::Routine { is_procedure: true, .. } = self.modules.definition(routine) {
            self.executed(Construct::ProcedureCall);
            return self.run_routine(routine, &arguments, span);
        }
        self.executed(Construct::FunctionCall);
        let call = (routine, self.view, arguments);
        if let Some(result) = self.function_results.get(&call) {
            return Ok(result.clone());
        }
        let result = self.run_routine(routine, &call.2, span)?;
        self.function_results.insert(call, result.clone());
        Ok(result)
    }

    fn run_routine(&mut self, routine: Declared, arguments: &[Value], span: Span) -> Evaluated {
        let Definition::Routine { is_procedure, parameters, result, body, .. } =
            self.modules.definition(routine)
        else {
            return Err(Stop::Fault(span, "this cannot be called"));
        };
        let mut scope = Scope { is_procedure: *is_procedure, ..Scope::of_module(routine.module) };
        for ((name, written), argument) in parameters.iter().zip_eq(arguments) {
            let declared = self.type_(written, routine.module)?;
            let value = Some(declared.admit(argument.clone(), span)?);
            scope.locals.push(Local { name: &name.text, value, declared: Some(declared) });
        }
        self.report(Event::Called, &scope);
        let returned = self.body(body, &mut scope)?;
        if let Some(Value::Bool(truth)) = returned {
            self.report(Event::Decided(truth), &scope);
        }
        self.report(Event::Returned, &scope);
        match (result, returned) {
            (Some(written), Some(value)) => self.type_(written, routine.module)?.admit(value, span),
            (None, None) => Ok(Value::None),
            _ => Err(Stop::Fault(span, "the routine does not return what it declares")),
        }
    }
}
