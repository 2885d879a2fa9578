//! The sense in which a table is minimal, which the [minimiser](crate::lower::minimise) defines.

use itertools::{Itertools, iproduct};

use super::grower::{Context, Grower, Production};
use super::source;
use crate::lattice::{Cell, Direction, Kind, View};
use crate::lower::{Settings, compile};
use crate::machine::{Body, Machine, Rule, StateId, Target};

/// Few cells and few actions make many states alike. The tests stay too small for the exception
/// about their size, and every loop acts, so the exception about cycles does not apply either.
#[rustfmt::skip]
const GRAMMAR: &[Production] = &[
    ("bool", "flag ¦ is_empty(N) ¦ is_tiled(N) ¦ is_empty(S) ¦ (not $bool) ¦ ($bool and $bool) ¦ ($bool or $bool)"),
    ("statement", "take ¦ take ¦ move N ¦ flag = not flag ¦ flag = $bool ¦ $statement\n$statement ¦ assert $bool or $bool"),
    ("statement", "if $bool $block ¦ if $bool $block else $block ¦ if $bool $block else $block ¦ repeat 2 $block"),
    ("statement", "while $bool {\ntake\n$statement\n}"),
];

fn small_program(seed: u64) -> String {
    let context = Context { depth: 3, ..Context::default() };
    let callee =
        Grower::new(seed, GRAMMAR).expand("proc probe() -> bool {\n$statement\nreturn $bool\n}", context);
    let with_calls = [GRAMMAR, &[("bool", "probe()"), ("statement", "probe()")]].concat();
    let main = "proc main() {\nphase A {\n$statement\n$statement\n}\nphase B {\n$statement\ntake\nif $bool { enter A }\n}\n}";
    format!("var flag = false\n{callee}\n{}", Grower::new(!seed, &with_calls).expand(main, context))
}

/// All views, as far as a small program can tell them apart.
fn views() -> Vec<View> {
    let [north, south] = [Direction::N, Direction::S].map(Direction::cell);
    let view = |(at_north, at_south)| {
        let mut view = View::default();
        (view[north], view[south]) = (Cell::new(at_north, 0), Cell::new(at_south, 0));
        view
    };
    iproduct!(Kind::ALL, Kind::ALL).map(view).collect()
}

fn phase(machine: &Machine, state: StateId) -> Option<&str> {
    machine.phase(&machine[state].origin)
}

/// A state's rule for a view, followed as far as the page says. A call has none.
fn followed_rule(machine: &Machine, state: StateId, view: &View) -> Option<Rule> {
    let Body::Rules { class, rules } = &machine[state].body else { return None };
    match rules[machine.case(*class, view)] {
        rule @ Rule { effect: None, next: Target::State(next) }
            if phase(machine, next) == phase(machine, state) =>
        {
            followed_rule(machine, next, view).or(Some(rule))
        }
        rule => Some(rule),
    }
}

/// Takes all pairs for equivalent, and strikes out those that differ until no more do.
fn equivalent_pairs(machine: &Machine) -> Vec<(StateId, StateId)> {
    let views = views();
    let rules = |state| views.iter().filter_map(|view| followed_rule(machine, state, view)).collect_vec();
    let rules = machine.state_ids().map(rules).collect_vec();
    let pairs = iproduct!(machine.state_ids(), machine.state_ids().collect_vec());
    let is_candidate = |&(a, b): &(StateId, StateId)| {
        a < b && machine[a].table == machine[b].table && phase(machine, a) == phase(machine, b)
    };
    let mut pairs = pairs.filter(is_candidate).collect_vec();
    loop {
        let alike = |a: Target, b: Target| match (a, b) {
            (Target::State(a), Target::State(b)) => {
                a == b || pairs.binary_search(&(a.min(b), a.max(b))).is_ok()
            }
            _ => a == b,
        };
        let holds = |&(a, b): &(StateId, StateId)| match (&machine[a].body, &machine[b].body) {
            (Body::Rules { .. }, Body::Rules { .. }) => {
                let mut on_each_view = rules[a.index()].iter().zip(&rules[b.index()]);
                on_each_view.all(|(a, b)| a.effect == b.effect && alike(a.next, b.next))
            }
            (Body::Call { entry: a, resume }, other @ Body::Call { entry: b, .. }) => {
                // An exit that only one of them lists cannot be taken, since the entries are equivalent.
                alike(Target::State(*a), Target::State(*b))
                    && resume.iter().all(|&(exit, a)| other.resumed(exit).is_none_or(|b| alike(a, b)))
            }
            _ => false,
        };
        let remaining = pairs.iter().copied().filter(holds).collect_vec();
        if remaining == pairs {
            return pairs;
        }
        pairs = remaining;
    }
}

fn has_equal_rules(machine: &Machine) -> bool {
    machine.states.iter().any(|state| !state.body.rules().iter().all_unique())
}

#[test]
fn no_two_states_are_equivalent_and_no_two_rules_equal() {
    let (mut with_equivalent_states, mut with_equal_rules) = (0, 0);
    for seed in 0..300 {
        let text = small_program(seed);
        let compiled = |flat, minimise| {
            compile(source(&text), None, Settings { flat, minimise, ..Settings::default() }).unwrap().machine
        };
        let unminimised = compiled(false, false);
        with_equivalent_states += usize::from(!equivalent_pairs(&unminimised).is_empty());
        with_equal_rules += usize::from(has_equal_rules(&unminimised));
        for machine in [compiled(false, true), compiled(true, true)] {
            let names =
                equivalent_pairs(&machine).into_iter().map(|(a, b)| (&machine[a].name, &machine[b].name));
            assert_eq!(names.collect_vec(), [], "seed {seed}\n{text}\n{}", machine.to_toml());
            assert!(!has_equal_rules(&machine), "seed {seed}\n{text}\n{}", machine.to_toml());
        }
    }
    // The checks do find what there is to find.
    assert!(
        with_equivalent_states > 100 && with_equal_rules > 50,
        "{with_equivalent_states}, {with_equal_rules}"
    );
}

fn minimised(main: &str) -> Machine {
    compile(source(&format!("proc main() {{\n{main}\n}}")), None, Settings::default()).unwrap().machine
}

#[test]
fn a_test_that_decides_nothing_is_gone() {
    let machine = minimised("if is_empty(N) { move N } else { move N }");
    assert_eq!(machine.states.len(), 1);
    assert_eq!(machine.states[0].body.rules().len(), 1);
}

#[test]
fn equal_tests_merge_however_they_are_written_and_keep_their_lines() {
    let machine = minimised(
        "loop {
            if is_empty(N) and is_tiled(S) { take } else { move N }
            if not (not is_empty(N) or not is_tiled(S)) { take } else { move N }
            if is_tiled(S) { if is_empty(N) { take } else { move N } } else { move N }
        }",
    );
    let [only] = &machine.states[..] else { panic!("{}", machine.to_toml()) };
    assert_eq!(only.origin.all_lines().map(|line| machine[line].number).sorted().collect_vec(), [3, 4, 5]);
}

#[test]
fn phases_and_assertions_keep_states_apart() {
    for (main, states) in [
        ("loop { take; take }", 1),
        ("phase A { take }\nphase B { take; enter A }", 2),
        ("loop { assert is_tiled(N); take; assert is_tiled(N); take }", 1),
        ("loop { assert is_tiled(N); take\nassert is_tiled(N); take }", 2),
    ] {
        assert_eq!(minimised(main).states.len(), states, "{main}");
    }
}
