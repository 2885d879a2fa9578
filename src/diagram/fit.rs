//! Lays a diagram out for a page: tries several arrangements, and takes the one that reads best.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::figure::{Arrangement, Figure, Rectangle};
use super::graph::Graph;
use super::style::{FONT, LINE_HEIGHT};
use super::{dot, graphviz, insets, labels, text};
use crate::files::Result;
use crate::paper::{LEGIBLE, Page};

/// The type of a figure grows no larger than this, which is a little less than the text around it.
const LARGEST: f64 = 9.0;

/// The widths at which text is broken, the most pleasant first.
const COLUMNS: [usize; 4] = [36, 26, 48, 18];

/// A diagram whose first layout leaves smaller type than this is beyond help, and slow to lay out.
pub const HOPELESS: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Only the first arrangement is tried.
    Quick,
    Thorough,
}

/// A figure, and the number of its faults, such as labels for which no good place was found.
pub type Rated = (Figure, usize);

/// Without a page, the figure has the proportions of one, all its insets, and the size that its type gives it.
pub fn fit(graph: &Graph, page: Option<Page>, effort: Effort) -> Result<Figure> {
    let (space, has_callees) =
        (page.unwrap_or(Page::A4), graph.insets.iter().any(|inset| !inset.callers.is_empty()));
    let figure = match page {
        _ if !graph.is_statechart() => fit_whole(graph, space, effort)?,
        Some(page) if has_callees => insets::fit_while_legible(graph, page, effort)?,
        _ => insets::fit_all(graph, space, effort)?,
    };
    Ok(if page.is_some() { figure } else { Figure { scale: 1.0, ..figure } })
}

fn fit_whole(graph: &Graph, page: Page, effort: Effort) -> Result<Figure> {
    let words = graphviz::measure(graph)?;
    let rated = |mut figure| {
        let faults = labels::place(&mut figure);
        on_page((figure, faults), &words, page)
    };
    let spacings = [(false, 0.22, 0.22), (true, 0.19, 0.19), (true, 0.4, 0.19)];
    let downwards =
        iproduct!(spacings, [true, false], COLUMNS).map(|((is_tight, gap, row_gap), is_stacked, columns)| {
            Arrangement {
                columns,
                is_sideways: graph.is_sideways,
                is_stacked,
                is_tight,
                gap,
                row_gap,
                ..Arrangement::PLAIN
            }
        });
    let sideways = COLUMNS.map(|columns| Arrangement { columns, is_sideways: true, ..Arrangement::PLAIN });
    let mut arrangements = downwards.chain(sideways).unique_by(|each| dot::write(graph, each));
    let (first, faults) =
        rated(graphviz::lay_out(graph, &arrangements.next().unwrap_or(Arrangement::PLAIN))?);
    if effort == Effort::Quick || first.points() >= LARGEST && faults == 0 || first.points() < HOPELESS {
        return Ok(first);
    }
    let others = graphviz::lay_out_each(graph, arrangements.collect());
    let others: Vec<_> = others.into_par_iter().map(|(_, figure)| rated(figure)).collect();
    Ok(best([(first, faults)].into_iter().chain(others), LARGEST))
}

/// Legible type counts most. Beyond that, each fault counts as type that is smaller by so many points.
pub fn best(figures: impl Iterator<Item = Rated>, cost_of_a_fault: f64) -> Figure {
    let best = figures.min_by_key(|(figure, faults)| {
        let worth = figure.points() - cost_of_a_fault * *faults as f64;
        [LEGIBLE.min(figure.points()), worth].map(|points| Reverse((10.0 * points).round() as i32))
    });
    best.expect("there is a first layout").0
}

/// `words` are those of the caption, with their widths.
pub fn on_page((mut figure, faults): Rated, words: &[(String, f64)], page: Page) -> Rated {
    shrink(&mut figure, words, page);
    (figure, faults)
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
