//! Runs the commands that the manual shows, and compares their output.
//!
//! A fenced block `LANGUAGE FILE` is written to that file, and `diff FILE` changes it. In a
//! `console` block, a line `...` stands for any lines, and `...` within a line for any text.

use std::fs;

use itertools::Itertools;

use crate::support::{Sandbox, project_file};

fn line_matches(expected: &str, actual: &str) -> bool {
    let Some((head, tail)) = expected.split_once("...") else { return expected == actual };
    actual.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|end| line_matches(tail, end))
    })
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        ([first, rest @ ..], [line, others @ ..]) => {
            line_matches(first, line.trim_end()) && matches(rest, others)
        }
        _ => expected.is_empty() && actual.is_empty(),
    }
}

/// Runs either the commands that need a tool, which is Graphviz or Python, or all the others. Returns how
/// many it ran.
fn follow(page: &str, with_tools: bool) -> usize {
    let text = fs::read_to_string(project_file(page)).unwrap().replace('…', "...");
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("examples")).unwrap();
    for example in fs::read_dir(project_file("examples")).unwrap().map(Result::unwrap) {
        fs::copy(example.path(), sandbox.path("examples").join(example.file_name())).unwrap();
    }
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').unwrap();
        match heading.split(' ').collect_vec()[..] {
            ["console"] => {
                for exchange in body.strip_prefix("$ ").unwrap().split("\n$ ") {
                    commands += usize::from(run(&sandbox, &exchange.lines().collect_vec(), with_tools));
                }
            }
            ["diff", file] => {
                let [old, new] = ['+', '-'].map(|other| {
                    body.lines().filter(|line| !line.starts_with(other)).map(|line| &line[1..]).join("\n")
                });
                assert!(sandbox.read(file).contains(&old), "{page}: {file} has no\n{old}");
                sandbox.write(file, sandbox.read(file).replace(&old, &new));
            }
            [_, file] => sandbox.write(file, format!("{body}\n")),
            _ => {}
        }
    }
    commands
}

fn run(sandbox: &Sandbox, exchange: &[&str], with_tools: bool) -> bool {
    let words = shlex::split(&exchange[0].replace("cargo run --release --", "rhombot")).unwrap();
    let is_picture =
        |word: &String| [".svg", ".png", ".pdf", ".tex"].iter().any(|ending| word.ends_with(ending));
    assert_eq!(words[0], "rhombot");
    let needs_tools = words[1] == "dot" && words.iter().any(is_picture) || exchange[0].contains("python3");
    if needs_tools != with_tools {
        return false;
    }
    let finished = sandbox.run(&words[1..].iter().map(String::as_str).collect_vec());
    let output = finished.stderr + &finished.stdout;
    assert!(matches(&exchange[1..], &output.lines().collect_vec()), "$ {}\n{output}", exchange[0]);
    true
}

#[test]
fn the_comparison_notices_a_wrong_missing_or_extra_line() {
    assert!(matches(&["a ... s", "...", "d"], &["a 1 s", "b", "c", "d"]));
    for actual in [&["a 1 t", "d"][..], &["a 1 s"], &["a 1 s", "d", "e"]] {
        assert!(!matches(&["a ... s", "...", "d"], actual));
    }
}

#[test]
fn the_readme_works() {
    assert!(follow("README.md", false) >= 3);
}

#[test]
fn the_readme_quotes_the_real_program_and_table() {
    let read = |file| fs::read_to_string(project_file(file)).unwrap();
    let readme = read("README.md");
    for (language, file) in [("```agent\n", "machines/snake.agent"), ("```toml\n", "machines/snake.toml")] {
        let quoted = readme.split(language).nth(1).unwrap().split("```").next().unwrap();
        assert!(read(file).contains(quoted), "{file} has no\n{quoted}");
    }
}

#[test]
fn the_tutorial_works() {
    assert!(follow("docs/tutorial.md", false) >= 6);
}

#[test]
fn the_reference_pages_work() {
    for page in [
        "docs/inspecting.md",
        "docs/checking.md",
        "docs/language.md",
        "docs/machines.md",
        "docs/running.md",
        "docs/heaps.md",
        "docs/sweeps.md",
    ] {
        assert!(follow(page, false) >= 1, "{page}");
    }
}

#[test]
#[ignore = "needs Python"]
fn the_judges_of_the_manual_work() {
    assert!(follow("docs/heaps.md", true) >= 3);
}

#[test]
#[ignore = "needs Graphviz"]
fn the_pictures_of_the_manual_are_drawn() {
    for (page, commands) in [("README.md", 1), ("docs/tutorial.md", 2), ("docs/diagrams.md", 4)] {
        assert!(follow(page, true) >= commands, "{page}");
    }
}
