//! `run --watch` and its kin.

use super::run_words;
use crate::support::Sandbox;

/// Line 8 has no state, and line 9 shares one with line 7. Step 9 is the `halt`.
const PROGRAM: &str = "tile enum Colour { Plain, Red }
proc main() {
    var way = N
    phase OUT { take; stride(way) }
    phase BACK {
        place Red
        if is_tiled(HERE) {
            way = -way
            move way
        }
        move way; move way
        halt
    }
}
proc stride(way: Direction) {
    move way
    if is_empty(way) { move way }
    if is_empty(S) { move S }
}";

fn sandbox_with(program: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", program);
    sandbox
}

fn rows<'a>(shown: &'a str, name: &str) -> Vec<&'a str> {
    shown.lines().filter_map(|line| line.trim_start().strip_prefix(name)).map(str::trim).collect()
}

fn steps(sandbox: &Sandbox, arguments: &str) -> Vec<u64> {
    let shown = run_words(sandbox, arguments).exits(1).stdout;
    rows(&shown, "step ").iter().map(|row| row.split(' ').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn steps_are_chosen_by_number_line_phase_and_node() {
    let sandbox = sandbox_with(PROGRAM);
    for (options, expected) in [
        ("--watch 3", &[3][..]),
        ("--watch 8..20", &[8, 9]),
        ("--watch last", &[9]),
        ("--watch last:3", &[7, 8, 9]),
        ("--watch last:1e19", &[1, 2, 3, 4, 5, 6, 7, 8, 9]),
        ("--watch-line 8", &[6]),
        ("--watch-line m.agent:9", &[6]),
        ("--watch-line m:12", &[9]),
        ("--watch-line 17", &[3]),
        ("--watch-phase OUT", &[1, 2, 3, 4]),
        ("--watch-phase BACK --watch 5..7", &[5, 6, 7]),
        ("--watch-phase BACK --watch last:2", &[8, 9]),
        ("--watch-procedure stride", &[2, 3, 4]),
        ("--watch-state OUT.1", &[1]),
        ("--watch-node 1,1,0", &[1, 2, 7]),
        ("--watch-node 1,1,0 --watch-phase BACK", &[7]),
    ] {
        assert_eq!(steps(&sandbox, &format!("m.agent ball:0 {options}")), expected, "{options}");
    }
    let unvisited = run_words(&sandbox, "m.agent ball:0 --watch-node -8,0,0");
    assert!(unvisited.stderr.contains("no step of the run"), "{unvisited:?}");
}

#[test]
fn a_table_is_watched_by_the_lines_of_its_states() {
    let sandbox = sandbox_with(PROGRAM);
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0);
    assert_eq!(steps(&sandbox, "m.toml ball:0 --watch-line 17"), [3]);
    assert_eq!(rows(&run_words(&sandbox, "m.toml ball:0 --watch 5").stdout, "action"), ["place Red"]);
    assert_eq!(steps(&sandbox, "m.toml ball:0 --watch-phase OUT --watch 1..4"), [1, 2, 3, 4]);
}

#[test]
fn a_step_shows_the_names_of_types_and_every_state_that_it_passes() {
    let sandbox = sandbox_with(PROGRAM);
    let shown = run_words(&sandbox, "m.agent ball:0 --watch 1..9").stdout;
    assert!(shown.contains("    place Red\n") && rows(&shown, "view")[5].contains("Red"), "{shown}");
    assert_eq!(rows(&shown, "via"), [""; 0]);

    let shown = run_words(&sandbox, "m.agent ball:0 --watch 1..9 --unfold").stdout;
    let via = rows(&shown, "via");
    assert!(via[0].starts_with("OUT.2") && via[0].ends_with("calls"), "{shown}");
    assert!(via.iter().any(|row| row.starts_with("OUT.2") && row.ends_with("resumes")), "{shown}");
}

#[test]
fn the_step_that_fails_is_the_last() {
    for (statement, action) in [("take", "take, which fails"), ("assert is_empty(HERE); move N", "false")] {
        let sandbox = sandbox_with(&format!("proc main() {{\ntake\n{statement}\n}}"));
        for options in ["--watch last", "--watch 2", "--watch-line 3"] {
            let shown = run_words(&sandbox, &format!("m.agent ball:0 {options}")).stdout;
            assert!(
                shown.starts_with("step 2 at (1, 1, 0)") && rows(&shown, "3 ")[0].contains(action),
                "{shown}"
            );
        }
    }
}

#[test]
fn what_cannot_be_watched_is_refused() {
    let sandbox = sandbox_with(PROGRAM);
    for (options, reason) in [
        ("--watch 0", "a step from 1 on"),
        ("--watch last:0", "last:N"),
        ("--watch first", "FIRST..LAST"),
        ("--watch 5..2", "comes before"),
        ("--watch-line 19", "the nearest line is m.agent:18"),
        ("--watch-line 99", "m.agent has the lines 1 to 19"),
        ("--watch-line other.agent:3", "are m.agent"),
        ("--watch-line m.agent", "FILE:NUMBER"),
        ("--watch-state OTU.1", "did you mean `OUT.1`"),
        ("--watch-phase back", "did you mean `BACK`"),
        ("--watch-node 1,2", "--watch-node=1,-1,0"),
        ("--watch-phase OUT --json", "cannot be used with"),
    ] {
        run_words(&sandbox, &format!("m.agent ball:0 {options}")).refuses(&[reason]);
    }
}

/// Through a pipe, a program can be read only once.
#[test]
#[cfg(unix)]
fn no_command_reads_its_program_twice() {
    use std::io::Write;
    use std::process::Stdio;

    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("/dev/stdin", sandbox.path("m.agent")).unwrap();
    for command in
        ["run m.agent ball:0 --watch-line 3", "verify m.agent", "compile m.agent", "sweep m.agent ball:0"]
    {
        let mut child = sandbox.command(&command.split(' ').collect::<Vec<_>>());
        let mut child =
            child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(b"proc main() {\nif is_object(DSW) {\nmove DSW\n} else {\ntake\n} }")
            .unwrap();
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let line = if command.starts_with("sweep") { "m.agent:5  take" } else { "m.agent:3  move DSW" };
        assert!(said.contains(line), "{command}: {said}");
    }
}
