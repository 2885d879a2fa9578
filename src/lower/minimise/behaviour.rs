//! What a state does on every view, however its tests were written.

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lower::draft::{Draft, in_order_of_first_views};
use crate::machine::*;

/// To follow a rule without an action, the minimiser joins the test of its state and the tests of the next
/// states into one. That joint test can have as many decision nodes as the product of theirs, which along a
/// chain of states would grow beyond all bounds. So tests are joined only while that product is at most this.
const MAX_JOINT_SIZE: usize = 1_000;

/// A function from views to rules. Equal functions are equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Behaviour {
    /// The position of a view's rule. The rules are distinct, and in the order of their first views.
    pub test: Decision,
    pub rules: Vec<Rule>,
}

/// A test, and for each of its cases a further test whose values stand for these numbers.
type Composition = (Decision, Vec<(Decision, Vec<u32>)>);

/// Makes behaviours. Many states have the same shape, so each decision is built only once.
#[derive(Default)]
pub struct Behaviours {
    merged: FxHashMap<(Decision, Vec<u32>), Option<Decision>>,
    composed: FxHashMap<Composition, Option<(Decision, Vec<u32>)>>,
    sizes: FxHashMap<Decision, usize>,
    /// Whether a behaviour was left as it was written, because the right one was too large.
    pub has_met_limit: bool,
}

impl Behaviours {
    /// Merges the cases that have the same rule, unless the store of decisions is full.
    pub fn of(&mut self, decisions: &mut Decisions, test: Decision, rules: Vec<Rule>) -> Behaviour {
        // Most states have a few rules that all differ, which is quicker to see without hashing.
        if rules.len() <= 16 && (1..rules.len()).all(|at| !rules[..at].contains(&rules[at])) {
            return Behaviour { test, rules };
        }
        let mut distinct = IndexSet::<_, FxBuildHasher>::default();
        let groups = rules.iter().map(|&rule| distinct.insert_full(rule).0 as u32).collect_vec();
        if distinct.len() == rules.len() {
            return Behaviour { test, rules };
        }
        let merged = self.merged.entry((test, groups)).or_insert_with_key(|(_, groups)| {
            decisions.select(test, |case| Decision::constant(groups[case as usize])).ok()
        });
        self.has_met_limit |= merged.is_none();
        merged.map_or(Behaviour { test, rules }, |test| Behaviour {
            test,
            rules: distinct.into_iter().collect(),
        })
    }

    /// The ε-closure of each state with rules: its behaviour once every rule without an action is
    /// replaced by what the next state does on those views. Also gives the length of the longest
    /// chain of rules that was replaced.
    ///
    /// A rule stays if it leads to a call, into another phase, or back on a cycle of such rules, and
    /// so do the rules of a state whose joint test would be too large.
    pub fn closures(
        &mut self,
        Draft { automaton, decisions, tests, .. }: &mut Draft,
    ) -> Vec<Option<(Behaviour, usize)>> {
        let followed = |from: StateId, rule: &Rule| match *rule {
            Rule { effect: None, next: Target::State(to) } => (automaton.phase(&automaton[from].origin)
                == automaton.phase(&automaton[to].origin))
            .then_some(to),
            _ => None,
        };
        let mut closures: Vec<Option<(Behaviour, usize)>> = vec![None; automaton.states.len()];
        for state in successors_first(automaton, followed) {
            let Body::Rules { class, rules } = &automaton[state].body else { continue };
            let test = tests[class.index()];
            let onward =
                rules.iter().map(|rule| closures[followed(state, rule)?.index()].as_ref()).collect_vec();
            let height = onward.iter().flatten().map(|(_, height)| height + 1).max();
            let composed =
                height.and_then(|height| Some((self.compose(decisions, test, rules, &onward)?, height)));
            self.has_met_limit |= height.is_some() && composed.is_none();
            closures[state.index()] = composed.or_else(|| Some((self.of(decisions, test, rules.clone()), 0)));
        }
        closures
    }

    fn compose(
        &mut self,
        decisions: &mut Decisions,
        test: Decision,
        rules: &[Rule],
        onward: &[Option<&(Behaviour, usize)>],
    ) -> Option<Behaviour> {
        let tests = onward.iter().flatten().map(|(next, _)| next.test).chain([test]).unique();
        let sizes = tests.map(|test| *self.sizes.entry(test).or_insert_with(|| decisions.size(test)));
        if sizes.fold(1, usize::saturating_mul) > MAX_JOINT_SIZE {
            return None;
        }
        let mut distinct = IndexSet::<Rule, FxBuildHasher>::default();
        let mut numbered =
            |rules: &[Rule]| rules.iter().map(|&rule| distinct.insert_full(rule).0 as u32).collect_vec();
        let parts = rules.iter().zip(onward).map(|(&rule, onward)| match onward {
            Some((next, _)) => (next.test, numbered(&next.rules)),
            None => (Decision::constant(0), numbered(&[rule])),
        });
        let key = (test, parts.collect_vec());
        let (test, order) = self
            .composed
            .entry(key)
            .or_insert_with_key(|(_, parts)| composition(decisions, test, parts).ok())
            .as_ref()?;
        Some(Behaviour { test: *test, rules: order.iter().map(|&rule| distinct[rule as usize]).collect() })
    }
}

fn composition(
    decisions: &mut Decisions,
    test: Decision,
    parts: &[(Decision, Vec<u32>)],
) -> Result<(Decision, Vec<u32>), TooIntricate> {
    let renumbered = |(part, numbers): &(Decision, Vec<u32>)| {
        decisions.select(*part, |case| Decision::constant(numbers[case as usize]))
    };
    let parts: Vec<_> = parts.iter().map(renumbered).try_collect()?;
    let whole = decisions.select(test, |case| parts[case as usize])?;
    in_order_of_first_views(decisions, whole)
}

/// Every state with rules, after those that its followed rules lead to, as far as cycles allow.
fn successors_first(
    automaton: &Automaton,
    followed: impl Fn(StateId, &Rule) -> Option<StateId>,
) -> Vec<StateId> {
    let root = automaton.states.len() as u32;
    let mut graph = DiGraph::<(), ()>::from_edges([(root, root)]);
    for from in automaton.state_ids().filter(|&state| !automaton[state].body.rules().is_empty()) {
        graph.add_edge(root.into(), from.0.into(), ());
        let next = automaton[from].body.rules().iter().filter_map(|rule| followed(from, rule));
        graph.extend_with_edges(next.map(|to| (from.0, to.0)));
    }
    let mut search = DfsPostOrder::new(&graph, NodeIndex::from(root));
    std::iter::from_fn(|| search.next(&graph))
        .map(|node| StateId::new(node.index()))
        .filter(|state| state.0 != root)
        .collect()
}
