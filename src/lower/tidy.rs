//! Drops what the start cannot reach, and puts the rest in reading order.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::machine::*;
use crate::source_map::Trails;

/// States come table by table, and within a table in depth-first order from the start. The
/// `rules_digest` of stored tables relies on this order.
pub fn tidy(automaton: &mut Automaton) {
    let mut order = automaton.depth_first([automaton.start], |state| automaton[state].body.successors());
    let tables = order.iter().map(|&id| automaton[id].table.index()).dedup().unique().collect_vec();
    let new_tables = keep(&mut automaton.tables, &tables);
    order.sort_by_cached_key(|&id| new_tables[automaton[id].table.index()]);
    let new_states = keep(&mut automaton.states, &order.into_iter().map(StateId::index).collect_vec());
    for state in &mut automaton.states {
        state.table.0 = new_tables[state.table.index()];
        redirect(&mut state.body, |id| StateId(new_states[id.index()]));
    }
    automaton.start.0 = new_states[automaton.start.index()];
}

/// Tidies the explored automaton together with its trails, and makes each state its own ancestor.
pub fn tidy_with_trails(automaton: &mut Automaton, trails: &mut Trails) {
    automaton.states.iter_mut().zip(0..).for_each(|(state, old)| state.origin.ancestor = old);
    tidy(automaton);
    keep(
        &mut trails.states,
        &automaton.states.iter().map(|state| state.origin.ancestor as usize).collect_vec(),
    );
    for (State { origin, .. }, new) in automaton.states.iter_mut().zip(0..) {
        (origin.ancestor, origin.explored) = (new, vec![StateId(new)]);
    }
}

/// Keeps the items at these positions, in this order. Gives the new position for each old one.
fn keep<T>(items: &mut Vec<T>, kept: &[usize]) -> Vec<u32> {
    let mut new_positions = vec![u32::MAX; items.len()];
    kept.iter().zip(0..).for_each(|(&old, new)| new_positions[old] = new);
    let mut destinations = new_positions.clone();
    for at in 0..items.len() {
        while destinations[at] != u32::MAX && destinations[at] as usize != at {
            let to = destinations[at] as usize;
            items.swap(at, to);
            destinations.swap(at, to);
        }
    }
    items.truncate(kept.len());
    new_positions
}

/// Keeps the lines that something names, file by file and in the order of the source.
pub fn tidy_lines(automaton: &mut Automaton) {
    let mut is_new = vec![true; automaton.lines.len()];
    let used =
        lines_mut(automaton).map(|line| line.index()).filter(|&line| std::mem::take(&mut is_new[line]));
    let mut used = used.collect_vec();
    used.sort_by_key(|&line| (&automaton.lines[line].file, automaton.lines[line].number));
    let new_lines = keep(&mut automaton.lines, &used);
    lines_mut(automaton).for_each(|line| line.0 = new_lines[line.index()]);
    automaton.states.iter_mut().for_each(|state| state.origin.merged_lines.sort());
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
    for State { name, .. } in &mut automaton.states {
        let numbered = name.rsplit_once('.').filter(|(_, number)| number.parse::<usize>().is_ok());
        name.truncate(numbered.map_or(name.len(), |(stem, _)| stem.len()));
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        write!(name, ".{count}").expect("a string takes any text");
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
