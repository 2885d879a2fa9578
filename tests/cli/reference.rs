//! `run --check`: runs held against the reference.

use itertools::Itertools;

use crate::support::Sandbox;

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
