//! The trails of a table against the statements that the oracle executed.
//!
//! The oracle knows nothing of the flowchart's boxes, so both sides are reduced to edges between
//! lines, and edges within one line are left out.

use std::collections::BTreeSet;

use super::recording::{Recording, Step};
use crate::interpret::Pass;
use crate::language::oracle::{Event, Files, Stop};
use crate::lattice::Action;
use crate::machine::{Machine, Point, Trail};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Start,
    /// `file:line`.
    Line(String),
    Return,
    Halt,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: Place,
    to: Place,
    decided: Option<bool>,
}

/// The edges of one step, and the line of its action unless that is `halt`.
#[derive(Default)]
struct Way {
    edges: BTreeSet<Edge>,
    action: Option<Place>,
}

impl Way {
    fn add(&mut self, edge: Edge) {
        let is_empty_procedure = edge.from == Place::Start && !matches!(edge.to, Place::Line(_));
        if edge.from != edge.to && !is_empty_procedure {
            self.edges.insert(edge);
        }
    }
}

/// A rule's trail goes on beyond its action, up to the next state. So what the oracle does in one
/// step may be in the trails of the step before.
pub fn compare(recording: &Recording, machine: &Machine, passes: &[Vec<Pass>]) -> Result<(), String> {
    let mut calls = Vec::new();
    let executed: Vec<_> =
        recording.steps.iter().map(|step| executed(recording.files, step, &mut calls)).collect();
    let trailed: Vec<_> = passes.iter().map(|passed| trailed(machine, passed)).collect();
    for (step, (by_oracle, by_table)) in executed.iter().zip(&trailed).enumerate() {
        let differs = |difference| Err(format!("in step {}, {difference}", step + 1));
        let is_in =
            |ways: &[Way], step: usize, edge| ways.get(step).is_some_and(|way| way.edges.contains(edge));
        let mut untrailed = by_oracle.edges.difference(&by_table.edges);
        if let Some(edge) = untrailed.find(|edge| step == 0 || !is_in(&trailed, step - 1, edge)) {
            return differs(format!("no trail has {edge:?}"));
        }
        let is_cut_off = step + 1 == executed.len() && recording.stop == Stop::Interrupted;
        let mut unexecuted = by_table.edges.difference(&by_oracle.edges);
        if let Some(edge) = unexecuted.find(|edge| !is_cut_off && !is_in(&executed, step + 1, edge)) {
            return differs(format!("the program does not take {edge:?}"));
        }
        if by_oracle.action != by_table.action {
            return differs(format!("the action is at {:?}, not {:?}", by_oracle.action, by_table.action));
        }
    }
    Ok(())
}

/// `calls` holds, for each procedure that is under way, where it is and what it has decided there.
fn executed(files: &Files, step: &Step, calls: &mut Vec<(Place, Option<bool>)>) -> Way {
    let mut way = Way::default();
    let mut leave = |calls: &mut Vec<_>, to| {
        if let Some((from, decided)) = calls.pop() {
            way.add(Edge { from, to, decided });
        }
    };
    for &event in &step.events {
        match event {
            Event::Called => calls.push((Place::Start, None)),
            Event::Reached(span) => {
                leave(calls, Place::Line(files.place(span)));
                calls.push((Place::Line(files.place(span)), None));
            }
            Event::Decided(truth) => calls.last_mut().unwrap().1 = Some(truth),
            Event::Returned if calls.len() == 1 => leave(calls, Place::Halt),
            Event::Returned => leave(calls, Place::Return),
            Event::Executed(_) => {}
        }
    }
    match step.action {
        Some(Action::Halt) => leave(calls, Place::Halt),
        Some(_) => way.action = calls.last().map(|(place, _)| place.clone()),
        None => {}
    }
    way
}

fn trailed(machine: &Machine, passed: &[Pass]) -> Way {
    let statements = &machine.flowchart.statements;
    let place = |point| match point {
        Point::Start => Place::Start,
        Point::Statement(statement) => Place::Line(machine[statements[statement].line].place()),
        Point::Return => Place::Return,
        Point::Halt => Place::Halt,
    };
    let mut way = Way::default();
    for &pass in passed {
        let (Pass::Rule { state, case: rule } | Pass::Resume { state, entry: rule }) = pass else { continue };
        let Trail { edges, action } = &machine[state].origin.trails[rule];
        way.action = action.map(|line| Place::Line(machine[line].place()));
        for edge in edges.iter().map(|&edge| &machine.flowchart.edges[edge]) {
            let decided = match (edge.from, edge.label.as_str()) {
                (Point::Statement(from), _) if statements[from].text.starts_with("match ") => None,
                (_, "true" | "next") => Some(true),
                (_, "false" | "done") => Some(false),
                _ => None,
            };
            way.add(Edge { from: place(edge.from), to: place(edge.to), decided });
        }
    }
    way
}
