//! Places the labels of a statechart, which are too long to count as plain rectangles.
//!
//! A label is the boxes of its lines. It should run alongside its own edge, touch nothing, be clearly
//! nearer to its own edge than to any other, and not make the figure larger.

use itertools::{Itertools, iproduct};

use super::figure::{Figure, Rectangle, Spot, distance, points_of};

/// In points: the gap between a label and its edge, and how much farther from it any other edge should be.
const GAP: f64 = 2.5;
const CLEARANCE: f64 = 5.0;

/// Two labels that are closer would read as one.
const BETWEEN_LABELS: f64 = 11.0;

/// A label that falls short of these distances by fewer points than this is still in a good place.
const TOLERANCE: f64 = 2.0;

/// The costs of a place, against one for each point between the middle of the label and its edge.
const COST_OF_INTRUSION: f64 = 40.0;
const COST_OF_GROWTH: f64 = 0.8;
const COST_OF_MOVING: f64 = 0.4;

/// So many places along its edge are tried for a label.
const ANCHORS: usize = 9;

struct Label {
    edge: usize,
    /// With the middle of the label at the origin.
    lines: Vec<Rectangle>,
    /// Where Graphviz has put its middle, and then other places.
    places: Vec<Spot>,
}

/// Returns for how many labels no good place was found.
pub fn place(figure: &mut Figure) -> usize {
    let curves = figure.curves.iter().map(|curve| points_of(curve)).collect_vec();
    let labels = figure.labels.iter().zip(&figure.label_lines).enumerate();
    let labels =
        labels.filter_map(|(edge, (label, lines))| Some(Label::new(edge, (*label)?, lines, &curves[edge])));
    let (labels, bounds) = (labels.collect_vec(), figure.bounds());
    let mut placed = labels.iter().map(|label| label.places[0]).collect_vec();
    let mut intrusions = vec![0.0; labels.len()];
    // The second round lets each label make way for those that were placed after it.
    for (position, label) in labels.iter().enumerate().cycle().take(2 * labels.len()) {
        let others = labels.iter().zip(&placed).filter(|(other, _)| other.edge != label.edge);
        let others = others.flat_map(|(other, &place)| other.at(place)).map(|line| (line, BETWEEN_LABELS));
        let nodes = figure.nodes.iter().map(|&node| (node, GAP));
        let edges = curves.iter().enumerate().flat_map(|(edge, curve)| {
            let gap = if edge == label.edge { GAP } else { GAP + CLEARANCE };
            curve.iter().map(move |&centre| (Rectangle::point(centre), gap))
        });
        (placed[position], intrusions[position]) =
            label.best(&curves[label.edge], others.chain(nodes).chain(edges), bounds);
    }
    figure.labels.iter_mut().flatten().zip(placed).for_each(|(label, place)| label.centre = place);
    intrusions.into_iter().filter(|&intrusion| intrusion > TOLERANCE).count()
}

impl Label {
    fn new(edge: usize, whole: Rectangle, lines: &[Rectangle], curve: &[Spot]) -> Self {
        // Beside the end of an edge, a label would seem to belong to the node.
        let anchors = (2..2 + ANCHORS).map(|step| curve[step * (curve.len() - 1) / (ANCHORS + 3)]);
        let sides = [
            [1.0, 0.0],
            [-1.0, 0.0],
            [0.0, 1.0],
            [0.0, -1.0],
            [1.0, 1.0],
            [1.0, -1.0],
            [-1.0, 1.0],
            [-1.0, -1.0],
        ];
        let outline = Rectangle::around(lines.iter().flat_map(|line| line.corners()));
        let around = [Some(outline), lines.first().copied(), lines.last().copied()].into_iter().flatten();
        let around = around.dedup_by(|a, b| a.centre == b.centre).collect_vec();
        let nudged = [0.0, 1.0, 2.0].map(|gaps| [whole.centre[0] + gaps * GAP, whole.centre[1]]);
        let beside = iproduct!(anchors, sides, &around).map(|(anchor, side, part)| {
            [0, 1].map(|axis| {
                anchor[axis] + side[axis] * (part.size[axis] / 2.0 + GAP + 0.5) - part.centre[axis]
            })
        });
        Self { edge, lines: lines.to_vec(), places: nudged.into_iter().chain(beside).collect() }
    }

    fn at(&self, [x, y]: Spot) -> impl Iterator<Item = Rectangle> {
        self.lines.iter().map(move |&Rectangle { centre, size }| Rectangle {
            centre: [x + centre[0], y + centre[1]],
            size,
        })
    }

    /// The cheapest place, and by how much it fails to keep the given gap to each obstacle.
    fn best(
        &self,
        own: &[Spot],
        obstacles: impl Iterator<Item = (Rectangle, f64)>,
        bounds: Rectangle,
    ) -> (Spot, f64) {
        let outline = |place| Rectangle::around(self.at(place).flat_map(Rectangle::corners));
        let region = Rectangle::around(self.places.iter().flat_map(|&place| outline(place).corners()));
        let near = obstacles.filter(|&(obstacle, gap)| region.gap(obstacle) < gap).collect_vec();
        let base_cost = |place: Spot| {
            let grown = Rectangle::around(outline(place).corners().into_iter().chain(bounds.corners())).size;
            let to_edge =
                own.iter().step_by(3).map(|&point| distance(point, place)).fold(f64::INFINITY, f64::min);
            let growth = grown[0] + grown[1] - bounds.size[0] - bounds.size[1];
            to_edge + COST_OF_GROWTH * growth + COST_OF_MOVING * distance(place, self.places[0])
        };
        let by_cost =
            self.places.iter().map(|&place| (base_cost(place), place)).sorted_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (f64::INFINITY, self.places[0], 0.0);
        for (base, place) in by_cost {
            let (outline, allowed) = (outline(place), (best.0 - base) / COST_OF_INTRUSION);
            if allowed <= 0.0 {
                break;
            }
            let close = near.iter().filter(|&&(obstacle, gap)| outline.gap(obstacle) < gap);
            let into_obstacles =
                close.flat_map(|&(obstacle, gap)| self.at(place).map(move |line| gap - line.gap(obstacle)));
            // Graphviz may have left it far from its edge.
            let adrift = std::iter::once_with(|| {
                let points = own.iter().map(|&centre| Rectangle::point(centre));
                let gaps = points.flat_map(|point| self.at(place).map(move |line| line.gap(point)));
                gaps.fold(f64::INFINITY, f64::min) - 2.0 * GAP
            });
            let worst = into_obstacles
                .chain(adrift)
                .try_fold(0.0, |most, next| Some(next.max(most)).filter(|&most| most < allowed));
            if let Some(intrusion) = worst {
                best = (base + COST_OF_INTRUSION * intrusion, place, intrusion);
            }
        }
        (best.1, best.2)
    }
}
