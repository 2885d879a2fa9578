//! The check on broken runs, and against a search of everything after every step.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::*;
use crate::interpret::{Engine, Execution, Pass};
use crate::lattice::Direction;
use crate::machine::{Automaton, Body, Effect, Machine};

/// A machine that takes these actions whatever it sees.
fn machine_of(actions: &[Action]) -> Machine {
    let states = actions.iter().chain([&Action::Halt]).enumerate().map(|(i, action)| match action {
        Action::Halt => format!("state.s{i}.rules = ['any: halt']"),
        _ => format!("state.s{i}.rules = ['any: {action} -> s{}']", i + 1),
    });
    let header = "version = 1\nname = 'script'\ntile_types = 1\nstart = 's0'\n[[table]]\nname = 'main'";
    Machine::from_toml(&format!("{header}\n{}", states.format("\n"))).unwrap()
}

fn checked(actions: &[Action], world: World, mut check: Check) -> CheckVerdict {
    Execution::new(&machine_of(actions), world, actions.len() as u64).finish(Engine::Fast, &mut [&mut check]);
    check.verdict()
}

/// The tiles that agreed, and the fault in words.
fn act_out(script: &str, world: World, check: Check) -> (usize, String) {
    let actions = script.split(' ').map(|word| match word {
        "take" => Action::Take,
        "place" => Action::Place(0),
        "halt" => Action::Halt,
        direction => Action::Move(Direction::named(direction).unwrap()),
    });
    let CheckVerdict { agreed, fault, .. } = checked(&actions.collect_vec(), world, check);
    (agreed, fault.map(|fault| fault.to_string()).unwrap_or_default())
}

/// On the layer of one node, `simple` tiles (1, 0, 1) and then (−1, 0, 1).
fn verdict(machine: &str, script: &str) -> (usize, String) {
    let point = Object::from_nodes([Node::default()]).unwrap();
    let layer = point.layer(None).unwrap();
    let world = World::new(|node| point.contains(node), [], layer.depot(), 1);
    act_out(script, world, Check::new(machine, &point, Some(&layer)))
}

#[test]
fn a_heap_must_stay_in_one_piece_with_the_agent() {
    let line = [Node::new(0, 0, 0), Node::new(0, 1, -1), Node::new(0, -1, 1)];
    for (tiles, script, expected) in [
        (&line[..], "N take S S S place", ""),
        (&line, "take place UNE DSW", ""),
        (&line[..1], "take N N N place", ""),
        (&line, "N N N take", "step 3: the agent at (0, 3, -3) is cut off from the tiles"),
        (&line, "take N N place", "step 2: the tile at (0, -1, 1) is cut off from the agent"),
    ] {
        let check = Check::new("script", &Object::from_nodes(tiles.to_vec()).unwrap(), None);
        assert_eq!(act_out(script, World::of_heap(tiles, line[0], 1), check).1, expected);
    }
}

#[test]
fn a_tile_that_is_taken_back_is_no_placement() {
    assert_eq!(verdict("simple", "take SW place take SE place N take"), (1, String::new()));
}

#[test]
fn each_kind_of_fault_is_found_with_its_step_and_node() {
    for (script, expected) in [
        ("take SW place NE take", "step 3: the machine tiles (0, 1, 1), but Algorithm 1 tiles (1, 0, 1)"),
        ("take S place halt", "step 4: the machine halts, but Algorithm 1 goes on to tile (-1, 0, 1)"),
        ("take S place N take SW place SE take", "step 9: the machine takes up the tile at (1, 0, 1)"),
        ("take UNE UNE UNE", "step 3: the agent at (3, 3, 0) is cut off"),
    ] {
        let (_, found) = verdict("simple", script);
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn another_machine_is_held_to_connectivity_alone() {
    assert_eq!(verdict("mine", "take SW place NE take halt"), (0, String::new()));
    let tower = "take UNE place DSW take UNE UNE place DSW take DSW";
    assert_eq!(verdict("mine", tower).1, "step 11: the tile at (3, 3, 0) is cut off from the object");
}

/// The occupied nodes that no chain leads to from `fixed`, or from the agent if nothing is fixed.
fn cut_off(world: &World, fixed: &[Node]) -> FxHashSet<Node> {
    let tiles = world.tiles().into_iter().map(|(node, _)| node);
    let mut rest: FxHashSet<Node> = tiles.chain([world.agent()]).chain(fixed.iter().copied()).collect();
    let mut pending = vec![fixed.first().copied().unwrap_or(world.agent())];
    while let Some(node) = pending.pop() {
        if rest.remove(&node) {
            pending.extend(node.neighbours());
        }
    }
    rest
}

/// Random actions that keep everything in one piece for a while, up to the first that does not.
fn stumble(rng: &mut Rng, mut world: World, fixed: &[Node]) -> (Vec<Action>, FxHashSet<Node>) {
    let (mut actions, careful) = (Vec::new(), rng.usize(20..150));
    while actions.len() < 400 {
        let from = world.agent_site();
        let action = match rng.u8(..5) {
            0 => Action::Take,
            1 => Action::Place(0),
            _ => Action::Move(Direction::all().nth(rng.usize(..12)).unwrap()),
        };
        if world.act(action).is_err() {
            continue;
        }
        let cut_off = cut_off(&world, fixed);
        // An agent that drifts off is by far the commonest fault, so most of those are undone too.
        if !cut_off.is_empty() && (actions.len() < careful || world.is_agent_alone() && rng.u8(..16) > 0) {
            world.put_agent(from);
            continue;
        }
        actions.push(action);
        if !cut_off.is_empty() {
            return (actions, cut_off);
        }
    }
    (actions, FxHashSet::default())
}

#[test]
fn a_random_agent_is_caught_at_the_first_step_that_cuts_something_off() {
    let point = Object::from_nodes([Node::default()]).unwrap();
    let layer = point.layer(None).unwrap();
    let ring = Node::default().neighbours().skip(3).take(6).collect_vec();
    let mut kinds = Vec::new();
    for seed in 0..300 {
        let is_heap = seed % 2 == 0;
        let world = || match is_heap {
            true => World::of_heap(&ring, ring[0], 1),
            false => World::new(|node| point.contains(node), [], layer.depot(), 1),
        };
        let check = Check::new("script", &point, (!is_heap).then_some(&layer));
        let fixed = if is_heap { vec![] } else { vec![Node::default(), layer.depot()] };
        let (actions, cut_off) = stumble(&mut Rng::with_seed(seed), world(), &fixed);
        let fault = checked(&actions, world(), check).fault;
        let expected = (!cut_off.is_empty()).then_some(actions.len() as u64);
        assert_eq!(fault.map(|fault| fault.step), expected, "seed {seed}");
        if let Some(CheckFault { node, kind, .. }) = fault {
            assert!(kind == FaultKind::AgentOffHeap || cut_off.contains(&node), "seed {seed}");
            kinds.push(format!("{kind:?}"));
        }
    }
    let counts = kinds.into_iter().counts();
    assert!(counts.len() == 4 && counts.values().all(|&count| count >= 5), "{counts:?}");
}

/// Sees every step, and searches the whole configuration after each.
struct Thorough {
    fixed: Vec<Node>,
    first_break: Option<u64>,
    rules_used: Vec<Pass>,
}

impl Observer for Thorough {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        self.rules_used.extend(step.passed.last());
        if self.first_break.is_none() && !cut_off(world, &self.fixed).is_empty() {
            self.first_break = Some(step.number);
        }
        ControlFlow::Continue(())
    }
}

/// The machine with one of these rules sent another way.
fn mutant(rng: &mut Rng, machine: &Machine, rules: &[Pass]) -> Option<Machine> {
    let Pass::Rule { state, case } = *rng.choice(rules)? else { return None };
    let mut automaton = Automaton::clone(machine);
    let Body::Rules { rules, .. } = &mut automaton.states[state.index()].body else { return None };
    rules[case].effect = Some(match rng.u8(..8) {
        0 => Effect::Take,
        1 => Effect::Place(0),
        _ => Effect::Move(Direction::all().nth(rng.usize(..12))?),
    });
    Machine::verify(automaton).ok()
}

#[test]
fn a_mutated_machine_gets_the_verdict_that_a_look_at_every_step_gives() {
    let object = Object::load("line:2").unwrap();
    let layer = object.layer(None).unwrap();
    let fixed = [object.nodes(), &[layer.depot()]].concat();
    let thoroughly = |machine: &Machine| {
        let mut thorough = Thorough { fixed: fixed.clone(), first_break: None, rules_used: Vec::new() };
        let mut check = Check::new(&machine.name, &object, Some(&layer));
        let world = || World::new(|node| object.contains(node), [], layer.depot(), machine.tile_types);
        Execution::new(machine, world(), 1_500).finish(Engine::Plain, &mut [&mut check, &mut thorough]);
        let mut quick = Check::new(&machine.name, &object, Some(&layer));
        Execution::new(machine, world(), 1_500).finish(Engine::Fast, &mut [&mut quick]);
        assert_eq!(quick.verdict(), check.verdict());
        (check.verdict(), thorough)
    };
    let (mut rng, mut results) = (Rng::with_seed(1), Vec::new());
    for (name, count) in [("wavefront-lean", 120), ("simple", 15)] {
        let machine = crate::built_in(name).unwrap();
        let rules = thoroughly(&machine).1.rules_used;
        for mutant in (0..count).filter_map(|_| mutant(&mut rng, &machine, &rules)) {
            let (verdict, Thorough { first_break, .. }) = thoroughly(&mutant);
            if verdict.result() != "differs" {
                assert_eq!(verdict.fault.map(|fault| fault.step), first_break);
            }
            results.push(verdict.result());
        }
    }
    let counts = results.into_iter().counts();
    assert!(
        ["passed", "disconnected", "differs"].iter().all(|result| counts.contains_key(result)),
        "{counts:?}"
    );
}
