//! The checks that need no reasoning about views: names, references and ranges.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Fault;
use crate::lattice::TileType;
use crate::machine::{
    AnswerId, Automaton, Body, Class, ClassId, Effect, Guard, StateId, Target, TypeTest, is_in_word,
};

/// After this, every id in the automaton can be used as an index.
pub fn check(automaton: &Automaton) -> Result<(), Fault> {
    if !(1..=1 << TileType::BITS).contains(&automaton.tile_types) {
        return Err(Fault::general("`tile_types` must be from 1 to 65536"));
    }
    automaton.tile_names.check().map_err(Fault::general)?;
    if automaton.start.index() >= automaton.states.len() {
        return Err(Fault::general("the start state does not exist"));
    }
    let tables = automaton.states.iter().map(|state| state.table.index()).dedup();
    if !tables.eq(0..automaton.tables.len()) {
        return Err(Fault::general(
            "every table needs at least one state, and its states must stand together",
        ));
    }
    check_names("table", automaton.tables.iter().map(|table| &table.name), None)?;
    check_names("class", automaton.classes.iter().filter_map(|class| class.name.as_ref()), None)?;
    check_names("state", automaton.states.iter().map(|state| &state.name), None)?;
    for table in &automaton.tables {
        check_names("exit", table.exits.iter(), Some("->"))?;
    }
    for (id, class) in automaton.classes.iter().enumerate() {
        if class.name.is_some() {
            check_names("case", class.cases.iter().map(|case| &case.label), Some(":"))?;
        }
        check_guards(class, automaton.tile_types)
            .map_err(|message| class_fault(automaton, ClassId::new(id), &message))?;
    }
    automaton
        .state_ids()
        .try_for_each(|id| check_state(automaton, id).map_err(|message| Fault::at(automaton, id, message)))
}

/// A fault of a class, laid at the door of the first state that uses it.
pub fn class_fault(automaton: &Automaton, id: ClassId, message: &str) -> Fault {
    match (automaton.first_user(id), &automaton[id].name) {
        (Some(state), Some(name)) => Fault::at(automaton, state, format!("(class `{name}`) {message}")),
        (Some(state), None) => Fault::at(automaton, state, message),
        (None, name) => Fault::general(format!("class `{}` {message}", name.as_deref().unwrap_or_default())),
    }
}

fn check_names<'a>(
    what: &str,
    names: impl Iterator<Item = &'a String>,
    separator: Option<&str>,
) -> Result<(), Fault> {
    let mut seen = FxHashSet::default();
    for name in names {
        let problem = if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
            "is empty, has a control character, or has a space at one end".into()
        } else if let Some(separator) = separator.filter(|separator| name.contains(separator)) {
            format!("holds `{separator}`")
        } else if !seen.insert(name) {
            "is used twice".into()
        } else {
            continue;
        };
        return Err(Fault::general(format!("the {what} name {name:?} {problem}; choose another")));
    }
    Ok(())
}

fn check_type(tile_type: TileType, tile_types: u32) -> Result<(), String> {
    if u32::from(tile_type) < tile_types {
        return Ok(());
    }
    Err(format!("needs the tile type {tile_type}, but types end at {}; raise `tile_types`", tile_types - 1))
}

fn check_answer(answer: &str) -> Result<(), String> {
    if answer.chars().all(is_in_word) {
        return Ok(());
    }
    Err(format!("halts with {answer:?}; write an answer of letters, digits and `_`"))
}

fn check_guards(class: &Class, tile_types: u32) -> Result<(), String> {
    let guards = || class.cases.iter().map(|case| &case.guard);
    if guards().contains(&Guard::AnyOf(Vec::new())) {
        return Err("has a case without a pattern; remove it".into());
    }
    if guards().filter(|guard| **guard == Guard::Otherwise).count() > 1 {
        return Err("has two rules for `otherwise`; keep one".into());
    }
    let conditions = guards().flat_map(Guard::patterns).flat_map(|pattern| &pattern.0);
    conditions.flat_map(|(_, condition)| &condition.tests).try_for_each(|test| match test {
        TypeTest::Bits { value, .. } => check_type(*value, tile_types),
        TypeTest::Among { field: None, ranges, .. } => {
            ranges.iter().try_for_each(|range| check_type(*range.end(), tile_types))
        }
        TypeTest::Among { .. } => Ok(()),
    })
}

fn check_state(automaton: &Automaton, id: StateId) -> Result<(), String> {
    let state = &automaton[id];
    if matches!(state.name.split(' ').next(), Some("halt" | "stuck" | "exit")) {
        return Err("begins with a word that rules use; rename it".into());
    }
    if state.origin.all_lines().any(|line| line.index() >= automaton.lines.len()) {
        return Err("stands for a source line that does not exist".into());
    }
    match &state.body {
        Body::Rules { class, rules } => {
            if automaton.classes.get(class.index()).is_none_or(|class| class.cases.len() != rules.len()) {
                return Err("needs one rule for each case of its class".into());
            }
            for effect in rules.iter().filter_map(|rule| rule.effect) {
                match effect {
                    Effect::Place(set)
                    | Effect::Retype { set, .. }
                    | Effect::RetypeFields { to: set, .. } => check_type(set, automaton.tile_types)?,
                    Effect::Answer(answer) => check_answer(&automaton[answer])?,
                    Effect::Move(_) | Effect::Take => {}
                }
            }
        }
        Body::Call { entry, resume } => {
            let entry = automaton.states.get(entry.index()).ok_or("calls a state that does not exist")?;
            let exits = automaton[entry.table].exits.len();
            let numbers = resume.iter().map(|(exit, _)| exit.0 as usize).chain([exits]);
            if !numbers.is_sorted_by(|a, b| a < b) {
                return Err("resumes an exit twice, or one that the called table does not have".into());
            }
        }
    }
    state.body.targets().try_for_each(|target| match target {
        Target::State(next) => match automaton.states.get(next.index()) {
            None => Err("goes to a state that does not exist".into()),
            Some(next) if next.table != state.table => {
                Err(format!("goes to `{}` in another table; only a `call` enters a table", next.name))
            }
            Some(_) => Ok(()),
        },
        Target::Exit(exit) if exit.0 as usize >= automaton[state.table].exits.len() => {
            Err("takes an exit that its table does not have".into())
        }
        Target::Stuck(Some(line)) if line.index() >= automaton.lines.len() => {
            Err("is stuck on a source line that does not exist".into())
        }
        _ => Ok(()),
    })
}

/// Removes the differences that the TOML form does not keep, so that a reloaded machine is equal.
///
/// Named classes come first, then the distinct others in the order of their first use. That is
/// the order of the answers too.
pub fn normalise(automaton: &mut Automaton) {
    let old = std::mem::take(&mut automaton.classes);
    let mut answers = IndexSet::new();
    let every_field = (1 << automaton.tile_names.fields.len()) - 1;
    let mut classes: IndexSet<&Class, FxBuildHasher> = IndexSet::default();
    let mut intern = |class| ClassId::new(classes.insert_full(class).0);
    let mut renumbered = old.iter().map(|class| class.name.is_some().then(|| intern(class))).collect_vec();
    for state in &mut automaton.states {
        let Body::Rules { class, rules } = &mut state.body else { continue };
        *class = *renumbered[class.index()].get_or_insert_with(|| intern(&old[class.index()]));
        for rule in rules {
            rule.effect = match rule.effect {
                Some(Effect::Retype { set, clear }) => Some(Effect::Retype { set, clear: clear | set }),
                Some(Effect::RetypeFields { fields, to }) if u32::from(fields) == every_field => {
                    Some(Effect::Retype { set: to, clear: TileType::MAX })
                }
                Some(Effect::Answer(answer)) => {
                    Some(Effect::Answer(AnswerId::new(answers.insert_full(answer).0)))
                }
                other => other,
            };
        }
    }
    automaton.classes = classes.into_iter().cloned().collect();
    automaton.answers = answers.into_iter().map(|answer| automaton[answer].clone()).collect();
}
