//! The compiler against a direct reading of the same programs.

mod random;

use itertools::Itertools;

use super::{Settings, compile};
use crate::interpret::Control;
use crate::language::{Source, library};
use crate::lattice::{Action, Cell, Kind, View};
use crate::machine::{Machine, Target};

fn source(text: &str) -> Source {
    Source { path: "test.agent".into(), text: text.into() }
}

fn actions(machine: &Machine, views: &[View]) -> Vec<Action> {
    let mut control = Control::new(Target::State(machine.start), &[]);
    let decided = views.iter().map_while(|view| control.decide(machine, view, &mut Vec::new()).ok());
    decided.take_while_inclusive(|&action| action != Action::Halt).collect()
}

/// Any views at all, not only those that a world could show in this order.
fn random_views(rng: &mut fastrand::Rng) -> Vec<View> {
    let kinds = [
        Kind::Empty,
        Kind::Empty,
        Kind::Empty,
        Kind::Object,
        Kind::Object,
        Kind::Tile,
        Kind::Tile,
        Kind::Tile,
        Kind::Depot,
    ];
    (0..60).map(|_| [(); 13].map(|()| Cell::new(rng.choice(kinds).unwrap(), rng.u16(0..3)))).collect()
}

#[test]
fn random_programs_behave_alike_linked_flat_minimised_and_reloaded() {
    let (mut linked, mut compared) = (0, 0);
    for seed in 0..120 {
        let text = random::program(seed);
        let forms = [(false, false), (false, true), (true, false), (true, true)].map(|(flat, minimise)| {
            compile(source(&text), None, Settings { flat, minimise, ..Settings::default() })
                .unwrap_or_else(|error| panic!("{error}"))
        });
        assert!(forms[0].flat_states() >= forms[2].states.len().into(), "{text}");
        assert_eq!(forms[3].call_depth(), 0);
        linked += usize::from(forms[1].call_depth() > 0);
        let reloaded = Machine::from_toml(&forms[1].to_toml()).unwrap();
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..20 {
            let views = random_views(&mut rng);
            let expected = actions(&forms[0], &views);
            compared += expected.len();
            for (form, machine) in forms.iter().chain([&reloaded]).enumerate() {
                assert_eq!(actions(machine, &views), expected, "form {form} of\n{text}");
            }
        }
    }
    assert!(linked > 60 && compared > 50_000, "{linked} linked machines, {compared} actions");
}

#[test]
fn damaged_programs_are_refused_or_compiled_without_a_panic() {
    let sources = [
        library::find(library::MODULES, "geometry").unwrap().text
            + "\nproc main() { move start_direction() }",
        random::program(1),
        random::program(2),
    ];
    let mut rng = fastrand::Rng::with_seed(7);
    let mut refused = 0;
    for attempt in 0..900 {
        let mut words = sources[attempt % 3].split_inclusive(|c: char| !c.is_alphanumeric()).collect_vec();
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..4) {
            0 => words.truncate(at),
            1 => drop(words.remove(at)),
            2 => words[at] = ["none ", "2147483647 ", "[] ", "é", "-"][other % 5],
            _ => words[at] = words[other],
        }
        let settings = Settings { max_states: 300, ..Settings::default() };
        if let Err(error) = compile(source(&words.concat()), None, settings) {
            assert!(
                error.to_string().contains("test.agent") && error.to_string().contains("help"),
                "{error}"
            );
            refused += 1;
        }
    }
    assert!((300..900).contains(&refused));
}
