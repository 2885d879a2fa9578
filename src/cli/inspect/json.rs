//! The answers of `inspect` as JSON.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::Options;
use crate::cli::terminal::line_as_json;
use crate::files::Result;
use crate::inspect::{Census, Decided, Selected, Selection, WitnessSearch};
use crate::lattice::View;
use crate::machine::{Body, LineId, StateId, Variable};
use crate::source_map::{Account, Compiled, Standing};

/// `one` is the state of `--state`, if that names just one.
pub fn answer(
    options: &Options,
    machine: &Compiled,
    selected: &Selected,
    one: Option<StateId>,
    view: Option<&View>,
) -> Result<Value> {
    let is_summary = options.selection == Selection::default();
    let mut answer = if is_summary { json!(Census::of(machine)) } else { json!({}) };
    if let Some(line) = &selected.line {
        let is_dead = line.standing == Standing::Dead;
        answer["line"] =
            json!({ "file": line.file, "line": line.number, "text": line.text, "dead": is_dead });
    }
    answer["count"] = selected.states.len().into();
    if !is_summary || options.all {
        answer["states"] = selected.states.iter().map(|&id| state(machine, id)).collect();
    }
    match (one, view) {
        (Some(id), Some(view)) => answer["view"] = decided(Decided::on(machine, id, view, options.unfold)?),
        (None, Some(view)) => {
            for (position, &id) in selected.states.iter().enumerate() {
                answer["states"][position]["view"] = decided(Decided::on(machine, id, view, false)?);
            }
        }
        (Some(id), None) => {
            let witness = WitnessSearch::new(machine, id).find();
            answer["run"] = json!(witness.map(|witness| witness.command(&options.machine, machine)));
        }
        (None, None) => {}
    }
    if !is_summary {
        answer["notes"] = json!(selected.remarks);
    }
    Ok(answer)
}

fn decided(decided: Decided) -> Value {
    let mut json = json!(decided);
    json["account"] = json!(decided.account.as_ref().map(Account::to_json));
    json["next_step"] = json!(decided.sequel.as_ref().map(Account::to_json));
    json
}

fn state(machine: &Compiled, id: StateId) -> Value {
    let (state, mut variables) = (&machine[id], Map::new());
    for Variable { name, words, .. } in state.origin.values.iter().map(AsRef::as_ref) {
        // A flat state can have several variables of one name, from the procedures around it.
        let mut keys = [name.to_owned()].into_iter().chain((2..).map(|repeat| format!("{name} #{repeat}")));
        variables
            .insert(keys.find(|key| !variables.contains_key(key)).unwrap_or_default(), words.as_str().into());
    }
    let lines = |lines: &[LineId]| lines.iter().map(|&line| line_as_json(&machine[line])).collect_vec();
    let (call, rules) = match &state.body {
        Body::Call { entry, resume } => {
            let exits = &machine[machine[*entry].table].exits;
            let rules = resume.iter().map(|&(exit, next)| {
                json!({ "exit": exits[exit.0 as usize], "action": null, "next": machine.target_in_words(id, next) })
            });
            (Some(&machine[*entry].name), rules.collect_vec())
        }
        Body::Rules { class, rules } => {
            let rules = rules.iter().enumerate().map(|(case, rule)| {
                json!({
                    "guard": machine.guard_in_words(*class, case),
                    "patterns": machine.tile_names.alternatives_in_words(&machine[*class].cases[case].guard),
                    "action": rule.effect.map(|effect| machine.effect_in_words(effect)),
                    "next": machine.target_in_words(id, rule.next),
                })
            });
            (None, rules.collect())
        }
    };
    json!({
        "name": state.name,
        "diagram_name": machine.families().name_of(id),
        "table": machine[state.table].name,
        "lines": lines(&state.origin.lines),
        "merged_lines": lines(&state.origin.merged_lines),
        "variables": variables,
        "call": call,
        "rules": rules,
    })
}
