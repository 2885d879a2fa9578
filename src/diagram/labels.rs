//! Moves each label next to its own edge and away from the others, and the heading of each frame off the edges.
//!
//! Graphviz keeps room for most labels, but then routes the edges with little regard to them.

use itertools::Itertools;

use super::figure::{Figure, Rectangle, Spot, distance, points_of};

/// In points: how much farther a label must be from any other edge than from its own.
const CLEARANCE: f64 = 3.0;

/// A label that intrudes by fewer points than this stays within its margin.
const TOLERANCE: f64 = 1.5;

/// A label stays among so many of the places that are nearest to where it is wanted.
const PLACES_TRIED: usize = 800;

/// Returns for how many labels and names no good place was found.
pub fn place(figure: &mut Figure) -> usize {
    let curves = figure.curves.iter().map(|curve| points_of(curve)).collect_vec();
    let labels = figure.labels.iter().zip(figure.graph.numbered_edges()).enumerate();
    let labels = labels.filter_map(|(edge, (&label, (from, ..)))| {
        let Rectangle { centre, size } = label?;
        let sides = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]];
        let beside = |(point, side): (&Spot, [i8; 2])| {
            [0, 1].map(|axis| point[axis] + f64::from(side[axis]) * size[axis] / 2.0)
        };
        // The outcome of a condition is looked for where its edge begins.
        let wanted = if figure.graph.nodes[from].is_condition() { curves[edge][0] } else { centre };
        Some((Some(edge), nearest(curves[edge].iter().cartesian_product(sides).map(beside), wanted, size)))
    });
    let names = figure.frames.iter().map(|&[frame, Rectangle { centre, size }]| {
        let steps =
            |axis: usize| (0..=(frame.size[axis] - size[axis] - 2.0) as u16).step_by(4).map(f64::from);
        let ([left, _], [_, top]) = frame.corners().into();
        let within = |(x, y)| [left + 1.0 + size[0] / 2.0 + x, top - 1.0 - size[1] / 2.0 - y];
        (None, nearest(steps(0).cartesian_product(steps(1)).map(within), centre, size))
    });
    let texts = labels.chain(names).collect_vec();

    // The second round lets each text make way for those that were placed after it.
    let (mut placed, mut faults) = (Vec::new(), 0);
    for _ in 0..2 {
        faults = 0;
        for (text, (edge, places)) in texts.iter().enumerate() {
            let others =
                placed.iter().enumerate().filter(|&(other, _)| other != text).map(|(_, &place)| place);
            let solids = others.chain(figure.nodes.iter().copied()).map(|solid| (solid, 0.0));
            let points = curves.iter().enumerate().flat_map(|(other, curve)| {
                let clearance = if *edge == Some(other) || edge.is_none() { 0.0 } else { CLEARANCE };
                curve.iter().map(move |&centre| (Rectangle::point(centre), clearance))
            });
            let (best, intrusion) = best(places, solids.chain(points));
            faults += usize::from(intrusion > TOLERANCE);
            placed.splice(text..placed.len().min(text + 1), [best]);
        }
    }
    let names = figure.frames.iter_mut().map(|[_, name]| name);
    figure.labels.iter_mut().flatten().chain(names).zip(placed).for_each(|(text, place)| *text = place);
    faults
}

fn nearest(centres: impl Iterator<Item = Spot>, wanted: Spot, size: [f64; 2]) -> Vec<Rectangle> {
    let centres = centres.sorted_by_cached_key(|&centre| (10.0 * distance(centre, wanted)) as u64);
    centres.take(PLACES_TRIED).map(|centre| Rectangle { centre, size }).collect()
}

/// The first place that keeps the given distance from each obstacle, or else the one that comes
/// closest to that, and by how much it fails.
fn best(places: &[Rectangle], obstacles: impl Iterator<Item = (Rectangle, f64)>) -> (Rectangle, f64) {
    let region = Rectangle::around(places.iter().flat_map(|place| place.corners()));
    let near =
        obstacles.filter(|&(obstacle, clearance)| region.gap(obstacle) < 3.0 * clearance).collect_vec();
    // Three times the clearance is better still, but its lack stays within the tolerance.
    let intrusion = |gap: f64, clearance: f64| (clearance - gap).max((3.0 * clearance - gap) / 12.0);
    let mut best = (places[0], f64::INFINITY);
    for &place in places {
        let mut intrusions =
            near.iter().map(|&(obstacle, clearance)| intrusion(place.gap(obstacle), clearance));
        let is_better = |intrusion: &f64| intrusion + 0.1 < best.1;
        if let Some(intrusion) = intrusions.try_fold(0.0, |most, next| Some(next.max(most)).filter(is_better))
        {
            best = (place, intrusion);
        }
    }
    best
}
