//! Recordings against a witness that copies the whole world after every step.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::Links;
use super::sample::Sample;
use super::{Recorder, Recording};
use crate::interpret::{EVERY_STEP, Observer, Pass, Step};
use crate::lattice::{Action, Cell, Direction, Node, View};
use crate::machine::Machine;
use crate::object::Object;
use crate::trial::{Report, Trial};
use crate::world::World;

/// The default depot of an object that is one node at the origin.
const DEPOT: Node = Node::new(1, 1, 0);

struct Moment {
    cells: FxHashMap<Node, Cell>,
    acted: (Node, bool, View, Option<Action>, Option<Pass>),
}

#[derive(Default)]
struct Witness(Vec<Moment>);

impl Observer for Witness {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        let nodes = world.tiles().into_iter().map(|(node, _)| node).chain([DEPOT]);
        self.0.push(Moment {
            cells: nodes.map(|node| (node, world.cell(node))).collect(),
            acted: (
                world.agent(),
                world.carrying(),
                *step.view,
                Some(step.action),
                step.passed.last().copied(),
            ),
        });
        ControlFlow::Continue(())
    }
}

/// A machine that takes 400 random legal actions near the depot, and so often moves its tiles.
fn fidget(seed: u64, object: &Object) -> Machine {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut world = World::new(|node| object.contains(node), [], DEPOT, 4);
    let actions = std::iter::repeat_with(|| {
        let direction = random.choice(Direction::all().collect_vec()).unwrap();
        let is_near = DEPOT.neighbours().take(3).chain([DEPOT]).contains(&world.agent().step(direction));
        let action = match random.u8(..8) {
            0 => Action::Take,
            1 => Action::Place(random.u16(..4)),
            2 => Action::Retype(random.u16(..4)),
            _ => is_near.then_some(Action::Move(direction))?,
        };
        world.act(action).ok().map(|()| action)
    });
    let states = actions.flatten().take(400).enumerate();
    let states = states.map(|(i, action)| format!("state.s{i}.rules = ['any: {action} -> s{}']", i + 1));
    Machine::from_toml(&format!(
        "version = 1\nname = 'fidget'\ntile_types = 4\nstart = 's0'\n[[table]]\nname = 'main'\n{}\n\
         state.s400.rules = ['any: halt']",
        states.format("\n")
    ))
    .unwrap()
}

fn record(seed: u64, window: Range<u64>, max_retypes: usize) -> (Recording, Vec<Moment>, Report) {
    let object = Object::load("ball:0").unwrap();
    let machine = fidget(seed, &object);
    let trial = Trial::new(&machine, &object, None).unwrap();
    let (mut recorder, mut witness) = (Recorder::new(&trial, window), Witness::default());
    recorder.max_retypes = max_retypes;
    let report = trial.run(&mut [&mut recorder, &mut witness]);
    (recorder.finish(&report.ending), witness.0, report)
}

#[test]
fn there_is_a_true_frame_for_each_kept_tile_and_each_step_of_the_window() {
    for (seed, window) in (0..20).cartesian_product([1..402, 0..0, 300..380]) {
        let (recording, moments, report) = record(seed, window.clone(), 1_000);
        let frames = &recording.frames;
        assert!(recording.tile_frames().map(|frame| frames[frame].agent).eq(report.order()));
        let tile_steps = recording.tile_frames().map(|frame| frames[frame].step);
        let steps: BTreeSet<u64> = tile_steps.chain(window).chain([0, 401]).collect();
        assert!(frames.iter().map(|frame| frame.step).eq(steps));

        for (index, frame) in frames.iter().enumerate().skip(1) {
            let (moment, choice) = (&moments[frame.step as usize - 1], &recording.choices[frame.choice]);
            assert_eq!(recording.cells_at(index), moment.cells, "seed {seed}, step {}", frame.step);
            let rule = if frame.step == 401 { moment.acted.4 } else { choice.passed.last().copied() };
            assert_eq!((frame.agent, frame.carrying, frame.view, choice.action, rule), moment.acted);
        }
    }
}

#[test]
fn beyond_the_limit_on_retypes_only_types_lag_and_the_recording_says_from_when() {
    let mut lagging = 0;
    for seed in 0..40 {
        let (recording, moments, _) = record(seed, 100..110, 0);
        for (index, frame) in recording.frames.iter().enumerate().skip(1) {
            let (shown, truth) = (recording.cells_at(index), &moments[frame.step as usize - 1].cells);
            assert!(shown.keys().sorted().eq(truth.keys().sorted()));
            if shown != *truth {
                lagging += 1;
                assert!(recording.types_lag_from.is_some_and(|step| step <= frame.step));
                assert!(frame.step < 401 && !recording.window.contains(&frame.step));
            }
        }
    }
    assert!(lagging > 0);
}

#[test]
fn a_heap_keeps_true_frames_for_an_even_sample_of_its_placements() {
    let (machine, heap) = (crate::built_in("line").unwrap(), Object::load("ball:4").unwrap());
    let trial = Trial::new(&machine, &heap, None).unwrap();
    let mut recorder = Recorder::new(&trial, 0..0);
    recorder.sample = Some(Sample::of_at_most(40));
    let report = trial.run(&mut [&mut recorder]);
    let recording = recorder.finish(&report.ending);
    let sampled = recording.frames.iter().filter(|frame| !frame.keeps_tile).count();
    assert!((10..42).contains(&sampled), "{sampled}");
    assert!(recording.tile_frames().count() > 0 && recording.frames[1].step < report.steps / 10);

    let mut run = trial.start();
    for (index, frame) in recording.frames.iter().enumerate() {
        (run.steps()..frame.step).for_each(|_| assert!(run.step().is_ok()));
        let tiles = run.world().tiles().into_iter().map(|(node, _)| node).sorted();
        assert!(recording.cells_at(index).into_keys().sorted().eq(tiles), "step {}", frame.step);
    }
}

#[test]
fn links_are_the_empty_nodes_whose_empty_neighbours_are_disconnected() {
    let object = Object::load("torus:4,1").unwrap();
    let layer = object.layer(None).unwrap();
    let surface = object.surface(&layer).unwrap();
    let mut links = Links::new(&layer, surface.clone());
    let (mut tiled, mut listed) = (vec![false; layer.len()], FxHashSet::default());
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let changes = [(); 3].map(|()| (random.usize(..layer.len()), random.bool()));
        changes.iter().for_each(|&(index, is_tiled)| tiled[index] = is_tiled);
        let toggled = links.update(changes.map(|(index, is_tiled)| (layer.nodes()[index], is_tiled)));
        listed = &listed ^ &toggled.into_iter().collect();
        for (index, node) in layer.nodes().iter().enumerate() {
            // A part of a ring has as many components as it has more nodes than edges.
            let empty = surface.ring(index).iter().filter(|&&other| !tiled[other as usize]).collect_vec();
            let pairs = empty.iter().array_combinations();
            let edges = pairs.filter(|&[&&a, &b]| surface.ring(a as usize).contains(b)).count();
            assert_eq!(listed.contains(node), !tiled[index] && empty.len() >= edges + 2);
        }
    }
    assert!(!listed.is_empty());
}
