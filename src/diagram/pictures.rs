//! The diagrams that a page shows, with what their nodes stand for.

use itertools::Itertools;

use super::context::{Context, Options};
use super::figure::Arrangement;
use super::fit::{Effort, fit};
use super::graph::Graph;
use super::program::Procedure;
use super::subject::overviews;
use super::{dot, flowchart, graphviz};
use crate::files::Result;
use crate::machine::StateId;
use crate::source_map::Compiled;

/// Several times as many procedures as the largest built-in machine has.
const MAX_FLOWCHARTS: usize = 200;

pub struct Picture {
    /// The full name of the procedure whose flowchart this is. The overview has none.
    pub procedure: Option<String>,
    pub svg: String,
    pub nodes: Vec<PictureNode>,
}

pub struct PictureNode {
    /// The title and the id of the node's group in the SVG.
    pub title: String,
    /// What `inspect` calls it: a state, a node of the statechart, a phase or a procedure.
    pub name: Option<String>,
    pub states: Vec<StateId>,
    /// Positions in the flowchart. The one at which the node stands is first.
    pub statements: Vec<usize>,
}

/// The overview, and then the flowchart of each procedure that is small enough to be laid out.
pub fn pictures(machine: &Compiled) -> Result<Vec<Picture>> {
    let context = Context::of(machine, Options::default());
    let overview = fit(&context.finished(overviews(&context).swap_remove(0).1), None, Effort::Quick)?;
    let flowcharts = context.procedures().names().take(MAX_FLOWCHARTS).filter_map(|name| {
        let graph = flowchart::draw(&context, &Procedure::named(context.procedures(), name)?);
        graph.can_be_laid_out().then(|| (Some(name.to_owned()), context.finished(graph)))
    });
    let drawn = flowcharts.map(|(name, graph)| (name, dot::write(&graph, &Arrangement::PLAIN), graph));
    let drawn = [(None, dot::write_figure(&overview), overview.graph)].into_iter().chain(drawn).collect_vec();
    // Starting Graphviz takes longer than laying out a small graph, so one process gets several.
    // The overview comes with its positions and needs a process of its own, since Graphviz would then demand
    // positions of all later graphs too.
    let batches = drawn
        .chunk_by(|(procedure, ..), (.., next)| procedure.is_some() && graphviz::can_follow_others(next));
    let svgs = batches.map(|batch| graphviz::svg(&batch.iter().map(|(_, source, _)| source).join("")));
    let svgs = svgs.collect::<Result<String>>()?;
    let pictures = drawn.into_iter().zip(svgs.split_inclusive("</svg>\n"));
    Ok(pictures
        .map(|((procedure, _, graph), svg)| Picture { procedure, svg: svg.into(), nodes: nodes(&graph) })
        .collect())
}

fn nodes(graph: &Graph) -> Vec<PictureNode> {
    let nodes = graph.nodes.values().enumerate().map(|(position, node)| PictureNode {
        title: graph.node_id(position),
        name: node.name.clone(),
        states: node.states.clone(),
        statements: node.statements.clone(),
    });
    nodes
        .filter(|node| node.name.is_some() || !node.states.is_empty() || !node.statements.is_empty())
        .collect()
}
