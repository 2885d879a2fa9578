//! One moment of a run, in parallel projection.
//!
//! Cells are painted from the back to the front by their centres. That is exact: they are Voronoi
//! cells, so a line of sight passes them in the order of their centres' depth.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::view::unit;
use super::{Figure, MOST_FAINT_MARKS, Panel, legend};
use crate::dodecahedron;
use crate::lattice::{Direction, Node};
use crate::object::Object;
use crate::object::vector::{Vector, dot};
use crate::palette::{Colour, STANDARD, hex};

/// Units of the drawing to one lattice coordinate. Whole numbers of them are fine enough.
const SCALE: f64 = 50.0;
const MARGIN: i64 = 20;
const AGENT_RADIUS: f64 = 0.62;
/// In the plane the agent is smaller, so that the tile below the agent shows.
const FLAT_AGENT_RADIUS: f64 = 0.43;
const MARK_RADIUS: f64 = 0.36;
/// The width of the white rim of a disc, as a share of its radius.
const RIM: f64 = 0.26;
/// A disc may share its node with a tile, so it is painted as if it were this much nearer.
const DISC_LIFT: f64 = 1.5;
/// Where the light is: to the right, upwards and towards the viewer.
const LIGHT: Vector = [-0.40, 0.62, 0.675];
/// The outline of a cell as seen from above, in half units.
const HEXAGON: [[i32; 3]; 6] = [[2, 0, 0], [0, 0, -2], [0, 2, 0], [-2, 0, 0], [0, 0, 2], [0, -2, 0]];

struct Camera {
    /// Right, up and towards the viewer.
    axes: [Vector; 3],
    origin: Node,
}

impl Camera {
    fn turned(&self, offset: Node) -> Vector {
        self.axes.map(|axis| dot(axis, offset.coordinates().map(f64::from)))
    }

    fn depth(&self, node: Node) -> f64 {
        self.turned(node - self.origin)[2]
    }

    /// Where a corner of a node's cell, given in half units, is drawn.
    fn point(&self, node: Node, corner: [i32; 3]) -> [i64; 2] {
        let offset = node - self.origin;
        let [right, up, _] = self.turned(offset + offset + corner.into());
        [right, -up].map(|halves| (halves * SCALE / 2.0).round() as i64)
    }
}

/// The agent, or the mark of a flaw.
struct Disc {
    node: Node,
    radius: f64,
    colour: Colour,
}

pub struct Scene<'a> {
    object: Option<&'a Object>,
    /// The tiles and the depot.
    colours: FxHashMap<Node, Vector>,
    camera: Camera,
    is_flat: bool,
    /// The cells with a face that is open to the air and turned to the viewer.
    cells: Vec<Node>,
    /// The agent is first.
    discs: Vec<Disc>,
}

impl<'a> Scene<'a> {
    pub fn new(figure: &Figure<'a>, Panel { world, flaws, .. }: &Panel) -> Self {
        let &Figure { trial, pose, .. } = figure;
        let radius = if pose.is_flat { FLAT_AGENT_RADIUS } else { AGENT_RADIUS };
        let mut discs = vec![Disc { node: world.agent, radius, colour: STANDARD.agent }];
        for (nodes, colour, _) in legend::marks(flaws) {
            discs.extend(nodes.iter().map(|&node| Disc { node, radius: MARK_RADIUS, colour }));
        }
        let mut scene = Self {
            object: trial.object_to_coat(),
            colours: figure.colours(world),
            camera: Camera { axes: pose.axes(), origin: trial.start_node() },
            is_flat: pose.is_flat,
            cells: Vec::new(),
            discs,
        };
        let solids = scene.object.into_iter().flat_map(Object::nodes).chain(scene.colours.keys()).copied();
        scene.cells = solids.filter(|&node| scene.faces(node).next().is_some()).collect();
        scene
    }

    pub fn to_svg(&self) -> String {
        let Self { camera, cells, discs, .. } = self;
        let circles =
            discs.iter().map(|disc| (camera.depth(disc.node) + DISC_LIFT, None, self.circle(disc, "")));
        let drawn = |node| if self.is_flat { self.path(node, HEXAGON, 1.0) } else { self.paths(node) };
        let paths = cells.iter().map(|&node| (camera.depth(node), Some(node), drawn(node)));
        let shapes = circles.chain(paths).sorted_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        // A second, faint disc shows what cells hide. Very many would hide the cells in turn.
        let faint = if discs.len() <= 1 + MOST_FAINT_MARKS { &discs[..] } else { &discs[..1] };
        let faint = faint.iter().map(|disc| self.circle(disc, " opacity=\".4\""));
        shapes.map(|(.., svg)| svg).chain(faint).collect()
    }

    fn is_solid(&self, node: Node) -> bool {
        self.object.is_some_and(|object| object.contains(node)) || self.colours.contains_key(&node)
    }

    /// The faces of a cell that are open to the air and turned to the viewer.
    fn faces(&self, node: Node) -> impl Iterator<Item = Direction> {
        Direction::all().filter(move |&direction| {
            self.camera.turned(direction.vector())[2] > 1e-9 && !self.is_solid(node.step(direction))
        })
    }

    fn face(&self, node: Node, direction: Direction) -> String {
        let lit = dot(unit(self.camera.turned(direction.vector())), LIGHT).max(0.0);
        // Less light reaches a face in a hollow.
        let walls = node.step(direction).neighbours().filter(|&other| self.is_solid(other)).count();
        let brightness = (0.66 + 0.46 * lit) * (1.0 - 0.035 * walls.saturating_sub(2) as f64);
        self.path(node, dodecahedron::face(direction), brightness)
    }

    fn path<const N: usize>(&self, node: Node, corners: [[i32; 3]; N], brightness: f64) -> String {
        let colour = self.colours.get(&node).copied().unwrap_or(STANDARD.object.map(f64::from));
        let corners = corners.map(|corner| self.camera.point(node, corner));
        let sides = corners.iter().tuple_windows().flat_map(|(from, to)| [to[0] - from[0], to[1] - from[1]]);
        let ([x, y], sides) = (corners[0], sides.format(" "));
        format!("<path d=\"M{x} {y}l{sides}z\" fill=\"{}\"/>\n", hex(colour.map(|c| c * brightness)))
    }

    fn paths(&self, node: Node) -> String {
        self.faces(node).map(|face| self.face(node, face)).collect()
    }

    fn circle(&self, &Disc { node, radius, colour }: &Disc, more_attributes: &str) -> String {
        let [x, y] = self.camera.point(node, [0; 3]);
        format!(
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"{}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"{}\" \
             stroke-opacity=\"1\"{more_attributes}/>\n",
            (radius * SCALE).round(),
            hex(colour.map(f64::from)),
            (radius * RIM * SCALE).round(),
        )
    }
}

/// The left, the top, the width and the height of a box around all that these scenes show.
pub fn bounds(scenes: &[Scene]) -> [f64; 4] {
    let centres = scenes.iter().flat_map(|Scene { camera, cells, discs, .. }| {
        cells.iter().chain(discs.iter().map(|disc| &disc.node)).map(|&node| camera.point(node, [0; 3]))
    });
    let [(left, right), (top, bottom)] = [0, 1]
        .map(|axis| centres.clone().map(|centre| centre[axis]).minmax().into_option().unwrap_or_default());
    let reach = SCALE as i64 + MARGIN;
    [left - reach, top - reach, right - left + 2 * reach, bottom - top + 2 * reach].map(|units| units as f64)
}
