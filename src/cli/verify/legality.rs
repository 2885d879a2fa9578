//! The legality of a machine's actions in words: a part of the certificate, and the warning of `compile`.
//!
//! The counts are those of the table. Its states know only the line on which they look, so the lines
//! of the actions come from judging the program again, compiled with its trails.

use itertools::Itertools;

use crate::analysis::{Legality, Verdict};
use crate::cli::load;
use crate::lower::Settings;
use crate::machine::Machine;
use crate::numbers::grouped;

/// Up to this many states, a second compilation is too quick to be noticed.
const MAX_QUICK_STATES: usize = 2_000;

/// Above this many states, it is worth its time only for an illegal action.
const MAX_RECOMPILED_STATES: usize = 20_000;

/// Judging a larger linked machine takes several times as long as compiling it, and is left to `verify`.
const MAX_LINKED_STATES_WARNED: usize = 20_000;

/// The most places in one list. A table without lines may have one for each state.
const PLACES_SHOWN: usize = 100;

/// The places of the actions that are not proved, each as a line of text.
#[derive(Default)]
struct Places {
    illegal: Vec<String>,
    open: Vec<String>,
    /// Whether they are the lines of the actions themselves.
    are_exact: bool,
}

impl Places {
    fn of(argument: &str, settings: Settings, machine: &Machine, mut legality: Legality) -> Self {
        let is_worth_it =
            machine.states.len() <= MAX_RECOMPILED_STATES || legality.count(Verdict::Illegal) > 0;
        if is_worth_it && let Ok(Some(program)) = load::machine_with_trails_from(argument, settings) {
            let mut legality = Legality::of(&program);
            // The program with its trails is linked, while a flat table has a rule for each caller.
            if machine.call_depth() > 0 {
                legality.join_contexts();
            }
            if !legality.gave_up() {
                return Self::listed(&program, &legality, true);
            }
        }
        legality.join_contexts();
        Self::listed(machine, &legality, false)
    }

    fn listed(machine: &Machine, legality: &Legality, are_exact: bool) -> Self {
        let [illegal, open] = [Verdict::Illegal, Verdict::Open].map(|verdict| {
            let lines = legality.lines(verdict).into_iter().map(|line| &machine[line]);
            let lines = lines.map(|line| format!("{}  {}", line.place(), line.text)).unique();
            let states = legality.states_without_line(verdict).into_iter();
            let mut places =
                lines.chain(states.map(|state| format!("state {}", machine[state].name))).collect_vec();
            if places.len() > PLACES_SHOWN {
                let missing = places.split_off(PLACES_SHOWN).len();
                places.push(format!("and {} more", grouped(missing)));
            }
            places
        });
        Self { illegal, open, are_exact }
    }

    /// Nothing if there are no such places.
    fn section(&self, heading: &str, places: &[String]) -> Option<String> {
        let caveat = if self.are_exact { "" } else { ", by where their states look" };
        (!places.is_empty()).then(|| format!("{heading}{caveat}:\n  {}", places.join("\n  ")))
    }
}

/// The counts, and the places of the rules that are not proved.
pub fn in_words(argument: &str, machine: &Machine) -> String {
    let legality = Legality::of(machine);
    let [proved, illegal, open] =
        [Verdict::Proved, Verdict::Illegal, Verdict::Open].map(|each| legality.count(each));
    let why_open =
        if legality.gave_up() { "the analysis reached its limit" } else { "neither could be shown" };
    let places = if illegal + open == 0 || legality.gave_up() {
        Places::default()
    } else {
        Places::of(argument, Settings::default(), machine, legality)
    };
    let [proved, illegal, open] = [proved, illegal, open].map(grouped);
    let width = proved.len().max(illegal.len()).max(open.len());
    let counts = format!(
        "Rules with an action:
  proved   {proved:>width$}  legal in every world
  illegal  {illegal:>width$}  a run that comes to one fails there
  open     {open:>width$}  {why_open}"
    );
    let sections =
        [places.section("Illegal actions", &places.illegal), places.section("Open actions", &places.open)];
    [counts].into_iter().chain(sections.into_iter().flatten()).join("\n\n")
}

/// Names the illegal actions, if there are any.
pub fn warning(argument: &str, settings: Settings, machine: &Machine) -> Option<String> {
    if machine.call_depth() > 0 && machine.states.len() > MAX_LINKED_STATES_WARNED {
        return None;
    }
    let legality = Legality::of(machine);
    // Minimising can merge an illegal rule with a legal one, into one that is open.
    let may_hide_one = machine.states.len() <= MAX_QUICK_STATES && legality.count(Verdict::Open) > 0;
    if legality.count(Verdict::Illegal) == 0 && !may_hide_one {
        return None;
    }
    let places = Places::of(argument, settings, machine, legality);
    places.section("warning: illegal actions, at which a run would fail", &places.illegal)
}
