//! What the table's states and guards are called and stand for, as `script/explorer/machine.js` reads it.
//!
//! Lists name each other's items by position, so that nothing is written twice.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};

use crate::machine::{ClassId, Condition, Guard, LineId, Machine, StateId, TypeTest};
use crate::source_map::Compiled;

/// Numbers items as they are first used.
type List<T> = IndexSet<T, FxBuildHasher>;

#[derive(Default)]
struct Lists<'m> {
    procedures: List<Vec<&'m str>>,
    chains: List<Vec<usize>>,
    assignments: List<(&'m str, &'m str)>,
    conditions: List<&'m Condition>,
}

pub fn table(machine: &Compiled) -> Value {
    let mut lists = Lists::default();
    let states = machine.state_ids().map(|state| lists.state(machine, state)).collect();
    let classes = (0..machine.classes.len()).map(|class| lists.class(machine, ClassId::new(class))).collect();
    let names = &machine.tile_names;
    let fields = names.fields.iter().map(|field| json!({ "name": field.name, "values": field.values }));
    let lines = machine
        .lines
        .iter()
        .map(|line| json!({ "place": line.place(), "procedure": line.procedure, "phase": line.phase }));
    let mut table = json!({
        "types": { "count": machine.tile_types, "fields": fields.collect_vec(), "isEnum": names.is_enum() },
        "lines": lines.collect_vec(),
        "procedures": lists.procedures,
        "chains": lists.chains,
        "assignments": lists.assignments,
        "conditions": lists.conditions.iter().map(|each| condition(machine, each)).collect_vec(),
    });
    // The macro would copy these, which are most of the page.
    (table["states"], table["classes"]) = (states, classes);
    table
}

impl<'m> Lists<'m> {
    fn state(&mut self, machine: &'m Compiled, id: StateId) -> Value {
        let state = &machine[id];
        let mut chain =
            |lines: &[LineId]| self.chains.insert_full(lines.iter().map(|line| line.index()).collect()).0;
        // A table that was written by hand may have any text in place of its variables.
        let (text, values) = (&state.origin.variables, &state.origin.values);
        let free_text = (*text != values.iter().join("; ")).then_some(text);
        json!([
            state.name,
            machine.families().name_of(id),
            self.procedures.insert_full(machine.procedures(id)).0,
            chain(&state.origin.lines),
            chain(&state.origin.merged_lines),
            state
                .origin
                .values
                .iter()
                .map(|each| self.assignments.insert_full((&each.name, &each.words)).0)
                .collect_vec(),
            free_text,
        ])
    }

    fn class(&mut self, machine: &'m Machine, class: ClassId) -> Value {
        let cases = machine[class].cases.iter().enumerate().map(|(position, case)| {
            let patterns = case.guard.patterns().iter().map(|pattern| {
                pattern
                    .0
                    .iter()
                    .map(|(cell, condition)| [*cell, self.conditions.insert_full(condition).0])
                    .collect_vec()
            });
            let patterns = (case.guard != Guard::Otherwise).then(|| patterns.collect_vec());
            json!({ "words": machine.guard_in_words(class, position), "isNamed": machine[class].name.is_some(), "patterns": patterns })
        });
        cases.collect()
    }
}

fn condition(machine: &Machine, condition: &Condition) -> Value {
    let tests = condition.tests.iter().map(|test| match test {
        TypeTest::Bits { mask, value } => json!({ "mask": mask, "value": value }),
        TypeTest::Among { field, excludes, ranges } => {
            json!({ "field": field, "excludes": excludes, "ranges": ranges })
        }
    });
    json!({
        "words": machine.tile_names.condition_in_words(condition),
        "isNegated": condition.is_negated,
        "kinds": condition.kinds,
        "tests": tests.collect_vec(),
    })
}
