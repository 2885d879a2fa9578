//! Lays a diagram out for a page: tries several arrangements, and takes the one that reads best.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::figure::{Arrangement, Figure, Rectangle};
use super::graph::Graph;
use super::style::{FONT, LINE_HEIGHT};
use super::{dot, graphviz, labels, text};
use crate::files::Result;
use crate::paper::{LEGIBLE, Page};

/// The type of a figure grows no larger than this, which is a little less than the text around it.
const LARGEST: f64 = 9.0;

/// The widths at which text is broken, the most pleasant first.
const COLUMNS: [usize; 4] = [36, 26, 48, 18];

/// A diagram whose first layout leaves smaller type than this is beyond help, and slow to lay out.
const HOPELESS: f64 = 2.0;

/// Legible type counts most, then labels in good places, and then larger type.
pub fn fit(graph: &Graph, page: Page) -> Result<Figure> {
    let words = graphviz::measure(&text::words(&graph.caption))?;
    let lay_out = |arrangement| {
        let mut figure = graphviz::lay_out(graph, arrangement)?;
        let faults = labels::place(&mut figure);
        shrink(&mut figure, &words, page);
        Ok((figure, faults))
    };
    let spacings = [(false, 0.22), (true, 0.19), (true, 0.4)];
    let downwards =
        iproduct!(spacings, [true, false], COLUMNS).map(|((is_tight, gap), is_stacked, columns)| {
            Arrangement { columns, is_sideways: graph.is_sideways, is_stacked, is_tight, gap }
        });
    let sideways = COLUMNS.map(|columns| Arrangement { columns, is_sideways: true, ..Arrangement::PLAIN });
    let arrangements = downwards.chain(sideways).unique_by(|&each| dot::write(graph, each)).collect_vec();
    let first: Result<_> = lay_out(arrangements[0]);
    let is_settled = |(figure, faults): &(Figure, usize)| {
        figure.points() >= LARGEST && *faults == 0 || figure.points() < HOPELESS
    };
    let others = if first.as_ref().is_ok_and(is_settled) { &[] } else { &arrangements[1..] };
    // Graphviz gives up on some arrangements, which leaves the others.
    let others: Vec<_> = others.par_iter().filter_map(|&arrangement| lay_out(arrangement).ok()).collect();
    let best = [first?].into_iter().chain(others).min_by_key(|(figure, faults)| {
        let tenths = |points: f64| Reverse((10.0 * points).round() as u8);
        (tenths(LEGIBLE.min(figure.points())), *faults, tenths(figure.points()))
    });
    Ok(best.expect("there is a first").0)
}

/// Takes the largest scale at which the figure fits, with the caption's words in lines below it.
fn shrink(figure: &mut Figure, words: &[(String, f64)], page: Page) {
    let page = page.in_points();
    let picture = figure.bounds();
    let ([left, bottom], _) = picture.corners().into();
    let largest = (page[0] / picture.size[0]).min(page[1] / picture.size[1]).min(LARGEST / FONT);
    for scale in (1..=(1000.0 * largest) as u16).rev().map(|thousandths| f64::from(thousandths) / 1000.0) {
        // A caption is as wide as its picture if that costs nothing, and otherwise as the page.
        for width in [picture.size[0].max(30.0 * FONT), page[0] / scale] {
            let (lines, width) = text::filled(words, width - FONT);
            let size = [width, lines.len() as f64 * LINE_HEIGHT];
            let centre = [left + 2.0 + size[0] / 2.0, bottom - 4.0 - size[1] / 2.0];
            figure.caption = (!lines.is_empty()).then_some((Rectangle { centre, size }, lines));
            figure.scale = scale;
            let rise = if figure.caption.is_some() { size[1] + 6.0 } else { 0.0 };
            if (width + 4.0) * scale <= page[0] && (picture.size[1] + rise) * scale <= page[1] {
                return;
            }
        }
    }
}
