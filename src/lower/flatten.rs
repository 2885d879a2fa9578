//! Expands linked tables into the one flat table whose states are the call chains.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::machine::*;
use crate::source_map::Ancestry;

/// The calls that are under way, as a position in [`Flattener::chains`]; `None` at the top.
type Chain = Option<usize>;

type Resume = [(ExitId, Target)];

struct Flattener<'m> {
    linked: &'m Machine,
    /// A shorter chain, and the state that made one more call.
    chains: IndexSet<(Chain, StateId), FxBuildHasher>,
    states: IndexSet<(Chain, StateId), FxBuildHasher>,
    /// The first call state that was met with this `resume`. Calls that go on alike make one chain,
    /// wherever they enter.
    callers: FxHashMap<(TableId, &'m Resume), StateId>,
    /// By such a first call state: the lines of all the calls that it stands for.
    merged_lines: FxHashMap<StateId, BTreeSet<LineId>>,
    /// Each call state that was met, paired with the first call state that has the same `resume`.
    met: BTreeSet<(StateId, StateId)>,
    /// The calls that the rules of the current flat state return from, each with the exit that is taken. A
    /// call is given as the first call state with its `resume`.
    resumed: BTreeSet<(StateId, ExitId)>,
}

/// Gives up beyond `max_states`. The result has at most [`Machine::flat_states`] states.
pub fn flatten(linked: &Machine, max_states: usize, ancestry: &mut Ancestry) -> Option<Automaton> {
    let mut flattener = Flattener {
        linked,
        chains: IndexSet::default(),
        states: IndexSet::default(),
        callers: FxHashMap::default(),
        merged_lines: FxHashMap::default(),
        met: BTreeSet::new(),
        resumed: BTreeSet::new(),
    };
    flattener.resolve(None, Target::State(linked.start));
    let mut bodies = Vec::new();
    while let Some(&(chain, state)) = flattener.states.get_index(bodies.len()) {
        bodies.push((flattener.body(chain, state), std::mem::take(&mut flattener.resumed)));
        if flattener.states.len() > max_states {
            return None;
        }
    }
    let mut ancestors = FxHashMap::default();
    for &(call, first) in &flattener.met {
        let own = linked[call].origin.ancestor;
        ancestors.entry(first).and_modify(|all| *all = ancestry.both(*all, own)).or_insert(own);
    }
    let states = flattener.states.iter().zip(bodies).map(|(&(chain, id), (body, resumed))| {
        let mut state = flattener.state(chain, id, body);
        for (caller, exit) in resumed {
            let rest = ancestry.resumed(exit, ancestors[&caller]);
            state.origin.ancestor = ancestry.both(state.origin.ancestor, rest);
        }
        state
    });
    let states = without_constants(states.collect());
    let table = Table { name: linked[linked[linked.start].table].name.clone(), exits: Vec::new() };
    Some(Automaton { start: StateId(0), tables: vec![table], states, ..Automaton::clone(linked) })
}

/// A flat state lists the variables of all its callers. Those that never vary are left out.
fn without_constants(mut states: Vec<State>) -> Vec<State> {
    let distinct =
        states.iter().flat_map(|state| &state.origin.values).unique_by(|each| (&each.name, &each.words));
    let counts = distinct.counts_by(|variable| variable.name.clone());
    for State { origin, .. } in &mut states {
        origin.set_values(
            origin.values.iter().filter(|variable| counts[&variable.name] > 1).cloned().collect(),
        );
    }
    states
}

impl Flattener<'_> {
    fn body(&mut self, chain: Chain, id: StateId) -> Body {
        let mut body = self.linked[id].body.clone();
        if let Body::Rules { rules, .. } = &mut body {
            for rule in rules {
                rule.next = self.resolve(chain, rule.next);
            }
        }
        body
    }

    fn state(&self, chain: Chain, id: StateId, body: Body) -> State {
        let State { name, origin, .. } = &self.linked[id];
        let mut state = State { name: name.clone(), table: TableId(0), origin: origin.clone(), body };
        let callers =
            std::iter::successors(chain, |&link| self.chains[link].0).map(|link| self.chains[link].1);
        for caller in callers {
            state.origin = state.origin.within(&self.linked[caller].origin);
            state.origin.merge(self.merged_lines[&caller].iter().copied());
        }
        if let Some(phase) = self.linked.phase(&state.origin).filter(|_| chain.is_some()) {
            state.name = format!("{phase}.{}", state.name);
        }
        state
    }

    /// Follows calls and exits to the next state that has rules.
    fn resolve(&mut self, mut chain: Chain, mut target: Target) -> Target {
        loop {
            match (target, chain) {
                (Target::State(state), _) => {
                    let Body::Call { entry, resume } = &self.linked[state].body else {
                        return Target::State(StateId::new(self.states.insert_full((chain, state)).0));
                    };
                    let caller = *self.callers.entry((self.linked[state].table, resume)).or_insert(state);
                    if self.met.insert((state, caller)) {
                        self.merged_lines
                            .entry(caller)
                            .or_default()
                            .extend(self.linked[state].origin.all_lines());
                    }
                    chain = Some(self.chains.insert_full((chain, caller)).0);
                    target = Target::State(*entry);
                }
                (Target::Exit(exit), Some(link)) => {
                    let (outer, caller) = self.chains[link];
                    self.resumed.insert((caller, exit));
                    let resumed = self.linked[caller].body.resumed(exit);
                    (chain, target) = (outer, resumed.expect("a verified call resumes every exit"));
                }
                _ => return target,
            }
        }
    }
}
