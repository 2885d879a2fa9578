//! `run --check`: runs held against the reference.

use itertools::Itertools;

use crate::support::{Sandbox, case};
use crate::sweep::{Row, rows, shell};

/// A table of this name that takes the actions, which commas part, whatever it sees.
pub fn script(name: &str, actions: &str) -> String {
    let actions = actions.split(", ").collect_vec();
    let state = |(i, action)| {
        let next = if i + 1 == actions.len() { "halt".into() } else { format!("s{}", i + 1) };
        format!("state.s{i}.rules = ['any: {action} -> {next}']\n")
    };
    let states: String = actions.iter().enumerate().map(state).collect();
    format!("version = 1\nname = '{name}'\ntile_types = 1\nstart = 's0'\n[[table]]\nname = 'main'\n{states}")
}

#[test]
fn a_machine_that_leaves_a_tile_adrift_is_caught() {
    let sandbox = Sandbox::new();
    let tower = "take, move UNE, place 0, move DSW, take, move UNE, move UNE, place 0, move DSW";
    sandbox.write("tower.toml", script("tower", tower));
    let sound = sandbox.run(&["run", "tower.toml", "ball:0", "--check"]).stdout;
    assert!(sound.contains("connectivity alone") && sound.contains("passed"), "{sound}");

    sandbox.write("tower.toml", script("tower", &format!("{tower}, take, move DSW")));
    let check = &sandbox.run(&["run", "tower.toml", "ball:0", "--check", "--json"]).exits(1).json()["check"];
    assert_eq!(check["result"], "disconnected");
    assert_eq!((&check["fault"]["step"], &check["fault"]["node"]), (&11.into(), &[3, 3, 0].into()));
    assert!(check["reference"].is_null());
}

#[test]
fn the_stored_name_chooses_the_reference() {
    let sandbox = Sandbox::new();
    // The second tile is the emulation's; on the surface itself it would be (−1, 0, 1).
    let actions = "take, move S, place 0, move N, take, move SW, place 0";
    for (name, reference, finding) in [
        ("smooth", "direct", "step 7: the machine tiles (0, 1, 1), but Algorithm 1 tiles (-1, 0, 1)"),
        ("universal", "emulated", "step 8: the machine halts, but Algorithm 1 goes on to tile (0, 1, -1)"),
    ] {
        sandbox.write("m.toml", script(name, actions));
        let check = &sandbox.run(&["run", "m.toml", "ball:0", "--check", "--json"]).exits(1).json()["check"];
        assert_eq!((&check["reference"], &check["fault"]["message"]), (&reference.into(), &finding.into()));
    }
    let narrow = sandbox.run(&["run", "m.toml", "scatter:60,1", "--check"]).stdout;
    assert!(narrow.contains("connectivity alone") && narrow.contains("narrow hole"), "{narrow}");
}

#[test]
fn a_range_search_that_never_fires_is_caught_at_the_step_that_the_trace_shows() {
    let sandbox = Sandbox::new();
    let line = "run simple torus:4,1 --force --check --json --max-steps 1e5 --trace t --order o";
    let check = &shell(&sandbox, line).exits(1).json()["check"];
    assert_eq!(check["result"], "differs");
    let [step, tiles] = [&check["fault"]["step"], &check["tiles"]].map(|n| n.as_u64().unwrap() as usize);
    let trace = sandbox.read("t");
    assert_eq!(trace.lines().positions(|action| action == "place 0").nth(tiles), Some(step - 1));
    let (laid, known) = (sandbox.read("o"), std::fs::read_to_string(case("ring.direct.order")).unwrap());
    assert_eq!(laid.lines().zip(known.lines()).position(|(laid, known)| laid != known), Some(tiles));
}

#[test]
fn a_run_that_follows_the_reference_says_what_was_checked() {
    for (object, words) in [("octahedron:2", "and P1 to P5"), ("cube:2", "but not P1 to P5")] {
        let stdout = Sandbox::new().run(&["run", "simple", object, "--check"]).exits(0).stdout;
        assert!(stdout.contains(words) && stdout.contains("passed"), "{stdout}");
    }
}

/// Sweeps from random depots, and asserts that every run coats, passes the check and stays in the layer.
/// `tools/experiments.py check` does the same on more and larger objects.
fn coated_and_checked(arguments: &str) -> Vec<Row> {
    let sandbox = Sandbox::new();
    shell(&sandbox, &format!("sweep {arguments} --depots 1 --check --csv runs.csv")).exits(0);
    let rows = rows(&sandbox, "runs.csv");
    for row in &rows {
        let found = ["outcome", "check", "laid_outside"].map(|name| row[name].as_str());
        assert_eq!(found, ["coated", "passed", "0"], "{row:?}");
    }
    rows
}

#[test]
fn simple_follows_the_reference_on_500_random_objects() {
    assert!(coated_and_checked("simple tangle:6..18..3,1..104 --genus 0").len() >= 500);
}

#[test]
fn universal_follows_the_reference_on_random_objects() {
    let rows = coated_and_checked("universal tangle:6,1..3 tangle:24,8 tangle:36,3");
    assert_eq!(rows.iter().map(|row| &row["genus"]).collect_vec(), ["0", "0", "0", "1", "2"]);
}

#[test]
fn the_wavefronts_stay_connected_on_random_objects_with_narrow_holes() {
    let rows = coated_and_checked("wavefront,wavefront-lean scatter:20..80..20,1..25");
    assert_eq!(rows.len(), 200);
    assert!(rows.iter().filter(|row| row["genus"].is_empty()).count() > 150);
}
