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
        json!({ "sizes": [4], "objects": 403, "skipped": 72, "every_start": false, "checked": false, "judged": false, "planar": false })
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

#[test]
fn the_plane_has_its_own_families_and_claims() {
    let sandbox = with_heap_machines();
    let stdout =
        shell(&sandbox, "sweep fussy.agent every-planar:1..4 every:2 planar-heap:9,1..3").exits(0).stdout;
    for part in ["every connected heap of 2 tiles (6)", "connected planar heap of up to 4 tiles (59)", " 68 "]
    {
        assert!(stdout.contains(part), "{stdout}");
    }
    shell(&sandbox, "run fussy.agent every-planar:3").refuses(&["every-planar:3,11"]);
    shell(&sandbox, "sweep fussy.agent every-planar:11").refuses(&["limit of 10"]);
    for command in ["run", "sweep"] {
        let note = |machine| shell(&sandbox, &format!("{command} {machine} planar-heap:2,1")).exits(0).stderr;
        assert!(note("wavefront-lean").contains("`task halt`") && note("fussy.agent").is_empty());
    }
}

#[test]
fn a_column_gives_the_tiles_of_a_heap_their_types() {
    let sandbox = with_heap_machines();
    let program = "machine shy { task halt }\ntile enum Colour { Grey, Red, Blue }
proc main() { if tile(HERE) == Blue and tile(S) == Red { place } }";
    sandbox.write("shy.agent", program);
    let heap = |last: &str| format!("type,x,y,z\n,0,-1,1\n1,0,0,0\n{last},0,1,-1\n");
    for (last, status) in [("Blue", 1), ("Red", 0), ("2", 1)] {
        sandbox.write("h.csv", heap(last));
        shell(&sandbox, "run shy.agent h.csv").exits(status);
        assert!(!shell(&sandbox, "sweep shy.agent h.csv --csv r.csv").exits(status).stderr.contains("took"));
    }
    assert_eq!(column(&rows(&sandbox, "r.csv"), "tile_types"), ["3"]);
    shell(&sandbox, "object h.csv -o copy.txt").exits(0);
    let stdout = shell(&sandbox, "sweep shy.agent copy.txt --shrink small").exits(1).stdout;
    assert!(stdout.contains("3 tiles to 2:"), "{stdout}");
    shell(&sandbox, stdout.lines().last().unwrap()).exits(1);
    shell(&sandbox, "sweep shy.agent,idle.agent h.csv").refuses(&["line 3: `1` is no tile type of `idle`"]);

    for (last, part) in [("Bleu", "did you mean `Blue`?"), ("3", "0 to 2"), ("Red,0,-1,1\nRed", "")] {
        sandbox.write("h.csv", heap(last).replace("\n,", "\n0,"));
        shell(&sandbox, "run shy.agent h.csv").refuses(&["h.csv: line 4", part]);
        shell(&sandbox, "run wavefront-lean h.csv").exits(0);
    }
}
