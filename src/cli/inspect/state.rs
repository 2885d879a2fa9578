//! One state: what it stands for, what it does, which states lead to it, and a run that passes it.

use super::Brevity;
use crate::analysis::Legality;
use crate::inspect::WitnessSearch;
use crate::machine::{Body, LineId, Machine, StateId};
use crate::numbers::grouped;
use crate::source_map::Compiled;

const PATTERNS_SHOWN: usize = 3;
const LINES_SHOWN: usize = 20;

/// Its names, and the lines that it stands for.
pub fn heading(machine: &Compiled, id: StateId) -> Vec<String> {
    let name = format!("{}, in the table {}", machine.both_names(id), machine[machine[id].table].name);
    let roles = std::iter::once("at").chain(std::iter::repeat("within"));
    let lines = roles
        .zip(&machine[id].origin.lines)
        .map(|(role, &line)| format!("  {}", source(machine, role, line)));
    [name].into_iter().chain(lines).collect()
}

fn source(machine: &Machine, role: &str, line: LineId) -> String {
    format!("{role:<9} {}  {}", machine[line].place(), machine[line].text)
}

pub fn describe(machine: &Compiled, id: StateId, brevity: Brevity) -> Vec<String> {
    let (state, mut lines) = (&machine[id], heading(machine, id));
    let merged = state.origin.merged_lines.iter().map(|&line| source(machine, "also at", line));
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
        Body::Call { resume, .. } => {
            let exits = (0..resume.len()).map(|exit| machine.transition_in_words(id, Some(exit)));
            [
                vec![format!("  {}", machine.transition_in_words(id, None))],
                brevity.cut("  ", LINES_SHOWN, exits),
            ]
            .concat()
        }
        Body::Rules { class, rules } => (0..rules.len())
            .flat_map(|case| {
                let patterns = machine
                    .tile_names
                    .alternatives_in_words(&machine[*class].cases[case].guard)
                    .into_iter()
                    .filter(|_| machine[*class].name.is_some());
                let heading = format!("  {}", machine.transition_in_words(id, Some(case)));
                [vec![heading], brevity.cut("      ", PATTERNS_SHOWN, patterns)].concat()
            })
            .collect(),
    }
}

/// A heading and a command that shows the state, or else what was tried. `argument` names the machine.
pub fn witness(argument: &str, machine: &Machine, id: StateId) -> Vec<String> {
    let mut search = WitnessSearch::new(machine, id);
    if let Some(witness) = search.find() {
        let caveat =
            if witness.needs_force { ", on an object that the machine does not promise to coat" } else { "" };
        return vec![
            format!("Step {} of this run passes it{caveat}:", witness.step),
            witness.command(argument, machine),
        ];
    }
    let tried = format!(
        "No run that was tried passes it: {} runs with {} steps in all, on small and random {}s of up to {} nodes.",
        grouped(search.runs),
        grouped(search.steps),
        machine.task.terms().whole,
        search.largest_object,
    );
    let outlook = if Legality::of(machine).is_unreachable(id) {
        "No other run does: what the agent knows of the cells around it rules this state out."
    } else {
        "Another object or a longer run may."
    };
    vec![tried, outlook.into()]
}
