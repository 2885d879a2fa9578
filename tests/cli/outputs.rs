//! Every output of every command, under each name that a shell can give it.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use itertools::Itertools;

use crate::support::{Finished, Sandbox};
use crate::sweep::shell;

/// Each command ends with an option that takes the name of an output.
const OUTPUTS: [&str; 15] = [
    "run m.agent ball:0 --trace",
    "run m.agent ball:0 --order",
    "run m.agent ball:0 --records",
    "run m.agent ball:0 --svg",
    "run m.agent ball:0 --html",
    "run m.agent ball:0 --mesh",
    "sweep m.agent ball:0..1 --csv",
    "sweep m.agent ball:0..1 --plot",
    "sweep m.agent ball:0..1 --records",
    "sweep m.agent ball:0..1 --coverage",
    "compile m.agent -o",
    "inspect m.agent --html",
    "dot m.agent -o",
    "object ball:2 -o",
    "source snake -o",
];

fn with_program() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task build }\nproc main() { take; move SW; place }");
    sandbox
}

/// Runs a script in which `rhombot` is the binary under test.
fn script(sandbox: &Sandbox, text: &str) -> Finished {
    let text = format!("rhombot() {{ \"$RHOMBOT\" \"$@\"; }}\n{text}");
    let mut sh = Command::new("sh");
    sh.args(["-c", &text]).env("RHOMBOT", env!("CARGO_BIN_EXE_rhombot")).current_dir(sandbox.path(""));
    let output = sh.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished { status: output.status.code(), stdout, stderr }
}

#[test]
fn a_redirected_output_holds_all_that_a_pipe_would_carry() {
    let without_times = |text: &str| text.lines().filter(|line| !line.starts_with("  time")).join("\n");
    for command in OUTPUTS {
        let sandbox = with_program();
        let piped = shell(&sandbox, &format!("{command} -")).exits(0).stdout;
        let alone = script(&sandbox, &format!("rhombot {command} /dev/fd/3 3>alone")).exits(0).stdout;
        let file = sandbox.read("alone");
        assert!(!file.is_empty(), "{command}");
        assert!(without_times(&piped) == without_times(&(file + &alone)), "{command}");

        let each = format!("rhombot {command} /dev/stdout; rhombot {command} -");
        script(&sandbox, &format!("{{ echo first; {each}; echo last; }} > all")).exits(0);
        let expected = format!("first\n{piped}{piped}last\n");
        assert!(without_times(&sandbox.read("all")) == without_times(&expected), "{command}");
        assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3, "{command}");
    }
}

#[test]
fn a_descriptor_is_known_under_any_name() {
    let sandbox = with_program();
    symlink("/dev/stdout", sandbox.path("link")).unwrap();
    let mut names = vec![("/dev/fd/1", 1), ("/dev/../dev/stdout", 1), ("link", 1), ("all", 1)];
    names.extend([("/dev/stderr", 2), ("./all", 2), ("/dev/fd/7", 7)]);
    names.extend(cfg!(target_os = "linux").then_some(("/proc/self/fd/7", 7)));
    for (name, number) in names {
        let write = format!("echo first >&{number}; rhombot object line:2 -o {name}; echo last >&{number}");
        script(&sandbox, &format!("{{ {write}; }} {number}> all")).exits(0);
        let all = sandbox.read("all");
        assert!(all.starts_with("first\n0 0 0\n1 1 0\n") && all.ends_with("last\n"), "{name}: {all}");
    }
    for name in ["-", "link"] {
        shell(&sandbox, &format!("compile m.agent --check -o {name}"))
            .refuses(&["cannot read an output stream"]);
    }
    for opening in ["", "3< m.agent"] {
        let command = format!("rhombot run m.agent ball:0 --trace t --order /dev/fd/3 {opening}");
        script(&sandbox, &command).refuses(&["has not opened descriptor 3 for writing"]);
    }
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let finished = script(&with_program(), "{ rhombot object ball:30 -o -; echo $? >&2; } | head -n 1");
    assert_eq!((finished.stdout.lines().count(), &*finished.stderr), (1, "0\n"));
}

#[test]
fn two_spellings_of_one_new_file_are_refused() {
    let sandbox = with_program();
    fs::create_dir(sandbox.path("folder")).unwrap();
    sandbox.write("p.txt", "0 0 0");
    for (target, link) in [(".", "here"), ("new", "dangling"), ("module.agent", "disguised")] {
        symlink(target, sandbox.path(link)).unwrap();
    }
    for command in [
        "run m.agent ball:0 --trace new --order folder/../new",
        "run m.agent ball:0 --svg here/here/new --records new",
        "run m.agent ball:0 --trace dangling --html new",
        "run m.agent ball:0 --trace /dev/fd/3 --order opened 3> opened",
        "sweep m.agent ball:0 --csv new --plot folder/../dangling",
        "sweep m.agent ball:0 --csv new --records new.replaced",
        "sweep m.agent ball:0 --shrink made --csv made/new --records here/made/new",
        "object p.txt -o /dev/stdout >> p.txt",
    ] {
        script(&sandbox, &format!("rhombot {command}")).refuses(&["already reads or writes"]);
    }
    shell(&sandbox, "compile m.agent -o disguised").refuses(&["name of a program"]);
    shell(&sandbox, "object p.txt -o new/").refuses(&["is a directory"]);
    assert!(!sandbox.path("new").exists());

    shell(&sandbox, "run m.agent ball:0 --order dangling").exits(0);
    assert!(sandbox.read("new") == "0 1 1\n" && sandbox.path("dangling").is_symlink());
}

#[test]
fn an_older_file_never_passes_for_an_output() {
    for command in
        OUTPUTS.iter().filter(|it| !["--csv", "source", "--mesh"].iter().any(|own| it.contains(own)))
    {
        let sandbox = Sandbox::new();
        sandbox.write("m.agent", "machine m { task build }\nproc main() {}");
        sandbox.write("out", "older");
        shell(&sandbox, &format!("{command} out")).exits(0);
        assert_ne!(fs::read(sandbox.path("out")).unwrap_or_default(), b"older", "{command}");
    }
}
