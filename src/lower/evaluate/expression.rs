//! Expressions.

use super::comparison::is_comparison;
use super::{Evaluated, Evaluator, Frame};
use crate::language::Span;
use crate::language::program::{Expression, ExpressionKind, Gathering, Operator, Slot};
use crate::lower::flow::Flow;
use crate::lower::value::{Value, ValueId};
use crate::machine::Decision;

/// A decision with more values than this is *wide*, and the results of operations on it are kept.
const WIDE: usize = 256;

impl Evaluator<'_> {
    pub(super) fn decide(&mut self, flow: &Flow, frame: &mut Frame, expression: &Expression) -> Evaluated {
        self.spend(1)?;
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Literal(literal) => Ok(self.values.add(Value::Plain(*literal)).always()),
            ExpressionKind::Read(slot) if frame[flow.index(*slot)] == ValueId::UNSET => {
                let name = &flow.variables[flow.index(*slot)].name;
                let problem = format!(
                    "`{name}` can be read here without a value: an `enter` jumps over its declaration"
                );
                Ok(self.values.error(span, problem, "declare it before the `enter`").always())
            }
            ExpressionKind::Read(slot) => Ok(frame[flow.index(*slot)].always()),
            ExpressionKind::Call(callee, arguments) => {
                self.with_values(flow, frame, arguments, &|this, values| this.call(*callee, values, span))
            }
            &ExpressionKind::Apply(operator, ref operands) if is_comparison(operator) => {
                let first = self.decide(flow, frame, &operands[0])?;
                if self.always_fails(first) {
                    return Ok(first);
                }
                let second = self.decide(flow, frame, &operands[1])?;
                self.compare(operator, first, second, span)
            }
            ExpressionKind::Apply(Operator::MakeList, elements) => self.written_list(flow, frame, elements),
            ExpressionKind::Apply(operator, operands) => {
                self.with_values(flow, frame, operands, &|this, values| match *operator {
                    Operator::Sense(sense) => this.sense(sense, values, span),
                    _ => Ok(this.apply(*operator, values, span)?.always()),
                })
            }
            ExpressionKind::If(parts) => {
                let condition = self.decide(flow, frame, &parts[0])?;
                self.each(condition, |this, holds| match holds {
                    ValueId::TRUE => this.decide(flow, frame, &parts[1]),
                    ValueId::FALSE => this.decide(flow, frame, &parts[2]),
                    _ => Ok(this.values.missing(parts[0].span).always()),
                })
            }
            ExpressionKind::Gather(gathering, variable, parts) => {
                let list = self.decide(flow, frame, &parts[0])?;
                self.each(list, |this, list| this.gather(flow, frame, *gathering, *variable, parts, list))
            }
        }
    }

    fn always_fails(&self, decision: Decision) -> bool {
        decision.as_constant().is_some_and(|value| self.values.failure(ValueId(value)).is_some())
    }

    /// Calls `then` with each combination of the values of `operands`.
    pub(super) fn with_values(
        &mut self,
        flow: &Flow,
        frame: &mut Frame,
        operands: &[Expression],
        then: &dyn Fn(&mut Self, &[ValueId]) -> Evaluated,
    ) -> Evaluated {
        let (mut known, mut open) = (Vec::with_capacity(operands.len()), Vec::new());
        for operand in operands {
            let decision = self.decide(flow, frame, operand)?;
            let fails = self.always_fails(decision);
            match decision.as_constant() {
                Some(value) if open.is_empty() && !fails => known.push(ValueId(value)),
                _ => open.push(decision),
            }
            if fails {
                break;
            }
        }
        let (mut combinations, mut is_wide) = (1_usize, false);
        for &decision in open.iter().filter(|decision| decision.as_constant().is_none()) {
            let count = self.values_of(decision).len();
            (combinations, is_wide) = (combinations.saturating_mul(count), is_wide || count > WIDE);
        }
        if !is_wide {
            return self.combinations(&mut known, &open, then);
        }
        let key = (operands.as_ptr(), known.clone(), open);
        if let Some(&result) = self.of_wide.get(&key) {
            return Ok(result);
        }
        self.work.expect_combinations(combinations)?;
        let result = self.combinations(&mut known, &key.2, then)?;
        Ok(*self.of_wide.entry(key).or_insert(result))
    }

    /// Calls `then` with the values in `known`, followed by each combination of those of `open`.
    fn combinations(
        &mut self,
        known: &mut Vec<ValueId>,
        mut open: &[Decision],
        then: &dyn Fn(&mut Self, &[ValueId]) -> Evaluated,
    ) -> Evaluated {
        let earlier = known.len();
        while let [first, later @ ..] = open
            && let Some(value) = first.as_constant().filter(|_| !self.always_fails(*first))
        {
            known.push(ValueId(value));
            open = later;
        }
        let result = match open {
            [] => then(self, known),
            [first, later @ ..] => self.each(*first, |this, value| {
                known.push(value);
                let result = this.combinations(known, later, then);
                known.pop();
                result
            }),
        };
        known.truncate(earlier);
        result
    }

    fn gather(
        &mut self,
        flow: &Flow,
        frame: &mut Frame,
        gathering: Gathering,
        variable: Slot,
        [source, filter, element]: &[Expression; 3],
        list: ValueId,
    ) -> Evaluated {
        let Some(list) = self.values.as_list(list).cloned() else {
            return Ok(self.values.missing(source.span).always());
        };
        let start = match gathering {
            Gathering::List => self.values.add(Value::List([].into())),
            Gathering::Any => ValueId::FALSE,
            Gathering::All => ValueId::TRUE,
            Gathering::Count => self.values.int(0),
            // Not `none`, which may be the first element itself.
            Gathering::First => ValueId::LEFT_OUT,
        };
        let stops_early = !matches!(gathering, Gathering::List | Gathering::Count);
        let mut gathered = start.always();
        // Elements that are the same on every view wait here, so that a table takes linear time.
        let mut settled = Vec::new();
        for &item in list.iter() {
            if stops_early && gathered != start.always() && gathered.as_constant().is_some() {
                break;
            }
            frame[flow.index(variable)] = item;
            let kept = self.decide(flow, frame, filter)?;
            let next = self.each(kept, |this, kept| match kept {
                ValueId::TRUE => this.decide(flow, frame, element),
                ValueId::FALSE => Ok(ValueId::LEFT_OUT.always()),
                _ => Ok(this.values.missing(filter.span).always()),
            })?;
            match next.as_constant().map(ValueId) {
                Some(ValueId::LEFT_OUT) => {}
                Some(value)
                    if gathering == Gathering::List
                        && gathered == start.always()
                        && self.values.failure(value).is_none() =>
                {
                    settled.push(value);
                }
                _ => {
                    gathered = self.pairwise(gathered, next, |this, so_far, next| {
                        let is_over =
                            this.values.failure(so_far).is_some() || (stops_early && so_far != start);
                        if is_over { Ok(so_far) } else { this.absorb(gathering, so_far, next, element.span) }
                    })?;
                }
            }
        }
        if gathering == Gathering::First {
            return self
                .each(gathered, |_, found| Ok(if found == start { ValueId::NONE } else { found }.always()));
        }
        if settled.is_empty() {
            return Ok(gathered);
        }
        self.each(gathered, |this, rest| {
            let rest = this.values.as_list(rest).cloned().unwrap_or_default();
            Ok(this.list(settled.iter().chain(rest.iter()).copied().collect())?.always())
        })
    }

    fn absorb(
        &mut self,
        gathering: Gathering,
        so_far: ValueId,
        next: ValueId,
        span: Span,
    ) -> Evaluated<ValueId> {
        Ok(match gathering {
            _ if next == ValueId::LEFT_OUT => so_far,
            _ if self.values.failure(next).is_some() => next,
            Gathering::List => {
                let earlier = self.values.as_list(so_far).cloned().unwrap_or_default();
                self.list(earlier.iter().copied().chain([next]).collect())?
            }
            Gathering::First => next,
            _ if next == ValueId::NONE => self.values.missing(span),
            Gathering::Any | Gathering::All => next,
            Gathering::Count => {
                self.values.int(self.values.as_int(so_far).unwrap_or(0) + i32::from(next == ValueId::TRUE))
            }
        })
    }
}
