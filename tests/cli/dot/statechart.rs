//! `dot --level statechart`.

use itertools::Itertools;

use super::{drawn, edges};
use crate::support::Sandbox;

pub const PATROL: &str = "machine patrol { task halt }
tile enum Tile { Plain, Seen }
var way = N

proc advance(side: Direction) -> bool {
    let next = first(d for d in [way, side] if is_tiled(d))
    if next == none { return false }
    move next
    if is_object(UW) { halt blocked }
    return true
}

proc main() {
    phase OUT {
        while is_tiled(way) { move way }
        if is_tiled(NE) or is_tiled(SE) {
            if not is_tiled(S) { halt corner }
            retype Seen; way = -way
        }
    }
    phase BACK {
        for side in [NE, NW] {
            if not advance(side) { take; enter OUT }
        }
        halt far
    }
}";

fn with(program: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", program);
    sandbox
}

fn statechart(sandbox: &Sandbox, options: &str) -> Vec<String> {
    edges(&drawn(sandbox, format!("m.agent --level statechart --no-counts {options}").trim()))
}

#[test]
fn edges_have_the_words_of_the_program_and_leave_no_doubt() {
    assert_eq!(
        statechart(&with(PATROL), ""),
        [
            " -/ way := N-> OUT way",
            "OUT way -1: is_tiled(way) / move way-> OUT way",
            "OUT way -2: not (is_tiled(NE) or is_tiled(SE)) 3: is_tiled(S) / retype Seen; way := -way-> BACK.a way",
            "OUT way -4: else-> corner",
            "BACK.a way -/ side := first of [NE, NW]-> BACK.b way, side",
            "BACK.b way, side -1: no side left-> far",
            "BACK.b way, side -2: advance(side) / side := next-> BACK.b way, side",
            "BACK.b way, side -3: else / take-> OUT way",
            "BACK.b way, side -within advance-> blocked",
            " --> advance.a way, side let next = first(d for d in [way, side] if is_tiled(d))",
            "advance.a way, side let next = first(d for d in [way, side] if is_tiled(d)) -next == none-> return false",
            "advance.a way, side let next = first(d for d in [way, side] if is_tiled(d)) -else / move next-> advance.b",
            "advance.b -is_object(UW)-> blocked",
            "advance.b -else-> return true",
        ]
    );
}

#[test]
fn inspect_and_watch_take_the_name_of_a_node_and_every_state_is_counted() {
    for flat in ["", "; flat"] {
        let sandbox = with(&PATROL.replace("task halt", &format!("task halt{flat}")));
        let (dot, mut counted) = (drawn(&sandbox, "m.agent --level statechart --no-caption"), Vec::new());
        for label in
            dot.lines().filter_map(|line| line.split('"').nth(1)).filter(|text| text.contains(" state"))
        {
            let (name, count) = label.split(" state").next().unwrap().split_once(" (").unwrap();
            let listed = sandbox.run(&["inspect", "m.agent", "--state", name, "--json"]).exits(0).json();
            assert_eq!(listed["states"].as_array().unwrap().len().to_string(), count, "{name}");
            counted
                .extend(listed["states"].as_array().unwrap().iter().map(|state| state["name"].to_string()));
        }
        assert_eq!(
            sandbox.run(&["inspect", "m.agent", "--json"]).json()["count"],
            counted.iter().unique().count()
        );
    }
    let sandbox = with(PATROL);
    sandbox.write("heap.txt", "0 0 0\n0 1 -1\n");
    let watched = sandbox.run(&["run", "m.agent", "heap.txt", "--start=0,0,0", "--watch-state", "OUT"]);
    assert!((watched.stdout + &watched.stderr).contains("step 1 "));
    sandbox.run(&["inspect", "m.agent", "--state", "BACK"]).refuses(&["BACK.a, BACK.b"]);
}

#[test]
fn a_procedure_can_be_drawn_alone_and_those_left_out_are_named() {
    let sandbox = with(PATROL);
    assert_eq!(statechart(&sandbox, "--procedure advance"), statechart(&sandbox, "")[9..]);
    let alone = ["dot", "m.agent", "--level", "statechart", "--procedure", "main"];
    assert!(sandbox.run(&alone).stdout.replace("\\l", " ").contains("Procedures left out: advance."));
    assert!(sandbox.run(&[&alone[..], &["--no-caption"]].concat()).stderr.contains("left out: advance."));

    let procedures = (0..10).map(|n| format!("proc p{n}() {{ move N }}\n")).join("");
    let calls = (0..10).map(|n| format!("p{n}()")).join("; ");
    let dot = drawn(&with(&format!("{procedures}proc main() {{ {calls} }}")), "m.agent --level statechart");
    assert!(dot.matches("subgraph").count() == 8 && dot.replace("\\l", " ").contains("left out: p8, p9."));
}

#[test]
fn a_way_that_no_view_takes_is_not_drawn_and_dead_ends_are() {
    let program = "proc forever() { loop { move N } }
        proc stop() { halt early }
        proc main() {
            if is_tiled(N) { if is_empty(N) { halt never }; forever(); take }
            if is_tiled(S) { stop() }
            if is_tiled(NE) { take; assert false }
        }";
    assert_eq!(
        statechart(&with(program), "--procedure main"),
        [
            " --> main",
            "main -1: is_tiled(N) / forever()-> no return",
            "main -2: is_tiled(S) / stop()-> early",
            "main -3: is_tiled(NE) / take-> stuck",
            "main -4: else-> halt"
        ]
    );
}

#[test]
fn the_arms_of_a_match_keep_their_order_whichever_use_of_the_module_takes_them() {
    let sandbox =
        with("use pick(2) as a; use pick(1) as b; use pick(0) as c\nproc main() { a.go(); b.go(); c.go() }");
    sandbox
        .write("pick.agent", "needs K\nproc go() { match K { 0 => move N; 0, 1 => move NE; _ => move S } }");
    assert_eq!(
        statechart(&sandbox, "--procedure go")[1],
        "go -1: K == 0 / move N 2: K in [0, 1] / move NE 3: else / move S-> return"
    );
}

#[test]
fn a_node_names_a_variable_once_it_may_have_changed_or_is_read() {
    let program = "var way = N
        proc turn() { way = S }
        proc main() {
            phase A { while is_tiled(NE) { move NE } }
            phase B { while is_tiled(way) { move NW } }
            phase C { while is_tiled(SE) { move SE; turn() } }
            phase D { while is_tiled(SW) { move SW }; move way }
        }";
    let edges = statechart(&with(program), "--procedure main");
    let nodes = edges.iter().map(|edge| edge.rsplit("-> ").next().unwrap()).unique().collect_vec();
    assert_eq!(nodes, ["A", "B way", "C way", "D way", "halt"]);
}

#[test]
fn a_loop_that_never_looks_has_a_node() {
    for (body, label) in [
        ("while true { move N; move S }", "/ move N; move S"),
        ("loop { take }", "/ take"),
        ("phase A { take }; phase B { enter A }", "/ take"),
    ] {
        let edges = statechart(&with(&format!("proc main() {{ move UNE; {body} }}")), "");
        assert!(edges.len() == 3 && edges[2].contains(&format!("-{label}->")), "{edges:?}");
    }
}

#[test]
fn an_edge_is_shaded_by_the_runs_that_take_it() {
    let sandbox = with(
        "proc main() { if is_depot(HERE) { take } else { move N }; move UNE; if is_tiled(S) { halt odd } }",
    );
    let dot = drawn(&sandbox, "m.agent --level statechart --usage line:1");
    let is_unused = |label: &str| dot.lines().find(|line| line.contains(label)).unwrap().contains("dotted");
    assert_eq!(["/ take", "is_tiled(S)", "\" else \\l\""].map(is_unused), [false, true, false]);
}

#[test]
fn a_stored_table_has_none_and_its_overview_does_without() {
    let sandbox = with(PATROL);
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0);
    sandbox.run(&["dot", "m.toml", "--level", "statechart"]).refuses(&["stored table", ".agent"]);
    assert!(!drawn(&sandbox, "m.toml").contains("statechart"));
}

#[test]
fn a_chain_of_thousands_of_tests_is_drawn() {
    let chain = (0..3_000).map(|n| format!("if n == {} {{ halt a{} }}\n", n + 2, n % 3)).join("");
    let sandbox = with(&format!("proc main() {{ let n = count(is_tiled(d) for d in DIRECTIONS)\n{chain} }}"));
    assert!(drawn(&sandbox, "m.agent --level statechart").contains("11: n == 12"));
}
