//! Random programs as source text.
//!
//! Every scope has the same names with the same types: the variables in [`VARIABLES`], a number
//! `k` and a direction `e`. A local declaration only hides one of these, so every template fits
//! everywhere, and the programs are well typed without any bookkeeping.

use super::grower::{Context, Grower, Production};

/// An `int` is 0, 1 or 2, and a `wide` is any integer. `$pure_int` is an `int` that calls no procedure.
#[rustfmt::skip]
const EXPRESSIONS: &[Production] = &[
    ("bool", "flag ¦ pair.is_set ¦ nest.pair.is_set ¦ is_tiled(N) ¦ is_object(way) ¦ true ¦ false"),
    ("bool", "is_empty($cell) ¦ is_object($cell) ¦ is_tiled($cell) ¦ is_depot($cell)"),
    ("bool", "(not $bool) ¦ ($bool and $bool) ¦ ($bool or $bool) ¦ ($bool == $bool) ¦ $pair.is_set"),
    ("bool", "($wide < $int) ¦ ($int <= $wide) ¦ ($int > $int) ¦ ($int >= $int) ¦ ($int in $int..$int)"),
    ("bool", "($way == $way) ¦ ($maybe != $maybe) ¦ ($maybe in $ways) ¦ ($pair == $pair) ¦ ($ways != $ways)"),
    ("bool", "any($pure_bool for e in $ways) ¦ all($pure_bool for k in 0..$int if $pure_bool)"),
    ("bool", "(position($way, $ways) == $int) ¦ ($hand == Left) ¦ ($offset in DIRECTIONS)"),
    ("bool", "is_clear($way) ¦ ($maybe == none)"),
    ("likely", "true ¦ not is_depot(S) ¦ (is_tiled(HERE) or $bool) ¦ ($bool or not is_depot($way))"),
    ("int", "n ¦ k ¦ pair.count ¦ nest.pair.count ¦ 0 ¦ 1 ¦ 2 ¦ ($wide % 3) ¦ ($wide % 3) ¦ ($wide % -3)"),
    ("int", "(if $bool then $int else $int) ¦ tile_bits($cell, 1) ¦ $pair.count ¦ [$int, 1, $int][$int]"),
    ("int", "count($pure_bool for e in [N, $way]) ¦ length($ways) ¦ checked($int, $likely) ¦ TABLE[$int]"),
    ("int", "position($hand, [Left, Right]) ¦ min($int, $int) ¦ max($int, $int)"),
    ("wide", "n ¦ -7 ¦ 0b101 ¦ $int ¦ tile_type($cell) ¦ tile_bits($cell, $wide) ¦ abs($wide) ¦ (-$wide)"),
    ("wide", "($wide + $wide) ¦ ($int - $wide) ¦ ($wide * $int) ¦ ($wide / ($int + 1)) ¦ ($wide / -2)"),
    ("wide", "($wide & $wide) ¦ ($wide | $int) ¦ ($wide << $int) ¦ ($wide >> $int)"),
    ("wide", "dot($offset, $offset) ¦ $offset.x ¦ $offset.y ¦ $offset.z ¦ dot(cross_product($offset, $way), UW)"),
    ("way", "way ¦ e ¦ N ¦ S ¦ (-$way) ¦ [N, S, $way][$int] ¦ (if $bool then $way else $way) ¦ way_or($maybe, $way)"),
    ("cell", "HERE ¦ way ¦ e ¦ $way"),
    ("offset", "UNE ¦ way ¦ $cell ¦ ($offset + $way) ¦ ($way - $offset) ¦ ($int * $offset) ¦ ($int, 1, $wide) ¦ (-$offset)"),
    ("maybe", "maybe ¦ none ¦ $way ¦ first(e for e in $ways if $pure_bool) ¦ first($pure_maybe for e in [N, $way])"),
    ("maybe", "first(m for m in [$maybe, none, $way]) ¦ first(m for m in [none, $maybe, S] if $pure_bool)"),
    ("ways", "[N, S] ¦ [way] ¦ [$way, $way] ¦ [$pure_way for e in $ways if $pure_bool] ¦ [e for e in [S, N] if is_tiled(e)]"),
    ("hand", "hand ¦ Left ¦ common.Right ¦ (if $bool then $hand else Right) ¦ [Left, Right, hand][$int]"),
    ("pair", "pair ¦ nest.pair ¦ Pair($int, $bool) ¦ Nest($pair, $hand).pair"),
];

/// What functions may do too. A `$body` is a block in a loop.
#[rustfmt::skip]
const STATEMENTS: &[Production] = &[
    ("statement", "flag = not flag ¦ way = -way ¦ n = $int ¦ flag = $bool ¦ way = $way ¦ hand = $hand ¦ maybe = $maybe"),
    ("statement", "pair = $pair ¦ pair.count = $int ¦ nest.pair.is_set = $bool ¦ let k = $int ¦ let e = $way"),
    ("statement", "var n: Small = $int ¦ var flag: bool = $bool ¦ let unused = $bool ¦ assert $likely"),
    ("statement", "if n == 0 {\nn += $int\n} else {\nn -= 1\n} ¦ if $bool $block ¦ if $bool $block else $block"),
    ("statement", "if $bool $block else if $bool $block else $block ¦ if $bool {\n$return\n}"),
    ("statement", "match $int {\n0 => $block\n1, 2 => $block\n} ¦ match $maybe {\nnone, $way => $block\n$way => $block\n_ => $block\n}"),
    ("statement", "for e in $ways $body ¦ for k in $int..$int $body ¦ repeat $int $body ¦ repeat $int - 1 $body"),
];

/// Every loop acts in each pass or counts its passes, so that none can spin.
#[rustfmt::skip]
const IN_PROCEDURES: &[Production] = &[
    ("action", "take ¦ place ¦ move way ¦ place n ¦ place pair.count ¦ place if pair.is_set then 1 else 0"),
    ("action", "move $way ¦ place $int ¦ place $wide % 3 ¦ place if $bool then 1 else 2 ¦ move way_or($maybe, UW)"),
    ("action", "retype $int ¦ retype set $int clear $int ¦ retype set $int ¦ retype clear $wide & 0xff"),
    ("statement", "take ¦ move way ¦ $action ¦ $action ¦ $action ¦ $action ¦ $action ¦ $action ¦ $action"),
    ("statement", "while $bool {\n$action\n$in_loop\n} ¦ loop {\n$action\n$in_loop\nif $bool { break }\n}"),
    ("statement", "var passes: Small = 0\nwhile passes < $int {\npasses += 1\n$in_loop\n}"),
    ("statement", "while is_object(way) {\nway = -way\nif is_object(way) {\n$action\n}\n}"),
    ("statement", "if is_depot(S) and $bool { halt } ¦ if is_depot(N) and $bool { if $bool { halt yes } else { halt no } } ¦ common.shared = $bool"),
    ("bool", "common.shared"),
];

/// These break a rule on some runs, or on none. The compiler may refuse them, but if it does not
/// the oracle must find no fault. A program has at most one kind, so that none hides another.
#[rustfmt::skip]
const DOUBTFUL: &[&str] = &[
    "n += $int", "n = $wide", "n = 2 / $int", "n = position($way, $ways)", "way = $maybe", "way = $cell",
    "way = $ways[$int]", "flag = is_tiled($offset)", "match $int {\n0, 1 => $block\n}", "move $maybe",
    "place $wide", "while $bool $body", "while $bool $body", "while $bool $body",
];

const VARIABLES: &str = "var flag = false\nvar n: Small = k\nvar way: Direction = e\nvar hand = Left
var maybe: Direction? = none\nvar pair = Pair(1, false)\nvar nest = Nest(Pair(0, true), Right)";

const IMPORTS: &str =
    "from common use Small, Hand, Left, Right, Pair, Nest, TABLE, e, checked, is_clear, way_or, sees, weigh";

const COMMON: &str = "type Small = 0..2
enum Hand { Left, Right }
record Pair { count: Small, is_set: bool }
record Nest { pair: Pair, hand: Hand }
const TABLE = [checked((i + 1) % 3, true) for i in 0..2]
const k = 1
const e = N
var shared = false
fn way_or(m: Direction?, other: Direction) -> Direction = if m == none then other else m
fn is_clear(d: Direction) -> bool {\nassert not is_depot(d)\nreturn is_empty(d)\n}
fn checked(value: Small, is_fine: bool) -> Small {\nassert is_fine\nreturn value\n}";

/// Changes what an expression around its call may have read, the view included.
const DISTURB: &str = "proc disturb() -> Small {
move way\nway = -way\nn = (n + 1) % 3\npair.is_set = not pair.is_set\nreturn n\n}";

pub struct RandomProgram {
    /// In the form that [`Sample`](super::Sample) reads.
    pub text: String,
    pub is_doubtful: bool,
}

pub fn program(seed: u64) -> RandomProgram {
    let mut grower = Grower::new(seed, &[EXPRESSIONS, STATEMENTS].concat());
    let (header, tile_type) = grower.tile_type();
    let sees = grower.routine("fn sees(e: Direction) -> bool", VARIABLES, "return $bool");
    grower.productions.push(("bool", "sees($way) ¦ sees($way)"));
    let weigh = grower.routine("fn weigh(k: Small, e: Direction) -> Small", VARIABLES, "return $int");
    grower.productions.push(("int", "weigh($int, $way) ¦ weigh($int, $way)"));

    grower.productions.extend(IN_PROCEDURES);
    grower.calls.extend([
        ("int", "disturb() ¦ disturb() ¦ disturb()"),
        ("bool", "(disturb() == $int) ¦ ($int < disturb())"),
        ("way", "[way, S, N][disturb()]"),
        ("statement", "checked(disturb(), $likely) ¦ pair.count = disturb()\n$action"),
    ]);
    let tally = grower.routine("proc tally(k: Small) -> Small", "", "return $int");
    grower.calls.push(("int", "tally($int) ¦ tally($int)"));
    let probe =
        grower.routine("proc probe(e: Way, flag_at_call: bool) -> bool", "", "return flag_at_call != $bool");
    grower.calls.extend([
        ("bool", "left.probe($way, $bool) ¦ right.probe($way, $bool) ¦ left.flag ¦ right.pair.is_set"),
        ("statement", "right.probe([N, S, way][checked(n, $likely and n != 1)], is_clear($way))"),
        ("statement", "left.probe($way, $bool) ¦ right.n = $int ¦ left.pair.count = left.disturb()"),
    ]);
    let chore = grower.routine("proc chore()", "", "return");
    grower.calls.push(("statement", "chore() ¦ chore()"));
    grower.calls.push((
        "call",
        "chore() ¦ place tally($int) ¦ flag = left.probe($way, $bool) ¦ if right.probe($way, $bool) $block",
    ));
    let (is_doubtful, ending) = match seed % 10 {
        0 => (true, "move way_or(late, UW)"),
        1 | 2 => (true, *grower.rng.choice(DOUBTFUL).unwrap()),
        _ => (false, "late = $way\nmove way_or(late, UW)"),
    };
    let main = grower.main(ending);

    // With `k` twice, the two uses are one module.
    let argument = grower.rng.choice(["k", "2", "OTHER_K"]).unwrap();
    let common = format!("{tile_type}\n{COMMON}\n{sees}\n{weigh}").replace("common.", "");
    let text = format!(
        "{header}\nuse common\n{IMPORTS}\nconst k = 0\nconst OTHER_K = k
use part(common, k, Direction, tally) as left\nuse part(common, {argument}, Direction, tally) as right
{VARIABLES}\n{DISTURB}\n{tally}\n{chore}\n{main}
-- module part\nneeds common, k, Way, tally\n{IMPORTS}\n{VARIABLES}\n{DISTURB}\n{probe}
-- module common\n{common}"
    );
    RandomProgram { text, is_doubtful }
}

impl Grower {
    /// Chooses numbers, an enum or a record, with fewer types than names, as many, or more. Gives
    /// the `machine` block and the declaration.
    fn tile_type(&mut self) -> (String, String) {
        let (declaration, counts, productions): (String, [Option<u8>; 4], &[Production]) = match self
            .rng
            .u8(..4)
        {
            0 => (String::new(), [3, 4, 5, 8].map(Some), &[]),
            1 => (
                "tile enum Colour { Red, Green, Blue, Grey, Pink }".into(),
                [None, Some(3), Some(4), Some(7)],
                &[
                    ("colour", "common.Red ¦ common.Blue ¦ [common.Red, common.Green, common.Blue][$int]"),
                    (
                        "bool",
                        "(tile($cell) == $colour) ¦ (tile($cell) in [none, common.Pink]) ¦ (tile(N) == tile($cell))",
                    ),
                    ("action", "place $colour ¦ retype $colour ¦ place $colour ¦ retype $colour"),
                ],
            ),
            _ => {
                let levels = self.rng.choice(["0..2", "-1..2"]).unwrap();
                (
                    format!("tile record Mark {{ hand: Hand, level: {levels}, seen: bool? }}"),
                    [None, Some(8), Some(11), Some(27)],
                    &[
                        (
                            "bool",
                            "(tile($cell).hand == $hand) ¦ (tile($cell).level == $int) ¦ (tile($cell).seen != $bool)",
                        ),
                        ("bool", "(tile($cell).seen == none) ¦ (tile($cell) == common.Mark($hand, 1, none))"),
                        (
                            "action",
                            "place common.Mark($hand, $int, none) ¦ retype common.Mark($hand, $int, none)",
                        ),
                        (
                            "action",
                            "retype level = $int ¦ retype seen = none, hand = $hand ¦ retype level = $int, hand = $hand",
                        ),
                    ],
                )
            }
        };
        self.productions.extend(productions);
        let count = self.rng.choice(counts).unwrap();
        let setting = count.map(|count| format!("tile_types {count}")).unwrap_or_default();
        (format!("machine random {{ {setting} }}"), declaration)
    }

    fn routine(&mut self, head: &str, opening: &str, return_: &'static str) -> String {
        self.return_ = return_;
        let template = format!("{head} {{\n{opening}\n$statement\n$statement\n$return\n}}");
        self.expand(&template, Context { depth: 3, ..Context::default() })
    }

    /// On some views it jumps over the declaration of `late`, which only `ending` may read.
    fn main(&mut self, ending: &str) -> String {
        self.return_ = "return";
        let context = Context { depth: 3, ..Context::default() };
        let opening = self.expand("$statement\nif $bool {\nenter B\n}\nvar late: Direction? = $way", context);
        let body = "$statement\n$call\n$statement\n$action";
        let phases = format!("phase A {{\n{body}\n}}\nphase B {{\n{body}\n{ending}\n}}");
        let phases = self.expand(&phases, Context { in_phase: true, ..context });
        format!("proc main() {{\n{opening}\n{phases}\n}}")
    }
}
