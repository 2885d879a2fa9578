//! A folded diagram unfolds to exactly the rules of its table.

mod unfold;

use itertools::Itertools;

use crate::diagram::graph::Graph;
use crate::diagram::{Diagram, Options, Subject};
use crate::machine::{Machine, random};
use unfold::{directions, rules_of_table, unfolded};

const WALK: &str = "
    machine walker { flat }
    proc walk() {
        var behind: Direction? = none
        loop {
            let ahead = first(d for d in DIRECTIONS if d != behind and is_tiled(d))
            if ahead == none { return }
            move ahead
            behind = -ahead
        }
    }
    proc main() { walk(); take }";

/// The whole table, which is checked to unfold to exactly its rules.
#[track_caller]
fn drawn(machine: &Machine, fold: bool) -> Graph {
    let Diagram(graph) =
        Diagram::new(machine, &Subject::All, Options { fold, ..Options::default() }).unwrap();
    let (found, expected) = (unfolded(&graph), rules_of_table(machine));
    assert_eq!(found.iter().zip(&expected).find(|(found, expected)| found != expected), None);
    assert_eq!(found.len(), expected.len());
    graph
}

fn labels(graph: &Graph) -> String {
    graph.edges.values().flat_map(|edge| &edge.labels).join("\n")
}

/// A table with a state `go_D` for each direction, and a start that goes to the first tiled neighbour.
fn table(rules_of: impl Fn(usize, &str) -> String) -> Machine {
    let names = directions();
    let first = names.iter().enumerate().map(|(at, d)| {
        let before = if at == 0 { String::new() } else { format!("{} not tiled, ", names[..at].join(" ")) };
        format!("'{before}{d} tiled: move {d} -> go_{d}'")
    });
    let states = names
        .iter()
        .enumerate()
        .map(|(at, d)| format!("[table.state.go_{d}]\nrules = [{}]", rules_of(at, d)));
    Machine::from_toml(&format!(
        "version = 2\nname = 'm'\ntile_types = 1\nstart = 'go_S'\n[[table]]\nname = 'main'\n\
         [table.state.look]\nrules = [{}, 'otherwise: halt']\n{}",
        first.format(", "),
        states.format("\n")
    ))
    .unwrap()
}

#[test]
fn the_built_in_machines_unfold_to_their_tables() {
    for (name, most_nodes) in [("snake", 8), ("wavefront", 30), ("rotor", 30)] {
        let machine = crate::built_in(name).unwrap();
        assert!(drawn(&machine, true).boxes() <= most_nodes, "{name}");
        assert_eq!(drawn(&machine, false).boxes(), machine.states.len());
    }
}

#[test]
fn a_loop_over_the_directions_goes_on_with_the_next_and_ends_at_the_last() {
    let labels = labels(&drawn(&crate::built_in("snake").unwrap(), true));
    for label in ["d empty / move d", "false [d ≠ DE] / move -d; d := next(d)", "false [d = DE] / move -d"]
    {
        assert!(labels.lines().contains(label), "{labels}");
    }
}

#[test]
fn a_variable_may_hold_no_direction_and_a_rule_may_lack_one() {
    let graph = drawn(&crate::compile(WALK).unwrap(), true);
    assert_eq!(graph.boxes(), 1, "{}", labels(&graph));
    assert_eq!(graph.edges[0].labels[0], "behind := none");
    // The test has a `d` of its own.
    assert!(labels(&graph).contains(") = e [e ≠ behind] / move e; behind := -e"), "{}", labels(&graph));
}

#[test]
fn a_table_without_a_program_folds_by_its_names_and_patterns() {
    let graph =
        drawn(&table(|_, d| format!("'{d} tiled: move {d} -> go_{d}', 'otherwise: take -> look'")), true);
    assert_eq!(graph.nodes.values().map(|node| &node.lines[0]).join(" ").trim(), "look go(d) halt");
    assert!(
        labels(&graph).contains("before(e) not tiled, e tiled [e ≠ UNE] / move e; d := e"),
        "{}",
        labels(&graph)
    );
}

#[test]
fn exceptions_are_never_folded_away() {
    let (names, mut rng) = (directions(), fastrand::Rng::with_seed(1));
    let mut folded = 0;
    for _ in 0..60 {
        let noise = [0, 2, 10, 50][rng.usize(..4)];
        let offsets = [(); 3].map(|()| [0, 0, 1, 1, 5][rng.usize(..5)]);
        let picks = [(); 12]
            .map(|()| offsets.map(|offset| if rng.u8(..100) < noise { rng.usize(..12) } else { offset }));
        let machine = table(|at, _| {
            let [seen, moved, next] = picks[at].map(|offset| names[(at + offset) % 12]);
            format!("'{seen} empty: move {moved} -> go_{next}', '{seen} not empty: take -> look'")
        });
        folded += usize::from(drawn(&machine, true).boxes() < machine.states.len());
    }
    assert!((5..60).contains(&folded), "{folded}");
}

#[test]
fn random_tables_unfold_to_themselves() {
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..20 {
        drawn(&random::machine(&mut rng, round % 2 == 0), true);
    }
}

#[test]
fn the_reader_notices_a_wrong_label() {
    let machine = crate::built_in("snake").unwrap();
    let graph = drawn(&machine, true);
    for (right, wrong) in [("move -d", "move d"), ("next(d)", "-d"), (" [e ≠ -ahead]", ""), ("= DE", "= N")]
    {
        let spoiled = graph.clone().with_text(|text| text.replace(right, wrong));
        assert_ne!(unfolded(&spoiled), rules_of_table(&machine), "{right}");
    }
}
