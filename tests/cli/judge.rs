//! `--judge` and `--records`, with judges that are shell scripts, and the examples with theirs in Python.

mod life;

use std::fs;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Sandbox, project_file};
use crate::sweep::{column, rows, shell};

/// Answers whether its tile has a neighbour to the south. With one to the north too, it fails.
const PROGRAM: &str = "machine m { task halt }
proc main() {
    if is_tiled(N) and is_tiled(S) { place }
    if is_tiled(S) { take; move S; halt yes }
    halt no
}";

/// A sandbox with `m.agent`, and with `j.sh`, which does this for each `$line`.
fn with_judge(for_each_line: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", PROGRAM);
    sandbox.write("j.sh", format!("echo >> starts\nwhile read -r line; do\n{for_each_line}\ndone"));
    sandbox
}

const DISLIKES_YES: &str = r#"case $line in *'"yes"'*) echo '=no, "yes"';; *) echo ok;; esac"#;

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_judge_reads_each_run_that_did_its_task_and_the_records_hold_all() {
    let sandbox = with_judge(r#"printf '%s\n' "$line" >> seen; echo ok"#);
    sandbox.write("h.txt", "x y z type\n0 -1 1 0\n0 0 0 0\n0 1 -1 0\n");
    let sweep =
        "sweep m.agent h.txt --starts all --judge 'sh j.sh' --threads 1 --csv r.csv --records r.jsonl";
    let stdout = shell(&sandbox, sweep).exits(1).stdout;
    assert!(stdout.contains("answered `no` in 1 run, `yes` in 1 run, nothing in 1 run."), "{stdout}");
    assert_eq!(column(&rows(&sandbox, "r.csv"), "answer"), ["no", "", "yes"]);
    let mut expected = json!({
        "machine": "m.agent", "object": "h.txt", "nodes": [[0, -1, 1], [0, 0, 0], [0, 1, -1]], "types": [0, 0, 0],
        "start": [0, 1, -1], "tiles": [[0, -1, 1, 0], [0, 0, 0, 0]], "agent": [0, 0, 0], "carrying": true,
        "answer": "yes", "steps": 3,
    });
    assert_eq!(json_lines(&sandbox.read("seen"))[1..], [expected.clone()]);
    expected["outcome"] = "halted".into();
    let records = json_lines(&sandbox.read("r.jsonl"));
    assert_eq!((records.len(), &records[1]["outcome"], &records[2]), (3, &"illegal".into(), &expected));

    let resumed = shell(&sandbox, &format!("{sweep} --json"));
    assert_eq!(resumed.json()["machines"][0]["answers"], json!({ "no": 1, "yes": 1 }));
    assert!(resumed.stderr.contains("took 3 of 3"));
    assert_eq!((json_lines(&sandbox.read("r.jsonl")), sandbox.read("seen").lines().count()), (records, 2));

    let json =
        shell(&sandbox, "run m.agent h.txt --judge 'sh j.sh' --records r.jsonl --json").exits(0).json();
    assert_eq!((&json["judge"], json_lines(&sandbox.read("r.jsonl"))), (&"ok".into(), vec![expected]));
    shell(&sandbox, "run m.agent h.txt --judge 'sh j.sh' --records j.sh").refuses(&["already reads"]);
    shell(&sandbox, "sweep m.agent h.txt --judge 'sh j.sh' --records j.sh").refuses(&["already reads"]);
}

#[test]
fn a_refused_run_is_a_failure_like_any_other() {
    let sandbox = with_judge(DISLIKES_YES);
    let sweep = |threads| {
        let options =
            format!("--judge 'sh j.sh' --threads {threads} --csv {threads}.csv --records {threads}");
        shell(&sandbox, &format!("sweep m.agent every-planar:1..5 {options}")).exits(1).stdout
    };
    let stdout = sweep(3);
    assert_eq!(sandbox.read("starts").lines().count(), 3);
    assert!(stdout.contains("heap of 2 tiles: the judge says: =no, \"yes\"\n"), "{stdout}");
    assert_eq!(
        [sweep(1), sandbox.read("1.csv"), sandbox.read("1")],
        [stdout, sandbox.read("3.csv"), sandbox.read("3")]
    );
    let rows = rows(&sandbox, "1.csv");
    let kinds = rows.iter().map(|row| ["answer", "outcome", "detail"].map(|name| &*row[name])).unique();
    assert_eq!(
        kinds.collect_vec(),
        [["no", "halted", ""], ["yes", "refused", "the judge says: =no, \"yes\""]]
    );

    let stdout = shell(&sandbox, "sweep m.agent ball:2 --starts all --judge 'sh j.sh' --shrink small").stdout;
    assert!(stdout.contains("19 tiles to 2: the judge says"), "{stdout}");
    let json = shell(&sandbox, &format!("{} --json", stdout.lines().last().unwrap())).exits(1).json();
    assert_eq!([&json["outcome"], &json["judge"]], ["refused", "=no, \"yes\""]);
}

#[test]
fn a_judge_that_does_not_work_is_an_error_and_passes_no_run() {
    for (script, judge, parts) in [
        ("", "./missing", &["cannot start"][..]),
        ("", "", &["is empty"]),
        ("exit 3", "sh j.sh", &["ended without an answer", "status: 3", "\"object\":\"every:2,1\""]),
        (":", "sh j.sh", &["gave no answer for 0.2 s", "flush"]),
        ("printf 'ok\\nok\\n'", "sh j.sh", &["more lines than it was given"]),
        ("printf '%2000000s' x", "sh j.sh", &["without a line end"]),
    ] {
        let sandbox = with_judge(script);
        let timeout = if script == ":" { 0.2 } else { 60.0 };
        for command in ["run m.agent every:2,1", "sweep m.agent every:2 --threads 1 --csv r.csv"] {
            let finished = shell(&sandbox, &format!("{command} --judge '{judge}' --judge-timeout {timeout}"));
            assert_eq!(finished.stdout, "");
            finished.refuses(parts);
        }
        assert!(!sandbox.path("r.csv").exists() || rows(&sandbox, "r.csv").is_empty(), "{script}");
    }
}

#[test]
fn a_line_too_many_spoils_the_answers_before_it_for_resuming_too() {
    // The extra line comes only once the input has ended, long after the rows were written.
    let sandbox = with_judge("echo ok; trap 'echo late' EXIT");
    shell(&sandbox, "sweep m.agent every:1 --csv r.csv").exits(0);
    let before = sandbox.read("r.csv");
    for _ in 0..2 {
        shell(&sandbox, "sweep m.agent every:2 --threads 1 --csv r.csv --judge 'sh j.sh'")
            .refuses(&["more lines"]);
        assert_eq!(sandbox.read("r.csv"), before);
    }
    assert!(sandbox.read("r.csv.replaced").contains("every:2,6"));
}

#[test]
fn a_judge_that_dies_keeps_its_answers_and_a_changed_one_repeats_the_runs() {
    let sandbox = with_judge("n=$((n + 1)); [ $n -gt 20 ] && exit; echo ok");
    sandbox.write("data", "1");
    let sweep =
        |judge| shell(&sandbox, &format!("sweep m.agent every:3 --threads 1 --csv r.csv --judge '{judge}'"));
    for kept in [20, 40] {
        sweep("sh j.sh --with=data").refuses(&["ended without an answer"]);
        assert_eq!(rows(&sandbox, "r.csv").len(), kept);
    }
    assert!(sweep("sh j.sh --with=data").exits(0).stderr.contains("took 40 of 50"));

    sandbox.write("j.sh", "while read -r line; do echo ok; done");
    let is_resumed = |judge| sweep(judge).exits(0).stderr.contains("took");
    assert!(!is_resumed("sh j.sh --with=data") && is_resumed("sh j.sh --with=data"));
    sandbox.write("data", "2");
    assert!(!is_resumed("sh j.sh --with=data") && !is_resumed("sh j.sh --with=data more"));
    assert_eq!(rows(&sandbox, "r.csv").len(), 50);
}

#[test]
fn a_file_without_answers_gains_their_column() {
    let sandbox = with_judge("");
    shell(&sandbox, "sweep line every:1 --csv r.csv").exits(0);
    for taken in [false, true] {
        assert_eq!(shell(&sandbox, "sweep m.agent every:1 --csv r.csv").stderr.contains("took"), taken);
        assert_eq!(column(&rows(&sandbox, "r.csv"), "answer"), ["no", ""]);
    }
}

#[test]
#[ignore = "needs Python"]
fn the_examples_pass_their_judges_and_their_mistakes_do_not() {
    for (name, mistakes) in [
        (
            "triangle",
            [("if is_tiled(SW) {", "if is_tiled(NW) {"), ("while is_tiled(S) {", "if is_tiled(S) {")],
        ),
        ("parallelogram", [(" or has_sides(SE)", ""), ("{ halt accept }", "{ take; halt accept }")]),
    ] {
        let sandbox = Sandbox::new();
        let [program, judge] = ["agent", "py"]
            .map(|kind| fs::read_to_string(project_file(&format!("examples/{name}.{kind}"))).unwrap());
        sandbox.write("j.py", judge);
        let sweep = |program: &str, heaps: &str| {
            sandbox.write("m.agent", program);
            shell(&sandbox, &format!("sweep m.agent {heaps} --check --judge 'python3 j.py'"))
        };
        let stdout = sweep(&program, "every-planar:1..7 planar-heap:60,1..4 --starts all").exits(0).stdout;
        assert!(stdout.contains("every connected planar heap of up to 7 tiles (4,711)"), "{stdout}");
        for (right, wrong) in mistakes {
            let stdout = sweep(&program.replace(right, wrong), "every-planar:1..4").exits(1).stdout;
            assert!(stdout.contains("the judge says"), "{stdout}");
        }
    }
}
