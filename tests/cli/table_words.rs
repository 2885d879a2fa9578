//! What docs/table.md says of the words of a rule, for rhombot and for the second interpreter.

use crate::support::{Sandbox, case};

const HEAD: &str = r#"version = 3
name = "words"
tile_types = 5
tile_fields = [{ name = "back", values = ["none", "N", "S"] }, { name = "done", values = ["false", "true"] }]
start = " first\t"
lines."m.agent:1" = { procedure = "main", text = "assert false" }
class.north = { free = ["N empty"], rest = [" otherwise "] }

[[table]]
name = "called"
exits = ["over"]
state.called.rules = ["any: move N -> exit\tover"]

[[table]]
name = "main"
state.call = { call = " called ", resume = ["over\t->\thalt"] }
state.look = { class = " north ", rules = [" free\t: move S -> halt", "rest: halt"] }
state."halt\u00a0later".rules = ["any: move S -> halt"]
state.set.rules = ["any: retype done=true -> halt"]
state.low.rules = ["any: retype bits 1?? -> halt"]
"#;

/// The rule of the first state, which starts on a depot of type 0, and the trace with commas for its lines.
const ACCEPTED: [(&str, &str); 27] = [
    ("any: halt yes", "halt"),
    ("any: -> halt yes", "halt"),
    ("any: halt größer_42", "halt"),
    ("any:halt\t42", "halt"),
    ("\tany\t:\tmove\tN\t->\thalt\t", "move N, halt"),
    ("any:move\nN->halt", "move N, halt"),
    ("any: move N -> stuck\tm.agent:1", "move N"),
    ("any: -> call", "move N, halt"),
    ("any: -> look", "move S, halt"),
    ("any: take -> halt\u{a0}later", "take, move S, halt"),
    ("any: retype +004 -> halt", "retype 4, halt"),
    ("any: retype done=true\tback=N -> halt", "retype 4, halt"),
    ("any: retype back=N -> set", "retype 1, retype 4, halt"),
    ("any: retype back=S -> set", "retype 2"),
    ("any: retype 0 -> low", "retype 0, retype 4, halt"),
    ("any: retype 1 -> low", "retype 1"),
    ("HERE tiled type 3..4: take -> halt", "halt"),
    ("HERE tiled type 0..0 or 0..2: take -> halt", "take, halt"),
    ("HERE\ttiled\ttype\t+0: take -> halt", "take, halt"),
    ("HERE tiled bits 0???: take -> halt", "take, halt"),
    ("HERE tiled back=none..N: take -> halt", "take, halt"),
    ("HERE tiled back=S done=true: take -> halt", "halt"),
    ("HERE tiled type 0 type 1: take -> halt", "halt"),
    ("HERE not empty or object: take -> halt", "take, halt"),
    ("N not empty or object: take -> halt", "halt"),
    ("N empty or tile type 3: take -> halt", "take, halt"),
    ("N not tiled type 3: take -> halt", "take, halt"),
];

/// The rule of the first state, and a part of the error.
const REFUSED: [(&str, &str); 20] = [
    ("any: take -> halt yes", "needs a rule of its own"),
    ("any: halt yes no", "an answer is one word"),
    ("any: halt not-found", "letters, digits and `_`"),
    ("any: place 5 -> halt", "needs the tile type 5"),
    ("any: retype 5 -> halt", "needs the tile type 5"),
    ("any: retype bits 1?1 -> halt", "needs the tile type 5"),
    ("any: retype back=S done=true -> halt", "needs the tile type 5"),
    ("any: retype back = S -> halt", "FIELD=VALUE"),
    ("any: retype back=N, done=true -> halt", "only spaces between fields"),
    ("any: retype back=N back=N -> halt", "names `back` twice"),
    ("any: retype back=1 -> halt", "is no value of `back`"),
    ("any: retype back=N..S -> halt", "is no value of `back`"),
    ("any: place back=N -> halt", "leaves a field out"),
    ("HERE tiled type 3..5: halt", "needs the tile type 5"),
    ("HERE tiled type not 5: halt", "needs the tile type 5"),
    ("HERE tiled bits 11?: halt", "needs the tile type 6"),
    ("HERE tiled type 3..1: halt", "put the lower end first"),
    ("HERE tiled back=S..N: halt", "put the lower end first"),
    ("HERE tiled type 1 .. 3: halt", "is no condition"),
    ("HERE empty type 1: halt", "have a type"),
];

fn table_with(rule: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rule = serde_json::Value::from(rule);
    sandbox.write("m.toml", format!("{HEAD}state.first.rules = [{rule}, 'otherwise: halt']\n"));
    sandbox
}

fn with_commas(trace: &str) -> String {
    trace.trim_end().replace('\n', ", ")
}

#[test]
fn what_the_manual_allows_is_read_as_it_says() {
    for (rule, trace) in ACCEPTED {
        let sandbox = table_with(rule);
        let run =
            sandbox.run(&["run", "m.toml", &case("point.txt"), "--trace", "trace", "--json"]).exits(1).json();
        assert_eq!(with_commas(&sandbox.read("trace")), trace, "{rule:?}");
        let answer = rule.split_whitespace().last().filter(|word| !word.ends_with("halt") && trace == "halt");
        assert_eq!(run["answer"].as_str(), answer, "{rule:?}");
    }
}

#[test]
fn what_the_manual_refuses_is_refused_with_its_line() {
    for (rule, error) in REFUSED {
        table_with(rule).run(&["verify", "m.toml"]).refuses(&["m.toml: line 21", error]);
    }
    let sandbox = table_with("any: halt");
    sandbox.write("m.toml", sandbox.read("m.toml").replace("->\\thalt", "-> halt yes"));
    sandbox.run(&["verify", "m.toml"]).refuses(&["state `call`", "needs a rule of its own"]);
}

#[test]
#[ignore = "needs Python"]
fn the_second_interpreter_reads_those_words_alike() {
    for (rule, trace) in ACCEPTED {
        let printed = table_with(rule).python_trace("tools/run_table.py", "m.toml", &case("point.txt"));
        assert_eq!(with_commas(&printed), trace, "{rule:?}");
    }
}
