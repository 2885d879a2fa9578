//! `inspect` and `run --watch`.

use crate::support::Sandbox;

const PROGRAM: &str = "proc main() {
    phase OUT { for way in [UNE, UW] { hop(way) } }
    phase BACK {
        if is_object(N) {
            if is_tiled(N) { if is_empty(S) { take } } else { if is_depot(S) { place } }
        }
    }
}
proc hop(way: Direction) {
    if is_empty(way) { move way; move -way } else { move N; move N; move S }
}";

fn inspect(options: &[&str]) -> crate::support::Finished {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", PROGRAM);
    sandbox.run(&[&["inspect", "m.agent"], options].concat())
}

#[track_caller]
fn shows(options: &[&str], parts: &[&str]) -> String {
    let text = inspect(options).exits(0).stdout;
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
    text
}

#[test]
fn the_summary_and_the_search_say_where_states_come_from() {
    shows(&[], &["2 linked tables", "OUT", "and 6 in tables that it calls", "`way` (2 values)"]);
    shows(&["--procedure", "hop", "--where", "way = UW"], &["matching states: 2", "m.agent:10"]);
}

/// The names of the states that these options select.
#[track_caller]
fn selected(sandbox: &Sandbox, machine: &str, options: &[&str]) -> Vec<String> {
    let text = sandbox.run(&[&["inspect", machine, "--all"], options].concat()).exits(0).stdout;
    text.lines().skip(1).map(|line| line.split_whitespace().next().unwrap().into()).collect()
}

/// Runs the command that `inspect` prints for a state, and gives that command.
#[track_caller]
fn witness(sandbox: &Sandbox, machine: &str, state: &str) -> String {
    let text = sandbox.run(&["inspect", "--state", state, "--", machine]).exits(0).stdout;
    let command =
        text.lines().find(|line| line.starts_with("rhombot run ")).unwrap_or_else(|| panic!("{text}"));
    let words = shlex::split(command).unwrap();
    let shown = sandbox.run(&words[1..].iter().map(String::as_str).collect::<Vec<_>>());
    let names_it = |line: &str| line.split_whitespace().any(|word| word == state);
    assert!(shown.stdout.lines().any(names_it), "`{command}` does not show {state}: {shown:?}");
    command.into()
}

#[test]
fn the_printed_run_shows_calls_states_without_an_action_and_steps_that_fail() {
    let sandbox = Sandbox::new();
    let file = "-it's mine.agent";
    sandbox.write(file, PROGRAM);
    for state in ["OUT.1", "OUT.2", "hop.1", "hop.2", "BACK.1", "BACK.2"] {
        witness(&sandbox, file, state);
    }
    assert_eq!(witness(&sandbox, file, "BACK.2"), witness(&sandbox, file, "BACK.2"));
    sandbox.write("m.agent", "proc main() { take; take }");
    assert_eq!(witness(&sandbox, "m.agent", "main.2"), "rhombot run m.agent every:1,1 --watch 2");
}

#[test]
fn the_printed_run_starts_from_a_heap_or_is_forced_where_it_must() {
    let sandbox = Sandbox::new();
    let between = |header: &str, kind: &str| {
        format!("machine m {{ {header} }}\nproc main() {{ if {kind}(N) and {kind}(S) {{ take; place }} }}")
    };
    sandbox.write("m.agent", between("task line", "is_tiled"));
    witness(&sandbox, "m.agent", "main.2");
    sandbox.write("m.agent", between("requires hole_width", "is_object"));
    assert!(witness(&sandbox, "m.agent", "main.2").contains(" --force "));
}

#[test]
fn a_state_that_no_run_passes_is_said_to_be_so() {
    // N would have to be object and tiled in one view.
    let text = shows(&["--state", "BACK.4"], &["No run that was tried passes it", "No other run does"]);
    assert!(!text.contains("rhombot run"));
}

const WALK: &str = "record Leg { way: Direction, back: Direction? }
tile record Mark { exit: Direction?, is_done: bool }
proc main() {
    var leg = Leg(N, none)
    phase OUT {
        while is_empty(leg.way) {
            move leg.way
            leg = Leg(S, -leg.way)
        }
    }
    phase MARK {
        if is_empty(HERE) { halt }
        if tile(HERE).is_done == false {
            retype is_done = true
        }
    }
}";

#[test]
fn states_are_selected_by_phase_and_by_line_also_in_a_stored_table() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", WALK);
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0);
    for machine in ["m.agent", "m.toml"] {
        let on = |line| selected(&sandbox, machine, &["--line", line]);
        assert_eq!(selected(&sandbox, machine, &["--phase", "MARK"]), ["MARK.1"]);
        for line in ["6", "m.agent:7", "m:8"] {
            assert_eq!(on(line), ["OUT.1", "OUT.2"], "{line}");
        }
        // No rule leads through what comes before the first state. Only the program tells that.
        assert_eq!(on("4").is_empty(), machine == "m.agent");
        assert_eq!(on("14"), ["MARK.1"]);
        assert_eq!(on("1"), [""; 0]);
    }
    sandbox.run(&["inspect", "m.toml", "--phase", "MRAK"]).refuses(&["OUT, MARK"]);
    sandbox.run(&["inspect", "m.toml", "--line", "n.agent:6"]).refuses(&["files are m.agent"]);
    sandbox.run(&["inspect", "m.toml", "--line", "six"]).refuses(&["FILE:NUMBER"]);
}

#[test]
fn a_state_is_found_by_each_line_that_was_merged_into_it() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() {\nif is_empty(N) { move N\ntake\n} else { move S\ntake\n} }");
    for line in ["3", "5"] {
        assert_eq!(selected(&sandbox, "m.agent", &["--line", line]), ["main.2"]);
    }
}

const NUMBERED: &str = "use helper
proc main() {
    take                    # 1, 2
    if false {              # 3
        place               # 4
    }
    for d in DIRECTIONS { helper.hop(d) }   # 9
}";

fn with_numbered_lines() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", NUMBERED);
    sandbox.write(
        "helper.agent",
        "proc hop(d: Direction) {\n\nif is_empty(d) { move d; move -d }\n}\nproc idle() {\ntake\n}",
    );
    sandbox.run(&["compile", "m.agent", "--flat", "-o", "m.toml"]).exits(0);
    sandbox
}

#[test]
fn a_line_has_the_same_names_everywhere_and_the_answer_begins_with_it() {
    let sandbox = with_numbered_lines();
    for machine in ["m.agent", "m.toml"] {
        let answer = |line| sandbox.run(&["inspect", machine, "--line", line]).exits(0).stdout;
        for name in ["3", "m:3", "L1", "L2", "L1, L2", "m.agent:L2"] {
            assert!(answer(name).starts_with("m.agent:3 (L1, L2) `take`, matching states: 1\n"), "{name}");
            let watched = sandbox.run(&["run", machine, "ball:0", "--watch-line", name]);
            assert!(
                watched.stderr.starts_with("watching m.agent:3 ") && watched.stdout.starts_with("step 1 ")
            );
        }
        assert!(answer("helper:3").starts_with("helper.agent:3 `if is_empty(d)"));
        assert!(answer("L4").contains("matching states: 0; the line is dead"));
        assert!(sandbox.run(&["run", machine, "ball:0", "--watch-line", "L4"]).stderr.contains("is dead"));
        sandbox.run(&["inspect", machine, "--line", "L5"]).refuses(&["no line ends in the comment `# 5`"]);

        let drawn = sandbox.run(&["dot", machine, "--procedure", "main"]).exits(0).stdout;
        let count = selected(&sandbox, machine, &["--line", "L9"]).len();
        assert!(drawn.contains("L9: ") && drawn.contains(&format!("{count} states")), "{drawn}");
        assert!(sandbox.run(&["dot", machine, "--procedure", "hop"]).stdout.contains("helper:3: "));
    }
    assert!(sandbox.run(&["inspect", "m.agent", "--line", "helper:6"]).stdout.contains("is dead"));
    assert!(sandbox.run(&["inspect", "m.agent", "--procedure", "idle"]).stdout.contains("never called"));
}

#[test]
fn the_counts_of_the_summary_are_those_of_the_selections() {
    let sandbox = with_numbered_lines();
    let summary = sandbox.run(&["inspect", "m.toml", "--json"]).exits(0).json();
    let procedures = summary["procedures"].as_array().unwrap();
    assert_eq!(procedures.iter().map(|each| each["states"].as_u64().unwrap()).sum::<u64>(), summary["count"]);
    assert!(procedures.iter().any(|each| each["states"] != each["with_callees"]));
    for procedure in procedures {
        let listed = selected(&sandbox, "m.toml", &["--procedure", procedure["name"].as_str().unwrap()]);
        assert_eq!(procedure["with_callees"], listed.len());
    }
}

#[test]
fn a_state_goes_by_its_name_in_a_diagram_too() {
    let sandbox = Sandbox::new();
    let answer = |name| sandbox.run(&["inspect", "snake", "--json", "--state", name]).exits(0).json();
    let state = &answer("EXTEND.2(SW)")["states"][0];
    assert_eq!([&state["name"], &state["variables"]["d"]], ["EXTEND.12", "SW"]);
    assert_eq!(state["lines"][0]["file"], "snake.agent");
    assert!(state["rules"].as_array().unwrap().iter().any(|rule| rule["action"] == "move NE"));
    assert_eq!(answer("EXTEND.2(d)")["count"], 12);
    assert!(sandbox.run(&["dot", "snake", "--level", "all"]).stdout.contains("EXTEND.2(d)"));

    let watched = sandbox.run(&["run", "snake", "ball:0", "--watch-state", "EXTEND.2(SW)"]).exits(0).stdout;
    assert!(watched.contains("EXTEND.12 = EXTEND.2(SW)"), "{watched}");
    sandbox.run(&["dot", "snake", "--state", "EXTEND.2(SW)"]).exits(0);
    sandbox.run(&["dot", "snake", "--state", "EXTEND.2(d)"]).refuses(&["12 states"]);
    for mistyped in ["EXTEND.2(WS)", "EXTEND.2(sw)"] {
        sandbox.run(&["inspect", "snake", "--state", mistyped]).refuses(&["EXTEND.2(SW)"]);
    }
}

#[test]
fn a_record_is_selected_by_a_field_or_whole_with_or_without_the_names() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", WALK);
    for condition in ["leg.way=N", "leg.back = none", "leg=Leg(N, none)", "leg=Leg(way=N,back=none)"] {
        assert_eq!(selected(&sandbox, "m.agent", &["--where", condition]), ["OUT.1"], "{condition}");
    }
    sandbox.run(&["inspect", "m.agent", "--where", "leg.wya=N"]).refuses(&["did you mean `way`"]);
    sandbox.run(&["inspect", "m.agent", "--where", "leg.way.x=0"]).refuses(&["`leg.way` has no field `x`"]);
}

#[test]
fn tile_types_appear_by_their_names() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", WALK);
    let summary = sandbox.run(&["inspect", "m.agent"]).exits(0).stdout;
    assert!(
        summary.contains("tile types: 26\n  exit: ") && summary.contains("is_done: false, true"),
        "{summary}"
    );
    let view = ["inspect", "m.agent", "--state", "MARK.1", "--view", "HERE tile exit=S is_done=false"];
    let decided = sandbox.run(&view).exits(0).stdout;
    assert!(decided.contains("action  retype exit=S is_done=true"), "{decided}");
}

#[test]
fn a_state_and_a_view_give_one_action() {
    shows(&["--state", "OUT.1", "--view", "S object"], &["call hop.1", "action  move UNE"]);
    shows(&["--state", "OUT.1", "--view", "UNE object"], &["action  move N"]);
    inspect(&["--state", "OUT.1", "--view", "N tile type 5"]).refuses(&["no tile type 5"]);
    inspect(&["--state", "OUT.1", "--view", "N marble"]).refuses(&["--view", "marble"]);
}

#[test]
fn misspelt_names_get_suggestions() {
    inspect(&["--state", "BAK.2"]).refuses(&["did you mean `BACK.2`"]);
    inspect(&["--procedure", "hpo"]).refuses(&["did you mean `hop`"]);
    inspect(&["--where", "wya=N"]).refuses(&["did you mean `way`"]);
    shows(&["--where", "way=une"], &["matching states: 0", "did you mean `UNE`"]);
}

#[test]
fn watching_shows_the_steps_of_the_trace() {
    let sandbox = Sandbox::new();
    sandbox.run(&["run", "simple", "line:9", "--trace", "trace"]).exits(0);
    let shown = sandbox.run(&["run", "simple", "line:9", "--watch", "5000..5004"]).exits(0).stdout;
    let last_rows = shown.split("\ncoated").next().unwrap().split("\nstep ");
    let actions: Vec<_> = last_rows.map(|step| step.rsplit("    ").next().unwrap()).collect();
    assert_eq!(actions, sandbox.read("trace").lines().skip(4999).take(5).collect::<Vec<_>>());
    assert!(shown.starts_with("step 5000 at") && shown.contains("surface:"));
}

#[test]
fn watching_ends_the_run_when_its_reader_leaves() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command(&["run", "simple", "ball:3", "--watch", "1..1e9", "--trace", "trace"]);
    assert_eq!(command.stdout(writer).status().unwrap().code(), Some(1));
    assert_eq!(sandbox.read("trace"), "take\n");
}

#[test]
fn watching_beyond_the_end_is_pointed_out() {
    let finished = Sandbox::new().run(&["run", "wavefront", "line:1", "--watch", "1e6..2e6"]).exits(0);
    assert!(finished.stderr.contains("ended before the steps of --watch"));
}
