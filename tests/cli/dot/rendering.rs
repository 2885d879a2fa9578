//! Diagrams through Graphviz and pdflatex.

use std::fs;
use std::process::Command;

use super::{AWKWARD, drawn, with_branches};
use crate::support::Sandbox;

/// One of each kind, and each option.
const KINDS: [&str; 9] = [
    "snake",
    "m.agent --procedure main --no-caption --no-counts",
    "m.agent --level phases --sideways",
    "m.agent --level calls",
    "m.agent --procedure probe --usage line:1..2",
    "m.agent --state GO.1 --radius 2",
    "m.agent --level all --no-fold",
    "m.agent --level statechart --usage line:1",
    "m.toml",
];

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_every_kind_of_diagram_and_awkward_names_stay_text() {
    let sandbox = with_branches();
    sandbox.write("m.toml", AWKWARD);
    for kind in KINDS {
        drawn(&sandbox, &format!("{kind} -o x.svg"));
        roxmltree::Document::parse_with_options(
            &sandbox.read("x.svg"),
            roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
        )
        .unwrap();
    }
    let svg = sandbox.read("x.svg");
    assert!(svg.contains("xml:space=\"preserve\""), "{svg}");
    for text in [r">say &quot;hi&quot;\<", r">状態 \N<", ">&lt;b&gt;&amp;amp; "] {
        assert!(svg.contains(text), "no {text} in {svg}");
    }
    for (file, magic) in [("x.png", &b"\x89PNG"[..]), ("x.pdf", b"%PDF")] {
        let mut command = sandbox.command(&["dot", "m.agent", "-o", file]);
        assert!(command.env("TMPDIR", sandbox.path("missing")).status().unwrap().success());
        assert!(fs::read(sandbox.path(file)).unwrap().starts_with(magic));
    }
}

#[test]
#[ignore = "needs Graphviz, and pdflatex with Spanish and Turkish"]
fn pdflatex_sets_every_kind_of_diagram_and_awkward_names_stay_text() {
    let sandbox = with_branches();
    sandbox.write("m.toml", AWKWARD);
    let pages = KINDS.iter().enumerate().map(|(number, kind)| {
        drawn(&sandbox, &format!("{kind} -o d{number}.tex"));
        format!("\\resizebox{{5cm}}{{!}}{{\\input{{d{number}}}}}\\newpage")
    });
    let pages = pages.collect::<String>();
    let snake = sandbox.read("d0.tex");
    assert!(
        ["state, wide, initial", "state, accepting", ") edge["].iter().all(|style| snake.contains(style))
    );
    // These two languages make commands of punctuation.
    for preamble in ["", "\\usepackage[spanish]{babel}", "\\usepackage[turkish]{babel}"] {
        let log = typeset(&sandbox, preamble, &pages).unwrap();
        assert!(log.contains("(9 pages") && !log.contains("Missing character"), "{log}");
    }
    // The same names, were they not escaped, would stop pdflatex.
    sandbox.write("raw.tex", sandbox.read("d8.tex").replace("\\texttt{\\symbol{92}}", "\\"));
    assert!(typeset(&sandbox, "", "\\input{raw}").is_err());
}

#[test]
#[ignore = "needs Graphviz, and pdflatex with beamer"]
fn tikz_can_be_pasted_into_a_frame_of_beamer() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", AWKWARD);
    drawn(&sandbox, "m.toml --fit 100x70 -o d.tex");
    let frame = format!("\\begin{{frame}}\n{}\\end{{frame}}", sandbox.read("d.tex"));
    typeset_as("beamer", &sandbox, "", &frame).unwrap();
}

/// Makes paper.pdf, and gives the log whether or not that worked.
pub fn typeset(sandbox: &Sandbox, preamble: &str, body: &str) -> Result<String, String> {
    typeset_as("article", sandbox, preamble, body)
}

fn typeset_as(class: &str, sandbox: &Sandbox, preamble: &str, body: &str) -> Result<String, String> {
    let packages = format!(
        "\\documentclass{{{class}}}\\usepackage{{tikz}}\\usetikzlibrary{{automata}}\\pagestyle{{empty}}"
    );
    sandbox.write("paper.tex", format!("{packages}{preamble}\\begin{{document}}{body}\\end{{document}}"));
    let mut pdflatex = Command::new("pdflatex");
    pdflatex.args(["-interaction=batchmode", "-halt-on-error", "paper.tex"]).current_dir(sandbox.path(""));
    let succeeded = pdflatex.output().unwrap().status.success();
    let log = String::from_utf8_lossy(&fs::read(sandbox.path("paper.log")).unwrap()).into_owned();
    if succeeded { Ok(log) } else { Err(log) }
}
