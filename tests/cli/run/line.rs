//! The machine `line`.

use itertools::{Itertools, iproduct};

use crate::support::{Sandbox, project_file};

/// Holds the machine as `m.toml`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&["compile", "line", "-o", "m.toml"]).exits(0);
    sandbox
}

/// The edges of a truncated octahedron, each two moves long, as a list of nodes.
fn cage() -> Vec<[i32; 3]> {
    let squared = |node: [i32; 3]| node.iter().map(|c| c * c).sum::<i32>();
    let corners = iproduct!(-2..=2, -2..=2, -2..=2).map(<[i32; 3]>::from).filter(|&node| squared(node) == 5);
    let pairs = corners.clone().cartesian_product(corners);
    let close = pairs.filter(|(a, b)| squared([0, 1, 2].map(|axis| a[axis] - b[axis])) <= 2);
    close.map(|(a, b)| [0, 1, 2].map(|axis| a[axis] + b[axis])).sorted().dedup().collect()
}

fn as_list(nodes: &[[i32; 3]]) -> String {
    nodes.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")).collect()
}

#[test]
fn it_aligns_small_heaps_from_every_tile_and_random_ones() {
    let sandbox = sandbox();
    sandbox.run(&["sweep", "m.toml", "every:1..4", "--starts", "all", "--check"]).exits(0);
    sandbox.run(&["sweep", "m.toml", "heap:40,1..30", "planar-heap:60,1", "torus:4,1", "--check"]).exits(0);
}

#[test]
fn it_aligns_a_column_with_a_tripod_at_each_end() {
    let sandbox = sandbox();
    sandbox.write("heap.txt", "0 0 0\n1 0 -1\n-1 0 -1\n0 -1 1\n1 -2 1\n-1 -2 1\n");
    sandbox.run(&["sweep", "m.toml", "heap.txt", "--starts", "all", "--check"]).exits(0);
}

/// No tile of a cage can be seen to be spare. A leaf can, but the agent may never come upon it.
#[test]
fn it_aligns_a_cage_from_every_tile_with_or_without_a_leaf() {
    let sandbox = sandbox();
    sandbox.write("cage.txt", as_list(&cage()));
    sandbox.write("leaf.txt", as_list(&cage()) + "-5 -3 0\n");
    sandbox.run(&["sweep", "m.toml", "cage.txt", "leaf.txt", "--starts", "all", "--check"]).exits(0);
}

#[test]
fn with_a_helper_tile_one_type_is_enough() {
    let (sandbox, example) = (Sandbox::new(), project_file("examples/helper_tile.agent"));
    sandbox.write("cage.txt", as_list(&cage()));
    let sweep = ["sweep", &example, "every:1..4", "cage.txt", "--starts", "all", "--check", "--json"];
    assert_eq!(sandbox.run(&sweep).exits(0).json()["machines"][0]["tile_types"], 1);
}
