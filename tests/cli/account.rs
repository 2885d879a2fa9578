//! What the commands say of a program in its own words: the account of a step, and the answers about lines.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Finished, Sandbox};

/// On `line:1` the agent starts on the depot at (1, 1, 0), with the object at DSW.
const PATROL: &str = "var way = N
fn is_wall(d: Direction) -> bool = is_object(d)
proc main() {
    while is_near() { stride() }
}
proc stride() {
    let d = first(d for d in [way, -way] if is_empty(d))
    assert d != none
    move d
    turn_round(d)
}
proc turn_round(d: Direction) { way = -d }
proc is_near() -> bool = sees(DSW) or sees(S)
proc sees(d: Direction) -> bool {
    if is_wall(d) { return true }
    return false
}";

fn run(program: &str, arguments: &[&str]) -> Finished {
    let sandbox = Sandbox::new();
    let mut files = program.split("\n-- module ");
    sandbox.write("m.agent", files.next().unwrap());
    for (name, text) in files.map(|file| file.split_once('\n').unwrap()) {
        sandbox.write(&format!("{name}.agent"), text);
    }
    sandbox.run(&[&arguments[..1], &["m.agent"], &arguments[1..]].concat())
}

/// The rows of the watched steps after their views, with ` | ` for each gap between two columns.
fn watched(program: &str, options: &[&str]) -> Vec<String> {
    let shown = run(program, &[&["run", "line:1"], options].concat()).stdout;
    let rows = shown.lines().take_while(|line| line.starts_with("step ") || line.starts_with(' '));
    let rows = rows.filter(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit()));
    rows.map(|row| row.split("  ").map(str::trim).filter(|part| !part.is_empty()).join(" | ")).collect()
}

#[test]
fn a_step_runs_from_one_action_to_the_next() {
    let first = [
        "4 | while is_near() | true (sees(DSW) is true)",
        "4 | stride()",
        "7 | let d = first(d for d in [way, -way] if is_empty(d)) | N",
        "8 | assert d != none | true",
        "9 | move d | move N",
    ];
    assert_eq!(watched(PATROL, &["--watch", "1"]), first);
    let second = [
        "4 | stride() | (continued)",
        "12 | way = -d | S",
        "4 | while is_near() | false (sees(DSW) is false, sees(S) is false)",
        "5 | end of main | halt",
    ];
    assert_eq!(watched(PATROL, &["--watch", "2"]), second);
}

#[test]
fn a_call_is_unfolded_on_request() {
    let rows = watched(PATROL, &["--watch", "1", "--unfold"]);
    let unfolded = [
        "4 | while is_near() | true",
        "13 | sees(DSW) or sees(S) | true",
        "13 | sees(DSW) | true",
        "15 | if is_wall(d) | true",
        "15 | return true | true",
    ];
    assert_eq!(rows[..5], unfolded);
    run(PATROL, &["run", "line:1", "--unfold"]).refuses(&["add --watch"]);
}

#[test]
fn a_failed_assertion_ends_the_account_also_within_a_function() {
    let program = "fn way() -> Direction {\nassert is_object(N)\nreturn N\n}\nproc main() {\nmove way()\n}";
    assert_eq!(watched(program, &["--watch", "last"]), ["6 | move way()", "2 | assert is_object(N) | false"]);
}

#[test]
fn a_step_without_end_is_abridged_and_says_so() {
    let long_loop = "proc main() {\nvar n: 0..60000 = 0\nrepeat 60000 { n += 1 }\ntake\n}".to_owned();
    let doubling = (1..40).map(|level| format!("proc p{level}() {{ p{0}(); p{0}() }}\n", level + 1)).join("");
    for program in [long_loop, doubling + "proc p40() { let x = 1 }\nproc main() { p1(); take }"] {
        let shown = run(&program, &["run", "line:1", "--watch", "1", "--unfold"]).stdout;
        assert!(shown.contains("too long to tell in full") && shown.lines().count() < 200_000);
        assert!(shown.lines().any(|line| line.ends_with("    take")));
    }
}

#[test]
fn the_halt_at_the_end_of_main_belongs_to_that_end() {
    let program = "proc main() {\nmove UNE\n}";
    assert_eq!(watched(program, &["--watch-line", "2"]), ["2 | move UNE | move UNE"]);
    assert_eq!(watched(program, &["--watch-line", "3"]), ["3 | end of main | halt"]);
}

#[test]
fn a_view_is_told_like_a_step() {
    let arguments = ["inspect", "--state", "main.2", "--view", "N tile"];
    let text = run(PATROL, &arguments).exits(0).stdout;
    assert!(text.contains("move S\n\nThe next step begins with:\n  4   stride()"), "{text}");
    let json = run(PATROL, &[&arguments[..], &["--json"]].concat()).exits(0).json();
    let rows = json["view"]["account"]["rows"].as_array().unwrap();
    let brief = rows.iter().map(|row| json!([row["line"], row["kind"], row["result"]])).collect::<Value>();
    assert_eq!(
        brief,
        json!([
            [4, "call_statement", null],
            [7, "assignment", "S"],
            [8, "assertion", "true"],
            [9, "action", "move S"]
        ])
    );
    assert_eq!(json["view"]["next_step"]["rows"][1]["variable"], "way");
}

#[test]
fn a_view_is_tried_on_each_state_that_is_listed() {
    let program = "proc main() {\nfor d in [N, S] {\nif is_empty(d) { move d } else { take }\n}\n}";
    let text = run(program, &["inspect", "--line", "3", "--view", "S object"]).exits(0).stdout;
    assert!(
        text.contains("d = N  =>  move N -> main.2") && text.contains("d = S  =>  take -> halt"),
        "{text}"
    );
    let json =
        run(program, &["inspect", "--procedure", "main", "--view", "N tile", "--json"]).exits(0).json();
    assert_eq!(json["states"][0]["view"]["action"], "take");
    run(program, &["inspect", "--view", "N tile"]).refuses(&["add --state"]);
}

fn states_of_line(program: &str, line: &str) -> Vec<String> {
    let json = run(program, &["inspect", "--line", line, "--json"]).exits(0).json();
    let variables =
        |state: &Value| state["variables"].as_object().unwrap().values().join(" ").replace('"', "");
    json["states"].as_array().unwrap().iter().map(variables).collect()
}

#[test]
fn a_line_without_states_lists_only_those_whose_rules_lead_through_it() {
    let body = "if is_empty(d) {\nif d == N {\nmove NE\n}\n}\nmove d";
    assert_eq!(states_of_line(&format!("proc main() {{\nfor d in [N, S] {{\n{body}\n}}\n}}"), "5"), ["N"]);
    for setting in ["", "flat"] {
        let twice = format!(
            "machine m {{ {setting} }}\nuse part(N) as a\nuse part(S) as b\nproc main() {{ a.go(N); b.go(S) }}\n\
             -- module part\nneeds WAY\nproc go(d: Direction) {{\nif is_empty(d) {{\nif WAY == N {{\nmove NE\n}}\n}}\nmove d\n}}"
        );
        assert_eq!(states_of_line(&twice, "part:5"), ["N"], "{setting}");
    }
    // In a flat table, the rule that leaves a procedure also does what its caller does next.
    let after_call = "machine m { flat }\nproc main() {\nfor d in [N, S] {\nif probe(d) and d == S {\nlet x = 1\n}\n}\n}\n\
                      proc probe(d: Direction) -> bool { take; if is_empty(d) { move d; return true }; return false }";
    assert_eq!(states_of_line(after_call, "5"), ["S"]);
}

#[test]
fn a_line_is_dead_if_the_looks_before_it_exclude_each_other() {
    let probe = "proc probe() -> bool { if is_empty(N) { move N; return true }; return false }";
    for (before, test, is_dead) in [
        ("is_tiled(N)", "is_empty(N)", true),
        ("is_tiled(N)", "is_empty(S)", false),
        ("is_tiled(N) or is_tiled(S)", "is_empty(N) and is_empty(S)", true),
        ("is_tiled(N)", "probe()", true),
        ("probe()", "is_tiled(N)", false),
        ("not probe()", "is_empty(N)", true),
    ] {
        let program =
            format!("proc main() {{\nif {before} {{\nif {test} {{\ntake\n}}\n}}\nprobe()\n}}\n{probe}");
        let json = run(&program, &["inspect", "--line", "4", "--json"]).exits(0).json();
        assert_eq!(json["line"]["dead"], is_dead, "{before}, {test}");
        let report = run(&program, &["sweep", "line:1", "--json"]).stdout;
        assert_eq!(
            report.split("\"dead").nth(1).is_some_and(|rest| rest.contains("take")),
            is_dead,
            "{report}"
        );
    }
}

#[test]
fn the_counts_and_the_lists_of_verify_agree() {
    // The two `place`s are one rule of the table. Only the second is illegal.
    let program =
        "proc main() {\nif is_empty(N) {\ntake\nmove N\nplace\n} else if is_empty(S) {\nmove S\nplace\n}\n}";
    let legality = &run(program, &["verify", "--json"]).exits(0).json()["legality"];
    assert_eq!(json!([legality["proved"], legality["illegal"], legality["open"]]), json!([3, 1, 0]));
    assert_eq!(legality["illegal_actions"], json!([{ "file": "m.agent", "line": 8, "text": "place" }]));
    assert_eq!(legality["open_actions"], json!([]));
    let text = run(program, &["verify"]).exits(0).stdout;
    assert!(
        text.contains("illegal  1") && text.contains("Illegal actions:\n  m.agent:8  place\n\n"),
        "{text}"
    );
}

#[test]
fn a_failure_quotes_the_line_of_its_action() {
    for task in ["coat", "halt"] {
        let program =
            format!("machine m {{ task {task} }}\nproc main() {{\nassert is_tiled(HERE)\nplace\n}}");
        for command in ["run", "sweep"] {
            let finished = run(&program, &[command, "ball:0"]).exits(1);
            assert!(finished.stdout.contains("(m.agent:4: place)"), "{finished:?}");
        }
    }
}

#[test]
fn an_expression_is_evaluated_on_a_view() {
    let value = |expression, view| run(PATROL, &["inspect", "--eval", expression, "--view", view]);
    for (expression, view, expected) in [
        ("is_wall(N)", "N object", "true"),
        ("count(is_wall(d) for d in DIRECTIONS)", "N S object, UNE tile", "2"),
        ("[d for d in DIRECTIONS if is_empty(d) and d.x >= 0]", "N object", "[UNE, UW, USE, S, SE, NE, DE]"),
        ("is_near()", "S object", "true"),
        ("is_near()", "N object", "false"),
    ] {
        assert_eq!(value(expression, view).exits(0).stdout.trim_end(), expected, "{expression}");
    }
    let json = run(PATROL, &["inspect", "--eval", "-N", "--json"]).exits(0).json();
    assert_eq!(json["value"], "S");
    value("is_wall(way)", "N object").refuses(&["reads the variable `way`"]);
    value("is_wal(N)", "N object").refuses(&["did you mean `is_wall`"]);
    value("is_wall(N) take", "N object").refuses(&["--eval", "`take`"]);
    value("1 / 0", "N object").refuses(&["--eval"]);
    value("turn_round(N)", "N object").refuses(&["has no result", "--state NAME"]);
    value("is_wall(N)", "N tile type 7").refuses(&["no tile type 7"]);

    let imported = "use part\nfrom part use main\n-- module part\nproc main() { peek(N) }\n\
                    proc peek(d: Direction) -> bool {\nassert not is_depot(d)\nif is_empty(d) {\nmove d\n}\nreturn true\n}";
    let peek = |view| run(imported, &["inspect", "--eval", "peek(N)", "--view", view]);
    assert_eq!(peek("N tile").exits(0).stdout, "true\n");
    peek("N empty").refuses(&["acts", "part.agent:5"]);
    peek("N depot").refuses(&["assertion", "part.agent:3"]);
}

#[test]
fn a_note_says_so_when_only_the_table_can_be_verified() {
    // The test needs more patterns than a table may have. It decides nothing, so minimising drops it.
    let sum =
        "HERE UNE UW USE N NW SW S SE NE DNW DSW DE".split(' ').map(|cell| format!("tile_type({cell})"));
    let test = sum.fold("0".to_owned(), |sum, next| format!("({sum} + {next}) % 4"));
    let program = format!(
        "machine m {{ tile_types 4 }}\nproc main() {{\nif {test} == 0 {{ take }} else {{ take }}\n}}"
    );
    let finished = run(&program, &["run", "ball:0", "--watch", "1"]);
    assert_eq!(finished.stderr.matches("too intricate to verify").count(), 1, "{finished:?}");
    assert!(finished.stdout.contains("action  take"), "{finished:?}");
}
