//! The statechart of a program: its automaton, with the variables kept as variables.
//!
//! ```text
//! while arcs() == 1 { retype Gone; step() }        ERODE   1: arcs() == 1 / retype Gone; step()  -> ERODE
//! if arcs() == 0 { halt solid }                            2: arcs() == 0                        -> solid
//! retype Pebble                                            3: else / retype Pebble               -> ...
//! ```
//!
//! It is a contraction of the flowchart. [`operations`] splits the statements of a procedure into
//! tests and effects, and [`places`] chooses those of them that become nodes. What lies between one
//! node and the next ones is then a tree, and [`transitions`] makes an edge of each of its leaves.
//!
//! No test lies in two trees. So the program takes an edge exactly if it takes the flowchart's edge
//! out of that edge's last test, and the statechart has no edge that the program does not take.

mod names;
mod operations;
mod places;
mod splitter;
mod transitions;
mod variables;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Compiled, Procedures};
use crate::files::Result;
use crate::machine::{DataFlow, Machine, StateId, unknown_name};
use operations::Operations;

const MAX_SUGGESTED: usize = 10;

pub struct Statechart {
    /// The chart of `main` is first. Every other chart comes after that of a procedure that calls it.
    pub charts: Vec<Chart>,
}

/// The part of a statechart for one procedure.
pub struct Chart {
    /// The procedure's full name.
    pub procedure: String,
    /// Its name with its parameters, as in `has_sides(up, across)`.
    pub heading: String,
    /// From the entry of the procedure to its first node. It has no guard.
    pub opening: Transition,
    pub nodes: Vec<Node>,
    /// The full names of the procedures that it calls.
    pub callees: Vec<String>,
}

pub struct Node {
    /// No other node of the statechart has this name.
    pub name: String,
    /// The variables that the program may still read. In `main`, a variable that must still have its
    /// initial value is listed only if this node's transitions read it.
    pub variables: Vec<String>,
    /// What the node's guards refer to: each `let` that precedes a guard, or the subject of a `match` whose
    /// arms are the guards.
    pub definitions: Vec<String>,
    /// The flowchart's statements that the node's transitions carry out. The statement at which the node
    /// stands is first.
    pub statements: Vec<usize>,
    /// The states of the table that stand at those statements, without the states of callees.
    pub states: Vec<StateId>,
    /// The program takes the first transition whose guard holds.
    pub transitions: Vec<Transition>,
}

pub struct Transition {
    /// The last transition of a node has no guard.
    pub guard: Option<String>,
    /// Actions, calls and assignments, in order.
    pub effects: Vec<String>,
    pub target: Target,
    /// The answers with which a call on the way can end the run, each with the name of the callee.
    pub halts_in_calls: Vec<(Option<String>, String)>,
    /// A run takes the transition as often as it takes these edges of the flowchart together.
    pub edges: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A position in [`Chart::nodes`].
    Node(usize),
    /// The procedure returns, perhaps with a value, which is given as the program writes it.
    Return(Option<String>),
    /// The run halts, perhaps with an answer.
    Halt(Option<String>),
    /// An assertion always fails.
    Stuck,
    /// The last effect is a call that never returns.
    NoReturn,
}

impl Statechart {
    /// `None` for a stored table, which does not tell which variables a statement reads.
    pub fn new(procedures: &Procedures) -> Option<Self> {
        let machine = procedures.machine;
        let data_flow = machine.flowchart.data_flow.as_ref()?;
        let states = states_by_part(machine, data_flow);
        let mut names: IndexSet<&str> = procedures.names().take(1).collect();
        let mut charts = Vec::new();
        while let Some(&name) = names.get_index(charts.len()) {
            let operations = Operations::new(procedures, data_flow, name);
            let (opening, nodes) = transitions::contract(&operations, &places::choose(&operations), &states);
            let callees =
                operations.callees.iter().copied().filter(|&callee| procedures.get(callee).is_some());
            names.extend(callees.clone());
            let parameters = data_flow.parameters.get(name).into_iter().flatten().join(", ");
            charts.push(Chart {
                procedure: name.into(),
                heading: format!("{name}({parameters})"),
                opening,
                nodes,
                callees: callees.map(String::from).collect(),
            });
        }
        names::give(&mut charts, machine);
        (!charts.is_empty()).then_some(Self { charts })
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.charts.iter().flat_map(|chart| &chart.nodes)
    }
}

impl Compiled {
    /// The states of a node. `None` if the name is not even close to that of a node.
    pub(super) fn find_node(&self, name: &str) -> Option<Result<Vec<StateId>>> {
        let statechart = Statechart::new(&self.procedures_taken())?;
        if let Some(node) = statechart.nodes().find(|node| node.name == name) {
            return Some(Ok(node.states.clone()));
        }
        let stem = |name: &str| name.split('.').next().unwrap_or(name).to_lowercase();
        let alike = statechart.nodes().map(|node| &node.name).filter(|other| stem(other) == stem(name));
        let alike = alike.take(MAX_SUGGESTED).join(", ");
        // The name of a state has a number, and the table knows better what to suggest for one.
        (!alike.is_empty() && !name.contains(|c: char| c.is_ascii_digit())).then(|| {
            Err(unknown_name(format!("`{}` has no state `{name}`; its statechart has {alike}", self.name)))
        })
    }
}

/// By the position of a statement and of a part within it.
type StatesByPart = FxHashMap<(usize, usize), Vec<StateId>>;

fn states_by_part(machine: &Machine, data_flow: &DataFlow) -> StatesByPart {
    let mut states = StatesByPart::default();
    for state in machine.state_ids() {
        let instructions = machine[state].origin.instructions.iter();
        for &part in instructions.filter_map(|instruction| data_flow.part_of_instruction.get(instruction)) {
            states.entry(part).or_default().push(state);
        }
    }
    states
}
