//! The legality of a machine's actions in words: a part of the certificate, and the warning of `compile`.

use itertools::Itertools;

use crate::analysis::{Legality, Places, Verdict};
use crate::numbers::grouped;
use crate::source_map::Compiled;

/// The most places in one list. A table without lines may have one for each state.
const PLACES_SHOWN: usize = 100;

/// The counts of the table's rules, and the places of the actions that are not proved.
pub fn in_words(legality: &Legality, places: &Places) -> String {
    let [proved, illegal, open] =
        [Verdict::Proved, Verdict::Illegal, Verdict::Open].map(|each| grouped(legality.count(each)));
    let why_open =
        if legality.gave_up() { "the analysis reached its limit" } else { "neither could be shown" };
    let width = proved.len().max(illegal.len()).max(open.len());
    let counts = format!(
        "Rules with an action:
  proved   {proved:>width$}  legal in every world
  illegal  {illegal:>width$}  a run that comes to one fails there
  open     {open:>width$}  {why_open}"
    );
    let has_open = legality.count(Verdict::Open) > 0;
    let open = section("Open actions", places, &places.open).filter(|_| has_open);
    let shortcuts = legality
        .shortcut()
        .or(places.shortcut)
        .into_iter()
        .chain(legality.shortcut_for_types())
        .join(", and ");
    let note = format!("At this size the analysis {shortcuts}.\nThat may leave more actions open.");
    let note = Some(note).filter(|_| has_open && !shortcuts.is_empty());
    [Some(counts), section("Illegal actions", places, &places.illegal), open, note]
        .into_iter()
        .flatten()
        .join("\n\n")
}

/// Names the illegal actions, if there are any.
pub fn warning(machine: &Compiled) -> Option<String> {
    let places = Places::of(machine);
    let unknown = "note: the search for illegal actions reached its limit, so there may be some";
    section("warning: illegal actions, at which a run would fail", &places, &places.illegal)
        .or(places.gave_up.then(|| unknown.into()))
        .or(places
            .shortcut
            .map(|shortcut| format!("note: at this size the search for illegal actions {shortcut}")))
}

fn section(heading: &str, places: &Places, listed: &[String]) -> Option<String> {
    let caveat = if places.are_exact { "" } else { ", by where their states look" };
    let more =
        (listed.len() > PLACES_SHOWN).then(|| format!("and {} more", grouped(listed.len() - PLACES_SHOWN)));
    let lines = listed.iter().take(PLACES_SHOWN).chain(&more).join("\n  ");
    (!listed.is_empty()).then(|| format!("{heading}{caveat}:\n  {lines}"))
}
