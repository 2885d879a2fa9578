//! A judge from its first byte to its end, and the processes that it starts.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::with_judge;
use crate::sweep::{rows, shell};

const COMMANDS: [&str; 2] = ["run m.agent every:2,1", "sweep m.agent every:2 --threads 2 --csv r.csv"];

/// Starts a child that would hold standard error open for a while, and then write to it.
const SLOW_CHILD: &str = "(echo started >&2; sleep 60; echo survived >&2)";

#[test]
fn a_byte_order_mark_is_no_part_of_an_answer() {
    for answer in [r"printf '\357\273\277ok\r\n'", r#"printf "${mark-\377\376}"'O\000K\000\n\000'; mark="#] {
        for command in COMMANDS {
            shell(&with_judge(answer), &format!("{command} --judge 'sh j.sh'")).exits(0);
        }
    }
}

#[test]
fn a_judge_has_time_for_the_file_that_it_writes_at_its_end() {
    let sandbox = with_judge("");
    sandbox.write("j.sh", "while read -r line; do echo $1; done; exec >&-; sleep $2; echo >> ends");
    // The judge of a failed run is not asked. Shrinking starts the judges a second time.
    for (command, judge, status, ends) in [
        (COMMANDS[1], "ok 1.2", 0, 2),
        (COMMANDS[0], "ok 0.1", 0, 1),
        ("run m.agent every:2,1 --max-steps 0", "ok 0.1", 1, 1),
        ("sweep m.agent every:2,1 --threads 1 --shrink small", "no 0.1", 1, 2),
    ] {
        sandbox.write("ends", "");
        shell(&sandbox, &format!("{command} --judge 'sh j.sh {judge}' --judge-timeout 60")).exits(status);
        assert_eq!(sandbox.read("ends").len(), ends, "{command}");
    }
}

#[test]
fn a_judge_that_fails_at_its_end_passes_no_run() {
    let sandbox = with_judge("echo ok; trap 'exit 1' EXIT");
    for command in [COMMANDS[0], COMMANDS[1], COMMANDS[1]] {
        let finished = shell(&sandbox, &format!("{command} --judge 'sh j.sh'"));
        assert_eq!(finished.stdout, "");
        finished.refuses(&["failed after its last answer", "status: 1"]);
    }
    assert!(rows(&sandbox, "r.csv").is_empty() && sandbox.read("r.csv.replaced").contains("every:2,6"));

    let unasked = shell(&sandbox, "run m.agent every:2,1 --max-steps 0 --judge false").exits(1);
    assert!(
        unasked.stdout.contains("not asked") && unasked.stderr.contains("without having been given a run")
    );
}

/// Standard error is read to its end, which comes only once every child has ended.
#[test]
fn a_timeout_ends_the_children_too() {
    for (script, status, words) in [
        (format!("{SLOW_CHILD}; :"), 2, "-W interactive"),
        (format!("{SLOW_CHILD} & exit"), 2, "gave no answer"),
        (format!("echo ok; trap '{SLOW_CHILD}; :' EXIT"), 0, "ended by force"),
    ] {
        let timeout = if status == 0 { 2.0 } else { 0.3 };
        let command = format!("{} --judge 'sh j.sh' --judge-timeout {timeout}", COMMANDS[0]);
        let stderr = shell(&with_judge(&script), &command).exits(status).stderr;
        assert!(stderr.contains(words) && !stderr.contains("survived"), "{stderr}");
    }
}

#[test]
fn a_signal_is_not_blamed_on_the_judge_and_leaves_no_process() {
    for (command, signal) in itertools::iproduct!(COMMANDS, ["INT", "KILL"]) {
        let sandbox = with_judge(&format!("{SLOW_CHILD}; :"));
        let mut rhombot = sandbox.command(&command.split(' ').collect::<Vec<_>>());
        rhombot.args(["--judge", "sh j.sh", "--judge-timeout", "600"]).process_group(0);
        let mut child = rhombot.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "started");
        // Like Ctrl-C on a terminal, this reaches the whole process group.
        let kill = format!("kill -s {signal} -- -{}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let stderr: String = lines.collect();
        assert!(!stderr.contains("survived") && !stderr.contains("error"), "{stderr}");
        assert_eq!(child.wait().unwrap().code(), (signal == "INT").then_some(130), "{stderr}");
    }
}

#[test]
fn a_backslash_in_a_path_reaches_the_judge() {
    let sandbox = with_judge("");
    sandbox.write(r"..\judges\j.sh", "while read -r line; do echo ok; done");
    sandbox.run(&["run", "m.agent", "every:1,1", "--judge", r"sh ..\judges\j.sh"]).exits(0);
}

#[test]
fn a_sweep_says_which_runs_its_judge_has_not_seen_again() {
    let sandbox = with_judge(super::DISLIKES_YES);
    let sweep = || shell(&sandbox, &format!("{} --judge 'sh j.sh'", COMMANDS[1])).exits(1).stderr;
    assert_eq!(sweep(), "");
    assert!(sweep().contains("the judge passed 5 runs in an earlier sweep"));
}
