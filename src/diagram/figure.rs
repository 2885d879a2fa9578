//! A diagram with a place for everything. Lengths are in points, from the lower left corner.

use itertools::Itertools;

use super::graph::Graph;
use super::style::FONT;

pub type Spot = [f64; 2];

/// One way to set a diagram.
#[derive(Clone, Copy)]
pub struct Arrangement {
    /// Text is broken into lines of about so many characters.
    pub columns: usize,
    pub is_sideways: bool,
    /// Each phase begins below the one before it, and not beside it.
    pub is_stacked: bool,
    /// The outcomes of conditions and the names of phases get no rows of their own.
    pub is_tight: bool,
    /// Between the nodes of one row, in inches.
    pub gap: f64,
}

pub struct Figure {
    pub graph: Graph,
    pub arrangement: Arrangement,
    pub nodes: Vec<Rectangle>,
    /// For each edge its start, then two controls and an end for each of its cubic curves, and last
    /// the tip of its arrow.
    pub curves: Vec<Vec<Spot>>,
    /// For each edge, with a margin around the text.
    pub labels: Vec<Option<Rectangle>>,
    /// The frame and the name of each phase.
    pub phases: Vec<[Rectangle; 2]>,
    pub caption: Option<(Rectangle, Vec<String>)>,
    /// The factor by which all of it is printed.
    pub scale: f64,
}

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub centre: Spot,
    pub size: [f64; 2],
}

impl Arrangement {
    /// The one for DOT that is written without Graphviz. It needs no edge that is not seen.
    pub const PLAIN: Self =
        Self { columns: 36, is_sideways: false, is_stacked: false, is_tight: false, gap: 0.22 };
}

impl Figure {
    pub fn bounds(&self) -> Rectangle {
        // Half of a thick line or of an arrowhead lies beyond the positions.
        const MARGIN: f64 = 2.0;
        let rectangles = (self.nodes.iter().chain(self.labels.iter().flatten()))
            .chain(self.phases.iter().flatten())
            .chain(self.caption.iter().map(|(place, _)| place));
        let corners = rectangles.flat_map(|rectangle| rectangle.corners());
        let Rectangle { centre, size } =
            Rectangle::around(corners.chain(self.curves.iter().flat_map(|curve| points_of(curve))));
        Rectangle { centre, size: size.map(|length| length + 2.0 * MARGIN) }
    }

    /// The size of the type on paper, rounded down to a tenth of a point.
    pub fn points(&self) -> f64 {
        ((100.0 * FONT * self.scale).round() / 10.0).floor() / 10.0
    }

    /// The width and the height on paper.
    pub fn size(&self) -> [f64; 2] {
        self.bounds().size.map(|length| length * self.scale)
    }
}

impl Rectangle {
    pub fn around(points: impl IntoIterator<Item = Spot>) -> Self {
        let points = points.into_iter().collect_vec();
        let extents = [0, 1].map(|axis| points.iter().map(|point| point[axis]).minmax().into_option());
        let extents = extents.map(Option::unwrap_or_default);
        Self {
            centre: extents.map(|(low, high)| low.midpoint(high)),
            size: extents.map(|(low, high)| high - low),
        }
    }

    /// The lower left and the upper right one.
    pub fn corners(self) -> [Spot; 2] {
        [-0.5, 0.5].map(|share| [0, 1].map(|axis| self.centre[axis] + share * self.size[axis]))
    }

    /// The width of the gap between the two, which is negative if they overlap.
    pub fn gap(self, other: Self) -> f64 {
        let along = |axis: usize| {
            (self.centre[axis] - other.centre[axis]).abs() - self.size[axis].midpoint(other.size[axis])
        };
        along(0).max(along(1))
    }
}

pub fn distance(a: Spot, b: Spot) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Points along one of [`Figure::curves`], about two points apart.
pub fn points_of(curve: &[Spot]) -> Vec<Spot> {
    let with_arrow = curve.iter().chain(&curve[curve.len() - 1..]).chain(&curve[curve.len() - 1..]);
    let pieces = with_arrow.copied().tuple_windows().step_by(3).flat_map(|(a, b, c, d)| {
        let steps = ((distance(a, b) + distance(b, c) + distance(c, d)) / 2.0).ceil().max(1.0);
        (0..=steps as u32).map(move |step| {
            let (t, s) = (f64::from(step) / steps, 1.0 - f64::from(step) / steps);
            [0, 1].map(|at| s * s * (s * a[at] + 3.0 * t * b[at]) + t * t * (3.0 * s * c[at] + t * d[at]))
        })
    });
    pieces.collect()
}
