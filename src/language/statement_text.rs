//! Reads a statement of a stored table's flowchart back from its text.

use itertools::Itertools;

use super::parse::parse;
use super::syntax::{self, Act, Definition, ExpressionKind, Operator};
use super::{Span, on_one_line};
use crate::machine::{Expression, Form, SimpleKind, SimpleStatement, StatementKind};

/// Tells the procedures that a call by a name such as `surface.turn` may lead to. The flag says that
/// the call is a statement of its own, and so cannot be that of a `fn`.
pub type Resolve<'a> = &'a dyn Fn(&str, bool) -> Vec<String>;

/// A text that the language does not allow gives no simple statements.
pub fn read_statement(text: &str, resolve: Resolve) -> StatementKind {
    // A text is some simple statements, the head of a compound one, or the value of a procedure.
    let programs = [
        format!("proc p() {{ {text} }}"),
        format!("proc p() {{ {text} {{}} }}"),
        format!("proc p() = {text}"),
    ];
    let read = |program: &String| match &parse(0, program).ok()?.declarations.first()?.definition {
        Definition::Routine { body, .. } => Reader { program, resolve }.statement(body),
        _ => None,
    };
    programs.iter().find_map(read).unwrap_or(StatementKind::Simple(Vec::new()))
}

struct Reader<'a> {
    program: &'a str,
    resolve: Resolve<'a>,
}

impl Reader<'_> {
    fn statement(&self, body: &[syntax::Statement]) -> Option<StatementKind> {
        use syntax::StatementKind::*;
        Some(match &body.first()?.kind {
            If { branches, .. } => StatementKind::If(self.expression(&branches[0].0)),
            While(condition, _) => StatementKind::While(self.expression(condition)),
            Assert(condition) => StatementKind::Assert(self.expression(condition)),
            Match { subject, .. } => StatementKind::Match(self.expression(subject)),
            For(name, list, _) => {
                StatementKind::For { variable: name.text.clone(), list: self.expression(list) }
            }
            Repeat(count, _) => StatementKind::Repeat(self.expression(count)),
            _ => StatementKind::Simple(body.iter().map(|each| self.simple(each)).collect::<Option<_>>()?),
        })
    }

    fn simple(&self, statement: &syntax::Statement) -> Option<SimpleStatement> {
        use syntax::StatementKind::*;
        let (kind, operands) = match &statement.kind {
            Bind { name, binding, .. } => (SimpleKind::Declaration(name.text.clone()), vec![&binding.value]),
            Assign { target, value } => (SimpleKind::Assignment(self.variable(target)), vec![value]),
            Call(call) => (SimpleKind::Call, vec![call]),
            Break | Continue => (SimpleKind::Jump, vec![]),
            Enter(_) => (SimpleKind::Enter, vec![]),
            Return(value) => (
                SimpleKind::Return(value.as_ref().map(|value| self.expression(value))),
                value.iter().collect(),
            ),
            Act(self::Act::Halt(answer)) => (SimpleKind::Halt(answer.clone()), vec![]),
            Act(self::Act::Take) => (SimpleKind::Action("take"), vec![]),
            Act(self::Act::Move(way)) => (SimpleKind::Action("move"), vec![way]),
            Act(self::Act::Place(tile)) => (SimpleKind::Action("place"), tile.iter().collect()),
            Act(self::Act::Retype(tile)) => (SimpleKind::Action("retype"), vec![tile]),
            Act(self::Act::RetypeBits { set, clear }) => {
                (SimpleKind::Action("retype"), set.iter().chain(clear).collect())
            }
            Act(self::Act::RetypeFields(changes)) => {
                (SimpleKind::Action("retype"), changes.iter().map(|(_, value)| value).collect())
            }
            _ => return None,
        };
        let callees =
            operands.into_iter().flat_map(|operand| self.callees(operand, kind == SimpleKind::Call));
        Some(SimpleStatement { text: self.text(statement.span), callees: callees.unique().collect(), kind })
    }

    fn variable(&self, target: &syntax::Expression) -> String {
        match &target.kind {
            ExpressionKind::Member(owner, _) => self.variable(owner),
            _ => self.text(target.span),
        }
    }

    fn expression(&self, expression: &syntax::Expression) -> Expression {
        use Operator::*;
        let (mut text, callees) = (self.text(expression.span), self.callees(expression, false));
        let ExpressionKind::Operation(operator, operands) = &expression.kind else {
            return Expression { text, form: Form::Primary, callees };
        };
        let side = |position: usize| self.text(operands[position].span);
        let form = match operator {
            Not => Form::Not(self.expression(&operands[0]).into()),
            And => Form::And,
            Or => Form::Or,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                Form::Comparison(side(0), operator.spelling(), side(1))
            }
            If => Form::Conditional,
            In => Form::Membership,
            _ => Form::Primary,
        };
        if matches!(form, Form::And | Form::Or | Form::Comparison(..)) {
            text = format!("{} {} {}", side(0), operator.spelling(), side(1));
        }
        Expression { text, form, callees }
    }

    fn callees(&self, expression: &syntax::Expression, is_statement: bool) -> Vec<String> {
        let (own, operands) = match &expression.kind {
            ExpressionKind::Call(callee, arguments) => {
                ((self.resolve)(&self.text(callee.span), is_statement), arguments.iter().collect())
            }
            ExpressionKind::Operation(_, operands) => (Vec::new(), operands.iter().collect()),
            ExpressionKind::Member(owner, _) => (Vec::new(), vec![&**owner]),
            ExpressionKind::Gather(gather) => (Vec::new(), vec![&gather.list]),
            _ => (Vec::new(), Vec::new()),
        };
        let inner = operands.into_iter().flat_map(|operand| self.callees(operand, false));
        own.into_iter().chain(inner).unique().collect()
    }

    fn text(&self, span: Span) -> String {
        on_one_line(&self.program[span.range()])
    }
}
