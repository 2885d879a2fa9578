//! Covers each case of a decision by patterns that are as wide as they can be.
//!
//! The paths of a decision would do, but each repeats what the earlier ones have ruled out. For
//! `is_object(N) or is_object(S)` they are `N object` and `N not object, S object`. Here every
//! pattern is widened to all values of its first cell for which it stays within its case, from the
//! last cell back to the first. That leaves `N object` and `S object`: prime implicants.
//!
//! Widening tries each pattern on each branch of its first cell. Where that is too much work, the
//! patterns stay as the paths give them. They then hold the same views in more words, and the caller is told.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::value_sets::{ValueSet, ValueSets};
use super::wording::Wording;
use crate::machine::*;

/// The most pairs of a pattern and a branch that are tried at one decision node.
const MAX_PAIRS: usize = 150_000;

/// The most work that goes into widening, for all classes of a machine.
const MAX_WIDENING_WORK: usize = 10_000_000;

/// The most entries in all lists of products and of branches. Beyond it, the machine is refused.
const MAX_ENTRIES: usize = 8_000_000;

/// A position in [`Covers::products`], or `None` for the product that holds every view.
type ProductId = Option<u32>;

/// The views whose `cell` is in `set`, and whose later cells are in `rest`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Product {
    cell: u8,
    set: ValueSet,
    rest: ProductId,
}

/// The branches of a decision at the first cell that it asks about. Each is the decision that remains once
/// that cell is known, together with the values of the cell that lead there.
type Branches = Rc<[(Decision, ValueSet)]>;

/// For each case that a decision gives, the products that cover its views.
struct Cover {
    cases: Vec<(u32, Vec<ProductId>)>,
    is_widened: bool,
}

/// The patterns of a class.
pub struct Covered {
    pub cases: Vec<Vec<Pattern>>,
    /// False if some patterns were too much work to widen.
    pub is_widened: bool,
}

type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

pub struct Covers<'a> {
    decisions: &'a Decisions,
    wording: Wording<'a>,
    sets: ValueSets,
    products: IndexSet<Product, FxBuildHasher>,
    branches: FxHashMap<Decision, Branches>,
    covers: FxHashMap<Decision, Rc<Cover>>,
    within: FxHashMap<(u32, Decision, u32), bool>,
    conditions: FxHashMap<ValueSet, Vec<Condition>>,
    in_version_1: FxHashMap<Condition, Vec<Condition>>,
    widening_work: usize,
    entries: Budget,
}

impl<'a> Covers<'a> {
    pub fn new(automaton: &'a Automaton, decisions: &'a Decisions) -> Self {
        Self {
            decisions,
            wording: Wording::new(automaton.tile_types, &automaton.tile_names),
            sets: ValueSets::new(),
            products: IndexSet::default(),
            branches: FxHashMap::default(),
            covers: FxHashMap::default(),
            within: FxHashMap::default(),
            conditions: FxHashMap::default(),
            in_version_1: FxHashMap::default(),
            widening_work: 0,
            entries: Budget::new(MAX_ENTRIES),
        }
    }

    /// The patterns of each case, at most `limit` in all.
    pub fn of(&mut self, test: Decision, limit: usize) -> Result<Covered, TooIntricate> {
        let (cover, mut room) = (self.cover(test, limit)?, Budget::new(limit));
        let mut cases = vec![Vec::new(); cover.cases.len()];
        for (case, products) in &cover.cases {
            for &product in products {
                let choices = self.conditions(product);
                room.spend(choices.iter().map(Vec::len).product())?;
                cases[*case as usize].extend(choices.into_iter().multi_cartesian_product().map(Pattern));
            }
        }
        Ok(Covered { cases, is_widened: cover.is_widened })
    }

    /// For each cell that a product names, the conditions of which the cell must meet one.
    fn conditions(&mut self, product: ProductId) -> Vec<Vec<(usize, Condition)>> {
        let factors = std::iter::successors(product, |&at| self.products[at as usize].rest);
        let worded = factors.map(|at| {
            let Product { cell, set, .. } = self.products[at as usize];
            let word = || self.wording.conditions(&self.sets.by_kind(set, self.wording.tile_types));
            let conditions = self.conditions.entry(set).or_insert_with(word);
            conditions.iter().map(|condition| (usize::from(cell), condition.clone())).collect()
        });
        worded.collect()
    }

    fn cover(&mut self, decision: Decision, limit: usize) -> Result<Rc<Cover>, TooIntricate> {
        if let Some(known) = self.covers.get(&decision) {
            return Ok(Rc::clone(known));
        }
        let mut cover = Cover { cases: Vec::new(), is_widened: true };
        cover.cases.extend(decision.as_constant().map(|case| (case, vec![None])));
        if let Some(cell) = self.first_cell(decision) {
            let branches = self.branches(decision)?;
            // For each case and each product of the later cells: the branches whose covers have that
            // product.
            let mut cases = Map::<u32, Map<ProductId, Vec<usize>>>::default();
            let mut room = Budget::new(limit);
            for (position, &(branch, _)) in branches.iter().enumerate() {
                let later = self.cover(branch, limit)?;
                cover.is_widened &= later.is_widened;
                for (case, products) in &later.cases {
                    self.entries.spend(products.len())?;
                    let rests = cases.entry(*case).or_default();
                    let before = rests.len();
                    products.iter().for_each(|&rest| rests.entry(rest).or_default().push(position));
                    room.spend(rests.len() - before)?;
                }
            }
            for (case, mut rests) in cases {
                cover.is_widened &= self.widen(&mut rests, &branches, case)?;
                let products =
                    rests.into_iter().map(|(rest, holders)| self.product(cell, &branches, &holders, rest));
                let mut products: Vec<_> = products.try_collect()?;
                // Products that ask about an earlier cell come first, so that the patterns follow the order
                // of the cells.
                products.sort_by_key(|product| product.map(|at| self.products[at as usize].cell));
                cover.cases.push((case, products));
            }
        }
        Ok(Rc::clone(self.covers.entry(decision).or_insert(cover.into())))
    }

    /// Adds to each product all further branches in which it stays within the case. Says whether the
    /// limits allowed that.
    fn widen(
        &mut self,
        rests: &mut Map<ProductId, Vec<usize>>,
        branches: &Branches,
        case: u32,
    ) -> Result<bool, TooIntricate> {
        if rests.len() == 1 {
            return Ok(true);
        }
        let with_case = rests.values().flatten().copied().sorted_unstable().dedup().collect_vec();
        if rests.len() * with_case.len() > MAX_PAIRS {
            return Ok(false);
        }
        for (&rest, holders) in rests {
            if self.widening_work + self.sets.effort() > MAX_WIDENING_WORK {
                return Ok(false);
            }
            self.widening_work += with_case.len();
            let mut known = std::mem::take(holders).into_iter().peekable();
            for &position in &with_case {
                if known.next_if_eq(&position).is_some()
                    || self.is_within(rest, branches[position].0, case)?
                {
                    holders.push(position);
                }
            }
        }
        Ok(true)
    }

    /// The views that take one of these branches of the cell, and whose later cells are in `rest`.
    fn product(
        &mut self,
        cell: u8,
        branches: &Branches,
        holders: &[usize],
        rest: ProductId,
    ) -> Result<ProductId, TooIntricate> {
        if holders.len() == branches.len() {
            return Ok(rest);
        }
        let set = holders.iter().try_fold(Decision::NO, |set, &at| self.sets.union(set, branches[at].1))?;
        Ok(Some(self.products.insert_full(Product { cell, set, rest }).0 as u32))
    }

    /// Whether the decision gives this case on every view of the product.
    fn is_within(&mut self, product: ProductId, decision: Decision, case: u32) -> Result<bool, TooIntricate> {
        let Some(cell) = self.first_cell(decision) else { return Ok(decision.as_constant() == Some(case)) };
        let later = std::iter::successors(product, |&at| self.products[at as usize].rest)
            .find(|&at| self.products[at as usize].cell >= cell);
        // A decision that is not constant has more than one value.
        let Some(at) = later else { return Ok(false) };
        if let Some(&known) = self.within.get(&(at, decision, case)) {
            return Ok(known);
        }
        let (first, mut is_within) = (self.products[at as usize], true);
        for &(branch, set) in self.branches(decision)?.iter() {
            self.widening_work += 1;
            if branch.as_constant() == Some(case) {
                continue;
            }
            let is_met = first.cell > cell || self.sets.overlap(set, first.set);
            if is_met && !self.is_within(later, branch, case)? {
                is_within = false;
                break;
            }
        }
        Ok(*self.within.entry((at, decision, case)).or_insert(is_within))
    }

    fn first_cell(&self, decision: Decision) -> Option<u8> {
        self.decisions.node(decision).map(|node| node.question.cell)
    }

    /// The branches of a decision that is not constant, ordered by the first view that takes each.
    fn branches(&mut self, decision: Decision) -> Result<Branches, TooIntricate> {
        if let Some(known) = self.branches.get(&decision) {
            return Ok(Rc::clone(known));
        }
        let DecisionNode { question, answers } = self.decisions.node(decision).expect("it asks something");
        let mut by_rest = Map::<Decision, [ValueSet; 4]>::default();
        for (answer, next) in answers.into_iter().enumerate() {
            if let Some(earlier) = answers[..answer].iter().position(|&other| other == next) {
                by_rest.values_mut().for_each(|sets| sets[answer] = sets[earlier]);
            } else if self.first_cell(next) == Some(question.cell) {
                for &(rest, set) in self.branches(next)?.iter() {
                    by_rest.entry(rest).or_insert([Decision::NO; 4])[answer] = set;
                }
            } else {
                by_rest.entry(next).or_insert([Decision::NO; 4])[answer] = Decision::YES;
            }
        }
        self.entries.spend(by_rest.len())?;
        let branches =
            by_rest.into_iter().map(|(rest, sets)| Ok((rest, self.sets.by_answer(question, sets)?)));
        let branches = branches.try_collect()?;
        Ok(Rc::clone(self.branches.entry(decision).or_insert(branches)))
    }

    /// The same views, in patterns that format version 1 can hold.
    pub fn in_version_1(&mut self, Pattern(conditions): &Pattern) -> Vec<Pattern> {
        let choices = conditions.iter().map(|(cell, condition)| {
            self.condition_in_version_1(condition).iter().map(|part| (*cell, part.clone())).collect_vec()
        });
        choices.collect_vec().into_iter().multi_cartesian_product().map(Pattern).collect()
    }

    /// Whether format version 1 needs at most `limit` patterns for these.
    pub fn fit_version_1<'t>(
        &mut self,
        mut patterns: impl Iterator<Item = &'t Pattern>,
        limit: usize,
    ) -> bool {
        let mut room = Budget::new(limit);
        patterns.all(|Pattern(conditions)| {
            let counts = conditions.iter().map(|(_, condition)| self.condition_in_version_1(condition).len());
            room.spend(counts.fold(1, usize::saturating_mul)).is_ok()
        })
    }

    fn condition_in_version_1(&mut self, condition: &Condition) -> &[Condition] {
        self.in_version_1.entry(condition.clone()).or_insert_with(|| self.wording.in_version_1(condition))
    }
}
