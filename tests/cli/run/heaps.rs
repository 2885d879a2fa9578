//! Runs that start from a heap of tiles.

use rhombot::{Conclusion, Node, Object, Outcome};
use serde_json::json;

use super::run_words;
use crate::support::{Finished, Sandbox};

/// Three tiles from south to north.
const COLUMN: &str = "0 -1 1\n0 0 0\n0 1 -1\n";

fn program(task: &str, body: &str) -> String {
    format!("machine m {{ task {task} }}\nproc main() {{ {body} }}")
}

fn run_on(heap: &str, task: &str, body: &str, options: &str) -> Finished {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", program(task, body));
    sandbox.write("heap.txt", heap);
    run_words(&sandbox, &format!("m.agent heap.txt {options}"))
}

#[test]
fn a_line_is_straight_has_no_gap_and_leaves_the_hands_empty() {
    for (heap, task, body, outcome, status) in [
        (COLUMN, "line", "", "aligned", 0),
        ("0 0 0", "line", "", "aligned", 0),
        ("0 0 0\n1 0 1\n2 0 2", "line", "", "aligned", 0),
        (COLUMN, "line", "take; repeat 3 { move S }; place", "aligned", 0),
        (COLUMN, "line", "take", "incomplete", 1),
        ("0 0 0", "line", "take", "incomplete", 1),
        (COLUMN, "line", "take; move N; place", "incomplete", 1),
        ("0 0 0\n0 1 -1", "line", "take; move N; place", "incomplete", 1),
        (COLUMN, "line", "take; move SE; place", "incomplete", 1),
        (COLUMN, "halt", "take; move SE", "halted", 0),
        (COLUMN, "halt", "place", "illegal", 1),
        (COLUMN, "halt", "loop { move S; move N }", "loop", 1),
    ] {
        assert_eq!(run_on(heap, task, body, "--json").exits(status).json()["outcome"], outcome, "{body}");
    }
}

#[test]
fn the_report_gives_tiles_and_diameter_and_nothing_of_coating() {
    let json = run_on(COLUMN, "halt", "take; move S; move SE; place", "--json").exits(0).json();
    assert_eq!(
        [&json["start"], &json["end"]],
        [2, 1].map(|d| json!({ "tiles": 3, "diameter": d })).each_ref()
    );
    assert!(["layer", "tiled", "stray", "lower_bound"].iter().all(|key| json.get(key).is_none()), "{json}");

    let text = run_on(COLUMN, "halt", "move S; take", "--check").exits(0).stdout;
    assert!(text.contains("3 at the start, 2 at the end, and 1 in the agent's hands"), "{text}");
    assert!(text.contains("none at the end, where the tiles are not connected") && !text.contains("bound"));
}

#[test]
fn the_agent_starts_on_the_greatest_tile_or_on_the_chosen_one() {
    assert!(run_on(COLUMN, "halt", "", "--watch 1").stdout.starts_with("step 1 at (0, 1, -1)"));
    assert!(run_on(COLUMN, "halt", "", "--watch 1 --start 0,0,0").stdout.starts_with("step 1 at (0, 0, 0)"));
    run_on(COLUMN, "halt", "", "--start 1,1,0").refuses(&["(1, 1, 0) is none", "--start=0,1,-1"]);
}

#[test]
fn a_heap_that_is_too_large_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", program("halt", ""));
    run_words(&sandbox, "m.agent cube:64").refuses(&["at most 1000000"]);
}

#[test]
fn the_check_fails_a_success_that_was_not_connected_at_every_step() {
    for (body, step) in [("move N; move N; move S", 2), ("move S; take; move N; move S; place", 3)] {
        run_on(COLUMN, "line", body, "--json").exits(0);
        let check = &run_on(COLUMN, "line", body, "--check --json").exits(1).json()["check"];
        assert_eq!((&check["result"], &check["fault"]["step"]), (&"disconnected".into(), &step.into()));
    }
}

#[test]
fn the_order_begins_with_the_tiles_that_never_moved() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", program("line", "take; repeat 3 { move S }; place"));
    sandbox.write("heap.txt", COLUMN);
    run_words(&sandbox, "m.agent heap.txt --order o --trace t").exits(0);
    assert_eq!(sandbox.read("o"), "0 -1 1\n0 0 0\n0 -2 2\n");
    assert_eq!(sandbox.read("t"), "take\nmove S\nmove S\nmove S\nplace 0\nhalt\n");
}

#[test]
fn the_library_runs_heaps_and_its_outcome_tells_success() {
    let heap = Object::from_nodes([Node::new(0, 0, 0), Node::new(1, 1, 0)]).unwrap();
    for (body, conclusion, outcome) in
        [("", Conclusion::Aligned, Outcome::Coated), ("take", Conclusion::Incomplete, Outcome::Incomplete)]
    {
        let report = rhombot::run(&rhombot::compile(&program("line", body)).unwrap(), &heap, None).unwrap();
        assert_eq!((report.conclusion, report.outcome, report.layer), (conclusion, outcome, 0));
    }
}

#[test]
fn a_heap_has_room_for_a_line_of_all_its_tiles() {
    let heap: String = (0..550).map(|i| format!("{i} {i} 0\n")).collect();
    for (moves, outcome) in [(2_000, "halted"), (2_300, "limit")] {
        let walk = format!("repeat {moves} {{ move N }}");
        assert_eq!(run_on(&heap, "halt", &walk, "--json").json()["outcome"], outcome);
    }
}

/// What a run on the heap says on standard error, and the `types` of its record.
fn notes_and_types(machine: &str, heap: &str) -> (Finished, serde_json::Value) {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task halt; tile_types 11 }\nproc main() {}");
    sandbox.write("heap.txt", heap);
    sandbox.write("r", "{}");
    let finished = run_words(&sandbox, &format!("{machine} heap.txt --records r"));
    (finished, serde_json::from_str::<serde_json::Value>(&sandbox.read("r")).unwrap()["types"].take())
}

#[test]
fn a_type_may_be_spelt_like_any_coordinate() {
    let heap = |word| format!("x;y;z;type\n0;0;0;{word}\n1;1;0;\n");
    for word in ["1.000000000000000000e+01", "10.00", "1E1", "+10", "10,0"] {
        assert_eq!(notes_and_types("m.agent", &heap(word)).1, json!([10, 0]), "{word}");
    }
    for word in ["1.5", "-1", "1.1e1", "nan", "inf", "1,000"] {
        notes_and_types("m.agent", &heap(word)).0.refuses(&["line 2", "is no tile type"]);
    }
}

#[test]
fn a_column_that_is_not_read_gets_a_note_and_every_heap_has_types_in_its_record() {
    for (heap, skipped, tile_type) in [
        ("x,y,z,tile_type\n0,0,0,1\n", Some("1 column, `tile_type`; the types"), 0),
        ("x,y,z,type,id\n0,0,0,1,7\n", Some("1 column, `id`\n"), 1),
        ("# x y z types\n0 0 0 1\n", Some("1 column, `types`"), 0),
        ("\"colour\" \"x\" \"y\" \"z\" \"id\"\n\"1\" 1 0 0 0 7\n", Some("2 columns, `colour, id`"), 0),
        (",x,y,z,Type\n0,0,0,0,1\n", None, 1),
        ("0 0 0\n", None, 0),
    ] {
        let (finished, types) = notes_and_types("m.agent", heap);
        assert_eq!(types, json!([tile_type]), "{heap}");
        assert!(
            skipped.map_or(finished.stderr.is_empty(), |it| finished.stderr.contains(it)),
            "{finished:?}"
        );
    }
}

#[test]
fn the_task_line_warns_of_tiles_that_do_not_start_with_type_0() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task halt; tile_types 2 }\nproc main() {}");
    sandbox.run(&["compile", "line", "-o", "copy.toml"]).exits(0);
    for (word, command, machines, is_noted) in [
        ("Path", "run", "line", true),
        ("1", "sweep", "m.agent,copy.toml", true),
        ("Plain", "run", "line", false),
        ("1", "run", "m.agent", false),
    ] {
        sandbox.write("h.csv", format!("x,y,z,type\n0,0,0,{word}\n1,1,0,0\n"));
        let stderr = sandbox.run(&[command, machines, "h.csv"]).stderr;
        assert_eq!(stderr.contains("note: h.csv: not all tiles start with type 0"), is_noted, "{stderr}");
    }
}
