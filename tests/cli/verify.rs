//! `verify`: the certificate, broken tables, and `--same-as`.

use crate::support::{Sandbox, project_file};

const SOUND: &str = r#"version = 1
name = "walker"
tile_types = 3
states = 3
start = "look"
[[table]]
name = "main"
[table.state.look]
rules = ["N empty: move N -> look", "N tiled: -> visit", "N object: stuck"]
[table.state.visit]
call = "inner"
resume = ["done -> look"]
[[table]]
name = "helper"
exits = ["done"]
[table.state.inner]
rules = ["any: take -> exit done"]
"#;

fn flat(tile_types: u32, states: &[(&str, &str)]) -> String {
    let sections: String =
        states.iter().map(|(name, rules)| format!("[table.state.{name}]\nrules = [{rules}]\n")).collect();
    format!(
        "version = 1\nname = \"m\"\ntile_types = {tile_types}\nstart = \"a\"\n[[table]]\nname = \"main\"\n{sections}"
    )
}

#[test]
fn the_certificate_has_the_figures_that_one_counts_by_hand() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", SOUND);
    let expected = serde_json::json!({
        "states": 3, "rules": 6, "tables": 2, "call_depth": 1, "flat_states": "2", "memory_bits": 1,
        "tile_types": 3, "cells_read": ["N"], "views": 8_u64.pow(13).to_string(),
        "stuck_states": 1, "stuck_pairs": 8_u64.pow(12).to_string(),
        "legality": {
            "proved": 1, "illegal": 1, "open": 0, "illegal_actions": [{ "state": "inner" }], "open_actions": [],
            "lines_from": "states", "notes": [],
        },
    });
    assert_eq!(sandbox.run(&["verify", "m.toml", "--json"]).exits(0).json(), expected);
    sandbox.write(
        "m.toml",
        flat(3, &[("a", r#""S tile type 2: stuck", "S tile bits 0?: halt", "S not tile: halt""#)]),
    );
    assert_eq!(
        sandbox.run(&["verify", "m.toml", "--json"]).exits(0).json()["stuck_pairs"],
        expected["stuck_pairs"]
    );
}

#[test]
fn each_kind_of_broken_table_is_refused_with_its_place() {
    let sandbox = Sandbox::new();
    let recursive = "call = \"inner\"\nresume = []";
    for (text, parts) in [
        (SOUND.replace(r#", "N object: stuck""#, ""), ["`look`", "no rule"]),
        (SOUND.replace("N object:", "N not tiled:"), ["`look`", "two rules"]),
        (SOUND.replace("-> visit", "-> vist"), ["line 9", "`vist`"]),
        (SOUND.replace("take -> exit", "-> exit"), ["`look`", "without an action"]),
        (SOUND.replace(r#"rules = ["any: take -> exit done"]"#, recursive), ["`helper`", "recurs"]),
        (SOUND[..SOUND.len() - 12].into(), ["line 17", "m.toml"]),
        (SOUND.replace("version = 1", "version = 5"), ["version 5", "m.toml"]),
    ] {
        sandbox.write("m.toml", text);
        sandbox.run(&["verify", "m.toml"]).refuses(&parts);
    }
}

/// The length of the shortest difference; 0 if there is none.
fn difference(a: &str, b: &str) -> usize {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", a);
    sandbox.write("b.toml", b);
    let lengths = [["a.toml", "b.toml"], ["b.toml", "a.toml"]].map(|[a, b]| {
        let finished = sandbox.run(&["verify", a, "--same-as", b, "--json"]);
        let length = finished.json()["difference"].as_array().map_or(0, Vec::len);
        finished.exits((length > 0).into());
        length
    });
    assert_eq!(lengths[0], lengths[1]);
    lengths[0]
}

#[test]
fn same_as_compares_behaviour_and_not_structure() {
    let direct = flat(1, &[("a", r#""N S empty: take -> a", "N not empty | S not empty: halt""#)]);
    let staged = [
        ("a", r#""S empty: -> b", "S not empty: halt""#),
        ("b", r#""N empty: -> c", "N not empty: halt""#),
        ("c", r#""S empty: take -> a", "S not empty: move N -> a""#),
    ];
    assert_eq!(difference(&direct, &flat(1, &staged)), 0);
    let late = [staged[0], staged[1], ("c", r#""any: take -> d""#), ("d", r#""any: take -> a""#)];
    assert_eq!(difference(&direct, &flat(1, &late)), 2);
    let retype = |how: &str| flat(2, &[("a", &format!(r#""any: retype {how} -> a""#))]);
    assert_eq!(difference(&retype("1"), &retype("bits 1")), 0);
    assert_eq!(difference(&retype("0"), &retype("bits ?")), 1);
    assert_eq!(difference(&flat(1, &[("a", r#""any: halt""#)]), &flat(1, &[("a", r#""any: stuck""#)])), 1);
}

#[test]
fn minimising_simple_keeps_its_behaviour_and_changing_a_rule_does_not() {
    let sandbox = Sandbox::new();
    sandbox.run(&["compile", "simple", "--no-minimise", "-o", "large.toml"]).exits(0);
    sandbox.run(&["verify", "simple", "--same-as", "large.toml"]).exits(0);
    let stored = std::fs::read_to_string(project_file("machines/simple.toml")).unwrap();
    sandbox.write("changed.toml", stored.replacen("move UW -> FETCH.is_link", "move N -> FETCH.is_link", 1));
    let differs = sandbox.run(&["verify", "simple", "--same-as", "changed.toml"]).exits(1);
    assert!(differs.stdout.contains("simple: move UW; changed.toml: move N"), "{}", differs.stdout);
}

#[test]
fn wavefront_is_the_same_in_each_of_its_forms_and_a_late_change_is_found() {
    let sandbox = Sandbox::new();
    for form in [&["--no-minimise"][..], &["--format", "1"]] {
        sandbox.run(&[&["compile", "wavefront", "-o", "form.toml"], form].concat()).exits(0);
        sandbox.run(&["verify", "wavefront", "--same-as", "form.toml"]).exits(0);
    }
    let table = sandbox.run(&["compile", "wavefront"]).exits(0).stdout;
    sandbox.write("changed.toml", table.replacen("move SW -> CLOSE.", "move N -> CLOSE.", 1));
    let differs = sandbox.run(&["verify", "wavefront", "--same-as", "changed.toml"]).exits(1).stdout;
    assert!(differs.contains("A shortest") && differs.contains("move SW; changed.toml: move N"), "{differs}");
}

#[test]
fn changes_of_fields_are_compared_by_their_results() {
    let retype = |fields: [&str; 2], guard: &str, how: &str| {
        let fields = fields.map(|name| format!("{{ name = '{name}', values = ['no', 'yes'] }}")).join(", ");
        let table = flat(4, &[("a", &format!("'{guard}: retype {how} -> a', 'otherwise: halt'"))]);
        table.replace("version = 1", &format!("version = 2\ntile_fields = [{fields}]"))
    };
    let (order, swapped) = (["seen", "done"], ["done", "seen"]);
    let by_field = |guard| retype(order, guard, "done=yes");
    assert_eq!(difference(&by_field("HERE tiled"), &retype(order, "HERE tiled", "bits 1?")), 0);
    assert_eq!(difference(&by_field("HERE tiled"), &retype(order, "HERE tiled", "3")), 1);
    assert_eq!(difference(&by_field("HERE tiled seen=yes"), &retype(order, "HERE tiled seen=yes", "3")), 0);
    assert_eq!(difference(&by_field("HERE tiled"), &retype(swapped, "HERE tiled", "done=yes")), 1);
}

#[test]
fn expanding_a_linked_machine_is_advised_only_where_it_works() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", SOUND);
    sandbox.run(&["verify", "m.toml", "--same-as", "m.toml"]).refuses(&["m.toml", "compile --flat"]);
    let level = |i: usize| format!("proc p{i}() {{ p{next}(); move N; p{next}() }}\n", next = i + 1);
    let tower: String = (0..40).map(level).collect();
    sandbox.write("tower.agent", tower + "proc p40() { move S; move S }\nproc main() { p0() }");
    let refusal = sandbox.run(&["verify", "m.toml", "--same-as", "tower.agent"]).exits(2).stderr;
    assert!(
        refusal.contains("tower.agent is linked and too large") && !refusal.contains("--flat"),
        "{refusal}"
    );
}

const CARELESS: &str = "proc main() {
    take
    if is_object(N) {
        move N
    }
    move S
}";

#[test]
fn the_certificate_and_the_warning_name_the_lines_of_the_actions() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", CARELESS);
    let legality = &sandbox.run(&["verify", "m.agent", "--json"]).exits(0).json()["legality"];
    assert_eq!([&legality["proved"], &legality["illegal"], &legality["open"]], [2, 1, 1]);
    assert_eq!([&legality["illegal_actions"][0]["line"], &legality["open_actions"][0]["line"]], [4, 6]);
    let text = sandbox.run(&["verify", "m.agent"]).exits(0).stdout;
    assert!(
        text.contains("Illegal actions:\n  m.agent:4  move N\n\nOpen actions:\n  m.agent:6  move S\n"),
        "{text}"
    );
    let warning = sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0).stderr;
    assert!(warning.starts_with("warning: illegal") && warning.contains("m.agent:4  move N\n"), "{warning}");

    // A table knows only where its states look, or nothing but their names.
    let text = sandbox.run(&["verify", "m.toml"]).exits(0).stdout;
    assert!(text.contains("Illegal actions, by where their states look:\n  m.agent:3"), "{text}");
    sandbox.write("m.toml", flat(1, &[("a", "'any: place 0 -> halt'")]));
    assert!(sandbox.run(&["verify", "m.toml"]).exits(0).stdout.contains(":\n  state a\n"));
}

#[test]
fn an_illegal_action_is_warned_of_even_if_its_state_is_merged_with_a_legal_one() {
    let sandbox = Sandbox::new();
    let program = "proc main() {
        if is_empty(S) { take; move S
            place
        } else if is_empty(N) { move N
            place
        }
    }";
    sandbox.write("m.agent", program);
    assert_eq!(sandbox.run(&["verify", "m.agent", "--json"]).exits(0).json()["legality"]["illegal"], 1);
    let warning = sandbox.run(&["compile", "m.agent"]).exits(0).stderr;
    assert!(warning.contains("m.agent:5") && !warning.contains("m.agent:3"), "{warning}");
    sandbox.write("m.agent", program.replace("{ move N", "{ take; move N"));
    assert!(!sandbox.run(&["compile", "m.agent"]).exits(0).stderr.contains("warning"));
}

#[test]
fn the_same_illegal_line_is_named_at_every_size_by_compile_and_by_verify() {
    let sandbox = Sandbox::new();
    // Only the second call of `go` is illegal. Each level has twelve calls of the one below it.
    let head = "proc go() {
        retype 0
        if is_empty(UNE) { retype 0 }
        move N
    }
    proc main() {
        if is_empty(S) { level0() } else if is_empty(N) { go(); take } else if is_object(N) { go() }
    }";
    let ways = ["UNE", "UW", "USE", "N", "NW", "SW", "S", "SE", "NE", "DNW", "DSW", "DE"];
    for (levels, header) in [(1, ""), (1, "flat"), (3, ""), (6, "flat")] {
        let mut program =
            format!("{head}\nmachine m {{ {header} }}\nproc level{levels}() {{ retype 0; retype 0 }}\n");
        for level in 0..levels {
            let calls = ways.map(|way| format!("if is_tiled({way}) {{ move {way}; level{}() }}", level + 1));
            program += &format!("proc level{level}() {{ {} }}\n", calls.join(" else "));
        }
        sandbox.write("m.agent", program);
        let warning = sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0).stderr;
        assert!(warning.contains("would fail:\n  m.agent:4  move N\n"), "{levels} {header}: {warning}");
        let text = sandbox.run(&["verify", "m.agent"]).exits(0).stdout;
        assert!(text.contains("Illegal actions:\n  m.agent:4  move N\n"), "{levels} {header}: {text}");
    }
}

#[test]
fn a_difference_is_shown_in_numbers_where_the_names_disagree() {
    let sandbox = Sandbox::new();
    for (file, values) in [("a.agent", "Path, Done"), ("b.agent", "Done, Path")] {
        sandbox.write(file, format!("tile enum T {{ {values} }}\nproc main() {{ retype Done }}"));
    }
    let shown = sandbox.run(&["verify", "a.agent", "--same-as", "b.agent"]).exits(1).stdout;
    assert!(shown.contains("a.agent: retype 1; b.agent: retype 0"), "{shown}");
}
