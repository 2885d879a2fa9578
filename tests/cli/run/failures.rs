//! What the summary of a failed run points to.

use serde_json::json;

use super::run_words;
use crate::support::Sandbox;

#[test]
fn the_last_line_is_that_of_the_last_action_even_where_states_were_merged() {
    let sandbox = Sandbox::new();
    for (body, line) in [
        ("if is_empty(HERE) {\n halt\n}\nmove N\nif is_empty(HERE) {\n halt\n}\nmove N", 7),
        ("take\nmove N\nhalt", 4),
        ("take\nmove N", 4),
        ("halt", 2),
        ("take\nif is_empty(HERE) {\n take\n} else {\n take\n}", 6),
        ("move N\nassert is_tiled(HERE)\nmove N", 3),
        ("loop {\n move UNE\n}", 3),
    ] {
        sandbox.write("m.agent", format!("proc main() {{\n{body}\n}}"));
        let last = &run_words(&sandbox, "m.agent ball:0 --json").exits(1).json()["last_line"];
        assert_eq!((&last["file"], &last["line"]), (&"m.agent".into(), &line.into()), "{body}");
    }
}

#[test]
fn the_first_untiled_and_stray_nodes_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() { take; move SW; place; move NE; take; move UNE; place }");
    let json = run_words(&sandbox, "m.agent ball:0 --json").exits(1).json();
    assert_eq!(json["first_stray"], json!([[2, 2, 0]]));
    assert_eq!(
        json["first_untiled"].as_array().unwrap()[..3],
        [json!([1, 0, 1]), json!([0, 1, -1]), json!([1, 0, -1])]
    );
    let text = run_words(&sandbox, "m.agent ball:0").stdout;
    for row in ["last line    m.agent:1  proc main()", "and 5 more\n", "stray at     (2, 2, 0)\n"] {
        assert!(text.contains(row) && !text.contains("(0, 1, 1)"), "{text}");
    }
}

#[test]
fn a_tile_beside_the_longest_line_is_stray() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task line }\nproc main() {}");
    sandbox.write("heap.txt", "0 0 0\n1 1 0\n2 2 0\n2 1 1\n");
    assert_eq!(
        run_words(&sandbox, "m.agent heap.txt --json").exits(1).json()["first_stray"],
        json!([[2, 1, 1]])
    );
}
