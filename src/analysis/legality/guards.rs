//! What a guard tells the agent: what the cells in view hold, and whether a changed type stays in range.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Verdict;
use super::knowledge::Surroundings;
use crate::lattice::{Cell, TileType};
use crate::machine::{Budget, ClassId, Decision, Effect, Machine, Question, TooIntricate};

/// The cases that some view can take, each with what is then known.
type Narrowed = Rc<[(usize, Surroundings)]>;

/// A class's decision as a list, in which the answers of each decision node are earlier positions. The cases
/// take the first positions, and the decision nodes follow.
struct Diagram {
    nodes: Vec<(Question, [usize; 4])>,
    root: usize,
}

/// A cache of the answers, since many states share a class.
pub struct Guards<'m> {
    machine: &'m Machine,
    diagrams: FxHashMap<ClassId, Diagram>,
    narrowed: FxHashMap<(ClassId, Surroundings), Narrowed>,
    ranges: FxHashMap<(ClassId, usize, Effect), Verdict>,
}

impl<'m> Guards<'m> {
    pub fn new(machine: &'m Machine) -> Self {
        let (diagrams, narrowed, ranges) = Default::default();
        Self { machine, diagrams, narrowed, ranges }
    }

    /// Sends what is known of the view down every path of the class's decision that it allows.
    pub fn narrow(
        &mut self,
        class: ClassId,
        known: Surroundings,
        budget: &mut Budget,
    ) -> Result<Narrowed, TooIntricate> {
        let (known, cases) = (known.in_view(), self.machine[class].cases.len());
        if let Some(narrowed) = self.narrowed.get(&(class, known)) {
            return Ok(narrowed.clone());
        }
        let Diagram { nodes, root } =
            self.diagrams.entry(class).or_insert_with(|| Diagram::of(self.machine, class));
        budget.spend(cases + nodes.len())?;
        let mut arrived = vec![Surroundings::IMPOSSIBLE; cases + nodes.len()];
        arrived[*root] = known;
        for (position, (question, answers)) in nodes.iter().enumerate().rev() {
            let before = arrived[cases + position];
            if before == Surroundings::IMPOSSIBLE {
                continue;
            }
            for (answer, &next) in answers[..if question.bit.is_some() { 2 } else { 4 }].iter().enumerate() {
                if let Some(after) = before.given(*question, answer) {
                    arrived[next] = arrived[next].join(after);
                }
            }
        }
        let possible = arrived.into_iter().take(cases).enumerate();
        let narrowed = possible.filter(|&(_, known)| known != Surroundings::IMPOSSIBLE).collect();
        Ok(self.narrowed.entry((class, known)).or_insert(narrowed).clone())
    }

    /// Whether the type that a rule's action writes is one of the machine's.
    pub fn judge_range(
        &mut self,
        class: ClassId,
        case: usize,
        effect: Effect,
        budget: &mut Budget,
    ) -> Result<Verdict, TooIntricate> {
        let machine = self.machine;
        if is_always_in_range(machine, effect) {
            return Ok(Verdict::Proved);
        }
        if let Some(&verdict) = self.ranges.get(&(class, case, effect)) {
            return Ok(verdict);
        }
        budget.spend(16 * machine.tile_types as usize)?;
        let (mut admits, mut verdict) = (FxHashMap::default(), None);
        let types = (0..machine.tile_types).map(|old| old as TileType);
        for here in types.flat_map(|old| [Cell::Tile(old), Cell::Depot(old)]) {
            let rest = given_here(machine, class, here);
            if let Entry::Vacant(unknown) = admits.entry(rest) {
                budget.spend(machine.decisions().size(rest))?;
                unknown.insert(machine.decisions().values(rest).contains(&(case as u32)));
            }
            if admits[&rest] {
                let is_legal = machine.stays_in_range(effect, here.tile_type().unwrap_or(0));
                let found = if is_legal { Verdict::Proved } else { Verdict::Illegal };
                verdict = Some(found.join(verdict.unwrap_or(found)));
            }
        }
        Ok(*self.ranges.entry((class, case, effect)).or_insert(verdict.unwrap_or(Verdict::Illegal)))
    }
}

/// The verifier has checked every type that is named outright.
fn is_always_in_range(machine: &Machine, effect: Effect) -> bool {
    let types = machine.tile_types;
    match effect {
        Effect::Move(_) | Effect::Take | Effect::Place(_) | Effect::Answer(_) => true,
        Effect::Retype { set, clear } => {
            (types.next_power_of_two() - 1) & !u32::from(clear) | u32::from(set) < types
        }
        Effect::RetypeFields { .. } => machine.tile_names.count() == types,
    }
}

/// What a class still asks once the agent's own cell, which comes first, is known.
fn given_here(machine: &Machine, class: ClassId, here: Cell) -> Decision {
    let mut rest = machine.decision(class);
    while let Some(node) = machine.decisions().node(rest).filter(|node| node.question.cell == 0) {
        rest = node.answers[node.question.answer(&[here; _])];
    }
    rest
}

impl Diagram {
    fn of(machine: &Machine, class: ClassId) -> Self {
        let mut listed = (0..machine[class].cases.len() as u32).map(Decision::constant).collect();
        let mut diagram = Self { nodes: Vec::new(), root: 0 };
        diagram.root = diagram.list(machine, machine.decision(class), &mut listed);
        diagram
    }

    fn list(
        &mut self,
        machine: &Machine,
        decision: Decision,
        listed: &mut IndexSet<Decision, FxBuildHasher>,
    ) -> usize {
        listed.get_index_of(&decision).unwrap_or_else(|| {
            let node = machine.decisions().node(decision).expect("every case is listed");
            let answers = node.answers.map(|answer| self.list(machine, answer, listed));
            self.nodes.push((node.question, answers));
            listed.insert_full(decision).0
        })
    }
}
