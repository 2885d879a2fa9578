//! Guesses which states differ only in a direction. A wrong guess folds badly, and is then dropped.

use std::cmp::Reverse;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Row;
use super::directions::Directions;
use super::phrase::Phrase;
use super::schema::MIN_FOLDED;
use crate::machine::{LineId, Machine, Origin, StateId, TableId};

/// States that are drawn as one.
#[derive(Clone)]
pub struct Family {
    /// Each with its parameter, a direction or `none`. A state on its own has an empty parameter.
    pub members: Vec<(Directions, StateId)>,
    /// The program's variable that holds the parameter, if one does.
    pub variable: Option<String>,
    /// What is left of the members' names without the parameter, if they hold it.
    pub name: Option<String>,
}

impl Family {
    pub fn single(state: StateId) -> Self {
        Self { members: vec![(Directions::EMPTY, state)], variable: None, name: None }
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + Clone {
        self.members.iter().map(|&(_, state)| state)
    }
}

/// What the members of a family have in common. The best evidence comes first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Likeness {
    /// Their names but for the parameter, as in `go_N` and `go_S`.
    Name(String),
    /// Their variables but for the parameter, which is in this slot.
    Variables(usize, Phrase),
    /// The name of the first variable that holds a direction. Others, such as a counter, may vary with it.
    Variable(Option<String>),
    /// The words of their guards and actions, whose first direction is the parameter.
    Words(Vec<String>),
}

/// Possible families, the most promising first. They overlap.
pub fn candidates(machine: &Machine, rows: &IndexMap<StateId, Row>, apart: Option<StateId>) -> Vec<Family> {
    type Key<'a> = (Likeness, TableId, &'a [LineId], Option<&'a [String]>);
    let mut families = IndexMap::<(Key, usize), Family>::new();
    // A state whose parameter is taken begins or joins a further family of the same likeness.
    let mut taken = FxHashMap::<(Key, Directions), usize>::default();
    for (&state, row) in rows.iter().filter(|&(&state, _)| Some(state) != apart) {
        let (origin, test) = (&machine[state].origin, row.test.as_ref().map(|test| &test.words[..]));
        for (likeness, parameter) in likenesses(&machine[state].name, origin, row) {
            let (variable, name) = match &likeness {
                Likeness::Name(name) => (None, Some(name.clone())),
                Likeness::Variables(slot, variables) => (variable_at(variables, *slot), None),
                Likeness::Variable(variable) => (variable.clone(), None),
                Likeness::Words(_) => (None, None),
            };
            let key = (likeness, machine[state].table, &origin.lines[..], test);
            let round = *taken.entry((key.clone(), parameter)).and_modify(|round| *round += 1).or_default();
            let family =
                families.entry((key, round)).or_insert(Family { members: Vec::new(), variable, name });
            family.members.push((parameter, state));
        }
    }
    families.retain(|_, family| family.members.len() >= MIN_FOLDED);
    families
        .sort_by_cached_key(|((likeness, ..), _), family| (Reverse(family.members.len()), likeness.clone()));
    families.into_values().collect()
}

fn likenesses(name: &str, origin: &Origin, row: &Row) -> Vec<(Likeness, Directions)> {
    let mut found = Vec::new();
    let parts = name.split(|c: char| !c.is_alphanumeric()).collect_vec();
    if let Some((at, parameter)) =
        parts.iter().enumerate().find_map(|(at, part)| Some((at, Directions::named(part)?)))
    {
        let rest = parts[..at].iter().chain(&parts[at + 1..]).filter(|part| !part.is_empty()).join("_");
        found.push((Likeness::Name(rest), parameter));
    }
    let variables = Phrase::of(&origin.variables);
    for (slot, &parameter) in variables.slots.iter().enumerate() {
        let mut others = variables.clone();
        others.slots[slot] = Directions::EMPTY;
        found.push((Likeness::Variables(slot, others), parameter));
    }
    found.extend(
        variables.slots.first().map(|&first| (Likeness::Variable(variable_at(&variables, 0)), first)),
    );
    let phrases = row.test.iter().chain(row.rules.iter().flat_map(|rule| [&rule.guard, &rule.action]));
    if let Some(first) = phrases.clone().flat_map(|phrase| &phrase.slots).find(|slot| slot.only().is_some()) {
        let words = phrases.flat_map(|phrase| &phrase.words).cloned().sorted().collect();
        found.push((Likeness::Words(words), *first));
    }
    found.retain(|(_, parameter)| parameter.len() == 1);
    found
}

/// The name of the variable whose whole value is in this slot.
fn variable_at(variables: &Phrase, slot: usize) -> Option<String> {
    const MARK: &str = "\0";
    let variables = variables.filled(|at, _| if at == slot { MARK } else { "_" }.into());
    let origin = Origin { variables, ..Origin::default() };
    origin.assignments().find(|&(_, value)| value == MARK).map(|(name, _)| name.into())
}
