//! The fewest actions from each state to a goal and to each exit, if any rule could follow any other.

use std::collections::{BTreeMap, VecDeque};

use crate::machine::{Body, ExitId, Machine, StateId, Target};

/// The ends that a state can reach without leaving its table other than by a call.
pub type Distances = BTreeMap<End, u32>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum End {
    Goal,
    Exit(ExitId),
}

pub fn distances(machine: &Machine, goal: StateId) -> Vec<Distances> {
    let mut predecessors = vec![Vec::new(); machine.states.len()];
    for state in machine.state_ids() {
        for successor in machine[state].body.successors() {
            predecessors[successor.index()].push(state);
        }
    }
    let mut all = vec![Distances::new(); machine.states.len()];
    let mut is_pending = vec![true; machine.states.len()];
    let mut pending: VecDeque<_> = (0..machine.states.len()).rev().map(StateId::new).collect();
    while let Some(state) = pending.pop_front() {
        is_pending[state.index()] = false;
        let mut own = from_successors(machine, state, &all);
        own.extend((state == goal).then_some((End::Goal, 0)));
        if own != all[state.index()] {
            all[state.index()] = own;
            let stale = predecessors[state.index()].iter();
            pending
                .extend(stale.filter(|earlier| !std::mem::replace(&mut is_pending[earlier.index()], true)));
        }
    }
    all
}

fn from_successors(machine: &Machine, state: StateId, all: &[Distances]) -> Distances {
    let mut own = Distances::new();
    let mut offer = |end, actions: u32| {
        _ = own.entry(end).and_modify(|best| *best = actions.min(*best)).or_insert(actions)
    };
    let onward: Vec<_> = match &machine[state].body {
        Body::Rules { rules, .. } => {
            rules.iter().map(|rule| (rule.effect.is_some().into(), rule.next)).collect()
        }
        Body::Call { entry, resume } => {
            let inner = &all[entry.index()];
            if let Some(&actions) = inner.get(&End::Goal) {
                offer(End::Goal, actions);
            }
            resume.iter().filter_map(|&(exit, next)| Some((*inner.get(&End::Exit(exit))?, next))).collect()
        }
    };
    for (actions, next) in onward {
        match next {
            Target::State(next) => {
                all[next.index()].iter().for_each(|(&end, &rest)| offer(end, actions.saturating_add(rest)))
            }
            Target::Exit(exit) => offer(End::Exit(exit), actions),
            Target::Halt | Target::Stuck(_) => {}
        }
    }
    own
}
