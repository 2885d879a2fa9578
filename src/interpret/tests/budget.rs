//! The fast engine learns where that pays, and hardly anywhere else.

use super::*;

/// Coats a ball whose radius is the square root of `square`, and gives the number of steps.
fn coat(machine: &Machine, square: i32, cache: &mut Cache) -> u64 {
    let is_object = move |node: Node| node.coordinates().iter().map(|c| c * c).sum::<i32>() <= square;
    let depot = (0..).map(|i| Node::new(i, i, 0)).find(|&node| !is_object(node)).unwrap();
    let world = World::new(is_object, [], depot, machine.tile_types);
    let ending = Execution::new(machine, world, u64::MAX).finish_with(cache, Engine::Fast, &mut []);
    assert_eq!(ending.end, End::Halted);
    ending.steps
}

#[test]
fn little_is_learnt_of_a_run_whose_views_seldom_repeat() {
    let machine = crate::built_in("geodesic").unwrap();
    let [(thrifty, plain_steps, steps), (eager, ..)] =
        [Cache::new(&machine), Cache::with_tuning(&machine, engines::eager())].map(|mut cache| {
            let steps = coat(&machine, 100, &mut cache);
            let (bytes, plain_steps) = cache.bytes_and_plain_steps();
            (bytes, plain_steps, steps)
        });
    assert!(thrifty > 0 && 10 * thrifty < eager, "{thrifty} and {eager} bytes");
    assert!(10 * plain_steps > 9 * steps, "{plain_steps} of {steps} steps");
}

#[test]
fn a_run_that_repeats_itself_is_soon_left_to_the_lookahead() {
    let machine = crate::built_in("snake").unwrap();
    let mut cache = Cache::new(&machine);
    let steps = coat(&machine, 400, &mut cache);
    let (_, plain_steps) = cache.bytes_and_plain_steps();
    assert!(20 * plain_steps < steps, "{plain_steps} of {steps} steps");
}

#[test]
fn short_runs_learn_together_what_none_could_afford_alone() {
    let machine = crate::built_in("snake").unwrap();
    let mut cache = Cache::new(&machine);
    coat(&machine, 2, &mut cache);
    assert_eq!(cache.bytes_and_plain_steps().0, 0);
    (0..100).for_each(|_| _ = coat(&machine, 2, &mut cache));
    assert!(cache.bytes_and_plain_steps().0 > 0);
}

#[test]
fn the_lookahead_gets_its_try_without_waiting_for_an_edit() {
    let twice = (1..=20).map(|level| format!("proc p{level}() {{ p{0}(); p{0}() }}\n", level - 1)).join("");
    let program = format!("proc p0() {{ move N; move S }}\n{twice}proc main() {{ p20(); take }}");
    let machine = crate::compile(&program).unwrap();
    let mut cache = Cache::new(&machine);
    let world = World::new(|_| false, [], Node::default(), machine.tile_types);
    let ending = Execution::new(&machine, world, u64::MAX).finish_with(&mut cache, Engine::Fast, &mut []);
    assert_eq!((ending.end, ending.steps), (End::Halted, (2 << 20) + 2));
    assert!(cache.bytes_and_plain_steps().1 < 100_000);
}
