//! The rhombic dodecahedron: the points nearer to a lattice node than to any other.

use crate::lattice::{Direction, Node};

/// The face shared with the neighbour in `direction`: its corners as offsets from the node,
/// anticlockwise as seen from outside. They are in **half** units, which makes them integers.
pub fn face(direction: Direction) -> [[i32; 3]; 4] {
    let outward = direction.vector();
    let vector = outward.coordinates();
    let across = vector.iter().position(|&c| c == 0).expect("a direction has one zero coordinate");
    let (first, second) = ((across + 1) % 3, (across + 2) % 3);
    let along = |axis: usize, length: i32| Node::from([0, 1, 2].map(|a| if a == axis { length } else { 0 }));
    // Mirroring one axis reverses the sense of rotation.
    let lift = along(across, vector[first] * vector[second]);
    [along(first, 2 * vector[first]), outward - lift, along(second, 2 * vector[second]), outward + lift]
        .map(Node::coordinates)
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    #[test]
    fn the_faces_enclose_the_volume_of_one_node() {
        let faces = Direction::all().map(face).collect_vec();
        assert_eq!(faces.iter().flatten().unique().count(), 14);
        let triple = |a: [i32; 3], b: [i32; 3], c: [i32; 3]| -> i32 {
            (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum()
        };
        let sixfold: i32 = faces.iter().map(|&[a, b, c, d]| triple(a, b, c) + triple(a, c, d)).sum();
        assert_eq!(sixfold, 6 * 2 * 8, "a volume of 2, in half units, with every face turned outwards");
    }

    #[test]
    fn neighbours_share_a_face() {
        for direction in Direction::all() {
            let vector = direction.vector();
            let back = face(Direction::along(-vector).unwrap());
            let moved = back.map(|corner| (Node::from(corner) + vector + vector).coordinates());
            assert!(face(direction).iter().sorted().eq(moved.iter().sorted()));
        }
    }
}
