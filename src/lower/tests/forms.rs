//! All the forms in which one program can be a table.

use std::mem::discriminant;

use itertools::Itertools;

use super::Sample;
use crate::files::Result;
use crate::language::check;
use crate::lower::{Settings, flatten, lower, to_version_1};
use crate::machine::{Machine, SimpleKind, SimpleStatement, StateId, Statement, Task, Version};
use crate::source_map::Compiled;
use crate::stack::with_deep_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Unminimised,
    Minimised,
    FlatUnminimised,
    Flat,
    /// Minimised, written as TOML in this version, and read again.
    Reloaded(Version),
}

/// Leaves out a flat form beyond `max_states`, and version 1 of a machine that it cannot hold.
pub fn all_forms(sample: &Sample, max_states: usize) -> Result<Vec<(Form, Compiled)>> {
    with_deep_stack(|| compile_all(sample, max_states)).unwrap()
}

fn compile_all(sample: &Sample, max_states: usize) -> Result<Vec<(Form, Compiled)>> {
    let mut program = check(sample.source.clone(), Some(sample.folder.path()))?;
    program.header.flat = false;
    let minimising = Settings { max_states, ..Settings::default() };
    let plain = Settings { minimise: false, ..minimising };
    let lowered = |settings| lower(&program, None, settings).map_err(|refusal| refusal.into_error(&program));
    let (unminimised, minimised) = match (lowered(plain), lowered(minimising)) {
        (Err(error), Err(_)) => return Err(error),
        both => both,
    };
    fn expected<T>(sample: &Sample, made: Result<T>) -> T {
        made.unwrap_or_else(|error| panic!("only one form is refused: {error}\n{}", sample.source.text))
    }
    let (unminimised, minimised) = (expected(sample, unminimised), expected(sample, minimised));
    let expected = |machine| Compiled::from(expected::<Machine>(sample, machine));
    let mut forms = Vec::new();
    if unminimised.flat_states() <= max_states.into() {
        forms.push((Form::FlatUnminimised, expected(flatten(&sample.source.path, &unminimised, plain))));
    }
    if minimised.flat_states() <= max_states.into() {
        forms.push((Form::Flat, lowered(Settings { flat: true, ..minimising }).unwrap()));
    }
    assert!(forms.iter().all(|(_, flat)| flat.call_depth() == 0));
    let text = minimised.to_toml_from(Version::Two);
    let reloaded = expected(Machine::parse(&text));
    assert_same_data(&minimised, &reloaded);
    forms.push((Form::Reloaded(Version::Two), reloaded));
    if minimised.task == Task::Coat && minimised.version() < Version::Three {
        let text = expected(to_version_1(minimised.machine.clone())).to_toml();
        assert!(text.lines().any(|line| line == "version = 1"));
        forms.push((Form::Reloaded(Version::One), expected(Machine::parse(&text))));
    }
    forms.splice(..0, [(Form::Minimised, minimised), (Form::Unminimised, unminimised.machine.into())]);
    Ok(forms)
}

/// What is read back from the texts of a table is what the compiler knew.
fn assert_same_data(compiled: &Machine, reloaded: &Machine) {
    let words = |machine: &Machine, state: StateId| {
        machine[state].origin.values.iter().map(|each| format!("{} {}", each.name, each.value)).collect_vec()
    };
    compiled.state_ids().for_each(|state| assert_eq!(words(compiled, state), words(reloaded, state)));
    for (own, read) in compiled.flowchart.statements.iter().zip_eq(&reloaded.flowchart.statements) {
        let kinds = |statement: &Statement| {
            statement.simple_statements().iter().map(|simple| discriminant(&simple.kind)).collect_vec()
        };
        let form = |statement: &Statement| statement.subject().map(|subject| discriminant(&subject.form));
        // The text of `proc f() -> T = g()` is that of a call.
        let is_value = !own.text.contains("return")
            && matches!(own.simple_statements(), [SimpleStatement { kind: SimpleKind::Return(_), .. }]);
        assert_eq!(discriminant(&own.kind), discriminant(&read.kind), "{}", own.text);
        assert!(is_value || kinds(own) == kinds(read), "{}", own.text);
        assert_eq!((form(own), own.answer()), (form(read), read.answer()), "{}", own.text);
    }
}
