//! Turns each class into a decision, and proves on the way that every view has exactly one case.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Fault;
use super::fault::Budget;
use super::structure::class_fault;
use crate::lattice::{Cell, Kind, View};
use crate::machine::{
    Automaton, Class, ClassId, Condition, Decision, DecisionNode, Decisions, Guard, TooIntricate,
};

/// The value of a view that has no case, or more than one.
const UNCLEAR: u32 = (1 << 31) - 1;

/// The patterns of a case are [joined](Sorter::joined) once its class has taken this much work, and for as
/// long as the joins have made fewer decision nodes than this. The result is the same either way.
const WORK_BEFORE_JOINING: usize = 100_000;
const MAX_JOINING_EFFORT: usize = 300_000;

/// The classes of a machine as functions from views to case numbers.
#[derive(Clone, Debug)]
pub struct Classifier {
    pub decisions: Decisions,
    pub classes: Vec<Decision>,
}

impl Classifier {
    pub fn new(automaton: &Automaton) -> Result<Self, Fault> {
        Self::within(automaton, Budget::default())
    }

    fn within(automaton: &Automaton, budget: Budget) -> Result<Self, Fault> {
        let mut sorter = Sorter {
            automaton,
            decisions: Decisions::default(),
            conditions: FxHashMap::default(),
            budget,
            joining_effort: 0,
            work: 0,
            remainders: FxHashMap::default(),
            tests: Vec::new(),
            otherwise: None,
            known: FxHashMap::default(),
            unions: FxHashMap::default(),
        };
        let mut classes = Vec::new();
        for (id, class) in automaton.classes.iter().enumerate() {
            let fault = |message: &str| class_fault(automaton, ClassId::new(id), message);
            let decision = sorter.decision(class).map_err(|TooIntricate| {
                fault("has patterns too intricate to verify; spread the tests over several states")
            })?;
            if let Some(view) = sorter.decisions.example(decision, UNCLEAR) {
                return Err(fault(&explain(automaton, class, &view)));
            }
            classes.push(decision);
        }
        Ok(Self { decisions: sorter.decisions, classes })
    }
}

fn explain(automaton: &Automaton, class: &Class, view: &View) -> String {
    let names = &automaton.tile_names;
    let matching = class.cases.iter().filter_map(|case| {
        let pattern = case.guard.patterns().iter().find(|pattern| pattern.holds(view, names))?;
        Some(if class.name.is_some() { case.label.clone() } else { names.pattern_in_words(pattern) })
    });
    let view = names.view_in_words(view);
    match matching.take(2).collect_tuple() {
        Some((first, second)) => {
            format!("has two rules, `{first}` and `{second}`, for the view `{view}`; narrow one of them")
        }
        None => format!("has no rule for the view `{view}`; add one, if only `stuck`"),
    }
}

/// One condition of a pattern.
#[derive(Clone, Copy)]
struct Test {
    holds: Decision,
    is_last: bool,
    case: u32,
}

/// A pattern that can still match: the test that it has come to, and what is left of that. It has
/// matched once that is [`Decision::YES`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Candidate {
    test: u32,
    rest: Decision,
}

/// Splits the patterns question by question. Unlike a union of one decision for each pattern,
/// this makes no decision node that the result does not need.
struct Sorter<'a> {
    automaton: &'a Automaton,
    decisions: Decisions,
    conditions: FxHashMap<&'a (usize, Condition), Decision>,
    unions: FxHashMap<[Decision; 2], Decision>,
    budget: Budget,
    joining_effort: usize,
    /// Of the class in hand, as are the fields below.
    work: usize,
    remainders: FxHashMap<Candidate, Decision>,
    tests: Vec<Test>,
    otherwise: Option<u32>,
    known: FxHashMap<Vec<Candidate>, Decision>,
}

impl<'a> Sorter<'a> {
    fn decision(&mut self, class: &'a Class) -> Result<Decision, TooIntricate> {
        (self.work, self.remainders, self.tests, self.known) = Default::default();
        self.otherwise =
            class.cases.iter().position(|case| case.guard == Guard::Otherwise).map(|case| case as u32);
        let mut candidates = Vec::new();
        for (case, guard) in (0..).zip(class.cases.iter().map(|case| &case.guard)) {
            for pattern in guard.patterns() {
                let test = self.tests.len() as u32;
                for condition in &pattern.0 {
                    let holds = self.condition(condition)?;
                    self.tests.push(Test { holds, is_last: false, case });
                }
                self.tests.push(Test { holds: Decision::YES, is_last: true, case });
                candidates.extend(self.advanced(Candidate { test, rest: self.tests[test as usize].holds }));
            }
        }
        self.sort(candidates)
    }

    fn condition(
        &mut self,
        key @ (cell, condition): &'a (usize, Condition),
    ) -> Result<Decision, TooIntricate> {
        if let Some(&known) = self.conditions.get(key) {
            return Ok(known);
        }
        let Automaton { tile_types, tile_names, .. } = self.automaton;
        let before = self.decisions.effort();
        let decision = condition.decision(*cell, *tile_types, tile_names, &mut self.decisions)?;
        self.budget.spend((self.decisions.effort() - before) / 4)?;
        Ok(*self.conditions.entry(key).or_insert(decision))
    }

    /// Goes on past the tests that have passed.
    fn advanced(&self, Candidate { mut test, mut rest }: Candidate) -> Option<Candidate> {
        while rest == Decision::YES && !self.tests[test as usize].is_last {
            test += 1;
            rest = self.tests[test as usize].holds;
        }
        (rest != Decision::NO).then_some(Candidate { test, rest })
    }

    /// Once the type of `cell` is known, makes one candidate of all that belong to one case.
    ///
    /// A comparison of two types has a pattern such as `N tiled type 5..99, S tiled type 0..4` for each
    /// type. Without joining, each type of N would put each type of S to most of the patterns.
    fn joined(&mut self, candidates: Vec<Candidate>, cell: u8) -> Result<Vec<Candidate>, TooIntricate> {
        let asks = |candidate: &Candidate| self.decisions.node(candidate.rest).map(|node| node.question.cell);
        if self.work < WORK_BEFORE_JOINING
            || self.joining_effort > MAX_JOINING_EFFORT
            || candidates.iter().any(|candidate| asks(candidate) == Some(cell))
        {
            return Ok(candidates);
        }
        let (mut joined, before) = (Vec::new(), self.decisions.effort());
        let case_of = |candidate: &Candidate| self.tests[candidate.test as usize].case;
        for of_case in candidates.chunk_by(|a, b| case_of(a) == case_of(b)).collect_vec() {
            if let [only] = of_case {
                joined.push(*only);
                continue;
            }
            let remainders: Vec<_> =
                of_case.iter().map(|&candidate| self.remainder(candidate)).try_collect()?;
            let union = remainders
                .into_iter()
                .map(Ok)
                .tree_reduce(|a, b| self.decisions.either(a?, b?, &mut self.unions));
            // It stands at the end of a pattern of that case, so that no further test follows it.
            let last = (of_case[0].test..).find(|&test| self.tests[test as usize].is_last);
            joined.extend(last.zip(union.transpose()?).map(|(test, rest)| Candidate { test, rest }));
        }
        self.joining_effort += self.decisions.effort() - before;
        Ok(joined)
    }

    /// Whether a candidate will match, as one decision.
    fn remainder(
        &mut self,
        candidate @ Candidate { test, rest }: Candidate,
    ) -> Result<Decision, TooIntricate> {
        if self.tests[test as usize].is_last {
            return Ok(rest);
        }
        if let Some(&known) = self.remainders.get(&candidate) {
            return Ok(known);
        }
        let later =
            self.remainder(Candidate { test: test + 1, rest: self.tests[test as usize + 1].holds })?;
        let remainder = self.decisions.select(rest, |holds| if holds == 1 { later } else { Decision::NO })?;
        Ok(*self.remainders.entry(candidate).or_insert(remainder))
    }

    fn sort(&mut self, mut candidates: Vec<Candidate>) -> Result<Decision, TooIntricate> {
        self.budget.spend(candidates.len() + 8)?;
        self.work += candidates.len();
        let case_of = |candidate: &Candidate| self.tests[candidate.test as usize].case;
        let matched = candidates.iter().copied().find(|candidate| candidate.rest == Decision::YES);
        if let Some(matched) = matched {
            // The other patterns of this case can add nothing, and would multiply the work.
            candidates.retain(|other| *other == matched || case_of(other) != case_of(&matched));
            if candidates.iter().any(|other| *other != matched && other.rest == Decision::YES) {
                return Ok(Decision::constant(UNCLEAR));
            }
        }
        let nodes = candidates.iter().filter_map(|candidate| self.decisions.node(candidate.rest));
        let Some(first) = nodes.map(|node| node.question).min() else {
            return Ok(Decision::constant(
                matched.as_ref().map(case_of).or(self.otherwise).unwrap_or(UNCLEAR),
            ));
        };
        if let Some(&known) = self.known.get(&candidates) {
            return Ok(known);
        }
        let mut answers = [Decision::NO; 4];
        let choices = if first.bit.is_some() { 2 } else { 4 };
        for answer in 0..4 {
            answers[answer] = if answer < choices {
                let after = |&Candidate { test, rest }| {
                    self.advanced(Candidate { test, rest: self.decisions.given(rest, first, answer) })
                };
                let left = candidates.iter().filter_map(after).collect();
                let left = if first.bit.is_some() { self.joined(left, first.cell)? } else { left };
                self.sort(left)?
            } else {
                answers[answer - choices]
            };
        }
        let decision = self.decisions.branch(first, answers)?;
        self.known.insert(candidates, decision);
        Ok(decision)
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
            let Some(DecisionNode { question, answers }) = self.node(next).filter(|_| seen.insert(next))
            else {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Direction;
    use crate::machine::Machine;

    const TYPES: u16 = 150;

    /// Takes if the type here is greater than those of N and S. `other` is a second rule.
    fn greatest_type(other: &str) -> Result<Machine, crate::files::Error> {
        let pattern = |own| format!("HERE tiled type {own}..{}, N S tiled type 0..{}", TYPES - 1, own - 1);
        Machine::from_toml(&format!(
            "version = 2\nname = 'm'\ntile_types = {TYPES}\nstart = 'a'\n[[table]]\nname = 'main'\n\
             state.a.rules = ['{}: take -> halt', '{other}: halt', 'otherwise: halt']",
            (1..TYPES).map(pattern).join(" | ")
        ))
    }

    #[test]
    fn many_overlapping_patterns_are_verified_with_little_work() {
        let machine = greatest_type("HERE tiled type 149, N tiled type 149").unwrap();
        assert!(Classifier::within(&machine, Budget::new(1_000_000)).is_ok());
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let (mut view, types) = (View::default(), [(); 3].map(|()| rng.u16(..TYPES)));
            [view[0], view[Direction::N.cell()], view[Direction::S.cell()]] = types.map(Cell::Tile);
            let takes = machine.rule(machine.start, &view).unwrap().effect.is_some();
            assert_eq!(takes, types[0] > types[1].max(types[2]), "{types:?}");
        }
    }

    #[test]
    fn one_view_with_two_rules_is_found_among_them() {
        let error = greatest_type("HERE tiled type 127, N S tiled type 126").unwrap_err().to_string();
        assert!(error.contains("two rules") && error.contains("HERE tile type 127"), "{error}");
    }
}
