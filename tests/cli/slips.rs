//! Commands and flags that do not exist, and completion in the shell.

use std::process::Command;

use crate::support::Sandbox;

#[test]
fn a_slip_is_told_what_was_meant() {
    for (line, tips) in [
        ("run snake ball:1 --steps 9", &["--max-steps"][..]),
        ("sweep snake ball:1 --step-limit=9", &["--max-steps"]),
        ("run snake ball:1 -o out.html", &["--html"]),
        ("run snake ball:1 -o out", &["--html", "--trace"]),
        ("sweep snake ball:1 --output runs.csv", &["--csv"]),
        ("run snake ball:1 --replay out.html", &["--html"]),
        ("run snake ball:1 --chek", &["--check"]),
        ("dot simple --phase EXTEND", &["--level phases", "a flag of 'inspect'"]),
        ("verify snake --nonsense", &["--help"]),
        ("draw snake", &["'dot'"]),
        ("diagram snake", &["'dot'"]),
        ("prove snake", &["'verify'"]),
        ("compil snake", &["'compile'"]),
    ] {
        let finished = Sandbox::new().run(&line.split(' ').collect::<Vec<_>>());
        assert!(!finished.stderr.contains("'-- -"), "{line}: {finished:?}");
        finished.refuses(tips);
    }
}

#[test]
fn a_table_under_the_name_of_another_format_gets_a_note() {
    let note =
        |name| Sandbox::new().run(&["compile", "snake", "-o", name]).exits(0).stderr.contains("as TOML");
    assert_eq!(["s.json", "s.toml", "s"].map(note), [true, false, false]);
}

/// With the option `filenames`, bash escapes spaces and ends a folder with a slash.
#[test]
#[ignore = "needs bash 4"]
fn bash_completes_a_name_with_a_space_as_one_file() {
    let sandbox = Sandbox::new();
    sandbox.write("script", sandbox.run(&["completions", "bash"]).exits(0).stdout);
    sandbox.write("my model.txt", "");
    for words in ["compile snake -o", "run snake ball:1 --trace", "verify snake --same-as"] {
        let script = format!(
            r#"source ./script; compopt() {{ echo "$@"; }}; COMP_WORDS=(rhombot {words} my)
            COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _rhombot rhombot my "${{COMP_WORDS[-2]}}"
            printf '%s\n' "${{COMPREPLY[@]}}""#
        );
        let output =
            Command::new("bash").args(["-c", &script]).current_dir(sandbox.path("")).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), "-o filenames\nmy model.txt\n");
    }
}
