//! Searches for layouts of a statechart that are narrow enough for a page.
//!
//! Graphviz sets the labels of all edges between two rows side by side, and a statechart has long
//! labels. Letting one edge span a further row moves its label out of the way of the others. The
//! search lengthens one edge after another, for as long as that helps.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::figure::{Arrangement, Figure};
use super::fit::{Effort, HOPELESS, Rated};
use super::graph::Graph;
use super::style::FONT;
use super::{dot, graphviz, long_labels};
use crate::files::Result;
use crate::paper::{LEGIBLE, Page};

/// The widths at which text is broken. The last one tears short expressions apart.
const COLUMNS: [usize; 4] = [36, 30, 48, 20];

/// The size of type for which the search aims, in points.
const COMFORTABLE: f64 = 8.0;

/// From type of this size on, less space between the nodes may still make a diagram legible.
const WORTH_CROWDING: f64 = 5.5;

/// The search tries this many edges, those with the longest labels. Each of its rounds lengthens one of them.
const MAX_EDGES_TRIED: usize = 16;
const MAX_ROUNDS: usize = 5;

/// So many of the best layouts of a round are kept, since the very best may have no room for a label.
const KEPT_OF_A_ROUND: usize = 3;

/// A label in a poor place counts as so many faults, and a crossing or torn text as one.
const MISPLACED_LABEL: usize = 3;

/// Layouts of various shapes, with their labels placed. There is at least one.
pub fn layouts(graph: &Graph, page: Page, effort: Effort) -> Result<Vec<Rated>> {
    let [width, height] = page.in_points();
    let points = |figure: &Figure| FONT * (width / figure.size()[0]).min(height / figure.size()[1]);
    let plain =
        |columns, is_sideways| Arrangement { columns, is_sideways, row_gap: 0.19, ..Arrangement::PLAIN };
    let narrowed = |columns, points: f64| Arrangement {
        width: (!graph.is_sideways).then_some(width * FONT / points),
        ..plain(columns, graph.is_sideways)
    };
    let mut figures = vec![graphviz::lay_out(graph, &plain(COLUMNS[0], graph.is_sideways))?];
    if effort == Effort::Thorough && points(&figures[0]) >= HOPELESS {
        let free = iproduct!([graph.is_sideways, true], COLUMNS)
            .map(|(is_sideways, columns)| plain(columns, is_sideways));
        let is_too_wide = figures[0].size()[0] > width * FONT / COMFORTABLE;
        let pressed = iproduct!([COMFORTABLE, LEGIBLE], COLUMNS).filter(|_| is_too_wide);
        // Graphviz keeps no room above and below the label of a loop.
        let roomy = COLUMNS.map(|columns| Arrangement { row_gap: 0.5, ..narrowed(columns, COMFORTABLE) });
        let arrangements =
            free.chain(pressed.map(|(points, columns)| narrowed(columns, points))).chain(roomy);
        let arrangements = arrangements.unique_by(|each| dot::write(graph, each)).skip(1).collect_vec();
        figures.extend(graphviz::lay_out_each(graph, arrangements).into_iter().map(|(_, figure)| figure));
        for &columns in COLUMNS[..2].iter().filter(|_| is_too_wide) {
            figures.extend(lengthened(graph, narrowed(columns, COMFORTABLE), points));
        }
        let largest = figures.iter().map(points).fold(0.0, f64::max);
        if (WORTH_CROWDING..COMFORTABLE - 0.5).contains(&largest) {
            let crowded = COLUMNS.map(|columns| Arrangement {
                gap: 0.12,
                row_gap: 0.1,
                ..narrowed(columns, LEGIBLE + 0.3)
            });
            figures.extend(
                graphviz::lay_out_each(graph, crowded.to_vec()).into_iter().map(|(_, figure)| figure),
            );
            figures.extend(crowded.into_iter().flat_map(|crowded| lengthened(graph, crowded, points)));
        }
    }
    let rated = figures.into_par_iter().map(|mut figure| {
        let is_torn = figure.columns.first() == COLUMNS.last();
        let faults =
            MISPLACED_LABEL * long_labels::place(&mut figure) + figure.crossings() + usize::from(is_torn);
        (figure, faults)
    });
    Ok(rated.collect())
}

/// `points` tells the size of the type that a figure would have on the page.
fn lengthened(graph: &Graph, mut arrangement: Arrangement, points: impl Fn(&Figure) -> f64) -> Vec<Figure> {
    let edges = graph
        .numbered_edges()
        .enumerate()
        .filter(|(_, (from, to, _))| from != to && !graph.nodes[*from].is_start());
    let edges =
        edges.sorted_by_key(|(_, (.., edge))| Reverse(edge.labels.iter().map(String::len).sum::<usize>()));
    let edges = edges.map(|(position, _)| position).take(MAX_EDGES_TRIED).collect_vec();
    let (mut kept, mut best) = (Vec::new(), 0.0);
    for _ in 0..MAX_ROUNDS {
        let longer = edges.iter().map(|&edge| Arrangement {
            lengthened: [&arrangement.lengthened[..], &[edge]].concat(),
            ..arrangement.clone()
        });
        let mut round = graphviz::lay_out_each(graph, longer.collect());
        // Among those that are large enough, the one with the shortest edges is the neatest.
        round.sort_by_cached_key(|(_, figure)| {
            (Reverse((10.0 * points(figure).min(COMFORTABLE - 0.1)) as u32), figure.length_of_edges() as u32)
        });
        let Some((winner, figure)) = round.first().filter(|(_, figure)| points(figure) > best) else { break };
        (arrangement, best) = (winner.clone(), points(figure));
        kept.extend(round.into_iter().take(KEPT_OF_A_ROUND).map(|(_, figure)| figure));
        if best >= COMFORTABLE - 0.1 {
            break;
        }
    }
    kept
}
