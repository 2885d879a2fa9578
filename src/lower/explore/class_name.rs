//! Names a class after the source of its test, with what is known of it worked out.

use itertools::Itertools;

use crate::language::program::{Expression, ExpressionKind};
use crate::language::{Span, on_one_line};
use crate::lower::evaluate::{Evaluated, Evaluator, Frame};
use crate::lower::flow::Flow;
use crate::lower::liveness::reads;
use crate::lower::value::ValueId;

/// A longer name is cut off.
const MAX_NAME_CHARACTERS: usize = 120;

/// How tightly some words hold together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    If,
    Or,
    And,
    Tight,
}

type Words = (String, Binding);

struct Namer<'a, 'p> {
    evaluator: &'a mut Evaluator<'p>,
    flow: &'a Flow<'a>,
    frame: &'a mut Frame,
    /// The variables that have a value, unlike that of a gathering.
    free: Vec<usize>,
}

/// As in `is_link(N)` for `is_link(d)`, and `is_tiled(N)` for `wanted and is_tiled(d)`.
pub fn class_name(
    evaluator: &mut Evaluator,
    flow: &Flow,
    frame: &mut Frame,
    test: &Expression,
) -> Evaluated<String> {
    let mut span = test.span;
    if let ExpressionKind::Call(..) = test.kind {
        // The function's own name says enough without that of its module.
        let callee = evaluator.program.sources.text(span).split('(').next().unwrap_or_default();
        span.start += callee.rfind('.').map_or(0, |dot| dot as u32 + 1);
    }
    let (text, _) = Namer { evaluator, flow, frame, free: reads(flow, test) }.words(test, span)?;
    let name = on_one_line(&text).replace(char::is_control, " ");
    Ok(match name.char_indices().nth(MAX_NAME_CHARACTERS) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name,
    })
}

impl Namer<'_, '_> {
    /// The value of a part, if it is the same on all views. Of those that look, only conditionals are tried.
    fn value(&mut self, part: &Expression) -> Evaluated<Option<ValueId>> {
        let looks = part.reads_view(self.evaluator.program) && !matches!(part.kind, ExpressionKind::If(_));
        if looks || !reads(self.flow, part).iter().all(|variable| self.free.contains(variable)) {
            return Ok(None);
        }
        let value = self.evaluator.evaluate(self.flow, self.frame, part)?.as_constant().map(ValueId);
        let values = &self.evaluator.values;
        Ok(value.filter(|&value| values.failure(value).is_none() && !values.is_long_list(value)))
    }

    fn words(&mut self, whole: &Expression, span: Span) -> Evaluated<Words> {
        let ExpressionKind::If(parts) = &whole.kind else {
            return Ok((self.filled_in(whole, span)?, Binding::Tight));
        };
        let is_bracketed =
            self.evaluator.program.sources.text(span).starts_with('(') && parts[0].span.start > span.start;
        // The checker writes `and` and `or` as conditionals, and gives their constant the span of the whole.
        let is_written = [0, 1, 2].map(|at| parts[at].span != span);
        let mut truths = [None; 3];
        for (truth, part) in truths.iter_mut().zip(parts.iter()) {
            *truth = self
                .value(part)?
                .and_then(|value| [false, true].into_iter().find(|&truth| ValueId::of_bool(truth) == value));
        }
        let mut part = |at: usize| self.words(&parts[at], parts[at].span);
        let not = |words| (format!("not {}", bracketed(words, Binding::Tight)), Binding::Tight);
        let folded = match truths {
            _ if !(0..3).any(|at| is_written[at] && truths[at].is_some()) => {
                let binding = match is_written {
                    _ if is_bracketed => Binding::Tight,
                    [_, _, false] => Binding::And,
                    [_, false, _] => Binding::Or,
                    _ => Binding::If,
                };
                return Ok((self.filled_in(whole, span)?, binding));
            }
            [Some(holds), ..] => part(if holds { 1 } else { 2 })?,
            [_, Some(one), Some(other)] if one == other => (one.to_string(), Binding::Tight),
            [_, Some(true), Some(false)] => part(0)?,
            [_, Some(false), Some(true)] => not(part(0)?),
            [_, Some(true), _] => joined(part(0)?, Binding::Or, part(2)?),
            [_, Some(false), _] => joined(not(part(0)?), Binding::And, part(2)?),
            [_, _, Some(true)] => joined(not(part(0)?), Binding::Or, part(1)?),
            _ => joined(part(0)?, Binding::And, part(1)?),
        };
        Ok(if is_bracketed && folded.0.contains(' ') {
            (format!("({})", folded.0), Binding::Tight)
        } else {
            folded
        })
    }

    /// The source, with values in the place of its variables.
    fn filled_in(&mut self, whole: &Expression, mut rest: Span) -> Evaluated<String> {
        let (program, mut text, mut pending) = (self.evaluator.program, String::new(), vec![whole]);
        while let Some(part) = pending.pop() {
            let is_ahead =
                rest.start <= part.span.start && part.span.end <= rest.end && part.span != whole.span;
            let words = if !is_ahead {
                None
            } else if !reads(self.flow, part).is_empty()
                && let Some(value) = self.value(part)?
            {
                Some(self.evaluator.values.show(program, value))
            } else if let ExpressionKind::If(_) = part.kind {
                Some(self.words(part, part.span)?.0)
            } else {
                None
            };
            if let Some(words) = words {
                text = text + program.sources.text(Span { end: part.span.start, ..rest }) + &words;
                rest.start = part.span.end;
            } else {
                pending.extend(part.operands().iter().sorted_by_key(|operand| operand.span.start).rev());
            }
        }
        Ok(text + program.sources.text(rest))
    }
}

fn bracketed((text, own): Words, needed: Binding) -> String {
    if own < needed { format!("({text})") } else { text }
}

fn joined(left: Words, binding: Binding, right: Words) -> Words {
    let word = if binding == Binding::And { "and" } else { "or" };
    (format!("{} {word} {}", bracketed(left, binding), bracketed(right, binding)), binding)
}
