//! `rhombot sweep`, mostly on tables written by hand.

mod coverage;
mod families;
mod resuming;

use std::collections::HashMap;
use std::fs;

use itertools::Itertools;

use crate::reference::script;
use crate::support::{Finished, Sandbox};

pub type Row = HashMap<String, String>;

pub fn rows(sandbox: &Sandbox, file: &str) -> Vec<Row> {
    csv::Reader::from_path(sandbox.path(file)).unwrap().deserialize().try_collect().unwrap()
}

pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

/// Runs a line as a shell would split it.
pub fn shell(sandbox: &Sandbox, line: &str) -> Finished {
    let words = shlex::split(line).unwrap();
    sandbox.run(&words.iter().map(String::as_str).skip_while(|&word| word == "rhombot").collect_vec())
}

/// With `idle.toml`, which halts, and `south.toml`, whose outcome depends on object and depot.
fn with_machines() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("idle.toml", script("idle", "take"));
    sandbox.write("south.toml", script("south", "take, move S, move S, place 0"));
    sandbox
}

/// Takes 2,400,000 steps on any object.
const LONG_RUN: &str = "proc main() { repeat 100 { outer() } }
proc outer() { repeat 100 { inner() } }
proc inner() { repeat 120 { move N; move S } }";

const SWEEP: &str = "sweep idle.toml,south.toml ball:1..3 tangle:10..30..10,1..2 --depots 4";

#[test]
fn files_folders_and_ranges_give_one_row_a_run() {
    let sandbox = with_machines();
    fs::create_dir(sandbox.path("more")).unwrap();
    for name in ["more/b.txt", "more/a.csv", "more/README.md", "more/.hidden.txt", "=1+1,\"x\".txt"] {
        sandbox.write(name, "0 0 0\n");
    }
    let line = "sweep idle.toml line:2..6..2 more '=1+1,\"x\".txt' line:4 torus:4,1 --csv more/runs.csv";
    for _ in 0..2 {
        shell(&sandbox, line).exits(1);
    }
    let rows = rows(&sandbox, "more/runs.csv");
    let objects = ["line:2", "line:4", "line:6", "more/a.csv", "more/b.txt", "./=1+1,\"x\".txt", "torus:4,1"];
    assert_eq!(column(&rows, "object"), objects);
    let ring = ["machine", "depot", "layer", "genus", "outcome", "steps", "lower_bound", "steps_over_bound"];
    let expected = ["idle.toml", "(5, 3, 0)", "124", "1", "incomplete", "2", "1758", "0.001"];
    assert_eq!(ring.map(|name| rows[6][name].as_str()), expected);
}

#[test]
fn depots_are_all_or_drawn_by_the_seed() {
    let depots = |options: &str| {
        let sandbox = with_machines();
        shell(&sandbox, &format!("sweep idle.toml line:5 --csv d.csv {options}")).exits(1);
        column(&rows(&sandbox, "d.csv"), "depot").into_iter().map(String::from).collect_vec()
    };
    assert_eq!(depots("--depots all").iter().unique().count(), 36);
    assert_eq!(depots("--depots 99").iter().unique().count(), 36);
    assert_eq!(depots("--depots 5")[..3], depots("--depots 3"));
    assert_ne!(depots("--depots 3 --seed 1"), depots("--depots 3"));
}

#[test]
fn threads_and_shards_do_not_change_the_file() {
    let sandbox = with_machines();
    let one = shell(&sandbox, &format!("{SWEEP} --threads 1 --csv one.csv")).exits(1);
    let many = shell(&sandbox, &format!("{SWEEP} --threads 7 --csv many.csv")).exits(1);
    assert_eq!(rows(&sandbox, "one.csv").len(), 2 * 9 * 4);
    assert_eq!((sandbox.read("one.csv"), one.stdout), (sandbox.read("many.csv"), many.stdout));

    let shards = [3, 1, 2].map(|shard| {
        shell(&sandbox, &format!("{SWEEP} --shard {shard}/3 --csv {shard}.csv")).exits(1);
        assert_eq!(rows(&sandbox, &format!("{shard}.csv")).len(), 24);
        sandbox.read(&format!("{shard}.csv"))
    });
    sandbox.write("all.csv", shards.concat());
    assert!(shell(&sandbox, &format!("{SWEEP} --csv all.csv")).stderr.contains("took 72 of 72 runs"));
    assert_eq!(sandbox.read("all.csv"), sandbox.read("one.csv"));
    shell(&sandbox, "sweep idle.toml ball:1 --shard 2/2 --csv none.csv").exits(0);
}

#[test]
fn only_rows_that_are_whole_and_current_are_resumed() {
    let sandbox = with_machines();
    sandbox.write("point.txt", "0 0 0\n");
    let sweep = |options: &str| shell(&sandbox, &format!("{SWEEP} point.txt --csv r.csv {options}")).stderr;
    sweep("");
    let whole = sandbox.read("r.csv");
    let torn = &whole[..whole.len() - 5];
    for (damaged, kept) in [(torn.into(), 79), (whole.replacen(",incomplete,", ",coated,", 2), 78)] {
        sandbox.write("r.csv", &damaged as &String);
        assert!(sweep("").contains(&format!("took {kept} of 80 runs")));
        assert_eq!(sandbox.read("r.csv"), whole);
    }
    sandbox.write("idle.toml", script("idle", "take, retype 0"));
    assert!(sweep("").contains("took 40 of 80 runs"));
    sandbox.write("point.txt", "0 0 0\n1 1 0\n");
    assert!(sweep("").contains("took 72 of 80 runs"));
    assert!(!sweep("--check").contains("took") && !sweep("--check --max-steps 1").contains("took"));
}

#[test]
fn a_mistyped_or_narrower_sweep_loses_no_row() {
    let sandbox = with_machines();
    let sweep = |objects: &str| shell(&sandbox, &format!("sweep idle.toml ball:1 {objects} --csv r.csv"));
    sweep("line:1..12").exits(1);
    let whole = sandbox.read("r.csv");
    sweep("lien:1..12").refuses(&["kept 12 rows of other runs", "and 2 more errors"]);
    assert!(sweep("line:1..12 --shard 1/13").stderr.contains("kept 12 rows"));
    assert!(sweep("line:1..12").stderr.contains("took 13 of 13 runs"));
    assert_eq!(sandbox.read("r.csv"), whole);
}

#[test]
fn a_killed_sweep_keeps_its_rows() {
    let sandbox = with_machines();
    let arguments =
        ["sweep", "idle.toml", "ball:1", "tangle:2000,1..100000", "--csv", "k.csv", "--threads", "1"];
    let mut child = sandbox.command(&arguments).spawn().unwrap();
    while fs::read_to_string(sandbox.path("k.csv")).unwrap_or_default().lines().count() < 3 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let rival = shell(&sandbox, "sweep idle.toml ball:1 --csv k.csv");
    child.kill().unwrap();
    child.wait().unwrap();
    rival.refuses(&["another sweep is writing it"]);
    assert!(shell(&sandbox, "sweep idle.toml ball:1..2 --csv k.csv").stderr.contains("took 1 of 2 runs"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_summary_so_far_and_no_row_for_a_run_that_it_cut_short() {
    let sandbox = Sandbox::new();
    sandbox.write("long.agent", LONG_RUN);
    let arguments =
        ["sweep", "long.agent", "line:1..99999", "--max-steps", "300000", "--csv", "k.csv", "--threads", "1"];
    let piped = std::process::Stdio::piped;
    let mut child = sandbox.command(&arguments).stdout(piped()).stderr(piped()).spawn().unwrap();
    while fs::read_to_string(sandbox.path("k.csv")).unwrap_or_default().lines().count() < 2 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    let rows = rows(&sandbox, "k.csv");
    assert_eq!(output.status.code(), Some(130));
    assert!(stderr.contains(&format!("interrupted after {} run", rows.len())), "{stderr}");
    assert!(stderr.contains("goes on from k.csv") && stdout.contains("tile types"), "{stdout}");
    assert!(column(&rows, "outcome").iter().all(|&outcome| outcome == "limit"), "{rows:?}");
}

#[test]
fn a_bad_file_stops_nothing_else() {
    let sandbox = with_machines();
    sandbox.write("odd.txt", "1 0 0\n");
    shell(&sandbox, "sweep idle.toml ball:1 odd.txt gone.txt ball:2 --csv r.csv").refuses(&[
        "odd.txt: line 1",
        "gone.txt",
        "2 objects could not be read",
    ]);
    assert_eq!(column(&rows(&sandbox, "r.csv"), "object"), ["ball:1", "ball:2"]);
}

#[test]
fn the_genus_filter_and_the_check_show_in_the_rows() {
    let sandbox = with_machines();
    shell(&sandbox, "sweep south.toml pretzel:1..4 ball:1 scatter:60,1 --genus 2..3 --check --csv r.csv")
        .exits(1);
    let rows = rows(&sandbox, "r.csv");
    assert_eq!(column(&rows, "genus"), ["2", "3"]);

    sandbox.write("flier.toml", script("flier", "take, move UNE, move UNE, place 0, take"));
    shell(&sandbox, "sweep flier.toml,idle.toml ball:1 --check --csv f.csv").exits(1);
    let rows = self::rows(&sandbox, "f.csv");
    assert_eq!(column(&rows, "check"), ["disconnected", "passed"]);
    assert_eq!(column(&rows, "laid_outside"), ["1", "0"]);
}

#[test]
fn a_shrunk_failure_comes_with_a_command_that_repeats_it() {
    let sandbox = with_machines();
    sandbox.write("it's mine.toml", script("mine", "move DSW"));
    let stdout = shell(&sandbox, "sweep \"it's mine.toml\" ball:4 --shrink small").exits(1).stdout;
    assert!(stdout.contains("nodes to 1:"), "{stdout}");
    let saved = fs::read_dir(sandbox.path("small")).unwrap().exactly_one().ok().unwrap().unwrap();
    let text = fs::read_to_string(saved.path()).unwrap();
    let command = text.lines().next().unwrap().trim_start_matches("# ");
    assert!(stdout.contains(command));
    let json = shell(&sandbox, &format!("{command} --json")).exits(1).json();
    assert_eq!((&json["outcome"], &json["layer"]), (&"illegal".into(), &12.into()));
}

#[test]
fn names_stay_text_in_the_plot() {
    let sandbox = Sandbox::new();
    sandbox.write("<a>&\u{1}.toml", script("idle", "take"));
    sandbox.run(&["sweep", "<a>&\u{1}.toml", "ball:1", "--plot", "p.svg"]).exits(1);
    let svg = sandbox.read("p.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().filter_map(|node| node.text()).any(|text| text.contains("<a>& .toml")));
}

#[test]
fn the_plot_shows_failed_runs() {
    let sandbox = with_machines();
    let crosses = |objects: &str| {
        shell(&sandbox, &format!("sweep idle.toml {objects} --plot p.svg")).exits(1);
        // Each is two strokes in the first machine's colour.
        sandbox.read("p.svg").matches(r##"stroke="#0072B2" stroke-width="2""##).count() / 2
    };
    assert_eq!([crosses("ball:1"), crosses("ball:2..4")], [1, 3]);
    assert!(sandbox.read("p.svg").contains("idle.toml, 3 of 3 failed"));
}

#[test]
fn bad_arguments_are_refused_before_any_run() {
    let sandbox = with_machines();
    fs::create_dir(sandbox.path("empty")).unwrap();
    sandbox.write("mine.csv", "0,0,0\n");
    for (arguments, part) in [
        ("ball:5..2", "rising range"),
        ("tangle:1..9999,0..18446744073709551615", "limit"),
        ("empty", "no object file"),
        ("ball:1 --shard 0/4", "from 1 to N"),
        ("ball:1 --depots 0", "`all`"),
        ("ball:1 --genus 1", "widen --genus"),
        ("every:1..9", "limit of 8"),
        ("ball:1 --coverage idle.toml", "already reads"),
        ("mine.csv --coverage mine.csv", "already reads"),
        ("ball:1 --coverage gone/lcov.info", "cannot write"),
        ("ball:1 --plot p.png", ".svg"),
        ("ball:1 --plot gone/p.svg", "cannot write"),
        ("ball:1 --csv empty", "cannot write"),
        ("ball:1 --shrink mine.csv", "cannot make this folder"),
        ("ball:1 --csv mine.csv", "neither resumed nor overwritten"),
    ] {
        shell(&sandbox, &format!("sweep idle.toml {arguments}")).refuses(&[part]);
    }
    shell(&sandbox, "sweep snake rotor ball:2").refuses(&["`rotor` is a machine", "snake,rotor"]);
    shell(&sandbox, "sweep snake idle.toml ball:2").refuses(&["snake,idle.toml"]);
    shell(&sandbox, "run snake ball:2..4").refuses(&["rhombot sweep MACHINE ball:2..4"]);
    shell(&sandbox, "sweep idle.toml, ball:1").refuses(&["a machine is missing"]);
    assert_eq!(sandbox.read("mine.csv"), "0,0,0\n");
}

#[test]
fn it_finds_and_shrinks_an_object_on_which_one_tile_type_fails() {
    let sandbox = Sandbox::new();
    let line = "sweep smooth tangle:40,35..38 --genus 1..9 --force --shrink small";
    let stdout = shell(&sandbox, line).exits(1).stdout;
    let command = stdout.lines().last().unwrap();
    let json = shell(&sandbox, &format!("{command} --check --json")).exits(1).json();
    // The table is right: it is Algorithm 1 that fails, on a surface of degree above 6.
    assert_eq!((&json["outcome"], &json["check"]["result"]), (&"incomplete".into(), &"passed".into()));
    let saved = command.split(' ').find(|word| word.starts_with("small")).unwrap();
    let object = sandbox.run(&["object", saved, "--json"]).json();
    assert!(object["nodes"].as_u64().unwrap() <= 25 && object["genus"] == 1, "{object}");
}

#[test]
fn the_summary_and_the_plot_give_the_exponent_and_count_what_was_skipped() {
    let sandbox = Sandbox::new();
    let line = "sweep simple,wavefront line:20..80..20 torus:4,1 --json --plot p.svg";
    let finished = shell(&sandbox, line).exits(0);
    assert!(finished.stderr.contains("simple skipped 1 object"), "{}", finished.stderr);
    let machines = &finished.json()["machines"];
    let counts = |machine: usize| ["runs", "failed", "skipped"].map(|key| machines[machine][key].clone());
    assert_eq!([counts(0), counts(1)], [[4, 0, 1], [5, 0, 0]]);
    let exponent = machines[0]["exponent"].as_f64().unwrap();
    assert!((1.8..2.1).contains(&exponent), "{exponent}");
    assert!(sandbox.read("p.svg").contains(&format!("simple, exponent {exponent:.2}")));
}
