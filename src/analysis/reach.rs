//! A shortest sequence of views that brings a machine to one of its states.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::distance::{Distances, End, distances};
use super::search::{Estimate, Next, Space, Ways, shortest};
use super::sets::{Cases, Sets};
use crate::lattice::View;
use crate::machine::{Body, Decision, ExitId, Machine, StateId, Target, TooIntricate};

/// The open calls, as a position in [`Reach::chains`], and where the machine goes on.
type Node = (Option<usize>, Target);

/// Longer ways are not worth showing, and their lengths could overflow.
const MAX_ACTIONS: u32 = 1 << 24;

/// Where call chains are too many to rule out every shorter way, estimates count this many times.
const HASTE: u32 = 16;

struct Reach<'m> {
    cases: Cases<'m>,
    goal: StateId,
    /// A shorter chain, and the state that made one more call.
    chains: IndexSet<(Option<usize>, StateId), FxBuildHasher>,
    distances: &'m [Distances],
    haste: u32,
    estimates: FxHashMap<Node, Option<u32>>,
}

/// Views on the last of which a machine is in some state.
pub struct Way {
    pub views: Vec<View>,
    pub is_shortest: bool,
}

/// `None` if no sequence of views brings the machine to `goal`.
pub fn way_to(machine: &Machine, goal: StateId) -> Result<Option<Way>, TooIntricate> {
    let distances = distances(machine, goal);
    let search = |haste| {
        let mut sets = Sets::default();
        let domain = sets.domain(machine)?;
        let (chains, estimates) = Default::default();
        let mut reach =
            Reach { cases: Cases::new(machine), goal, chains, distances: &distances, estimates, haste };
        let views = shortest(&mut reach, &mut sets, (None, Target::State(machine.start)), domain)?;
        Ok(views.map(|views| Way { views, is_shortest: haste == 1 }))
    };
    search(1).or_else(|TooIntricate| search(HASTE))
}

impl Reach<'_> {
    fn fewest_actions(&mut self, node @ (chain, target): Node) -> Option<u32> {
        if let Some(&known) = self.estimates.get(&node) {
            return known;
        }
        let ends = match target {
            Target::State(state) => self.distances[state.index()].clone(),
            Target::Exit(exit) => [(End::Exit(exit), 0)].into(),
            Target::Halt | Target::Stuck(_) => return None,
        };
        let through = ends.into_iter().filter_map(|(end, actions)| match end {
            End::Goal => Some(actions),
            End::Exit(exit) => {
                Some(actions.saturating_add(self.fewest_actions(self.after_exit(chain, exit)?)?))
            }
        });
        let estimate = through.min().map(|actions| actions.min(MAX_ACTIONS));
        self.estimates.insert(node, estimate);
        estimate
    }

    fn after_exit(&self, chain: Option<usize>, exit: ExitId) -> Option<Node> {
        let (outer, caller) = self.chains[chain?];
        Some((outer, self.cases.machine[caller].body.resumed(exit)?))
    }
}

impl Space for Reach<'_> {
    type Node = Node;

    fn ways(&mut self, (chain, target): Node, sets: &mut Sets) -> Ways<Node> {
        let machine = self.cases.machine;
        let only = match target {
            Target::State(state) if state == self.goal => Some(Next::Goal),
            Target::State(state) => match &machine[state].body {
                Body::Call { entry, .. } => Some(Next::Silently((
                    Some(self.chains.insert_full((chain, state)).0),
                    Target::State(*entry),
                ))),
                Body::Rules { class, rules } => {
                    let ways = self.cases.of(*class, sets)?.iter().zip(rules).map(|(&views, rule)| {
                        (
                            views,
                            if rule.effect.is_some() { Next::Acting } else { Next::Silently }((
                                chain, rule.next,
                            )),
                        )
                    });
                    return Ok(ways.collect());
                }
            },
            Target::Exit(exit) => self.after_exit(chain, exit).map(Next::Silently),
            Target::Halt | Target::Stuck(_) => None,
        };
        Ok(only.map(|next| (Decision::YES, next)).into_iter().collect())
    }

    fn estimate(&mut self, node: Node) -> Option<Estimate> {
        self.fewest_actions(node).map(|actions| (actions * self.haste, 0))
    }
}
