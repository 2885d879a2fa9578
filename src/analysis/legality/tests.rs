use std::collections::HashMap;

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::interpret::{Control, End, Pass};
use crate::lattice::{Action, Node};
use crate::machine::{Automaton, Body, Effect, Task, TileField, random};
use crate::world::World;

fn counts(legality: &Legality) -> [usize; 3] {
    [Verdict::Proved, Verdict::Illegal, Verdict::Open].map(|verdict| {
        rules_with_action(legality.machine).filter(|&rule| legality.verdict(rule) == verdict).count()
    })
}

#[track_caller]
fn judges(program: &str, expected: [usize; 3]) {
    assert_eq!(counts(&Legality::of(&crate::compile(program).unwrap())), expected, "{program}");
}

#[test]
fn knowledge_is_kept_across_moves_and_edits() {
    judges("proc main() { take; if is_empty(N) { move N; place; take; move S; retype 0 } }", [6, 0, 0]);
    judges("proc main() { move N; move UNE; move -UNE; move S; take }", [3, 0, 2]);
    judges("proc main() { if is_object(N) { take; move N } }", [1, 1, 0]);
    judges("proc main() { if is_tiled(N) and not is_depot(N) { move N; take; retype 0 } }", [2, 1, 0]);
    judges("proc main() { loop { take } }", [0, 0, 1]);
}

#[test]
fn the_rules_behind_an_illegal_one_are_judged_as_if_it_had_succeeded() {
    judges("proc main() { place; take; take; move N }", [1, 2, 1]);
}

#[test]
fn a_heap_has_no_object_and_no_depot() {
    let program = "proc main() { take; place; move N; move N; move N }";
    judges(program, [1, 1, 3]);
    judges(&format!("machine m {{ task halt }}\n{program}"), [5, 0, 0]);
}

#[test]
fn each_caller_gets_its_own_knowledge_back() {
    let program = "proc peek() { if is_empty(UNE) { move UNE; move -UNE } }
        proc main() { peek(); take; if is_empty(N) { move N; peek(); place } }";
    judges(program, [5, 0, 0]);
}

#[test]
fn the_agent_knows_the_type_of_the_tile_that_it_came_from() {
    // The search for a tile of type 1 cannot fail, so the last `retype` is not on the emptied node.
    let program = "machine m { tile_types 2 }
        proc main() {
            retype 1
            let out = first(d for d in DIRECTIONS if is_tiled(d) and not is_depot(d))
            if out == none { halt }
            move out
            retype 0
            take
            let back = first(d for d in DIRECTIONS if is_tiled(d) and tile_type(d) == 1)
            if back != none { move back }
            retype 0
        }";
    judges(program, [29, 0, 0]);
    judges(&program.replace("retype 1", "retype 0"), [28, 1, 0]);
}

#[test]
fn a_changed_type_is_judged_by_the_types_that_the_guard_admits() {
    for (guard, expected) in [("type 0", [2, 0, 0]), ("type 2", [1, 1, 0]), ("bits 0", [1, 0, 1])] {
        let table = format!(
            "version = 2\nname = 'm'\ntile_types = 3\nstart = 'a'\n[[table]]\nname = 'main'\n\
             state.a.rules = ['N object: halt', 'otherwise: move N -> b']\n\
             state.b.rules = ['HERE tiled {guard}: retype bits 1 -> halt', 'otherwise: halt']"
        );
        assert_eq!(counts(&Legality::of(&Machine::from_toml(&table).unwrap())), expected, "{guard}");
    }
}

#[test]
fn only_callers_that_are_kept_apart_have_verdicts_of_their_own() {
    let program = "proc drop() { if is_empty(N) { move N; place } }\nproc main() { take; drop(); drop() }";
    let machine = crate::compile(program).unwrap();
    let found = ATTEMPTS.map(|(precision, _)| {
        let legality = Legality::analyse(&machine, precision, Budget::default()).unwrap();
        (legality.rules(Verdict::Illegal).count(), legality.shortcut().is_some())
    });
    assert_eq!([found[0], found[2], found[3]], [(1, false), (0, true), (0, true)]);
}

#[test]
fn beyond_the_limit_every_rule_is_open() {
    let machine = crate::compile("proc main() { take; take; move N }").unwrap();
    let legality = Legality::within(&machine, 40);
    assert_eq!((counts(&legality), legality.gave_up()), ([0, 0, 3], true));
    assert!(!legality.is_unreachable(machine.start));
}

/// A random machine in which some rules heed nothing, for either kind of world.
fn careless_machine(rng: &mut Rng) -> Machine {
    let linked = rng.bool();
    let mut automaton = Automaton::clone(&random::machine(rng, linked));
    automaton.task = if rng.u8(..3) == 0 { Task::Halt } else { Task::Coat };
    automaton.starts_carrying = rng.u8(..4) == 0;
    let mut effects = vec![Effect::Take, Effect::Place(0), Effect::Retype { set: 0, clear: 1 }];
    if automaton.tile_types == 5 {
        let field = |name: &str, values| TileField {
            name: name.into(),
            values: (0..values).map(|value| format!("v{value}")).collect(),
        };
        automaton.tile_names.fields = vec![field("low", 2), field("high", 3)];
        effects.extend([Effect::Retype { set: 4, clear: 4 }, Effect::RetypeFields { fields: 2, to: 4 }]);
    }
    let rate = rng.u8(..40);
    for state in &mut automaton.states {
        let Body::Rules { rules, .. } = &mut state.body else { continue };
        for effect in rules.iter_mut().filter_map(|rule| rule.effect.as_mut()) {
            if rng.u8(..) < rate {
                let astray =
                    Effect::Move(rng.choice(crate::lattice::Direction::all().collect_vec()).unwrap());
                *effect = rng.choice(effects.iter().copied().chain([astray]).collect_vec()).unwrap();
            }
        }
    }
    Machine::verify(automaton).unwrap()
}

fn random_world(rng: &mut Rng, machine: &Machine) -> World<'static> {
    let (origin, density) = (Node::default(), rng.u8(..160));
    let near = origin.neighbours().flat_map(Node::neighbours).unique();
    let mut nodes = near.filter(|&node| node != origin && rng.u8(..) < density).collect_vec();
    if machine.task == Task::Coat {
        return World::new(move |node| nodes.contains(&node), [], origin, machine.tile_types);
    }
    nodes.push(origin);
    World::of_heap(&nodes, origin, machine.tile_types)
}

#[test]
fn no_run_fails_at_a_proved_rule_or_gets_past_an_illegal_one() {
    let mut rng = Rng::with_seed(1);
    let mut met = HashMap::<_, usize>::new();
    for _ in 0..100 {
        let machine = careless_machine(&mut rng);
        let analyses =
            ATTEMPTS.map(|(precision, _)| Legality::analyse(&machine, precision, Budget::default()).unwrap());
        for _ in 0..12 {
            let mut world = random_world(&mut rng, &machine).with_tile_in_hand(machine.starts_carrying);
            let (mut control, mut passed) = (Control::new(&machine), Vec::new());
            for _ in 0..100 {
                let has_failed = match control.step(&machine, &mut world, &mut passed) {
                    Err(End::Refused(..)) => true,
                    Ok(Action::Halt) | Err(_) => break,
                    Ok(_) => false,
                };
                let Some(&Pass::Rule { state, case }) = passed.last() else { panic!("an action has a rule") };
                for legality in &analyses {
                    let verdict = legality.verdict((state, case));
                    let refuted = if has_failed { Verdict::Proved } else { Verdict::Illegal };
                    assert_ne!(verdict, refuted, "{} in\n{}", machine[state].name, machine.to_toml());
                    assert!(passed.iter().all(|pass| !legality.is_unreachable(pass.state())));
                    *met.entry((verdict == Verdict::Open, has_failed)).or_default() += 1;
                }
                if has_failed {
                    break;
                }
            }
        }
    }
    assert!(met.len() == 4 && met.values().all(|&steps| steps > 100), "too few of some kind: {met:?}");
}
