//! Checkpoints against a run that is taken one step at a time.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::checkpoints::{Recorder, Room, code};
use crate::interpret::Engine;
use crate::machine::random;
use crate::object::Object;
use crate::trial::Trial;

/// Gives the steps of the checkpoints.
fn check(trial: &Trial, room: Room) -> Vec<u64> {
    let mut recorder = Recorder::with_room(trial, room);
    trial.run(&mut [&mut recorder]);
    let memories = recorder.memories_of(trial.machine, trial);
    let mut run = trial.start();
    let all_cells = |world: &crate::world::World| -> FxHashMap<_, _> {
        let nodes = world.tiles().into_iter().map(|(node, _)| node).chain([trial.start_node()]);
        nodes.map(|node| (node, code(world.cell(node)))).filter(|&(_, code)| code != 0).collect()
    };
    let mut cells = all_cells(run.world());
    for (checkpoint, memory) in recorder.checkpoints.iter().zip_eq(memories) {
        (run.steps()..checkpoint.step).for_each(|_| assert!(run.step().is_ok()));
        checkpoint.flips.iter().for_each(|&(node, bits)| *cells.entry(node).or_default() ^= bits);
        cells.retain(|_, code| *code != 0);
        assert_eq!(cells, all_cells(run.world()));
        assert_eq!((checkpoint.agent, checkpoint.carrying), (run.world().agent(), run.world().carrying()));
        for memory in [&checkpoint.memory, &memory] {
            let next = trial.machine[memory.last.state()].body.targets().nth(memory.last.position().unwrap());
            assert_eq!((next, &memory.calls[..]), (Some(run.control().next), run.control().calls()));
        }
    }
    recorder.checkpoints.iter().map(|checkpoint| checkpoint.step).collect()
}

#[test]
fn checkpoints_hold_the_configuration_of_their_step() {
    let (object, mut taken) = (Object::load("ball:1").unwrap(), 0);
    for seed in 0..60 {
        let machine = random::machine(&mut fastrand::Rng::with_seed(seed), seed % 2 == 0);
        let room =
            Room { interval: 1 + seed % 7, checkpoints: 3 + seed as usize, changes: 40, patience: seed % 20 };
        let mut trial = Trial::new(&machine, &object, None).unwrap();
        trial.max_steps = 2_000;
        let steps = check(&trial, room);
        assert!(steps.len() <= room.checkpoints, "seed {seed}");
        taken += steps.len();
    }
    assert!(taken > 300, "{taken}");
}

#[test]
fn checkpoints_that_outgrow_their_room_stay_spread_over_the_run_on_either_engine() {
    let (machine, object) = (crate::built_in("snake").unwrap(), Object::load("ball:8").unwrap());
    let mut trial = Trial::new(&machine, &object, None).unwrap();
    let [plain, steps] = [Engine::Plain, Engine::Fast].map(|engine| {
        trial.engine = engine;
        check(&trial, Room { interval: 4, checkpoints: 20, changes: usize::MAX / 2, patience: 0 })
    });
    assert_eq!(plain, steps);
    let length = trial.run(&mut []).steps;
    let gaps =
        [0].into_iter().chain(steps.iter().copied()).chain([length]).tuple_windows().map(|(a, b)| b - a);
    assert!(steps.len() <= 20 && gaps.max().unwrap() < length / 5, "{steps:?} of {length}");
}

#[test]
fn states_rules_and_patterns_count_towards_the_size() {
    assert_eq!(super::size(&crate::compile("proc main() { while is_empty(N) { move N } }").unwrap()), 5);
}
