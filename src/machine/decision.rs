//! Functions from views to numbers, as shared decision diagrams.
//!
//! There are 4^13 views even with one tile type, so whatever must hold "for every view" is
//! computed on these. Equal functions are the same [`Decision`]. Kept crates offer binary
//! diagrams only; a four-way question on a cell's kind is what makes a path a readable pattern.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::BitPattern;
use crate::lattice::{TileType, View};

/// The most decision nodes that a [`Decisions`] holds, unless it is given more room.
pub const MAX_NODES: usize = 2_000_000;

const LEAF: u32 = 1 << 31;

/// A function of the view, which lives in a [`Decisions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decision(u32);

impl Decision {
    pub const NO: Self = Self::constant(0);
    pub const YES: Self = Self::constant(1);

    pub const fn constant(value: u32) -> Self {
        Self(value | LEAF)
    }

    /// The value, if it is the same for every view.
    pub const fn as_constant(self) -> Option<u32> {
        if self.0 & LEAF == 0 { None } else { Some(self.0 & !LEAF) }
    }
}

/// What a decision node asks. Every path asks its questions in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Question {
    pub cell: u8,
    /// A bit of the cell's type, which is asked of tiles and the depot only; else its kind.
    pub bit: Option<u8>,
}

impl Question {
    /// The index of a view's answer in [`DecisionNode::answers`].
    #[inline]
    pub fn answer(&self, view: &View) -> usize {
        let cell = view[usize::from(self.cell)];
        match self.bit {
            None => cell.kind() as usize,
            Some(bit) => usize::from(cell.tile_type().unwrap_or(0) >> bit & 1),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DecisionNode {
    pub question: Question,
    /// By [kind](crate::lattice::Kind); for a bit, the answers for 0 and 1, twice.
    pub answers: [Decision; 4],
}

/// Something for each of the four answers to a question.
pub struct ByAnswer<T>(pub [T; 4]);

impl<T: Copy + PartialEq> ByAnswer<T> {
    /// Builds a decision for each. Most questions have only two different ones.
    pub fn each<E>(self, mut build: impl FnMut(T) -> Result<Decision, E>) -> Result<[Decision; 4], E> {
        let mut built = [Decision::NO; 4];
        for (i, &item) in self.0.iter().enumerate() {
            let earlier = self.0[..i].iter().position(|&other| other == item);
            built[i] = earlier.map_or_else(|| build(item), |earlier| Ok(built[earlier]))?;
        }
        Ok(built)
    }
}

/// A function needs more decision nodes than there is room for, or more patterns than the caller allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooIntricate;

type Built = Result<Decision, TooIntricate>;

/// The store in which decisions share their decision nodes.
#[derive(Clone, Debug)]
pub struct Decisions {
    nodes: IndexSet<DecisionNode, FxBuildHasher>,
    reordered: FxHashMap<DecisionNode, Decision>,
    effort: usize,
    room: usize,
}

impl Default for Decisions {
    fn default() -> Self {
        Self::with_room(MAX_NODES)
    }
}

impl Decisions {
    /// A store for this many decision nodes.
    pub fn with_room(room: usize) -> Self {
        Self { nodes: IndexSet::default(), reordered: FxHashMap::default(), effort: 0, room }
    }

    /// The first decision node of a decision that is not constant.
    pub fn node(&self, decision: Decision) -> Option<DecisionNode> {
        self.nodes.get_index(decision.0 as usize).copied()
    }

    /// How many decision nodes the operations on this store have passed so far.
    pub fn effort(&self) -> usize {
        self.effort
    }

    /// Counts work that went into a decision before its nodes were made.
    pub(super) fn add_effort(&mut self, effort: usize) {
        self.effort += effort;
    }

    #[inline]
    pub fn evaluate(&self, mut decision: Decision, view: &View) -> u32 {
        // Copying the node, as `Self::node` does, would put a store and a load on the critical path.
        while let Some(node) = self.nodes.get_index(decision.0 as usize) {
            decision = node.answers[node.question.answer(view)];
        }
        decision.0 & !LEAF
    }

    /// Asks `question` and goes on by the answer. The answers may ask anything.
    pub fn branch(&mut self, question: Question, answers: [Decision; 4]) -> Built {
        if answers == [answers[0]; 4] {
            return Ok(answers[0]);
        }
        let first = answers.iter().filter_map(|&answer| self.node(answer)).map(|node| node.question).min();
        let Some(first) = first.filter(|&first| first < question) else {
            return self.intern(question, std::array::from_fn(|i| self.given(answers[i], question, i)));
        };
        let key = DecisionNode { question, answers };
        if let Some(&known) = self.reordered.get(&key) {
            return Ok(known);
        }
        let reordered = self.split(answers, first).each(|answers| self.branch(question, answers))?;
        let decision = self.intern(first, reordered)?;
        if self.reordered.len() >= MAX_NODES {
            return Err(TooIntricate);
        }
        self.reordered.insert(key, decision);
        Ok(decision)
    }

    /// Goes on from each value of `selector` with the decision that `then` gives for it.
    pub fn select(&mut self, selector: Decision, mut then: impl FnMut(u32) -> Decision) -> Built {
        self.select_known(selector, &mut then, &mut FxHashMap::default())
    }

    /// Applies `operation` to the values of two decisions, view by view.
    pub fn combine(&mut self, a: Decision, b: Decision, mut operation: impl FnMut(u32, u32) -> u32) -> Built {
        self.combine_known(a, b, &mut operation, &mut FxHashMap::default())
    }

    /// Whether either of two decisions gives [`Decision::YES`]. Both give that or [`Decision::NO`].
    /// `known` holds the results of earlier calls, so that no pair of nodes is passed twice.
    pub fn either(
        &mut self,
        a: Decision,
        b: Decision,
        known: &mut FxHashMap<[Decision; 2], Decision>,
    ) -> Built {
        let Some((first, second)) = self.node(a).zip(self.node(b)).filter(|_| a != b) else {
            return Ok(if a == Decision::YES || b == Decision::NO { a } else { b });
        };
        if let Some(&decision) = known.get(&[a, b]) {
            return Ok(decision);
        }
        self.effort += 1;
        let question = first.question.min(second.question);
        let answers = self.split([a, b], question).each(|[a, b]| self.either(a, b, known))?;
        Ok(*known.entry([a, b]).or_insert(self.intern(question, answers)?))
    }

    /// Asks for the bits under `mask` of a cell's type, and goes on as `listed` says for the type that has
    /// just those. Other types give [`Decision::NO`], and a cell without a type gives `untyped`.
    ///
    /// No run meets a number from `tile_types` up, but its bits can be asked for. It counts as the type
    /// without its top bit, so that decisions which agree on every real view are equal. Unless
    /// `tile_types` is a power of two, a mask with the top bit must therefore have all the others.
    pub fn by_type(
        &mut self,
        cell: u8,
        tile_types: u32,
        mask: TileType,
        untyped: Decision,
        listed: impl Iterator<Item = (TileType, Decision)>,
    ) -> Built {
        let every_bit = tile_types.next_power_of_two() - 1;
        let (mask, top_bit) = (u32::from(mask) & every_bit, u32::from(mask) & every_bit.div_ceil(2));
        let numbers =
            listed.map(|(tile_type, then)| (u32::from(tile_type), then)).flat_map(|(number, then)| {
                [(number, then)]
                    .into_iter()
                    .chain((number | top_bit >= tile_types).then_some((number | top_bit, then)))
            });
        let typed = self.by_bits(cell, mask, &mut numbers.collect::<Vec<_>>())?;
        self.branch(Question { cell, bit: None }, [untyped, untyped, typed, typed])
    }

    fn by_bits(&mut self, cell: u8, unknown: u32, listed: &mut [(u32, Decision)]) -> Built {
        let Some(&(_, first)) = listed.first() else { return Ok(Decision::NO) };
        if listed.len() == 1 << unknown.count_ones() && listed.iter().all(|&(_, then)| then == first) {
            return Ok(first);
        }
        let bit = unknown.trailing_zeros();
        let with_bit_clear = itertools::partition(&mut *listed, |(number, _)| number >> bit & 1 == 0);
        let (clear, set) = listed.split_at_mut(with_bit_clear);
        let clear = self.by_bits(cell, unknown ^ 1 << bit, clear)?;
        let set = self.by_bits(cell, unknown ^ 1 << bit, set)?;
        self.branch(Question { cell, bit: Some(bit as u8) }, [clear, set, clear, set])
    }

    /// The values that a decision takes, in the order of their first views.
    pub fn values(&self, decision: Decision) -> Vec<u32> {
        self.parts(decision).filter_map(Decision::as_constant).collect()
    }

    /// The number of decision nodes and leaves in a decision.
    pub fn size(&self, decision: Decision) -> usize {
        self.parts(decision).count()
    }

    /// A decision and all that it leads to, depth first.
    fn parts(&self, decision: Decision) -> impl Iterator<Item = Decision> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![decision]);
        std::iter::from_fn(move || {
            let next = std::iter::from_fn(|| pending.pop()).find(|&next| seen.insert(next))?;
            pending.extend(self.node(next).iter().flat_map(|node| node.answers).rev());
            Some(next)
        })
    }

    /// At most `limit` disjoint patterns that cover all views, each with its value.
    pub fn patterns(&self, decision: Decision, limit: usize) -> Result<Vec<(BitPattern, u32)>, TooIntricate> {
        let mut patterns = Vec::new();
        let mut pending = vec![(BitPattern::ANY, decision)];
        while let Some((pattern, next)) = pending.pop() {
            patterns.extend(next.as_constant().map(|value| (pattern, value)));
            if patterns.len() > limit {
                return Err(TooIntricate);
            }
            let Some(DecisionNode { question, answers }) = self.node(next) else { continue };
            for i in (0..4).rev().filter(|&i| !answers[..i].contains(&answers[i])) {
                let mut narrower = pattern;
                let cell = &mut narrower.0[usize::from(question.cell)];
                if let Some(bit) = question.bit {
                    cell.mask |= 1 << bit;
                    cell.value |= (i as TileType) << bit;
                } else {
                    cell.kinds = (0..4).map(|kind| u8::from(answers[kind] == answers[i]) << kind).sum();
                }
                pending.push((narrower, answers[i]));
            }
        }
        Ok(patterns)
    }

    /// What is left of `decision` once `question`, which comes no later than its first, is answered.
    pub fn given(&self, decision: Decision, question: Question, answer: usize) -> Decision {
        self.node(decision)
            .filter(|node| node.question == question)
            .map_or(decision, |node| node.answers[answer])
    }

    /// What is [left](Self::given) of several decisions after each answer.
    pub fn split<const N: usize>(
        &self,
        decisions: [Decision; N],
        question: Question,
    ) -> ByAnswer<[Decision; N]> {
        ByAnswer(std::array::from_fn(|answer| {
            decisions.map(|decision| self.given(decision, question, answer))
        }))
    }

    /// The same function as a decision of another store. `known` holds what was copied from there before.
    pub fn copy(
        &mut self,
        from: &Self,
        decision: Decision,
        known: &mut FxHashMap<Decision, Decision>,
    ) -> Built {
        let Some(DecisionNode { question, answers }) = from.node(decision) else { return Ok(decision) };
        if let Some(&copy) = known.get(&decision) {
            return Ok(copy);
        }
        let answers = ByAnswer(answers).each(|answer| self.copy(from, answer, known))?;
        Ok(*known.entry(decision).or_insert(self.intern(question, answers)?))
    }

    fn intern(&mut self, question: Question, answers: [Decision; 4]) -> Built {
        if answers.iter().all(|&answer| answer == answers[0]) {
            return Ok(answers[0]);
        }
        if self.nodes.len() >= self.room {
            return Err(TooIntricate);
        }
        Ok(Decision(self.nodes.insert_full(DecisionNode { question, answers }).0 as u32))
    }

    fn select_known(
        &mut self,
        selector: Decision,
        then: &mut impl FnMut(u32) -> Decision,
        known: &mut FxHashMap<Decision, Decision>,
    ) -> Built {
        if let Some(&decision) = known.get(&selector) {
            return Ok(decision);
        }
        let decision = if let Some(DecisionNode { question, answers }) = self.node(selector) {
            let answers = ByAnswer(answers).each(|answer| self.select_known(answer, then, known))?;
            self.branch(question, answers)?
        } else {
            then(selector.0 & !LEAF)
        };
        self.effort += 1;
        known.insert(selector, decision);
        Ok(decision)
    }

    fn combine_known(
        &mut self,
        a: Decision,
        b: Decision,
        operation: &mut impl FnMut(u32, u32) -> u32,
        known: &mut FxHashMap<(Decision, Decision), Decision>,
    ) -> Built {
        if let Some(&decision) = known.get(&(a, b)) {
            return Ok(decision);
        }
        if known.len() >= MAX_NODES {
            return Err(TooIntricate);
        }
        let first = [a, b].into_iter().filter_map(|side| self.node(side)).map(|node| node.question).min();
        let decision = if let Some(first) = first {
            let answers =
                self.split([a, b], first).each(|[a, b]| self.combine_known(a, b, operation, known))?;
            self.intern(first, answers)?
        } else {
            Decision::constant(operation(a.0 & !LEAF, b.0 & !LEAF))
        };
        self.effort += 1;
        known.insert((a, b), decision);
        Ok(decision)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::{Cell, Kind};
    use crate::machine::{CellBitPattern, Pattern, TileNames};

    fn random_pattern(rng: &mut fastrand::Rng) -> BitPattern {
        let mut pattern = BitPattern::ANY;
        let mask = rng.u16(0..4);
        pattern.0[rng.usize(0..4)] = CellBitPattern::of_kinds(rng.u8(1..16));
        pattern.0[rng.usize(0..4)] =
            CellBitPattern { mask, value: rng.u16(0..4) & mask, ..CellBitPattern::TILED };
        pattern
    }

    #[test]
    fn decisions_agree_with_their_patterns_on_random_views() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut store = Decisions::default();
        for _ in 0..200 {
            let patterns = [(); 3].map(|()| random_pattern(&mut rng));
            let [a, b, c] = patterns.map(|pattern| {
                Pattern::of_bit_pattern(&pattern, 4).0.iter().fold(Decision::YES, |all, (cell, condition)| {
                    let holds = condition.decision(*cell, 4, &TileNames::default(), &mut store).unwrap();
                    store.combine(all, holds, |a, b| a & b).unwrap()
                })
            });
            let sum = store.combine(a, b, |a, b| a + 2 * b).unwrap();
            let chosen = store.select(c, |value| if value == 1 { sum } else { b }).unwrap();
            let cover = store.patterns(chosen, 10_000).unwrap();
            for _ in 0..50 {
                let view = [(); 13].map(|()| Cell::new(Kind::ALL[rng.usize(0..4)], rng.u16(0..4)));
                let [a, b, c] = patterns.map(|pattern| u32::from(pattern.matches(&view)));
                let expected = if c == 1 { a + 2 * b } else { b };
                assert_eq!(store.evaluate(chosen, &view), expected);
                let matching: Vec<_> =
                    cover.iter().filter(|(p, _)| p.matches(&view)).map(|&(_, v)| v).collect();
                assert_eq!(matching, [expected]);
            }
        }
    }
}
