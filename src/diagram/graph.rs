//! A diagram, before it is put into any format.

use indexmap::{IndexMap, IndexSet};
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;

use crate::machine::{Machine, StateId, Target};

/// Beyond this, Graphviz takes minutes over labelled edges, and the result cannot be read.
pub const MAX_LAYOUT: (usize, usize) = (100, 250);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    State(StateId),
    /// Several states, by a name that they share.
    Group(String),
    Return,
    Halt,
    Stuck,
}

#[derive(Default)]
pub struct Node {
    pub label: Vec<String>,
    pub cluster: Option<String>,
    /// Earlier source lines are drawn higher up.
    pub line: Option<u32>,
    /// Gets an arrow from nowhere.
    pub is_start: bool,
    /// The state that the diagram is about.
    pub is_centre: bool,
    pub uses: u64,
}

/// All rules from one node to another.
#[derive(Default)]
pub struct Edge {
    pub labels: IndexSet<String>,
    pub is_call: bool,
    pub uses: u64,
}

#[derive(Default)]
pub struct Graph {
    /// What this shows, and what was merged or left out.
    pub caption: String,
    pub nodes: IndexMap<Key, Node>,
    pub edges: IndexMap<(Key, Key), Edge>,
    pub is_shaded: bool,
    pub is_sideways: bool,
}

impl Graph {
    /// The number of nodes that stand for states.
    pub fn boxes(&self) -> usize {
        self.nodes.keys().filter(|key| matches!(key, Key::State(_) | Key::Group(_))).count()
    }

    pub fn can_be_laid_out(&self) -> bool {
        self.nodes.len() <= MAX_LAYOUT.0 && self.edges.len() <= MAX_LAYOUT.1
    }

    /// Removes each edge whose ends a longer path joins as well, and counts them.
    pub(super) fn remove_shortcuts(&mut self) -> usize {
        let index = |key| self.nodes.get_index_of(key).expect("an edge joins nodes");
        let ends: Vec<_> = self.edges.keys().map(|(from, to)| (index(from), index(to))).collect();
        let mut paths: DiGraphMap<usize, ()> = ends.iter().copied().collect();
        let mut is_needed = ends.iter().map(|&(from, to)| {
            paths.remove_edge(from, to);
            !has_path_connecting(&paths, from, to, None) && paths.add_edge(from, to, ()).is_none()
        });
        self.edges.retain(|_, _| is_needed.next().unwrap_or(true));
        ends.len() - self.edges.len()
    }

    pub(super) fn edge(&mut self, from: &Key, to: Key) -> &mut Edge {
        self.nodes.entry(to.clone()).or_default();
        self.edges.entry((from.clone(), to)).or_default()
    }

    pub(super) fn captioned(mut self, machine: &Machine, usage: &super::Usage, text: &str) -> Self {
        self.caption = format!("{}: {text}", machine.name);
        if let Some(run) = &usage.run {
            self.caption += &format!(
                " Darker and thicker is more often used, on a log scale, in {run}; dotted is unused."
            );
            self.is_shaded = true;
        }
        self
    }
}

impl Key {
    /// The node of a target, given those of the states.
    pub(super) fn of(target: Target, of_state: impl FnOnce(StateId) -> Self) -> Self {
        match target {
            Target::State(state) => of_state(state),
            Target::Exit(_) => Self::Return,
            Target::Halt => Self::Halt,
            Target::Stuck(_) => Self::Stuck,
        }
    }
}

/// A number with its noun, as in `1 state` or `2 states`.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
