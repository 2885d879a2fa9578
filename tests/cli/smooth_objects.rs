//! The two facts from which docs/proofs.md concludes that a smooth outer layer has no tunnel.
//! Degrees are counted here from the table of faces in docs/objects.md, and tunnels from the object.

use std::collections::HashSet;

use itertools::{Itertools, iproduct};
use rhombot::{Node, Object};

use crate::own_machines::neighbours;
use crate::support::Sandbox;

/// From the centre of an octahedron to its corners. Those at `i` and `i + 3` are opposite.
const AXES: [Node; 6] = [
    Node::new(1, 0, 0),
    Node::new(0, 1, 0),
    Node::new(0, 0, 1),
    Node::new(-1, 0, 0),
    Node::new(0, -1, 0),
    Node::new(0, 0, -1),
];

fn object_corners(object: &Object, centre: Node) -> Vec<usize> {
    (0..6).filter(|&corner| object.contains(centre + AXES[corner])).collect()
}

/// A node has as many edges as faces.
fn degree(object: &Object, node: Node) -> usize {
    let in_tetrahedra = iproduct!([0, 3], [1, 4], [2, 5]).filter(|&(x, y, z)| {
        let corners = [(x, y), (x, z), (y, z)].map(|(a, b)| node + AXES[a] + AXES[b]);
        corners.into_iter().filter(|&corner| object.contains(corner)).count() == 1
    });
    let in_octahedra = (0..6).map(|far| {
        let corners = object_corners(object, node + AXES[far]);
        let has_opposite_corners = !corners.iter().map(|corner| corner % 3).all_unique();
        match (&corners[..], corners.contains(&far)) {
            _ if has_opposite_corners => 0,
            ([only], false) => 1 + usize::from((only + 1) % 3 == far % 3),
            ([_, _], has_far) => 1 + usize::from(has_far),
            ([_, _, _], true) => 1,
            _ => 0,
        }
    });
    in_tetrahedra.count() + in_octahedra.sum::<usize>()
}

/// One, less the tunnels, plus the cavities: the alternating sum of nodes, edges, faces and cells.
fn euler_characteristic(object: &Object) -> i64 {
    let mut sum = 0;
    for &node in object.nodes() {
        let greater = neighbours(node).filter(|&other| other > node && object.contains(other));
        for others in greater.powerset() {
            if others.iter().array_combinations().all(|[&a, b]| neighbours(a).contains(b)) {
                sum += if others.len() % 2 == 0 { 1 } else { -1 };
            }
        }
    }
    let centres: HashSet<Node> = iproduct!(object.nodes(), AXES).map(|(&node, axis)| node + axis).collect();
    for centre in centres {
        match object_corners(object, centre)[..] {
            // A square has no room for the layer to pass through, so it is a face.
            [a, b, c, d] if (a + 3, b + 3) == (c, d) => sum += 1,
            [_, _, _, _, _, _] => sum -= 1,
            _ => {}
        }
    }
    sum
}

fn shapes() -> impl Iterator<Item = String> {
    let regular = ["ball:5", "cube:3", "octahedron:4", "line:5", "torus:6,2", "pretzel:3"].map(String::from);
    regular.into_iter().chain((1..=300).map(|seed| format!("tangle:60,{seed}")))
}

fn degrees(object: &Object) -> Vec<usize> {
    let touching = object.nodes().iter().flat_map(|&node| neighbours(node)).unique();
    touching.filter(|&node| !object.contains(node)).map(|node| degree(object, node)).collect()
}

#[test]
fn the_node_beyond_the_furthest_one_has_degree_five() {
    for shape in shapes() {
        let object = Object::load(&shape).unwrap();
        for &furthest in object.nodes().iter().max_set_by_key(|node| (node.x + node.y, node.y)) {
            assert_eq!(degree(&object, furthest + Node::new(1, 1, 0)), 5, "{shape}");
        }
    }
}

#[test]
fn the_degrees_sum_to_what_the_tunnels_demand() {
    let mut characteristics = HashSet::new();
    for shape in shapes() {
        let object = Object::load(&shape).unwrap();
        let (degrees, characteristic) = (degrees(&object), euler_characteristic(&object));
        let excess: i64 = degrees.iter().map(|&degree| degree as i64 - 6).sum();
        assert_eq!(excess, -12 * characteristic, "{shape}");
        characteristics.insert(characteristic);
    }
    assert!((-2..=1).all(|characteristic| characteristics.contains(&characteristic)));
}

#[test]
fn these_degrees_and_tunnels_are_those_that_rhombot_reports() {
    for shape in shapes().take(12) {
        let (object, report) =
            (Object::load(&shape).unwrap(), Sandbox::new().run(&["object", &shape, "--json"]));
        assert_eq!(report.json()["max_degree"], degrees(&object).into_iter().max().unwrap(), "{shape}");
        assert_eq!(report.json()["genus"], 1 - euler_characteristic(&object), "{shape}");
    }
}
