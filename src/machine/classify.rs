//! Turns each class into a decision, and proves on the way that every view has exactly one case.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Budget;
use super::structure::class_fault;
use super::{Automaton, CellPattern, Class, ClassId, Decision, Decisions, Fault, Fork, Question};
use super::{TooIntricate, view_in_words};
use crate::lattice::{Cell, Kind, VIEW_CELLS, View};

/// The value of a view that has no case, or more than one.
const UNCLEAR: u32 = (1 << 31) - 1;

/// The classes of a machine as functions from views to case numbers.
#[derive(Clone, Debug)]
pub struct Classifier {
    pub decisions: Decisions,
    pub classes: Vec<Decision>,
    /// Whether all types in a view are in range. Bits above the widest type are never asked for.
    pub in_range: Decision,
}

impl Classifier {
    pub fn new(automaton: &Automaton) -> Result<Self, Fault> {
        let mut decisions = Decisions::default();
        let width = automaton.tile_types.next_power_of_two().ilog2() as u8;
        let in_range = types_below(automaton.tile_types, width, &mut decisions).expect("a few hundred forks");
        let mut classifier = Self { decisions, classes: Vec::new(), in_range };
        let mut budget = Budget::default();
        for (id, class) in automaton.classes.iter().enumerate() {
            let message = match classifier.add(class, width, &mut budget) {
                Ok(None) => continue,
                Ok(Some(view)) => explain(class, &view),
                Err(TooIntricate) => {
                    "has patterns too intricate to verify; spread the tests over several states".into()
                }
            };
            return Err(class_fault(automaton, ClassId::new(id), &message));
        }
        Ok(classifier)
    }

    /// Adds the class, or finds a view that does not have exactly one case.
    fn add(&mut self, class: &Class, width: u8, budget: &mut Budget) -> Result<Option<View>, TooIntricate> {
        let (tests, starts) = tests_of(class, width);
        let decisions = &mut self.decisions;
        let mut sorter = Sorter { tests, decisions, budget, known: FxHashMap::default(), unclear: false };
        let mut decision = sorter.sort(starts)?;
        if sorter.unclear {
            let wrong =
                decisions.combine(decision, self.in_range, |case, yes| yes & u32::from(case == UNCLEAR))?;
            if let Some(view) = decisions.example(wrong, 1) {
                return Ok(Some(view));
            }
            decision = decisions
                .select(decision, |case| Decision::constant(if case == UNCLEAR { 0 } else { case }))?;
        }
        self.classes.push(decision);
        Ok(None)
    }
}

fn explain(class: &Class, view: &View) -> String {
    let matching = class.cases.iter().filter_map(|case| {
        let pattern = case.patterns.iter().find(|pattern| pattern.matches(view))?;
        Some(if class.name.is_some() { case.label.clone() } else { pattern.to_string() })
    });
    let view = view_in_words(view);
    match matching.take(2).collect_tuple() {
        Some((first, second)) => {
            format!("has two rules, `{first}` and `{second}`, for the view `{view}`; narrow one of them")
        }
        None => format!("has no rule for the view `{view}`; add one, if only `stuck`"),
    }
}

fn types_below(limit: u32, width: u8, decisions: &mut Decisions) -> Result<Decision, TooIntricate> {
    let mut rest = Decision::YES;
    for cell in (0..VIEW_CELLS as u8).rev() {
        // A comparison with the last type, in which each bit overrules the lower ones.
        let mut at_most = rest;
        for bit in 0..width {
            let [zero, one] =
                if (limit - 1) >> bit & 1 == 1 { [rest, at_most] } else { [at_most, Decision::NO] };
            at_most = decisions.branch(Question { cell, bit: Some(bit) }, [zero, one, zero, one])?;
        }
        rest = decisions.branch(Question { cell, bit: None }, [rest, rest, at_most, at_most])?;
    }
    Ok(rest)
}

/// A pattern is a run of tests that ends in its case.
#[derive(Clone, Copy)]
enum Test {
    /// Bit `i` of `passing` is set if answer `i` passes.
    Ask {
        question: Question,
        passing: u8,
        case: u32,
    },
    Matched {
        case: u32,
    },
}

/// The tests of all patterns, and where each pattern starts.
fn tests_of(class: &Class, width: u8) -> (Vec<Test>, Vec<u32>) {
    let (mut tests, mut starts) = (Vec::new(), Vec::new());
    for (case, patterns) in (0..).zip(class.cases.iter().map(|case| &case.patterns)) {
        for pattern in patterns {
            starts.push(tests.len() as u32);
            for (cell, wanted) in (0..).zip(pattern.0).filter(|&(_, wanted)| wanted != CellPattern::ANY) {
                tests.push(Test::Ask { question: Question { cell, bit: None }, passing: wanted.kinds, case });
                tests.extend((0..width).filter(|bit| wanted.mask >> bit & 1 == 1).map(|bit| Test::Ask {
                    question: Question { cell, bit: Some(bit) },
                    passing: 0b0101 << (wanted.value >> bit & 1),
                    case,
                }));
            }
            tests.push(Test::Matched { case });
        }
    }
    (tests, starts)
}

/// Splits the patterns question by question. Unlike a union of one decision for each pattern,
/// this makes no fork that the result does not need.
struct Sorter<'a> {
    tests: Vec<Test>,
    decisions: &'a mut Decisions,
    budget: &'a mut Budget,
    known: FxHashMap<Vec<u32>, Decision>,
    unclear: bool,
}

impl Sorter<'_> {
    /// `open` holds the next test of each pattern that can still match.
    fn sort(&mut self, mut open: Vec<u32>) -> Result<Decision, TooIntricate> {
        self.budget.spend(open.len() + 8)?;
        let mut first: Option<Question> = None;
        let mut matched = None;
        for &test in &open {
            match self.tests[test as usize] {
                Test::Ask { question, .. } => {
                    first = Some(first.map_or(question, |first| first.min(question)))
                }
                Test::Matched { case } if matched.is_some_and(|(other, _)| other != case) => {
                    return Ok(self.unclear());
                }
                Test::Matched { case } => matched = Some((case, test)),
            }
        }
        let Some(first) = first else {
            return Ok(matched.map_or_else(|| self.unclear(), |(case, _)| Decision::constant(case)));
        };
        if let Some((case, last)) = matched {
            // The other patterns of this case can add nothing, and would multiply the work.
            let before = open.len();
            open.retain(|&test| {
                let (Test::Ask { case: other, .. } | Test::Matched { case: other }) =
                    self.tests[test as usize];
                other != case || test == last
            });
            if open.len() < before {
                return self.sort(open);
            }
        }
        if let Some(&known) = self.known.get(&open) {
            return Ok(known);
        }
        let mut answers = [Decision::NO; 4];
        let choices = if first.bit.is_some() { 2 } else { 4 };
        for answer in 0..4 {
            answers[answer] = if answer < choices {
                let after = |&test: &u32| match self.tests[test as usize] {
                    Test::Ask { question, passing, .. } if question == first => {
                        (passing >> answer & 1 == 1).then_some(test + 1)
                    }
                    _ => Some(test),
                };
                self.sort(open.iter().filter_map(after).collect())?
            } else {
                answers[answer - choices]
            };
        }
        let decision = self.decisions.branch(first, answers)?;
        self.known.insert(open, decision);
        Ok(decision)
    }

    fn unclear(&mut self) -> Decision {
        self.unclear = true;
        Decision::constant(UNCLEAR)
    }
}

impl Decisions {
    /// The first view on which a decision takes this value. Cells that do not matter are empty.
    pub fn example(&self, decision: Decision, value: u32) -> Option<View> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(View::default(), decision)];
        while let Some((view, next)) = pending.pop() {
            if next.as_constant() == Some(value) {
                return Some(view);
            }
            let Some(Fork { question, answers }) = self.fork(next).filter(|_| seen.insert(next)) else {
                continue;
            };
            let old = view[usize::from(question.cell)];
            for answer in (0..if question.bit.is_some() { 2 } else { 4 }).rev() {
                let mut view = view;
                view[usize::from(question.cell)] = match question.bit {
                    None => Cell::new(Kind::ALL[answer], 0),
                    Some(bit) => Cell::new(old.kind(), old.tile_type().unwrap_or(0) | (answer as u16) << bit),
                };
                pending.push((view, answers[answer]));
            }
        }
        None
    }
}
