//! `rhombot run`, on tables written by hand.

use itertools::Itertools;

use crate::support::{Finished, Sandbox, case};

const HEADER: &str = "version = 1\nname = 'by hand'\ntile_types = 4\nstart = 's0'\n";

/// A flat table that takes these actions whatever it sees, and then goes to `last`.
fn script(actions: &[&str], last: &str) -> String {
    let states = actions.iter().enumerate().map(|(i, action)| {
        let next = if i + 1 < actions.len() { format!("s{}", i + 1) } else { last.into() };
        format!("[table.state.s{i}]\nrules = ['any: {action} -> {next}']\n")
    });
    format!("{HEADER}[[table]]\nname = 'main'\n{}", states.format(""))
}

/// The actions that coat a single node: a round trip to each of its other eleven neighbours.
fn coating_of_a_point() -> Vec<String> {
    let back = |direction: &str| {
        let pairs = [("S", "N"), ("SW", "NE"), ("DNW", "USE"), ("DE", "UW"), ("DSW", "UNE"), ("NW", "SE")];
        pairs.iter().find(|pair| pair.0 == direction).unwrap().1
    };
    let ways =
        ["S", "SW", "DNW", "DE", "S DE", "S DSW", "SW DNW", "SW DSW", "DNW DSW", "DE DSW", "S DSW DNW"];
    let trip = |way: &str| {
        let out = way.split(' ').map(|direction| format!("move {direction}"));
        let home = way.rsplit(' ').map(|direction| format!("move {}", back(direction)));
        ["take".into()].into_iter().chain(out).chain(["place 1".into()]).chain(home).collect_vec()
    };
    ways.into_iter().flat_map(trip).collect()
}

fn run(sandbox: &Sandbox, table: &str, options: &[&str]) -> Finished {
    sandbox.write("m.toml", table);
    sandbox.run(&[&["run", "m.toml", &case("point.txt")], options].concat())
}

#[test]
fn a_run_that_coats_reports_its_figures_and_writes_its_files() {
    let sandbox = Sandbox::new();
    let actions = coating_of_a_point();
    let table = script(&actions.iter().map(String::as_str).collect_vec(), "halt");
    let json = run(&sandbox, &table, &["--json", "--trace", "t", "--order", "o"]).exits(0).json();
    assert_eq!(json["outcome"], "coated");
    for (key, value) in
        [("layer", 12), ("tiled", 12), ("steps", actions.len() + 1), ("tile_types", 2), ("lower_bound", 58)]
    {
        assert_eq!(json[key], value, "{key}");
    }
    assert!(json["seconds"].is_f64());
    assert_eq!(sandbox.read("t"), actions.join("\n") + "\nhalt\n");
    assert!(sandbox.read("o").starts_with("1 0 1\n0 1 1\n"));
    assert_eq!(sandbox.read("o").lines().count(), 11);
    assert!(run(&sandbox, &table, &[]).exits(0).stdout.contains("12 of the 12 nodes"));
}

#[test]
fn a_tile_outside_the_layer_spoils_the_coating() {
    let actions = coating_of_a_point();
    let actions = actions.iter().map(String::as_str).chain(["take", "move UNE", "place 0"]).collect_vec();
    let json = run(&Sandbox::new(), &script(&actions, "halt"), &["--json"]).exits(1).json();
    assert_eq!(
        (&json["outcome"], &json["tiled"], &json["stray"]),
        (&"incomplete".into(), &12.into(), &1.into())
    );
}

#[test]
fn each_way_to_fail_has_its_outcome_and_its_reason_on_both_engines() {
    let sandbox = Sandbox::new();
    for (actions, last, outcome, steps, reason) in [
        (&["take"][..], "halt", "incomplete", 2, "halted at (1, 1, 0) before"),
        (
            &["take", "move DSW"],
            "halt",
            "illegal",
            1,
            "`move DSW` at (1, 1, 0) in state `s1` failed: the object",
        ),
        (&["take"], "s0", "illegal", 1, "already carries"),
        (&["move S"], "stuck", "stuck", 1, "HERE empty, N depot, DNW object, the rest empty"),
        (&["move S", "move N"], "s0", "loop", 4, "as it was after step 2"),
        (&["take", "move S", "place 1", "take"], "s2", "loop", 5, "as it was after step 3"),
        (&["move UNE"], "s0", "limit", 1000, "flew off"),
        (&["move N", "move S", "move N"], "s0", "limit", 2000, "--max-steps"),
    ] {
        for engine in ["plain", "fast"] {
            let options = ["--json", "--max-steps=2e3", "--engine", engine];
            let json = run(&sandbox, &script(actions, last), &options).exits(1).json();
            assert_eq!((&json["outcome"], &json["steps"]), (&outcome.into(), &steps.into()), "{json}");
            assert!(json["reason"].as_str().unwrap().contains(reason), "{json}");
        }
    }
}

#[test]
fn an_object_outside_the_promise_is_refused_unless_forced() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        script(&["take"], "halt").replace("[[table]]", "[requires]\nmax_genus = 0\n[[table]]"),
    );
    sandbox.run(&["run", "m.toml", &case("ring.txt")]).refuses(&["genus 1", "--force"]);
    sandbox.run(&["run", "m.toml", &case("narrow.txt")]).refuses(&["narrow holes", "between ("]);
    sandbox.run(&["run", "m.toml", &case("ring.txt"), "--force"]).exits(1);
}

#[test]
fn bad_input_is_refused_before_the_run() {
    let sandbox = Sandbox::new();
    let table = script(&["take"], "halt");
    run(&sandbox, &script(&["take"], "s9"), &[]).refuses(&["m.toml: line 8", "unknown state `s9`"]);
    run(&sandbox, &table, &["--depot=0,0,0"]).refuses(&["inside the object"]);
    run(&sandbox, &table, &["--trace", "no/such/folder"]).refuses(&["no/such/folder", "cannot write"]);
    for steps in ["1,5", "1.5", "1e30", "", "many"] {
        run(&sandbox, &table, &["--max-steps", steps]).refuses(&["whole number"]);
    }
}
