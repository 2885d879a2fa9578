//! The table as lists that name each other's items by position, so that nothing is written twice.
//!
//! `page/machine.js` reads them. The format is private to these two files.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};

use crate::analysis::Verdicts;
use crate::interpret::MAX_PASSES;
use crate::lattice::TileType;
use crate::machine::{Body, ClassId, Condition, Effect, Guard, LineId, Machine, StateId, Target, TypeTest};
use crate::source_map::Compiled;

/// Numbers items as they are first used.
type List<T> = IndexSet<T, FxBuildHasher>;

#[derive(Default)]
struct Lists<'m> {
    procedures: List<Vec<&'m str>>,
    chains: List<Vec<usize>>,
    assignments: List<(&'m str, &'m str)>,
    conditions: List<&'m Condition>,
    effects: List<Effect>,
    /// The targets that are not states.
    ends: List<Value>,
}

pub fn table(machine: &Compiled, legality: &Verdicts) -> Value {
    let mut lists = Lists::default();
    let states = machine.state_ids().map(|state| lists.state(machine, state, legality)).collect();
    let classes = (0..machine.classes.len()).map(|class| lists.class(machine, ClassId::new(class))).collect();
    let names = &machine.tile_names;
    let fields = names.fields.iter().map(|field| json!({ "name": field.name, "values": field.values }));
    let lines = machine
        .lines
        .iter()
        .map(|line| json!({ "place": line.place(), "procedure": line.procedure, "phase": line.phase }));
    let mut table = json!({
        "start": machine.start.0,
        "maxPasses": MAX_PASSES,
        "types": { "count": machine.tile_types, "fields": fields.collect_vec(), "isEnum": names.is_enum() },
        "lines": lines.collect_vec(),
        "procedures": lists.procedures,
        "chains": lists.chains,
        "assignments": lists.assignments,
        "conditions": lists.conditions.iter().map(|each| condition(machine, each)).collect_vec(),
        "effects": lists.effects.iter().map(|&each| effect(machine, each)).collect_vec(),
        "ends": lists.ends,
    });
    // The macro would copy these, which are most of the page.
    (table["states"], table["classes"]) = (states, classes);
    table
}

impl<'m> Lists<'m> {
    fn state(&mut self, machine: &'m Compiled, id: StateId, legality: &Verdicts) -> Value {
        let state = &machine[id];
        let body = match &state.body {
            Body::Rules { class, rules } => {
                let rules = rules.iter().enumerate().map(|(case, rule)| {
                    let next = self.target(machine, id, rule.next);
                    let Some(effect) = rule.effect else { return json!([next]) };
                    json!([next, self.effects.insert_full(effect).0, super::mark(legality.of_rule(id, case))])
                });
                json!({ "class": class.0, "rules": rules.collect_vec() })
            }
            Body::Call { entry, resume } => {
                let resume = resume.iter().map(|&(exit, next)| {
                    [self.target(machine, *entry, Target::Exit(exit)), self.target(machine, id, next)]
                });
                json!({ "call": entry.0, "resume": resume.collect_vec() })
            }
        };
        let mut chain =
            |lines: &[LineId]| self.chains.insert_full(lines.iter().map(|line| line.index()).collect()).0;
        json!([
            state.name,
            machine.families().name_of(id),
            self.procedures.insert_full(machine.procedures(id)).0,
            chain(&state.origin.lines),
            chain(&state.origin.merged_lines),
            state.origin.assignments().map(|each| self.assignments.insert_full(each).0).collect_vec(),
            body,
        ])
    }

    /// A state goes by its number, and the ends count downwards from -1.
    fn target(&mut self, machine: &Machine, state: StateId, target: Target) -> i64 {
        let mut end = match target {
            Target::State(next) => return next.0.into(),
            Target::Exit(_) => json!({ "isExit": true }),
            Target::Stuck(Some(line)) => json!({ "place": machine[line].place() }),
            _ => json!({}),
        };
        end["words"] = machine.target_in_words(state, target).into();
        -1 - self.ends.insert_full(end).0 as i64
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
            json!({ "words": machine.guard_in_words(class, position), "patterns": patterns })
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

fn effect(machine: &Machine, effect: Effect) -> Value {
    let words = machine.effect_in_words(effect);
    match effect {
        Effect::Move(_) | Effect::Take | Effect::Answer(_) => json!({ "words": words }),
        Effect::Place(set) => json!({ "words": words, "set": set, "clear": TileType::MAX }),
        Effect::Retype { set, clear } => json!({ "words": words, "set": set, "clear": clear }),
        Effect::RetypeFields { fields, to } => json!({ "words": words, "fields": fields, "to": to }),
    }
}
