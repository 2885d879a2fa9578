//! One state: what it stands for, what it does, and how the machine gets there.

use super::Brevity;
use crate::analysis::{Way, way_to};
use crate::cli::verify::actions;
use crate::files::{Error, Result};
use crate::lattice::View;
use crate::machine::{Body, Machine, StateId, Target};

const PATTERNS_SHOWN: usize = 3;
const LINES_SHOWN: usize = 20;

pub fn describe(machine: &Machine, id: StateId, brevity: Brevity) -> Vec<String> {
    let state = &machine[id];
    let mut lines = vec![format!("{}, in the table {}", state.name, machine[state.table].name)];
    for (depth, &line) in state.origin.lines.iter().enumerate() {
        let (line, role) = (&machine[line], if depth == 0 { "at" } else { "within" });
        lines.push(format!("  {role:<9} {}:{}  {}", line.file, line.number, line.text));
    }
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
    lines.extend(way(machine, id));
    lines
}

fn way(machine: &Machine, goal: StateId) -> Vec<String> {
    let (heading, views) = match way_to(machine, goal) {
        Way::Shortest(views) => ("A shortest sequence of views that leads here:".into(), views),
        Way::None => ("No sequence of views leads here.".into(), Vec::new()),
        Way::Unsettled { at_least, found } => {
            let limit = format!(
                "No sequence of fewer than {at_least} views leads here, and there the search reached its limits."
            );
            match found {
                Some(views) => (format!("{limit}\nThis one leads here, and may not be the shortest:"), views),
                None => (limit, Vec::new()),
            }
        }
    };
    let outcomes = actions(machine, &views[..views.len().saturating_sub(1)]);
    let steps = itertools::izip!(1.., &views, outcomes.into_iter().chain(["(this state)".into()])).map(
        |(number, view, outcome)| format!("{number:>4}  {outcome:<12}  on {}", machine.view_in_words(view)),
    );
    std::iter::once(format!("\n{heading}")).chain(steps).collect()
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

/// The rules that a view passes from a state, up to the action.
///
/// The interpreter cannot serve here: it needs the callers, which a lone state does not tell.
pub fn decide(machine: &Machine, mut state: StateId, view: &View) -> Result<Vec<String>> {
    if let Some(high) =
        view.iter().filter_map(|cell| cell.tile_type()).find(|&held| u32::from(held) >= machine.tile_types)
    {
        return Err(Error::new(format!(
            "--view: this machine has no tile type {high}; use 0 to {}",
            machine.tile_types - 1
        )));
    }
    let (mut lines, mut callers) = (Vec::new(), Vec::new());
    while lines.len() < crate::interpret::MAX_PASSES {
        let (class, rules) = match &machine[state].body {
            Body::Rules { class, rules } => (*class, rules),
            Body::Call { entry, .. } => {
                lines.push(format!("{}: call {}", machine[state].name, machine[*entry].name));
                callers.push(std::mem::replace(&mut state, *entry));
                continue;
            }
        };
        let case = machine.case(class, view);
        let mut rule = rules[case];
        lines.push(format!(
            "{}: {}: {}",
            machine[state].name,
            machine.guard_in_words(class, case),
            machine.rule_in_words(state, rule)
        ));
        while let Target::Exit(exit) = rule.next
            && let Some(caller) = callers.pop()
        {
            (state, rule.next) =
                (caller, machine[caller].body.resumed(exit).expect("a verified call resumes every exit"));
        }
        let next = machine.target_in_words(state, rule.next);
        lines.push(match (rule.effect, rule.next) {
            (Some(effect), _) => {
                format!("\naction  {}\nnext    {next}", machine.action_in_words(machine.action(effect, view)))
            }
            (None, Target::Exit(_)) => {
                format!("\nIt leaves its table by {next}, so the action is the caller's.")
            }
            (None, Target::Halt | Target::Stuck(_)) => format!("\naction  {next}"),
            (None, Target::State(next)) => {
                state = next;
                continue;
            }
        });
        return Ok(lines);
    }
    Err(Error::new("this view passes more than a million states before it acts; simplify the calls"))
}
