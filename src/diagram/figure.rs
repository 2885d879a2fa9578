//! A diagram with a place for everything. Lengths are in points, from the lower left corner.

use itertools::Itertools;

use super::graph::Graph;
use super::style::FONT;

pub type Spot = [f64; 2];

/// One way to set a diagram.
#[derive(Clone)]
pub struct Arrangement {
    /// Text is broken into lines of about so many characters.
    pub columns: usize,
    pub is_sideways: bool,
    /// Each phase begins below the one before it, and not beside it.
    pub is_stacked: bool,
    /// The outcomes of conditions and the headings of frames get no rows of their own.
    pub is_tight: bool,
    /// In inches: between the nodes of one row, and between two rows.
    pub gap: f64,
    pub row_gap: f64,
    /// Graphviz presses a wider diagram together to this width, as far as its rows allow.
    pub width: Option<f64>,
    /// An edge spans a further row for each time that its position is listed here.
    pub lengthened: Vec<usize>,
}

#[derive(Clone)]
pub struct Figure {
    pub graph: Graph,
    /// For each node the [`Arrangement::columns`] of its text, and of that of its edges.
    pub columns: Vec<usize>,
    pub nodes: Vec<Rectangle>,
    /// For each edge its start, then two controls and an end for each of its cubic curves, and last
    /// the tip of its arrow.
    pub curves: Vec<Vec<Spot>>,
    /// For each edge, with a margin around the text.
    pub labels: Vec<Option<Rectangle>>,
    /// For each edge the boxes of the letters in the lines of its label, if the label's middle is the origin.
    pub label_lines: Vec<Vec<Rectangle>>,
    /// Each frame, and its heading.
    pub frames: Vec<[Rectangle; 2]>,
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
    pub const PLAIN: Self = Self {
        columns: 36,
        is_sideways: false,
        is_stacked: false,
        is_tight: false,
        gap: 0.22,
        row_gap: 0.22,
        width: None,
        lengthened: Vec::new(),
    };
}

impl Figure {
    /// With no place for anything yet.
    pub fn empty(graph: &Graph) -> Self {
        let (columns, nodes, curves, labels, label_lines, frames, caption) = Default::default();
        Self {
            graph: graph.clone(),
            columns,
            nodes,
            curves,
            labels,
            label_lines,
            frames,
            caption,
            scale: 1.0,
        }
    }

    /// Whether no node, label or edge comes near a place.
    pub fn is_free(&self, place: Rectangle) -> bool {
        const CLEARANCE: f64 = 2.0;
        let points = self.curves.iter().flat_map(|curve| points_of(curve));
        let solids = self.nodes.iter().chain(self.labels.iter().flatten()).copied();
        solids.chain(points.map(Rectangle::point)).all(|it| place.gap(it) >= CLEARANCE)
    }

    pub fn bounds(&self) -> Rectangle {
        // Half of a thick line or of an arrowhead lies beyond the positions.
        const MARGIN: f64 = 2.0;
        let rectangles = (self.nodes.iter().chain(self.labels.iter().flatten()))
            .chain(self.frames.iter().flatten())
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

    /// The number of pairs of edges that cross, or come too close to be told apart.
    pub fn crossings(&self) -> usize {
        const CLOSE: f64 = 1.6;
        let curves = self.curves.iter().map(|curve| points_of(curve)).collect_vec();
        let curves =
            curves.iter().map(|points| (Rectangle::around(points.iter().copied()), points)).collect_vec();
        let pairs = curves.iter().array_combinations().filter(|[(_, one), (bounds, other)]| {
            let near = one.iter().filter(|&&centre| bounds.gap(Rectangle::point(centre)) < CLOSE);
            near.cartesian_product(other.iter()).any(|(&a, &b)| distance(a, b) < CLOSE)
        });
        pairs.count()
    }

    /// Along their control points.
    pub fn length_of_edges(&self) -> f64 {
        self.curves.iter().flat_map(|curve| curve.iter().tuple_windows()).map(|(&a, &b)| distance(a, b)).sum()
    }

    /// The width and the height on paper.
    pub fn size(&self) -> [f64; 2] {
        self.bounds().size.map(|length| length * self.scale)
    }
}

impl Rectangle {
    pub const fn point(centre: Spot) -> Self {
        Self { centre, size: [0.0; 2] }
    }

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
