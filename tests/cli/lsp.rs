//! `rhombot lsp`: what an editor is told of a program.

mod client;
mod keywords;
mod protocol;

use std::fs;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Sandbox, project_file};
use client::{Editor, line};

const WALKER: &str = "\
use plane
tile record Mark { back: Direction?, is_done: bool }
record Pose { way: Direction, laps: 0..3 }

# Goes on while it can.
proc walk(start: Direction) {
    var way = start
    while is_tiled(way) {
        move way
        way = plane.turn(way, 1)
    }
}

proc main() {
    let pose = Pose(N, 0)
    phase OUT { walk(pose.way) }
    phase BACK {
        let inner = 1
        move S
    }
}
";

#[test]
fn errors_and_warnings_come_with_their_remedies_and_go_when_mended() {
    let mut editor = Editor::new();
    for name in ["my agents/new.agent", "untitled:Untitled-1"] {
        editor.write(name, "proc main() {\r\n    move UP\r\n    let n = 1; halt n\r\n}");
        editor.shows(name, &[(2, "unknown name `UP`\nhelp: declare it"), (3, "`match n {")]);
        let severities = editor.diagnostics(name).iter().map(|it| it["severity"].clone()).collect_vec();
        assert_eq!(severities, [1, 2]);
        editor.write(name, "proc main() { move N }");
        editor.shows(name, &[]);
    }
}

#[test]
fn faults_that_only_the_table_shows_stand_at_their_places() {
    let mut editor = Editor::new();
    editor.write("a.agent", "proc main() {\n  var n: 0..2 = 0\n  loop { move N\n    n += 1 }\n}");
    editor.shows("a.agent", &[(4, "0..2")]);
    editor.write("a.agent", "proc main() {\n  take\n  take # again\n}");
    editor.shows("a.agent", &[(3, "illegal")]);
    editor.write("a.agent", "proc main() {\n  if false {\n    move N # never\n  }\n}");
    let dead = editor.diagnostics("a.agent").into_iter().exactly_one().unwrap();
    let range = json!({ "start": { "line": 2, "character": 4 }, "end": { "line": 2, "character": 10 } });
    assert_eq!((&dead["tags"], &dead["range"]), (&json!([1]), &range));
    editor.write("a.agent", "proc main() {}\nproc unused() {\n\n  # never\n  take\n}");
    editor.shows("a.agent", &[(2, "dead"), (5, "dead")]);
}

#[test]
fn the_hints_count_the_states_that_inspect_lists() {
    let mut editor = Editor::new();
    editor.write("a.agent", WALKER);
    editor.sandbox.write("a.agent", WALKER);
    let hints = editor.hints("a.agent");
    assert!(hints.contains(&"8: 6 states".into()), "{hints:?}");
    for hint in hints {
        let (number, label) = hint.split_once(": ").unwrap();
        let listed = editor.sandbox.run(&["inspect", "a.agent", "--line", number, "--json"]).json();
        assert_eq!(label.split(' ').next().unwrap(), listed["states"].as_array().unwrap().len().to_string());
    }
    let hover = editor.ask("hover", "a.agent", "    wh");
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with("This line has 6 states."), "{hover}");
}

#[test]
fn a_module_is_shown_as_part_of_its_program_and_need_not_be_saved() {
    let module = "needs WAY\nproc go() {\n  while is_tiled(WAY) { move WAY }\n}";
    let mut editor = Editor::new();
    editor.write("walk.agent", module);
    editor.shows("walk.agent", &[]);
    assert!(editor.hints("walk.agent").is_empty());

    let program = "\nuse walk(N)\nproc main() { walk.go() }";
    editor.write("a.agent", program);
    editor.shows("a.agent", &[]);
    assert_eq!(editor.hints("walk.agent"), ["3: 1 state"]);
    editor.write("walk.agent", &module.replace("move WAY", "move WAY + 1"));
    editor.shows("walk.agent", &[(3, "type error")]);
    editor.shows("a.agent", &[(2, "in walk.agent:3: type error")]);

    editor.close("walk.agent");
    editor.shows("a.agent", &[(2, "there is no module `walk`")]);
    editor.shows("walk.agent", &[]);

    // A program on the disk serves too, also from the folder above `modules`.
    editor.close("a.agent");
    editor.sandbox.write("a.agent", program);
    fs::create_dir(editor.sandbox.path("modules")).unwrap();
    editor.write("modules/walk.agent", module);
    assert_eq!(editor.hints("modules/walk.agent"), ["3: 1 state"]);
}

#[test]
fn a_standard_module_that_a_definition_leads_to_has_the_hints_of_the_program() {
    let mut editor = Editor::new();
    editor.write("a.agent", &fs::read_to_string(project_file("examples/helper_tile.agent")).unwrap());
    let found = editor.ask("definition", "a.agent", "columns.form");
    let uri = found[0]["uri"].as_str().unwrap();
    editor.write(uri, &fs::read_to_string(project_file("machines/modules/columns.agent")).unwrap());
    assert!(!editor.hints(uri).is_empty());
}

#[test]
fn no_standard_module_has_an_error_on_its_own() {
    let mut editor = Editor::new();
    for entry in fs::read_dir(project_file("machines/modules")).unwrap() {
        editor.write("alone.agent", &fs::read_to_string(entry.unwrap().path()).unwrap());
        editor.shows("alone.agent", &[]);
    }
    editor.write("alone.agent", "machine m {}");
    editor.shows("alone.agent", &[(1, "no `main`")]);
}

#[test]
fn a_name_leads_to_its_declaration_and_shows_its_comment() {
    let mut editor = Editor::new();
    // A faulty line elsewhere is no obstacle.
    editor.write("a.agent", &WALKER.replace("move S", "move ("));
    let found = editor.ask("definition", "a.agent", "OUT { wa");
    assert_eq!((&found[0]["uri"], line(&found[0]["range"]["start"])), (&json!(editor.uri("a.agent")), 6));

    let found = editor.ask("definition", "a.agent", "plane.tu");
    let path = percent_encoding::percent_decode_str(&found[0]["uri"].as_str().unwrap()["file://".len()..]);
    let text = fs::read_to_string(&*path.decode_utf8_lossy()).unwrap();
    assert!(
        text.lines().nth(line(&found[0]["range"]["start"]) as usize - 1).unwrap().starts_with("fn turn(")
    );

    for (before, words) in [
        ("OUT { wa", "# Goes on while it can.\nproc walk(start: Direction)\n\nprocedure, in `a.agent:6`"),
        ("move wa", "var way = start\n\nvariable of type `Direction`"),
        ("while is_", "fn is_tiled(cell: Offset) -> bool"),
    ] {
        let hover = editor.ask("hover", "a.agent", before);
        assert!(hover["contents"]["value"].as_str().unwrap().contains(words), "{hover}");
    }
}

#[test]
fn the_outline_has_the_phases_below_their_procedures() {
    let names =
        |symbols: &Value| symbols.as_array().unwrap().iter().map(|it| it["name"].clone()).collect_vec();
    let mut editor = Editor::new();
    // The second text lacks the `}` of a procedure.
    for text in [WALKER, &WALKER.replace("    }\n}\n\nproc main", "    }\n\n\nproc main")] {
        editor.write("a.agent", text);
        let outline = editor.ask("documentSymbol", "a.agent", "");
        assert_eq!(names(&outline), ["Mark", "Pose", "walk", "main"]);
        assert_eq!(names(&outline[3]["children"]), ["OUT", "BACK"]);
        assert_eq!(["start", "end"].map(|end| line(&outline[3]["children"][1]["range"][end])), [17, 20]);
    }
}

#[test]
fn completion_offers_what_fits_on_a_half_typed_line() {
    let mut editor = Editor::new();
    for (typed, offered, withheld) in [
        ("move ", "inner pose walk plane N is_tiled", "way OUT back"),
        ("if is_tiled(po", "inner pose", "way"),
        ("if any(is_tiled(d) for d in plane.RING if ", "d inner", "way"),
        ("move plane.", "RING turn", "walk sixths"),
        ("move plane.tu", "turn", "walk"),
        ("move pose.", "way laps", "back x"),
        ("let n = pose.way.", "x y z", "laps"),
        ("if tile(N).", "back is_done", "way"),
        ("retype ", "is_done Mark", "laps"),
        ("enter ", "OUT BACK", "walk"),
        ("let é = \"", "", "walk"),
        ("move N # wa", "", "walk"),
        ("for n in 1..", "inner", "x"),
        ("}}\nuse ", "geometry plane", "walk"),
        ("}}\nfrom plane use RING, ", "turn", "walk"),
    ] {
        let typed = format!("\t{typed}");
        editor.write("a.agent", &WALKER.replace("move S", &typed));
        let items = editor.ask("completion", "a.agent", &typed);
        let labels =
            items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap()).collect_vec();
        assert!(offered.split_whitespace().all(|name| labels.contains(&name)), "{typed}: {labels:?}");
        assert!(!withheld.split(' ').any(|name| labels.contains(&name)), "{typed}: {labels:?}");
    }
}

#[test]
fn the_commands_print_the_warning_too_and_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task halt }\nproc main() { let n = 1; halt n }");
    for command in [
        "compile m.agent",
        "run m.agent line:2",
        "sweep m.agent line:1..2",
        "verify m.agent",
        "inspect m.agent",
        "dot m.agent",
    ] {
        let finished = sandbox.run(&command.split(' ').collect_vec()).exits(0);
        assert_eq!(finished.stderr.matches("warning: this answers the word `n`").count(), 1, "{command}");
    }
}
