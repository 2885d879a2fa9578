//! Finds few schemas that stand for exactly the given rules.
//!
//! The rules have the same words, and differ only in the directions in their slots. A schema has an
//! expression in each slot instead. Take the rules `UNE: move DSW`, `UW: move DE` and so on. The
//! first is the seed, and its first slot is called `e`. Its second slot could be `DSW` or `-e`; the
//! expression that most other rules agree with wins, and the rules that disagree wait for a later
//! schema. What is kept has been compared slot by slot, so a schema never claims a rule too many.

use std::cmp::Reverse;

use itertools::Itertools;

use super::directions::{Directions, Function};

/// Two rules are easier to read than a schema with its conditions.
pub const MIN_FOLDED: usize = 3;

/// Only so many slots are tried as the rule's variable, which bounds the work on long guards.
const MAX_SLOTS_TRIED: usize = 4;

/// One rule of one state of a family.
pub struct Instance {
    /// The direction that tells the state from the others of its family. Empty if it has no others.
    pub parameter: Directions,
    pub slots: Vec<Directions>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// The parameter of the family.
    OfState,
    /// It ranges over the rules of one state.
    OfRule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expression {
    Constant(Directions),
    Apply(Function, Variable),
}

/// It stands for one rule for each of the `parameters` and each value in the `range`.
pub struct Schema {
    /// Positions among the instances.
    pub covered: Vec<usize>,
    pub slots: Vec<Expression>,
    pub parameters: Directions,
    /// `None` if the rule has no variable of its own.
    pub range: Option<Range>,
}

/// The values of a rule's variable.
#[derive(Clone, Copy)]
pub struct Range {
    pub among: Directions,
    pub relation: Option<Relation>,
}

/// The rule's variable is, or is not, among the values of a function of the state's.
#[derive(Clone, Copy)]
pub struct Relation {
    pub function: Function,
    pub is_negated: bool,
}

/// Each instance is covered by exactly one of the schemas.
pub fn cover(instances: &[Instance]) -> Vec<Schema> {
    let mut left = (0..instances.len()).collect_vec();
    let mut schemas = Vec::new();
    while let Some(&seed) = left.first() {
        let variable_slots = instances[seed].slots.iter().positions(|slot| slot.only().is_some());
        let choices = [None].into_iter().chain(variable_slots.take(MAX_SLOTS_TRIED).map(Some));
        let candidates = choices.filter_map(|variable_slot| generalise(instances, &left, variable_slot));
        let best = candidates.min_by_key(|schema| Reverse(schema.covered.len()));
        let best = best.expect("a schema without a variable of its own covers the seed");
        left.retain(|instance| !best.covered.contains(instance));
        schemas.push(best);
    }
    schemas
}

/// A schema for the first of the instances that are `left`, and for many of the others.
fn generalise(instances: &[Instance], left: &[usize], variable_slot: Option<usize>) -> Option<Schema> {
    let values = |at: usize| {
        (instances[at].parameter, variable_slot.map_or(Directions::EMPTY, |slot| instances[at].slots[slot]))
    };
    let has_value = |&at: &usize| variable_slot.is_none() || values(at).1.only().is_some();
    let (seed, mut covered) = (left[0], left.iter().copied().filter(has_value).collect_vec());
    let mut slots = Vec::new();
    for (slot, &in_seed) in instances[seed].slots.iter().enumerate() {
        let agrees =
            |expression: Expression, at: usize| expression.value(values(at)) == instances[at].slots[slot];
        let fitting = Expression::plainest_first(in_seed).filter(|&expression| agrees(expression, seed));
        let best = fitting.min_by_key(|&expression| {
            Reverse(covered.iter().filter(|&&at| agrees(expression, at)).count())
        })?;
        covered.retain(|&at| agrees(best, at));
        slots.push(best);
    }
    let pairs = covered.iter().map(|&at| values(at)).sorted().dedup().collect_vec();
    let range = match variable_slot {
        Some(_) if pairs.len() < MIN_FOLDED => return None,
        Some(_) => Some(Range::of(&pairs)?),
        None => None,
    };
    Some(Schema { covered, slots, parameters: pairs.iter().map(|pair| pair.0).collect(), range })
}

impl Expression {
    fn plainest_first(constant: Directions) -> impl Iterator<Item = Self> {
        let applied = |functions: &'static [Function]| {
            let variables = [Variable::OfState, Variable::OfRule];
            functions.iter().cartesian_product(variables).map(|(&function, of)| Self::Apply(function, of))
        };
        // A name is plainer than `next(d)`, but `shared(d)` is plainer than four names.
        let (plain, other) =
            Function::ALL.split_at(if constant.len() == 1 { 2 } else { Function::ALL.len() });
        applied(plain).chain([Self::Constant(constant)]).chain(applied(other))
    }

    fn value(self, (of_state, of_rule): (Directions, Directions)) -> Directions {
        match self {
            Self::Constant(directions) => directions,
            Self::Apply(function, Variable::OfState) => function.of(of_state),
            Self::Apply(function, Variable::OfRule) => function.of(of_rule),
        }
    }
}

impl Range {
    /// The range that gives exactly these sorted values of the state's variable and the rule's, if
    /// there is one.
    fn of(pairs: &[(Directions, Directions)]) -> Option<Self> {
        let parameters = pairs.iter().map(|pair| pair.0).dedup();
        let relations = Function::ALL.into_iter().cartesian_product([true, false]);
        let relations = relations.map(|(function, is_negated)| Some(Relation { function, is_negated }));
        let sets = [Directions::TWELVE, pairs.iter().map(|pair| pair.1).collect()];
        let ranges = [None].into_iter().chain(relations).cartesian_product(sets);
        ranges.map(|(relation, among)| Self { among, relation }).find(|range| {
            let allowed = parameters.clone().cartesian_product(range.among.members()).filter(|&(d, e)| {
                range
                    .relation
                    .is_none_or(|relation| relation.function.of(d).contains(e) != relation.is_negated)
            });
            allowed.eq(pairs.iter().copied())
        })
    }
}
