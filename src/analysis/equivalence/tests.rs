use std::fmt::Write;

use fastrand::Rng;
use indexmap::IndexMap;
use itertools::Itertools;

use super::*;
use crate::interpret::Control;
use crate::lattice::{Action, Kind};
use crate::machine::Target;

/// Guards on the two cells that [`views`] varies.
const GUARDS: [&str; 6] = [
    "UNE object",
    "UNE empty",
    "HERE depot",
    "HERE tiled type 2",
    "HERE empty, UNE tiled",
    "UNE tiled type 1",
];
const ACTIONS: [&str; 6] =
    ["move N", "move N", "retype 0", "retype bits 0", "retype low=no", "retype high=yes"];

/// It may have a cycle without an action.
fn random_table(rng: &mut Rng) -> String {
    let size = rng.usize(3..9);
    let mut text = "version = 2\nname = 'random'\ntile_types = 3\nstart = 's0'\n\
        tile_fields = [{ name = 'low', values = ['no', 'yes'] }, { name = 'high', values = ['no', 'yes'] }]\n\
        [[table]]\nname = 'main'\n"
        .to_owned();
    for state in 0..size {
        let [yes, no] = [(); 2].map(|()| {
            let next = if rng.u8(..8) == 0 { rng.usize(..size) } else { (state + rng.usize(1..3)) % size };
            format!("{} -> s{next}", if rng.u8(..3) == 0 { rng.choice(ACTIONS).unwrap() } else { "" })
        });
        let guard = rng.choice(GUARDS).unwrap();
        writeln!(text, "state.s{state}.rules = ['{guard}: {yes}', 'otherwise: {no}']").unwrap();
    }
    text
}

fn views() -> Vec<View> {
    let cells =
        Kind::ALL.into_iter().cartesian_product(0..3).map(|(kind, held)| Cell::new(kind, held)).unique();
    let view = |(here, others)| std::array::from_fn(|cell| if cell == 0 { here } else { others });
    cells.clone().cartesian_product(cells).map(view).collect()
}

fn step(machines: [&Machine; 2], from: [Target; 2], view: &View) -> ([(Action, bool); 2], [Target; 2]) {
    let [(a, after_a), (b, after_b)] = [0, 1].map(|side| {
        let mut control = Control::new(machines[side]);
        control.next = from[side];
        let action = control.decide(machines[side], view, &mut Vec::new()).unwrap();
        let is_out_of_range =
            matches!(action, Action::Retype(new) if u32::from(new) >= machines[side].tile_types);
        ((action, is_out_of_range), control.next)
    });
    ([a, b], [after_a, after_b])
}

fn shortest_by_trying_every_view(machines: [&Machine; 2], views: &[View]) -> Option<usize> {
    let (mut lengths, mut next) = (IndexMap::from([(machines.map(|each| Target::State(each.start)), 1)]), 0);
    while let Some((&from, &length)) = lengths.get_index(next) {
        for view in views {
            let ([a, b], to) = step(machines, from, view);
            if a != b {
                return Some(length);
            }
            lengths.entry(to).or_insert(length + 1);
        }
        next += 1;
    }
    None
}

#[test]
fn the_search_agrees_with_trying_every_view_on_random_machines_with_one_rule_changed() {
    let (mut rng, views) = (Rng::with_seed(1), views());
    let (mut long, mut alike) = (0, 0);
    for _ in 0..700 {
        let text = random_table(&mut rng);
        let [old, new] = [(); 2].map(|()| rng.choice(ACTIONS).unwrap());
        let mut changed = text.replacen(old, new, 1);
        if changed == text {
            continue;
        }
        if rng.u8(..4) == 0 {
            changed = changed.replace("tile_types = 3", "tile_types = 9");
        }
        let [Ok(a), Ok(b)] = [&text, &changed].map(|text| Machine::parse(text)) else { continue };
        let shortest = shortest_by_trying_every_view([&a, &b], &views);
        let Comparison::Different { witness, is_shortest } = compare([&a, &b]).unwrap() else {
            assert_eq!(shortest, None, "{text}{changed}");
            alike += 1;
            continue;
        };
        assert_eq!((Some(witness.len()), is_shortest), (shortest, true), "{text}{changed}");
        assert!(witness.iter().flatten().all(|cell| cell.tile_type() < Some(3)));
        let mut at = [a.start, b.start].map(Target::State);
        for (number, view) in (1..).zip(&witness) {
            let ([one, other], next) = step([&a, &b], at, view);
            assert_eq!(one != other, number == witness.len(), "{text}{changed}");
            at = next;
        }
        long += usize::from(witness.len() > 1);
    }
    assert!(long > 15 && alike > 15, "only {long} long witnesses, and {alike} machines alike");
}
