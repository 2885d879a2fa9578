//! Folding: states and rules that differ only in a direction are drawn once.
//!
//! Twelve states `try.1` to `try.12`, which each ask whether one neighbour is empty and move there,
//! become the *family* `try.1(d)` with the *schema* `d empty / move d`. Folding works on the words of
//! the rules. Putting directions for the variables gives back each rule of the table exactly once.
//!
//! [`Families`] guesses the families, [`schema`] covers their rules, and [`wording`] writes the result.

mod directions;
mod phrase;
mod schema;
#[cfg(test)]
mod tests;
mod wording;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Key;
use super::transition::{self, Transition};
use crate::lattice::Direction;
use crate::machine::{Families, MIN_FAMILY, Machine, StateId, Target};
use directions::Directions;
use phrase::Phrase;
use schema::{Instance, Schema};
pub use wording::Folded;

/// A family has a member for each direction and one for `none`, at most.
pub const MAX_FAMILY: usize = 13;

/// More rules with the same words than this differ in more than two directions, and stay as they are.
const MAX_ALIKE: usize = 2 * MAX_FAMILY * MAX_FAMILY;

/// The members of a family that are shown.
#[derive(Clone, Default)]
struct Shown {
    /// Each with its parameter, a direction or `none`. A state on its own has an empty parameter.
    members: Vec<(Directions, StateId)>,
    variable: Option<String>,
    name: String,
}

impl Shown {
    fn states(&self) -> impl Iterator<Item = StateId> + Clone {
        self.members.iter().map(|&(_, state)| state)
    }
}

/// A state in words.
struct Row {
    /// The name of its class.
    test: Option<Phrase>,
    rules: Vec<Rule>,
}

struct Rule {
    transition: Transition,
    guard: Phrase,
    action: Phrase,
}

/// A family, with its test and its rules folded.
struct FoldedFamily<'r> {
    family: Shown,
    test: Option<(&'r Phrase, Schema)>,
    rules: Vec<FoldedRule<'r>>,
}

/// Its slots are those of the guard, those of the action, and the target's parameter if it has one.
struct FoldedRule<'r> {
    covered: Vec<&'r Rule>,
    target: Key,
    schema: Schema,
}

/// For each state, the first member of its family and its own parameter.
type Places = FxHashMap<StateId, (StateId, Directions)>;

/// Some states with the rules among them, in the order of `states`. The state `apart` joins no family.
pub fn fold(machine: &Machine, all: &Families, states: &IndexSet<StateId>, apart: Option<StateId>) -> Folded {
    let rows: IndexMap<_, _> = states.iter().map(|&state| (state, Row::of(machine, state, states))).collect();
    let shown = all.all.iter().map(|family| {
        let members =
            family.members.iter().filter(|(_, state)| states.contains(state) && Some(*state) != apart);
        let members =
            members.map(|&(parameter, state)| (parameter.map_or(Directions::NONE, Into::into), state));
        Shown { members: members.collect(), variable: family.variable.clone(), name: family.name.clone() }
    });
    let mut families = shown.filter(|family| family.members.len() >= MIN_FAMILY).collect_vec();
    // Dropping a family spoils the schemas that lead to it, so this goes on until none is dropped.
    loop {
        let placed: FxHashSet<_> = families.iter().flat_map(Shown::states).collect();
        let single = |&state| Shown { members: vec![(Directions::EMPTY, state)], ..Shown::default() };
        families.extend(states.iter().filter(|state| !placed.contains(state)).map(single));
        families.sort_by_key(|family| states.get_index_of(&family.members[0].1));
        let places = places(&families);
        let folded = families
            .iter()
            .filter_map(|family| FoldedFamily::of(family.clone(), &rows, &places))
            .collect_vec();
        if folded.len() == families.len() {
            return wording::in_words(machine, &folded);
        }
        families = folded.into_iter().map(|folded| folded.family).collect();
    }
}

fn places(families: &[Shown]) -> Places {
    let members =
        families.iter().flat_map(|family| family.members.iter().map(|member| (family.members[0].1, member)));
    members.map(|(first, &(parameter, state))| (state, (first, parameter))).collect()
}

impl Row {
    fn of(machine: &Machine, state: StateId, shown: &IndexSet<StateId>) -> Self {
        let rule = |transition: Transition| Rule {
            guard: match transition.patterns(machine) {
                [] => Phrase::of(&transition.guard),
                patterns => Phrase::of_patterns(patterns, &machine.tile_names),
            },
            action: Phrase::of(&transition.action),
            transition,
        };
        let rules = transition::within(machine, state, shown).map(rule).collect();
        Self { test: transition::test(machine, state).map(Phrase::of), rules }
    }
}

impl<'r> FoldedFamily<'r> {
    /// `None` if the members have too little in common. A state on its own always folds.
    fn of(family: Shown, rows: &'r IndexMap<StateId, Row>, places: &Places) -> Option<Self> {
        let tests = family.members.iter().filter_map(|&(parameter, state)| {
            Some(Instance { parameter, slots: rows[&state].test.as_ref()?.slots.clone() })
        });
        let test = schema::cover(&tests.collect_vec()).into_iter().at_most_one().ok()?;
        let rules = fold_rules(&family.members, rows, places);
        if family.members.len() > 1 {
            // Each rule may have one exception, as in the last pass of a loop.
            let alone =
                family.members.chunks(1).map(|member| fold_rules(member, rows, places).len()).max()?;
            if rules.len() > 2 * alone || test.as_ref().is_some_and(|test| test.range.is_some()) {
                return None;
            }
        }
        Some(Self { test: rows[&family.members[0].1].test.as_ref().zip(test), family, rules })
    }
}

fn fold_rules<'r>(
    members: &[(Directions, StateId)],
    rows: &'r IndexMap<StateId, Row>,
    places: &Places,
) -> Vec<FoldedRule<'r>> {
    let mut alike = IndexMap::<_, Vec<_>>::new();
    for &(parameter, state) in members {
        for rule in &rows[&state].rules {
            let mut slots = [&rule.guard.slots[..], &rule.action.slots].concat();
            let target = match rule.transition.target {
                Target::State(next) => {
                    let (first, parameter) = places[&next];
                    slots.extend((parameter != Directions::EMPTY).then_some(parameter));
                    Key::State(first)
                }
                Target::Stuck(_) => Key::Stuck(members[0].1),
                Target::Exit(_) | Target::Halt => rule.transition.end.clone(),
            };
            let key = (&rule.guard.words, &rule.action.words, target, rule.transition.position.is_some());
            alike.entry(key).or_default().push((rule, Instance { parameter, slots }));
        }
    }
    let mut folded = Vec::new();
    for ((_, _, target, _), group) in alike {
        let (rules, instances): (Vec<_>, Vec<_>) = group.into_iter().unzip();
        let size = if rules.len() > MAX_ALIKE { 1 } else { rules.len() };
        for (rules, instances) in rules.chunks(size).zip(instances.chunks(size)) {
            folded.extend(schema::cover(instances).into_iter().map(|schema| FoldedRule {
                covered: schema.covered.iter().map(|&at| rules[at]).collect(),
                target: target.clone(),
                schema,
            }));
        }
    }
    folded
}

/// The text with a placeholder for each direction.
pub fn with_any_direction(text: &str, placeholder: &str) -> String {
    phrase::pieces(text).map(|piece| Direction::named(piece).map_or(piece, |_| placeholder)).collect()
}
