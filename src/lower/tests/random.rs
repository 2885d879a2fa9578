//! Random programs on random views.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::forms::{Form, all_forms};
use super::recording::Recording;
use super::{Sample, grammar, source};
use crate::language::library;
use crate::language::oracle::{Construct, Event, Surroundings};
use crate::lattice::{Action, Cell, Kind, View};
use crate::lower::{Settings, compile};

/// `RHOMBOT_SEEDS=1000..3000` asks for other seeds than these.
const SEEDS: &str = "0..250";
const MAX_STATES: usize = 1_000;
const RUNS_OF_A_PROGRAM: usize = 20;
const MAX_STEPS: usize = 25;

/// Any views at all, not only those that a world could show in this order. Every action is allowed.
pub struct RandomViews<'a> {
    pub rng: &'a mut Rng,
    pub tile_types: u16,
    pub view: View,
    pub executed: &'a mut FxHashSet<Construct>,
}

impl RandomViews<'_> {
    pub fn shuffle(&mut self) {
        self.view = self.view.map(|_| {
            let kind = self.rng.choice([Kind::Empty, Kind::Object, Kind::Tile, Kind::Tile]).unwrap();
            let kind = if self.rng.u8(..8) == 0 { Kind::Depot } else { kind };
            Cell::new(kind, self.rng.u16(..self.tile_types))
        });
    }
}

impl Surroundings for RandomViews<'_> {
    fn view(&self) -> View {
        self.view
    }

    fn act(&mut self, _: Action) -> bool {
        self.shuffle();
        true
    }

    fn observe(&mut self, event: Event) {
        if let Event::Executed(construct) = event {
            self.executed.insert(construct);
        }
    }
}

#[test]
fn every_form_of_a_random_program_does_what_its_source_says() {
    let seeds = std::env::var("RHOMBOT_SEEDS").unwrap_or(SEEDS.into());
    let (first, end) = seeds.split("..").map(|seed| seed.parse::<u64>().unwrap()).collect_tuple().unwrap();
    let (mut executed, mut compared) = (FxHashSet::default(), Vec::new());
    let (mut too_large, mut refused, mut linked, mut steps) = (0, 0, 0, 0);
    for seed in first..end {
        let grammar::RandomProgram { text, is_doubtful } = grammar::program(seed);
        let sample = Sample::new(&text);
        let forms = match all_forms(&sample, MAX_STATES) {
            Ok(forms) => forms,
            Err(error) if error.to_string().contains(&format!("more than {MAX_STATES} states")) => {
                too_large += 1;
                continue;
            }
            Err(error) => {
                assert!(is_doubtful, "seed {seed} is refused: {error}\n{text}");
                refused += 1;
                continue;
            }
        };
        let (files, mut rng) = (sample.for_the_oracle(), Rng::with_seed(seed));
        let tile_types = forms[0].1.tile_types as u16;
        for _ in 0..RUNS_OF_A_PROGRAM {
            let mut views =
                RandomViews { rng: &mut rng, tile_types, view: View::default(), executed: &mut executed };
            views.shuffle();
            let recording = Recording::new(&files, &mut views, MAX_STEPS);
            if let Err(difference) = recording.compare(&forms) {
                panic!("seed {seed}: {difference}\nthe oracle's trace: {}\n{text}", recording.trace());
            }
            steps += recording.steps.len();
        }
        linked += usize::from(forms[0].1.call_depth() > 0);
        compared.extend(forms.iter().map(|(form, _)| *form));
    }
    let count = |wanted| compared.iter().filter(|&&form| form == wanted).count();
    let (programs, flat) = (count(Form::Minimised), count(Form::Flat));
    println!(
        "{programs} compared in {steps} steps, {linked} linked, {flat} flat; {too_large} too large, {refused} refused"
    );
    // What is executed has been generated, and has passed the compiler too.
    let missing = Construct::all().filter(|construct| !executed.contains(construct)).collect_vec();
    assert!(missing.is_empty(), "never executed: {missing:?}");
    assert!(programs > 3 * (too_large + refused) && linked > programs / 2 && flat > programs / 2);
}

#[test]
fn damaged_programs_are_refused_or_compiled_without_a_panic() {
    let sources = [
        library::find(library::MODULES, "geometry").unwrap().text
            + "\nproc main() { move start_direction() }",
        grammar::program(1).text,
        grammar::program(2).text,
    ];
    let samples = sources.map(|text| Sample::new(&text));
    let mut rng = Rng::with_seed(7);
    let mut refused = 0;
    for attempt in 0..900 {
        let sample = &samples[attempt % 3];
        let mut words = sample.source.text.split_inclusive(|c: char| !c.is_alphanumeric()).collect_vec();
        let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..4) {
            0 => words.truncate(at),
            1 => drop(words.remove(at)),
            2 => words[at] = ["none ", "2147483647 ", "[] ", "é", "-"][other % 5],
            _ => words[at] = words[other],
        }
        let settings = Settings { max_states: 300, ..Settings::default() };
        if let Err(error) = compile(source(&words.concat()), Some(sample.folder.path()), settings) {
            let message = error.to_string();
            assert!(message.contains(".agent") && message.contains("help"), "{error}");
            refused += 1;
        }
    }
    assert!((300..900).contains(&refused));
}
