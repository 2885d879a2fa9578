//! Sweeps over `every:N`, and over heaps.

use std::fs;

use itertools::Itertools;
use serde_json::json;

use super::{column, rows, shell};
use crate::support::Sandbox;

/// Halts on every heap, but makes an illegal move where its tile has neighbours to N and to S.
const FUSSY: &str = "machine fussy { task halt }
proc main() {
    if is_tiled(N) and is_tiled(S) { place }
}";

fn with_heap_machines() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("fussy.agent", FUSSY);
    sandbox.write("idle.agent", "machine idle { task line }\nproc main() { halt }");
    sandbox
}

#[test]
fn a_family_gives_a_row_for_each_member_and_says_what_was_shown() {
    let sandbox = Sandbox::new();
    let line = "sweep snake every:1..2 every:2 every:2,3 --depots all --check --csv r.csv";
    let stdout = shell(&sandbox, line).exits(0).stdout;
    let claim =
        "snake coats every connected object of up to 2 nodes (7), from every depot, and passes --check.";
    assert!(stdout.contains(claim), "{stdout}");
    let rows = rows(&sandbox, "r.csv");
    let objects = column(&rows, "object").into_iter().dedup().join(" ");
    assert_eq!(objects, "every:1,1 every:2,1 every:2,2 every:2,3 every:2,4 every:2,5 every:2,6");
    assert_eq!(rows.len(), 12 + 6 * 18);
}

#[test]
fn no_more_is_claimed_than_was_run() {
    let sandbox = with_heap_machines();
    let stdout = |options: &str| shell(&sandbox, &format!("sweep fussy.agent {options}")).exits(0).stdout;
    assert!(
        stdout("every:1 every:3").contains("of 1 or 3 tiles (51), from the default start tile only, without")
    );
    for partial in ["every:3 --shard 1/2", "every:3,1..49", "every:3 --repair"] {
        assert!(!stdout(partial).contains("Exhaustive"), "{partial}");
    }
    let copy = sandbox.run(&["source", "snake"]).stdout;
    sandbox.write("shy.agent", copy.replacen("machine snake {", "machine shy {\n    requires hole_width", 1));
    let json = shell(&sandbox, "sweep shy.agent every:4 --json").exits(0).json();
    assert_eq!(
        json["machines"][0]["exhaustive"],
        json!({ "sizes": [4], "objects": 403, "skipped": 72, "every_start": false, "checked": false })
    );
}

#[test]
fn a_failure_is_one_with_the_fewest_nodes_and_its_command_repeats_it() {
    let sandbox = with_heap_machines();
    let stdout = shell(&sandbox, "sweep fussy.agent every:4 every:1..3 --depots all --check").exits(1).stdout;
    assert!(stdout.contains("halts on every connected heap of up to 2 tiles (7)"), "{stdout}");
    assert!(stdout.contains("Smallest failure of fussy.agent, on a heap of 3 tiles"), "{stdout}");
    let command = stdout.lines().last().unwrap();
    assert_eq!(shell(&sandbox, &format!("{command} --json")).exits(1).json()["outcome"], "illegal");
}

#[test]
fn heaps_have_their_own_columns_and_plot() {
    let sandbox = with_heap_machines();
    let line = "sweep idle.agent line:5 heap:20,1 planar-heap:9,2 --csv r.csv --plot p.svg";
    let stdout = shell(&sandbox, line).exits(1).stdout;
    let rows = rows(&sandbox, "r.csv");
    assert_eq!(column(&rows, "tiles"), ["5", "20", "9"]);
    assert_eq!(column(&rows, "outcome"), ["aligned", "incomplete", "incomplete"]);
    assert_eq!(
        ["start", "diameter_at_start", "diameter_at_end"].map(|name| &rows[0][name]),
        ["(4, 4, 0)", "4", "4"]
    );
    for text in [stdout, sandbox.read("r.csv"), sandbox.read("p.svg")] {
        assert!(text.contains("tiles") && !text.contains("layer") && !text.contains("bound"), "{text}");
    }
    assert!(shell(&sandbox, line).stderr.contains("took 3 of 3 runs"));

    shell(&sandbox, "sweep snake ball:1 --csv r.csv").refuses(&["it holds runs on heaps"]);
    shell(&sandbox, "sweep snake,idle.agent ball:1").refuses(&["one after the other"]);
    shell(&sandbox, "sweep idle.agent ball:1 --genus 0").refuses(&["no genus"]);
}

#[test]
fn a_heap_is_shrunk() {
    let sandbox = with_heap_machines();
    let stdout = shell(&sandbox, "sweep fussy.agent ball:3 --starts 20 --shrink small").exits(1).stdout;
    assert!(stdout.contains("tiles to 3:"), "{stdout}");
    assert_eq!(fs::read_dir(sandbox.path("small")).unwrap().count(), 1);
    let command = stdout.lines().last().unwrap();
    assert_eq!(shell(&sandbox, &format!("{command} --json")).exits(1).json()["outcome"], "illegal");
}
