use itertools::Itertools;

use super::*;
use crate::language::Source;
use crate::lower::{self, Settings};
use crate::machine::Machine;
use crate::object::Object;
use crate::trial::Trial;

/// The program as it is run, and with its trails.
fn compiled(program: &str) -> [Machine; 2] {
    [false, true].map(|with_trails| {
        let source = Source { path: "test.agent".into(), text: program.into() };
        lower::compile(source, None, Settings { with_trails, ..Settings::default() }).unwrap()
    })
}

fn usage(machine: &Machine, with_trails: Option<&Machine>, shapes: &[&str]) -> Usage {
    let mut usage = Usage::default();
    for shape in shapes {
        let object = Object::load(shape).unwrap();
        let mut counter = Counter::new(machine, with_trails);
        let report = Trial::new(machine, &object, None).unwrap().run(&mut [&mut counter]);
        usage.add(counter.finish(&report.ending));
    }
    usage
}

/// Each line's number, with the number of runs that reached it.
fn lines(program: &str, shapes: &[&str]) -> Vec<(u32, u64)> {
    let [machine, program] = compiled(program);
    let coverage = Coverage::of_program(&usage(&machine, Some(&program), shapes), &machine, &program);
    coverage.lines.iter().map(|line| (line.source.number, line.runs)).collect()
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
fn without_trails_a_merged_state_counts_for_all_its_lines_and_in_a_lower_bound_for_none() {
    let [machine, _] = compiled(MERGED);
    let usage = usage(&machine, None, &["line:1"]);
    let reached = |coverage: Coverage| {
        coverage.lines.iter().filter(|line| line.runs > 0).map(|line| line.source.number).collect_vec()
    };
    assert_eq!(reached(Coverage::of_table(&usage, &machine)), [2, 4, 7]);
    assert_eq!(reached(Coverage::lower_bound(&usage, &machine)), [2]);
}

#[test]
fn a_run_that_fails_reaches_the_failing_line_and_no_further() {
    let program = |failing: &str| {
        format!(
            "proc main() {{\nif is_object(DSW) {{\nlet way = DSW\n{failing}\nlet back = N\nmove back\n}}\n}}"
        )
    };
    for failing in ["move way", "assert not is_object(way)"] {
        assert_eq!(lines(&program(failing), &["line:1"]), [(2, 1), (3, 1), (4, 1), (5, 0), (6, 0)]);
    }
}

#[test]
fn every_pass_is_counted_but_a_line_once_a_run() {
    let [machine, program] = compiled(
        "proc main() {
            repeat 3 { there_and_back() }
        }
        proc there_and_back() {
            move N
            if is_object(N) { halt }
            move S
        }",
    );
    let usage = usage(&machine, Some(&program), &["line:1", "line:2"]);
    assert_eq!((usage.runs, usage.steps), (2, 14));
    let counts = |label: &str| {
        let edges = machine.flowchart.edges.iter().positions(|edge| edge.label == label);
        edges.map(|edge| usage.of_edge(edge)).collect_vec()
    };
    assert_eq!(["next", "done", "true", "false"].map(counts), [[6], [2], [0], [6]]);
    let test = machine.state_ids().find(|&state| machine[state].body.rules().len() == 2).unwrap();
    assert_eq!((usage.of_state(test), usage.of_rule(test, 0) + usage.of_rule(test, 1)), (6, 6));

    let coverage = Coverage::of_program(&usage, &machine, &program);
    assert_eq!(coverage.lines.iter().map(|line| line.runs).collect_vec(), [2; 4]);
    assert!(coverage.rules.used < coverage.rules.total);
}
