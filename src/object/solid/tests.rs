//! Untidy meshes against the solids that they stand for.

use std::f64::consts::TAU;

use itertools::iproduct;

use super::vector::{Vector, cross, dot, length, minus, plus, times};
use super::*;

type Polygon = Vec<Vector>;

/// Six faces turned outwards, in the order −x, +x, −y, +y, −z, +z.
fn cuboid(low: Vector, high: Vector) -> Vec<Polygon> {
    let face = |(axis, side): (usize, usize)| {
        let corner =
            |[u, v]: [usize; 2]| std::array::from_fn(|i| [low, high][[side, u, v][(i + 3 - axis) % 3]][i]);
        let mut corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner).to_vec();
        if side == 0 {
            corners.reverse();
        }
        corners
    };
    iproduct!(0..3, 0..2).map(face).collect()
}

fn cube(side: f64) -> Vec<Polygon> {
    cuboid([0.0; 3], [side; 3])
}

/// The first `rings` of a sphere's 16 rings of quads, from the top.
fn dome(rings: u32) -> Vec<Polygon> {
    let point = |ring: u32, step: u32| {
        let (down, round) = (f64::from(ring) * TAU / 32.0, f64::from(step % 24) * TAU / 24.0);
        [down.sin() * round.cos(), down.sin() * round.sin(), down.cos()]
    };
    let quad = |(i, j)| vec![point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)];
    iproduct!(0..rings, 0..24).map(quad).collect()
}

fn moved(polygons: &[Polygon], to: impl Fn(Vector) -> Vector) -> Vec<Polygon> {
    polygons.iter().map(|polygon| polygon.iter().map(|&corner| to(corner)).collect()).collect()
}

fn tilted(polygons: &[Polygon]) -> Vec<Polygon> {
    moved(polygons, |p| [[0.36, 0.48, -0.8], [-0.8, 0.6, 0.0], [0.48, 0.64, 0.6]].map(|row| dot(row, p)))
}

fn flipped(mut polygons: Vec<Polygon>, mut is_flipped: impl FnMut() -> bool) -> Vec<Polygon> {
    polygons.iter_mut().filter(|_| is_flipped()).for_each(|polygon| polygon.reverse());
    polygons
}

fn soup(polygons: &[Polygon]) -> Soup {
    let mut soup = Soup::default();
    polygons.iter().for_each(|polygon| soup.add(polygon).unwrap());
    soup
}

fn nodes(polygons: &[Polygon], size: u32) -> Vec<Node> {
    sample(soup(polygons), size).unwrap().0.sorted()
}

fn block(far: [i32; 3]) -> impl Iterator<Item = Node> {
    nodes_between(Node::default(), far.into())
}

#[test]
fn a_cube_on_lattice_planes_is_exactly_its_nodes() {
    let single_precision = moved(&cube(0.7), |corner| corner.map(|c| f64::from((c - 12.3) as f32)));
    for size in [1, 2, 7, 12] {
        assert_eq!(nodes(&single_precision, size), block([size as i32; 3]).collect_vec());
    }
}

#[test]
fn a_box_without_any_one_face_is_the_closed_box() {
    for missing in 0..6 {
        let mut open = cube(1.0);
        open.remove(missing);
        assert_eq!(nodes(&open, 20), block([20; 3]).collect_vec(), "face {missing}");
        let (found, closed) = (nodes(&tilted(&open), 30).len(), nodes(&tilted(&cube(1.0)), 30).len());
        assert!(found <= closed && found * 100 > closed * 94, "face {missing}: {found} of {closed}");
    }
}

#[test]
fn flipped_and_doubled_faces_change_nothing() {
    let mut random = fastrand::Rng::with_seed(1);
    for quads in [dome(16), tilted(&dome(11))] {
        // A flipped quad would be cut along its other diagonal.
        let mesh = quads.iter().flat_map(|q| [q[..3].to_vec(), vec![q[0], q[2], q[3]]]).collect_vec();
        let clean = nodes(&mesh, 20);
        assert_eq!(nodes(&flipped(mesh.clone(), || random.bool()), 20), clean);
        assert_eq!(nodes(&flipped(mesh.clone(), || true), 20), clean);
        assert_eq!(nodes(&[mesh.clone(), mesh].concat(), 20), clean);
    }
    let back_to_back = [cube(1.0), flipped(cube(1.0), || true)].concat();
    assert_eq!(nodes(&back_to_back, 10), block([10; 3]).collect_vec());
}

#[test]
fn flipped_faces_that_share_no_edge_are_turned_too() {
    let shrunk = |polygon: &Polygon| {
        let centre = times(polygon.iter().copied().fold([0.0; 3], plus), 0.25);
        polygon.iter().map(|&corner| plus(times(corner, 0.98), times(centre, 0.02))).collect()
    };
    let loose = cube(1.0)[1..].iter().map(shrunk).collect_vec();
    let mut turns = [true, false, false, true, false].into_iter();
    let clean = nodes(&loose, 20);
    assert!(clean.len() * 10 > block([20; 3]).count() * 9);
    assert_eq!(nodes(&flipped(loose, || turns.next().unwrap()), 20), clean);
}

#[test]
fn parts_that_cut_through_each_other_give_their_union() {
    let second = cuboid([4.0; 3], [12.0; 3]);
    let union =
        block([8; 3]).chain(nodes_between([4; 3].into(), [12; 3].into())).sorted().dedup().collect_vec();
    assert_eq!(nodes(&[cube(8.0), second.clone()].concat(), 12), union);
    assert_eq!(nodes(&[cube(8.0), flipped(second, || true)].concat(), 12), union);
}

#[test]
fn a_thin_wall_is_kept_whole() {
    let wall = sample(soup(&tilted(&cuboid([0.0; 3], [30.0, 30.0, 0.01]))), 30).unwrap().0;
    assert!(wall.len() > 300);
    assert_eq!(wall.largest_part().1, 1);
    assert_eq!(nodes(&cube(1.0)[..1], 10), block([0, 10, 10]).collect_vec());
}

#[test]
fn a_concave_face_does_not_cover_its_notch() {
    let outline = [[10, 0], [10, 4], [4, 4], [4, 10], [0, 10], [0, 0]];
    let face = outline.map(|[x, y]| [x, y, 0].map(f64::from)).to_vec();
    assert_eq!(
        nodes(&[face], 10),
        block([10, 10, 0]).filter(|node| node.x <= 4 || node.y <= 4).collect_vec()
    );
}

#[test]
fn the_inside_is_that_of_the_winding_number_summed_face_by_face() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut ragged = tilted(&dome(12));
    ragged.retain(|_| random.u8(..10) > 0);
    let mesh = Mesh::fitted(soup(&ragged), 40).unwrap();
    let mut inside = NodeSet::default();
    winding::add_inside(&mesh, &mut inside).unwrap();
    assert!(inside.len() > 10_000);
    for node in block(mesh.far_corner().coordinates()).step_by(7) {
        let [x, y, z] = node.coordinates().map(f64::from);
        let point = [x + crossings::COLUMN_OFFSET[0], y + crossings::COLUMN_OFFSET[1], z];
        let half_angle = |triangle: [Vector; 3]| {
            let [a, b, c] = triangle.map(|corner| minus(corner, point)).map(|v| times(v, length(v).recip()));
            dot(a, cross(b, c)).atan2(1.0 + dot(a, b) + dot(b, c) + dot(c, a))
        };
        let winding = (mesh.triangles().map(half_angle).sum::<f64>() / TAU).abs();
        assert!(
            (winding - 0.5).abs() < 0.05 || inside.contains(node) == (winding > 0.5),
            "{node}: {winding}"
        );
    }
}

#[test]
fn a_mesh_torn_into_single_faces_is_still_a_solid() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut torn = tilted(&dome(12));
    torn.iter_mut().flatten().flatten().for_each(|c| *c += 0.004 * random.f64());
    let (found, whole) = (nodes(&torn, 60).len(), nodes(&tilted(&dome(12)), 60).len());
    assert!(found.abs_diff(whole) * 50 < whole, "{found} for {whole}");
}
