//! A shortest sequence of views that brings a machine to one of its states.

use super::backward::is_never_reached;
use super::deepening::{Finding, search};
use super::distance::distances;
use crate::lattice::View;
use crate::machine::{Machine, StateId};
use crate::stack::with_deep_stack;

/// Where ruling out every shorter way is too hard, a second search tries each place this often.
const PATIENCE: u32 = 16;

/// How a machine gets to a state: on the last view of a sequence, it is there.
#[derive(Debug, PartialEq)]
pub enum Way {
    Shortest(Vec<View>),
    None,
    /// The search reached its limits. No sequence has fewer views than `at_least`.
    Unsettled {
        at_least: usize,
        found: Option<Vec<View>>,
    },
}

pub fn way_to(machine: &Machine, goal: StateId) -> Way {
    if is_never_reached(machine, goal) {
        return Way::None;
    }
    let distances = distances(machine, goal);
    let search = |patience| {
        with_deep_stack(|| search(machine, goal, &distances, patience)).unwrap_or(Finding::AtLeast(0))
    };
    let at_least = match search(None) {
        Finding::Views(views) => return Way::Shortest(views),
        Finding::NoWay => return Way::None,
        Finding::AtLeast(actions) => actions as usize + 1,
    };
    match search(Some(PATIENCE)) {
        Finding::Views(views) if views.len() == at_least => Way::Shortest(views),
        Finding::Views(views) => Way::Unsettled { at_least, found: Some(views) },
        Finding::NoWay | Finding::AtLeast(_) => Way::Unsettled { at_least, found: None },
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use fastrand::Rng;
    use itertools::Itertools;
    use rustc_hash::{FxHashMap, FxHashSet};

    use super::*;
    use crate::lattice::{Cell, Kind};
    use crate::machine::{Body, Target};

    /// They concern two cells only, so that answers often contradict and all views can be listed.
    const QUESTIONS: [[&str; 2]; 5] = [
        ["UNE object", "UNE not object"],
        ["UNE empty", "UNE not empty"],
        ["HERE depot", "HERE not depot"],
        ["HERE tiled type 2", "HERE not tiled | HERE tiled type 0 | HERE tiled type 1"],
        ["HERE empty, UNE tiled", "HERE not empty | UNE not tiled"],
    ];

    /// The open calls, and where the machine goes on.
    type Control = (Vec<StateId>, Target);

    fn random_table(rng: &mut Rng) -> String {
        let (tables, size) = (rng.usize(1..5), rng.usize(3..9));
        let mut text = "version = 1\nname = 'random'\ntile_types = 3\nstart = 's0.0'\n".to_owned();
        for (table, state) in (0..tables).cartesian_product(0..size) {
            let [yes, no] = [(); 2].map(|()| {
                match if rng.u8(..8) == 0 { rng.usize(..size) } else { state + rng.usize(1..3) } {
                    next if next >= size && table > 0 => format!("exit {}", rng.bool()),
                    next => format!("s{table}.{}", next % size),
                }
            });
            if state == 0 {
                writeln!(text, "[[table]]\nname = 't{table}'\nexits = ['true', 'false']").unwrap();
            }
            let body = if table + 1 < tables && rng.bool() {
                let entry = format!("s{}.{}", rng.usize(table + 1..tables), rng.usize(..size));
                format!("call = '{entry}'\nresume = ['true -> {yes}', 'false -> {no}']")
            } else {
                let [holds, fails] = QUESTIONS[rng.usize(..QUESTIONS.len())];
                let [one, other] = [(); 2].map(|()| if rng.u8(..4) == 0 { "move N" } else { "" });
                format!("rules = ['{holds}: {one} -> {yes}', '{fails}: {other} -> {no}']")
            };
            writeln!(text, "[table.state.'s{table}.{state}']\n{body}").unwrap();
        }
        text
    }

    /// Follows one view up to its action.
    fn step(machine: &Machine, control: &Control, view: &View, passed: &mut Vec<StateId>) -> Control {
        let (mut callers, mut target) = control.clone();
        loop {
            let state = match target {
                Target::State(state) => state,
                Target::Exit(exit) => {
                    target = machine[callers.pop().unwrap()].body.resumed(exit).unwrap();
                    continue;
                }
                _ => unreachable!("these machines never end"),
            };
            passed.push(state);
            target = match &machine[state].body {
                Body::Call { entry, .. } => {
                    callers.push(state);
                    Target::State(*entry)
                }
                Body::Rules { class, rules } => match rules[machine.case(*class, view)] {
                    rule if rule.effect.is_some() => return (callers, rule.next),
                    rule => rule.next,
                },
            };
        }
    }

    fn start(machine: &Machine) -> Control {
        (Vec::new(), Target::State(machine.start))
    }

    fn fewest_views_breadth_first(machine: &Machine) -> FxHashMap<StateId, usize> {
        let cells = Kind::ALL.into_iter().cartesian_product(0..3).map(|(kind, held)| Cell::new(kind, held));
        let pairs = cells.clone().cartesian_product(cells);
        let views = pairs
            .map(|(here, others)| std::array::from_fn(|i| if i == 0 { here } else { others }))
            .collect_vec();
        let (mut fewest, mut seen, mut ring) =
            (FxHashMap::default(), FxHashSet::default(), vec![start(machine)]);
        for length in 1.. {
            let mut passed = Vec::new();
            let steps = ring
                .iter()
                .cartesian_product(&views)
                .map(|(now, view)| step(machine, now, view, &mut passed));
            ring = steps.filter(|next| seen.insert(next.clone())).collect();
            passed.into_iter().for_each(|state| _ = fewest.entry(state).or_insert(length));
            if ring.is_empty() {
                break;
            }
        }
        fewest
    }

    fn leads_to(machine: &Machine, views: &[View], goal: StateId) -> bool {
        let (mut control, mut passed) = (start(machine), Vec::new());
        for view in views {
            passed.clear();
            control = step(machine, &control, view, &mut passed);
        }
        passed.contains(&goal)
    }

    #[test]
    fn ways_in_random_machines_lead_there_and_are_as_short_as_trying_every_view_finds_them() {
        let mut rng = Rng::with_seed(1);
        let (mut ruled_out, mut detours) = (0, 0);
        let tables = std::iter::repeat_with(|| random_table(&mut rng));
        for machine in tables.filter_map(|text| Machine::from_toml(&text).ok()).take(400) {
            let fewest = fewest_views_breadth_first(&machine);
            for goal in machine.state_ids() {
                let distances = distances(&machine, goal);
                let in_the_graph = distances[machine.start.index()].values().next();
                match (way_to(&machine, goal), fewest.get(&goal)) {
                    (Way::None, None) => ruled_out += usize::from(in_the_graph.is_some()),
                    (Way::Shortest(views), Some(&fewest)) if views.len() == fewest => {
                        assert!(leads_to(&machine, &views, goal));
                        assert!(!leads_to(&machine, &views[..fewest - 1], goal));
                        detours += usize::from(in_the_graph != Some(&(fewest as u32 - 1)));
                        if let Finding::Views(hasty) = search(&machine, goal, &distances, Some(PATIENCE)) {
                            assert!(leads_to(&machine, &hasty, goal));
                        }
                    }
                    other => panic!("{other:?} for {} in\n{}", machine[goal].name, machine.to_toml()),
                }
            }
        }
        assert!(ruled_out > 50 && detours > 50, "views mattered for only {ruled_out} and {detours} states");
    }

    fn chain(length: usize) -> Machine {
        let header = "version = 1\nname = 'chain'\ntile_types = 1\nstart = 's0'\n[[table]]\nname = 'main'\n";
        let states = (0..length)
            .map(|i| format!("[table.state.s{i}]\nrules = ['any: take -> s{}']\n", (i + 1) % length));
        Machine::from_toml(&states.fold(header.to_owned(), |text, state| text + &state)).unwrap()
    }

    #[test]
    fn a_long_way_is_found_and_one_beyond_the_limit_is_not_taken_for_none() {
        let machine = chain(100_010);
        let mut views = vec![View::default(); 99_001];
        views[0][0] = Cell::new(Kind::Depot, 0);
        assert_eq!(way_to(&machine, StateId(99_000)), Way::Shortest(views));
        assert_eq!(way_to(&machine, StateId(100_009)), Way::Unsettled { at_least: 100_010, found: None });
    }
}
