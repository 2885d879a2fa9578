//! Whether two flat machines take the same actions on every sequence of views.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::breadth;
use super::deepening;
use super::listing::{Listing, UNLISTED, leads_back};
use super::sets::{Cases, Set, Sets};
use super::space::{Estimate, Next, Problem, Space, Way, Ways};
use crate::lattice::{TileType, VIEW_CELLS};
use crate::machine::{Body, CellPattern, Decision, Effect, Machine, Pattern, Rule, Target, TooIntricate};

/// For each of the searches that come before the last.
const BRIEF_EFFORT: usize = 10_000_000;

/// Each machine's last rule. One with an effect, a halt or `stuck` waits for the other.
type Pair = [Rule; 2];

struct Product<'m> {
    sides: [Cases<'m>; 2],
    /// Only pairs that may lead to a difference have one. Often there are none, and that is a proof.
    estimates: FxHashMap<Pair, Option<Estimate>>,
}

/// A shortest sequence on whose last view they differ, over the tile types that both have.
pub fn shortest_difference(machines: [&Machine; 2]) -> Way {
    // Where views are too many to list from the start, the trail from a difference may still be
    // short, and a difference that exists may be found depth first.
    let brief = || problem(machines, Sets::with_effort(BRIEF_EFFORT));
    match brief().and_then(breadth::shortest) {
        Ok(views) => views.map_or(Way::None, Way::Shortest),
        Err(_) if brief().and_then(leads_back) == Ok(false) => Way::None,
        Err(_) => deepening::way(|| problem(machines, Sets::default())),
    }
}

fn problem(machines: [&Machine; 2], mut sets: Sets) -> Result<Problem<Product<'_>>, TooIntricate> {
    let [fewer, more] =
        if machines[0].tile_types <= machines[1].tile_types { machines } else { [machines[1], machines[0]] };
    let mut domain = sets.domain(fewer)?;
    let [narrow, wide] = [fewer, more].map(|machine| machine.tile_types.next_power_of_two().ilog2());
    for (cell, bit) in (0..VIEW_CELLS).cartesian_product(narrow..wide) {
        let too_high = with_bit(&mut sets, cell, bit)?;
        domain = sets.without(domain, too_high)?;
    }
    let start = machines.map(|machine| Rule { effect: None, next: Target::State(machine.start) });
    let mut product = Product { sides: machines.map(Cases::new), estimates: FxHashMap::default() };
    product.estimates = Listing::new(&mut product, &mut sets, start)?.estimates();
    Ok(Problem { space: product, start, sets, domain })
}

impl Product<'_> {
    /// The next rules of one side, unless it has decided.
    fn rules(
        &mut self,
        side: usize,
        last: Rule,
        sets: &mut Sets,
    ) -> Result<Option<Vec<(Decision, Rule)>>, TooIntricate> {
        let machine = self.sides[side].machine;
        let Rule { effect: None, next: Target::State(state) } = last else { return Ok(None) };
        let Body::Rules { class, rules } = &machine[state].body else {
            unreachable!("a flat machine makes no calls")
        };
        Ok(Some(self.sides[side].of(*class, sets)?.iter().copied().zip(rules.iter().copied()).collect()))
    }
}

impl Space for Product<'_> {
    type Node = Pair;

    fn estimate(&self, pair: Pair) -> Option<Estimate> {
        self.estimates.get(&pair).copied().unwrap_or(Some(UNLISTED))
    }

    fn ways(&mut self, [a, b]: Pair, sets: &mut Sets) -> Ways<Pair> {
        let (left, right) = match (self.rules(0, a, sets)?, self.rules(1, b, sets)?) {
            (None, None) => {
                let types = self.sides[0].machine.tile_types.min(self.sides[1].machine.tile_types);
                return compare([a, b], (types.next_power_of_two() - 1) as TileType, sets);
            }
            // A test that one leaves out must be passed by the other alone, to bring the two back in
            // step. It is most likely one that decides nothing, or else one of the larger machine.
            (Some(left), Some(right)) if !left.iter().map(|way| way.0).eq(right.iter().map(|way| way.0)) => {
                let urgency = |side: usize, ways: &[(Decision, Rule)]| {
                    (ways.iter().map(|way| way.1).all_equal(), self.sides[side].machine.states.len())
                };
                if urgency(0, &left) >= urgency(1, &right) { (Some(left), None) } else { (None, Some(right)) }
            }
            (Some(left), Some(right)) => {
                let together =
                    left.into_iter().zip(right).map(|((views, a), (_, b))| (views, Next::Silently([a, b])));
                return Ok(together.collect());
            }
            one => one,
        };
        let left = left.into_iter().flatten().map(|(views, a)| (views, Next::Silently([a, b])));
        Ok(left
            .chain(right.into_iter().flatten().map(|(views, b)| (views, Next::Silently([a, b]))))
            .collect())
    }
}

/// Both have decided on this view. No tile has a bit outside `type_bits`.
fn compare(pair @ [a, b]: Pair, type_bits: TileType, sets: &mut Sets) -> Ways<Pair> {
    let differing = match (a.effect, b.effect) {
        (None, None) if (a.next == Target::Halt) == (b.next == Target::Halt) => return Ok(Vec::new()),
        (
            Some(Effect::Retype { set, clear }),
            Some(Effect::Retype { set: other_set, clear: other_clear }),
        ) => {
            differing_types(sets, set ^ other_set, ((set | !clear) ^ (other_set | !other_clear)) & type_bits)?
        }
        (Some(one), Some(other)) if one == other => Decision::NO,
        _ => Decision::YES,
    };
    let onward = Next::Acting(pair.map(|rule| Rule { effect: None, ..rule }));
    Ok(vec![(differing, Next::Goal), (sets.without(Decision::YES, differing)?, onward)])
}

/// The views whose own tile has one of these bits clear, or one of those set.
fn differing_types(sets: &mut Sets, if_clear: TileType, if_set: TileType) -> Set {
    let mut views = Decision::NO;
    for bit in 0..TileType::BITS {
        let set = with_bit(sets, 0, bit)?;
        let clear = sets.without(Decision::YES, set)?;
        for (bits, these) in [(if_clear, clear), (if_set, set)] {
            if bits >> bit & 1 == 1 {
                views = sets.either(views, these)?;
            }
        }
    }
    Ok(views)
}

fn with_bit(sets: &mut Sets, cell: usize, bit: u32) -> Set {
    let mut pattern = Pattern::ANY;
    pattern.0[cell] = CellPattern { mask: 1 << bit, value: 1 << bit, ..CellPattern::TILED };
    sets.of_pattern(pattern)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::testing::random_table;

    #[test]
    fn the_three_searches_agree_on_random_machines_with_one_rule_changed() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut different, mut hidden) = (0, 0);
        for _ in 0..1500 {
            let text = random_table(&mut rng, 1);
            let Some((at, _)) = rng.choice(text.match_indices("move N").collect_vec()) else { continue };
            let changed = format!("{}move S{}", &text[..at], &text[at + "move N".len()..]);
            let [Ok(a), Ok(b)] = [&text, &changed].map(|text| Machine::from_toml(text)) else { continue };
            let problem = || problem([&a, &b], Sets::default());
            let views = problem().and_then(breadth::shortest).unwrap();
            assert_eq!(problem().and_then(leads_back), Ok(views.is_some()), "{changed}");
            if let Some(views) = views {
                different += 1;
                assert!(
                    matches!(deepening::way(problem), Way::Shortest(deep) if deep.len() == views.len()),
                    "{changed}"
                );
            } else {
                let Problem { space, start, .. } = problem().unwrap();
                hidden += usize::from(space.estimate(start).is_some());
            }
        }
        assert!(different > 100 && hidden > 10, "only {different} differed, and views hid {hidden} changes");
    }
}
