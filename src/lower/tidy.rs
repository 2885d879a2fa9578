//! Drops what the start cannot reach, and puts the rest in reading order.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::machine::*;

/// Numbers things in the order in which they are first met.
struct Renumbering(IndexSet<u32, FxBuildHasher>);

impl Renumbering {
    fn new() -> Self {
        Self(IndexSet::default())
    }

    fn number(&mut self, old: u32) -> u32 {
        self.0.insert_full(old).0 as u32
    }

    fn keep<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.0.iter().map(|&old| items[old as usize].clone()).collect()
    }
}

/// States come table by table, and within a table in depth-first order from the start. The
/// `rules_digest` of stored tables relies on this order.
pub fn tidy(automaton: &mut Automaton) {
    let mut order = automaton.depth_first(|state| automaton[state].body.successors());
    let mut tables = Renumbering::new();
    order.sort_by_cached_key(|&id| tables.number(automaton[id].table.0));
    let mut new_ids = vec![StateId(0); automaton.states.len()];
    for (new, old) in order.iter().enumerate() {
        new_ids[old.index()] = StateId::new(new);
    }
    let mut old_states: Vec<_> = automaton.states.drain(..).map(Some).collect();
    automaton.states = order.iter().filter_map(|old| old_states[old.index()].take()).collect();
    for state in &mut automaton.states {
        state.table.0 = tables.number(state.table.0);
        redirect(&mut state.body, |id| new_ids[id.index()]);
    }
    automaton.start = new_ids[automaton.start.index()];
    automaton.tables = tables.keep(&automaton.tables);
}

/// Keeps the lines that something names, file by file and in the order of the source.
pub fn tidy_lines(automaton: &mut Automaton) {
    let mut used = lines_mut(automaton).map(|line| *line).unique().collect_vec();
    used.sort_by_key(|&line| (&automaton[line].file, automaton[line].number));
    let mut lines = Renumbering(used.into_iter().map(|line| line.0).collect());
    for line in lines_mut(automaton) {
        line.0 = lines.number(line.0);
    }
    for state in &mut automaton.states {
        state.origin.merged_lines.sort();
    }
    automaton.lines = lines.keep(&automaton.lines);
}

fn lines_mut(automaton: &mut Automaton) -> impl Iterator<Item = &mut LineId> {
    let of_states = automaton.states.iter_mut().flat_map(|State { origin, body, .. }| {
        let stuck_at = targets_mut(body).filter_map(|target| match target {
            Target::Stuck(line) => line.as_mut(),
            _ => None,
        });
        origin.lines.iter_mut().chain(&mut origin.merged_lines).chain(stuck_at)
    });
    of_states.chain(automaton.flowchart.statements.iter_mut().map(|statement| &mut statement.line))
}

/// Makes the names unique by counting the states of each, as in `turn.1`, `turn.2`.
pub fn number_states(automaton: &mut Automaton) {
    let mut counts = FxHashMap::<String, usize>::default();
    for state in &mut automaton.states {
        let numbered = state.name.rsplit_once('.').filter(|(_, number)| number.parse::<usize>().is_ok());
        let stem = numbered.map_or(&*state.name, |(stem, _)| stem);
        let count = counts.entry(stem.into()).or_default();
        *count += 1;
        state.name = format!("{stem}.{count}");
    }
}

/// Replaces every state that a state names.
pub fn redirect(body: &mut Body, replacement: impl Fn(StateId) -> StateId) {
    if let Body::Call { entry, .. } = body {
        *entry = replacement(*entry);
    }
    for target in targets_mut(body) {
        if let Target::State(state) = target {
            *state = replacement(*state);
        }
    }
}

fn targets_mut(body: &mut Body) -> impl Iterator<Item = &mut Target> {
    match body {
        Body::Rules { rules, .. } => itertools::Either::Left(rules.iter_mut().map(|rule| &mut rule.next)),
        Body::Call { resume, .. } => itertools::Either::Right(resume.iter_mut().map(|(_, target)| target)),
    }
}
