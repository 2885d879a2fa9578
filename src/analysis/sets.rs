//! Sets of views, as decisions with the values 0 and 1.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::lattice::{Cell, Kind, VIEW_CELLS};
use crate::machine::{ClassId, Decision, Decisions, Machine, Question, TooIntricate};

pub type Set = Result<Decision, TooIntricate>;

/// An analysis gives up after passing this many forks, which takes some seconds.
const MAX_EFFORT: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Both,
    Either,
    Without,
}

#[derive(Default)]
pub struct Sets {
    pub decisions: Decisions,
    known: FxHashMap<(Operation, Decision, Decision), Decision>,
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
                sets.check_effort()?;
                sets.decisions.select(numbered, |value| Decision::constant((value == case).into()))
            });
            self.known.insert(class, cases.collect::<Result<_, _>>()?);
        }
        Ok(&self.known[&class])
    }
}

impl Sets {
    pub fn both(&mut self, a: Decision, b: Decision) -> Set {
        self.apply(Operation::Both, a, b)
    }

    pub fn either(&mut self, a: Decision, b: Decision) -> Set {
        self.apply(Operation::Either, a, b)
    }

    pub fn without(&mut self, a: Decision, b: Decision) -> Set {
        self.apply(Operation::Without, a, b)
    }

    /// The views whose tile types the machine has.
    pub fn domain(&mut self, machine: &Machine) -> Set {
        self.import(machine, machine.views_in_range())
    }

    /// How many views a set holds, with tile types of `width` bits.
    pub fn size(&self, set: Decision, width: u8) -> BigUint {
        self.size_from(set, 0, width, &mut FxHashMap::default())
    }

    fn apply(&mut self, operation: Operation, a: Decision, b: Decision) -> Set {
        if let Some(&known) = self.known.get(&(operation, a, b)) {
            return Ok(known);
        }
        self.check_effort()?;
        let result = self.decisions.combine(a, b, |a, b| match operation {
            Operation::Both => a & b,
            Operation::Either => a | b,
            Operation::Without => a & !b,
        })?;
        self.known.insert((operation, a, b), result);
        Ok(result)
    }

    fn check_effort(&self) -> Result<(), TooIntricate> {
        if self.decisions.effort() > MAX_EFFORT { Err(TooIntricate) } else { Ok(()) }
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
