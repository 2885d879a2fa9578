//! The reference against known orders, and the paper's claims against the reference.

use std::{fs, iter};

use itertools::{Itertools, iproduct};

use super::algorithm::{Coating, CoatingEnd};
use super::invariants::{self, Invariant, TestedPath};
use super::order::{Mode, Order};
use super::tiling::{Stance, Tiling};
use super::triangulation::Triangulation;
use super::way_out::WayOut;
use crate::lattice::Node;
use crate::object::Object;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/objects");

fn order(mode: Mode, object: &Object, depot: Node) -> (Vec<Node>, bool) {
    let layer = object.layer(Some(depot)).unwrap();
    let mut order = Order::new(mode, &layer, &object.surface(&layer).unwrap());
    (iter::from_fn(|| order.next_tile().unwrap()).collect(), order.coatable)
}

#[test]
fn it_gives_every_known_order() {
    let read = |file: String| fs::read_to_string(format!("{CASES}/{file}")).unwrap();
    let cases: toml::Table = read("expected.toml".into()).parse().unwrap();
    let with_surface = cases.iter().filter(|(_, facts)| facts.get("genus").is_some()).collect_vec();
    assert_eq!(with_surface.len(), 10);
    for (name, facts) in with_surface {
        let object = Object::load(&format!("{CASES}/{name}.txt")).unwrap();
        let depot: [i32; 3] = facts["depot"].clone().try_into().unwrap();
        for (mode, word) in [(Mode::Direct, "direct"), (Mode::Emulated, "emulated")] {
            let (nodes, coatable) = order(mode, &object, depot.into());
            let lines = nodes.iter().map(|node| node.coordinates().iter().join(" ")).collect_vec();
            assert_eq!(lines, read(format!("{name}.{word}.order")).lines().collect_vec(), "{name}.{word}");
            assert_eq!(coatable, mode == Mode::Emulated || facts["max_degree"].as_integer() <= Some(6));
        }
    }
}

#[test]
fn the_emulation_coats_random_objects_with_the_invariants_holding() {
    for seed in 0..12 {
        let object = Object::load(&format!("tangle:30,{seed}")).unwrap();
        let layer = object.layer(None).unwrap();
        let (nodes, coatable) = order(Mode::Emulated, &object, layer.nodes()[seed * 37 % layer.len()]);
        assert!(coatable && nodes.len() + 1 == layer.len(), "seed {seed}");
    }
}

/// A flat torus with the depot at vertex 0, unless it is too thin to be free of chords.
fn torus(width: usize, height: usize, twist: usize, tiles: &[usize]) -> Option<Tiling> {
    let surface = Triangulation::flat_torus(width, height, twist).ok()?;
    let start = Stance { at: surface.ring(0)[0], anchor: 0 };
    let mut tiling = Tiling::new(surface, start);
    tiles.iter().for_each(|&v| tiling.place(v));
    Some(tiling)
}

/// Checks Theorem 1 and the invariants, and counts the rounds in which P2 lapses.
fn lapses_while_coating(tiling: Tiling) -> usize {
    assert!(invariants::is_coatable(&tiling));
    let (mut coating, mut lapses) = (Coating::new(tiling.clone()), 0);
    while coating.next().is_some() {
        let broken = invariants::broken(&coating.tiling).into_iter().map(|(invariant, _)| invariant);
        assert!(broken.eq(coating.skip.then_some(Invariant::P2)), "from {tiling:?}");
        assert_eq!(invariants::breach(&coating), None);
        lapses += usize::from(coating.skip);
    }
    assert_eq!(coating.ending, Some(CoatingEnd::Halts));
    assert!(!tiling.surface.vertices().any(|v| coating.tiling.is_empty(v)), "from {tiling:?}");
    lapses
}

/// Turning or shifting one of these gives another, so one depot and one start node cover them all.
#[test]
fn it_coats_every_flat_torus_of_up_to_64_vertices() {
    let sizes = iproduct!(1..=64, 1..=64).filter(|(width, height)| width * height <= 64);
    let tori = sizes.flat_map(|(w, h)| (0..w).filter_map(move |twist| torus(w, h, twist, &[]))).collect_vec();
    assert_eq!(tori.len(), 2344);
    assert_eq!(tori.into_iter().map(lapses_while_coating).sum::<usize>(), 0);
}

#[test]
fn it_coats_large_flat_tori() {
    for (width, height) in [(12, 12), (40, 5), (5, 40), (17, 23), (30, 30), (211, 1)] {
        for twist in [width / 3, width / 2 - 1, width * 3 / 4] {
            lapses_while_coating(torus(width, height, twist + 9, &[]).unwrap());
        }
    }
}

/// Theorem 1 allows tiles at the outset, and only those bring a flat torus to the skip flag.
#[test]
fn it_coats_tori_that_begin_partly_tiled() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut lapses = 0;
    for _ in 0..1000 {
        let (width, height) = (rng.usize(4..12), rng.usize(4..12));
        let mut tiling = torus(width, height, rng.usize(..width), &[]).unwrap();
        for _ in 0..rng.usize(..width * height) {
            let v = rng.usize(..width * height);
            if v != tiling.start.at && !tiling.is_generator(v) {
                tiling.place(v);
            }
        }
        lapses += lapses_while_coating(tiling);
    }
    assert!(lapses >= 10, "{lapses}");
}

#[test]
fn p2_lapses_for_the_one_round_of_the_skip_flag() {
    assert_eq!(lapses_while_coating(torus(18, 1, 11, &[5, 13]).unwrap()), 1);
}

#[test]
fn each_invariant_catches_a_configuration_that_breaks_it() {
    // On this torus, vertex 10y + x lies at (x, y).
    for (tiles, invariant, witness) in [
        (&[55, 57][..], Invariant::P1, 56),
        (&[9, 7], Invariant::P2, 8),
        (&[20], Invariant::P3, 10),
        (&[18, 99], Invariant::P4, 9),
        (&[20], Invariant::P5, 10),
    ] {
        let tiling = torus(10, 10, 0, tiles).unwrap();
        let broken = invariants::broken(&tiling);
        assert!(broken.contains(&(invariant, witness)), "{invariant:?} is not among {broken:?}");
        assert!(!invariants::is_coatable(&tiling));
        assert!(invariants::breach(&Coating::new(tiling)).is_some());
    }
}

#[test]
fn empty_nodes_in_two_parts_are_not_coatable() {
    let two_bands = (0..10).flat_map(|x| [10 * x, 10 * x + 5]).collect_vec();
    let tiling = torus(10, 10, 0, &two_bands).unwrap();
    assert!(invariants::broken(&tiling).is_empty() && !invariants::is_coatable(&tiling));
}

/// Tiles strewn at random make it lose its way and break every invariant, at the outset or later.
#[test]
fn the_kept_way_out_gives_the_rounds_of_the_definition_and_confirms_no_breach() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut endings, mut breaches, mut confirmed, mut sound) = (Vec::new(), Vec::new(), 0, 0);
    for seed in 0..600 {
        let mut tiling = if seed % 20 == 0 {
            let object = Object::load(&format!("tangle:40,{seed}")).unwrap();
            let layer = object.layer(None).unwrap();
            Mode::Direct.initial_tiling(&layer, &object.surface(&layer).unwrap()).0
        } else {
            let width = rng.usize(4..12);
            torus(width, rng.usize(4..12), rng.usize(..width), &[]).unwrap()
        };
        let strewn = (0..seed % 5).map(|_| rng.usize(tiling.surface.vertices())).collect_vec();
        let start = tiling.start.at;
        strewn.into_iter().filter(|&v| v != start).for_each(|v| tiling.place(v));
        let (mut plain, mut quick) = (Coating::new(tiling.clone()), Coating::new(tiling));
        let (mut way_out, mut tested) = (WayOut::default(), TestedPath::default());
        while plain.ending.is_none() {
            assert_eq!(quick.round(&mut way_out), plain.next(), "seed {seed}");
            assert_eq!(quick.ending, plain.ending, "seed {seed}");
            let (broken, confirms) =
                (invariants::broken(&plain.tiling), tested.confirms(&quick, &mut way_out));
            assert!(!confirms || broken.is_empty(), "seed {seed}: {broken:?}");
            confirmed += usize::from(confirms);
            sound += usize::from(broken.is_empty() && plain.ending.is_none());
            breaches.extend(broken.into_iter().map(|(invariant, _)| invariant));
        }
        endings.extend(plain.ending);
    }
    assert!(endings.contains(&CoatingEnd::Halts) && endings.contains(&CoatingEnd::Lost));
    assert_eq!(breaches.into_iter().unique().count(), 5);
    assert!(confirmed * 100 > sound * 95, "{confirmed} of {sound}");
}
