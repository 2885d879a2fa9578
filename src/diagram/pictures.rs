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
    /// That of its group in the SVG, and also the group's id.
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
    let flowcharts = flowcharts.collect_vec();
    // Starting Graphviz takes longer than laying out a small graph, so one process gets them all.
    let sources = flowcharts.iter().map(|(_, graph)| dot::write(graph, &Arrangement::PLAIN)).join("");
    let svgs = graphviz::svg(&(sources + &dot::write_figure(&overview)))?;
    let graphs = flowcharts.into_iter().chain([(None, overview.graph)]).zip(svgs.split_inclusive("</svg>\n"));
    let picture =
        |((procedure, graph), svg): (_, &str)| Picture { procedure, svg: svg.into(), nodes: nodes(&graph) };
    let mut pictures = graphs.map(picture).collect_vec();
    pictures.sort_by_key(|picture| picture.procedure.is_some());
    Ok(pictures)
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
