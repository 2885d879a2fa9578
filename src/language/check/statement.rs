//! Statements.

use super::types::INT;
use super::{Checked, Checker, Local, Scope, all};
use crate::files::suggestion;
use crate::language::program::*;
use crate::language::source::Span;
use crate::language::syntax::{self, Binding, Name, StatementKind as Written};

const UNBOUNDED_LOOP: &str = "loop without a bound (it may use `for` and `repeat`)";

impl Checker<'_> {
    /// The body of a routine: some statements, then its phases.
    pub(super) fn top_level_block(&mut self, scope: &mut Scope, body: &syntax::Block) -> Vec<Statement> {
        let first_phase = body.iter().position(|statement| matches!(statement.kind, Written::Phase(..)));
        let (opening, rest) = body.split_at(first_phase.unwrap_or(body.len()));
        let mut phases = Vec::new();
        for statement in rest {
            let _: Checked<()> = match &statement.kind {
                Written::Phase(name, _) if scope.phases.contains_key(&name.text) => {
                    self.fail(name.span, "two phases have this name", "rename one of the two")
                }
                Written::Phase(name, block) => {
                    scope.phases.insert(name.text.clone(), name.span);
                    phases.push((statement.span, block));
                    self.require_procedure(scope, statement.span, "have phases")
                }
                _ => self.fail(statement.span, "only phases can follow a phase", "move this into one"),
            };
        }
        self.program.routines[scope.routine.0].phases = scope.phases.keys().cloned().collect();
        let mut checked = self.statements(scope, opening);
        for (index, (span, block)) in phases.into_iter().enumerate() {
            checked.push(Statement { span, kind: StatementKind::Phase(index, self.block(scope, block)) });
        }
        checked
    }

    fn block(&mut self, scope: &mut Scope, block: &syntax::Block) -> Vec<Statement> {
        let outer = scope.locals.len();
        let checked = self.statements(scope, block);
        scope.locals.truncate(outer);
        checked
    }

    fn loop_body(&mut self, scope: &mut Scope, block: &syntax::Block) -> Vec<Statement> {
        let outer = std::mem::replace(&mut scope.in_loop, true);
        let checked = self.block(scope, block);
        scope.in_loop = outer;
        checked
    }

    fn statements(&mut self, scope: &mut Scope, written: &[syntax::Statement]) -> Vec<Statement> {
        let mut checked = Vec::new();
        for statement in written {
            if let Ok(kind) = self.statement(scope, statement) {
                checked.push(Statement { span: statement.span, kind });
            }
        }
        checked
    }

    fn statement(
        &mut self,
        scope: &mut Scope,
        &syntax::Statement { span, ref kind }: &syntax::Statement,
    ) -> Checked<StatementKind> {
        Ok(match kind {
            Written::Bind { name, mutable, binding } => self.bind(scope, name, *mutable, binding)?,
            Written::Assign { target, value } => {
                let (target_value, type_) = self.value(scope, target)?;
                let value = self.expect(scope, value, &type_)?;
                self.assign(scope, target, target_value, value)?
            }
            Written::Call(call) => {
                let (call, _) = self.expression(scope, call)?;
                if !call.calls_procedure(&self.program) {
                    return self.fail(
                        span,
                        "this only computes a value, which is lost",
                        "keep it with `let`",
                    );
                }
                StatementKind::Call(call)
            }
            Written::If { branches, otherwise } => {
                let branches = all(branches.iter().map(|(condition, block)| {
                    let (condition, block) =
                        (self.expect(scope, condition, &Type::Bool), self.block(scope, block));
                    Ok((condition?, block))
                }));
                StatementKind::If { otherwise: self.block(scope, otherwise), branches: branches? }
            }
            Written::Match { subject, arms, otherwise } => {
                let (subject, type_) = self.value(scope, subject)?;
                let slot = Slot::Local(self.add_local(scope, "(matched)", type_.clone()));
                let arms = all(arms.iter().map(|(values, block)| {
                    let values = all(values.iter().map(|value| self.expect(scope, value, &type_)));
                    let block = self.block(scope, block);
                    Ok((values?, block))
                }));
                let otherwise = otherwise.as_ref().map(|block| self.block(scope, block));
                StatementKind::Match { slot, subject, arms: arms?, otherwise }
            }
            Written::Loop(body) => {
                self.require_procedure(scope, span, UNBOUNDED_LOOP)?;
                StatementKind::Loop(self.loop_body(scope, body))
            }
            Written::While(condition, body) => {
                self.require_procedure(scope, span, UNBOUNDED_LOOP)?;
                let (condition, body) =
                    (self.expect(scope, condition, &Type::Bool), self.loop_body(scope, body));
                StatementKind::While(condition?, body)
            }
            Written::Repeat(count, body) => {
                let (count, body) = (self.expect(scope, count, &INT), self.loop_body(scope, body));
                StatementKind::Repeat(count?, body)
            }
            Written::For(variable, list, body) => {
                let (list, slot) = self.enter_iteration(scope, variable, list)?;
                let body = self.loop_body(scope, body);
                scope.locals.pop();
                StatementKind::For(slot, list, body)
            }
            Written::Break | Written::Continue if !scope.in_loop => {
                return self.fail(span, "this is not inside a loop", "leave a procedure with `return`");
            }
            Written::Break => StatementKind::Break,
            Written::Continue => StatementKind::Continue,
            Written::Return(value) => self.return_(scope, span, value.as_ref())?,
            Written::Assert(condition) => {
                StatementKind::Assert(self.expect(scope, condition, &Type::Bool)?)
            }
            Written::Phase(..) => {
                return self.fail(
                    span,
                    "a phase cannot stand inside a block",
                    "move it to the top of the procedure",
                );
            }
            Written::Enter(name) => {
                let Some((phase, _, &declared)) = scope.phases.get_full(&name.text) else {
                    let close = suggestion(&name.text, scope.phases.keys().map(String::as_str));
                    let problem = format!("this procedure has no phase `{}`", name.text);
                    return self.fail(name.span, problem, format!("declare it with `phase`{close}"));
                };
                self.names.link(name.span, declared);
                StatementKind::Enter(phase)
            }
            Written::Act(act) => {
                self.require_procedure(scope, span, "act")?;
                StatementKind::Act(self.act(scope, span, act)?)
            }
        })
    }

    fn bind(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        mutable: bool,
        binding: &Binding,
    ) -> Checked<StatementKind> {
        let declared = binding.declared.as_ref().map(|written| self.type_(scope.module, written)).transpose();
        let bound = declared.and_then(|declared| {
            let (value, type_) = self.initial_value(scope, declared, &binding.value)?;
            if mutable {
                self.require_finite(name, &type_)?;
            }
            self.note_type(name.span, &type_);
            Ok((Local { index: self.add_local(scope, &name.text, type_), mutable }, value))
        });
        scope.locals.push((name.clone(), bound.as_ref().map(|(local, _)| *local).map_err(|fault| *fault)));
        bound.map(|(local, value)| StatementKind::Assign(Slot::Local(local.index), value))
    }

    /// Assigning to a field assigns a changed copy to the record.
    fn assign(
        &mut self,
        scope: &Scope,
        written: &syntax::Expression,
        target: Expression,
        value: Expression,
    ) -> Checked<StatementKind> {
        let is_mutable =
            |index| scope.locals.iter().flat_map(|(_, local)| local).any(|l| l.index == index && l.mutable);
        match target.kind {
            ExpressionKind::Read(slot @ Slot::Global(_)) => Ok(StatementKind::Assign(slot, value)),
            ExpressionKind::Read(slot @ Slot::Local(index)) if is_mutable(index) => {
                Ok(StatementKind::Assign(slot, value))
            }
            ExpressionKind::Apply(Operator::Field(field), mut record) => {
                let changed =
                    Expression::apply(value.span, Operator::WithField(field), [record[0].clone(), value]);
                self.assign(scope, written, record.remove(0), changed)
            }
            ExpressionKind::Apply(Operator::Sense(Sense::Tile | Sense::TileField(_)), _) => {
                let remedy = "change the tile here with an action: `retype VALUE`, or `retype FIELD = VALUE`";
                self.fail(written.span, "a tile cannot be assigned to", remedy)
            }
            _ => {
                let problem = format!("`{}` cannot change", self.program.sources.text(written.span));
                self.fail(written.span, problem, "only a `var` or a field of one can be assigned to")
            }
        }
    }

    fn return_(
        &mut self,
        scope: &mut Scope,
        span: Span,
        value: Option<&syntax::Expression>,
    ) -> Checked<StatementKind> {
        match (value, self.program.routine(scope.routine).result.clone()) {
            (None, Type::Nothing) => Ok(StatementKind::Return(None)),
            (Some(_), Type::Nothing) => {
                self.fail(span, "this procedure has no result", "declare one with `-> TYPE`")
            }
            (None, result) => self.fail(
                span,
                "the result is missing",
                format!("return a {}", self.program.describe(&result)),
            ),
            (Some(value), result) => Ok(StatementKind::Return(Some(self.expect(scope, value, &result)?))),
        }
    }

    /// Checks the list and brings its variable into scope; the caller takes it out again.
    pub(super) fn enter_iteration(
        &mut self,
        scope: &mut Scope,
        variable: &Name,
        list: &syntax::Expression,
    ) -> Checked<(Expression, Slot)> {
        let (list, type_) = self.value(scope, list)?;
        let element = self.element_type(list.span, &type_)?;
        self.note_type(variable.span, &element);
        let index = self.add_local(scope, &variable.text, element);
        scope.locals.push((variable.clone(), Ok(Local { index, mutable: false })));
        Ok((list, Slot::Local(index)))
    }

    fn add_local(&mut self, scope: &Scope, name: &str, type_: Type) -> usize {
        let locals = &mut self.program.routines[scope.routine.0].locals;
        locals.push(Variable { name: name.into(), type_ });
        locals.len() - 1
    }

    pub(super) fn require_procedure(&mut self, scope: &Scope, span: Span, deed: &str) -> Checked<()> {
        match self.program.routine(scope.routine).kind {
            RoutineKind::Procedure => Ok(()),
            RoutineKind::Function => {
                self.fail(span, format!("a function cannot {deed}"), "declare it with `proc`")
            }
            RoutineKind::Constant => {
                self.fail(span, format!("a constant cannot {deed}"), "compute it in a `proc`")
            }
        }
    }
}
