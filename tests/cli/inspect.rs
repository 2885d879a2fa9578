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

#[test]
fn the_way_to_a_state_is_shortest_through_calls_and_keeps_its_view() {
    let text =
        shows(&["--state", "BACK.3"], &["m.agent:5", "S depot: place 0 -> halt", "Entered from:\n  BACK.2"]);
    assert!(text.ends_with("5  (this state)  on HERE empty, N object, the rest empty\n"), "{text}");
    assert!(text.contains("1  move UNE      on HERE depot,"), "{text}");
    // N would have to be object and tiled in one view.
    shows(&["--state", "BACK.4"], &["No sequence of views leads here"]);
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
    let actions: Vec<_> = shown.lines().filter_map(|line| line.strip_prefix("  action  ")).collect();
    assert_eq!(actions, sandbox.read("trace").lines().skip(4999).take(5).collect::<Vec<_>>());
    assert!(shown.starts_with("step 5000 at") && shown.contains(".agent:"));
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
fn ways_are_settled_in_machines_with_too_many_call_chains_or_views_to_list() {
    let way = |machine, state| Sandbox::new().run(&["inspect", machine, "--state", state]).exits(0).stdout;
    let deep = way("universal", "first_empty.1670");
    assert!(deep.contains("A shortest sequence") && deep.contains("31  (this state)"), "{deep}");
    assert!(way("wavefront", "CLOSE.parent_besides.67").contains("A shortest sequence"));
    assert!(way("simple", "FETCH.is_far_object.790").ends_with("No sequence of views leads here.\n"));
}

#[test]
fn watching_beyond_the_end_is_pointed_out() {
    let finished = Sandbox::new().run(&["run", "wavefront", "line:1", "--watch", "1e6..2e6"]).exits(0);
    assert!(finished.stderr.contains("ended before the steps of --watch"));
}
