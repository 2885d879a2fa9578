//! Counts the states that a linked machine would have as one flat table.

use itertools::Itertools;
use num_bigint::BigUint;

use super::reachability::Components;
use super::{Budget, Reachability};
use crate::machine::{Automaton, StateId, TooIntricate};

/// The number of call chains from the start that end in a state with rules.
///
/// A state with rules counts once, and a call as much as all that its entry leads to. The states of
/// a strongly connected component lead to the same states, so the sums are taken by component.
pub fn call_chains(
    automaton: &Automaton,
    reachable: &Reachability,
    mut budget: Budget,
) -> Result<BigUint, TooIntricate> {
    let edges = automaton.state_ids().flat_map(|from| {
        let targets = reachable.successors(automaton, from).chain(automaton[from].body.entry());
        targets.map(move |to| (from.index(), to.index()))
    });
    let components = Components::of(automaton.states.len(), edges);
    let components = components.iter().collect_vec();
    let states = |component: usize| components[component].iter().map(|&node| StateId::new(node));
    let mut component_of = vec![0; automaton.states.len()];
    for component in 0..components.len() {
        states(component).for_each(|state| component_of[state.index()] = component);
    }
    let callee = |state: StateId| automaton[state].body.entry().map(|entry| component_of[entry.index()]);
    let successors_of = |component| {
        let targets = states(component).flat_map(|state| reachable.successors(automaton, state));
        targets
            .map(|to| component_of[to.index()])
            .filter(|&to| to != component)
            .sorted()
            .dedup()
            .collect_vec()
    };
    let successors = (0..components.len()).map(successors_of).collect_vec();

    // A total is needed for the start and for each entry. Where a component has one successor, its
    // total follows from that one's, which spares a long chain of entries a search from each.
    let start = component_of[automaton.start.index()];
    let mut is_needed = vec![false; components.len()];
    automaton.state_ids().filter_map(callee).chain([start]).for_each(|entry| is_needed[entry] = true);
    for component in (0..components.len()).rev() {
        if let [only] = successors[component][..] {
            is_needed[only] |= is_needed[component];
        }
    }

    let mut own = vec![BigUint::ZERO; components.len()];
    let mut totals = own.clone();
    let mut seen_from = vec![None; components.len()];
    for component in 0..=start {
        own[component] = states(component)
            .map(|state| callee(state).map_or(1_u32.into(), |entry| totals[entry].clone()))
            .sum();
        if !is_needed[component] {
            continue;
        }
        if let [only] = successors[component][..] {
            totals[component] = &own[component] + &totals[only];
            continue;
        }
        let mut pending = vec![component];
        while let Some(next) = pending.pop() {
            if seen_from[next].replace(component) != Some(component) {
                budget.spend(2 + successors[next].len())?;
                totals[component] += &own[next];
                pending.extend(&successors[next]);
            }
        }
    }
    Ok(totals.swap_remove(start))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::{Machine, random};

    fn by_definition(machine: &Machine, reachable: &Reachability, entry: StateId) -> BigUint {
        let reached = machine.depth_first([entry], |state| reachable.successors(machine, state));
        let count = |state: StateId| {
            machine[state].body.entry().map(|entry| by_definition(machine, reachable, entry))
        };
        reached.into_iter().map(|state| count(state).unwrap_or(1_u32.into())).sum()
    }

    #[test]
    fn the_count_is_that_of_the_definition_on_random_machines() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..40 {
            let machine = random::machine(&mut rng, true);
            let reachable = Reachability::of(&machine).unwrap();
            assert_eq!(machine.flat_states(), by_definition(&machine, &reachable, machine.start));
        }
    }

    /// Calls each of 300 states, whose two rules lead to the next state and to the one `skip` ahead.
    fn count_with_little_work(skip: usize) -> Result<BigUint, TooIntricate> {
        let name = |prefix, i: usize, end: &str| if i < 300 { format!("{prefix}{i}") } else { end.into() };
        let call = |i: usize| {
            format!("state.c{i} = {{ call = 's{i}', resume = ['done -> {}'] }}\n", name("c", i + 1, "halt"))
        };
        let state = |i: usize| {
            let [near, far] = [1, skip].map(|ahead| name("s", i + ahead, "exit done"));
            format!("state.s{i}.rules = ['N empty: take -> {near}', 'N not empty: take -> {far}']\n")
        };
        let machine = Machine::from_toml(&format!(
            "version = 1\nname = 'm'\ntile_types = 1\nstart = 'c0'\n[[table]]\nname = 'main'\n{}\
             [[table]]\nname = 'called'\nexits = ['done']\n{}",
            (0..300).map(call).join(""),
            (0..300).map(state).join("")
        ))
        .unwrap();
        assert_eq!(machine.flat_states(), 45_150_u32.into());
        call_chains(&machine, &Reachability::of(&machine).unwrap(), Budget::new(1_000))
    }

    #[test]
    fn a_chain_of_entries_takes_little_work_and_a_ladder_meets_the_limit() {
        assert_eq!(count_with_little_work(1), Ok(45_150_u32.into()));
        assert_eq!(count_with_little_work(2), Err(TooIntricate));
    }
}
