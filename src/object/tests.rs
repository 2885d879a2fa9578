//! Layers and surfaces against known answers, and the properties of shapes.

use itertools::{Itertools, iproduct};

use super::surface::determinant;
use super::*;

fn case(name: &str) -> Object {
    Object::load(&format!("{}/tests/objects/{name}.txt", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn surface(shape: &str) -> Surface {
    let object = Object::load(shape).unwrap();
    object.surface(&object.layer(None).unwrap()).unwrap_or_else(|| panic!("{shape} has a narrow hole"))
}

fn tangles() -> impl Iterator<Item = String> {
    (0..300).map(|seed| format!("tangle:{},{seed}", 20 + seed * 7 % 131))
}

#[test]
fn shapes_are_the_known_cases() {
    let shapes = ["ball:8", "cube:3", "octahedron:4", "line:5", "ball:0", "torus:4,1", "pretzel:2"];
    for (shape, name) in shapes.iter().zip(["ball", "cube", "octahedron", "line", "point", "ring", "pretzel"])
    {
        assert_eq!(Object::load(shape).unwrap().nodes(), case(name).nodes(), "{shape}");
    }
}

#[test]
fn a_serpentine_is_one_thread() {
    let object = Object::load("serpentine:10").unwrap();
    let degrees =
        object.nodes().iter().map(|node| node.neighbours().filter(|&next| object.contains(next)).count());
    assert_eq!(degrees.counts(), [(1, 2), (2, 10 * 31 + 9 * 2 - 2)].into());
}

#[test]
fn shapes_obey_the_rule_and_have_their_genus() {
    for (name, size) in iproduct!(["ball", "cube", "octahedron", "line", "serpentine"], 1..14) {
        assert_eq!(surface(&format!("{name}:{size}")).genus(), 0, "{name}:{size}");
    }
    for (minor, gap) in iproduct!(1..7, 3..12) {
        assert_eq!(surface(&format!("torus:{},{minor}", minor + gap)).genus(), 1, "{minor} + {gap}");
    }
    for genus in 1..7 {
        assert_eq!(surface(&format!("pretzel:{genus}")).genus(), genus);
    }
}

#[test]
fn tangles_mix_the_genera() {
    let counts = tangles().map(|shape| surface(&shape).genus()).counts();
    assert!(counts[&0] >= 100 && (1..=4).all(|genus| counts[&genus] >= 8), "{counts:?}");
}

#[test]
fn scatters_have_their_size_and_narrow_holes() {
    for seed in 0..20 {
        let object = Object::load(&format!("scatter:60,{seed}")).unwrap();
        assert_eq!(object.nodes().len(), 60);
        assert!(!object.narrow_holes().is_empty());
    }
}

#[test]
fn every_surface_is_a_closed_oriented_triangulation() {
    for shape in tangles().take(100) {
        let object = Object::load(&shape).unwrap();
        let layer = object.layer(None).unwrap();
        let surface = object.surface(&layer).unwrap();
        let after = |at: u32, edge| {
            surface
                .ring(at as usize)
                .iter()
                .circular_tuple_windows()
                .find(|&(&a, _)| a == edge)
                .map(|(_, &b)| b)
        };
        for node in 0..layer.len() as u32 {
            let ring = surface.ring(node as usize);
            assert!(ring.iter().all_unique() && (3..=8).contains(&ring.len()), "{shape}");
            for (&a, &b) in ring.iter().circular_tuple_windows() {
                assert_eq!(after(a, b), Some(node), "{shape}");
            }
        }
        assert!(surface.ring(0).contains(&(surface.start() as u32)), "{shape}");
    }
}

#[test]
fn rings_run_clockwise_as_seen_from_outside() {
    let point = case("point");
    let layer = point.layer(None).unwrap();
    let surface = point.surface(&layer).unwrap();
    for (index, &node) in layer.nodes().iter().enumerate() {
        let edges = surface.ring(index).iter().map(|&other| layer.nodes()[other as usize] - node);
        assert!(edges.circular_tuple_windows().all(|(a, b)| determinant(a, b, -node) > 0));
    }
    assert_eq!(layer.nodes()[surface.start()], Node::new(0, 1, 1));
}

#[test]
fn a_depot_in_a_cavity_has_the_inner_surface_as_its_layer() {
    let hollow = case("hollow");
    let inside = (0..).map(|i| Node::new(i, i, 0)).find(|&node| hollow.set.touches(node)).unwrap();
    let (inner, outer) = (hollow.layer(Some(inside)).unwrap(), hollow.layer(None).unwrap());
    assert!(inner.nodes().iter().all(|&node| !outer.contains(node)));
    assert_eq!(hollow.surface(&inner).unwrap().genus(), 0);
}

#[test]
fn a_misfit_names_the_hole_the_genus_or_the_degree() {
    let misfit = |name, hole_width, max_genus, max_degree| {
        let object = case(name);
        object.misfit(&object.layer(None).unwrap(), &Requirements { hole_width, max_genus, max_degree })
    };
    assert_eq!(misfit("narrow", false, None, None), None);
    assert_eq!(misfit("pretzel", true, Some(2), Some(8)), None);
    assert!(misfit("narrow", true, None, None).unwrap().contains("41 narrow holes, the first between ("));
    assert!(misfit("narrow", false, Some(9), None).unwrap().contains("narrow holes"));
    assert!(misfit("pretzel", true, Some(1), None).unwrap().contains("genus 2"));
    assert!(misfit("cube", true, None, Some(6)).unwrap().contains("degree 7"));
}

#[test]
fn nodes_that_are_no_object_are_refused() {
    let refusal = |nodes: &[[i32; 3]]| Object::from_nodes(nodes.iter().map(|&node| node.into())).unwrap_err();
    assert!(refusal(&[]).to_string().contains("no nodes"));
    assert!(refusal(&[[1, 0, 0]]).to_string().contains("odd sum"));
    assert!(refusal(&[[i32::MIN, 0, 0]]).to_string().contains("limit"));
    assert!(refusal(&[[0, 0, 0], [2, 0, 0]]).to_string().contains("not connected"));
}

#[test]
fn a_seed_or_an_index_stands_for_one_object_for_good() {
    let fingerprint = |name: &str| {
        let values = |i| if name == "every" { (6, 1 + 1300 * i) } else { (20 + 3 * i, i) };
        let objects = (0..40).map(values).map(|(a, b)| Object::load(&format!("{name}:{a},{b}")).unwrap());
        let coordinates = objects.flat_map(|object| object.set.sorted()).flat_map(Node::coordinates);
        coordinates.fold(0_u32, |hash, c| hash.wrapping_mul(31).wrapping_add_signed(c))
    };
    assert_eq!(["tangle", "scatter"].map(fingerprint), [3_372_032_902, 3_719_001_294]);
    assert_eq!(["heap", "planar-heap", "every"].map(fingerprint), [772_803_204, 804_485_748, 799_554_000]);
}

#[test]
fn narrow_holes_are_those_of_the_definition_and_filling_leaves_none() {
    for seed in 0..20 {
        let object = Object::load(&format!("scatter:40,{seed}")).unwrap();
        let is_narrow = |&[a, b]: &NarrowHole| {
            let common = a.neighbours().filter(|&node| b.neighbours().contains(&node)).collect_vec();
            !a.neighbours().contains(&b)
                && !common.is_empty()
                && !common.iter().any(|&node| object.contains(node))
        };
        let pairs = object.nodes().iter().copied().array_combinations().filter(is_narrow).collect_vec();
        assert_eq!(object.narrow_holes(), pairs);
        let mut filled = object.set.clone();
        holes::fill(&mut filled).unwrap();
        assert!(holes::find(&filled).is_empty() && object.nodes().iter().all(|&node| filled.contains(node)));
    }
}
