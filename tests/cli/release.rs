//! What was written against a release keeps working, and what it stored still opens.

#[path = "../release/b84a23d/items.rs"]
mod items_2;
#[path = "../release/937df67/items.rs"]
mod items_3;

use std::fs;
use std::path::Path;

use rhombot::{Error, Machine, Node, Object, Outcome, Report};
use serde_json::Value;

use crate::support::{Sandbox, case, project_file};
use crate::sweep::shell;

fn released(file: &str) -> String {
    fs::read_to_string(project_file(&format!("tests/release/{file}"))).unwrap()
}

fn name(file: &str) -> &str {
    Path::new(file).file_name().unwrap().to_str().unwrap()
}

fn sandbox_with(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in files {
        sandbox.write(name(file), released(file));
    }
    sandbox
}

#[test]
fn released_programs_and_tables_give_their_released_traces() {
    for file in [
        "importer.agent",
        "linked.agent",
        "linked.toml",
        "wavefront.agent",
        "wavefront-lean.agent",
        "wavefront-lean.toml",
        "b84a23d/marker.agent",
        "b84a23d/marker.toml",
        "b84a23d/snake.agent",
        "b84a23d/snake.toml",
        "b84a23d/walker.agent",
        "b84a23d/walker.toml",
        "937df67/paint.agent",
        "937df67/paint.toml",
        "937df67/row.agent",
        "937df67/row.toml",
    ] {
        let sandbox = sandbox_with(&[file]);
        let expected = released(&format!("{}.trace", file.split('.').next().unwrap()));
        sandbox.run(&["compile", name(file), "-o", "again.toml"]).exits(0);
        for machine in [name(file), "again.toml"] {
            sandbox.run(&["run", machine, &case("line.txt"), "--trace", "trace"]);
            assert!(sandbox.read("trace") == expected, "{machine} from {file}");
        }
    }
}

#[test]
fn a_released_table_opens_whole() {
    for file in ["linked.toml", "wavefront-lean.toml"] {
        let machine = Machine::from_toml(&released(file)).unwrap();
        let again: toml::Table = machine.to_toml().parse().unwrap();
        assert!(again == released(file).parse().unwrap(), "{file}");
    }
    // Version 1 has keys in comments, so the whole text is compared.
    for file in [
        "b84a23d/marker.toml",
        "b84a23d/snake.toml",
        "b84a23d/walker.toml",
        "937df67/paint.toml",
        "937df67/row.toml",
    ] {
        assert!(Machine::from_toml(&released(file)).unwrap().to_toml() == released(file), "{file}");
    }
}

#[test]
fn the_standard_modules_keep_their_released_names() {
    for imports in ["b84a23d/names.txt", "937df67/names.txt"].map(released).concat().lines() {
        let compiled = rhombot::compile(&format!("{imports}\nproc main() {{}}"));
        compiled.unwrap_or_else(|error| panic!("{error}"));
    }
    assert!(rhombot::compile("use geometry; from geometry use no_such_name\nproc main() {}").is_err());
}

#[test]
fn a_released_object_and_a_released_sweep_are_taken_up() {
    let sandbox = sandbox_with(&["torus.txt", "runs.csv", "wavefront-lean.toml"]);
    let [stored, built] =
        ["torus.txt", "torus:4,1"].map(|object| sandbox.run(&["object", object, "--json"]).json());
    assert_eq!(stored, built);
    sandbox.run(&["sweep", "wavefront-lean.toml", "line:1..3", "--csv", "runs.csv"]).exits(0);
    let rows = sandbox.read("runs.csv");
    assert_eq!(rows.lines().count(), 4, "{rows}");
    for (old, new) in released("runs.csv").lines().zip(rows.lines()) {
        // The last column is a fingerprint of the table as this rhombot writes it.
        assert!(new.starts_with(old.rsplit_once(',').unwrap().0), "{rows}");
    }
}

#[cfg(unix)]
#[test]
fn the_sweeps_of_the_third_release_keep_every_row_and_repeat_no_success() {
    let inputs = ["b84a23d/snake.toml", "937df67/paint.toml", "937df67/typed.csv"];
    for (file, arguments, least_taken) in [
        // The table of a built-in machine may change, and then its runs are made again.
        ("937df67/coatings.csv", "snake.toml,simple ball:1..2 --depots 2 --check", 4),
        // These two have only been reworded since.
        ("937df67/geodesic.csv", "geodesic ball:0", 1),
        ("937df67/line.csv", "line every:2,1", 1),
        ("937df67/heaps.csv", "paint.toml every:1..2 typed.csv --check", 8),
        ("937df67/judged.csv", "paint.toml line:1..4 typed.csv --judge ./judge.sh", 3),
    ] {
        let sandbox = sandbox_with(&[&inputs[..], &[file]].concat());
        std::os::unix::fs::symlink(project_file("tests/release/937df67/judge.sh"), sandbox.path("judge.sh"))
            .unwrap();
        let stderr = shell(&sandbox, &format!("sweep {arguments} --csv {}", name(file))).stderr;
        let taken = stderr.split_once("took ").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
        assert!(taken >= Some(least_taken) && !stderr.contains("moved"), "{file}: {stderr}");
        sandbox.write("old.csv", released(file));
        let [mut old, mut new] = ["old.csv", name(file)].map(|name| crate::sweep::rows(&sandbox, name));
        old.iter_mut().chain(&mut new).for_each(|row| drop(row.remove("fingerprint")));
        assert_eq!(new, old);
    }
}

#[test]
fn a_judge_still_reads_every_released_key() {
    let sandbox = sandbox_with(&["937df67/paint.toml", "937df67/typed.csv"]);
    shell(&sandbox, "sweep paint.toml line:1..4 typed.csv --records new.jsonl").exits(0);
    let [new, old] = [sandbox.read("new.jsonl"), released("937df67/records.jsonl")]
        .map(|text| text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect::<Value>());
    assert!(holds(&new, &old), "{new}");
}

#[test]
fn every_released_flag_is_still_there() {
    for line in ["flags.txt", "b84a23d/flags.txt", "937df67/flags.txt"].map(released).concat().lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = Sandbox::new().run(&[command, "--help"]).exits(0).stdout;
        for flag in flags.split(' ') {
            assert!(help.split([' ', ',', ']', '\n']).any(|word| word == flag), "{command} {flag}");
        }
    }
}

/// Whether `new` has every key of `old`, with the same value unless that was `null`.
fn holds(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| holds(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))
        }
        _ => old.is_null() || new == old,
    }
}

#[test]
fn every_released_json_key_keeps_its_value() {
    let sandbox = sandbox_with(&[
        "wavefront-lean.toml",
        "b84a23d/marker.toml",
        "b84a23d/snake.toml",
        "937df67/paint.toml",
        "937df67/row.toml",
        "937df67/typed.csv",
    ]);
    let answers: [Value; 3] = ["answers.json", "b84a23d/answers.json", "937df67/answers.json"]
        .map(|file| serde_json::from_str(&released(file)).unwrap());
    for (command, old) in answers.iter().flat_map(|answers| answers.as_object().unwrap()) {
        let new = shell(&sandbox, command).json();
        assert!(holds(&new, old), "{command} gave {new}");
        assert!(!holds(&serde_json::json!({}), old));
    }
}

/// This compiles against 434083e as it stands, with every field that `Deref` reaches.
#[test]
fn the_released_rust_items_keep_working() -> Result<(), Error> {
    let machine = Machine::load(project_file("tests/release/linked.toml").as_ref())?;
    assert_eq!((&*machine.name, machine.about.is_empty(), machine.tile_types), ("linked", false, 12));
    let requires = machine.requires;
    assert_eq!((requires.hole_width, requires.max_genus, requires.max_degree), (true, Some(3), None));
    assert_eq!((machine.call_depth(), machine.tables[1].exits.is_empty()), (1, false));
    assert!(machine.flat_states() > 0_u8.into() && machine.state_ids().count() == machine.states.len());

    let start = &machine[machine.start];
    let line = &machine[start.origin.lines[0]];
    assert_eq!((&*start.name, &*machine[start.table].name), ("LAY.1", "main"));
    assert_eq!(
        (&*line.file, line.number, &*line.procedure, &*line.text),
        ("linked.agent", 25, "main", "take")
    );
    assert_eq!((machine.phase(&start.origin), line.phase.as_deref()), (Some("LAY"), Some("LAY")));
    assert_eq!(machine.place(machine.start), Some(("linked.agent:25".into(), "take")));
    assert_eq!(machine.procedures(machine.start), ["main"]);
    assert_eq!(start.origin.assignments().count(), start.origin.variables.split("; ").count());
    let rule = start.body.rules()[0];
    assert_eq!(rule.effect.unwrap().to_string(), "take");
    assert_eq!(machine.rule_in_words(machine.start, rule), "take -> LAY.2");
    assert_eq!(machine.target_in_words(machine.start, rule.next), "LAY.2");
    assert_eq!((start.body.targets().count(), start.body.successors().next().unwrap().index()), (1, 1));

    // The patterns of a class still divide the views, however the table words them.
    for machine in [
        machine,
        rhombot::compile("machine m { tile_types 16 }\nproc main() { if tile_type(N) in [1, 11] { take } }")?,
    ] {
        for class in &machine.classes {
            let patterns = class.cases.iter().flat_map(|case| &case.patterns).collect::<Vec<_>>();
            assert!(patterns.iter().any(|pattern| pattern.matches(&Default::default())));
            assert!(
                patterns
                    .iter()
                    .flat_map(|pattern| pattern.0)
                    .all(|cell| cell.kinds > 0 && cell.value & !cell.mask == 0)
            );
            assert!(class.cases.iter().all(|case| case.label.is_empty() == class.name.is_none()));
            assert!(!patterns[0].to_string().is_empty());
        }
    }

    let report: Report =
        rhombot::run(&rhombot::built_in("wavefront")?, &Object::load("line:1")?, Some(Node::new(1, 1, 0)))?;
    let Report { outcome, layer, tiled, stray, steps, tile_types, lower_bound, ref tiles, seconds, .. } =
        report;
    match outcome {
        Outcome::Coated => {
            assert_eq!((layer, tiled, stray, tiles.len(), report.order().count()), (12, 12, 0, 11, 11))
        }
        Outcome::Incomplete | Outcome::Illegal | Outcome::Stuck | Outcome::Loop | Outcome::Limit => {
            panic!("{outcome}")
        }
    }
    assert!(steps >= lower_bound && tile_types > 1 && seconds >= 0.0);
    Ok(())
}

#[test]
#[ignore = "needs Python"]
fn the_released_interpreter_runs_what_is_written_as_version_1() {
    let sandbox = Sandbox::new();
    for (machine, format, object) in [
        ("wavefront", "--format=1", "line.txt"),
        ("wavefront-lean", "--format=1", "line.txt"),
        ("snake", "--format=1", "line.txt"),
        ("rotor", "--format=1", "line.txt"),
        ("simple", "--flat", "point.txt"),
    ] {
        sandbox.run(&["compile", machine, format, "-o", "table.toml"]).exits(0);
        sandbox.run(&["run", machine, &case(object), "--trace", "trace"]).exits(0);
        let trace = sandbox.python_trace("tests/release/run_table.py", "table.toml", &case(object));
        assert!(trace == sandbox.read("trace") && trace.len() > 20, "{machine}");
    }
}

#[test]
#[ignore = "needs Python"]
fn the_released_interpreter_runs_what_is_written_as_version_2() {
    let sandbox = Sandbox::new();
    for machine in ["wavefront", "snake"] {
        sandbox.run(&["compile", machine, "-o", "table.toml"]).exits(0);
        sandbox.run(&["run", machine, &case("point.txt"), "--trace", "trace"]).exits(0);
        let trace =
            sandbox.python_trace("tests/release/b84a23d/run_table.py", "table.toml", &case("point.txt"));
        assert!(trace == sandbox.read("trace") && trace.len() > 20, "{machine}");
    }
}

#[test]
#[ignore = "needs Python"]
fn the_released_interpreter_runs_what_is_written_as_version_3() {
    let sandbox = sandbox_with(&["937df67/paint.agent", "937df67/row.agent"]);
    for machine in ["paint", "row"] {
        sandbox.run(&["compile", &format!("{machine}.agent"), "-o", "table.toml"]).exits(0);
        let trace =
            sandbox.python_trace("tests/release/937df67/run_table.py", "table.toml", &case("line.txt"));
        assert_eq!(trace, released(&format!("937df67/{machine}.trace")));
    }
}
