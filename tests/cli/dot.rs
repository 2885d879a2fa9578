//! `dot`.

use std::fs;

use crate::support::{Sandbox, project_file};

const MACHINES: [&str; 5] = ["simple", "smooth", "universal", "wavefront", "wavefront-lean"];

const AWKWARD: &str = r#"version = 1
name = "<b>&amp;"
tile_types = 1
start = 'say "hi"\'
[[table]]
name = "main"
[table.state.'say "hi"\']
rules = ['N empty: move N -> 状態 \N', "N not empty: halt"]
[table.state.'状態 \N']
rules = ['any: take -> say "hi"\']
"#;

#[test]
fn the_stored_overviews_are_fresh_and_fit_on_a_page() {
    for machine in MACHINES {
        let drawn = Sandbox::new().run(&["dot", machine]).exits(0).stdout;
        assert!(
            drawn == fs::read_to_string(project_file(&format!("machines/{machine}.dot"))).unwrap(),
            "run tools/regenerate"
        );
        assert!(
            drawn.matches("label=").count() <= 60
                && drawn.contains("doublecircle")
                && drawn.contains("left out")
        );
        let phases = if machine.starts_with("wave") {
            ["CLIMB", "EXPAND", "CLOSE"]
        } else {
            ["INIT", "COAT", "FETCH"]
        };
        assert!(phases.iter().all(|phase| drawn.contains(&format!("label=\"{phase}\""))));
    }
}

#[test]
fn the_phases_of_simple_follow_one_another_as_in_the_paper() {
    let drawn = Sandbox::new().run(&["dot", "simple", "--level", "phases"]).exits(0).stdout;
    let edges: Vec<_> = drawn.lines().map(str::trim).filter(|line| line.contains(" -> ")).collect();
    assert_eq!(edges, ["start0 -> n0", "n0 -> n1", "n1 -> n2", "n2 -> n3", "n2 -> n1"]);
}

#[test]
fn shading_shows_what_a_run_never_used() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() { if is_depot(HERE) { take } else { move N; move S } }");
    let drawn = sandbox.run(&["dot", "m.agent", "--usage", "line:1"]).exits(0).stdout;
    let node = |name: &str| drawn.lines().find(|line| line.contains(&format!("label=\"{name}"))).unwrap();
    assert!(node("main.1").contains("gray") && node("main.2").contains("dotted"), "{drawn}");
}

#[test]
fn what_cannot_be_drawn_is_refused_with_a_way_out() {
    let sandbox = Sandbox::new();
    sandbox.run(&["dot", "simple", "--level", "all", "-o", "all.svg"]).refuses(&["--procedure", "--state"]);
    sandbox.run(&["dot", "wavefront", "-o", "x.jpeg"]).refuses(&["x.jpeg", ".png"]);
    let without_graphviz = |file| {
        sandbox.command(&["dot", "wavefront", "-o", file]).env("PATH", sandbox.path("")).output().unwrap()
    };
    let refused = without_graphviz("x.svg");
    assert!(
        refused.status.code() == Some(2)
            && String::from_utf8_lossy(&refused.stderr).contains("install graphviz")
    );
    assert!(without_graphviz("x.dot").status.success() && sandbox.read("x.dot").starts_with("digraph"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_every_kind_of_diagram() {
    let sandbox = Sandbox::new();
    for machine in MACHINES {
        let state = if machine.starts_with("wave") { "CLOSE.1" } else { "FETCH.1" };
        for height in
            [["--level", "phases"], ["--level", "calls"], ["--procedure", "main"], ["--state", state]]
        {
            sandbox.run(&[&["dot", machine, "-o", "x.svg"], &height[..]].concat()).exits(0);
            assert!(sandbox.read("x.svg").contains(&format!("{}:", machine.replace('-', "&#45;"))));
        }
    }
    for (file, magic) in [("x.png", &b"\x89PNG"[..]), ("x.pdf", b"%PDF")] {
        sandbox.run(&["dot", "wavefront", "--usage", "ball:2", "-o", file]).exits(0);
        assert!(fs::read(sandbox.path(file)).unwrap().starts_with(magic));
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn awkward_names_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", AWKWARD);
    sandbox.run(&["dot", "m.toml", "-o", "m.svg"]).exits(0);
    let svg = sandbox.read("m.svg");
    for text in [r">say &quot;hi&quot;\<", r">状態 \N<", ">&lt;b&gt;&amp;amp;:"] {
        assert!(svg.contains(text), "no {text} in {svg}");
    }
}
