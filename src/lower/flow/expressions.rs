//! Takes the procedure calls and the looks out of expressions, in the order of evaluation.

use super::{Builder, Operation, Site};
use crate::language::Span;
use crate::language::program::{ExpressionKind as Kind, *};
use crate::source_map::SiteKind;

impl Builder<'_> {
    pub(super) fn unless(&mut self, condition: &Expression, label: usize) {
        if !matches!(condition.kind, Kind::Literal(Literal::Bool(true))) {
            let condition = self.without_calls(condition);
            self.emit(condition.span, Operation::Branch(condition, label));
        }
    }

    pub(super) fn assign(&mut self, span: Span, slot: Slot, value: &Expression) {
        let value = self.without_calls(value);
        self.emit(span, Operation::Assign(slot, value));
    }

    /// Evaluates now, so that nothing that runs later can change the value.
    pub(super) fn saved(&mut self, value: &Expression) -> Expression {
        let slot = self.temporary("value");
        self.assign(value.span, slot, value);
        Expression::read(value.span, slot)
    }

    /// An expression of the same value that neither calls a procedure nor looks at the view.
    pub(super) fn known(&mut self, value: &Expression) -> Expression {
        let value = self.without_calls(value);
        if value.reads_view(self.program) { self.saved(&value) } else { value }
    }

    /// Emits the procedure calls within an expression, from left to right, and returns the rest.
    pub(super) fn without_calls(&mut self, expression: &Expression) -> Expression {
        let span = expression.span;
        let kind = match &expression.kind {
            _ if !expression.calls_procedure(self.program) => expression.kind.clone(),
            Kind::Literal(_) | Kind::Read(_) => expression.kind.clone(),
            // The record is read after the calls, or the assignment would undo what they wrote to it.
            Kind::Apply(operator @ Operator::WithField(_), operands) => {
                Kind::Apply(*operator, vec![operands[0].clone(), self.without_calls(&operands[1])])
            }
            Kind::Apply(operator, operands) => Kind::Apply(*operator, self.operands(operands)),
            Kind::Call(callee, arguments) => {
                let routine = self.program.routine(*callee);
                let arguments = self.operands(arguments);
                if routine.kind != RoutineKind::Procedure {
                    return Expression { span, kind: Kind::Call(*callee, arguments) };
                }
                let arguments = self.known_in_order(&arguments);
                let result = (routine.result != Type::Nothing).then(|| self.temporary(&routine.name));
                let statement = self.site;
                let kind =
                    SiteKind::Call { statement: statement.unwrap_or_default() as u32, is_whole: false };
                self.begin(span, self.program.sources.text_on_one_line(span), kind);
                self.emit(span, Operation::Call { callee: *callee, arguments, result });
                self.site = statement;
                result.map_or(Kind::Literal(Literal::None), Kind::Read)
            }
            Kind::If(parts) => {
                let (result, alternative, end) = (self.temporary("value"), self.label(), self.label());
                self.unless(&parts[0], alternative);
                self.assign(parts[1].span, result, &parts[1]);
                self.emit(span, Operation::Jump(end));
                self.put(alternative);
                self.assign(parts[2].span, result, &parts[2]);
                self.put(end);
                Kind::Read(result)
            }
            Kind::Gather(gathering, variable, parts) => {
                let mut parts = parts.clone();
                parts[0] = self.without_calls(&parts[0]);
                Kind::Gather(*gathering, *variable, parts)
            }
        };
        Expression { span, kind }
    }

    /// Notes whether a statement's value is just the result of its last call, as in `x = f()` but not in
    /// `x = f() + 1`. The instructions for the value must have been emitted.
    pub(super) fn note_whole_call(&mut self, value: &Expression) {
        if let Some(statement) = self.site
            && let [_, .., Site { span, kind: SiteKind::Call { is_whole, .. }, .. }] =
                &mut self.flow.sites[statement..]
        {
            *is_whole = *span == value.span && matches!(value.kind, Kind::Call(..));
        }
    }

    /// An argument that does not look could wait until the call, but not if it may assert and a later
    /// one looks.
    fn known_in_order(&mut self, arguments: &[Expression]) -> Vec<Expression> {
        let program = self.program;
        let last_look = arguments.iter().rposition(|argument| argument.reads_view(program)).unwrap_or(0);
        let may_assert = |argument: &Expression| argument.calls(program, RoutineKind::Function);
        let known = |(position, argument)| {
            if position < last_look && may_assert(argument) {
                self.saved(argument)
            } else {
                self.known(argument)
            }
        };
        arguments.iter().enumerate().map(known).collect()
    }

    fn operands(&mut self, operands: &[Expression]) -> Vec<Expression> {
        let last_call =
            operands.iter().rposition(|operand| operand.calls_procedure(self.program)).unwrap_or(0);
        let (earlier, later) = operands.split_at(last_call);
        let mut rest: Vec<_> = earlier.iter().map(|operand| self.saved(operand)).collect();
        rest.extend(later.iter().map(|operand| self.without_calls(operand)));
        rest
    }
}
