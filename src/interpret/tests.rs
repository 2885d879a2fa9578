//! The engines against each other, and the ends of runs against slow definitions.

use std::hash::BuildHasher;
use std::ops::{ControlFlow, Range};

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::*;
use crate::lattice::{Action, Direction, Node, TileType};
use crate::machine::{Machine, Target, random};
use crate::world::World;

/// A room with rough walls and some tiles, in which a random agent stays close to what it has done.
fn room(seed: u64, machine: &Machine) -> World<'static> {
    let radius = 2 + (seed % 3) as i32;
    let is_object = move |node: Node| {
        let [x, y, z] = node.coordinates();
        x.abs().max(y.abs()).max(z.abs()) > radius
            || Rng::with_seed(FxBuildHasher.hash_one((seed, node))).u8(..4) == 0 && x != 0
    };
    let mut world = World::new(is_object, [], Node::default(), machine.tile_types);
    let (mut rng, mut site) = (Rng::with_seed(seed), 0);
    // A random walk strews tiles. Where it is refused, there is just one tile less.
    for _ in 0..radius.pow(4) * 4 {
        let _ = world.act(Action::Take);
        world.put_agent(site);
        let _ = world.act(Action::Move(Direction::all().nth(rng.usize(..12)).unwrap()));
        let _ = world.act(Action::Place(rng.u32(..machine.tile_types) as TileType));
        site = world.agent_site();
        world.put_agent(0);
    }
    world
}

#[derive(Debug, Default, PartialEq)]
struct Record {
    window: Range<u64>,
    steps: Vec<String>,
    events: Vec<Event>,
}

impl Observer for Record {
    fn window(&self) -> Range<u64> {
        self.window.clone()
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.steps.push(format!("{step:?}"));
        ControlFlow::Continue(())
    }

    fn event(&mut self, event: &Event, _: &World) -> ControlFlow<()> {
        self.events.push(*event);
        ControlFlow::Continue(())
    }
}

type Everything = (Ending, Vec<(Node, TileType)>, Record);

fn observed(machine: &Machine, seed: u64, engine: Engine, max_steps: u64, window: Range<u64>) -> Everything {
    let mut run = Run::new(machine, room(seed, machine), max_steps);
    let mut record = Record { window, ..Record::default() };
    (run.finish(engine, &mut [&mut record]), run.world().tiles(), record)
}

fn compare_engines(seeds: Range<u64>) {
    let (mut ends, mut busy) = (FxHashSet::default(), 0);
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let machine = random::machine(&mut rng, seed % 2 == 0);
        let mut compare = |max_steps, window: Range<u64>| {
            let plain = observed(&machine, seed, Engine::Plain, max_steps, window.clone());
            for engine in [Engine::Fast, Engine::Stepwise] {
                let other = observed(&machine, seed, engine, max_steps, window.clone());
                assert!(other == plain, "seed {seed}, {engine:?}: {:?} but {:?}", other.0, plain.0);
            }
            ends.insert(std::mem::discriminant(&plain.0.end));
            (plain.0.steps, plain.2.events.len() as u64)
        };
        let (steps, edits) = compare(10_000, 0..0);
        let first = rng.u64(..=steps);
        compare(rng.u64(first..=steps), first..first + rng.u64(..5));
        busy += usize::from(edits > 100 && steps > 5 * edits);
    }
    assert!(ends.len() == 5 && busy >= 10, "the tables are too tame: {ends:?}, {busy}");
}

#[test]
fn the_engines_agree_on_random_tables() {
    compare_engines(0..500);
}

#[test]
#[ignore = "takes ten seconds or more"]
fn the_engines_agree_on_many_random_tables() {
    compare_engines(500..6_000);
}

#[test]
fn a_loop_is_reported_if_and_only_if_a_configuration_comes_again() {
    let mut loops = 0;
    for round in 0..200 {
        let machine = random::machine(&mut Rng::with_seed(round), round % 2 == 0);
        let (mut world, mut control) =
            (room(round, &machine), Control::new(Target::State(machine.start), &[]));
        let mut history = Vec::new();
        for _ in 0..400 {
            let tiles = world.tiles().into_iter().sorted().collect_vec();
            history.push((control, world.agent(), world.carrying(), world.cell(Node::default()), tiles));
            if !control.step(&machine, &mut world, &mut Vec::new()).is_ok_and(|action| action != Action::Halt)
            {
                break;
            }
        }
        let ending = observed(&machine, round, Engine::Plain, 399, 0..0).0;
        if let End::Loop { since } = ending.end {
            assert!(history[since as usize] == history[ending.steps as usize], "round {round}");
            loops += 1;
        } else {
            let early = &history[..history.len().min(100)];
            assert!(early.iter().array_combinations().all(|[a, b]| a != b), "round {round}");
        }
    }
    assert!(loops > 20, "{loops}");
}

#[test]
fn a_step_that_passes_too_many_states_ends_the_run() {
    let floor = |i| {
        let call = format!("call = 'a{}'\nresume = ['done ->", i + 1);
        format!(
            "[[table]]\nname = 't{i}'\nexits = ['done']\n[table.state.a{i}]\n{call} b{i}']\n[table.state.b{i}]\n{call} exit done']\n"
        )
    };
    let text = format!(
        "version = 1\nname = 'tower'\ntile_types = 1\nstart = 'go'\n[[table]]\nname = 'main'\n\
         [table.state.go]\ncall = 'a0'\nresume = ['done -> end']\n[table.state.end]\nrules = ['any: take -> halt']\n\
         {}[[table]]\nname = 'top'\nexits = ['done']\n[table.state.a60]\nrules = ['any: -> exit done']",
        (0..60).map(floor).join("")
    );
    let machine = Machine::from_toml(&text).unwrap();
    assert_eq!(observed(&machine, 0, Engine::Fast, 10, 0..0).0.end, End::PassLimit);
}

#[test]
fn a_mutated_table_is_refused_or_runs() {
    let (mut refused, mut ran) = (0, 0);
    for round in 0..20 {
        let mut rng = Rng::with_seed(round);
        let text = random::machine(&mut rng, round % 2 == 0).to_toml();
        let words = text.split_inclusive([' ', '\n', '"', '\'', '.']).collect_vec();
        for _ in 0..25 {
            let mut mutant = words.clone();
            let at = rng.usize(..words.len());
            let alike = words.iter().filter(|word| word.len() == words[at].len()).collect_vec();
            match rng.u8(..8) {
                0 => drop(mutant.drain(at..words.len().min(at + rng.usize(1..30)))),
                1 => mutant[at] = ["65536 ", "-1\n", "exit ", "-> ", ": ", "| ", "é"][rng.usize(..7)],
                2 => mutant.insert(at, words[rng.usize(..words.len())]),
                _ => mutant[at] = alike[rng.usize(..alike.len())],
            }
            let Ok(machine) = Machine::from_toml(&mutant.concat()) else {
                refused += 1;
                continue;
            };
            let [plain, fast] =
                [Engine::Plain, Engine::Fast].map(|engine| observed(&machine, round, engine, 2_000, 0..0));
            assert!(plain == fast && !plain.0.describe(&machine).is_empty());
            ran += 1;
        }
    }
    assert!(refused > 100 && ran > 40, "{refused} refused, {ran} ran");
}
