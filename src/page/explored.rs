//! The explored automaton with its trails, from which `script/debugger/explored.js` tells a step in the
//! program's words.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use serde::Serialize;
use serde_json::{Value, json};

use super::automaton::Columns;
use super::html::differences;
use crate::source_map::{Compiled, Event, Site, SiteKind};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Explored<'m> {
    automaton: Columns,
    lines: Vec<Value>,
    sites: Vec<Value>,
    values: &'m [String],
    /// The events of all trails in one row, as three columns, and how many each trail has.
    kinds: Vec<u8>,
    event_sites: Vec<u32>,
    details: Vec<i64>,
    lengths: Vec<usize>,
    /// The trail of each rule, as [`differences`].
    trails: Vec<i64>,
    /// For each state, a position in `contexts`. A context has a state's lines, and the sites of the calls
    /// around that state.
    state_contexts: Vec<usize>,
    contexts: IndexSet<(Vec<usize>, &'m [u32]), FxBuildHasher>,
    /// For each state of the table, its *twin*: an explored state that acts alike, or -1. As [`differences`].
    twins: Vec<i64>,
    /// For each twin, the position in `call_lists` of the calls that are open around it.
    twin_calls: Vec<usize>,
    call_lists: IndexSet<Vec<usize>, FxBuildHasher>,
}

impl<'m> Explored<'m> {
    /// A stored table has no explored automaton.
    pub fn of(compiled: &'m Compiled) -> Option<Self> {
        let annotated = compiled.annotated();
        let (machine, trails) = (annotated.machine, annotated.trails?);
        let events = (0..trails.all.len() as u32).map(|trail| trails.events(trail));
        let events = events.map(|events| events.iter().filter_map(event).collect_vec()).collect_vec();
        let of_rules = trails.states.iter().flat_map(|state| &state.trails);
        let (mut contexts, mut call_lists) = (IndexSet::default(), IndexSet::default());
        let state_contexts = machine.states.iter().zip(&trails.states).map(|(state, own)| {
            contexts
                .insert_full((state.origin.lines.iter().map(|line| line.index()).collect(), &own.calls[..]))
                .0
        });
        let state_contexts = state_contexts.collect();
        let (twins, twin_calls): (Vec<_>, _) = compiled
            .state_ids()
            .map(|state| {
                let (twin, calls) = compiled
                    .explored_state(state)
                    .map_or((-1, Vec::new()), |(twin, calls)| (twin.0.into(), calls));
                (twin, call_lists.insert_full(calls.iter().map(|call| call.index()).collect()).0)
            })
            .unzip();
        let lines = machine
            .lines
            .iter()
            .map(|line| json!({ "place": line.place(), "procedure": line.procedure, "text": line.text }));
        Some(Self {
            automaton: Columns::of(machine),
            lines: lines.collect(),
            sites: trails.sites.iter().map(site).collect(),
            values: &trails.values,
            kinds: events.iter().flatten().map(|event| event.0).collect(),
            event_sites: events.iter().flatten().map(|event| event.1).collect(),
            details: events.iter().flatten().map(|event| event.2).collect(),
            lengths: events.iter().map(Vec::len).collect(),
            trails: differences([&trails.opening].into_iter().chain(of_rules).map(|&trail| trail.into())),
            state_contexts,
            contexts,
            twins: differences(twins),
            twin_calls,
            call_lists,
        })
    }
}

/// The kind of an event, its site, and its value, trail or line. The page has no use for edges.
fn event(event: &Event) -> Option<(u8, u32, i64)> {
    let value = |value: Option<u32>| value.map_or(-1, i64::from);
    Some(match *event {
        Event::Edge(_) => return None,
        Event::Done(site, outcome) => (0, site, value(outcome)),
        Event::Call(site, trail) => (1, site, trail.into()),
        Event::Return(site, result) => (2, site, value(result)),
        Event::Action(site) => (3, site, -1),
        Event::Failure(site, line) => (4, site, line.0.into()),
        Event::Omission => (5, 0, -1),
    })
}

fn site(site: &Site) -> Value {
    let mut json = json!(site.kind);
    (json["line"], json["text"], json["box"]) =
        (site.line.0.into(), json!(site.text), json!(site.flowchart_box));
    match site.kind {
        SiteKind::Assignment { global, .. } => json["global"] = json!(global),
        SiteKind::Call { statement, is_whole } => {
            (json["statement"], json["isWhole"]) = (statement.into(), is_whole.into());
        }
        _ => {}
    }
    json
}
