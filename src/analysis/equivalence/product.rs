//! Two flat machines that read the same views, as one graph.
//!
//! The graph has every path that views can take, and as few others as is cheap to arrange. To that
//! end the machines pass like tests together. Where one goes ahead alone, the views on which it did
//! are remembered, so that the other follows only by the rules that fit them.

use std::collections::VecDeque;

use indexmap::IndexMap;
use itertools::{Itertools, iproduct};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::analysis::sets::{Cases, Set, Sets};
use crate::lattice::Cell;
use crate::machine::{Body, Decision, Effect, Machine, Rule, Target, TooIntricate};

/// The most pairs that are listed.
const MAX_PAIRS: usize = 500_000;

/// A remembered set of views with more decision nodes than this gives way to the set of all views.
const MAX_REMEMBERED_FORKS: usize = 5_000;

/// Each machine's last rule. One with an action, a halt or `stuck` waits for the other.
type Pair = [Rule; 2];

pub struct ProductTransition {
    pub views: Decision,
    /// Whether both machines take an action, which is then the same.
    pub acts: bool,
}

pub struct Product {
    /// Its nodes are the pairs, and `difference`.
    pub graph: DiGraph<(), ProductTransition>,
    pub start: NodeIndex,
    /// Stands for every moment at which the machines do different things.
    pub difference: NodeIndex,
    /// The pairs that may lack transitions, because a limit was reached.
    pub unexplored: Vec<NodeIndex>,
    /// The number of tile types that both machines have.
    pub tile_types: u32,
}

/// A transition as it is found. Without a pair, it leads to the difference.
struct Successor {
    transition: ProductTransition,
    pair: Option<Pair>,
    /// At least the views that arrive by it.
    arriving: Decision,
}

struct Listed {
    arriving: Decision,
    transitions: Vec<(usize, ProductTransition)>,
    is_pending: bool,
}

struct Builder<'m, 's> {
    sides: [Cases<'m>; 2],
    sets: &'s mut Sets,
    tile_types: u32,
    listed: IndexMap<Option<Pair>, Listed, FxBuildHasher>,
    pending: VecDeque<usize>,
    /// A cache of [`Builder::differing_views`].
    differing: FxHashMap<[Effect; 2], Decision>,
}

impl Product {
    pub fn of(machines: [&Machine; 2], sets: &mut Sets) -> Result<Self, TooIntricate> {
        let tile_types = machines[0].tile_types.min(machines[1].tile_types);
        // Machines with the same types take a number beyond them for the same type, so it may stay in.
        let domain = if machines[0].tile_types == machines[1].tile_types {
            Decision::YES
        } else {
            sets.with_types_below(tile_types, machines[0].type_width().max(machines[1].type_width()))?
        };
        let sides = machines.map(|machine| Cases::new(machine, domain));
        let (listed, pending, differing) = Default::default();
        let mut builder = Builder { sides, sets, tile_types, listed, pending, differing };
        let start = machines.map(|machine| Rule { effect: None, next: Target::State(machine.start) });
        let start = NodeIndex::new(builder.arrive(Some(start), Decision::YES)?);
        let difference = NodeIndex::new(builder.arrive(None, Decision::YES)?);
        while let Some(next) = builder.pending.pop_front() {
            if builder.listed.len() >= MAX_PAIRS || builder.explore(next).is_err() {
                builder.pending.push_back(next);
                break;
            }
        }
        let mut graph = DiGraph::new();
        builder.listed.keys().for_each(|_| _ = graph.add_node(()));
        for (from, Listed { transitions, .. }) in builder.listed.into_values().enumerate() {
            for (to, transition) in transitions {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), transition);
            }
        }
        let unexplored = builder.pending.into_iter().map(NodeIndex::new).collect();
        Ok(Self { graph, start, difference, unexplored, tile_types })
    }
}

impl Builder<'_, '_> {
    /// Lists a pair, and has it explored again if these views are new to it.
    fn arrive(&mut self, pair: Option<Pair>, views: Decision) -> Result<usize, TooIntricate> {
        let slot = self.listed.entry(pair);
        let position = slot.index();
        let listed =
            slot.or_insert(Listed { arriving: Decision::NO, transitions: Vec::new(), is_pending: false });
        let all = self.sets.union(listed.arriving, views)?;
        if all != listed.arriving {
            listed.arriving = if self.sets.nodes(all)? > MAX_REMEMBERED_FORKS { Decision::YES } else { all };
            if !std::mem::replace(&mut listed.is_pending, true) {
                self.pending.push_back(position);
            }
        }
        Ok(position)
    }

    fn explore(&mut self, position: usize) -> Result<(), TooIntricate> {
        self.listed[position].is_pending = false;
        let Some((&Some(pair), &Listed { arriving, .. })) = self.listed.get_index(position) else {
            return Ok(());
        };
        let mut transitions = Vec::new();
        for Successor { transition, pair, arriving } in self.successors(pair, arriving)? {
            if transition.views != Decision::NO {
                transitions.push((self.arrive(pair, arriving)?, transition));
            }
        }
        self.listed[position].transitions = transitions;
        Ok(())
    }

    fn successors(&mut self, pair: Pair, arriving: Decision) -> Result<Vec<Successor>, TooIntricate> {
        let rules = [self.next_rules(0, pair[0], arriving)?, self.next_rules(1, pair[1], arriving)?];
        let decides_nothing =
            |side: &usize| rules[*side].iter().map(|(_, rule)| rule).all_equal_value().is_ok();
        let is_waiting = pair.map(|last| last.effect.is_some() || last.next.state().is_none());
        let side = match is_waiting {
            [true, true] => return self.compare_actions(pair),
            [false, true] => 0,
            [true, false] => 1,
            [false, false] => {
                let is_same_test =
                    rules[0].iter().map(|(views, _)| views).eq(rules[1].iter().map(|(views, _)| views));
                if is_same_test {
                    let both = rules[0].iter().zip(&rules[1]);
                    return Ok(both.map(|(&(views, a), &(_, b))| passing(views, [a, b], views)).collect());
                } else if let Some(side) = (0..2).find(decides_nothing) {
                    side
                } else if let Some(together) = self.together(&rules)? {
                    return Ok(together);
                } else {
                    // The larger machine is the more likely to have a test that the other leaves out.
                    usize::from(self.sides[0].machine.states.len() < self.sides[1].machine.states.len())
                }
            }
        };
        let alone = |&(views, rule): &(Decision, Rule)| {
            let mut next = pair;
            next[side] = rule;
            Ok(passing(views, next, self.sets.intersection(views, arriving)?))
        };
        rules[side].iter().map(alone).collect()
    }

    /// The rules of one side that some of these views take, each with its guard. There are none if
    /// that side waits.
    fn next_rules(
        &mut self,
        side: usize,
        last: Rule,
        arriving: Decision,
    ) -> Result<Vec<(Decision, Rule)>, TooIntricate> {
        let Rule { effect: None, next: Target::State(state) } = last else { return Ok(Vec::new()) };
        let Body::Rules { class, rules } = &self.sides[side].machine[state].body else {
            unreachable!("a flat machine makes no calls")
        };
        self.sets.spend(rules.len())?;
        let mut taken = Vec::new();
        for (&views, &rule) in self.sides[side].of(*class, self.sets)?.iter().zip(rules) {
            if self.sets.intersection(views, arriving)? != Decision::NO {
                taken.push((views, rule));
            }
        }
        Ok(taken)
    }

    /// Both pass their tests at once, provided that one test only splits cases of the other.
    fn together(
        &mut self,
        [left, right]: &[Vec<(Decision, Rule)>; 2],
    ) -> Result<Option<Vec<Successor>>, TooIntricate> {
        let mut successors = Vec::new();
        for (&(these, a), &(those, b)) in iproduct!(left, right) {
            self.sets.spend(1)?;
            let views = self.sets.intersection(these, those)?;
            successors.extend((views != Decision::NO).then(|| passing(views, [a, b], views)));
            if successors.len() > left.len().max(right.len()) {
                return Ok(None);
            }
        }
        Ok(Some(successors))
    }

    fn compare_actions(&mut self, pair @ [a, b]: Pair) -> Result<Vec<Successor>, TooIntricate> {
        let answer = |side: usize| pair[side].answer().map(|answer| &self.sides[side].machine[answer]);
        let differing = match (a.effect, b.effect) {
            (Some(Effect::Answer(_)), _) if answer(0) == answer(1) => return Ok(Vec::new()),
            (Some(Effect::Answer(_)), _) => Decision::YES,
            (None, None) if (a.next == Target::Halt) == (b.next == Target::Halt) => return Ok(Vec::new()),
            (Some(one), Some(other)) => self.differing_views([one, other])?,
            _ => Decision::YES,
        };
        let alike = ProductTransition { views: self.sets.complement(differing)?, acts: true };
        let onward = pair.map(|rule| Rule { effect: None, ..rule });
        let successors = [(ProductTransition { views: differing, acts: false }, None), (alike, Some(onward))];
        Ok(successors
            .map(|(transition, pair)| Successor { transition, pair, arriving: Decision::YES })
            .into())
    }

    /// The views on which the two effects come to different actions, or only one of them to a type in range.
    fn differing_views(&mut self, effects: [Effect; 2]) -> Set {
        let machines = [0, 1].map(|side| self.sides[side].machine);
        let is_retype = |effect| matches!(effect, Effect::Retype { .. } | Effect::RetypeFields { .. });
        if !effects.into_iter().all(is_retype) {
            return Ok(if effects[0] == effects[1] { Decision::NO } else { Decision::YES });
        }
        if effects[0] == effects[1]
            && machines.iter().map(|each| (each.tile_types, &each.tile_names)).all_equal()
        {
            return Ok(Decision::NO);
        }
        if let Some(&known) = self.differing.get(&effects) {
            return Ok(known);
        }
        let views = self.sets.with_type_here(self.tile_types, |old| {
            let [one, other] = [0, 1].map(|side| {
                let (machine, effect) = (machines[side], effects[side]);
                (machine.exact_action(effect, &[Cell::Tile(old); _]), machine.stays_in_range(effect, old))
            });
            one != other
        })?;
        Ok(*self.differing.entry(effects).or_insert(views))
    }
}

fn passing(views: Decision, to: Pair, arriving: Decision) -> Successor {
    Successor { transition: ProductTransition { views, acts: false }, pair: Some(to), arriving }
}
