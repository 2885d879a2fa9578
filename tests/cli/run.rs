//! `rhombot run`, and the second interpreter beside it.

mod failures;
mod heaps;
mod line;
mod watch;

use std::fs;
use std::process::Command;

use itertools::Itertools;

use rhombot::{Engine, Object, Run, RunOptions};

use crate::support::{Finished, Sandbox, built_in, case, project_file};

const HEADER: &str = "version = 1\nname = 'by hand'\ntile_types = 4\nstart = 's0'\n";

/// A flat table that takes these actions whatever it sees, and then goes to `last`.
fn script(actions: &[&str], last: &str) -> String {
    let states = actions.iter().enumerate().map(|(i, action)| {
        let next = if i + 1 < actions.len() { format!("s{}", i + 1) } else { last.into() };
        format!("[table.state.s{i}]\nrules = ['any: {action} -> {next}']\n")
    });
    format!("{HEADER}[[table]]\nname = 'main'\n{}", states.format(""))
}

/// The actions that coat a single node: a round trip to each of its other eleven neighbours.
fn coating_of_a_point() -> Vec<String> {
    let back = |direction: &str| {
        let pairs = [("S", "N"), ("SW", "NE"), ("DNW", "USE"), ("DE", "UW"), ("DSW", "UNE"), ("NW", "SE")];
        pairs.iter().find(|pair| pair.0 == direction).unwrap().1
    };
    let ways =
        ["S", "SW", "DNW", "DE", "S DE", "S DSW", "SW DNW", "SW DSW", "DNW DSW", "DE DSW", "S DSW DNW"];
    let trip = |way: &str| {
        let out = way.split(' ').map(|direction| format!("move {direction}"));
        let home = way.rsplit(' ').map(|direction| format!("move {}", back(direction)));
        ["take".into()].into_iter().chain(out).chain(["place 1".into()]).chain(home).collect_vec()
    };
    ways.into_iter().flat_map(trip).collect()
}

fn run(sandbox: &Sandbox, table: &str, options: &[&str]) -> Finished {
    sandbox.write("m.toml", table);
    sandbox.run(&[&["run", "m.toml", &case("point.txt")], options].concat())
}

/// `rhombot run` with these arguments, which are separated by spaces.
fn run_words(sandbox: &Sandbox, arguments: &str) -> Finished {
    sandbox.run(&["run"].into_iter().chain(arguments.split_whitespace()).collect_vec())
}

#[test]
fn a_run_that_coats_reports_its_figures_and_writes_its_files() {
    let sandbox = Sandbox::new();
    let actions = coating_of_a_point();
    let table = script(&actions.iter().map(String::as_str).collect_vec(), "halt");
    let json = run(&sandbox, &table, &["--json", "--trace", "t", "--order", "o"]).exits(0).json();
    assert_eq!(json["outcome"], "coated");
    for (key, value) in
        [("layer", 12), ("tiled", 12), ("steps", actions.len() + 1), ("tile_types", 2), ("lower_bound", 58)]
    {
        assert_eq!(json[key], value, "{key}");
    }
    assert!(json["seconds"].is_f64());
    assert_eq!(sandbox.read("t"), actions.join("\n") + "\nhalt\n");
    assert!(sandbox.read("o").starts_with("1 0 1\n0 1 1\n"));
    assert_eq!(sandbox.read("o").lines().count(), 11);
    assert!(run(&sandbox, &table, &[]).exits(0).stdout.contains("12 of the 12 nodes"));
}

#[test]
fn a_tile_outside_the_layer_spoils_the_coating() {
    let actions = coating_of_a_point();
    let actions = actions.iter().map(String::as_str).chain(["take", "move UNE", "place 0"]).collect_vec();
    let json = run(&Sandbox::new(), &script(&actions, "halt"), &["--json"]).exits(1).json();
    assert_eq!(
        (&json["outcome"], &json["tiled"], &json["stray"]),
        (&"incomplete".into(), &12.into(), &1.into())
    );
}

#[test]
fn each_way_to_fail_has_its_outcome_and_its_reason_on_both_engines() {
    let sandbox = Sandbox::new();
    for (actions, last, outcome, steps, reason) in [
        (&["take"][..], "halt", "incomplete", 2, "halted at (1, 1, 0) before"),
        (
            &["take", "move DSW"],
            "halt",
            "illegal",
            1,
            "`move DSW` at (1, 1, 0) in state `s1` failed: the object",
        ),
        (&["take"], "s0", "illegal", 1, "already carries"),
        (&["move S"], "stuck", "stuck", 1, "HERE empty, N depot, DNW object, the rest empty"),
        (&["move S", "move N"], "s0", "loop", 4, "as it was after step 2"),
        (&["take", "move S", "place 1", "take"], "s2", "loop", 5, "as it was after step 3"),
        (&["move UNE"], "s0", "limit", 1000, "flew off"),
        (&["move N", "move S", "move N"], "s0", "limit", 2000, "--max-steps"),
    ] {
        for engine in ["plain", "fast"] {
            let options = ["--json", "--max-steps=2e3", "--engine", engine];
            let json = run(&sandbox, &script(actions, last), &options).exits(1).json();
            assert_eq!((&json["outcome"], &json["steps"]), (&outcome.into(), &steps.into()), "{json}");
            assert!(json["reason"].as_str().unwrap().contains(reason), "{json}");
        }
    }
}

#[test]
fn an_object_outside_the_promise_is_refused_unless_forced() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        script(&["take"], "halt").replace("[[table]]", "[requires]\nmax_genus = 0\n[[table]]"),
    );
    sandbox.run(&["run", "m.toml", &case("ring.txt")]).refuses(&["genus 1", "--force"]);
    let advice = sandbox.run(&["run", "m.toml", &case("ring.txt")]).stderr;
    assert!(advice.contains("`wavefront`") && !advice.contains("`line`"), "{advice}");
    sandbox.run(&["run", "m.toml", &case("narrow.txt")]).refuses(&["narrow holes", "between ("]);
    sandbox.run(&["run", "m.toml", &case("ring.txt"), "--force"]).exits(1);
}

#[test]
fn bad_input_is_refused_before_the_run() {
    let sandbox = Sandbox::new();
    let table = script(&["take"], "halt");
    run(&sandbox, &script(&["take"], "s9"), &[]).refuses(&["m.toml: line 8", "unknown state `s9`"]);
    run(&sandbox, &table, &["--depot=0,0,0"]).refuses(&["inside the object"]);
    run(&sandbox, &table, &["--trace", "no/such/folder"]).refuses(&["no/such/folder", "cannot write"]);
    for steps in ["1,5", "1.5", "1e30", "", "many"] {
        run(&sandbox, &table, &["--max-steps", steps]).refuses(&["whole number"]);
    }
}

fn documented_tables() -> Vec<String> {
    let page = fs::read_to_string(project_file("docs/table.md")).unwrap();
    page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
}

#[test]
fn the_documented_tables_do_what_they_say() {
    let sandbox = Sandbox::new();
    let traces = documented_tables().into_iter().map(|table| {
        run(&sandbox, &table, &["--trace", "t"]).exits(1);
        sandbox.read("t")
    });
    assert_eq!(
        traces.collect_vec(),
        [
            "take\nmove S\nplace 0\nhalt\n",
            "move S\nmove S\nhalt\n",
            "retype 3\nhalt\n",
            "move S\nplace 0\nhalt\n"
        ]
    );
}

#[test]
fn changing_one_used_rule_changes_the_run() {
    let sandbox = Sandbox::new();
    let table = fs::read_to_string(project_file("machines/wavefront.toml")).unwrap();
    let traces = [(table.clone(), 0), (table.replacen(": take ->", ": ->", 1), 1)].map(|(table, status)| {
        run(&sandbox, &table, &["--trace", "t"]).exits(status);
        sandbox.read("t")
    });
    assert_ne!(traces[0], traces[1]);
}

#[test]
fn the_engines_agree_on_every_built_in_machine() {
    for (machine, shape, cut) in [
        ("simple", "ball:6", u64::MAX),
        ("simple", "ball:6", 123_456),
        ("simple", "torus:4,1", u64::MAX),
        ("smooth", "torus:4,1", u64::MAX),
        ("universal", "line:5", 300_001),
        ("wavefront", "scatter:100,1", u64::MAX),
        ("wavefront-lean", "ball:4", u64::MAX),
    ] {
        let object = Object::load(shape).unwrap();
        let [plain, fast] = [Engine::Plain, Engine::Fast].map(|engine| {
            let options = RunOptions::default().max_steps(cut).engine(engine);
            let mut report = Run::new(built_in(machine), &object, options).unwrap().finish();
            assert!(report.steps > 1_000, "{machine} on {shape}");
            report.seconds = 0.0;
            format!("{report:?}")
        });
        assert_eq!(plain, fast, "{machine} on {shape}");
    }
}

#[test]
#[ignore = "needs Python"]
fn the_python_interpreter_prints_the_same_trace() {
    let sandbox = Sandbox::new();
    let compare = |object: &str| {
        let (table, object) = (sandbox.path("m.toml"), case(object));
        sandbox.run(&["run", "m.toml", &object, "--force", "--trace", "t"]);
        let python =
            Command::new("python3").arg(project_file("tools/run_table.py")).arg(table).arg(object).output();
        let (python, rust) = (python.unwrap(), sandbox.read("t"));
        assert!(
            !rust.is_empty() && python.stdout == rust.as_bytes(),
            "{}",
            String::from_utf8_lossy(&python.stderr)
        );
    };
    for (machine, object) in [
        ("simple", "octahedron.txt"),
        ("smooth", "ring.txt"),
        ("universal", "point.txt"),
        ("wavefront", "narrow.txt"),
    ] {
        sandbox.write("m.toml", built_in(machine).to_toml());
        compare(object);
    }
    let illegal = script(&["retype 2", "retype bits ?1", "take", "move S", "retype 1"], "halt");
    for table in documented_tables().into_iter().chain([illegal]) {
        sandbox.write("m.toml", table);
        compare("point.txt");
    }
    sandbox.run(&["compile", "line", "-o", "m.toml"]).exits(0);
    ["point.txt", "octahedron.txt", "ring.txt"].into_iter().for_each(compare);
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_how_far_the_run_got() {
    use std::io::Read;
    use std::process::Stdio;

    // The trace shows that the run is under way, and a full pipe keeps it from ending.
    let sandbox = Sandbox::new();
    let arguments = ["run", "wavefront", "ball:30", "--order", "o", "--trace", "/dev/stderr", "--json"];
    let mut child =
        sandbox.command(&arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0; 100]).unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &json["outcome"]), (Some(1), &"incomplete".into()));
    assert_eq!(json["tiled"], 1 + sandbox.read("o").lines().count());
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() {}");
    sandbox.write("p.txt", "0 0 0 # mine");
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0);
    for command in [
        "run m.agent p.txt --order ./p.txt",
        "run m.agent p.txt --trace m.agent",
        "run m.agent p.txt --html out --svg ./out",
        "object p.txt -o p.txt",
        "compile m.agent -o m.agent",
        "compile m.toml -o m.toml",
        "sweep m.agent p.txt --csv out --plot out",
        "dot m.agent --usage p.txt -o p.txt",
    ] {
        sandbox.run(&command.split(' ').collect::<Vec<_>>()).refuses(&["already reads or writes"]);
    }
    assert_eq!([sandbox.read("m.agent"), sandbox.read("p.txt")], ["proc main() {}", "0 0 0 # mine"]);
}

#[test]
fn an_output_whose_name_stands_for_something_else_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "use nav\nproc main() {}");
    sandbox.write("nav.agent", "# mine");
    for (command, part) in [
        ("run m.agent line:1 --trace nav.agent", "name of a program"),
        ("compile m.agent -o nav.agent", "name of a program"),
        ("object line:1 -o nav.agent", "name of a program"),
        ("sweep m.agent line:1 --csv new.agent", "name of a program"),
        ("run m.agent line:1 --svg a.png", "ends in .svg"),
        ("run m.agent line:1 --html a.svg", "ends in .html"),
        ("run m line:1", "did you mean `m.agent`"),
    ] {
        sandbox.run(&command.split(' ').collect::<Vec<_>>()).refuses(&[part]);
    }
    assert_eq!(sandbox.read("nav.agent"), "# mine");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}
