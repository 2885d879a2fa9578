//! Covers each case of a decision by patterns that are as wide as they can be.
//!
//! The paths of a decision would do, but each repeats what the earlier ones have ruled out. For
//! `is_object(N) or is_object(S)` they are `N object` and `N not object, S object`. Here every
//! pattern is widened to all values of its first cell for which it stays within its case, from the
//! last cell back to the first. That leaves `N object` and `S object`: prime implicants.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::wording::{CellSet, Wording};
use crate::lattice::Kind;
use crate::machine::*;

/// The most work for all classes of a machine. Beyond it, the paths serve as they are.
const MAX_WORK: usize = 30_000_000;

/// A position in [`Covers::sets`].
type SetId = usize;

/// A position in [`Covers::products`], or `None` for the product that holds every view.
type ProductId = Option<usize>;

/// The views whose `cell` is in `set`, and whose later cells are in `rest`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Product {
    cell: u8,
    set: SetId,
    rest: ProductId,
}

type Branches = Rc<[(SetId, Decision)]>;

pub struct Covers<'a> {
    decisions: &'a mut Decisions,
    wording: Wording<'a>,
    sets: IndexSet<CellSet, FxBuildHasher>,
    /// A set has two bits for each tile type, so no operation on sets is done twice.
    unions: FxHashMap<Vec<SetId>, SetId>,
    overlaps: FxHashMap<[SetId; 2], bool>,
    products: IndexSet<Product, FxBuildHasher>,
    branches: FxHashMap<Decision, Branches>,
    /// These two are about the case in hand.
    covers: FxHashMap<Decision, Rc<[ProductId]>>,
    within: FxHashMap<(ProductId, Decision), bool>,
    conditions: FxHashMap<SetId, Vec<Condition>>,
    in_version_1: FxHashMap<Condition, Vec<Condition>>,
    work: usize,
}

impl<'a> Covers<'a> {
    pub fn new(automaton: &'a Automaton, decisions: &'a mut Decisions) -> Self {
        let wording = Wording { tile_types: automaton.tile_types as usize, names: &automaton.tile_names };
        let (sets, unions, overlaps, products, branches) = Default::default();
        let (covers, within, conditions, in_version_1, work) = Default::default();
        Self {
            decisions,
            wording,
            sets,
            unions,
            overlaps,
            products,
            branches,
            covers,
            within,
            conditions,
            in_version_1,
            work,
        }
    }

    /// The patterns of each case, at most `limit` in all.
    pub fn of(&mut self, test: Decision, limit: usize) -> Result<Vec<Vec<Pattern>>, TooIntricate> {
        let count = self.decisions.values(test).len();
        if let Ok(cases) =
            (0..count as u32).map(|case| self.patterns(test, case)).collect::<Result<Vec<_>, _>>()
            && cases.iter().map(Vec::len).sum::<usize>() <= limit
        {
            return Ok(cases);
        }
        let (mut cases, tile_types) = (vec![Vec::new(); count], self.wording.tile_types as u32);
        for (path, case) in self.decisions.patterns(test, limit)? {
            cases[case as usize]
                .extend(path.is_possible(tile_types).then(|| Pattern::of_bit_pattern(&path, tile_types)));
        }
        Ok(cases)
    }

    fn spend(&mut self, work: usize) -> Result<(), TooIntricate> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(TooIntricate) } else { Ok(()) }
    }

    fn patterns(&mut self, test: Decision, case: u32) -> Result<Vec<Pattern>, TooIntricate> {
        (self.covers, self.within) = Default::default();
        let mut patterns = Vec::new();
        for &product in self.cover(test, case)?.iter() {
            let mut choices = Vec::new();
            for Product { cell, set, .. } in
                std::iter::successors(product, |&at| self.products[at].rest).map(|at| self.products[at])
            {
                let conditions =
                    self.conditions.entry(set).or_insert_with(|| self.wording.conditions(&self.sets[set]));
                choices.push(
                    conditions.iter().map(|condition| (usize::from(cell), condition.clone())).collect_vec(),
                );
            }
            self.spend(16 * choices.iter().map(Vec::len).product::<usize>())?;
            patterns.extend(choices.into_iter().multi_cartesian_product().map(Pattern));
        }
        Ok(patterns)
    }

    fn cover(&mut self, decision: Decision, case: u32) -> Result<Rc<[ProductId]>, TooIntricate> {
        let Some(cell) = self.first_cell(decision) else {
            return Ok((decision.as_constant() == Some(case)).then_some(None).into_iter().collect());
        };
        if let Some(known) = self.covers.get(&decision) {
            return Ok(Rc::clone(known));
        }
        let branches = self.branches(decision)?;
        let mut rests = IndexSet::<_, FxBuildHasher>::default();
        for &(_, branch) in branches.iter() {
            rests.extend(self.cover(branch, case)?.iter().copied());
        }
        let mut cover = Vec::new();
        for rest in rests {
            self.spend(branches.len() * (1 + self.wording.tile_types / 256))?;
            let mut parts = Vec::new();
            for &(set, branch) in branches.iter() {
                parts.extend(self.is_within(rest, branch, case)?.then_some(set));
            }
            if parts.len() == branches.len() {
                cover.push(rest);
                continue;
            }
            let set = *self.unions.entry(parts).or_insert_with_key(|parts| {
                let mut union = self.wording.no_cell();
                parts.iter().for_each(|&part| union.union_with(&self.sets[part]));
                self.sets.insert_full(union).0
            });
            cover.push(Some(self.products.insert_full(Product { cell, set, rest }).0));
        }
        // What asks about this cell comes first, so that the patterns follow the order of the cells.
        cover.sort_by_key(|product| product.map(|at| self.products[at].cell));
        Ok(Rc::clone(self.covers.entry(decision).or_insert(cover.into())))
    }

    /// Whether the decision gives this case on every view of the product.
    fn is_within(&mut self, product: ProductId, decision: Decision, case: u32) -> Result<bool, TooIntricate> {
        let Some(cell) = self.first_cell(decision) else { return Ok(decision.as_constant() == Some(case)) };
        let later = std::iter::successors(product, |&at| self.products[at].rest)
            .find(|&at| self.products[at].cell >= cell);
        // A decision that is not constant has more than one value.
        let Some(at) = later else { return Ok(false) };
        if let Some(&known) = self.within.get(&(later, decision)) {
            return Ok(known);
        }
        let (first, mut is_within) = (self.products[at], true);
        for &(set, branch) in self.branches(decision)?.iter() {
            self.spend(1)?;
            let overlap = || !self.sets[set].is_disjoint(&self.sets[first.set]);
            let is_met = first.cell > cell || *self.overlaps.entry([set, first.set]).or_insert_with(overlap);
            if is_met && !self.is_within(later, branch, case)? {
                is_within = false;
                break;
            }
        }
        Ok(*self.within.entry((later, decision)).or_insert(is_within))
    }

    fn first_cell(&self, decision: Decision) -> Option<u8> {
        self.decisions.node(decision).map(|node| node.question.cell)
    }

    /// What is left of a decision once its first cell is known, for each set of that cell's values.
    fn branches(&mut self, decision: Decision) -> Result<Branches, TooIntricate> {
        if let Some(known) = self.branches.get(&decision) {
            return Ok(Rc::clone(known));
        }
        let Some(DecisionNode { question, answers }) = self.decisions.node(decision) else {
            return Ok(Rc::default());
        };
        let mut sets = IndexMap::<Decision, FixedBitSet, FxBuildHasher>::default();
        // Each holds a kind, the bits of the type that are known, and their values.
        let mut pending =
            Kind::ALL.into_iter().zip(answers).map(|(kind, rest)| (kind, 0, 0, rest)).rev().collect_vec();
        while let Some((kind, mask, value, rest)) = pending.pop() {
            self.spend(1 + self.wording.tile_types / 256)?;
            match self.decisions.node(rest) {
                Some(DecisionNode { question: Question { cell, bit: Some(bit) }, answers })
                    if cell == question.cell =>
                {
                    pending
                        .extend([1, 0].map(|set| (kind, mask | 1 << bit, value | set << bit, answers[set])));
                }
                _ if value >= self.wording.tile_types => {}
                _ => self.wording.add_cells(
                    sets.entry(rest).or_insert_with(|| self.wording.no_cell()),
                    kind,
                    mask,
                    value,
                ),
            }
        }
        let branches = sets.into_iter().map(|(rest, set)| (self.sets.insert_full(set).0, rest)).collect();
        Ok(Rc::clone(self.branches.entry(decision).or_insert(branches)))
    }

    /// The same views, in patterns that format version 1 can hold.
    pub fn in_version_1(&mut self, Pattern(conditions): &Pattern) -> Vec<Pattern> {
        let choices = conditions.iter().map(|(cell, condition)| {
            self.condition_in_version_1(condition).iter().map(|part| (*cell, part.clone())).collect_vec()
        });
        choices.collect_vec().into_iter().multi_cartesian_product().map(Pattern).collect()
    }

    pub fn count_in_version_1<'t>(&mut self, patterns: impl Iterator<Item = &'t Pattern>) -> usize {
        let mut count = |pattern: &Pattern| {
            pattern.0.iter().fold(1, |count, (_, condition)| {
                self.condition_in_version_1(condition).len().saturating_mul(count)
            })
        };
        patterns.fold(0, |sum, pattern| count(pattern).saturating_add(sum))
    }

    fn condition_in_version_1(&mut self, condition: &Condition) -> &[Condition] {
        self.in_version_1.entry(condition.clone()).or_insert_with(|| self.wording.in_version_1(condition))
    }
}
