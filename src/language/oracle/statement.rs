//! Statements.

use super::modules::Meaning;
use super::value::Value;
use super::{At, Construct, Evaluated, Event, Interpreter, Local, Scope, Stop, Type};
use crate::language::Span;
use crate::language::syntax::{
    Binding, Definition, Expression, ExpressionKind, Name, Statement, StatementKind,
};

/// So many passes of loops and phases without an action are taken to go on for ever.
const MAX_PASSES: u32 = 100_000;

/// How a statement ends.
enum Flow<'a> {
    Onward,
    Break,
    Continue,
    Return(Option<Value>),
    Enter(&'a Name),
}

impl<'a> Interpreter<'a> {
    /// Runs the body of a routine, and gives what it returns.
    pub(super) fn body(&mut self, body: &'a [Statement], scope: &mut Scope<'a>) -> Evaluated<Option<Value>> {
        let mut next = 0;
        while let Some(statement) = body.get(next) {
            next += 1;
            match self.execute(statement, scope)? {
                Flow::Onward => {}
                Flow::Return(value) => return Ok(value),
                Flow::Break | Flow::Continue => return Err(Stop::Fault(statement.span, "there is no loop")),
                Flow::Enter(phase) => {
                    let is_entered = |other: &Statement| matches!(&other.kind, StatementKind::Phase(name, _) if name.text == phase.text);
                    let entered = body.iter().position(is_entered).ok_or("no such phase").at(phase.span)?;
                    for skipped in body.get(next..entered).unwrap_or_default() {
                        self.skip(skipped, scope)?;
                    }
                    self.count_pass(phase.span)?;
                    next = entered;
                }
            }
        }
        Ok(None)
    }

    /// A declaration that is jumped over still makes its name, but gives it no value.
    fn skip(&mut self, statement: &'a Statement, scope: &mut Scope<'a>) -> Evaluated<()> {
        if let StatementKind::Bind { name, binding, .. } = &statement.kind {
            self.executed(Construct::SkippedDeclaration);
            let declared = self.type_of_binding(binding, scope)?;
            scope.locals.push(Local { name: &name.text, value: None, declared });
        }
        Ok(())
    }

    fn block(&mut self, block: &'a [Statement], scope: &mut Scope<'a>) -> Evaluated<Flow<'a>> {
        let outer = scope.locals.len();
        let mut flow = Flow::Onward;
        for statement in block {
            flow = self.execute(statement, scope)?;
            if !matches!(flow, Flow::Onward) {
                break;
            }
        }
        scope.locals.truncate(outer);
        Ok(flow)
    }

    fn execute(&mut self, statement: &'a Statement, scope: &mut Scope<'a>) -> Evaluated<Flow<'a>> {
        let span = statement.span;
        self.executed(Construct::of_statement(&statement.kind));
        self.report_reached(statement, scope);
        match &statement.kind {
            StatementKind::Bind { name, binding, .. } => {
                let (value, declared) = self.bind(binding, scope)?;
                self.report_value(&value, scope);
                scope.locals.push(Local { name: &name.text, value: Some(value), declared });
            }
            StatementKind::Assign { target, value } => {
                let value = self.evaluate(value, scope)?;
                self.assign(target, value, scope)?;
            }
            StatementKind::Call(call) => drop(self.evaluate(call, scope)?),
            StatementKind::Act(act) => self.perform(act, scope)?,
            StatementKind::Assert(condition) => {
                if !self.truth(condition, scope)? {
                    self.executed(Construct::FailedAssert);
                    return Err(Stop::Stuck(span));
                }
                self.report_value(&Value::Bool(true), scope);
            }
            StatementKind::If { branches, otherwise } => return self.conditional(branches, otherwise, scope),
            StatementKind::Match { subject, arms, otherwise } => {
                let subject = self.evaluate(subject, scope)?;
                for (values, arm) in arms {
                    if self.evaluate_all(values, scope)?.contains(&subject) {
                        self.report(Event::Matched(values.iter().map(|value| value.span).collect()), scope);
                        return self.block(arm, scope);
                    }
                }
                self.executed(Construct::LastArm);
                self.report(Event::Matched(Vec::new()), scope);
                return self.block(otherwise.as_ref().ok_or("no arm lists the value").at(span)?, scope);
            }
            StatementKind::Loop(body) => return self.passes(statement, body, scope, |_, _| Ok(true)),
            StatementKind::While(condition, body) => {
                return self.passes(statement, body, scope, |this, scope| this.truth(condition, scope));
            }
            StatementKind::Repeat(count, body) => {
                let mut left = 0..self.evaluate(count, scope)?.int().at(count.span)?;
                return self.passes(statement, body, scope, |_, _| Ok(left.next().is_some()));
            }
            StatementKind::For(name, list, body) => {
                let elements = self.evaluate(list, scope)?;
                let mut left = elements.list().at(list.span)?.iter();
                return self.passes(statement, body, scope, |_, scope| {
                    let element = left.next().cloned();
                    let has_element = element.is_some();
                    scope.locals.push(Local { name: &name.text, value: element, declared: None });
                    Ok(has_element)
                });
            }
            StatementKind::Break => return Ok(Flow::Break),
            StatementKind::Continue => return Ok(Flow::Continue),
            StatementKind::Return(value) => {
                let value = value.as_ref().map(|value| self.evaluate(value, scope)).transpose()?;
                value.iter().for_each(|value| self.report_value(value, scope));
                return Ok(Flow::Return(value));
            }
            StatementKind::Phase(_, body) => return self.block(body, scope),
            StatementKind::Enter(phase) => return Ok(Flow::Enter(phase)),
        }
        Ok(Flow::Onward)
    }

    fn conditional(
        &mut self,
        branches: &'a [(Expression, Vec<Statement>)],
        otherwise: &'a [Statement],
        scope: &mut Scope<'a>,
    ) -> Evaluated<Flow<'a>> {
        for (position, (condition, branch)) in branches.iter().enumerate() {
            if position > 0 {
                self.executed(Construct::ElseIf);
                self.report(Event::Reached(condition.span), scope);
            }
            let holds = self.truth(condition, scope)?;
            self.report(Event::Decided(holds), scope);
            self.report_value(&Value::Bool(holds), scope);
            if holds {
                return self.block(branch, scope);
            }
        }
        self.block(otherwise, scope)
    }

    /// Runs the body of a loop for as long as `begin_pass` agrees. That may declare a name for the pass.
    fn passes(
        &mut self,
        head: &Statement,
        body: &'a [Statement],
        scope: &mut Scope<'a>,
        mut begin_pass: impl FnMut(&mut Self, &mut Scope<'a>) -> Evaluated<bool>,
    ) -> Evaluated<Flow<'a>> {
        let outer = scope.locals.len();
        loop {
            let goes_on = begin_pass(self, scope)?;
            if !matches!(head.kind, StatementKind::Loop(_)) {
                self.report(Event::Decided(goes_on), scope);
            }
            match (&head.kind, goes_on) {
                (StatementKind::Loop(_), _) => {}
                (StatementKind::While(..), _) => self.report_value(&Value::Bool(goes_on), scope),
                (_, false) => self.report(Event::Gave("done".into()), scope),
                (StatementKind::Repeat(..), true) => self.report(Event::Gave("next".into()), scope),
                (_, true) => {
                    self.report_value(scope.locals[outer].value.as_ref().expect("it has an element"), scope)
                }
            }
            let flow = if goes_on { self.block(body, scope)? } else { Flow::Break };
            scope.locals.truncate(outer);
            match flow {
                Flow::Onward | Flow::Continue => self.count_pass(head.span)?,
                Flow::Break => return Ok(Flow::Onward),
                Flow::Return(_) | Flow::Enter(_) => return Ok(flow),
            }
            self.report_reached(head, scope);
        }
    }

    fn report_reached(&mut self, statement: &Statement, scope: &Scope) {
        if !matches!(statement.kind, StatementKind::Loop(_) | StatementKind::Phase(..)) {
            self.report(Event::Reached(statement.span), scope);
        }
    }

    fn count_pass(&mut self, span: Span) -> Evaluated<()> {
        self.passes_since_action += 1;
        if self.passes_since_action > MAX_PASSES { Err(Stop::Fault(span, "this never acts")) } else { Ok(()) }
    }

    fn type_of_binding(&mut self, binding: &'a Binding, scope: &Scope) -> Evaluated<Option<Type>> {
        binding.declared.as_ref().map(|written| self.type_(written, scope.module)).transpose()
    }

    /// The first value of a name, and its type if one is written.
    pub(super) fn bind(
        &mut self,
        binding: &'a Binding,
        scope: &mut Scope<'a>,
    ) -> Evaluated<(Value, Option<Type>)> {
        let declared = self.type_of_binding(binding, scope)?;
        let value = self.evaluate(&binding.value, scope)?;
        Ok((admit(declared.as_ref(), value, binding.value.span)?, declared))
    }

    fn assign(&mut self, target: &'a Expression, value: Value, scope: &mut Scope<'a>) -> Evaluated<()> {
        match (self.meaning_as_value(target, scope), &target.kind) {
            (Some(Meaning::Declared(variable)), _) => {
                let Definition::Variable(binding) = self.modules.definition(variable) else {
                    return Err(Stop::Fault(target.span, "this is no `var`"));
                };
                self.report_value(&value, scope);
                let declared = self.type_of_binding(binding, &Scope::of_module(variable.module))?;
                self.globals.insert(variable, admit(declared.as_ref(), value, target.span)?);
            }
            (None, ExpressionKind::Name(name)) => {
                let local = scope.find(&name.text).ok_or("this name is unknown").at(name.span)?;
                self.report_value(&value, scope);
                let local = &mut scope.locals[local];
                local.value = Some(admit(local.declared.as_ref(), value, target.span)?);
            }
            (None, ExpressionKind::Member(owner, field)) => {
                self.executed(Construct::AssignField);
                let record = self.evaluate(owner, scope)?;
                let changed = self.with_field(record, field, value)?;
                self.assign(owner, changed, scope)?;
            }
            _ => return Err(Stop::Fault(target.span, "this is no `var`")),
        }
        Ok(())
    }

    pub(super) fn with_field(&mut self, record: Value, field: &Name, value: Value) -> Evaluated {
        let position = self.field_position(&record, field)?;
        let Value::Record(declared, mut fields) = record else {
            return Err(Stop::Fault(field.span, "only a record's fields can be changed"));
        };
        fields[position] = value;
        self.declared_type(declared, field.span)?.admit(Value::Record(declared, fields), field.span)
    }
}

fn admit(declared: Option<&Type>, value: Value, span: Span) -> Evaluated {
    match declared {
        Some(declared) => declared.admit(value, span),
        None => Ok(value),
    }
}
