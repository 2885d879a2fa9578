//! Where in the program the actions stand that are not proved.

use itertools::Itertools;

use super::{Legality, Verdict};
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

impl Places {
    /// Judges the automaton as it was explored, since minimising can merge an illegal rule with a legal one.
    pub fn of(compiled: &Compiled) -> Self {
        let places = Self::listed(compiled.annotated());
        if places.gave_up && places.are_exact { Self::listed(Annotated::of_table(compiled)) } else { places }
    }

    fn listed(annotated: Annotated) -> Self {
        let (machine, legality) = (annotated.machine, Legality::of(annotated.machine));
        let [illegal, open] = [Verdict::Illegal, Verdict::Open].map(|verdict| {
            let places = legality.rules(verdict).filter(|_| !legality.gave_up()).map(|(state, case)| {
                let action = annotated.trail(state, case).and_then(|trail| trail.action);
                let line = action.or(machine[state].origin.lines.first().copied()).map(|line| &machine[line]);
                line.map(|line| (&line.file, line.number, &line.text)).ok_or(state)
            });
            let in_words = places.sorted().dedup().map(|place| match place {
                Ok((file, number, text)) => format!("{file}:{number}  {text}"),
                Err(state) => format!("state {}", machine[state].name),
            });
            in_words.collect()
        });
        Self {
            illegal,
            open,
            are_exact: annotated.has_trails(),
            gave_up: legality.gave_up(),
            shortcut: legality.shortcut(),
        }
    }
}
