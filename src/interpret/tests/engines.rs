//! The engines against each other.

use super::*;
use crate::interpret::fast::Tuning;

/// So small that short runs reach every bound, and with a budget that never runs out.
const TINY: Tuning = Tuning {
    checkpoint_bits: 1,
    height_bits: 1,
    items_a_pass: 4,
    max_jumps: 50,
    reads_a_lookup: 1,
    max_reads: 2,
    slot_bits: 5,
    recent_bits: 6,
    max_bytes: 30_000,
    steps_without_stretches: 0,
    plain_share: 1,
    first_balance: i64::MAX,
    first_try: 0,
};

/// The budget runs out every few steps, so that the lookahead and the plain interpreter take turns.
const POOR: Tuning = Tuning { steps_without_stretches: 50, first_balance: 0, first_try: 100, ..TINY };

/// The sizes as they ship, for an engine that learns from the first step on.
pub fn eager() -> Tuning {
    Tuning { steps_without_stretches: 0, first_balance: i64::MAX, ..Tuning::default() }
}

/// Asserts that all engines make the same run, whether or not they may skip edits. Gives that run,
/// and the number of edits that were skipped.
fn agreed<'a>(
    start: impl Fn() -> Execution<'a>,
    cache: &mut Cache,
    window: Range<u64>,
    case: &str,
) -> (Everything, usize) {
    let mut run = |engine, lets_edits_pass| {
        finished(
            start(),
            cache,
            engine,
            Record { window: window.clone(), lets_edits_pass, ..Record::default() },
        )
    };
    let plain = run(Engine::Plain, false);
    for engine in [Engine::Fast, Engine::Stepwise] {
        let other = run(engine, false);
        assert!(other == plain, "{case}, {engine:?}: {:?} but {:?}", other.ending, plain.ending);
    }
    let mut skipping = run(Engine::Fast, true);
    let told = std::mem::replace(&mut skipping.record.events, plain.record.events.clone());
    skipping.record.lets_edits_pass = false;
    assert!(skipping == plain, "{case}, skipping edits: {:?} but {:?}", skipping.ending, plain.ending);

    let (mut told, mut seen, mut skipped) = (told.iter().peekable(), FxHashSet::default(), 0);
    for event in &plain.record.events {
        let is_new = seen.insert((event.node, event.action));
        if told.next_if_eq(&event).is_none() {
            assert!(!is_new, "{case}: {event:?} was skipped, but repeats nothing");
            skipped += 1;
        }
    }
    assert_eq!(told.next(), None, "{case}");
    (plain, skipped)
}

/// Compares a whole run, and one that is cut at a random step and watched for a few. The seed
/// picks the tuning.
fn agreed_whole_and_cut<'a>(
    machine: &'a Machine,
    world: impl Fn() -> World<'a>,
    seed: u64,
    max_steps: u64,
) -> (Everything, usize) {
    let tuning = [eager(), TINY, POOR, eager(), TINY, POOR, Tuning::default()][seed as usize % 7];
    let cache = &mut Cache::with_tuning(machine, tuning);
    let (mut rng, case) = (Rng::with_seed(seed), &format!("seed {seed}"));
    let whole = agreed(|| Execution::new(machine, world(), max_steps), cache, 0..0, case);
    let first = rng.u64(..=whole.0.ending.steps);
    let cut = rng.u64(first..=whole.0.ending.steps);
    agreed(|| Execution::new(machine, world(), cut), cache, first..first + rng.u64(..5), case);
    whole
}

fn compare_engines(seeds: Range<u64>) {
    let (mut ends, mut busy, mut lonely) = (FxHashSet::default(), 0, 0);
    for seed in seeds {
        let machine = random::machine(&mut Rng::with_seed(seed), seed % 2 == 0);
        let world = || if seed % 5 == 0 { heap(seed, &machine) } else { room(seed, &machine) };
        let (Everything { ending, record, .. }, _) = agreed_whole_and_cut(&machine, world, seed, 10_000);
        ends.insert(std::mem::discriminant(&ending.end));
        busy += usize::from(record.events.len() > 100 && ending.steps > 5 * record.events.len() as u64);
        lonely += usize::from(!record.alone.is_empty());
    }
    assert!(ends.len() == 5 && busy >= 10 && lonely >= 10, "too tame: {ends:?}, {busy}, {lonely}");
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

/// Builds a row of tiles up to a wall. On each trip it marks every tile on its way out, and on its
/// way home does one of several things to it. It ends by halting, failing or looping.
fn commuter(rng: &mut Rng) -> Machine {
    let chores = [
        "retype 0",
        "retype 0; take; place 0",
        "take; move UNE; place 2; take; move DSW; place 0",
        "if tile_type(S) == 1 { retype 0 } else { retype 2 }",
        "if is_tiled(N) { take; place 0 } else { retype 3 }",
        "if is_empty(UNE) { take; move UNE; place 0; move DSW; move N; move S; move UNE; take; move DSW; place 0 }",
    ];
    let ends = [
        "halt",
        "take",
        "loop { move S; move N }",
        "move UNE; place 0; move DSW; loop { home(); move N; out() }",
        "loop { retype 3; retype 0 }",
    ];
    let marks = ["retype 1", "retype set 1", "if tile_type(HERE) == 0 { retype 1 }"];
    let program = format!(
        "machine commuter {{\n tile_types {}\n {}\n }}
        proc chore() {{ {} }}
        proc out() {{ while is_tiled(N) {{ move N; {} }} }}
        proc home() {{ while not is_depot(HERE) {{ if is_tiled(HERE) {{ tidy() }}; move S }} }}
        proc tidy() {{ chore(); move UW; move DE }}
        proc main() {{
            loop {{
                take
                out()
                if is_object(N) {{ {} }}
                move N
                place 0
                home()
            }}
        }}",
        rng.choice([4, 64]).unwrap(),
        rng.choice(["", "flat"]).unwrap(),
        rng.choice(chores).unwrap(),
        rng.choice(marks).unwrap(),
        rng.choice(ends).unwrap(),
    );
    crate::compile(&program).unwrap()
}

#[test]
fn the_engines_agree_where_stretches_hold_edits() {
    let (mut ends, mut edits, mut skipped) = (FxHashSet::default(), 0, 0);
    for seed in 0..70 {
        let machine = commuter(&mut Rng::with_seed(seed));
        let wall = 10 + seed as i32 / 2;
        let world =
            || World::new(move |node| node.z <= -wall || node.x < 0, [], Node::default(), machine.tile_types);
        let (plain, skipped_here) = agreed_whole_and_cut(&machine, world, seed, 100_000);
        ends.insert(std::mem::discriminant(&plain.ending.end));
        (edits, skipped) = (edits + plain.record.events.len(), skipped + skipped_here);
    }
    assert!(ends.len() == 3 && 5 * skipped > edits, "{ends:?}, {skipped} of {edits}");
}

#[test]
fn a_run_is_the_same_however_many_steps_are_taken_singly() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let machine = random::machine(&mut rng, seed % 2 == 0);
        let whole = in_room(&machine, seed, Engine::Plain, 300);
        let mut run = Execution::new(&machine, room(seed, &machine), 300);
        let singly = rng.u64(..=2 * whole.ending.steps + 1);
        for number in 1..=singly {
            match run.step() {
                Ok(_) => assert_eq!(run.steps(), number),
                Err(ending) => assert!(number > ending.steps && ending == whole.ending, "seed {seed}"),
            }
        }
        let ending = run.finish_with(&mut Cache::with_tuning(&machine, TINY), Engine::Fast, &mut []);
        assert_eq!((ending, run.world().tiles()), (whole.ending, whole.tiles));
        assert_eq!(run.step(), Err(whole.ending));
    }
}

#[test]
fn a_cache_serves_runs_in_different_worlds() {
    for seed in 0..20 {
        let machine = random::machine(&mut Rng::with_seed(seed), seed % 2 == 0);
        let mut cache = Cache::with_tuning(&machine, if seed < 10 { TINY } else { POOR });
        for world in 0..5 {
            agreed(
                || Execution::new(&machine, room(world, &machine), 500),
                &mut cache,
                0..0,
                &format!("seed {seed}"),
            );
        }
    }
}
