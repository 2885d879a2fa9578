//! What format version 3 adds: answers, and a tile in hand at the start.

use rhombot::Machine;
use serde_json::Value;

use crate::support::{Sandbox, case, project_file};

/// Whether a row of tiles has an even length. But for their answers, the two halves are alike.
const PARITY: &str = "machine parity { task halt }
proc back() { if is_tiled(NW) { move NW } else { halt odd } }
proc main() { loop {
    back()
    if is_tiled(NW) { move NW } else { halt even }
} }";

/// Lays the helper tile beside the heap, and takes it up again.
const HELPER: &str = "machine helper { task line; start carrying }
proc main() { move UNE; assert is_empty(HERE); place; take; move DSW }";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("parity.agent", PARITY);
    sandbox.write("helper.agent", HELPER);
    for length in 1..4 {
        sandbox.write(
            &format!("{length}.txt"),
            (0..length).map(|i| format!("{i} -{i} 0\n")).collect::<String>(),
        );
    }
    sandbox
}

#[test]
fn every_form_of_a_table_gives_the_answer_on_both_engines() {
    let sandbox = sandbox();
    for flags in [&[][..], &["--flat"], &["--no-minimise"]] {
        sandbox.run(&[&["compile", "parity.agent", "-o", "parity.toml"], flags].concat()).exits(0);
        let table = sandbox.read("parity.toml");
        assert!(table.contains("version = 3\n") && table.contains(": halt even\""), "{table}");
        assert_eq!(Machine::from_toml(&table).unwrap().to_toml(), table);
        for (length, answer, engine) in [(1, "odd", "fast"), (2, "even", "fast"), (3, "odd", "plain")] {
            let heap = format!("{length}.txt");
            let run =
                sandbox.run(&["run", "parity.toml", &heap, "--engine", engine, "--json"]).exits(0).json();
            assert_eq!((&run["answer"], &run["steps"]), (&answer.into(), &length.into()));
        }
    }
    assert!(sandbox.run(&["run", "parity.agent", "2.txt"]).stdout.contains("answer       even\n"));
    assert!(sandbox.run(&["dot", "parity.agent", "--level", "all"]).stdout.contains("even"));
    assert_eq!(sandbox.run(&["run", "snake", "line:1", "--json"]).json().get("answer"), Some(&Value::Null));
}

#[test]
fn machines_differ_by_their_answers_and_by_their_hands() {
    let sandbox = Sandbox::new();
    let program = "proc main() { if is_empty(N) { halt yes } else { halt no } }";
    sandbox.write("a.agent", program);
    for (other, difference) in [
        ("proc main() { if not is_empty(N) { halt no }; halt yes }", None),
        ("proc main() { if is_empty(N) { halt no } else { halt yes } }", Some("halt yes; b.agent: halt no")),
        ("proc main() { if is_empty(N) { halt yes } }", Some("halt no; b.agent: halt\n")),
        (&format!("machine b {{ start carrying }}\n{program}"), Some("empty hands, and b.agent carrying")),
    ] {
        sandbox.write("b.agent", other);
        let compared = sandbox.run(&["verify", "a.agent", "--same-as", "b.agent"]);
        assert!(compared.stdout.contains(difference.unwrap_or("alike")), "{compared:?}");
        sandbox.run(&["verify", "b.agent", "--same-as", "a.agent"]).exits(difference.is_some().into());
    }
}

#[test]
fn a_tile_in_hand_is_known_to_the_run_the_check_and_the_analysis() {
    let sandbox = sandbox();
    sandbox.run(&["compile", "helper.agent", "-o", "helper.toml"]).exits(0);
    let run = sandbox.run(&["run", "helper.toml", "1.txt", "--check", "--json"]).exits(0).json();
    assert_eq!((&run["end"]["tiles"], &run["carrying"]), (&1.into(), &true.into()));
    assert_eq!(sandbox.run(&["verify", "helper.toml", "--json"]).json()["legality"]["proved"], 4);

    sandbox.write("greedy.agent", "machine m { start carrying }\nproc main() { take }");
    assert_eq!(sandbox.run(&["verify", "greedy.agent", "--json"]).json()["legality"]["illegal"], 1);
    sandbox.write("astray.agent", "machine m { task halt; start carrying }\nproc main() { move N; move N }");
    assert!(sandbox.run(&["run", "astray.agent", "1.txt", "--check"]).exits(1).stdout.contains("FAILED"));
}

#[test]
fn earlier_versions_refuse_both() {
    let sandbox = sandbox();
    for (program, novelty) in [("parity.agent", "answers"), ("helper.agent", "`start_carrying`")] {
        for format in ["1", "2"] {
            sandbox.run(&["compile", program, "--format", format]).refuses(&["needs format version 3"]);
        }
        let table = sandbox.run(&["compile", program]).stdout;
        sandbox.write("old.toml", table.replace("version = 3", "version = 2"));
        sandbox.run(&["verify", "old.toml"]).refuses(&[novelty, "write `version = 3`"]);
    }
    let table = sandbox.run(&["compile", "parity.agent"]).stdout;
    for (rule, remedy) in [(": take -> halt even", "a rule of its own"), (": halt =1+1", "letters, digits")] {
        sandbox.write("bad.toml", table.replace(": halt even", rule));
        sandbox.run(&["verify", "bad.toml"]).refuses(&[remedy]);
    }
}

#[test]
#[ignore = "needs Python"]
fn the_second_interpreter_runs_version_3() {
    let (sandbox, heap) = (sandbox(), case("point.txt"));
    sandbox.write("typed.csv", "x,y,z,type\n0,0,0,Red\n0,1,-1,1\n0,2,-2,\n");
    let typed = "machine m { task halt }\ntile enum C { Plain, Red }
        proc main() { while tile(S) == Red { move S }; halt done }";
    sandbox.write("typed.agent", typed);
    for (program, heap, answer) in [
        ("parity.agent", "2.txt", "answer: even\n"),
        ("helper.agent", &heap, ""),
        ("typed.agent", "typed.csv", "answer: done\n"),
    ] {
        sandbox.run(&["compile", program, "-o", "table.toml"]).exits(0);
        sandbox.run(&["run", "table.toml", heap, "--trace", "trace"]).exits(0);
        let mut python = std::process::Command::new("python3");
        python.args([&project_file("tools/run_table.py"), "table.toml", heap]);
        let output = python.current_dir(sandbox.path("")).output().unwrap();
        assert_eq!((output.stdout, output.stderr), (sandbox.read("trace").into(), answer.into()));
    }
}
