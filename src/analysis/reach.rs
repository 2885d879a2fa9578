//! A shortest sequence of views that brings a machine to one of its states.

use super::backward::is_never_reached;
use super::deepening;
use super::distance::{Distances, End, distances};
use super::sets::{Cases, Sets};
use super::space::{Estimate, Next, Problem, Space, Way, Ways};
use crate::machine::{Body, Decision, Machine, StateId, Target, TooIntricate};

/// Where the machine goes on, and what it is to reach without leaving that table before.
type Node = (Target, End);

struct Reach<'m> {
    cases: Cases<'m>,
    goal: StateId,
    distances: &'m [Distances],
}

pub fn way_to(machine: &Machine, goal: StateId) -> Way {
    if is_never_reached(machine, goal) {
        return Way::None;
    }
    let distances = distances(machine, goal);
    deepening::way(|| problem(machine, goal, &distances))
}

fn problem<'m>(
    machine: &'m Machine,
    goal: StateId,
    distances: &'m [Distances],
) -> Result<Problem<Reach<'m>>, TooIntricate> {
    let mut sets = Sets::default();
    let domain = sets.domain(machine)?;
    let space = Reach { cases: Cases::new(machine), goal, distances };
    Ok(Problem { space, start: (Target::State(machine.start), End::Goal), sets, domain })
}

impl Space for Reach<'_> {
    type Node = Node;

    fn ways(&mut self, (target, end): Node, sets: &mut Sets) -> Ways<Node> {
        let Target::State(state) = target else { return Ok(Vec::new()) };
        Ok(match &self.cases.machine[state].body {
            Body::Rules { class, rules } => {
                let ways = rules.iter().map(|rule| match rule.effect {
                    Some(_) => Next::Acting((rule.next, end)),
                    None => Next::Silently((rule.next, end)),
                });
                self.cases.of(*class, sets)?.iter().copied().zip(ways).collect()
            }
            Body::Call { entry, resume } => {
                let entry = Target::State(*entry);
                // A call that is still open at the goal never returns, so its callers are all alike.
                let staying = (end == End::Goal).then_some(Next::Silently((entry, end)));
                let returning =
                    resume.iter().map(|&(exit, after)| Next::Calling((entry, End::Exit(exit)), (after, end)));
                staying.into_iter().chain(returning).map(|next| (Decision::YES, next)).collect()
            }
        })
    }

    fn estimate(&self, (target, end): Node) -> Option<Estimate> {
        let Target::State(state) = target else { return None };
        Some((*self.distances[state.index()].get(&end)?, 0))
    }

    fn is_goal(&self, (target, end): Node) -> bool {
        target
            == match end {
                End::Goal => Target::State(self.goal),
                End::Exit(exit) => Target::Exit(exit),
            }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use itertools::Itertools;
    use rustc_hash::{FxHashMap, FxHashSet};

    use super::*;
    use crate::analysis::testing::random_table;
    use crate::lattice::{Cell, Kind, View};

    /// The open calls, and where the machine goes on.
    type Control = (Vec<StateId>, Target);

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
        let tables = (1..5).cycle().map(|tables| random_table(&mut rng, tables));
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
                        let problem = problem(&machine, goal, &distances).unwrap();
                        if let Way::Shortest(hasty) = deepening::search(problem, Some(deepening::PATIENCE)) {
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
