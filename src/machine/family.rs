//! Families: states that differ only in a direction, which a diagram draws as one.
//!
//! The twelve states that ask whether one neighbour is empty become the family `EXTEND.2(d)`, and
//! the one that asks about SW has the second name `EXTEND.2(SW)`. Families are guessed from the whole
//! table, so that such a name means the same whichever part of it is shown. A wrong guess does no
//! harm: a diagram draws the members apart if their rules do not fold.

use std::borrow::Cow;
use std::cmp::Reverse;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Automaton, Body, ClassId, Effect, StateId, Value, is_in_word, unknown_name};
use crate::files::{Result, suggestion};
use crate::lattice::Direction;

/// Fewer states read better one by one.
pub const MIN_FAMILY: usize = 3;

/// A direction, or the language's `none`.
type Parameter = Option<Direction>;

#[derive(Clone)]
pub struct Family {
    /// What is left of the members' names without the parameter if they hold it, or else the first one's.
    pub name: String,
    /// The program's variable that holds the parameter, if one does.
    pub variable: Option<String>,
    pub members: Vec<(Parameter, StateId)>,
}

/// No state is in two of them.
pub struct Families {
    pub all: Vec<Family>,
    /// For each member, the position of its family and its own parameter.
    places: FxHashMap<StateId, (usize, Parameter)>,
}

/// What the members of a family have in common. The best evidence comes first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Likeness<'m> {
    /// Their names but for the parameter, as in `go_N` and `go_S`.
    Name(String),
    /// The variable whose value is the parameter, if one is. Then the position of the parameter among the
    /// parts of all values, and all variables with the parameter left out.
    Variables(Option<&'m str>, usize, Vec<(&'m str, Cow<'m, Value>)>),
    /// The first variable that holds a direction. Others, such as a counter, may vary with it.
    Variable(Option<&'m str>),
    /// The words of their guards and actions, whose first direction is the parameter.
    Words(Vec<String>),
}

impl Families {
    pub fn of(machine: &Automaton) -> Self {
        let mut families = Self { all: Vec::new(), places: FxHashMap::default() };
        for family in candidates(machine) {
            if family.members.iter().all(|(_, state)| !families.places.contains_key(state)) {
                let position = families.all.len();
                families.places.extend(family.members.iter().map(|&(at, state)| (state, (position, at))));
                families.all.push(family);
            }
        }
        families
    }

    /// As in `EXTEND.2(SW)`.
    pub fn name_of(&self, state: StateId) -> Option<String> {
        let &(family, parameter) = self.places.get(&state)?;
        Some(format!("{}({})", self.all[family].name, parameter.map_or("none", Direction::name)))
    }

    /// The member that `EXTEND.2(SW)` names, or all that `EXTEND.2(d)` does.
    pub fn find(&self, machine: &Automaton, name: &str) -> Result<Vec<StateId>> {
        let (stem, argument) =
            name.strip_suffix(')').and_then(|open| open.rsplit_once('(')).unwrap_or((name, ""));
        let family = self.all.iter().find(|family| family.name == stem);
        let members = family.map_or(&[][..], |family| &family.members);
        // Whatever is no direction is a variable, unless it looks like one that was mistyped.
        let wanted = parameter(argument.trim());
        let is_variable = family.is_some_and(|family| family.variable.as_deref() == Some(argument))
            || wanted.is_none()
                && argument.chars().any(char::is_lowercase)
                && Direction::named(&argument.to_uppercase()).is_none();
        let found = members.iter().filter(|&&(at, _)| is_variable || wanted == Some(at));
        let found = found.map(|&(_, state)| state).collect_vec();
        if !found.is_empty() {
            return Ok(found);
        }
        let remedy = match members {
            [] => {
                let close = suggestion(stem, machine.states.iter().map(|state| state.name.as_str()));
                format!("`inspect --procedure NAME` lists some{close}")
            }
            _ => {
                format!("it has {}", members.iter().filter_map(|&(_, state)| self.name_of(state)).join(", "))
            }
        };
        Err(unknown_name(format!("`{}` has no state `{name}`; {remedy}", machine.name)))
    }
}

/// Possible families, the most promising first. They overlap.
fn candidates(machine: &Automaton) -> Vec<Family> {
    let mut classes = FxHashMap::default();
    let (mut families, mut rounds) = (IndexMap::new(), FxHashMap::default());
    for id in machine.state_ids() {
        let state = &machine[id];
        let class = if let Body::Rules { class, .. } = state.body { Some(class) } else { None };
        let test = class.and_then(|class| machine[class].name.as_deref()).map(without_directions);
        let guards = class.map(|class| &*classes.entry(class).or_insert_with(|| guards(machine, class)));
        for (likeness, parameter) in likenesses(machine, id, guards) {
            let (name, variable) = match &likeness {
                Likeness::Name(name) => (name, None),
                Likeness::Variables(variable, ..) | Likeness::Variable(variable) => (&state.name, *variable),
                Likeness::Words(_) => (&state.name, None),
            };
            let (is_named, name, variable) = (*name != state.name, name.clone(), variable.map(String::from));
            // A name of its own must belong to one family, wherever the members stand.
            let key = (likeness, (!is_named).then(|| (state.table, &state.origin.lines, test.clone())));
            // A state whose parameter is taken begins or joins a further family of the same likeness.
            let round: usize =
                *rounds.entry((key.clone(), parameter)).and_modify(|round| *round += 1).or_default();
            if round == 0 || !is_named {
                let family =
                    families.entry((key, round)).or_insert(Family { name, variable, members: Vec::new() });
                family.members.push((parameter, id));
            }
        }
    }
    families.retain(|((likeness, _), _), family| {
        let is_taken = matches!(likeness, Likeness::Name(name) if machine.state_named(name).is_some());
        let is_uniform = || family.members.iter().map(|&(_, state)| machine[state].table).all_equal();
        family.members.len() >= MIN_FAMILY && !is_taken && is_uniform()
    });
    families
        .sort_by_cached_key(|((likeness, _), _), family| (Reverse(family.members.len()), likeness.clone()));
    families.into_values().collect()
}

/// The words of a class, and the first direction among them.
fn guards(machine: &Automaton, class: ClassId) -> (Vec<String>, Option<Direction>) {
    let texts = (0..machine[class].cases.len()).map(|case| machine.guard_in_words(class, case)).collect_vec();
    let first = texts.iter().flat_map(|text| text.split(is_separator)).find_map(Direction::named);
    (texts.iter().map(|text| without_directions(text)).sorted().collect(), first)
}

fn likenesses<'m>(
    machine: &'m Automaton,
    id: StateId,
    guards: Option<&(Vec<String>, Option<Direction>)>,
) -> Vec<(Likeness<'m>, Parameter)> {
    let (state, mut found) = (&machine[id], Vec::new());
    let mut parts =
        state.name.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty()).collect_vec();
    if let Some((at, parameter)) =
        parts.iter().enumerate().find_map(|(at, part)| Some((at, parameter(part)?)))
    {
        parts.remove(at);
        found.push((Likeness::Name(parts.join("_")), parameter));
    }
    let values =
        state.origin.values.iter().map(|variable| (variable.name.as_str(), Cow::Borrowed(&variable.value)));
    let mut position = 0;
    for (at, variable) in state.origin.values.iter().enumerate() {
        let is_whole_value = matches!(variable.value, Value::None | Value::Direction(_));
        let name = is_whole_value.then_some(variable.name.as_str());
        for (parameter, rest) in without_each_parameter(&variable.value) {
            let mut values = values.clone().collect_vec();
            values[at].1 = Cow::Owned(rest);
            found.push((Likeness::Variables(name, position, values), parameter));
            found.extend((position == 0).then_some((Likeness::Variable(name), parameter)));
            position += 1;
        }
    }
    let effects = state.body.rules().iter().filter_map(|rule| rule.effect);
    let moved =
        effects.clone().find_map(|effect| if let Effect::Move(way) = effect { Some(way) } else { None });
    if let Some((words, first)) = guards
        && let Some(first) = first.or(moved)
    {
        let actions = effects.map(|effect| without_directions(&machine.effect_in_words(effect))).sorted();
        found.push((Likeness::Words(words.iter().cloned().chain(actions).collect()), Some(first)));
    }
    found
}

fn parameter(word: &str) -> Option<Parameter> {
    Direction::named(word).map(Some).or((word == "none").then_some(None))
}

/// Each parameter within a value, and the value with a blank in its place.
fn without_each_parameter(value: &Value) -> impl Iterator<Item = (Parameter, Value)> {
    (0..value.clone().leaves_mut().len()).filter_map(|leaf| {
        let mut rest = value.clone();
        match std::mem::replace(rest.leaves_mut()[leaf], Value::Other(String::new())) {
            Value::None => Some((None, rest)),
            Value::Direction(direction) => Some((Some(direction), rest)),
            _ => None,
        }
    })
}

fn without_directions(text: &str) -> String {
    text.split(is_separator).filter(|word| !word.is_empty() && parameter(word).is_none()).join(" ")
}

fn is_separator(character: char) -> bool {
    !is_in_word(character)
}
