//! Expressions: names, members, calls and gatherings.

use itertools::Itertools;

use super::types::INT;
use super::{Checked, Checker, Item, Scope, Typed, all, built_in};
use crate::files::suggestion;
use crate::language::program::*;
use crate::language::source::{Diagnostic, Span};
use crate::language::syntax::{self, ExpressionKind as Written, Gather, Name};

impl Checker<'_> {
    pub(super) fn expect(
        &mut self,
        scope: &mut Scope,
        written: &syntax::Expression,
        wanted: &Type,
    ) -> Checked<Expression> {
        let (expression, found) = self.value(scope, written)?;
        self.join(written.span, wanted, &found)?;
        Ok(expression)
    }

    /// An expression that must have a value.
    pub(super) fn value(&mut self, scope: &mut Scope, written: &syntax::Expression) -> Checked<Typed> {
        match self.expression(scope, written)? {
            (_, Type::Nothing) => {
                self.fail(written.span, "this procedure has no result", "call it on its own line")
            }
            (expression, type_) => self.require_shallow(&type_, written.span).map(|()| (expression, type_)),
        }
    }

    pub(super) fn expression(&mut self, scope: &mut Scope, written: &syntax::Expression) -> Checked<Typed> {
        let span = written.span;
        match &written.kind {
            Written::Bool(value) => Ok((Expression::literal(span, Literal::Bool(*value)), Type::Bool)),
            Written::Int(value) => Ok((Expression::literal(span, Literal::Int(*value)), INT)),
            Written::None => Ok((Expression::literal(span, Literal::None), Type::Any.optional())),
            // Unlike the span of the name, that of the expression includes any brackets around it.
            Written::Name(name) => {
                self.name(scope, name).map(|(it, type_)| (Expression { span, ..it }, type_))
            }
            Written::Member(owner, name) => match self.as_visible_module(scope, owner)? {
                Some(module) => self.member(module, name).and_then(|item| self.item_value(scope, span, item)),
                None => self.value(scope, owner).and_then(|owner| self.field(span, owner, name)),
            },
            Written::Call(callee, arguments) => self.call(scope, span, callee, arguments),
            Written::Operation(operator, operands) => {
                let operands = all(operands.iter().map(|operand| self.value(scope, operand)))?;
                self.operation(span, *operator, operands)
            }
            Written::Gather(gather) => self.gather(scope, span, gather),
        }
    }

    fn name(&mut self, scope: &Scope, name: &Name) -> Checked<Typed> {
        if let Some(&(ref declared, local)) = scope.local(&name.text) {
            self.names.link(name.span, declared.span);
            let index = local?.index;
            let type_ = self.program.routine(scope.routine).locals[index].type_.clone();
            return Ok((Expression::read(name.span, Slot::Local(index)), type_));
        }
        let is_declared = self.item(scope.module, &name.text).is_some();
        if !is_declared && let Some(constant) = built_in::constant(name) {
            return Ok(constant);
        }
        let suggested = if is_declared { &[][..] } else { &scope.locals };
        let locals = suggested.iter().map(|(name, _)| name.text.as_str()).collect_vec();
        let item = self.required_item(scope.module, name, &locals)?;
        self.item_value(scope, name.span, item)
    }

    fn item_value(&mut self, scope: &Scope, span: Span, item: Item) -> Checked<Typed> {
        match item {
            Item::Variant { of, position } => {
                Ok((Expression::literal(span, Literal::Variant { of, position }), Type::Enum(of)))
            }
            Item::Global(index) => {
                self.require_procedure(scope, span, "read a module's variable")?;
                Ok((Expression::read(span, Slot::Global(index)), self.program.globals[index].0.type_.clone()))
            }
            Item::Routine(id) if self.program.routine(id).kind == RoutineKind::Constant => {
                Ok(self.call_routine(scope, span, id, Vec::new()))
            }
            Item::Routine(_) => self.fail(span, "this has a value only when it is called", "add `(...)`"),
            Item::Module(_) => {
                self.fail(span, "a module is not a value", "name something in it, as in `module.name`")
            }
            Item::Type(_) => self.fail(
                span,
                "a type is not a value",
                "write one of its values, without the type's name before it",
            ),
        }
    }

    fn field(&mut self, span: Span, (owner, type_): Typed, name: &Name) -> Checked<Typed> {
        let fields = match type_.required() {
            Type::Direction | Type::Offset(_) => (0..)
                .zip(["x", "y", "z"])
                .map(|(axis, name)| (name, Operator::Coordinate(axis), INT))
                .collect(),
            Type::Record(id) => (self.program.records[*id].fields.iter().enumerate())
                .map(|(index, field)| (field.name.as_str(), Operator::Field(index), field.type_.clone()))
                .collect(),
            _ => Vec::new(),
        };
        if let Some((_, operator, field_type)) = fields.iter().find(|(known, ..)| *known == name.text) {
            if let (Type::Record(id), Operator::Field(field)) = (type_.required(), operator) {
                self.names.link(name.span, self.field_spans[*id][*field]);
            }
            return Ok(match (operator, owner.kind) {
                // Asking for the field alone spares the table a case for every whole type.
                (Operator::Field(field), ExpressionKind::Apply(Operator::Sense(Sense::Tile), cell)) => (
                    Expression::apply(span, Operator::Sense(Sense::TileField(*field)), cell),
                    field_type.clone().optional(),
                ),
                (_, kind) => {
                    (Expression::apply(span, *operator, [Expression { kind, ..owner }]), field_type.clone())
                }
            });
        }
        let close = suggestion(&name.text, fields.iter().map(|(known, ..)| *known));
        let problem = format!("{} has no field `{}`", self.program.describe(&type_), name.text);
        self.fail(
            name.span,
            problem,
            format!("a record has the fields that it declares, an offset x, y and z{close}"),
        )
    }

    fn call(
        &mut self,
        scope: &mut Scope,
        span: Span,
        callee: &syntax::Expression,
        arguments: &[syntax::Expression],
    ) -> Checked<Typed> {
        if let Written::Name(name) = &callee.kind
            && self.item(scope.module, &name.text).is_none()
            && built_in::functions().any(|known| known == name.text)
        {
            let operands = all(arguments.iter().map(|argument| self.value(scope, argument)))?;
            return self.call_built_in(scope, span, &name.text, operands);
        }
        match self.path(scope.module, callee)? {
            Item::Type(Type::Record(id)) => {
                let fields = self.program.records[id].fields.clone();
                let fields = self.arguments(scope, span, &fields, arguments)?;
                self.note_bounds(scope.routine, &Type::Record(id));
                Ok((Expression::apply(span, Operator::MakeRecord(id), fields), Type::Record(id)))
            }
            Item::Routine(id) if self.program.routine(id).kind != RoutineKind::Constant => {
                let routine = self.program.routine(id);
                let parameters = routine.locals[..routine.parameters].to_vec();
                if routine.kind == RoutineKind::Procedure {
                    self.require_procedure(scope, span, "call a procedure")?;
                }
                let arguments = self.arguments(scope, span, &parameters, arguments)?;
                Ok(self.call_routine(scope, span, id, arguments))
            }
            _ => self.fail(
                callee.span,
                "this cannot be called",
                "call a function, a procedure or a record type",
            ),
        }
    }

    fn call_routine(
        &mut self,
        scope: &Scope,
        span: Span,
        callee: RoutineId,
        arguments: Vec<Expression>,
    ) -> Typed {
        self.uses.calls.push((scope.routine, callee, span));
        let result = self.program.routine(callee).result.clone();
        (Expression { span, kind: ExpressionKind::Call(callee, arguments) }, result)
    }

    fn arguments(
        &mut self,
        scope: &mut Scope,
        span: Span,
        parameters: &[Variable],
        arguments: &[syntax::Expression],
    ) -> Checked<Vec<Expression>> {
        if parameters.len() != arguments.len() {
            let problem = format!("expected {} arguments, found {}", parameters.len(), arguments.len());
            let mut wanted =
                parameters.iter().map(|p| format!("{}: {}", p.name, self.program.describe(&p.type_)));
            let remedy = format!("it takes `({})`", wanted.join(", "));
            return self.fail(span, problem, remedy);
        }
        all(parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, argument)| self.expect(scope, argument, &parameter.type_)))
    }

    fn gather(&mut self, scope: &mut Scope, span: Span, gather: &Gather) -> Checked<Typed> {
        let (list, slot) = self.enter_iteration(scope, &gather.variable, &gather.list)?;
        let filter = gather.filter.as_ref().map(|filter| self.expect(scope, filter, &Type::Bool));
        let element = self.value(scope, &gather.element);
        scope.locals.pop();
        let filter = filter.unwrap_or(Ok(Expression::literal(span, Literal::Bool(true))))?;
        let (element, element_type) = element?;
        if let Some(acting) = [&filter, &element].into_iter().find(|part| part.calls_procedure(&self.program))
        {
            return self.fail(acting.span, "a procedure cannot be called here", "write a `for` statement");
        }
        let (gathering, type_) = match gather.function.as_ref().map(|function| function.text.as_str()) {
            None => (Gathering::List, Type::List(element_type.clone().into())),
            Some("first") => (Gathering::First, element_type.clone().optional()),
            Some("any") => (Gathering::Any, Type::Bool),
            Some("all") => (Gathering::All, Type::Bool),
            Some("count") => (Gathering::Count, INT),
            Some(other) => {
                let remedy = "use `any`, `all`, `count` or `first`, or make a list with `[...]`";
                return self.fail(span, format!("`{other}` does not take a `for`"), remedy);
            }
        };
        if let Some(function) = gather.function.as_ref().filter(|_| gathering != Gathering::First)
            && Type::Bool.join(&element_type).is_none()
        {
            return self.report(self.not_a_condition(function, gather, &element_type));
        }
        Ok((
            Expression {
                span,
                kind: ExpressionKind::Gather(gathering, slot, [list, filter, element].into()),
            },
            type_,
        ))
    }

    /// The fault of `count(d for d in RING if is_tiled(d))`, and likewise of `any` and `all`.
    fn not_a_condition(&self, function: &Name, gather: &Gather, found: &Type) -> Diagnostic {
        let text = |written: &syntax::Expression| self.program.sources.text_on_one_line(written.span);
        let (function, variable, list) = (&function.text, &gather.variable.text, text(&gather.list));
        let element = text(&gather.element);
        let remedy = match (&gather.filter, found.required()) {
            (Some(filter), _) if element == *variable => {
                format!("put the condition first: `{function}({} for {variable} in {list})`", text(filter))
            }
            (None, _) if element == *variable && function == "count" => {
                format!("write a condition before `for`; to count all elements, write `length({list})`")
            }
            (filter, found) => {
                let condition = match found {
                    Type::Direction | Type::Offset(_) => format!("is_tiled({element})"),
                    Type::Int(_) => format!("{element} > 0"),
                    _ => format!("{element} == VALUE"),
                };
                let filter = filter.as_ref().map_or(String::new(), |filter| format!(" if {}", text(filter)));
                format!("write one, as in `{function}({condition} for {variable} in {list}{filter})`")
            }
        };
        let found = self.program.describe(found);
        let problem =
            format!("type error: the element of `{function}` must be a condition, but its type is {found}");
        Diagnostic::new(gather.element.span, problem, remedy)
    }

    pub(super) fn element_type(&mut self, span: Span, list: &Type) -> Checked<Type> {
        if let Type::List(element) = list.required() {
            return Ok((**element).clone());
        }
        let problem = format!("type error: expected a list, found {}", self.program.describe(list));
        self.fail(span, problem, "write a list such as `DIRECTIONS` or `[N, S]`, or a range such as `1..3`")
    }

    /// The module that an expression names, unless a local name hides it.
    fn as_visible_module(&mut self, scope: &Scope, written: &syntax::Expression) -> Checked<Option<usize>> {
        let mut root = written;
        while let Written::Member(owner, _) = &root.kind {
            root = owner;
        }
        let is_hidden = matches!(&root.kind, Written::Name(name) if scope.local(&name.text).is_some());
        if is_hidden { Ok(None) } else { self.as_module(scope.module, written) }
    }
}
