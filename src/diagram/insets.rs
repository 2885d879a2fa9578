//! Lays out a statechart. Graphviz would set its insets side by side, so each is laid out alone,
//! in several ways, and they are then packed onto the page.

use itertools::Itertools;

use super::figure::{Figure, Rectangle, Spot};
use super::fit::{Effort, best, on_page};
use super::graph::Graph;
use super::packing::{Packing, pack};
use super::{graphviz, search};
use crate::files::Result;
use crate::paper::{LEGIBLE, Page};

/// In points, between a frame and what it holds.
const PADDING: f64 = 2.0;

/// For each number of faults, so many of the packings that fit the page best are tried with the caption.
const PACKINGS_TRIED: usize = 3;

/// In points of the size of the type.
const COST_OF_A_FAULT: f64 = 0.7;

/// One way to lay out the main part of the diagram or an inset.
#[derive(Clone)]
struct Piece {
    figure: Figure,
    faults: usize,
    /// With the frame and the heading, if it has those.
    bounds: Rectangle,
}

/// With all insets.
pub fn fit_all(graph: &Graph, page: Page, effort: Effort) -> Result<Figure> {
    let frames = graph.nodes.values().map(|node| node.frame.as_deref()).dedup();
    let pieces: Vec<_> = frames.map(|frame| pieces(graph, frame, page, effort)).try_collect()?;
    packed(graph, &pieces, page)
}

/// Takes each inset in turn if the type then stays legible, and leaves the others out.
pub fn fit_while_legible(graph: &Graph, page: Page, effort: Effort) -> Result<Figure> {
    let mut taken = vec![pieces(graph, None, page, effort)?];
    let mut figure = packed(&graph.with_insets(|_| false), &taken, page)?;
    for inset in &graph.insets {
        let is_called = inset.callers.iter().any(|caller| !figure.graph.left_out.contains(caller));
        if is_called && figure.points() >= LEGIBLE {
            taken.push(pieces(graph, Some(&inset.heading), page, effort)?);
            let larger = graph.with_insets(|other| other == inset || figure.graph.insets.contains(other));
            match packed(&larger, &taken, page)? {
                larger if larger.points() >= LEGIBLE => figure = larger,
                _ => drop(taken.pop()),
            }
        }
    }
    Ok(figure)
}

/// The layouts of the nodes within one frame.
fn pieces(graph: &Graph, frame: Option<&str>, page: Page, effort: Effort) -> Result<Vec<Piece>> {
    let mut part = graph.with_nodes(|node| node.frame.as_deref() == frame);
    part.nodes.values_mut().for_each(|node| node.frame = None);
    part.caption.clear();
    let piece = |(mut figure, faults): (Figure, usize)| {
        let mut bounds = figure.bounds();
        if let Some(heading) = frame {
            let size @ [width, height] = graphviz::size_of_heading(heading);
            let ([left, bottom], [right, top]) = bounds.corners().into();
            // The heading goes into the corner if that is free, and otherwise above all the rest.
            let at = |top: f64| Rectangle { centre: [left + width / 2.0, top - height / 2.0], size };
            let rises = (0..=height.ceil() as u8).map(f64::from);
            let name = rises
                .map(|rise| at(top + rise))
                .find(|&name| figure.is_free(name))
                .unwrap_or(at(top + height));
            let inner = Rectangle::around([[left, bottom], [right, top], name.corners()[1]]);
            bounds = Rectangle { size: inner.size.map(|length| length + 2.0 * PADDING), ..inner };
            figure.frames.push([bounds, name]);
        }
        Piece { figure, faults, bounds }
    };
    Ok(search::layouts(&part, page, effort)?.into_iter().map(piece).collect())
}

fn packed(graph: &Graph, pieces: &[Vec<Piece>], page: Page) -> Result<Figure> {
    let (words, [width, height]) = (graphviz::measure(graph)?, page.in_points());
    let sizes = |pieces: &Vec<Piece>| pieces.iter().map(|piece| (piece.bounds.size, piece.faults)).collect();
    let excess = |packing: &Packing| (1e3 * (packing.size[0] / width).max(packing.size[1] / height)) as u64;
    let packings = pack(&pieces.iter().map(sizes).collect_vec()).into_iter();
    let by_faults =
        packings.sorted_by_key(|packing| (packing.faults, excess(packing))).chunk_by(|each| each.faults);
    let tried = by_faults.into_iter().flat_map(|(_, packings)| packings.take(PACKINGS_TRIED));
    Ok(best(
        tried.map(|packing| on_page((joined(graph, pieces, &packing), packing.faults), &words, page)),
        COST_OF_A_FAULT,
    ))
}

/// The pieces must be in the order in which the graph has their nodes and edges.
fn joined(graph: &Graph, pieces: &[Vec<Piece>], packing: &Packing) -> Figure {
    let mut whole = Figure::empty(graph);
    for (pieces, (choice, [left, top])) in pieces.iter().zip(packing.places([0.0, packing.size[1]])) {
        let Piece { figure, bounds, .. } = &pieces[choice];
        let ([old_left, _], [_, old_top]) = bounds.corners().into();
        let shift = |[x, y]: Spot| [x + left - old_left, y + top - old_top];
        let moved = |rectangle: Rectangle| Rectangle { centre: shift(rectangle.centre), ..rectangle };
        whole.nodes.extend(figure.nodes.iter().copied().map(moved));
        whole.curves.extend(figure.curves.iter().map(|curve| curve.iter().copied().map(shift).collect()));
        whole.labels.extend(figure.labels.iter().map(|label| label.map(moved)));
        whole.label_lines.extend(figure.label_lines.iter().cloned());
        whole.frames.extend(figure.frames.iter().map(|frame| frame.map(moved)));
        whole.columns.extend(&figure.columns);
    }
    whole
}
