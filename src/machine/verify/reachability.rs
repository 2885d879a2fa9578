//! Where control can go, whatever the views: the calls, and the exits that they can take.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, DfsPostOrder, Reversed, Walker};

use super::fault::{Budget, Fault};
use crate::machine::{Automaton, Body, ExitId, StateId, TableId, Target};

/// The most calls that can be open at once.
pub const MAX_CALL_DEPTH: usize = 64;

/// The strongly connected components of a graph, each after those that it reaches.
pub(super) struct Components {
    nodes: Vec<usize>,
    bounds: Vec<usize>,
}

impl Components {
    /// Kosaraju's algorithm. petgraph's own gives each component a list, and its Tarjan recurses.
    pub fn of(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(count, 4 * count);
        (0..count).for_each(|_| _ = graph.add_node(()));
        edges.dedup().for_each(|(from, to)| _ = graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ()));
        let (mut backwards, mut finished) = (DfsPostOrder::empty(&graph), Vec::with_capacity(count));
        for node in graph.node_indices() {
            backwards.move_to(node);
            finished.extend((&mut backwards).iter(Reversed(&graph)));
        }
        let (mut forwards, mut nodes, mut bounds) = (Dfs::empty(&graph), Vec::with_capacity(count), vec![0]);
        for node in finished.into_iter().rev() {
            forwards.move_to(node);
            nodes.extend((&mut forwards).iter(&graph).map(NodeIndex::index));
            bounds.push(nodes.len());
        }
        bounds.dedup();
        Self { nodes, bounds }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[usize]> {
        self.bounds.windows(2).map(|ends| &self.nodes[ends[0]..ends[1]])
    }
}

fn states_of(automaton: &Automaton, table: TableId) -> Range<usize> {
    let states = &automaton.states;
    states.partition_point(|state| state.table < table)..states.partition_point(|state| state.table <= table)
}

/// The tables, each after those that it calls. Refuses recursion and calls that nest too deeply.
fn callees_first(automaton: &Automaton) -> Result<Vec<TableId>, Fault> {
    let callee = |state: StateId| automaton[state].body.entry().map(|entry| automaton[entry].table);
    let calls = automaton
        .state_ids()
        .filter_map(|state| Some((automaton[state].table.index(), callee(state)?.index())));
    let mut depths = vec![None; automaton.tables.len()];
    let mut order = Vec::new();
    for component in Components::of(automaton.tables.len(), calls).iter() {
        let table = TableId::new(component[0]);
        let mut depth = 0;
        for state in states_of(automaton, table).map(StateId::new) {
            let Some(callee) = callee(state) else { continue };
            let name = &automaton[callee].name;
            let problem = match depths[callee.index()] {
                None => format!(
                    "calls the table `{name}`, which leads back to it; a finite automaton allows no recursion"
                ),
                Some(MAX_CALL_DEPTH) => {
                    format!("nests calls more than {MAX_CALL_DEPTH} deep; merge some tables")
                }
                Some(below) => {
                    depth = depth.max(below + 1);
                    continue;
                }
            };
            return Err(Fault::at(automaton, state, problem));
        }
        depths[table.index()] = Some(depth);
        order.push(table);
    }
    Ok(order)
}

/// Which rules a [`Reachability`] follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    AllRules,
    RulesWithoutAction,
}

/// What each state can reach before its table is left.
#[derive(Clone, Debug)]
pub struct Reachability {
    follow: Follow,
    /// Sorted, and shared between states where that is easy.
    exits: Vec<Arc<[ExitId]>>,
    depths: Vec<usize>,
    /// The components that hold a cycle, those of called tables first.
    pub cycles: Vec<Vec<StateId>>,
}

impl Reachability {
    /// The states of each table must stand together.
    pub fn of(automaton: &Automaton) -> Result<Self, Fault> {
        Self::following(automaton, Follow::AllRules)
    }

    pub(super) fn following(automaton: &Automaton, follow: Follow) -> Result<Self, Fault> {
        let count = automaton.states.len();
        let mut reachable =
            Self { follow, exits: vec![Arc::default(); count], depths: vec![0; count], cycles: Vec::new() };
        let mut budget = Budget::default();
        for table in callees_first(automaton)? {
            let Range { start, end } = states_of(automaton, table);
            let edges = (start..end).flat_map(|from| {
                reachable
                    .successors(automaton, StateId::new(from))
                    .map(move |to| (from - start, to.index() - start))
            });
            let mut states = Vec::new();
            for component in Components::of(end - start, edges).iter() {
                states.clear();
                states.extend(component.iter().map(|node| StateId::new(start + node)));
                reachable.summarise(automaton, &states, &mut budget)?;
            }
        }
        Ok(reachable)
    }

    pub fn exits(&self, state: StateId) -> &[ExitId] {
        &self.exits[state.index()]
    }

    /// The most calls that open at once from this state on.
    pub fn depth(&self, state: StateId) -> usize {
        self.depths[state.index()]
    }

    /// The targets of the rules that are followed, or of the exits that the call can take.
    fn targets<'a>(&'a self, automaton: &'a Automaton, state: StateId) -> impl Iterator<Item = Target> + 'a {
        let body = &automaton[state].body;
        body.targets().enumerate().filter_map(move |(i, target)| {
            let followed = match body {
                Body::Rules { rules, .. } => self.follow == Follow::AllRules || rules[i].effect.is_none(),
                Body::Call { entry, resume } => self.exits(*entry).binary_search(&resume[i].0).is_ok(),
            };
            followed.then_some(target)
        })
    }

    pub fn successors<'a>(
        &'a self,
        automaton: &'a Automaton,
        state: StateId,
    ) -> impl Iterator<Item = StateId> + 'a {
        self.targets(automaton, state).filter_map(Target::state)
    }

    fn summarise(
        &mut self,
        automaton: &Automaton,
        component: &[StateId],
        budget: &mut Budget,
    ) -> Result<(), Fault> {
        let mut largest = &self.exits[component[0].index()];
        let mut others = Vec::new();
        let mut depth = 0;
        let mut cyclic = component.len() > 1;
        for &state in component {
            depth = depth.max(automaton[state].body.entry().map_or(0, |entry| self.depth(entry) + 1));
            for target in self.targets(automaton, state) {
                match target {
                    Target::Exit(exit) => others.push(exit),
                    Target::State(next) => {
                        cyclic |= next == state;
                        depth = depth.max(self.depth(next));
                        let mut exits = &self.exits[next.index()];
                        if !Arc::ptr_eq(exits, largest) {
                            budget.spend(exits.len()).map_err(|_| {
                                Fault::at(automaton, state, "reaches too many exits to verify; use fewer")
                            })?;
                            if exits.len() > largest.len() {
                                std::mem::swap(&mut exits, &mut largest);
                            }
                            others.extend_from_slice(exits);
                        }
                    }
                    Target::Halt | Target::Stuck(_) => {}
                }
            }
        }
        others.retain(|exit| largest.binary_search(exit).is_err());
        let exits = if others.is_empty() {
            largest.clone()
        } else {
            largest.iter().copied().chain(others).sorted().dedup().collect()
        };
        for state in component {
            self.exits[state.index()] = exits.clone();
            self.depths[state.index()] = depth;
        }
        if cyclic {
            self.cycles.push(component.to_vec());
        }
        Ok(())
    }

    /// Proves that every exit which is taken has somewhere to go.
    pub fn check_exits(&self, automaton: &Automaton) -> Result<(), Fault> {
        let name = |state: StateId, exit: &ExitId| &automaton[automaton[state].table].exits[exit.0 as usize];
        if let Some(exit) = self.exits(automaton.start).first() {
            let exit = name(automaton.start, exit);
            let problem =
                format!("is the start, so nothing called it, but it can reach `exit {exit}`; halt there");
            return Err(Fault::at(automaton, automaton.start, problem));
        }
        for state in automaton.state_ids() {
            let call @ Body::Call { entry, .. } = &automaton[state].body else { continue };
            let forgotten = |exit: &&ExitId| call.resumed(**exit).is_none();
            if let Some(exit) = self.exits(*entry).iter().find(forgotten) {
                let exit = name(*entry, exit);
                let problem =
                    format!("makes a call that can take the exit `{exit}`; add that to its `resume`");
                return Err(Fault::at(automaton, state, problem));
            }
        }
        Ok(())
    }
}
