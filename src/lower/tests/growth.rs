//! Programs that are long, or have many tile types. The work on them is counted here, and
//! `tools/benchmark.py compile` times them.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::forms::all_forms;
use super::random::RandomViews;
use super::recording::Recording;
use super::{Sample, source};
use crate::language::check;
use crate::lattice::{Cell, Direction, View};
use crate::lower::evaluate::Evaluator;
use crate::lower::flow::Flow;
use crate::lower::{DEFAULT_MAX_STATES, Settings, compile, explore, liveness};
use crate::machine::{Compromises, Machine};
use crate::stack::with_deep_stack;

/// `$` stands for `size`. The text between `«` and `»` is copied that often, with `#` for the number of the copy.
fn expanded(template: &str, size: usize) -> String {
    let parts = template.split(['«', '»']).enumerate().map(|(position, part)| match position % 2 {
        0 => part.to_owned(),
        _ => (0..size).map(|number| part.replace('#', &number.to_string())).join(""),
    });
    parts.collect::<String>().replace('$', &size.to_string())
}

fn is_explored_within(text: &str, work: usize) -> bool {
    let is_explored = with_deep_stack(|| {
        let program = check(source(text), None).unwrap();
        let flows = program.routines.iter().map(|routine| Flow::new(&program, routine)).collect_vec();
        let liveness = liveness::analyse(&flows);
        explore::explore(Evaluator::new(&program, &flows, &liveness, work), DEFAULT_MAX_STATES).is_ok()
    });
    is_explored.unwrap()
}

#[test]
fn the_work_on_a_long_program_is_linear() {
    const SIZE: usize = 1_000;
    // Storing a new value counts as 50 operations, and most of these programs have two for each copy.
    const WORK: usize = 250 * SIZE;
    for template in [
        "proc main() { for n in 0..$ - 1 { match n { «# => move N\n» } } }",
        "enum E { «V#, » }\nfn next(e: E) -> E { match e { «V# => return V0\n» } }\n\
         proc main() { for e in [«V#, »] { if next(e) == V0 { move N } } }",
        "proc main() { for n in 0..$ { «if n == # { move N } else » { take } } }",
        "proc main() { for n in 0..$ { «if # >= n { move N } else » { take } } }",
        "proc main() { for n in 0..$ { «if n / 2 >= # and n / 2 < # + 1 and is_empty(N) { move N }\n» } }",
        "proc main() { «let seen# = is_empty(N); if seen# { move N }\n» }",
        "proc probe() -> bool { move N; return is_empty(S) }\nproc main() { «if probe() { take }\n» }",
        "«var g# = false\nproc p#() { g# = is_empty(N); move S; if g# { take } }\n»proc main() { «p#()\n» }",
        "proc main() { for n in 0..$ - 1 { if n in 0..$ { move [«N, »][n] } } }",
        "const WAYS = [«N, »]\nfn at(ways: [Direction], n: int) -> Direction = ways[n]\n\
         proc main() { for n in 0..$ - 1 { move at(WAYS, n) } }",
        "proc go(n: int) { repeat n { move N } }\nproc main() { for n in 0..$ { go(n); take } }",
    ] {
        assert!(is_explored_within(&expanded(template, SIZE), WORK), "{template}");
    }
    let quadratic = "proc main() { for a in 0..$ { for b in 0..$ { if a == b { move N } } } }";
    assert!(!is_explored_within(&expanded(quadratic, SIZE), WORK));
}

#[test]
fn comparing_types_takes_far_less_work_than_there_are_pairs_of_them() {
    const TYPES: usize = 600;
    let is_explored = |body: &str| {
        let text = expanded(&format!("machine m {{ tile_types $ }}\nproc main() {{ {body} }}"), TYPES);
        // Passing the pairs one by one takes at least two operations for each.
        is_explored_within(&text, TYPES * TYPES * 5 / 4)
    };
    assert!(is_explored("if tile_type(N) == tile_type(S) { take }"));
    assert!(is_explored("if tile_type(N) < tile_type(HERE) { take }"));
    assert!(is_explored("let own = tile_type(HERE); move N; if tile_type(HERE) >= own { take }"));
    assert!(is_explored("«if tile_type(N) == # { move N } else » { take }"));
    assert!(is_explored("repeat $ { if tile_type(N) % 3 == 0 { move N } }"));
    assert!(!is_explored("if tile_type(N) + tile_type(S) == 7 { take }"));
    assert!(!is_explored("let own = tile_type(HERE); move N; if (tile_type(HERE) + own) % 2 == 0 { take }"));
}

#[test]
fn what_needs_a_huge_table_is_refused_with_its_line_and_the_option() {
    for (statement, problem) in [
        ("if tile_type(N) + tile_type(S) == 7 { take }", "for every view"),
        ("if tile_type(N) == tile_type(S) { take }", "for every view"),
        ("let other = tile_type(N); retype max(own, other)", "rules in each of its states"),
    ] {
        let text = format!(
            "machine m {{ tile_types 16384 }}\nproc main() {{ let own = tile_type(HERE); move N\n{statement} }}"
        );
        let settings = Settings { max_states: 10_000, ..Settings::default() };
        let error = compile(source(&text), None, settings).err().unwrap().to_string();
        for part in ["test.agent:3:", problem, "fewer tile types", "--max-states"] {
            assert!(error.contains(part), "{error}");
        }
    }
}

/// Earlier releases compile such programs until all work is used up, wherever it is spent.
#[test]
fn one_rule_may_take_nearly_all_the_work() {
    for (body, work) in [
        ("if tile_type(N) + tile_type(S) == 7 { take }", 250_000),
        ("let own = tile_type(HERE); move N; if (tile_type(HERE) + own) % 2 == 0 { take }", 500_000),
        ("for a in 1..100 { for b in 1..100 { assert a + b > 0 } }", 250_000),
    ] {
        let text = format!("machine m {{ tile_types 300 }}\nproc main() {{ {body} }}");
        assert!(is_explored_within(&text, work) && !is_explored_within(&text, work / 2), "{body}");
    }
}

/// Compares all forms of a program with the oracle, on random views.
fn assert_does_what_it_says(text: &str, rng: &mut Rng) {
    let sample = Sample::new(text);
    let forms = all_forms(&sample, DEFAULT_MAX_STATES).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let (files, tile_types) = (sample.for_the_oracle(), forms[0].1.tile_types as u16);
    for _ in 0..10 {
        let mut views =
            RandomViews { rng, tile_types, view: View::default(), executed: &mut FxHashSet::default() };
        views.shuffle();
        assert_eq!(Recording::new(&files, &mut views, 40).compare(&forms), Ok(()), "{text}");
    }
}

const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

fn random_test(rng: &mut Rng, depth: usize) -> String {
    let (a, b) = (rng.i32(-9..9), rng.i32(-9..9));
    let comparison = rng.choice(COMPARISONS).unwrap();
    match rng.u8(..if depth == 0 { 7 } else { 10 }) {
        0..3 => format!("n == {a}"),
        3 => format!("n {comparison} {a}"),
        4 => format!("{a} {comparison} n"),
        5 => format!("n in [{a}, {b}]"),
        6 => format!("n in {a}..{a} + 2"),
        7 => format!("({} and is_empty(N))", random_test(rng, depth - 1)),
        8 => format!("({} and {})", random_test(rng, depth - 1), random_test(rng, depth - 1)),
        _ => format!("({} or {})", random_test(rng, depth - 1), random_test(rng, depth - 1)),
    }
}

#[test]
fn jumping_over_branches_changes_neither_a_run_nor_its_lines() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..12 {
        let mut branches = |statement: &str| {
            let branch = |at| {
                format!(
                    "{}if {} {{ {statement} {at} }}\n",
                    ["", "else "][usize::from(at > 0 && rng.u8(..4) > 0)],
                    random_test(&mut rng, 2)
                )
            };
            (0..12).map(branch).join("")
        };
        let (in_function, in_procedure) = (branches("return"), branches("retype"));
        let arms =
            (0..12).map(|at| format!("{}, {} => retype {at}\n", rng.i32(-9..9), rng.i32(-9..9))).join("");
        let text = format!(
            "machine m {{ tile_types 13 }}\nfn f(n: int) -> int {{\n{in_function}return 12 }}\n\
             proc main() {{ loop {{\nlet n = 2 * tile_type(S) - 12 + tile_type(N) % 2\n{in_procedure}retype f(n)\n\
             match if n == 0 then none else n {{\n{arms}_ => take }}\n}} }}"
        );
        assert_does_what_it_says(&text, &mut rng);
    }
}

#[test]
fn comparing_by_an_index_changes_no_run() {
    let mut rng = Rng::with_seed(2);
    for comparison in COMPARISONS {
        let text = format!(
            "machine m {{ tile_types 75 }}\ntile record T {{ low: bool, high: -5..29 }}\n\
             fn own() -> int {{ assert tile_type(HERE) != 3\n return tile_type(HERE) / 2 }}\n\
             proc main() {{ loop {{\n\
             if tile(N).high != none and own() {comparison} tile(N).high {{ take }} else {{ move N }}\n\
             for n in 18..23 {{ if own() {comparison} n {{ retype n }} }}\n\
             if tile(S).high == tile(N).high {{ move S }} }} }}"
        );
        assert_does_what_it_says(&text, &mut rng);
    }
}

fn compiled(text: &str) -> Machine {
    compile(source(text), None, Settings::default()).unwrap().machine
}

#[test]
fn guards_that_are_not_widened_hold_the_same_views_and_are_noted() {
    for (types, is_narrow) in [(40, false), (400, true)] {
        let text = "machine m { tile_types $ }\nproc main() { if tile_type(N) < tile_type(HERE) { take } }";
        let machine = compiled(&expanded(text, types.into()));
        assert_eq!(
            machine.compromises(),
            Compromises { has_narrow_patterns: is_narrow, ..Compromises::default() }
        );
        assert!(machine.to_toml().lines().count() < usize::from(types) + 50);
        let mut rng = Rng::with_seed(3);
        for _ in 0..500 {
            let (mut view, own) = (View::default(), rng.u16(..types));
            let other = if rng.bool() { rng.u16(..types) } else { own.saturating_sub(rng.u16(..2)) };
            (view[0], view[Direction::N.cell()]) = (Cell::Tile(own), Cell::Tile(other));
            assert_eq!(machine.rule(machine.start, &view).unwrap().effect.is_some(), other < own);
        }
    }
}

#[test]
fn states_that_are_too_intricate_to_compare_are_noted() {
    for (test, is_noted) in [("is_empty(N)", false), ("count(is_empty(d) for d in DIRECTIONS) > 5", true)] {
        let other = test.replace("is_empty", "is_object");
        let machine =
            compiled(&format!("proc main() {{ if {test} {{ take }} else if {other} {{ move N }} }}"));
        assert_eq!(machine.compromises().has_uncompared_states, is_noted, "{test}");
    }
}
