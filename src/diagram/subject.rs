//! What a diagram is of, and which kind of diagram shows that best.

use std::fmt::{self, Display};

use super::context::Context;
use super::fold::MAX_FAMILY;
use super::graph::Graph;
use super::program::Procedure;
use super::{calls, flowchart, merged, phases, statechart, states};
use crate::files::Result;

/// The most nodes in an overview.
const MAX_OVERVIEW_NODES: usize = 60;

/// A table with no more boxes and rules than this is its own overview.
const SMALL_TABLE: usize = 70;

/// The table is exact, so it is preferred unless it has more than this many times the text of the statechart.
const WORDIER: usize = 2;

/// A table of no more states than this is taken in at a glance, however much text it has.
const FEW_STATES: usize = 8;

/// What a diagram shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The whole table if it is small, and otherwise the statechart or the statements of the main procedure.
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
    /// The automaton with its variables kept as variables. A stored table has none.
    Statechart,
    /// The statechart of the procedure of this name alone.
    StatechartOf(String),
}

impl Subject {
    pub(super) fn draw(&self, context: &Context) -> Result<Graph> {
        let machine = context.machine;
        Ok(match self {
            Self::Overview => overviews(context).swap_remove(0).1,
            Self::Phases => phases::draw(context).unwrap_or_else(|| merged::phases(context)),
            Self::Calls => calls::draw(context),
            Self::All => states::whole(context),
            Self::Procedure(name) => draw_procedure(context, full_name(context, name)?),
            Self::Statechart => statechart::draw(context, None)?,
            Self::StatechartOf(name) => statechart::draw(context, Some(full_name(context, name)?))?,
            Self::State { name, radius } => states::around(context, machine.find_state(name)?, *radius),
        })
    }
}

/// The option that asks for it.
impl Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Overview => write!(f, "--level overview"),
            Self::Phases => write!(f, "--level phases"),
            Self::Calls => write!(f, "--level calls"),
            Self::All => write!(f, "--level all"),
            Self::Procedure(name) => write!(f, "--procedure {name}"),
            Self::Statechart => write!(f, "--level statechart"),
            Self::StatechartOf(name) => write!(f, "--level statechart --procedure {name}"),
            Self::State { name, radius } => write!(f, "--state {name} --radius {radius}"),
        }
    }
}

/// The diagrams that can serve as an overview, from the finest to the coarsest. There is at least one.
pub(super) fn overviews(context: &Context) -> Vec<(Subject, Graph)> {
    let machine = context.machine;
    let drawn = |subject: Subject| subject.draw(context).ok().map(|graph| (subject, graph));
    let outermost = machine[machine.start].origin.lines.last().map(|&line| machine[line].procedure.as_str());
    let name = context.procedures().names().next().or(outermost);
    let main = name.and_then(|main| drawn(Subject::Procedure(main.into())));
    // Labels such as `L4` tie a program to a listing in a paper, which only the flowchart follows.
    let follows_a_listing = name
        .and_then(|name| Procedure::named(context.procedures(), name))
        .is_some_and(|main| main.has_labels());
    let statechart = (!follows_a_listing).then_some(Subject::Statechart).and_then(drawn);
    let size = |graph: &Graph| {
        graph.boxes() + graph.edges.values().map(|edge| edge.labels.len().max(1)).sum::<usize>()
    };
    let most = main.iter().map(|(_, main)| size(main)).fold(SMALL_TABLE, usize::max);
    let whole = (machine.states.len() <= MAX_OVERVIEW_NODES * MAX_FAMILY).then_some(Subject::All);
    let whole = whole.and_then(drawn).filter(|(_, whole)| size(whole) <= most);
    let is_plainer =
        |whole: &Graph| statechart.iter().all(|(_, chart)| characters(whole) <= WORDIER * characters(chart));
    let whole = whole.filter(|(_, whole)| machine.states.len() <= FEW_STATES || is_plainer(whole));
    let coarser = main.into_iter().chain([Subject::Phases, Subject::Calls].into_iter().filter_map(drawn));
    let mut levels = Vec::from_iter(
        whole.into_iter().chain(statechart).chain(coarser.filter(|(_, graph)| graph.boxes() > 1)),
    );
    levels.retain(|(_, graph)| graph.nodes.len() <= MAX_OVERVIEW_NODES && graph.can_be_laid_out());
    if levels.is_empty() {
        let name = machine[machine.start].name.clone();
        levels.extend(drawn(Subject::State { name, radius: states::MAX_AROUND }));
    }
    levels
}

fn characters(graph: &Graph) -> usize {
    let labels = graph.edges.values().flat_map(|edge| &edge.labels);
    graph.nodes.values().flat_map(|node| &node.lines).chain(labels).map(String::len).sum()
}

fn draw_procedure(context: &Context, name: &str) -> Graph {
    match Procedure::named(context.procedures(), name) {
        Some(procedure) => flowchart::draw(context, &procedure),
        None if context.machine.lines.iter().any(|line| line.procedure == name) => {
            merged::procedure(context, name)
        }
        None => states::of_table(context, name),
    }
}

/// A procedure with statements can be drawn even if it has no states.
fn full_name<'m>(context: &Context<'m>, name: &str) -> Result<&'m str> {
    let machine = context.machine;
    let with_states = machine.state_ids().flat_map(|state| machine.procedures(state));
    machine.find_procedure(name, context.procedures().names().chain(with_states))
}
