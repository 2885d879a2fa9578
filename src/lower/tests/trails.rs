//! The edges of the flowchart in the trails, against the statements that the oracle executed.
//!
//! The oracle knows nothing of the flowchart's boxes, so both sides are reduced to edges between
//! lines, and edges within one line are left out.

use std::collections::BTreeSet;

use super::recording::{Recording, Step};
use crate::language::oracle::{Event, Files};
use crate::lattice::Action;
use crate::machine::{Point, StatementKind};
use crate::source_map::Annotated;
use crate::usage::Follower;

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

/// The edges of one step.
#[derive(Default)]
struct Way {
    edges: BTreeSet<Edge>,
}

impl Way {
    fn add(&mut self, edge: Edge) {
        let is_empty_procedure = edge.from == Place::Start && !matches!(edge.to, Place::Line(_));
        if edge.from != edge.to && !is_empty_procedure {
            self.edges.insert(edge);
        }
    }
}

pub fn compare(recording: &Recording, annotated: Annotated) -> Result<(), String> {
    let (mut calls, mut follower) = (Vec::new(), Follower::new(annotated));
    for (number, step) in recording.steps.iter().enumerate() {
        follower.see(&step.view);
        let (by_oracle, by_table) =
            (executed(recording.files, step, &mut calls), trailed(annotated, &follower));
        let differs = |difference| Err(format!("in step {}, {difference}", number + 1));
        let untrailed =
            by_oracle.edges.difference(&by_table.edges).map(|edge| format!("no trail has {edge:?}"));
        let untaken = by_table
            .edges
            .difference(&by_oracle.edges)
            .map(|edge| format!("the program does not take {edge:?}"));
        if by_oracle.edges != by_table.edges {
            return differs(untrailed.chain(untaken).collect::<Vec<_>>().join(", and "));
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
    for event in &step.events {
        match *event {
            Event::Called => calls.push((Place::Start, None)),
            Event::Reached(span) => {
                leave(calls, Place::Line(files.place(span)));
                calls.push((Place::Line(files.place(span)), None));
            }
            Event::Decided(truth) => calls.last_mut().unwrap().1 = Some(truth),
            Event::Returned if calls.len() == 1 => leave(calls, Place::Halt),
            Event::Returned => leave(calls, Place::Return),
            Event::Executed(_) | Event::Gave(_) | Event::Matched(_) => {}
        }
    }
    if step.action == Some(Action::Halt) {
        leave(calls, Place::Halt);
    }
    way
}

fn trailed(annotated: Annotated, follower: &Follower) -> Way {
    let machine = annotated.machine;
    let statements = &machine.flowchart.statements;
    let place = |point| match point {
        Point::Start => Place::Start,
        Point::Statement(statement) => Place::Line(machine[statements[statement].line].place()),
        Point::Return => Place::Return,
        Point::Halt => Place::Halt,
    };
    let mut way = Way::default();
    for edge in
        follower.parts().flat_map(|part| part.edges(annotated)).map(|edge| &machine.flowchart.edges[edge])
    {
        let decided = match (edge.from, edge.label.as_str()) {
            (Point::Statement(from), _) if matches!(statements[from].kind, StatementKind::Match(_)) => None,
            (_, "true" | "next") => Some(true),
            (_, "false" | "done") => Some(false),
            _ => None,
        };
        way.add(Edge { from: place(edge.from), to: place(edge.to), decided });
    }
    way
}
