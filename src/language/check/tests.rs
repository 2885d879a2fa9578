//! What the checker tells beyond accepting a program: the index of names, warnings and advice.

use std::fs;

use itertools::Itertools;

use super::check;
use crate::language::library::{self, MACHINES};
use crate::language::names::{Declaration, NameKind};
use crate::language::token::{KEYWORDS, TokenKind, tokenise};
use crate::language::{Program, Source};

fn source(text: &str) -> Source {
    Source { path: "test.agent".into(), text: text.into() }
}

/// The declarations of the name that begins where `place` first occurs in the main file.
fn declarations<'p>(program: &'p Program, place: &str) -> Vec<&'p Declaration> {
    let offset = program.sources.file(0).text.find(place).unwrap() as u32;
    program.names.mentions_at(0, offset).iter().map(|mention| &program.names[mention]).collect()
}

const PROGRAM: &str = "\
use plane
use geometry as lattice
from plane use RING
tile record Mark { back: Direction?, is_done: bool }
enum Hand {
    Left,   # the weaker one
    Right
}

# No part of the comment below.

# Walks on,
# and on.
proc walk(way: Direction) {
    let way = plane.turn(way, 1)    # 12
    move way
}
proc main() {
    var hand = Left    # swaps
    phase GO { for d in RING { walk(d) } }
    phase END {
        if any(tile(d).is_done for d in lattice.shared(N)) { retype back = S; enter GO }
        hand = Right
    }
}";

#[test]
fn a_name_leads_to_its_declaration() {
    use NameKind::*;
    let program = check(source(PROGRAM), None).unwrap();
    for (place, kind, text, comment) in [
        ("walk(d)", Procedure, "proc walk(way: Direction)", "Walks on,\nand on."),
        ("way, 1", Parameter, "way: Direction", ""),
        ("way\n}", Value, "let way = plane.turn(way, 1)", ""),
        ("Left    #", Variant, "Left", "the weaker one"),
        ("hand = Right", Variable, "var hand = Left", "swaps"),
        ("d) }", Value, "for d in RING", ""),
        ("d).is_done", Value, "for d in lattice.shared(N)", ""),
        ("is_done for", Field, "is_done: bool", ""),
        ("back = S", Field, "back: Direction?", ""),
        ("GO }", Phase, "phase GO", ""),
        ("lattice.shared", Module, "use geometry as lattice", ""),
        ("RING {", Constant, "const RING = [N, NE, SE, S, SW, NW]", "Clockwise, from the north."),
        ("Mark", Record, "tile record Mark { back: Direction?, is_done: bool }", ""),
    ] {
        let found = declarations(&program, place).into_iter().exactly_one().expect(place);
        assert_eq!((found.kind, found.text.as_str(), found.comment.as_str()), (kind, text, comment));
    }
    let module = declarations(&program, "plane.turn")[0];
    assert_eq!((module.kind, program.sources.file(module.span.file).stem().as_str()), (File, "plane"));
    assert_eq!(declarations(&program, "hand = Right")[0].type_.as_deref(), Some("Hand"));
    assert!(declarations(&program, "tile(d)").is_empty());
}

#[test]
fn a_member_of_a_supplied_module_leads_into_each_module_that_is_supplied() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in
        [("a", "const WAY = N"), ("b", "const WAY = S"), ("walk", "needs m\nproc go() { move m.WAY }")]
    {
        fs::write(folder.path().join(format!("{name}.agent")), text).unwrap();
    }
    let text = "use a; use b; use walk(a) as up; use walk(b) as down\nproc main() { up.go(); down.go() }";
    let program = check(source(text), Some(folder.path())).unwrap();
    let walk = declarations(&program, "go()")[0].span.file;
    let mentions =
        program.names.mentions_at(walk, program.sources.file(walk).text.find("WAY").unwrap() as u32);
    let texts = mentions.iter().map(|mention| &program.names[mention].text).collect_vec();
    assert_eq!(texts, ["const WAY = N", "const WAY = S"]);
}

#[test]
fn every_name_of_the_built_in_machines_has_a_declaration_of_that_name() {
    let words_without_one = "any all count first set clear tile x y z about task coat line start carrying \
                             flat tile_types requires hole_width genus degree _";
    let known = KEYWORDS.into_iter().chain(super::built_in::names()).chain(words_without_one.split(' '));
    let known = known.collect_vec();
    for (name, _) in MACHINES {
        let program = check(library::find(MACHINES, name).unwrap(), None).unwrap();
        for (file, source) in program.sources.files().iter().enumerate() {
            for (before, token) in tokenise(file, &source.text).0.into_iter().tuple_windows() {
                let mentions = program.names.mentions_at(file, token.span.start);
                if token.kind == TokenKind::Word {
                    let is_excused =
                        known.contains(&token.text) || ["machine", "halt"].contains(&before.text);
                    assert!(is_excused || !mentions.is_empty(), "{name}: {token:?}");
                    assert!(mentions.iter().all(|it| program.names[it].name == token.text), "{token:?}");
                }
            }
        }
    }
}

fn warnings(text: &str) -> String {
    let program = check(source(text), None).unwrap();
    program.sources.warn(&program.warnings).unwrap_or_default()
}

#[test]
fn an_answer_that_is_named_like_a_value_gets_a_warning_whose_match_is_right() {
    for declaration in ["var n: 0..2 = 0", "var n = true", "const n = N", "enum E { A, B }; var n = B"] {
        let warning = warnings(&format!("{declaration}\nproc main() {{ halt n }}"));
        assert!(warning.starts_with("warning: this answers the word `n`"), "{warning}");
        let remedy = warning.split('`').find(|part| part.starts_with("match")).unwrap();
        assert_eq!(warnings(&format!("{declaration}\nproc main() {{ {remedy} }}")), "");
    }
    for body in ["let n = 1; halt n", "for n in 1..2 { halt n }"] {
        assert!(warnings(&format!("proc main() {{ {body} }}")).contains("match n"));
    }
    assert_eq!(warnings("proc accept() { halt accept }\nproc main() { if true { let n = 1 }; halt n }"), "");
}

#[test]
fn an_element_that_is_no_condition_is_answered_with_the_right_form() {
    let program = |value: &str| format!("const RING = [N, S]\nproc main() {{ let n = {value} }}");
    for (wrong, right) in [
        ("count(d for d in RING if is_tiled(d))", "count(is_tiled(d) for d in RING)"),
        ("any(d for d in RING if d != N)", "any(d != N for d in RING)"),
        ("count(d for d in RING)", "length(RING)"),
        ("all(-d for d in RING if d != N)", "all(is_tiled(-d) for d in RING if d != N)"),
        ("any(tile_type(d) for d in RING)", "any(tile_type(d) > 0 for d in RING)"),
    ] {
        let error = check(source(&program(wrong)), None).unwrap_err().to_string();
        assert!(error.contains("must be a condition") && error.contains(&format!("`{right}`")), "{error}");
        check(source(&program(right)), None).unwrap();
    }
}

#[test]
fn a_program_keeps_its_own_plane_and_its_own_ring() {
    let folder = tempfile::tempdir().unwrap();
    let own_ring = "use plane\nconst RING = [UW]\nproc main() { move RING[0]; move plane.turn(N, 1) }";
    let program = check(source(own_ring), Some(folder.path())).unwrap();
    assert_eq!(declarations(&program, "RING[0]")[0].text, "const RING = [UW]");

    fs::write(folder.path().join("plane.agent"), "const UP = UNE").unwrap();
    check(source("use plane\nproc main() { move plane.UP }"), Some(folder.path())).unwrap();
}

#[test]
fn only_the_first_syntax_error_is_reported_however_many_lines_are_faulty() {
    let text = format!("const WAY = (\nproc main() {{\nmove WAY\n{}}}", "n +\n".repeat(30_000));
    let error = check(source(&text), None).unwrap_err().to_string();
    assert!(error.starts_with("expected a value, found `proc`") && !error.contains("error:"), "{error}");
}
