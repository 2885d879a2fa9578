//! Where in the program the actions stand that are not proved.

use std::sync::LazyLock;

use itertools::Itertools;

use super::{Legality, RuleId, Verdict};
use crate::machine::{Machine, SourceLine, StateId};
use crate::source_map::{Annotated, Compiled};

/// Each place is a line with its text, or else the name of a state.
pub struct Places {
    pub illegal: Vec<String>,
    pub open: Vec<String>,
    /// Whether they are the lines of the actions themselves, and not those on which their states look.
    pub are_exact: bool,
    /// Whether the analysis reached its limit, and so found neither.
    pub gave_up: bool,
    /// See [`Legality::shortcut`].
    pub shortcut: Option<&'static str>,
}

/// A line or, for want of one, a state.
type Place<'m> = Result<&'m SourceLine, StateId>;

impl Places {
    pub fn of(compiled: &Compiled) -> Self {
        Self::beside(compiled, &LazyLock::new(|| Legality::of(compiled)))
    }

    /// With the verdicts on the table's own rules, which the places may need too.
    pub fn with_legality(compiled: &Compiled) -> (Legality<'_>, Self) {
        let of_table = LazyLock::new(|| Legality::of(compiled));
        rayon::join(|| Legality::clone(&of_table), || Self::beside(compiled, &of_table))
    }

    /// Judges the automaton as it was explored, since minimising can merge an illegal rule with a legal one.
    fn beside<'m>(
        compiled: &'m Compiled,
        of_table: &LazyLock<Legality<'m>, impl FnOnce() -> Legality<'m>>,
    ) -> Self {
        let (explored, table) = (compiled.annotated(), Annotated::of_table(compiled));
        let of_explored = explored.has_trails().then(|| Legality::of(explored.machine));
        let (annotated, legality) = match &of_explored {
            Some(legality) if !legality.gave_up() => (explored, legality),
            _ => (table, &**of_table),
        };
        let judged = |verdict| legality.rules(verdict).filter(|_| !legality.gave_up()).collect_vec();
        let open = judged(Verdict::Open);
        let mut illegal =
            judged(Verdict::Illegal).into_iter().map(|rule| place(annotated, rule)).collect_vec();
        let mut shortcut = legality.shortcut();
        // A flat table keeps the callers apart, even where there were too many for that before flattening.
        if legality.pools_callers() && compiled.call_depth() == 0 && !open.is_empty() {
            let unproved = [judged(Verdict::Illegal), judged(Verdict::Open)].concat();
            let same_action = |rule| same_action(compiled, rule, annotated, &unproved);
            illegal.extend(
                of_table.rules(Verdict::Illegal).map(|rule| same_action(rule).unwrap_or(place(table, rule))),
            );
            shortcut = of_table.shortcut();
        }
        Self {
            illegal: in_words(compiled, illegal),
            open: in_words(compiled, open.into_iter().map(|rule| place(annotated, rule)).collect()),
            are_exact: annotated.has_trails(),
            gave_up: legality.gave_up(),
            shortcut,
        }
    }
}

fn place(annotated: Annotated<'_>, (state, case): RuleId) -> Place<'_> {
    let action = annotated.trail(state, case).and_then(|trail| trail.action);
    let line = action.or(annotated.machine[state].origin.lines.first().copied());
    line.map(|line| &annotated.machine[line]).ok_or(state)
}

/// The place of a table's action, as told by those `rules` of the explored automaton that take the same.
/// Those that start on the same line as the table's rule come first.
fn same_action<'m>(
    table: &Machine,
    (state, case): RuleId,
    explored: Annotated<'m>,
    rules: &[RuleId],
) -> Option<Place<'m>> {
    let (machine, effect) = (explored.machine, table[state].body.rules()[case].effect);
    let alike = rules.iter().filter(|&&(other, case)| machine[other].body.rules()[case].effect == effect);
    let starts_elsewhere = |&&(other, _): &&RuleId| {
        !table[state].origin.all_lines().any(|line| table[line] == machine[machine[other].origin.lines[0]])
    };
    alike
        .min_set_by_key(starts_elsewhere)
        .into_iter()
        .map(|&rule| place(explored, rule))
        .all_equal_value()
        .ok()
}

fn in_words(machine: &Machine, places: Vec<Place>) -> Vec<String> {
    let places = places.into_iter().map(|place| place.map(|line| (&line.file, line.number, &line.text)));
    let in_words = places.sorted().dedup().map(|place| match place {
        Ok((file, number, text)) => format!("{file}:{number}  {text}"),
        Err(state) => format!("state {}", machine[state].name),
    });
    in_words.collect()
}
