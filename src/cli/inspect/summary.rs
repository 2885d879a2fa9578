//! Where the states of a machine come from.

use std::cmp::Reverse;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::Brevity;
use crate::machine::{Body, Machine, StateId, widest_variables};
use crate::numbers::grouped;

const VALUES_SHOWN: usize = 16;

pub fn describe(machine: &Machine, brevity: Brevity) -> Vec<String> {
    let (mut phases, mut procedures) = (IndexMap::<_, Vec<_>>::new(), IndexMap::<_, Vec<_>>::new());
    for state in machine.state_ids() {
        if let Some(phase) = machine.phase(&machine[state].origin) {
            phases.entry(phase).or_default().push(state);
        }
        procedures.entry(machine.procedures(state)[0]).or_default().push(&machine[state]);
    }
    let form = if machine.call_depth() == 0 {
        "one flat table".into()
    } else {
        format!("{} linked tables", machine.tables.len())
    };
    let start = &machine[machine.start].name;
    let mut lines = vec![format!(
        "{}: {} states in {form}, starting in {start}",
        machine.name,
        grouped(machine.states.len())
    )];
    lines.extend((!machine.about.is_empty()).then(|| machine.about.clone()));
    lines.extend(tile_types(machine, brevity));
    let width = phases.keys().chain(procedures.keys()).map(|name| name.chars().count()).fold(9, usize::max);
    if !phases.is_empty() {
        lines.push(format!("\n{:width$}  {:>7}", "phase", "states"));
    }
    for (phase, states) in &phases {
        let called = called_states(machine, states);
        let shared = if called == 0 {
            String::new()
        } else {
            format!("  and {} in tables that it calls", grouped(called))
        };
        lines.push(format!("{phase:width$}  {:>7}{shared}", grouped(states.len())));
    }
    lines.push(format!("\n{:width$}  {:>7}  widest variables", "procedure", "states"));
    for (name, states) in procedures.into_iter().sorted_by_key(|(_, states)| Reverse(states.len())) {
        let line = format!("{name:width$}  {:>7}  {}", grouped(states.len()), widest_variables(states));
        lines.push(line.trim_end().into());
    }
    lines
}

/// The number of tile types, and the names of their fields and values.
fn tile_types(machine: &Machine, brevity: Brevity) -> Vec<String> {
    let names = &machine.tile_names;
    let fields = names.fields.iter().map(|field| {
        let values = brevity.cut("", VALUES_SHOWN, field.values.iter().cloned()).join(", ");
        if names.is_enum() { format!("  {values}") } else { format!("  {}: {values}", field.name) }
    });
    std::iter::once(format!("\ntile types: {}", grouped(machine.tile_types))).chain(fields).collect()
}

/// How many states the calls among `states` can pass.
fn called_states(machine: &Machine, states: &[StateId]) -> usize {
    let entry = |&state: &StateId| {
        if let Body::Call { entry, .. } = machine[state].body { Some(entry) } else { None }
    };
    let mut reached: IndexSet<_> = states.iter().filter_map(entry).collect();
    let mut next = 0;
    while let Some(&state) = reached.get_index(next) {
        reached.extend(machine[state].body.successors());
        next += 1;
    }
    reached.len()
}
