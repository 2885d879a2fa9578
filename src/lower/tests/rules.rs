//! Small programs with their traces written out, one or more for each rule of docs/language.md.
//!
//! In the files under `rules/`, a case runs from a title `== ...` to its result `=> ...`. The
//! result is a trace, or else part of the compiler's message: after `fault:` if a run breaks the
//! rule, which the oracle must notice too, and after `refused:` if the text alone does.
//!
//! The agent starts on the depot. The only object node is its neighbour DSW, and all else is empty.
//! `retype` serves to print a number, so a case that says nothing of its tile types gets 100.

use super::Sample;
use super::forms::all_forms;
use super::recording::Recording;
use crate::language::oracle::Stop;
use crate::lattice::{Direction, Node};
use crate::lower::DEFAULT_MAX_STATES;
use crate::world::World;

const MAX_STEPS: usize = 20;

fn check_case(text: &str, expected: &str) -> Result<(), String> {
    let mut sample = Sample::new(text);
    if !["tile_types", "tile enum", "tile record"].iter().any(|words| text.contains(words)) {
        sample.source.text += "\nmachine numbers { tile_types 100 }";
    }
    let forms = all_forms(&sample, DEFAULT_MAX_STATES).map_err(|error| error.to_string());
    let is_refused_with = |message| match &forms {
        Ok(_) => Err("the compiler accepts it".to_owned()),
        Err(error) if error.contains(message) => Ok(()),
        Err(error) => Err(error.clone()),
    };
    if let Some(message) = expected.strip_prefix("refused: ") {
        return is_refused_with(message);
    }
    let tile_types = forms.as_ref().map_or(1 << 16, |forms| forms[0].1.tile_types);
    let object = Node::default();
    let mut world = World::new(|node| node == object, [object], object.step(Direction::UNE), tile_types);
    let files = sample.for_the_oracle();
    let recording = Recording::new(&files, &mut world, MAX_STEPS);
    match expected.strip_prefix("fault: ") {
        Some(message) if matches!(recording.stop, Stop::Fault(..)) => is_refused_with(message),
        None if recording.trace() == expected => recording.compare(&forms?),
        _ => Err(format!("the oracle says `{}`", recording.trace())),
    }
}

fn check_cases(file: &str) {
    let mut failures = String::new();
    for case in format!("\n{}", file.replace('\r', "")).split("\n== ").skip(1) {
        let (title, rest) = case.split_once('\n').unwrap();
        let (text, expected) = rest.rsplit_once("\n=> ").unwrap();
        if let Err(difference) = check_case(text, expected.trim()) {
            failures += &format!("\n{title}: {difference}\n");
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

macro_rules! test_for_each_file {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check_cases(include_str!(concat!("rules/", stringify!($name), ".txt")));
        }
    )*};
}

test_for_each_file!(types, tile_types, declarations, statements, expressions, order, modules);

#[test]
fn a_wrong_trace_or_a_wrong_table_is_noticed() {
    let text = "proc main() {\nif is_empty(N) {\nmove N\n}\nassert is_empty(S)\n}";
    assert_eq!(check_case(text, "move N, stuck test.agent:5"), Ok(()));
    for wrong in ["move N, halt", "move N, stuck test.agent:4", "fault: range", "refused: range"] {
        assert!(check_case(text, wrong).is_err(), "{wrong}");
    }
    let files = Sample::new(text).for_the_oracle();
    let recording = Recording::new(&files, &mut World::new(|_| false, [], Node::default(), 1), MAX_STEPS);
    for (old, new, noticed) in [
        ("move N", "move NW", "step 1 is `move NW`, not `move N`"),
        ("assert", "\nassert", "step 2 is `stuck test.agent:6`"),
        ("is_empty(N)", "is_tiled(N) {} else", "no trail has"),
        ("N\n}", "N\nlet unused = 1 }", "the program does not take"),
    ] {
        let forms = all_forms(&Sample::new(&text.replace(old, new)), DEFAULT_MAX_STATES).unwrap();
        let difference = recording.compare(&forms).unwrap_err();
        assert!(difference.contains(noticed), "{difference}");
    }
}
