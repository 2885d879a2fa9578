//! This project's coating machines: their sizes, their costs, and the objects that are hardest for them.

mod geodesic;

use std::collections::HashSet;

use itertools::{Itertools, iproduct};
use rhombot::{Machine, Node, Object, Outcome, Report};

use crate::support::{Sandbox, built_in, case};

const CORNERS: [Node; 4] = [Node::new(0, 0, 0), Node::new(1, 1, 0), Node::new(1, 0, 1), Node::new(0, 1, 1)];

/// Says which nodes are missing from a cube.
type Cut = fn(Node) -> bool;

/// Each of these has a row of nodes, two wide, in a concave edge.
const GROOVES: [Cut; 3] = [
    |Node { x, z, .. }| z >= x.max(1 - x),
    |Node { x, z, .. }| z + 1 >= x.max(1 - x),
    |Node { x, z, .. }| z > 0 && (0..=1).contains(&x),
];

/// A corner cut out, the same with turned walls, and one cube set into the corner of another.
const CUT_CORNERS: [Cut; 3] = [
    |Node { x, y, z }| x.max(y).max(z) < 1,
    |Node { x, y, z }| x + y < 0 && x - y <= 0 && z < 3,
    |Node { x, y, z }| x.max(y).max(z) > 2 && x.min(y).min(z) < -1,
];

/// A single node and a pair, where the depot is lone; a ball and a ring, which obey the hole-width rule.
const CAVITIES: [Cut; 4] = [
    |node| node == CORNERS[0],
    |node| node == CORNERS[0] || node == Node::new(1, -1, 0),
    |Node { x, y, z }| x * x + y * y + z * z <= 10,
    |Node { x, y, z }| (f64::from(x).hypot(y.into()) - 5.0).hypot(z.into()) <= 2.3,
];

pub fn neighbours(node: Node) -> impl Iterator<Item = Node> {
    let offsets = iproduct!(-1..=1_i32, -1..=1_i32, -1..=1_i32);
    offsets
        .filter(|(x, y, z)| x.abs() + y.abs() + z.abs() == 2)
        .map(move |(x, y, z)| node + Node::new(x, y, z))
}

fn cube(reach: i32) -> impl Iterator<Item = Node> {
    let nodes = iproduct!(-reach..=reach, -reach..=reach, -reach..=reach);
    nodes.filter(|(x, y, z)| (x + y + z) % 2 == 0).map(|(x, y, z)| Node::new(x, y, z))
}

fn list(nodes: impl Iterator<Item = Node>) -> String {
    nodes.map(|node| format!("{node}\n")).collect()
}

/// Asserts that the run coats the object, with as much material as docs/machines.md says.
#[track_caller]
fn coat(machine: &Machine, object: &Object, depot: Option<Node>) -> Report {
    let report = rhombot::run(machine, object, depot).unwrap();
    assert_eq!(report.outcome, Outcome::Coated, "from {depot:?}");
    let spare_units = usize::from(!["simple", "pods", "geodesic"].contains(&&*machine.name));
    assert_eq!(report.units, report.layer + spare_units, "{} from {depot:?}", machine.name);
    report
}

/// Asserts that all runs of a sweep pass `--check`, and gives their number for each machine.
#[track_caller]
fn checked_runs(sandbox: &Sandbox, arguments: &[&str]) -> Vec<u64> {
    let summary = sandbox.run(&[&["sweep", "--check", "--json"], arguments].concat()).exits(0).json();
    summary["machines"].as_array().unwrap().iter().map(|machine| machine["runs"].as_u64().unwrap()).collect()
}

/// The most lone nodes that hang together in the outer layer, from the default depot.
fn longest_chain_of_lone_nodes(object: &Object) -> usize {
    let depot = *object.nodes().last().unwrap() + CORNERS[1];
    let layer =
        coat(built_in("rotor"), object, None).order().chain([depot]).map(|node| node - depot).collect_vec();
    let pods = layer.into_iter().into_group_map_by(|node| [node.x, node.y, node.z].map(|c| c.div_euclid(2)));
    let mut lone: HashSet<Node> = pods.into_values().filter(|members| members.len() == 1).flatten().collect();
    let mut longest = 0;
    while let Some(&first) = lone.iter().next() {
        let (before, mut pending) = (lone.len(), vec![first]);
        while let Some(node) = pending.pop() {
            if lone.remove(&node) {
                pending.extend(neighbours(node));
            }
        }
        longest = longest.max(before - lone.len());
    }
    longest
}

#[test]
fn each_is_one_small_flat_table() {
    let object = Object::load("torus:6,2").unwrap();
    for (name, most_states, most_types) in
        [("snake", 60_u32, 2), ("pods", 20_000, 1), ("geodesic", 1_000, 312), ("rotor", 100, 312)]
    {
        let machine = built_in(name);
        assert_eq!(machine.call_depth(), 0);
        assert!(machine.flat_states() <= most_states.into());
        assert!(coat(machine, &object, None).tile_types <= most_types);
    }
}

#[test]
fn small_and_random_objects_are_coated_in_one_piece() {
    let sandbox = Sandbox::new();
    let objects = ["every:1,1", "every:2,1..6", "every:3,1..50", "tangle:30,1..8", "scatter:30,1..8"];
    let runs =
        checked_runs(&sandbox, &[&["snake,pods,rotor,geodesic", "--depots", "2"], &objects[..]].concat());
    assert!(runs[0] == 2 * 73 && runs[1] >= 2 * 65 && runs[2..] == [runs[0]; 2], "{runs:?}");
}

#[test]
fn pods_gets_round_chains_of_lone_nodes_in_every_alignment() {
    let sandbox = Sandbox::new();
    let mut files = Vec::new();
    for (index, cut) in GROOVES.into_iter().chain(CUT_CORNERS).enumerate() {
        let mut longest_chain = 0;
        // The default depot stays at the cube's greatest corner, so moving the cut moves it against the pods.
        for shift in CORNERS {
            let file = format!("{}.txt", files.len());
            sandbox.write("cut.txt", list(cube(5).filter(|&node| !cut(node + shift))));
            sandbox.run(&["object", "cut.txt", "--repair", "-o", &file]).exits(0);
            let object = Object::load(sandbox.path(&file).to_str().unwrap()).unwrap();
            longest_chain = longest_chain.max(longest_chain_of_lone_nodes(&object));
            files.push(file);
        }
        assert!(index >= GROOVES.len() || longest_chain >= 9, "groove {index}: {longest_chain}");
    }
    let arguments = ["pods"].into_iter().chain(files.iter().map(String::as_str)).collect_vec();
    assert_eq!(checked_runs(&sandbox, &arguments), [24]);
}

#[test]
fn cavities_are_coated_from_depots_in_them() {
    for cut in CAVITIES {
        let object = Object::from_nodes(cube(9).filter(|&node| !cut(node))).unwrap();
        let wall = cube(9).filter(|&node| cut(node) && !neighbours(node).all(cut)).collect_vec();
        for (machine, &depot) in
            iproduct!(["snake", "pods", "geodesic", "rotor"].map(built_in), wall.iter().take(6))
        {
            assert_eq!(coat(machine, &object, Some(depot)).layer, wall.len());
        }
    }
}

#[test]
fn a_run_in_a_ring_shaped_cavity_stays_in_one_piece() {
    let sandbox = Sandbox::new();
    sandbox.write("ring.txt", list(cube(9).filter(|&node| !CAVITIES[3](node))));
    assert_eq!(sandbox.run(&["object", "ring.txt", "--depot=7,1,0", "--json"]).json()["genus"], 1);
    for machine in ["snake", "pods", "rotor"] {
        sandbox.run(&["run", machine, "ring.txt", "--depot=7,1,0", "--check"]).exits(0);
    }
}

#[test]
fn a_pit_of_thirteen_nodes_defeats_pods_alone() {
    let pit = Object::load(&case("pit.txt")).unwrap();
    let report = rhombot::run(built_in("pods"), &pit, None).unwrap();
    assert_eq!(
        (pit.nodes().len(), report.outcome, report.layer - report.tiled),
        (13, Outcome::Incomplete, 1)
    );
    assert!(!report.order().contains(&CORNERS[0]));
    coat(built_in("snake"), &pit, None);
    coat(built_in("rotor"), &pit, None);
}

/// The search for a smaller failure leaves out this object, the only smaller one with a cavity.
#[test]
fn pods_coats_the_shell_around_one_node() {
    let shell = Object::from_nodes(neighbours(CORNERS[0])).unwrap();
    for depot in shell.nodes().iter().flat_map(|&node| neighbours(node)).filter(|&node| !shell.contains(node))
    {
        coat(built_in("pods"), &shell, Some(depot));
    }
}

#[test]
fn pods_takes_at_most_twice_the_steps_of_simple_on_balls() {
    let [pods, simple] = ["pods", "simple"].map(built_in);
    for radius in 1..=6 {
        let ball = Object::load(&format!("ball:{radius}")).unwrap();
        assert!(coat(pods, &ball, None).steps <= 2 * coat(simple, &ball, None).steps, "ball:{radius}");
    }
}

#[test]
fn rotor_comes_within_a_twelfth_of_the_lower_bound_on_large_layers_without_slits() {
    for shape in ["ball:35", "cube:29", "torus:40,10", "line:1700"] {
        let report = coat(built_in("rotor"), &Object::load(shape).unwrap(), None);
        assert!(report.layer > 10_000 && 12 * report.steps <= 13 * report.lower_bound, "{shape}");
    }
}

#[test]
fn the_list_shows_the_papers_machines_first_and_then_advises_on_ours() {
    let listed = Sandbox::new().run(&["list"]).exits(0).stdout;
    let (papers, own) = listed.split_once("own machines").unwrap();
    for name in ["simple", "smooth", "universal"] {
        assert!(papers.contains(&format!("\n  {name} ")), "{name}");
    }
    for name in ["snake", "pods", "geodesic", "rotor", "wavefront", "wavefront-lean"] {
        assert!(own.contains(&format!("\n  {name} ")) && own.contains(&format!("`{name}`")), "{name}");
    }
}
