//! Statements become jumps and branches, and each way out of one becomes an edge of the flowchart.

use std::convert::Infallible;

use itertools::Itertools;

use super::{Builder, Completion, Exit, Head, Operation};
use crate::language::Span;
use crate::language::program::{ExpressionKind as Kind, *};
use crate::source_map::SiteKind;

impl<'p> Builder<'p> {
    pub(super) fn block(&mut self, statements: &'p [Statement]) {
        let sources = &self.program.sources;
        let share_a_box = |a: &Statement, b: &Statement| {
            let goes_on =
                matches!(a.kind, StatementKind::Assign(..) | StatementKind::Call(_) | StatementKind::Act(_));
            goes_on && is_simple(b) && sources.line_number(a.span) == sources.line_number(b.span)
        };
        for run in statements.chunk_by(share_a_box) {
            if !is_simple(&run[0]) {
                self.compound(&run[0]);
                continue;
            }
            let span = run[0].span.to(run[run.len() - 1].span);
            let statement = self.open(span, sources.text_on_one_line(span), Head::Simple(run));
            for simple in run {
                self.simple(statement, simple);
            }
            self.leave(statement, "", None);
        }
    }

    fn simple(&mut self, statement: usize, &Statement { span, ref kind }: &Statement) {
        let site_kind = match *kind {
            StatementKind::Assign(slot, _) => SiteKind::Assignment {
                variable: self.name(slot),
                global: if let Slot::Global(index) = slot { Some(index) } else { None },
            },
            StatementKind::Call(_) => SiteKind::CallStatement,
            StatementKind::Return(_) => SiteKind::Return,
            StatementKind::Act(_) => SiteKind::Action,
            _ => SiteKind::Jump,
        };
        let is_jump = site_kind == SiteKind::Jump;
        self.begin(span, self.program.sources.text_on_one_line(span), site_kind);
        match kind {
            StatementKind::Assign(slot, value) => {
                // A name cannot be used before its declaration, so that is its first assignment.
                if let Slot::Local(_) = slot {
                    self.flow.declarations.entry(self.flow.index(*slot)).or_insert(span);
                }
                self.assign(span, *slot, value);
                self.complete(Completion::Variable(*slot));
                self.note_whole_call(value);
            }
            StatementKind::Call(call) => {
                let rest = self.without_calls(call);
                self.note_whole_call(call);
                // What is left of `require(probe())` has a value that is lost, but it may assert.
                if !matches!(rest.kind, Kind::Literal(_) | Kind::Read(_)) {
                    self.saved(&rest);
                }
                self.jump_on(span);
                self.complete(Completion::Plain);
            }
            StatementKind::Continue => self.leave(statement, "", Some(self.loops[self.loops.len() - 1].0)),
            StatementKind::Break => self.leave(statement, "", Some(self.loops[self.loops.len() - 1].1)),
            StatementKind::Enter(phase) => self.leave(statement, "", Some(*phase)),
            StatementKind::Return(value) => {
                let known = value.as_ref().map(|value| self.known(value));
                value.iter().for_each(|value| self.note_whole_call(value));
                self.emit(span, Operation::Return(known));
                self.mark_exits(Some(statement), &Exit::RETURN_LABELS);
            }
            // A call or a look in `clear` must come after `set` has its value.
            StatementKind::Act(Act::Retype { set, clear }) if !matches!(clear.kind, Kind::Literal(_)) => {
                let (set, clear) = (self.saved(set), self.known(clear));
                self.emit(span, Operation::Act(Act::Retype { set, clear }));
            }
            StatementKind::Act(act) => {
                let Ok(act) = act.try_map(|operand| Ok::<_, Infallible>(self.known(operand)));
                let halts = matches!(act, Act::Halt(_));
                self.emit(span, Operation::Act(act));
                self.mark_exits(Some(statement), if halts { &[""] } else { &[] });
            }
            _ => unreachable!("a compound statement has a box of its own"),
        }
        if is_jump {
            self.complete(Completion::Plain);
        }
    }

    /// An instruction that does nothing, for a statement that would otherwise end in a call.
    fn jump_on(&mut self, span: Span) {
        let next = self.label();
        self.emit(span, Operation::Jump(next));
        self.put(next);
    }

    fn compound(&mut self, &Statement { span, ref kind }: &'p Statement) {
        let code = |span| self.program.sources.text_on_one_line(span);
        let int = |value| Expression::literal(span, Literal::Int(value));
        let head = |last: Span| code(span.to(last));
        match kind {
            StatementKind::If { branches, otherwise } => {
                let end = self.label();
                for (condition, block) in branches {
                    let statement = self.open(
                        condition.span,
                        format!("if {}", code(condition.span)),
                        Head::If(condition),
                    );
                    self.branch(statement, condition, "true", block, end);
                    self.leave(statement, "false", None);
                }
                self.block(otherwise);
                self.put(end);
            }
            StatementKind::Match { slot, subject, arms, otherwise } => {
                let (statement, end) =
                    (self.open(span, head(subject.span), Head::Match(subject)), self.label());
                self.assign(span, *slot, subject);
                let subject = Expression::read(subject.span, *slot);
                for (values, block) in arms {
                    let label = values.iter().map(|value| code(value.span)).join(", ");
                    let list = Expression::apply(span, Operator::MakeList, values.clone());
                    let is_listed = Expression::apply(span, Operator::In, [subject.clone(), list]);
                    self.branch(statement, &is_listed, &label, block, end);
                }
                match otherwise {
                    Some(block) => {
                        self.leave(statement, "otherwise", None);
                        self.block(block);
                    }
                    None => self.emit(span, Operation::Unmatched(subject)),
                }
                self.statement = None;
                self.put(end);
            }
            StatementKind::Loop(body) => {
                let (again, end) = (self.label(), self.label());
                self.put(again);
                self.loop_body(span, body, again, end);
                self.put(end);
            }
            StatementKind::While(condition, body) => {
                let statement = self.open(span, head(condition.span), Head::While(condition));
                self.repeat(span, statement, ["true", "false"], condition, Vec::new(), body);
            }
            StatementKind::Repeat(count, body) => {
                let statement = self.open(span, head(count.span), Head::Repeat(count));
                let left = self.temporary("passes left");
                self.assign(span, left, count);
                let with = |operator, operand| {
                    Expression::apply(span, operator, [Expression::read(span, left), operand])
                };
                let opening = vec![(left, with(Operator::Subtract, int(1)))];
                self.repeat(
                    span,
                    statement,
                    ["next", "done"],
                    &with(Operator::Greater, int(0)),
                    opening,
                    body,
                );
            }
            StatementKind::For(variable, list, body) => {
                let statement = self.open(span, head(list.span), Head::For(*variable, list));
                let list = self.saved(list);
                let passes = self.temporary("pass");
                self.flow.counters.insert(self.flow.index(passes), self.flow.index(*variable));
                self.assign(span, passes, &int(0));
                let count = || Expression::read(span, passes);
                let length = Expression::apply(span, Operator::Length, [list.clone()]);
                let opening = vec![
                    (*variable, Expression::apply(span, Operator::Index, [list, count()])),
                    (passes, Expression::apply(span, Operator::Add, [count(), int(1)])),
                ];
                let has_more = Expression::apply(span, Operator::Less, [count(), length]);
                self.repeat(span, statement, ["next", "done"], &has_more, opening, body);
            }
            StatementKind::Assert(condition) => {
                let statement = self.open(span, head(condition.span), Head::Assert(condition));
                let (fails, holds) = (self.label(), self.label());
                self.unless(condition, fails);
                self.note_whole_call(condition);
                self.leave(statement, "", Some(holds));
                self.complete(Completion::Holds);
                self.put(fails);
                self.emit(span, Operation::Stuck);
                self.put(holds);
            }
            StatementKind::Phase(phase, body) => {
                self.put(*phase);
                self.phase = Some(*phase);
                self.block(body);
            }
            _ => unreachable!("simple statements share their boxes"),
        }
    }

    /// If the condition holds, runs the block and goes to `end`. Otherwise the statement goes on.
    fn branch(
        &mut self,
        statement: usize,
        condition: &Expression,
        label: &str,
        block: &'p [Statement],
        end: usize,
    ) {
        let next = self.label();
        self.unless(condition, next);
        self.note_whole_call(condition);
        self.leave(statement, label, None);
        self.block(block);
        self.emit(condition.span, Operation::Jump(end));
        self.put(next);
        self.reopen(statement);
    }

    /// A loop whose passes begin with some assignments. The labels are for a pass and for the end.
    fn repeat(
        &mut self,
        span: Span,
        statement: usize,
        [pass, done]: [&str; 2],
        condition: &Expression,
        opening: Vec<(Slot, Expression)>,
        body: &'p [Statement],
    ) {
        let (again, fails, end) = (self.label(), self.label(), self.label());
        self.put(again);
        self.unless(condition, fails);
        self.note_whole_call(condition);
        for (slot, value) in opening {
            self.emit(span, Operation::Assign(slot, value));
        }
        self.leave(statement, pass, None);
        if let Head::For(variable, _) = self.flow.statements[statement].head {
            self.complete(Completion::Variable(variable));
        }
        self.loop_body(span, body, again, end);
        self.put(fails);
        self.leave(statement, done, None);
        self.put(end);
    }

    fn loop_body(&mut self, span: Span, body: &'p [Statement], again: usize, end: usize) {
        self.loops.push((again, end));
        self.block(body);
        self.loops.pop();
        self.emit(span, Operation::Jump(again));
    }
}

fn is_simple(statement: &Statement) -> bool {
    use StatementKind::*;
    matches!(statement.kind, Assign(..) | Call(_) | Act(_) | Break | Continue | Enter(_) | Return(_))
}
