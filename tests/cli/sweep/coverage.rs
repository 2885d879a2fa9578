//! What the runs of a sweep used.

use std::fs;

use itertools::Itertools;
use serde_json::{Value, json};

use super::{LONG_RUN, shell};
use crate::support::Sandbox;

/// Around a single node, one depot leads to line 4 and none to line 7. Line 8 has no state.
const PROGRAM: &str = "use helper
proc main() {
    if is_object(S) {
        helper.step()
    }
    if is_object(N) and is_object(UNE) {
        move S
        let unused = 1
    }
}";

fn with_program() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("mine/modules")).unwrap();
    sandbox.write("mine/main.agent", PROGRAM);
    sandbox.write("mine/modules/helper.agent", "proc step() {\n    move N\n}\n");
    sandbox
}

fn coverage(sandbox: &Sandbox, arguments: &str) -> Value {
    shell(sandbox, &format!("sweep {arguments} --json")).json()["machines"][0]["coverage"].clone()
}

/// The `SF` of each record, with its `DA` lines.
fn records(lcov: &str) -> Vec<(&str, Vec<&str>)> {
    let values =
        |record, key| str::lines(record).filter_map(move |line| line.strip_prefix(key)).collect_vec();
    lcov.split_terminator("end_of_record\n")
        .map(|record| (values(record, "SF:")[0], values(record, "DA:")))
        .collect()
}

#[test]
fn a_line_counts_the_runs_that_reached_it_also_when_they_are_resumed() {
    let sandbox = with_program();
    let path = |name| fs::canonicalize(sandbox.path(name)).unwrap().to_str().unwrap().to_owned();
    for _ in 0..2 {
        let line = "sweep mine/main.agent line:1 --depots all --csv r.csv --coverage lcov.info";
        let stdout = shell(&sandbox, line).exits(1).stdout;
        assert!(stdout.contains("4 of 6 lines (66.6%)") && !stdout.contains("at least"), "{stdout}");
        assert!(stdout.contains("main.agent:7  move S\n    main.agent:8  let unused = 1\n"), "{stdout}");
        assert_eq!(
            records(&sandbox.read("lcov.info")),
            [
                (&*path("mine/main.agent"), vec!["3,12", "4,1", "6,12", "7,0", "8,0"]),
                (&*path("mine/modules/helper.agent"), vec!["2,1"])
            ]
        );
    }
    let plain = coverage(&sandbox, "mine/main.agent line:1 --depots all");
    assert_eq!(plain, coverage(&sandbox, "mine/main.agent line:1 --depots all --coverage lcov.info"));
    assert_eq!((&plain["exact"], &plain["unreached"][1]["line"]), (&json!(true), &json!(8)));
}

#[test]
fn a_table_has_only_the_lines_of_its_states_and_says_so() {
    let sandbox = with_program();
    shell(&sandbox, "compile mine/main.agent -o mine/main.toml").exits(0);
    let stdout = shell(&sandbox, "sweep mine/main.toml line:1 --coverage lcov.info").stdout;
    assert!(stdout.contains("only the lines that have states") && !stdout.contains("unused"), "{stdout}");
    assert!(records(&sandbox.read("lcov.info"))[0].0.ends_with("main.agent"));
    let rules = shell(&sandbox, "verify mine/main.toml --json").json()["rules"].clone();
    assert_eq!(coverage(&sandbox, "mine/main.toml line:1")["rules"]["total"], rules);

    sandbox.write("mine/main.agent", "proc main() { take }");
    let stderr = shell(&sandbox, "sweep mine/main.toml line:1 --coverage lcov.info").stderr;
    assert!(stderr.contains("names main.agent without a folder"), "{stderr}");
}

#[test]
fn shards_name_built_in_sources_alike_wherever_they_are_written() {
    let [one, other] = [1, 2].map(|shard| {
        let sandbox = Sandbox::new();
        shell(&sandbox, &format!("sweep snake line:1..2 --shard {shard}/2 --coverage {shard}.info")).exits(0);
        records(&sandbox.read(&format!("{shard}.info")))
            .iter()
            .map(|(path, _)| path.to_string())
            .collect_vec()
    });
    assert_eq!((one.len(), &one), (1, &other));
    assert_eq!(fs::read_to_string(&one[0]).unwrap(), Sandbox::new().run(&["source", "snake"]).stdout);
}

#[test]
fn dead_lines_and_uncalled_procedures_are_told_from_lines_that_no_run_reached() {
    let sandbox = Sandbox::new();
    let program = "use geometry\nproc never() {\nmove SW\n}\nproc main() {\nif false {\ntake\n}\nif is_empty(HERE) {\nplace\n}\n}";
    sandbox.write("m.agent", program);
    let found = coverage(&sandbox, "m.agent line:1");
    let lines =
        |key: &str| found[key].as_array().unwrap().iter().map(|line| line["line"].clone()).collect_vec();
    assert_eq!(["unreached", "dead", "uncalled"].map(lines), [[10], [7], [2]]);
    assert_eq!(found["lines"], json!({ "used": 2, "total": 3 }));
    let stdout = shell(&sandbox, "sweep m.agent line:1").stdout;
    assert!(stdout.contains("Never called:\n    m.agent:2  proc never() {"), "{stdout}");
}

#[test]
fn a_built_in_machine_gets_one_line_unless_coverage_is_asked_for() {
    let lists = |options| {
        shell(&Sandbox::new(), &format!("sweep wavefront-lean line:1 --max-steps 3 {options}"))
            .stdout
            .contains("No run reached")
    };
    assert_eq!(["", "--coverage lcov.info"].map(lists), [false, true]);
}

#[test]
fn a_table_without_lines_says_so_and_writes_no_empty_file() {
    let sandbox = Sandbox::new();
    let table = "version = 1\nname = 'm'\ntile_types = 1\nstart = 'a'\n[[table]]\nname = 'main'\nstate.a.rules = ['any: halt']";
    sandbox.write("m.toml", table);
    let stderr = shell(&sandbox, "sweep m.toml line:1 --coverage lcov.info").exits(1).stderr;
    assert!(stderr.contains("m.toml: the table has no source lines"), "{stderr}");
    assert!(!sandbox.path("lcov.info").exists());
}

#[test]
fn a_long_run_is_counted_in_part_and_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("long.agent", LONG_RUN);
    let found = coverage(&sandbox, "long.agent line:1");
    assert_eq!([&found["exact"], &found["steps_counted"]], [&json!(false), &json!(200_000)]);
    assert!(found["unreached"].is_null());
}
