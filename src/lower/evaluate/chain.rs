//! Jumps over the branches of a long `match` or `else if` that cannot be taken.
//!
//! A *chain* is a row of branches in which each follows when the one before fails, and all test one *subject*
//! against constants, as `n == 0`, `n in [1, 2]` and `n < 9` do. Trying k branches in turn for each of k
//! values would take k² operations. So a chain has an index, from a value to the branches that may hold for it.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::comparison::{is_comparison, outcomes};
use super::{Evaluated, Evaluator, Frame};
use crate::language::program::{
    Expression, ExpressionKind as Kind, Literal, Operator, RoutineId, RoutineKind,
};
use crate::lower::flow::{Flow, Operation};
use crate::machine::RangeSet;

/// Fewer branches than this are tried in turn. The result is the same either way.
const MIN_BRANCHES: usize = 8;

pub struct Chain<'p> {
    subject: &'p Expression,
    /// The instructions that are passed if every branch fails: the branches, and the jumps between them.
    pub path: Vec<usize>,
    /// The instruction after those.
    end: usize,
    /// The index. The key (k, i) stands for the block of 2^k [ranks](crate::lower::value::Values::rank)
    /// that begins at i · 2^k. Its entry lists, in ascending order, the positions in `path` of the branches
    /// that may hold for every rank of that block.
    blocks: FxHashMap<(u32, u32), Vec<usize>>,
    /// Each k that `blocks` has.
    sizes: Vec<u32>,
}

/// The chains of one routine.
#[derive(Default)]
pub struct Chains<'p> {
    /// By instruction: its chain and its position in that chain's path. It is empty if there is no chain.
    links: Vec<Option<(Rc<Chain<'p>>, usize)>>,
}

/// A part of a chain in which every branch fails.
pub struct Skipped<'p> {
    pub chain: Rc<Chain<'p>>,
    /// Positions in its path.
    pub passed: Range<usize>,
    pub next: usize,
}

/// What is known of a condition without trying it.
struct Test<'p> {
    subject: &'p Expression,
    /// If the subject has any other rank, the condition is false.
    may_hold: RangeSet,
    /// Whether the condition only compares the subject, and so can neither look nor fail.
    only_compares: bool,
}

impl<'p> Evaluator<'p> {
    /// The branches from instruction `at` on that are sure to fail, if there are any.
    #[inline]
    pub fn skip(
        &mut self,
        routine: RoutineId,
        at: usize,
        frame: &mut Frame,
    ) -> Evaluated<Option<Skipped<'p>>> {
        if !matches!(self.flows[routine.0].instructions[at].operation, Operation::Branch(..)) {
            return Ok(None);
        }
        if self.chains[routine.0].is_none() {
            self.chains[routine.0] = Some(self.find_chains(&self.flows[routine.0])?);
        }
        let link = self.chains[routine.0].as_ref().and_then(|chains| chains.links.get(at)?.clone());
        let Some((chain, start)) = link else { return Ok(None) };
        let value = self.known(&self.flows[routine.0], frame, chain.subject)?;
        let Some(rank) = self.values.rank(value) else { return Ok(None) };
        let first_that_may_hold = chain.sizes.iter().filter_map(|&size| {
            let positions = chain.blocks.get(&(size, rank >> size))?;
            positions.get(positions.partition_point(|&position| position < start)).copied()
        });
        let stop = first_that_may_hold.min().unwrap_or(chain.path.len());
        let next = chain.path.get(stop).copied().unwrap_or(chain.end);
        Ok((stop > start).then_some(Skipped { chain, passed: start..stop, next }))
    }

    fn find_chains(&mut self, flow: &'p Flow<'p>) -> Evaluated<Chains<'p>> {
        let mut chains = Chains::default();
        let mut is_passed = vec![false; flow.instructions.len()];
        for first in 0..flow.instructions.len() {
            let mut at = first;
            let (mut path, mut branches) = (Vec::new(), Vec::<(usize, Test)>::new());
            while !is_passed[at] {
                let next = match &flow.instructions[at].operation {
                    // A jump back belongs to a loop, which must be watched for spinning.
                    Operation::Jump(target) if !path.is_empty() && *target > at => *target,
                    Operation::Branch(condition, otherwise) if *otherwise > at => {
                        let goes_on = |test: &Test| {
                            branches.first().is_none_or(|(_, first)| first.has_subject_of(test))
                        };
                        let Some(test) = self.test(flow, condition)?.filter(goes_on) else { break };
                        branches.push((path.len(), test));
                        *otherwise
                    }
                    _ => break,
                };
                is_passed[at] = true;
                path.push(std::mem::replace(&mut at, next));
            }
            if branches.len() >= MIN_BRANCHES {
                let chain = Rc::new(Chain::new(path, at, &branches));
                chains.links.resize(flow.instructions.len(), None);
                for &(position, _) in &branches {
                    chains.links[chain.path[position]] = Some((Rc::clone(&chain), position));
                }
            }
        }
        Ok(chains)
    }

    fn test(&mut self, flow: &Flow, condition: &'p Expression) -> Evaluated<Option<Test<'p>>> {
        let is =
            |part: &Expression, truth| matches!(part.kind, Kind::Literal(Literal::Bool(own)) if own == truth);
        Ok(match &condition.kind {
            Kind::If(and) if is(&and[2], false) => {
                match (self.test(flow, &and[0])?, self.test(flow, &and[1])?) {
                    (Some(a), Some(b)) if a.only_compares && a.has_subject_of(&b) => {
                        Some(Test { may_hold: a.may_hold.intersection(&b.may_hold), ..b })
                    }
                    (a, _) => a.map(|a| Test { only_compares: false, ..a }),
                }
            }
            Kind::If(or) if is(&or[1], true) => {
                let both = self.test(flow, &or[0])?.zip(self.test(flow, &or[2])?);
                both.filter(|(a, b)| a.has_subject_of(b)).map(|(a, b)| Test {
                    subject: a.subject,
                    may_hold: a.may_hold.union(&b.may_hold),
                    only_compares: a.only_compares && b.only_compares,
                })
            }
            &Kind::Apply(operator, ref operands) if is_comparison(operator) || operator == Operator::In => {
                let is_constant_first = operator != Operator::In && self.is_constant(&operands[0]);
                let (subject, constant) =
                    (&operands[usize::from(is_constant_first)], &operands[usize::from(!is_constant_first)]);
                if !self.is_constant(constant) || subject.reads_view(self.program) {
                    return Ok(None);
                }
                let ranks = self.ranks_that_pass(flow, operator, constant, is_constant_first)?;
                ranks.map(|may_hold| Test { subject, may_hold, only_compares: true })
            }
            _ => None,
        })
    }

    /// The ranks of the subject for which its comparison with `constant` holds. Gives `None` if the
    /// constant is `none` or an error, since then the branch has to be tried.
    fn ranks_that_pass(
        &mut self,
        flow: &Flow,
        operator: Operator,
        constant: &Expression,
        is_constant_first: bool,
    ) -> Evaluated<Option<RangeSet>> {
        let value = self.known(flow, &mut Frame::default(), constant)?;
        if operator == Operator::In {
            let Some(elements) = self.values.as_list(value).cloned() else { return Ok(None) };
            self.spend(elements.len() / 16)?;
            let ranks = elements.iter().filter_map(|&element| self.values.rank(element));
            return Ok(Some(ranks.map(|rank| rank..rank + 1).collect()));
        }
        Ok(self.values.rank(value).map(|rank| {
            let sides = [0..rank, rank..rank + 1, rank + 1..u32::MAX].into_iter();
            sides
                .zip(outcomes(operator, is_constant_first))
                .filter_map(|(side, passes)| passes.then_some(side))
                .collect()
        }))
    }

    /// Whether the expression needs no variable, no view and no function.
    pub(super) fn is_constant(&self, expression: &Expression) -> bool {
        !expression.contains(&|kind| match kind {
            Kind::Literal(_) | Kind::If(_) => false,
            Kind::Call(callee, _) => self.program.routine(*callee).kind != RoutineKind::Constant,
            Kind::Apply(operator, _) => matches!(operator, Operator::Sense(_)),
            Kind::Read(_) | Kind::Gather(..) => true,
        })
    }
}

impl<'p> Chain<'p> {
    /// Each branch comes with its position in `path`.
    fn new(path: Vec<usize>, end: usize, branches: &[(usize, Test<'p>)]) -> Self {
        let mut blocks = FxHashMap::<_, Vec<usize>>::default();
        for (position, test) in branches {
            for &Range { mut start, end } in test.may_hold.ranges() {
                while start < end {
                    let size = start.trailing_zeros().min((end - start).ilog2());
                    blocks.entry((size, start >> size)).or_default().push(*position);
                    start += 1 << size;
                }
            }
        }
        let sizes = blocks.keys().map(|&(size, _)| size).sorted().dedup().collect();
        Self { subject: branches[0].1.subject, path, end, blocks, sizes }
    }
}

impl Test<'_> {
    fn has_subject_of(&self, other: &Self) -> bool {
        is_same(self.subject, other.subject)
    }
}

/// Whether two expressions differ only in where they stand.
fn is_same(a: &Expression, b: &Expression) -> bool {
    let is_same_kind = match (&a.kind, &b.kind) {
        (Kind::Literal(a), Kind::Literal(b)) => a == b,
        (Kind::Read(a), Kind::Read(b)) => a == b,
        (Kind::Call(a, _), Kind::Call(b, _)) => a == b,
        (Kind::Apply(a, _), Kind::Apply(b, _)) => a == b,
        (Kind::If(_), Kind::If(_)) => true,
        _ => false,
    };
    is_same_kind
        && a.operands().len() == b.operands().len()
        && a.operands().iter().zip(b.operands()).all(|(a, b)| is_same(a, b))
}
