//! The states that carry out a line of the program.
//!
//! Only a statement that looks, acts or calls can have a state, and even an action is often part of
//! the rule of the look before it. For such a line, the flowchart leads back to those looks.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::machine::{LineId, Machine, Point, State, StateId, Target, is_in_word};
use crate::source_map::Line;

const ACTIONS: [&str; 4] = ["move", "take", "place", "retype"];

/// The states that stand for a line, which are those that a diagram counts for it. If it has none,
/// these are the states whose rules can carry it out, and the second value is false.
pub fn states_of_line(machine: &Machine, line: &Line) -> (Vec<StateId>, bool) {
    // A table lists one line of a file once for each procedure and phase on it.
    let lines = machine.lines.iter().positions(|known| line.is(known)).map(LineId::new).collect_vec();
    let own = machine.state_ids().filter(|&state| stands_for(&machine[state], |line| lines.contains(&line)));
    let own = own.collect_vec();
    if !own.is_empty() {
        return (own, true);
    }
    let with_states: FxHashSet<_> =
        machine.states.iter().flat_map(|state| state.origin.all_lines()).collect();
    let fails_there = |target| matches!(target, Target::Stuck(Some(line)) if lines.contains(&line));
    let mut found =
        machine.state_ids().filter(|&state| machine[state].body.targets().any(fails_there)).collect_vec();
    for (position, statement) in machine.flowchart.statements.iter().enumerate() {
        if lines.contains(&statement.line) {
            let action = words(&statement.text).next().filter(|word| ACTIONS.contains(word));
            found.extend(states_before(machine, position, action, &with_states));
        }
    }
    (found.into_iter().sorted().dedup().collect(), false)
}

/// The last states before a statement. If it begins with an action, they must have a rule that takes it.
fn states_before(
    machine: &Machine,
    statement: usize,
    action: Option<&str>,
    with_states: &FxHashSet<LineId>,
) -> Vec<StateId> {
    let statements = &machine.flowchart.statements;
    let sources = machine.flowchart.edges.iter().map(|edge| (edge.to, edge.from)).into_group_map();
    let (mut passed, mut next) = (IndexSet::from([statement]), 0);
    let (mut looks, mut entered) = (FxHashSet::default(), None);
    while let Some(&position) = passed.get_index(next) {
        for &source in sources.get(&Point::Statement(position)).into_iter().flatten() {
            match source {
                // A rule takes one action at most.
                Point::Statement(from)
                    if action.is_some()
                        && words(&statements[from].text).any(|word| ACTIONS.contains(&word)) => {}
                Point::Statement(from) if with_states.contains(&statements[from].line) => {
                    looks.insert(statements[from].line);
                }
                Point::Statement(from) => _ = passed.insert(from),
                _ => {
                    entered = Some(machine[statements[position].line].procedure.as_str())
                        .filter(|_| action.is_none())
                }
            }
        }
        next += 1;
    }
    let takes_the_action = |state: &State| {
        let mut effects = state.body.rules().iter().filter_map(|rule| rule.effect);
        action.is_none() || effects.any(|effect| words(&machine.effect_in_words(effect)).next() == action)
    };
    // Of the states within an expanded call, only those that can leave it lead to the next statement.
    let is_last_at = |state: &State, line: LineId| {
        let stays = |target: Target| {
            target.state().is_some_and(|next| stands_for(&machine[next], |other| other == line))
        };
        state.origin.lines.first() == Some(&line) || !state.body.targets().all(stays)
    };
    let inside =
        machine.state_ids().map(|id| entered.is_some_and(|name| machine.procedures(id).contains(&name)));
    let inside = inside.collect_vec();
    let is_inside = |state: StateId| inside[state.index()];
    let leads_there = |&id: &StateId| {
        let state = &machine[id];
        let enters = if is_inside(id) { id == machine.start } else { state.body.successors().any(is_inside) };
        enters
            || stands_for(state, |line| looks.contains(&line) && is_last_at(state, line))
                && takes_the_action(state)
    };
    machine.state_ids().filter(leads_there).collect()
}

fn stands_for(state: &State, is_wanted: impl FnMut(LineId) -> bool) -> bool {
    state.origin.all_lines().any(is_wanted)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_in_word(character))
}
