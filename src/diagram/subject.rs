//! What a diagram is of, and which kind of diagram shows that best.

use super::fold::MAX_FAMILY;
use super::graph::Graph;
use super::program::{Procedure, procedures};
use super::{Context, calls, flowchart, merged, phases, states};
use crate::files::Result;
use crate::machine::Machine;

/// The most nodes in an overview.
const MAX_OVERVIEW_NODES: usize = 60;

/// A table that is drawn with no more nodes and rules than this fits on a page as a whole.
const MAX_WHOLE_NODES: usize = 20;
const MAX_WHOLE_RULES: usize = 50;

/// What a diagram shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The whole table if it fits on a page, and otherwise the statements of the main procedure.
    #[default]
    Overview,
    /// The phases, and how each is left.
    Phases,
    /// Which procedure calls which.
    Calls,
    /// Every state and every rule.
    All,
    /// The statements of the procedure of this name. Its module may be left out if that leaves no doubt.
    Procedure(String),
    /// The states and rules around one state.
    State {
        /// The name of the state in the table.
        name: String,
        /// How many rules away from it to go, forwards or backwards.
        radius: usize,
    },
}

impl Subject {
    pub(super) fn draw(&self, context: &Context) -> Result<Graph> {
        let machine = context.machine;
        Ok(match self {
            Self::Overview => overview(context),
            Self::Phases => draw_phases(context),
            Self::Calls => calls::draw(context),
            Self::All => states::whole(context),
            Self::Procedure(name) => draw_procedure(context, full_name(machine, name)?),
            Self::State { name, radius } => states::around(context, machine.find_state(name)?, *radius),
        })
    }
}

/// The most telling diagram that fits on a page.
fn overview(context: &Context) -> Graph {
    let machine = context.machine;
    if machine.states.len() <= MAX_WHOLE_NODES * MAX_FAMILY {
        let whole = states::whole(context);
        let rules: usize = whole.edges.values().map(|edge| edge.labels.len()).sum();
        if whole.boxes() <= MAX_WHOLE_NODES && rules <= MAX_WHOLE_RULES {
            return whole;
        }
    }
    let fits = |graph: &Graph| {
        graph.boxes() > 1 && graph.nodes.len() < MAX_OVERVIEW_NODES && graph.can_be_laid_out()
    };
    let candidates = [draw_main, draw_phases, calls::draw].into_iter().map(|draw| draw(context));
    candidates.into_iter().find(fits).unwrap_or_else(|| states::around(context, machine.start, usize::MAX))
}

fn draw_main(context: &Context) -> Graph {
    match procedures(context.machine).next() {
        Some(main) => draw_procedure(context, main),
        None => merged::lines(context),
    }
}

fn draw_phases(context: &Context) -> Graph {
    phases::draw(context).unwrap_or_else(|| merged::phases(context))
}

fn draw_procedure(context: &Context, name: &str) -> Graph {
    match Procedure::named(context.machine, name) {
        Some(procedure) => flowchart::draw(context, &procedure),
        None if context.machine.lines.iter().any(|line| line.procedure == name) => {
            merged::procedure(context, name)
        }
        None => states::of_table(context, name),
    }
}

/// A procedure with statements can be drawn even if it has no states.
fn full_name<'m>(machine: &'m Machine, name: &str) -> Result<&'m str> {
    let with_states = machine.state_ids().flat_map(|state| machine.procedures(state));
    machine.find_procedure(name, procedures(machine).chain(with_states))
}
