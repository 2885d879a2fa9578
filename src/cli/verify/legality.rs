//! The legality of a machine's actions in words: a part of the certificate, and the warning of `compile`.

use itertools::Itertools;

use crate::analysis::{Place, Verdict, Verdicts};
use crate::numbers::grouped;
use crate::source_map::Compiled;

/// The most places in one list. A table without lines may have one for each state.
const PLACES_SHOWN: usize = 100;

/// The counts of the table's rules, and the places of the actions that are not proved.
pub fn in_words(verdicts: &Verdicts) -> String {
    let [proved, illegal, open] =
        [Verdict::Proved, Verdict::Illegal, Verdict::Open].map(|each| grouped(verdicts.count(each)));
    let width = proved.len().max(illegal.len()).max(open.len());
    let counts = format!(
        "Rules with an action:
  proved   {proved:>width$}  legal in every world
  illegal  {illegal:>width$}  on some way to it, every run fails there
  open     {open:>width$}  neither could be shown"
    );
    let lists = [("Illegal actions", Verdict::Illegal), ("Open actions", Verdict::Open)];
    let lists = lists.into_iter().filter_map(|(heading, verdict)| section(heading, verdicts, verdict));
    [counts].into_iter().chain(lists).chain(verdicts.notes()).join("\n\n")
}

/// Names the illegal actions, if there are any.
pub fn warning(machine: &Compiled) -> Option<String> {
    let verdicts = Verdicts::of(machine);
    let unknown = "note: the search for illegal actions reached its limit, so there may be some";
    section("warning: illegal actions, at which a run would fail", &verdicts, Verdict::Illegal)
        .or(verdicts.gave_up.then(|| unknown.into()))
        .or(verdicts
            .shortcut
            .map(|shortcut| format!("note: at this size the search for illegal actions {shortcut}")))
}

fn section(heading: &str, verdicts: &Verdicts, verdict: Verdict) -> Option<String> {
    let caveat = if verdicts.are_exact { "" } else { ", by where their states look" };
    let count = verdicts.places_of(verdict).count();
    let more = (count > PLACES_SHOWN)
        .then(|| format!("and {} more (--json lists them)", grouped(count - PLACES_SHOWN)));
    let listed = verdicts.places_of(verdict).take(PLACES_SHOWN).map(|place| match place {
        Place::Line { file, line, text } => format!("{file}:{line}  {text}"),
        Place::State { state } => format!("state {state}"),
    });
    (count > 0).then(|| format!("{heading}{caveat}:\n  {}", listed.chain(more).join("\n  ")))
}
