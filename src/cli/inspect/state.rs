//! One state: what it stands for, what it does, and which states lead to it.

use super::Brevity;
use crate::machine::{Body, LineId, Machine, StateId, Target};

const PATTERNS_SHOWN: usize = 3;
const LINES_SHOWN: usize = 20;

pub fn describe(machine: &Machine, id: StateId, brevity: Brevity) -> Vec<String> {
    let state = &machine[id];
    let mut lines = vec![format!("{}, in the table {}", state.name, machine[state.table].name)];
    let roles = std::iter::once("at").chain(std::iter::repeat("within"));
    let source = |(role, &line): (&str, &LineId)| {
        format!("{role:<9} {}  {}", machine[line].place(), machine[line].text)
    };
    lines.extend(roles.zip(&state.origin.lines).map(|line| format!("  {}", source(line))));
    let merged = state.origin.merged_lines.iter().map(|line| source(("also at", line)));
    lines.extend(brevity.cut("  ", LINES_SHOWN, merged));
    lines.extend(
        (!state.origin.variables.is_empty()).then(|| format!("  variables {}", state.origin.variables)),
    );
    lines.push("\nRules:".into());
    lines.extend(rules(machine, id, brevity));
    lines.push("\nEntered from:".into());
    let earlier = machine.states.iter().filter(|other| other.body.successors().any(|next| next == id));
    let start = (id == machine.start).then(|| "(the start)".to_owned());
    lines.extend(brevity.cut(
        "  ",
        LINES_SHOWN,
        start.into_iter().chain(earlier.map(|other| other.name.clone())),
    ));
    lines
}

fn rules(machine: &Machine, id: StateId, brevity: Brevity) -> Vec<String> {
    match &machine[id].body {
        Body::Call { entry, resume } => {
            let exits = resume.iter().map(|&(exit, next)| {
                format!(
                    "on {}: -> {}",
                    machine.target_in_words(*entry, Target::Exit(exit)),
                    machine.target_in_words(id, next)
                )
            });
            [vec![format!("  call {}", machine[*entry].name)], brevity.cut("  ", LINES_SHOWN, exits)].concat()
        }
        Body::Rules { class, rules } => (rules.iter().enumerate())
            .flat_map(|(case, &rule)| {
                let patterns = machine
                    .tile_names
                    .alternatives_in_words(&machine[*class].cases[case].guard)
                    .into_iter()
                    .filter(|_| machine[*class].name.is_some());
                let heading = format!(
                    "  {}: {}",
                    machine.guard_in_words(*class, case),
                    machine.rule_in_words(id, rule)
                );
                [vec![heading], brevity.cut("      ", PATTERNS_SHOWN, patterns)].concat()
            })
            .collect(),
    }
}
