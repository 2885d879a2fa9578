//! Uses the public items that this release added, and those that the earlier files leave out, in the
//! ways that a later change could break.

use std::path::PathBuf;

use rhombot::diagram::{Diagram, Options, Subject};
use rhombot::table::{AnswerId, Effect, Origin, Rule, SourceLine, Target, Task};
use rhombot::{Action, Conclusion, Error, ErrorKind, Machine, Object, Outcome, Place, Report, View};

#[test]
fn the_released_rust_items_keep_working() -> Result<(), Error> {
    let machine = Machine::from_toml(include_str!("paint.toml"))?;
    let answers: &Vec<String> = &machine.answers;
    assert_eq!((answers.len(), machine.starts_carrying), (2, true));
    let rules = machine.states.iter().flat_map(|state| state.body.rules());
    let answering: Vec<(Rule, AnswerId)> = rules.filter_map(|&rule| Some((rule, rule.answer()?))).collect();
    assert_eq!(answering.len(), 2);
    for (rule, id @ AnswerId(number)) in answering {
        assert_eq!(rule, Rule { effect: Some(Effect::Answer(id)), next: Target::Halt });
        assert_eq!((AnswerId::new(id.index()), &machine[id]), (id, &answers[number as usize]));
        assert_eq!(machine.action(Effect::Answer(id), &View::default()), Action::Halt);
    }

    let origin: &Origin = &machine[machine.state_named("paint.2").unwrap()].origin;
    let Origin { lines, merged_lines, variables, .. } = origin;
    let (variables, line): (&String, &SourceLine) = (variables, &machine[lines[0]]);
    assert_eq!((variables.as_str(), line.place()), ("is_even = true", "paint.agent:11".to_owned()));
    assert_eq!(origin.assignments().collect::<Vec<(&str, &str)>>(), [("is_even", "true")]);
    assert_eq!(origin.all_lines().count(), lines.len() + merged_lines.len());

    let Report { answer, conclusion, units, heap_at_end, .. } =
        rhombot::run(&machine, &Object::load("line:2")?, None)?;
    assert_eq!((answer.as_deref(), conclusion.name(), units), (Some("even"), "halted", 0_usize));
    assert_eq!((conclusion.is_success(), heap_at_end.map(|heap| heap.tiles)), (true, Some(3)));
    assert_eq!(Outcome::from(Conclusion::Refused), Outcome::Incomplete);

    // A cast shows the position of a variant, so new variants go to the end.
    assert_eq!([Task::Coat, Task::Line, Task::Halt].map(|task| task as u8), [0, 1, 2]);
    assert_eq!((Conclusion::Refused as u8, ErrorKind::Other as u8), (8, 7));

    let error = rhombot::compile("proc main() {\n    move UP\n}").unwrap_err();
    let Place { file, line, column, .. } = error.place().unwrap().clone();
    assert_eq!((file, line, column), (Some(PathBuf::from("program.agent")), 2_usize, 10_usize));

    let _needs_graphviz: fn(&Diagram) -> Result<String, Error> = Diagram::to_tikz;
    for subject in [Subject::Phases, Subject::State { name: "PAINT.1".to_owned(), radius: 1_usize }] {
        assert!(Diagram::new(&machine, &subject, Options::default())?.to_dot().contains("PAINT"));
    }
    Ok(())
}
