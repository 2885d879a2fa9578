//! The task `build`, and format version 4, which adds it.

use std::fs;

use rhombot::table::Task;
use rhombot::{Conclusion, Machine, Object};

use crate::support::{Sandbox, case, project_file};
use crate::sweep::{column, rows, shell};

/// A sandbox with the example as `m.agent`, and its judge as `j.py`.
fn with_example() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, kind) in [("m.agent", "agent"), ("j.py", "py")] {
        sandbox.write(name, fs::read(project_file(&format!("examples/two_layers.{kind}"))).unwrap());
    }
    sandbox
}

#[test]
fn halting_is_success_whatever_has_been_built() {
    let sandbox = with_example();
    let run = shell(&sandbox, "run m.agent ball:0 --check --json --svg f.svg --html r.html --mesh m.ply");
    let run = run.exits(0).json();
    // A node has 12 neighbours, and 42 nodes are two moves away from it.
    assert_eq!([&run["tiled"], &run["stray"], &run["units"]], [12, 42, 55]);
    assert_eq!([&run["outcome"], &run["check"]["result"]], ["halted", "passed"]);
    assert!(run.get("lower_bound").is_none() && !sandbox.read("f.svg").contains("Stray"));

    let idle = rhombot::compile("machine m { task build; start carrying }\nproc main() {}").unwrap();
    let report = rhombot::run(&idle, &Object::load("ball:0").unwrap(), None).unwrap();
    assert_eq!((idle.task, report.conclusion, report.lower_bound), (Task::Build, Conclusion::Halted, 0));
}

#[test]
fn the_check_asks_for_connectivity_alone_and_a_requirement_holds() {
    let sandbox = Sandbox::new();
    let program =
        |moves| format!("machine simple {{ task build; requires genus <= 0 }}\nproc main() {{ {moves} }}");
    sandbox.write("near.agent", program("take; move UNE; place"));
    sandbox.write("far.agent", program("move UNE; move UNE"));
    shell(&sandbox, "run near.agent ball:0 --check").exits(0);
    assert!(shell(&sandbox, "run far.agent ball:0 --check").exits(1).stdout.contains("FAILED"));
    shell(&sandbox, "run near.agent torus:4,1").refuses(&["promise to build on", "at most 0; add --force"]);
}

#[test]
fn only_its_tables_have_version_4() {
    let sandbox = with_example();
    let table = shell(&sandbox, "compile m.agent").exits(0).stdout;
    assert!(table.contains("version = 4\n") && table.contains("task = \"build\"\n"));
    assert_eq!(Machine::from_toml(&table).unwrap().to_toml(), table);
    for old in 1..4 {
        shell(&sandbox, &format!("compile m.agent --format {old}")).refuses(&["needs format version 4"]);
        sandbox.write("old.toml", table.replace("version = 4", &format!("version = {old}")));
        shell(&sandbox, "verify old.toml").refuses(&["write `version = "]);
    }
    sandbox.write("coat.agent", sandbox.read("m.agent").replace("task build", "task coat"));
    assert!(shell(&sandbox, "compile coat.agent").stdout.contains("version = 2\n"));
    shell(&sandbox, "verify m.agent --same-as coat.agent").exits(0);
}

#[test]
fn a_sweep_beside_a_coating_compares_steps_and_is_resumed() {
    let sandbox = with_example();
    let sweep = "sweep m.agent,snake ball:0..1 --csv r.csv --plot p.svg";
    assert!(!shell(&sandbox, sweep).exits(0).stdout.contains("steps/bound"));
    let rows = rows(&sandbox, "r.csv");
    assert_eq!(column(&rows, "outcome")[..2], ["halted", "coated"]);
    assert_eq!([0, 1].map(|row| rows[row]["steps_over_bound"].is_empty()), [true, false]);
    let resumed = shell(&sandbox, &format!("{sweep} --json"));
    assert!(resumed.stderr.contains("took 4 of 4"), "{resumed:?}");
    let machines = &resumed.json()["machines"];
    assert!(machines[0]["steps"].is_object() && machines[1]["steps_over_bound"].is_object());
}

#[test]
#[ignore = "needs Python"]
fn the_example_passes_its_judge_and_its_mistakes_are_shrunk() {
    let sandbox = with_example();
    let sweep = |objects| shell(&sandbox, &format!("sweep m.agent {objects} --judge 'python3 j.py'"));
    sweep(format!("every:1..3 scatter:40,1..5 {} --depots 3 --check", case("hollow.txt"))).exits(0);

    shell(&sandbox, "compile m.agent -o m.toml").exits(0);
    sandbox.run(&["run", "m.toml", &case("point.txt"), "--trace", "trace"]).exits(0);
    assert!(
        sandbox.python_trace("tools/run_table.py", "m.toml", &case("point.txt")) == sandbox.read("trace")
    );

    let program = sandbox.read("m.agent");
    for (right, wrong, found) in [
        ("return Outer", "return none", "42 of the 54 nodes have no tile"),
        ("{ halt }", "{ while is_tiled(HERE) { move N }; place; halt }", "outside the two layers"),
    ] {
        sandbox.write("m.agent", program.replace(right, wrong));
        let stdout = sweep("line:3 --shrink small".into()).exits(1).stdout;
        let shrunk = stdout.split_once("Shrunk the object from").unwrap().1;
        assert!(shrunk.contains("to 1: the judge says") && shrunk.contains(found), "{stdout}");
    }
}
