//! One frame as a vector figure, in parallel projection.
//!
//! Cells are painted from the back to the front by their centres. That is exact: they are Voronoi
//! cells, so a line of sight passes them in the order of their centres' depth.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::palette::STANDARD;
use super::view::{Pose, Vector, dot, unit};
use super::{Recording, escaped};
use crate::dodecahedron;
use crate::lattice::{Cell, Direction, Node};
use crate::object::Object;

/// Units of the drawing to one lattice coordinate. Whole numbers of them are fine enough.
const SCALE: f64 = 50.0;
const MARGIN: i64 = 20;
/// The longer side of the figure, in pixels.
const SIDE: i64 = 640;
const AGENT_RADIUS: f64 = 0.62;
/// The agent shares its node with a tile, so it is painted as if it were this much nearer.
const AGENT_LIFT: f64 = 1.5;
/// Where the light is: to the right, upwards and towards the viewer.
const LIGHT: Vector = [-0.40, 0.62, 0.675];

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

struct Scene<'a> {
    object: &'a Object,
    /// The tiles and the depot.
    colours: FxHashMap<Node, Vector>,
    camera: Camera,
}

impl Scene<'_> {
    fn is_solid(&self, node: Node) -> bool {
        self.object.contains(node) || self.colours.contains_key(&node)
    }

    /// The faces of a cell that are open to the air and turned to the viewer.
    fn faces(&self, node: Node) -> impl Iterator<Item = Direction> {
        Direction::all().filter(move |&direction| {
            self.camera.turned(direction.vector())[2] > 1e-9 && !self.is_solid(node.step(direction))
        })
    }

    fn path(&self, node: Node, direction: Direction) -> String {
        let lit = dot(unit(self.camera.turned(direction.vector())), LIGHT).max(0.0);
        // Less light reaches a face in a hollow.
        let walls = node.step(direction).neighbours().filter(|&other| self.is_solid(other)).count();
        let brightness = (0.66 + 0.46 * lit) * (1.0 - 0.035 * walls.saturating_sub(2) as f64);
        let colour = self.colours.get(&node).copied().unwrap_or(STANDARD.object.map(f64::from));
        let corners = dodecahedron::face(direction).map(|corner| self.camera.point(node, corner));
        let sides = corners.iter().tuple_windows().flat_map(|(from, to)| [to[0] - from[0], to[1] - from[1]]);
        let ([x, y], sides) = (corners[0], sides.format(" "));
        format!("<path d=\"M{x} {y}l{sides}z\" fill=\"{}\"/>\n", hex(colour.map(|c| c * brightness)))
    }

    fn paths(&self, nodes: &[Node]) -> String {
        nodes.iter().flat_map(|&node| self.faces(node).map(move |face| self.path(node, face))).collect()
    }

    /// The left, the top, the width and the height of a box around these cells.
    fn bounds(&self, nodes: impl Iterator<Item = Node> + Clone) -> [i64; 4] {
        let reach = SCALE as i64 + MARGIN;
        let [(left, right), (top, bottom)] = [0, 1].map(|axis| {
            let centres = nodes.clone().map(|node| self.camera.point(node, [0; 3])[axis]);
            centres.minmax().into_option().unwrap_or_default()
        });
        [left - reach, top - reach, right - left + 2 * reach, bottom - top + 2 * reach]
    }
}

fn hex(colour: Vector) -> String {
    let [red, green, blue] = colour.map(|channel| channel.round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn tile_colours(recording: &Recording, frame: usize) -> FxHashMap<Node, Vector> {
    let kept = recording.tile_frames().take_while(|&laid| laid <= frame).collect_vec();
    let ranks: FxHashMap<Node, usize> =
        kept.iter().map(|&laid| recording.frames[laid].agent).zip(0..).collect();
    let colour = |node, cell| match (cell, ranks.get(&node)) {
        (Cell::Depot(_), _) => STANDARD.depot.map(f64::from),
        (_, Some(&rank)) => STANDARD.by_order((rank + 1) as f64 / kept.len() as f64),
        (_, None) => STANDARD.temporary.map(f64::from),
    };
    recording.cells_at(frame).into_iter().map(|(node, cell)| (node, colour(node, cell))).collect()
}

/// The SVG text for one frame of a recording.
pub fn figure(title: &str, object: &Object, recording: &Recording, frame: usize, pose: Pose) -> String {
    let camera = Camera { axes: pose.axes(), origin: recording.frames[0].agent };
    let scene = Scene { object, colours: tile_colours(recording, frame), camera };
    let depth = |node| scene.camera.depth(node);
    let cells = (object.nodes().iter().chain(scene.colours.keys()).copied())
        .filter(|&node| scene.faces(node).next().is_some())
        .sorted_by(|&a, &b| depth(a).total_cmp(&depth(b)).then(a.cmp(&b)))
        .collect_vec();

    let (step, agent) = (recording.frames[frame].step, recording.frames[frame].agent);
    let (behind, before) =
        cells.split_at(cells.partition_point(|&node| depth(node) < depth(agent) + AGENT_LIFT));
    let [x, y] = scene.camera.point(agent, [0; 3]);
    let ball = format!(
        "<circle cx=\"{x}\" cy=\"{y}\" r=\"{}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"8\" stroke-opacity=\"1\"",
        (AGENT_RADIUS * SCALE).round(),
        hex(STANDARD.agent.map(f64::from))
    );

    let view_box @ [_, _, width, height] = scene.bounds(cells.iter().copied().chain([agent]));
    let [width, height] = [width, height].map(|side| (side * SIDE / width.max(height)).max(1));
    let tiles = recording.tile_frames().filter(|&laid| laid <= frame).count();
    // The second, faint ball shows the agent when cells hide it.
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{}\">\n\
         <title>{}</title>\n\
         <desc>Step {step}, tile {tiles}. The object is grey, the depot green and the agent blue. \
         Tiles run from purple to yellow in the order in which they were laid.</desc>\n\
         <g stroke=\"#1c1830\" stroke-opacity=\".3\" stroke-width=\"2\" stroke-linejoin=\"round\">\n\
         {}{ball}/>\n{}{ball} opacity=\".4\"/>\n</g>\n</svg>\n",
        view_box.iter().format(" "),
        escaped(title),
        scene.paths(behind),
        scene.paths(before),
    )
}
