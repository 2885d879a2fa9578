use itertools::Itertools;

use super::*;
use crate::language::Source;
use crate::lower::{self, Settings};
use crate::object::Object;
use crate::source_map::Compiled;
use crate::trial::Trial;

fn compiled(program: &str) -> Compiled {
    lower::compile(Source { path: "test.agent".into(), text: program.into() }, None, Settings::default())
        .unwrap()
}

fn usage(machine: &Compiled, shapes: &[&str]) -> Usage {
    let mut usage = Usage::default();
    for shape in shapes {
        let object = Object::load(shape).unwrap();
        let (trial, mut counter) = (Trial::new(machine, &object, None).unwrap(), Counter::new(machine));
        let report = trial.run(&mut [&mut counter]);
        usage.add(counter.finish(&trial, &report.ending));
    }
    usage
}

/// Each line's number, with the number of runs that reached it.
fn lines(program: &str, shapes: &[&str]) -> Vec<(u32, u64)> {
    lines_of(&compiled(program), shapes)
}

fn lines_of(machine: &Compiled, shapes: &[&str]) -> Vec<(u32, u64)> {
    Coverage::of(machine, &usage(machine, shapes))
        .lines
        .iter()
        .map(|&(line, runs)| (line.number, runs))
        .collect()
}

/// Lines 4 and 7 become one state, and line 6 has none. The depot always has the object at DSW.
const MERGED: &str = "proc main() {
    if is_object(DSW) {
        move N
        move S
    } else {
        let way = S
        move -way; move way
    }
}";

#[test]
fn lines_are_exact_where_states_are_merged_or_missing() {
    assert_eq!(lines(MERGED, &["line:1", "line:2"]), [(2, 2), (3, 2), (4, 2), (6, 0), (7, 0)]);
    let other_branch = MERGED.replace("is_object", "not is_object");
    assert_eq!(lines(&other_branch, &["line:1"]), [(2, 1), (3, 0), (4, 0), (6, 1), (7, 1)]);
}

#[test]
fn in_a_table_a_merged_state_counts_for_all_its_lines() {
    assert_eq!(lines_of(&compiled(MERGED).machine.into(), &["line:1"]), [(2, 1), (4, 1), (7, 1)]);
}

#[test]
fn a_refused_action_ends_its_rule_but_keeps_what_came_before() {
    let again = "proc main() {\nfor k in 0..1 {\nif k == 1 or is_empty(HERE) {\nhalt\n}\nmove DSW\n}\n}";
    assert_eq!(lines(again, &["line:1"]), [(2, 1), (3, 1), (4, 0), (6, 1)]);
    let noted = "var g = false\nproc note() {\ng = true\n}\nproc main() {\nif is_depot(HERE) {\nnote()\nmove DSW\n}\nif g { move N }\n}";
    assert_eq!(lines(noted, &["line:1"]), [(3, 1), (6, 1), (7, 1), (8, 1), (10, 0)]);
}

#[test]
fn a_run_that_ends_within_a_statement_has_reached_it() {
    for callee in ["halt", "assert false", "move DSW", "move N; move S; move DSW"] {
        let program = format!(
            "proc main() {{\ntake\nlet x = [1,\nend()]\n}}\nproc end() -> 0..1 {{\n{callee}; return 0 }}"
        );
        assert_eq!(lines(&program, &["line:1"]), [(2, 1), (3, 1), (7, 1)], "{callee}");
    }
}

#[test]
fn a_run_that_fails_reaches_the_failing_line_and_no_further() {
    let program = |failing: &str| {
        format!(
            "proc main() {{\nif is_object(DSW) {{\nlet way = DSW\n{failing}\nlet back = N\nmove back\n}}\n}}"
        )
    };
    for failing in ["move way", "assert is_object(-way)"] {
        assert_eq!(lines(&program(failing), &["line:1"]), [(2, 1), (3, 1), (4, 1), (5, 0), (6, 0)]);
    }
}

#[test]
fn every_pass_is_counted_but_a_line_once_a_run() {
    let machine = compiled(
        "proc main() {
            repeat 3 { there_and_back() }
        }
        proc there_and_back() {
            move N
            if is_object(N) { halt }
            move S
        }",
    );
    let usage = usage(&machine, &["line:1", "line:2"]);
    assert_eq!((usage.runs, usage.steps), (2, 14));
    let counts = |label: &str| {
        let edges = machine.flowchart.edges.iter().positions(|edge| edge.label == label);
        edges.map(|edge| usage.of_edge(edge)).collect_vec()
    };
    assert_eq!(["next", "done", "true", "false"].map(counts), [[6], [2], [0], [6]]);
    let test = machine.state_ids().find(|&state| machine[state].body.rules().len() == 2).unwrap();
    assert_eq!((usage.of_state(test), usage.of_rule(test, 0) + usage.of_rule(test, 1)), (6, 6));

    let coverage = Coverage::of(&machine, &usage);
    assert_eq!(coverage.lines.iter().map(|&(_, runs)| runs).collect_vec(), [2; 4]);
    assert!(coverage.rules.used < coverage.rules.total);
}
