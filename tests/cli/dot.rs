//! `dot`.

mod fit;
mod random_statecharts;
mod rendering;
mod statechart;

use std::collections::BTreeMap;
use std::fs;

use itertools::Itertools;

use crate::support::{Sandbox, project_file};

const AWKWARD: &str = r#"version = 1
name = "<b>&amp; 100% $x_1^{2}$ ~#` \\input{x} -- é ß þ λ"
tile_types = 1
start = 'say "hi"\'
[class.'[a] \end{tikzpicture}']
'*' = ['N empty']
'[1cm], ^^5c }' = ['N not empty']
[[table]]
name = "main"
[table.state.'say "hi"\']
class = '[a] \end{tikzpicture}'
rules = ['*: move N -> 状態 \N', "[1cm], ^^5c }: halt"]
[table.state.'状態 \N']
rules = ['any: take -> say "hi"\']
"#;

const BRANCHES: &str = "const NEVER = false
proc probe() -> bool {
    if is_object(N) {
        return false
    } else if is_empty(N) {
        move N
    }
    if NEVER { take }
    return is_tiled(S)
}
proc main() {
    phase GO {
        while probe() { move S }
    }
    phase STOP { take
        if is_empty(S) { enter GO }
    }
}";

/// What a program that reads the DOT finds: each edge as `source -label-> target`.
fn edges(dot: &str) -> Vec<String> {
    let label = |line: &str| {
        let text =
            line.split_once("label=\"").and_then(|(_, rest)| rest.split('"').next()).unwrap_or_default();
        text.replace("\\l", " ").replace("\\n", " ").replace("\\r", " ").split_whitespace().join(" ")
    };
    let lines = dot.lines().map(str::trim).filter(|line| line.starts_with('n') || line.starts_with("start"));
    let (edges, nodes): (Vec<_>, Vec<_>) = lines.partition(|line| line.split(' ').nth(1) == Some("->"));
    let nodes: BTreeMap<_, _> =
        nodes.iter().map(|line| (line.split('[').next().unwrap(), label(line))).collect();
    assert!(!dot.contains(" dir="), "every edge is written from its source to its target");
    let edge = |line: &str| {
        let (from, _, to) = line.split(' ').next_tuple().unwrap();
        format!("{} -{}-> {}", nodes[from], label(line), nodes[to])
    };
    edges.into_iter().map(edge).collect()
}

fn drawn(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.run(&["dot"].into_iter().chain(arguments.split(' ')).collect_vec()).exits(0).stdout
}

fn with_branches() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", BRANCHES);
    sandbox
}

#[test]
fn the_stored_overviews_are_fresh_and_fit_on_a_page() {
    let stored = fs::read_dir(project_file("machines")).unwrap().map(|entry| entry.unwrap().path());
    let stored =
        stored.filter(|path| path.extension().is_some_and(|extension| extension == "dot")).collect_vec();
    assert!(stored.len() >= 5);
    for path in stored {
        let drawn = drawn(&Sandbox::new(), path.file_stem().unwrap().to_str().unwrap());
        assert!(drawn == fs::read_to_string(&path).unwrap(), "run tools/regenerate");
        assert!(edges(&drawn).len() <= 60 && drawn.contains("doublecircle"), "{}", path.display());
    }
}

/// The test above holds the stored file to what `dot universal` writes.
#[test]
fn the_overview_of_universal_has_the_arrows_of_algorithm_1() {
    let stored = fs::read_to_string(project_file("machines/universal.dot")).unwrap();
    let number = |text: &str| text.split(':').next().unwrap().to_owned();
    assert!(stored.replace("\\l", " ").contains("states, 24,023 lie in the tables that it calls"));
    let arrows = edges(&stored).into_iter().map(|edge| {
        let (from, to) = edge.rsplit_once("-> ").unwrap();
        let (from, label) = from.rsplit_once(" -").unwrap();
        format!("{}>{} {label}", number(from), number(to)).trim().to_owned()
    });
    assert_eq!(
        arrows.sorted().join("; "),
        ">L1, L2; L1, L2>L4; L10>L11; L11>L11; L11>L11 true; L11>L12 false; L12>L13; L13>L13 true; L13>L14 false; \
         L13>halt; L14>L15 true; L14>L16 false; L15>L14; L16>L4; L4>L5 true; L4>L7 false; L5>L11; L7>L8; \
         L8>L8 true; L8>L9; L8>L9 false; L9>L10; L9>L10 false; L9>L9 true"
    );
}

#[test]
fn a_procedure_shows_clean_statements_and_only_the_edges_that_it_can_take() {
    let sandbox = with_branches();
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0);
    for machine in ["m.agent", "m.toml"] {
        assert_eq!(
            edges(&drawn(&sandbox, &format!("{machine} --procedure probe --no-counts")))
                .iter()
                .sorted()
                .collect_vec(),
            [
                " --> 3: if is_object(N)",
                "3: if is_object(N) -false-> 5: if is_empty(N)",
                "3: if is_object(N) -true-> 4: return false",
                "5: if is_empty(N) -false-> 9: return is_tiled(S)",
                "5: if is_empty(N) -true-> 6: move N",
                "6: move N --> 9: return is_tiled(S)",
                "9: return is_tiled(S) -false-> return false",
                "9: return is_tiled(S) -true-> return true",
            ]
        );
    }
}

#[test]
fn a_test_with_one_outcome_stays_if_it_calls_a_procedure() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.agent",
        "proc up() -> bool { move N; return true }
        proc main() { while true or down() { if up() { take } } }
        proc down() -> bool { move S; return true }",
    );
    assert_eq!(
        edges(&drawn(&sandbox, "m.agent --procedure main --no-counts")),
        ["2: if up() -true-> 2: take", "2: take --> 2: if up()", " --> 2: if up()"]
    );
}

#[test]
fn the_overview_is_the_whole_table_if_that_is_smaller_than_the_program() {
    let sandbox = Sandbox::new();
    let line = "if is_tiled(N) { move N } else { move S }\n";
    for (body, level) in
        [(line.repeat(28), "whole table"), (format!("repeat 28 {{ {line} }}"), "the statechart")]
    {
        sandbox.write("m.agent", format!("proc main() {{ {body} }}"));
        assert!(drawn(&sandbox, "m.agent").contains(level), "{level}");
    }
}

#[test]
fn each_answer_is_a_final_state_in_every_kind_of_diagram() {
    let sandbox = Sandbox::new();
    let program = "proc back() { if is_tiled(NW) { move NW } else { halt odd } }
        proc main() { phase COUNT { back()
            if is_empty(NW) { halt even }
            move NW; if is_depot(HERE) { take; halt rather_long }
            enter COUNT } }";
    sandbox.write("m.agent", program);
    for kind in ["--level all", "--procedure main", "--level phases", "--level calls"] {
        let dot = drawn(&sandbox, &format!("m.agent {kind}"));
        for node in [
            "\"odd\" shape=\"doublecircle",
            "\"even\" shape=\"doublecircle",
            "\"rather_long\" peripheries=\"2",
        ] {
            assert_eq!(dot.matches(node).count(), 1, "{kind}: no {node} in {dot}");
        }
        assert!(!dot.contains("\"halt\""), "{dot}");
    }
}

#[test]
fn a_dashed_arrow_leaves_exactly_the_calls_that_can_halt() {
    let sandbox = Sandbox::new();
    sandbox.write("calm.agent", "proc step() { move N }");
    sandbox.write("strict.agent", "proc step() { if is_empty(S) { halt reject } }");
    sandbox.write("walker.agent", "needs visit\nproc walk() { visit(); move N }");
    let program = "use calm\nuse strict\nuse walker(probe)
        proc probe() { if is_empty(NE) { halt found } }
        proc check(is_strict: bool) { if is_strict { halt odd }; if is_tiled(N) and is_empty(N) { halt never } }
        proc main() {
            while is_tiled(N) { calm.step() }
            while is_tiled(SE) { strict.step(); take }
            while is_tiled(NW) { walker.walk() }
            while is_tiled(SW) { check(false); take }
            check(true)
        }";
    sandbox.write("m.agent", program);
    let mut halts = edges(&drawn(&sandbox, "m.agent --procedure main --no-counts"));
    halts.retain(|edge| !edge.rsplit("->").next().unwrap().contains(':'));
    assert_eq!(
        halts,
        ["8: strict.step(); take --> reject", "9: walker.walk() --> found", "11: check(true) --> odd"]
    );
}

#[test]
fn the_false_edge_of_a_phase_negates_the_whole_condition() {
    let sandbox = Sandbox::new();
    for (condition, negation) in [
        ("not is_empty(N) or(is_empty(S))", "not (not is_empty(N) or (is_empty(S)))"),
        ("not (is_empty(N) and is_empty(S))", "is_empty(N) and is_empty(S)"),
        ("is_empty(N)or(is_empty(S))", "not (is_empty(N) or (is_empty(S)))"),
        ("is_empty(N)==is_empty(S)", "is_empty(N) != is_empty(S)"),
        ("not is_empty(N) == is_empty(S)", "is_empty(N) == is_empty(S)"),
    ] {
        sandbox.write(
            "m.agent",
            format!("proc main() {{ phase A {{ if {condition} {{ halt }} }}; phase B {{ take }} }}"),
        );
        let drawn = edges(&drawn(&sandbox, "m.agent --level phases --no-counts"));
        assert!(drawn.contains(&format!("A -1: {negation}-> B")), "{drawn:?}");
    }
}

#[test]
fn an_option_that_has_no_effect_says_so() {
    let sandbox = with_branches();
    sandbox.write("long.agent", "proc main() { repeat 40 { take } }");
    let notes = |arguments: &str| sandbox.run(&arguments.split(' ').collect_vec()).exits(0).stderr;
    assert!(notes("dot m.agent --level phases --no-fold").contains("--no-fold has no effect"));
    assert!(notes("dot m.agent --voxels").contains("without --usage"));
    assert!(notes("dot long.agent --state main.1 --radius 30").contains("--radius is cut short"));
    assert_eq!(
        notes("dot m.agent --level all --no-fold") + &notes("dot m.agent --state GO.1 --radius 30"),
        ""
    );
    sandbox
        .run(&["dot", "m.agent", "--level", "all", "--procedure", "probe"])
        .refuses(&["--level statechart"]);
}

#[test]
fn edges_that_the_search_for_dead_lines_leaves_undecided_get_a_note() {
    let sandbox = Sandbox::new();
    // Each level doubles the chains of calls that the search must go through.
    let calls = (1..25).map(|n| format!("proc p{n}() {{ p{0}(); p{0}() }}\n", n - 1)).join("");
    let program = |depth: u8| {
        format!(
            "proc never() {{ if is_tiled(N) {{ if is_empty(N) {{ halt odd }} }} }}
            proc p0() {{ move N; move S }}\n{calls}proc main() {{ never(); p{depth}() }}"
        )
    };
    for (depth, options, is_undecided) in [
        (24, "--procedure never", true),
        (24, "--level statechart --procedure main", true),
        (24, "--procedure p0", false),
        (2, "--procedure never", false),
    ] {
        sandbox.write("m.agent", program(depth));
        let dot =
            sandbox.run(&["dot", "m.agent"].into_iter().chain(options.split(' ')).collect_vec()).exits(0);
        assert_eq!(dot.stdout.contains("odd"), is_undecided, "{options}");
        assert_eq!(dot.stderr.contains("reached its limit"), is_undecided, "{options}");
    }
}

#[test]
fn every_count_is_the_one_that_inspect_gives() {
    let (sandbox, mut compared) = (Sandbox::new(), 0);
    let kinds = [("--procedure main", "--line"), ("--level phases", "--phase"), ("--level all", "--state")];
    for (kind, flag) in kinds {
        let dot = drawn(&sandbox, &format!("line {kind}")).replace("\\l    ", " ");
        let texts = dot.lines().filter(|line| !line.contains("->")).filter_map(|line| line.split('"').nth(1));
        for line in texts.flat_map(|text| text.split("\\l")).filter(|line| line.contains(" state")) {
            let name = line.split([':', ' ', '\\']).next().unwrap();
            let count = line.split(" state").next().unwrap().rsplit('(').next().unwrap();
            let listed = sandbox.run(&["inspect", "line", flag, name, "--json"]).exits(0).json();
            assert_eq!(listed["states"].as_array().unwrap().len().to_string(), count, "{line}");
            compared += 1;
        }
    }
    assert!(compared >= 12, "{compared}");
}

#[test]
fn loops_and_the_ways_out_of_phases_are_drawn() {
    let sandbox = with_branches();
    let main = edges(&drawn(&sandbox, "m.agent --procedure main --no-counts"));
    for edge in ["13: move S --> 13: while probe()", "16: if is_empty(S) -true-> 13: while probe()"] {
        assert!(main.iter().any(|drawn| drawn == edge), "{main:#?}");
    }
    assert_eq!(
        edges(&drawn(&sandbox, "m.agent --level phases --no-counts")).iter().sorted().collect_vec(),
        [
            " --> GO",
            "GO -13: not probe()-> STOP",
            "STOP -16: is_empty(S)-> GO",
            "STOP -16: not is_empty(S)-> halt"
        ]
    );
}

#[test]
fn a_table_without_a_flowchart_is_drawn_from_its_rules() {
    let sandbox = with_branches();
    sandbox.run(&["compile", "m.agent", "-o", "m.toml", "--format", "1"]).exits(0);
    sandbox
        .write("m.toml", sandbox.read("m.toml").lines().filter(|line| !line.starts_with("#v2")).join("\n"));
    let dot = drawn(&sandbox, "m.toml --procedure probe --no-counts");
    assert!(dot.contains("no flowchart"), "{dot}");
    assert!(edges(&dot).iter().any(|edge| edge.starts_with("5: if is_empty(N) -N empty / move N")), "{dot}");
    let phases = edges(&drawn(&sandbox, "m.toml --level phases --no-counts"));
    assert!(phases.contains(&"STOP -S empty-> GO".into()), "{phases:#?}");
    sandbox.write("bare.toml", AWKWARD);
    assert_eq!(edges(&drawn(&sandbox, "bare.toml --procedure main")).len(), 4);
}

#[test]
fn snake_is_drawn_whole_on_a_page_unless_folding_is_off() {
    let sandbox = Sandbox::new();
    let whole = drawn(&sandbox, "snake");
    assert_eq!(whole, drawn(&sandbox, "snake --level all"));
    assert!(edges(&whole).len() <= 20 && whole.contains("d empty / move d"), "{whole}");
    assert!(edges(&whole).iter().any(|edge| edge.contains("-path_besides(none) = e / move e")), "{whole}");
    let unfolded = drawn(&sandbox, "snake --level all --no-fold --no-caption");
    assert!(unfolded.contains("UNE empty / move UNE") && !unfolded.contains(":="));
    // The state itself is not folded into its neighbours.
    assert!(drawn(&sandbox, "snake --state EXTEND.3").contains("UW empty / move UW"));
}

#[test]
fn options_leave_out_the_caption_and_the_counts_and_turn_the_layout() {
    let sandbox = with_branches();
    for level in ["--procedure main", "--level phases", "--level calls"] {
        let has = |option: &str| {
            let dot = drawn(&sandbox, format!("m.agent {level} {option}").trim());
            [dot.contains("m: "), dot.contains("states)"), dot.contains("rankdir=\"TB\"")]
        };
        assert_eq!(has(""), [true, true, true]);
        assert_eq!(has("--no-caption"), [false, true, true]);
        assert_eq!(has("--no-counts"), [true, false, true]);
        assert_eq!(has("--sideways"), [true, true, false]);
    }
}

#[test]
fn shading_shows_what_no_run_used() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() {\nif is_depot(HERE) { take } else { move N; move S } }");
    let node = |dot: &str, text: &str| {
        dot.lines().find(|line| line.contains(&format!("label=\"{text}"))).unwrap().to_owned()
    };
    let states = drawn(&sandbox, "m.agent --usage line:1");
    assert!(
        node(&states, "main.1").contains("gray") && node(&states, "main.2").contains("dotted"),
        "{states}"
    );
    let statements = drawn(&sandbox, "m.agent --procedure main --usage line:1");
    assert!(node(&statements, "2: take").contains("gray") && node(&statements, "2: move").contains("dotted"));
    // A table cannot tell which statements ran, and so claims nothing about them.
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).exits(0);
    assert!(!node(&drawn(&sandbox, "m.toml --procedure main --usage line:1"), "2: take").contains("dotted"));
}

#[test]
fn usage_takes_the_objects_of_a_sweep() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() { take }");
    fs::create_dir(sandbox.path("folder")).unwrap();
    sandbox.write("folder/a.txt", "0 0 0");
    let dot = drawn(&sandbox, "m.agent --usage line:1..3 every:2 folder").replace("\\l", " ");
    assert!(dot.contains("20 steps on 10 objects"), "{dot}");
    assert_eq!(drawn(&sandbox, "--usage line:1 m.agent"), drawn(&sandbox, "m.agent --usage line:1"));
    sandbox.run(&["dot", "m.agent", "--usage", "folder", "-o", "folder/a.txt"]).refuses(&["already reads"]);
    sandbox.run(&["dot", "--usage", "line:1"]).refuses(&["name the machine"]);
}

#[test]
fn what_cannot_be_drawn_is_refused_with_a_way_out() {
    let sandbox = Sandbox::new();
    sandbox.write("long.agent", "proc main() { repeat 120 { take } }");
    for file in ["all.svg", "all.tex"] {
        sandbox
            .run(&["dot", "long.agent", "--level", "all", "-o", file])
            .refuses(&["--procedure", "--state"]);
    }
    sandbox.run(&["dot", "snake", "-o", "x.jpeg"]).refuses(&["x.jpeg", ".png"]);
    sandbox.run(&["dot", "line", "--procedure", "mian"]).refuses(&["did you mean `main`"]);
    sandbox.run(&["dot", "line", "--procedure", "path_besides"]).refuses(&["is a `fn`"]);
    for page in ["letter", "120", "0x50", "NaNx50", "100x100x100"] {
        sandbox.run(&["dot", "snake", "--fit", page]).refuses(&["lncs", "120x80"]);
    }
    let without_graphviz =
        |file| sandbox.command(&["dot", "line", "-o", file]).env("PATH", sandbox.path("")).output().unwrap();
    for refused in ["x.svg", "x.tex"].map(without_graphviz) {
        assert_eq!(refused.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&refused.stderr).contains("install graphviz"));
    }
    assert!(without_graphviz("x.dot").status.success() && sandbox.read("x.dot").starts_with("digraph"));
}
