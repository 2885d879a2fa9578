//! The invariants in the proof of `geodesic`, tested on its traces.

use std::collections::{HashMap, VecDeque};

use itertools::iproduct;
use rhombot::{Action, Direction, Machine, Node, Object, Run, RunOptions};

use super::{CAVITIES, CORNERS, coat, cube, neighbours};
use crate::support::{built_in, case};

/// The layer, with each node's distance from the depot.
fn distances(object: &Object, depot: Node) -> HashMap<Node, usize> {
    let in_layer =
        |&node: &Node| !object.contains(node) && neighbours(node).any(|next| object.contains(next));
    let (mut found, mut pending) = (HashMap::from([(depot, 0)]), VecDeque::from([depot]));
    while let Some(node) = pending.pop_front() {
        for next in neighbours(node).filter(in_layer) {
            if !found.contains_key(&next) {
                found.insert(next, found[&node] + 1);
                pending.push_back(next);
            }
        }
    }
    found
}

/// The first tile that is laid out of the order of distance, or not straight at the end of a shortest path.
fn first_bad_trip(machine: &Machine, object: &Object, options: RunOptions) -> Option<&'static str> {
    let mut run = Run::new(machine, object, options).unwrap();
    let (depot, distances) = (run.agent(), distances(object, run.agent()));
    let (mut ring, mut steps_since_take) = (0, 0);
    while let Some(action) = run.step() {
        match action {
            Action::Take if run.agent() != depot => return Some("taken elsewhere"),
            Action::Take => steps_since_take = 0,
            Action::Place(_) if distances[&run.agent()] < ring => return Some("out of order"),
            Action::Place(_) if distances[&run.agent()] != steps_since_take => return Some("a detour"),
            Action::Place(_) => ring = steps_since_take,
            _ => steps_since_take += 1,
        }
    }
    assert_eq!(run.tiles().len() + 1, distances.len());
    None
}

/// Whether before every trip each tile is full just if it has no gap, and otherwise points at one.
fn tiles_know_their_gaps(machine: &Machine, object: &Object, options: RunOptions) -> bool {
    let mut run = Run::new(machine, object, options).unwrap();
    let layer = distances(object, run.agent());
    while let Some(action) = run.step() {
        let is_gap = |node| layer.contains_key(&node) && run.cell(node).tile_type().is_none();
        let knows = |&node: &Node| {
            // A type has a digit for each field: 13 parents, 12 turns, and whether the tile is full.
            match run.cell(node).tile_type().map(|number| usize::from(number) / 13) {
                None => true,
                Some(turn @ 0..12) => is_gap(node + Direction::all().nth(turn).unwrap().vector()),
                Some(_) => !neighbours(node).any(is_gap),
            }
        };
        if action == Action::Take && !layer.keys().all(knows) {
            return false;
        }
    }
    true
}

/// Slits, narrow holes, porous lumps and cavities.
fn hard_cases() -> Vec<(Object, RunOptions)> {
    let random =
        iproduct!(["scatter", "heap", "tangle"], 1..=4).map(|(kind, seed)| format!("{kind}:40,{seed}"));
    let named = ["ball:0".into(), "serpentine:4".into(), "torus:4,1".into(), case("pit.txt")];
    let outside = random.chain(named).map(|name| (Object::load(&name).unwrap(), RunOptions::default()));
    let inside = CAVITIES.into_iter().map(|cut| {
        let depot = cube(9).find(|&node| cut(node)).unwrap();
        (Object::from_nodes(cube(9).filter(|&node| !cut(node))).unwrap(), RunOptions::default().start(depot))
    });
    outside.chain(inside).collect()
}

#[test]
fn each_tile_is_laid_in_the_order_of_distance_at_the_end_of_a_shortest_path() {
    for (index, (object, options)) in hard_cases().into_iter().enumerate() {
        assert_eq!(first_bad_trip(built_in("geodesic"), &object, options), None, "case {index}");
        assert!(tiles_know_their_gaps(built_in("geodesic"), &object, options), "case {index}");
    }
}

#[test]
fn those_checks_catch_machines_that_break_the_invariants() {
    let (object, options) = (Object::load("serpentine:4").unwrap(), RunOptions::default());
    let far_then_near =
        "proc main() { take; move DE; move DSW; place; move UNE; move UW; take; move DE; place }";
    let (far_then_near, row) = (rhombot::compile(far_then_near).unwrap(), Object::load("line:2").unwrap());
    assert_eq!(first_bad_trip(&far_then_near, &row, options), Some("out of order"));
    assert_eq!(first_bad_trip(built_in("rotor"), &object, options), Some("a detour"));
    assert!(!tiles_know_their_gaps(built_in("rotor"), &object, options));
}

#[test]
fn it_stays_within_twenty_steps_a_node_of_the_bound_where_rotor_does_not() {
    let excess = |machine: &Machine, name: &str| {
        let report = coat(machine, &Object::load(name).unwrap(), None);
        (report.steps - report.lower_bound).div_ceil(report.layer as u64)
    };
    for name in ["ball:0", "ball:20", "cube:10", "line:300", "serpentine:15", "heap:1000,1", "scatter:500,1"]
    {
        assert!(excess(built_in("geodesic"), name) <= 20, "{name}");
    }
    assert!(excess(built_in("rotor"), "serpentine:15") > 200);
}

/// The smaller comb of docs/experiments.md.
#[test]
fn a_comb_costs_over_seventeen_steps_a_node() {
    let teeth = iproduct!(0..8, 0..60).map(|(tooth, i)| Node::new(2 * tooth, 3 * tooth + i, 3 * tooth + i));
    let joints =
        iproduct!(0..7, 1..=2).map(|(tooth, x)| Node::new(2 * tooth + x, 3 * tooth + 2, 3 * tooth + x));
    let comb = Object::from_nodes(teeth.chain(joints)).unwrap();
    let report = coat(built_in("geodesic"), &comb, Some(Node::new(15, 80, 79)));
    assert_eq!(10 * (report.steps - report.lower_bound) / report.layer as u64, 171);
}

#[test]
fn a_layer_that_is_only_the_depot_takes_one_step() {
    let shell = Object::from_nodes(neighbours(CORNERS[0])).unwrap();
    let report = coat(built_in("geodesic"), &shell, Some(CORNERS[0]));
    assert_eq!((report.steps, report.units), (1, 1));
}
