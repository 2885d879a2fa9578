//! Describes the statements of a checked program for its flowchart.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Explorer;
use crate::language::Span;
use crate::language::program::{self as checked, Act, ExpressionKind, Operator, Program};
use crate::lower::flow::{Flow, Head, Operation, StatementBox};
use crate::machine::*;

/// Knows what each call in the source can do. Both maps have the place of the call as their key. If the
/// call's module is used several times, an entry covers all those uses.
pub struct Describer<'p> {
    program: &'p Program,
    callees: BTreeMap<Span, BTreeSet<String>>,
    /// The answers with which the call can halt; `None` stands for a plain `halt`.
    halts: BTreeMap<Span, BTreeSet<Option<String>>>,
}

/// What a map holds for the places within a stretch of the source.
fn within<T: Clone + Eq + Hash>(map: &BTreeMap<Span, BTreeSet<T>>, span: Span) -> Vec<T> {
    let entries = map.range(Span { end: 0, ..span }..Span { start: span.end, end: 0, ..span });
    entries.flat_map(|(_, entry)| entry).unique().cloned().collect()
}

impl<'p> Explorer<'p> {
    pub(super) fn describer(&self) -> Describer<'p> {
        let (mut callees, mut halts) = (BTreeMap::<_, BTreeSet<_>>::new(), BTreeMap::<_, BTreeSet<_>>::new());
        for instruction in self.evaluator.flows.iter().flat_map(|flow| &flow.instructions) {
            if let Operation::Call { callee, .. } = instruction.operation {
                callees.entry(instruction.span).or_default().insert(self.procedure_name(callee));
            }
        }
        let halts_from = self.halts_within_calls();
        for &(span, entry) in &self.calls {
            let answers = halts_from.get(&entry).into_iter().flatten();
            halts
                .entry(span)
                .or_default()
                .extend(answers.map(|answer| Some(self.answers[(*answer)?.index()].clone())));
        }
        Describer { program: self.evaluator.program, callees, halts }
    }

    /// The ways in which the run can halt from a target on, before the table of that target is left.
    /// The table of `main` is left out, since nothing calls it.
    fn halts_within_calls(&self) -> FxHashMap<Target, FxHashSet<Option<AnswerId>>> {
        let called = self.states.iter().zip(0..).map(|(state, id)| (Target::State(StateId(id)), state));
        let called = called.filter(|(_, state)| state.table.index() != self.evaluator.program.main.0);
        let mut pending = vec![(Target::Halt, None)];
        for (source, State { body, .. }) in called.clone() {
            let halting = body.targets().positions(|target| target == Target::Halt);
            pending.extend(halting.map(|at| (source, body.rules().get(at).and_then(|rule| rule.answer()))));
        }
        // Most programs halt only in `main`, and are spared the search.
        let searched = called.filter(|_| pending.len() > 1);
        let edges = searched
            .flat_map(|(source, state)| state.body.successors().map(move |to| (Target::State(to), source)));
        let (predecessors, mut halts) = (edges.into_group_map(), FxHashMap::<_, FxHashSet<_>>::default());
        while let Some((target, answer)) = pending.pop() {
            if halts.entry(target).or_default().insert(answer) {
                pending
                    .extend(predecessors.get(&target).into_iter().flatten().map(|&source| (source, answer)));
            }
        }
        halts
    }
}

impl Describer<'_> {
    pub fn statement(&self, flow: &Flow, statement: &StatementBox, line: LineId) -> Statement {
        let kind = match statement.head {
            Head::If(condition) => StatementKind::If(self.expression(condition)),
            Head::While(condition) => StatementKind::While(self.expression(condition)),
            Head::Assert(condition) => StatementKind::Assert(self.expression(condition)),
            Head::Match(subject) => StatementKind::Match(self.expression(subject)),
            Head::For(slot, list) => {
                let variable = flow.variables[flow.index(slot)].name.clone();
                StatementKind::For { variable, list: self.expression(list) }
            }
            Head::Repeat(count) => StatementKind::Repeat(self.expression(count)),
            Head::Simple(run) => {
                StatementKind::Simple(run.iter().map(|each| self.simple(flow, each)).collect())
            }
        };
        let halts_in_calls =
            within(&self.halts, statement.head.subject().map_or(statement.span, |subject| subject.span));
        Statement {
            line,
            text: statement.text.clone(),
            kind,
            halts_in_calls: halts_in_calls.into_iter().sorted().collect(),
        }
    }

    fn simple(
        &self,
        flow: &Flow,
        &checked::Statement { span, ref kind }: &checked::Statement,
    ) -> SimpleStatement {
        use checked::StatementKind::*;
        let name = |&slot| flow.variables[flow.index(slot)].name.clone();
        let kind = match kind {
            Assign(slot, _) if flow.declarations.get(&flow.index(*slot)) == Some(&span) => {
                SimpleKind::Declaration(name(slot))
            }
            Assign(slot, _) => SimpleKind::Assignment(name(slot)),
            Call(_) => SimpleKind::Call,
            Act(self::Act::Move(_)) => SimpleKind::Action("move"),
            Act(self::Act::Take) => SimpleKind::Action("take"),
            Act(self::Act::Place(_)) => SimpleKind::Action("place"),
            Act(self::Act::Retype { .. } | self::Act::RetypeFields { .. }) => SimpleKind::Action("retype"),
            Act(self::Act::Halt(answer)) => SimpleKind::Halt(answer.clone()),
            Return(value) => SimpleKind::Return(value.as_ref().map(|value| self.expression(value))),
            Enter(_) => SimpleKind::Enter,
            _ => SimpleKind::Jump,
        };
        SimpleStatement { text: self.text(span), kind, callees: within(&self.callees, span) }
    }

    fn expression(&self, expression: &checked::Expression) -> Expression {
        let span = expression.span;
        let joined = |left: &checked::Expression, operator, right: &checked::Expression| {
            format!("{} {operator} {}", self.text(left.span), self.text(right.span))
        };
        let (text, form) = match (&expression.kind, expression.operands()) {
            // The checker writes `and` and `or` as conditionals, whose added literal has the span of the whole.
            (ExpressionKind::If(_), [left, right, added]) if added.span == span => {
                (joined(left, "and", right), Form::And)
            }
            (ExpressionKind::If(_), [left, added, right]) if added.span == span => {
                (joined(left, "or", right), Form::Or)
            }
            (ExpressionKind::Apply(operator, _), [left, right])
                if let Some(symbol) = comparison(*operator) =>
            {
                (
                    joined(left, symbol, right),
                    Form::Comparison(self.text(left.span), symbol, self.text(right.span)),
                )
            }
            (ExpressionKind::Apply(Operator::Not, _), [operand]) => {
                (self.text(span), Form::Not(self.expression(operand).into()))
            }
            (ExpressionKind::If(_), _) => (self.text(span), Form::Conditional),
            (ExpressionKind::Apply(Operator::In, _), _) => (self.text(span), Form::Membership),
            _ => (self.text(span), Form::Primary),
        };
        Expression { text, form, callees: within(&self.callees, span) }
    }

    fn text(&self, span: Span) -> String {
        self.program.sources.text_on_one_line(span)
    }
}

const fn comparison(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        _ => return None,
    })
}
