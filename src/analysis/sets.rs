//! Sets of views, as decisions with the values 0 and 1.

use std::hash::BuildHasher;

use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lattice::{Cell, Kind, TileType, VIEW_CELLS, View};
use crate::machine::{
    Budget, ClassId, Condition, Decision, Decisions, Machine, Question, TileNames, TooIntricate, TypeTest,
};

pub type Set = Result<Decision, TooIntricate>;

/// An analysis gives up after passing this many decision nodes and rules, which takes some seconds.
const MAX_WORK: usize = 40_000_000;
const MAX_NODES: usize = 14_000_000;
const RESULTS_KEPT: usize = 1 << 20;

/// Two sets, and the one that absorbs all others: the empty set in an intersection, the full one in a union.
type Application = ([Decision; 2], Decision);

pub struct Sets {
    decisions: Decisions,
    /// A cache of results, by hash, in a power of two of slots. A later result replaces an earlier one.
    recent: Vec<Option<(Application, Decision)>>,
    computed: usize,
    nodes: FxHashMap<Decision, usize>,
    budget: Budget,
}

impl Default for Sets {
    fn default() -> Self {
        let decisions = Decisions::with_room(MAX_NODES);
        Self {
            decisions,
            recent: vec![None],
            computed: 0,
            nodes: FxHashMap::default(),
            budget: Budget::new(MAX_WORK),
        }
    }
}

/// The cases of one machine's classes, each made into a set when it is first needed.
pub struct Cases<'m> {
    pub machine: &'m Machine,
    /// The views that count. The others are in no case.
    domain: Decision,
    known: FxHashMap<ClassId, Vec<Decision>>,
}

impl<'m> Cases<'m> {
    pub fn new(machine: &'m Machine, domain: Decision) -> Self {
        Self { machine, domain, known: FxHashMap::default() }
    }

    pub fn of(&mut self, class: ClassId, sets: &mut Sets) -> Result<&[Decision], TooIntricate> {
        if !self.known.contains_key(&class) {
            let numbered = sets.decisions.copy(
                self.machine.decisions(),
                self.machine.decision(class),
                &mut FxHashMap::default(),
            )?;
            let cases = (0..self.machine[class].cases.len() as u32).map(|case| {
                let before = sets.decisions.effort();
                let views =
                    sets.decisions.select(numbered, |value| Decision::constant((value == case).into()));
                sets.spend(sets.decisions.effort() - before)?;
                sets.intersection(views?, self.domain)
            });
            self.known.insert(class, cases.collect::<Result<_, _>>()?);
        }
        Ok(&self.known[&class])
    }
}

impl Sets {
    pub fn spend(&mut self, work: usize) -> Result<(), TooIntricate> {
        self.budget.spend(work)
    }

    /// Allows as much work again as at first.
    pub fn renew_budget(&mut self) {
        self.budget = Budget::new(MAX_WORK);
    }

    /// The size of a set's decision.
    pub fn nodes(&mut self, set: Decision) -> Result<usize, TooIntricate> {
        if let Some(&nodes) = self.nodes.get(&set) {
            return Ok(nodes);
        }
        let nodes = self.decisions.size(set);
        self.spend(nodes)?;
        Ok(*self.nodes.entry(set).or_insert(nodes))
    }

    pub fn intersection(&mut self, a: Decision, b: Decision) -> Set {
        self.apply([a, b], Decision::NO)
    }

    pub fn union(&mut self, a: Decision, b: Decision) -> Set {
        self.apply([a, b], Decision::YES)
    }

    pub fn complement(&mut self, set: Decision) -> Set {
        self.decisions.select(set, |value| Decision::constant(1 - value))
    }

    /// The views whose types, of `width` bits, are all below a limit.
    pub fn with_types_below(&mut self, limit: u32, width: u8) -> Set {
        (0..VIEW_CELLS as u8).rev().try_fold(Decision::YES, |rest, cell| {
            let listed = (0..limit).map(|number| (number as TileType, rest));
            self.decisions.by_type(cell, 1 << width, TileType::MAX, rest, listed)
        })
    }

    /// The views in which the agent's own cell is of this kind, and has type 0.
    pub fn with_here(&mut self, kind: Kind, tile_types: u32) -> Set {
        let condition =
            Condition { tests: vec![TypeTest::exactly(0)], ..Condition::of_kinds(1 << kind as u8) };
        condition.decision(0, tile_types, &TileNames::default(), &mut self.decisions)
    }

    /// The views in which the type of the agent's own cell passes a test. A cell without a type counts as type 0.
    pub fn with_type_here(&mut self, tile_types: u32, passes: impl Fn(TileType) -> bool) -> Set {
        self.spend(tile_types as usize / 8)?;
        let answer = |tile_type| (tile_type, Decision::constant(passes(tile_type).into()));
        let listed = (0..tile_types).map(|number| answer(number as TileType));
        self.decisions.by_type(0, tile_types, TileType::MAX, answer(0).1, listed)
    }

    pub fn contains(&self, set: Decision, view: &View) -> bool {
        self.decisions.evaluate(set, view) == 1
    }

    /// One view of a set, in which the cells that do not matter are empty.
    pub fn example(&self, set: Decision) -> Option<View> {
        self.decisions.example(set, 1)
    }

    /// How many views a set holds, with tile types of `width` bits.
    pub fn size(&self, set: Decision, width: u8) -> BigUint {
        self.size_from(set, 0, width, &mut FxHashMap::default())
    }

    fn apply(&mut self, sets @ [a, b]: [Decision; 2], absorbing: Decision) -> Set {
        let application = (sets, absorbing);
        if a == absorbing || a == b || b != absorbing && b.as_constant().is_some() {
            return Ok(a);
        }
        if b == absorbing || a.as_constant().is_some() {
            return Ok(b);
        }
        let slot = FxBuildHasher.hash_one(application) as usize & (self.recent.len() - 1);
        if let Some((_, result)) = self.recent[slot].filter(|&(known, _)| known == application) {
            return Ok(result);
        }
        self.spend(1)?;
        self.computed += 1;
        if self.computed.is_power_of_two() {
            self.recent.resize(RESULTS_KEPT.min(16 * self.computed), None);
        }
        let questions = [a, b].into_iter().filter_map(|set| Some(self.decisions.node(set)?.question));
        let first = questions.min().expect("the result for two constants is evident");
        let answers = self.decisions.split([a, b], first).each(|rests| self.apply(rests, absorbing))?;
        let result = self.decisions.branch(first, answers)?;
        self.recent[slot] = Some((application, result));
        Ok(result)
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
