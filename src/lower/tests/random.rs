//! Random small programs that use every kind of statement.

use fastrand::Rng;
use itertools::Itertools;

/// Programs are grown from these templates: `$x` stands for a random one of kind `x`.
/// The first of each kind contain no further `$`, so that growth can stop.
const BOOLS: &[&str] = &[
    "flag",
    "is_tiled(N)",
    "is_object(way)",
    "is_empty($d)",
    "is_depot($d)",
    "not $b",
    "($b and $b)",
    "($b or $b)",
    "($i < $i)",
    "($d == $d)",
    "any(is_tiled(c) for c in [N, S, $d])",
    "all(is_empty(c) for c in [N, HERE] if is_empty(-c))",
    "(first(c for c in [N, S] if is_object(c)) == none)",
    "sees($d)",
    "%probe($i)",
];
const INTS: &[&str] = &[
    "n",
    "pair.count",
    "2",
    "tile_type($d)",
    "tile_bits(HERE, 1)",
    "(($i + $i) % 3)",
    "(($i - $i) % 3)",
    "(if $b then $i else $i)",
    "count(is_tiled(c) for c in [N, $d])",
    "length([c for c in [S, N] if not is_empty(c)])",
    "%tally()",
];
const DIRECTIONS: &[&str] = &["way", "N", "S", "(-$d)", "[N, S, N][$i]", "(if $b then $d else $d)"];
const ACTIONS: &[&str] =
    &["take", "place 1", "move way", "move $d", "place $i", "retype $i", "retype set $i clear $i"];
const STATEMENTS: &[&str] = &[
    "take",
    "flag = not flag",
    "move way",
    "$a",
    "$a",
    "n = $i",
    "flag = $b",
    "way = $d",
    "pair.count = $i",
    "pair = Pair(pair.count, $i)",
    "n = pair.other",
    "if $b { $s }",
    "if $b { $s } else if $b { $s } else { $s }",
    "match $i {\n0 => { $s }\n1, 2 => { $s }\n}",
    "while $b { $a; $s; if $b { continue }; $s }",
    "for e in [N, $d] { $s; if $b { break }; move e }",
    "repeat $i { $s }",
    "let old = $i; $s; n = old",
    "assert $b or $b or is_empty(S)",
    "if $b and is_depot(S) { halt }",
    "%probe($i)",
];

pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut grow = |template, callable| expand(&mut rng, template, 3, callable);
    [
        "machine random { tile_types 3 }
         record Pair { count: 0..2, other: 0..2 }
         var flag = false
         var n: 0..2 = 0
         var way = N
         var pair = Pair(0, 1)
         fn sees(d: Direction) -> bool {
             var tiles: 0..3 = 0
             for c in [d, HERE, -d] {
                 if is_object(c) { continue }
                 assert not is_depot(c) or c == HERE or is_empty(HERE)
                 if is_tiled(c) { tiles += 1 }
             }
             return tiles == 1
         }"
        .into(),
        grow("proc tally() -> 0..2 { $s; return $i }", &[]),
        grow("proc probe(k: 0..2) -> bool { $s; if k == $i { return $b }; $s; return $b }", &["tally"]),
        grow("proc main() {\n$s\nphase A { $a; $s; if $b { enter A } }\nphase B { $s; if $b { enter A }; $a; enter B }\n}", &["tally", "probe"]),
    ]
    .join("\n")
}

/// A template that starts with `%` calls a procedure, and is used only where that is `callable`.
fn expand(rng: &mut Rng, template: &str, depth: usize, callable: &[&str]) -> String {
    let mut parts = template.trim_start_matches('%').split('$');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let kind = match &part[..1] {
            "b" => BOOLS,
            "i" => INTS,
            "d" => DIRECTIONS,
            "a" => ACTIONS,
            _ => STATEMENTS,
        };
        let calls_too = |choice: &&&str| {
            choice.strip_prefix('%').is_none_or(|call| callable.iter().any(|name| call.starts_with(name)))
        };
        let mut choices =
            kind[..if depth == 0 { 3 } else { kind.len() }].iter().filter(calls_too).collect_vec();
        // Calls are where the compiler has most to get wrong.
        choices
            .extend(choices.last().copied().filter(|last| last.starts_with('%')).into_iter().cycle().take(3));
        let choice = choices[rng.usize(..choices.len())];
        text += &expand(rng, choice, depth.saturating_sub(1), callable);
        text += &part[1..];
    }
    text
}
