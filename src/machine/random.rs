//! Seeded random machines for tests.

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::lattice::{Direction, Kind, TileType, VIEW_CELLS};

/// A machine of up to four tables, or of one. Its moves avoid the object and its edits fit the
/// cell, so that most runs last.
pub fn machine(rng: &mut Rng, linked: bool) -> Machine {
    std::iter::repeat_with(|| Machine::verify(automaton(rng, linked))).find_map(Result::ok).unwrap()
}

/// Well formed, but it may have a cycle without an action.
pub fn automaton(rng: &mut Rng, linked: bool) -> Automaton {
    let (tables, size) =
        (if linked { rng.usize(2..5) } else { 1 }, rng.usize(2..if linked { 7 } else { 16 }));
    let tile_types = [1, 2, 4, 5, 8][rng.usize(..5)];
    let mut classes = Vec::new();
    let mut states = Vec::new();
    for (table, number) in (0..tables).cartesian_product(0..size) {
        let target = |rng: &mut Rng| match rng.u8(..) {
            0 => [Target::Halt, Target::Stuck(None), Target::Stuck(Some(LineId(1)))][rng.usize(..3)],
            1..80 if table > 0 => Target::Exit(ExitId(rng.u32(..2))),
            _ => Target::State(StateId::new(table * size + rng.usize(..size))),
        };
        let body = if table + 1 < tables && rng.u8(..3) == 0 {
            let entry = StateId::new(rng.usize((table + 1) * size..tables * size));
            Body::Call { entry, resume: (0..2).map(|exit| (ExitId(exit), target(rng))).collect() }
        } else {
            let (class, effects) = class(rng, tile_types, classes.len());
            classes.push(class);
            // Rules without an action mostly lead forwards, or nearly every automaton would spin.
            let rules = effects.into_iter().map(|effect| match target(rng) {
                Target::State(next) if effect.is_none() && next.index() <= states.len() && rng.u8(..) > 8 => {
                    if number + 1 < size {
                        Rule { effect, next: Target::State(StateId::new(states.len() + 1)) }
                    } else {
                        Rule { effect: Some(Effect::Move(Direction::UNE)), next: Target::State(next) }
                    }
                }
                next => Rule { effect, next },
            });
            let rules = rules.collect();
            Body::Rules { class: ClassId::new(classes.len() - 1), rules }
        };
        let origin =
            Origin { lines: (0..rng.u32(..3)).map(LineId).collect(), variables: format!("n = {number}") };
        states.push(State {
            name: format!("t{table}.\"ü\\ {number}: ->"),
            table: TableId::new(table),
            origin,
            body,
        });
    }
    let line = |procedure: &str| SourceLine {
        file: "a, b.agent".into(),
        number: 7,
        procedure: procedure.into(),
        phase: linked.then(|| "PHASE".into()),
        text: "move d".into(),
    };
    Automaton {
        name: "random".into(),
        about: String::new(),
        requires: Requirements::default(),
        tile_types,
        start: StateId(0),
        classes,
        tables: (0..tables)
            .map(|i| Table { name: format!("t{i}"), exits: vec!["(1, 0)".into(), "-1".into()] })
            .collect(),
        states,
        lines: vec![line("one"), line("two")],
    }
}

/// A class that asks about the agent's node and one neighbour, and an effect that suits each case.
fn class(rng: &mut Rng, tile_types: u32, number: usize) -> (Class, Vec<Option<Effect>>) {
    let mask: TileType = if tile_types > 1 { 1 << rng.u32(..tile_types.ilog2()) } else { 0 };
    let conditions = |kinds: [u8; 3]| {
        let typed =
            [0, mask].into_iter().dedup().map(move |value| CellPattern { kinds: kinds[2], mask, value });
        kinds.into_iter().take(2).map(CellPattern::of_kinds).chain(typed).collect_vec()
    };
    let [empty, object, tile, depot] = Kind::ALL.map(|kind| 1 << kind as u8);
    let neighbour = rng.usize(1..VIEW_CELLS);
    let name = rng.bool().then(|| format!("class({number})"));
    let (mut cases, mut effects) = (Vec::new(), Vec::new());
    let there = conditions([empty, object, tile | depot]);
    for (here, there) in conditions([empty | object, depot, tile]).into_iter().cartesian_product(there) {
        let mut pattern = Pattern::ANY;
        (pattern.0[0], pattern.0[neighbour]) = (here, there);
        let label = if name.is_some() { format!("({})", cases.len()) } else { String::new() };
        cases.push(Case { label, patterns: vec![pattern; rng.usize(1..3)] });
        effects.push(effect(rng, &pattern, tile_types));
    }
    (Class { name, cases }, effects)
}

fn effect(rng: &mut Rng, pattern: &Pattern, tile_types: u32) -> Option<Effect> {
    let free = Direction::all().find(|direction| !pattern.0[1 + direction.index()].allows(Kind::Object));
    let (tile_type, bit) = (rng.u32(..tile_types) as TileType, 1 << rng.u8(..3));
    match (rng.u8(..16), pattern.0[0].allows(Kind::Empty)) {
        (0..8, _) => free.map(Effect::Move),
        (8, true) => Some(Effect::Place(tile_type)),
        (8, false) => Some(Effect::Take),
        (9, false) => Some(Effect::Retype { set: tile_type, clear: TileType::MAX }),
        (10, false) => Some(Effect::Retype { set: tile_type & bit, clear: bit }),
        _ => None,
    }
}

/// The machine with some rules of one state drawn anew, if that is a machine.
pub fn mutant(rng: &mut Rng, machine: &Machine) -> Option<Machine> {
    let mut automaton = Automaton::clone(machine);
    let state = &mut automaton.states[rng.usize(..machine.states.len())];
    let peers = machine.states.iter().filter(|other| other.table == state.table);
    let targets = peers.flat_map(|peer| peer.body.targets()).collect_vec();
    let Body::Rules { class, rules } = &mut state.body else { return None };
    for _ in 0..rng.usize(1..5) {
        let case = rng.usize(..rules.len());
        let effect = effect(rng, &machine[*class].cases[case].patterns[0], machine.tile_types);
        rules[case] = Rule { effect, next: targets[rng.usize(..targets.len())] };
    }
    Machine::verify(automaton).ok()
}
