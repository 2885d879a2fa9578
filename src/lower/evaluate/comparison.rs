//! Compares what the agent sees with a known value.
//!
//! With n tile types, `tile_type(N)` is a decision with n values. A program may compare it with n
//! different numbers, as `tile_type(N) < tile_type(S)` does. Passing all values each time would take n²
//! operations. So a decision that is compared often gets an index: for each of its nodes, the sorted values
//! below that node. A comparison then enters only the nodes that have values on both sides of the known one,
//! and shares them with every comparison that divides those values at the same place.

use std::cmp::Ordering;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Evaluated, Evaluator};
use crate::language::Span;
use crate::language::program::Operator;
use crate::lower::value::ValueId;
use crate::machine::{ByAnswer, Decision, DecisionNode};

/// A decision gets its index once it has more values than the first number, and has been compared more
/// often than the second. The index changes only the speed, and never the result.
const INDEX_BEYOND: (usize, usize) = (32, 3);

/// Stands for the values that have no [rank](crate::lower::value::Values::rank), such as `none` and failures.
const UNRANKED: u32 = u32::MAX;

/// How a comparison comes out if the decision's value is less than the known one, equal, or greater.
type Outcomes = [bool; 3];

/// All that the result of a comparison depends on: the decision node; how many of its values are less than
/// the known one, and how many are not greater; and the outcomes. If a value is unranked, the place in the
/// source is included too, since the result may be an error that names this place.
type Division = (Decision, [u32; 2], Outcomes, Option<Span>);

#[derive(Default)]
pub struct Comparisons {
    counts: FxHashMap<Decision, usize>,
    ranks: FxHashMap<Decision, Rc<[u32]>>,
    results: FxHashMap<Division, Decision>,
}

/// One side of the operator is a decision, and the other is `known`.
#[derive(Clone, Copy)]
struct Comparison {
    operator: Operator,
    known: ValueId,
    is_known_first: bool,
    span: Span,
}

pub fn is_comparison(operator: Operator) -> bool {
    holds(operator, Ordering::Equal).is_some()
}

/// Whether the operator holds between two values that are in this order, if it is a comparison.
fn holds(operator: Operator, order: Ordering) -> Option<bool> {
    Some(match operator {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::LessOrEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        Operator::GreaterOrEqual => order.is_ge(),
        _ => return None,
    })
}

/// The outcomes of an operator. `is_known_first` says whether the known value is its left operand.
pub fn outcomes(operator: Operator, is_known_first: bool) -> Outcomes {
    [Ordering::Less, Ordering::Equal, Ordering::Greater]
        .map(|order| holds(operator, if is_known_first { order.reverse() } else { order }) == Some(true))
}

impl Evaluator<'_> {
    pub(super) fn compare(&mut self, operator: Operator, a: Decision, b: Decision, span: Span) -> Evaluated {
        let with = |known, is_known_first| Comparison { operator, known, is_known_first, span };
        match b.as_constant().map(ValueId) {
            Some(b) if self.values.failure(b).is_none() => self.compare_with_known(a, with(b, false)),
            _ => {
                // The index would make the comparison itself quick, but not the wording and verifying of
                // its many patterns.
                if a.as_constant().is_none() {
                    let pairs = self.values_of(a).len().saturating_mul(self.values_of(b).len());
                    self.work.expect_combinations(pairs)?;
                }
                self.each(a, |this, a| this.compare_with_known(b, with(a, true)))
            }
        }
    }

    fn compare_with_known(&mut self, decision: Decision, comparison: Comparison) -> Evaluated {
        if decision.as_constant().is_none()
            && self.values_of(decision).len() > INDEX_BEYOND.0
            && let Some(rank) = self.values.rank(comparison.known)
            && *self.comparisons.counts.entry(decision).and_modify(|count| *count += 1).or_insert(1)
                > INDEX_BEYOND.1
        {
            self.work.is_looking = true;
            return self.compare_by_index(decision, comparison, rank);
        }
        self.compare_each(decision, comparison)
    }

    fn compare_each(&mut self, decision: Decision, comparison: Comparison) -> Evaluated {
        let Comparison { operator, known, is_known_first, span } = comparison;
        self.each(decision, |this, value| {
            let operands = if is_known_first { [known, value] } else { [value, known] };
            Ok(this.apply(operator, &operands, span)?.always())
        })
    }

    fn compare_by_index(&mut self, decision: Decision, comparison: Comparison, rank: u32) -> Evaluated {
        let Some(DecisionNode { question, answers }) = self.decisions.node(decision) else {
            return self.compare_each(decision, comparison);
        };
        let ranks = self.ranks(decision)?;
        let outcomes = outcomes(comparison.operator, comparison.is_known_first);
        let less = ranks.partition_point(|&other| other < rank);
        let not_greater = less + usize::from(ranks.get(less) == Some(&rank));
        let place = (ranks.last() == Some(&UNRANKED)).then_some(comparison.span);
        let counts = [less, not_greater - less, ranks.len() - not_greater];
        let occurring = (0..3).filter(|&side| counts[side] > 0).map(|side| outcomes[side]);
        if let (None, Ok(outcome)) = (place, occurring.dedup().exactly_one()) {
            return Ok(ValueId::of_bool(outcome).always());
        }
        let division = (decision, [less as u32, not_greater as u32], outcomes, place);
        if let Some(&result) = self.comparisons.results.get(&division) {
            return Ok(result);
        }
        self.spend(1)?;
        let answers = ByAnswer(answers).each(|answer| self.compare_by_index(answer, comparison, rank))?;
        let result = self.decisions.branch(question, answers)?;
        Ok(*self.comparisons.results.entry(division).or_insert(result))
    }

    /// The ranks of a decision's values, in ascending order.
    fn ranks(&mut self, decision: Decision) -> Evaluated<Rc<[u32]>> {
        if let Some(value) = decision.as_constant() {
            return Ok([self.values.rank(ValueId(value)).unwrap_or(UNRANKED)].into());
        }
        if let Some(ranks) = self.comparisons.ranks.get(&decision) {
            return Ok(Rc::clone(ranks));
        }
        let mut ranks = Vec::new();
        for answer in self.decisions.node(decision).into_iter().flat_map(|node| node.answers).unique() {
            ranks.extend_from_slice(&self.ranks(answer)?);
        }
        self.spend(ranks.len() / 4)?;
        ranks.sort();
        ranks.dedup();
        Ok(Rc::clone(self.comparisons.ranks.entry(decision).or_insert(ranks.into())))
    }
}
