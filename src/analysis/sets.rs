//! Sets of views, as decisions with the values 0 and 1.
//!
//! Here the agent's own cell is asked about last. Which of its bits matter often depends on the
//! neighbours, and asking for the bits first would repeat the neighbours for each combination.

use std::hash::BuildHasher;

use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lattice::{Cell, Kind, VIEW_CELLS, View};
use crate::machine::{ClassId, Decision, Decisions, Machine, Pattern, Question, TooIntricate};

pub type Set = Result<Decision, TooIntricate>;

/// An analysis gives up after passing this many forks and rules, which takes some seconds.
const MAX_EFFORT: usize = 40_000_000;
const MAX_FORKS: usize = 14_000_000;
const RESULTS_KEPT: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Both,
    Either,
    Without,
    /// Like `Both`, but any set that is not empty will do as the result.
    Meet,
}

type Term = (Operation, Decision, Decision);

pub struct Sets {
    decisions: Decisions,
    /// By hash, in a power of two of slots. A later result replaces an earlier one.
    recent: Vec<Option<(Term, Decision)>>,
    computed: usize,
    effort_left: usize,
}

impl Default for Sets {
    fn default() -> Self {
        Self::with_effort(MAX_EFFORT)
    }
}

/// The cases of one machine's classes, each made into a set when it is first needed.
pub struct Cases<'m> {
    pub machine: &'m Machine,
    known: FxHashMap<ClassId, Vec<Decision>>,
}

impl<'m> Cases<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        Self { machine, known: FxHashMap::default() }
    }

    pub fn of(&mut self, class: ClassId, sets: &mut Sets) -> Result<&[Decision], TooIntricate> {
        if !self.known.contains_key(&class) {
            let numbered = sets.import(self.machine, self.machine.decision(class))?;
            let cases = (0..self.machine[class].cases.len() as u32).map(|case| {
                let before = sets.decisions.effort();
                let views =
                    sets.decisions.select(numbered, |value| Decision::constant((value == case).into()));
                sets.spend(sets.decisions.effort() - before).and(views)
            });
            self.known.insert(class, cases.collect::<Result<_, _>>()?);
        }
        Ok(&self.known[&class])
    }
}

impl Sets {
    pub fn with_effort(effort: usize) -> Self {
        Self {
            decisions: Decisions::with_room(MAX_FORKS),
            recent: vec![None],
            computed: 0,
            effort_left: effort,
        }
    }

    pub fn spend(&mut self, effort: usize) -> Result<(), TooIntricate> {
        self.effort_left = self.effort_left.checked_sub(effort).ok_or(TooIntricate)?;
        Ok(())
    }

    pub fn both(&mut self, a: Decision, b: Decision) -> Set {
        self.apply(Operation::Both, a, b)
    }

    pub fn either(&mut self, a: Decision, b: Decision) -> Set {
        self.apply(Operation::Either, a, b)
    }

    pub fn without(&mut self, a: Decision, b: Decision) -> Set {
        self.apply(Operation::Without, a, b)
    }

    /// Whether two sets have a view in common.
    pub fn meet(&mut self, a: Decision, b: Decision) -> Result<bool, TooIntricate> {
        Ok(self.apply(Operation::Meet, a, b)? != Decision::NO)
    }

    /// The views whose tile types the machine has.
    pub fn domain(&mut self, machine: &Machine) -> Set {
        self.import(machine, machine.views_in_range())
    }

    pub fn of_pattern(&mut self, mut pattern: Pattern) -> Set {
        pattern.0.rotate_left(1);
        self.decisions.of_pattern(&pattern, Decision::YES)
    }

    pub fn contains(&self, set: Decision, mut view: View) -> bool {
        view.rotate_left(1);
        self.decisions.evaluate(set, &view) == 1
    }

    /// One view of a set, in which the cells that do not matter are empty.
    pub fn example(&self, set: Decision) -> Option<View> {
        let mut view = self.decisions.example(set, 1)?;
        view.rotate_right(1);
        Some(view)
    }

    /// How many views a set holds, with tile types of `width` bits.
    pub fn size(&self, set: Decision, width: u8) -> BigUint {
        self.size_from(set, 0, width, &mut FxHashMap::default())
    }

    fn apply(&mut self, operation: Operation, a: Decision, b: Decision) -> Set {
        let term = (operation, a, b);
        if let Some(result) = evident(term) {
            return Ok(result);
        }
        let slot = FxBuildHasher.hash_one(term) as usize & (self.recent.len() - 1);
        if let Some((_, result)) = self.recent[slot].filter(|&(known, _)| known == term) {
            return Ok(result);
        }
        self.spend(1)?;
        self.computed += 1;
        if self.computed.is_power_of_two() {
            self.recent.resize(RESULTS_KEPT.min(16 * self.computed), None);
        }
        let questions = [a, b].into_iter().filter_map(|set| Some(self.decisions.fork(set)?.question));
        let first = questions.min().expect("the result for two constants is evident");
        let mut answers = [Decision::NO; 4];
        for i in 0..4 {
            let [a, b] = [a, b].map(|set| self.decisions.given(set, first, i));
            answers[i] = self.apply(operation, a, b)?;
            if operation == Operation::Meet && answers[i] != Decision::NO {
                answers = [Decision::YES; 4];
                break;
            }
        }
        let result = self.decisions.branch(first, answers)?;
        self.recent[slot] = Some((term, result));
        Ok(result)
    }

    fn import(&mut self, machine: &Machine, decision: Decision) -> Set {
        self.copy(machine.decisions(), decision, &mut FxHashMap::default())
    }

    fn copy(
        &mut self,
        from: &Decisions,
        decision: Decision,
        known: &mut FxHashMap<Decision, Decision>,
    ) -> Set {
        let Some(mut fork) = from.fork(decision) else { return Ok(decision) };
        if let Some(&copy) = known.get(&decision) {
            return Ok(copy);
        }
        for answer in &mut fork.answers {
            *answer = self.copy(from, *answer, known)?;
        }
        fork.question.cell = fork.question.cell.checked_sub(1).unwrap_or(VIEW_CELLS as u8 - 1);
        let copy = self.decisions.branch(fork.question, fork.answers)?;
        known.insert(decision, copy);
        Ok(copy)
    }

    fn size_from(
        &self,
        set: Decision,
        cell: u8,
        width: u8,
        known: &mut FxHashMap<(Decision, u8), BigUint>,
    ) -> BigUint {
        if usize::from(cell) == VIEW_CELLS {
            return u32::from(set == Decision::YES).into();
        }
        if let Some(size) = known.get(&(set, cell)) {
            return size.clone();
        }
        let mut size = BigUint::ZERO;
        for kind in Kind::ALL {
            // What is left of the set once this cell is known, and for how many of its types.
            let mut rests = FxHashMap::from_iter([(
                self.decisions.given(set, Question { cell, bit: None }, kind as usize),
                1_u32,
            )]);
            let answers = if Cell::new(kind, 0).tile_type().is_some() { 2 } else { 1 };
            for bit in 0..width {
                for (rest, types) in std::mem::take(&mut rests) {
                    for answer in 0..answers {
                        *rests
                            .entry(self.decisions.given(rest, Question { cell, bit: Some(bit) }, answer))
                            .or_default() += types;
                    }
                }
            }
            for (rest, types) in rests {
                size += self.size_from(rest, cell + 1, width, known) * types;
            }
        }
        known.insert((set, cell), size.clone());
        size
    }
}

/// The result, where it needs no look at any fork.
fn evident(term: Term) -> Option<Decision> {
    use Operation::{Both, Either, Meet, Without};
    const NO: Decision = Decision::NO;
    const YES: Decision = Decision::YES;
    match term {
        (Both | Meet, NO, _) | (Both | Meet, _, NO) | (Without, NO, _) | (Without, _, YES) => Some(NO),
        (Either, YES, _) | (Either, _, YES) => Some(YES),
        (Both | Meet, YES, set) | (Both | Meet, set, YES) => Some(set),
        (Either, NO, set) | (Either | Without, set, NO) => Some(set),
        (operation, a, b) => (a == b).then_some(if operation == Without { NO } else { a }),
    }
}
