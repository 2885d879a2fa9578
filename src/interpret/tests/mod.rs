//! Worlds for random machines, and the ends of runs against slow definitions.

mod budget;
mod engines;

use std::hash::BuildHasher;
use std::ops::{ControlFlow, Range};

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::*;
use crate::lattice::{Action, Direction, Node, TileType};
use crate::machine::{Machine, random};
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
    let (mut rng, depot) = (Rng::with_seed(seed), world.agent_site());
    let mut site = depot;
    // A random walk strews tiles. Where it is refused, there is just one tile less.
    for _ in 0..radius.pow(4) * 4 {
        let _ = world.act(Action::Take);
        world.put_agent(site);
        let _ = world.act(Action::Move(Direction::all().nth(rng.usize(..12)).unwrap()));
        let _ = world.act(Action::Place(rng.u32(..machine.tile_types) as TileType));
        site = world.agent_site();
        world.put_agent(depot);
    }
    world
}

/// A cube of tiles with gaps, off which a random agent soon strays.
fn heap(seed: u64, machine: &Machine) -> World<'static> {
    let mut rng = Rng::with_seed(seed);
    let nodes = iproduct!(-4..=4, -4..=4, -4..=4).map(|(x, y, z)| Node::new(x, y, z));
    let tiles = nodes.filter(|&node| node.is_on_lattice() && (node == Node::default() || rng.u8(..4) > 0));
    World::of_heap(&tiles.collect_vec(), Node::default(), machine.tile_types)
}

#[derive(Debug, Default, PartialEq)]
struct Record {
    window: Range<u64>,
    lets_edits_pass: bool,
    steps: Vec<String>,
    events: Vec<Event>,
    alone: Vec<u64>,
}

impl Observer for Record {
    fn window(&self) -> Range<u64> {
        self.window.clone()
    }

    fn needs_every_edit(&self) -> bool {
        !self.lets_edits_pass
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.steps.push(format!("{step:?}"));
        ControlFlow::Continue(())
    }

    fn event(&mut self, event: &Event, _: &World) -> ControlFlow<()> {
        self.events.push(*event);
        ControlFlow::Continue(())
    }

    fn alone(&mut self, number: u64, _: &World) {
        self.alone.push(number);
    }
}

/// All that can be read from a run that has ended.
#[derive(Debug, PartialEq)]
struct Everything {
    ending: Ending,
    tiles: Vec<(Node, TileType)>,
    carrying: bool,
    types_used: usize,
    record: Record,
}

fn finished(mut run: Execution, cache: &mut Cache, engine: Engine, mut record: Record) -> Everything {
    let ending = run.finish_with(cache, engine, &mut [&mut record]);
    let world = run.world();
    assert_eq!(world.tile_count(), world.tiles().len());
    assert!(world.cells_match_bits());
    Everything {
        ending,
        tiles: world.tiles(),
        carrying: world.carrying(),
        types_used: world.types_used(),
        record,
    }
}

fn in_room(machine: &Machine, seed: u64, engine: Engine, max_steps: u64) -> Everything {
    finished(
        Execution::new(machine, room(seed, machine), max_steps),
        &mut Cache::with_tuning(machine, engines::eager()),
        engine,
        Record::default(),
    )
}

#[test]
fn a_loop_is_reported_if_and_only_if_a_configuration_comes_again() {
    let mut loops = 0;
    for round in 0..200 {
        let machine = random::machine(&mut Rng::with_seed(round), round % 2 == 0);
        let (mut world, mut control) = (room(round, &machine), Control::new(&machine));
        let mut history = Vec::new();
        for _ in 0..400 {
            let tiles = world.tiles().into_iter().sorted().collect_vec();
            history.push((control, world.agent(), world.carrying(), world.cell(Node::default()), tiles));
            if !control.step(&machine, &mut world, &mut Vec::new()).is_ok_and(|action| action != Action::Halt)
            {
                break;
            }
        }
        let ending = in_room(&machine, round, Engine::Plain, 399).ending;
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
    let machine = crate::machine::tests::tower(60).unwrap();
    assert_eq!(in_room(&machine, 0, Engine::Fast, 10).ending.end, End::PassLimit);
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
            let Ok(machine) = Machine::parse(&mutant.concat()) else {
                refused += 1;
                continue;
            };
            let [plain, fast] =
                [Engine::Plain, Engine::Fast].map(|engine| in_room(&machine, round, engine, 2_000));
            assert!(plain == fast && !plain.ending.describe(&machine, None).is_empty());
            ran += 1;
        }
    }
    assert!(refused > 100 && ran > 40, "{refused} refused, {ran} ran");
}
