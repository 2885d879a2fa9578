//! Small random tables in which it matters that a view stays the same until the next action.

use std::fmt::Write;

use fastrand::Rng;
use itertools::Itertools;

/// They concern two cells only, so that answers often contradict and all views can be listed.
const QUESTIONS: [[&str; 2]; 5] = [
    ["UNE object", "UNE not object"],
    ["UNE empty", "UNE not empty"],
    ["HERE depot", "HERE not depot"],
    ["HERE tiled type 2", "HERE not tiled | HERE tiled type 0 | HERE tiled type 1"],
    ["HERE empty, UNE tiled", "HERE not empty | UNE not tiled"],
];

/// It may have a cycle without an action.
pub fn random_table(rng: &mut Rng, tables: usize) -> String {
    let size = rng.usize(3..9);
    let mut text = "version = 1\nname = 'random'\ntile_types = 3\nstart = 's0.0'\n".to_owned();
    for (table, state) in (0..tables).cartesian_product(0..size) {
        let [yes, no] = [(); 2].map(|()| {
            match if rng.u8(..8) == 0 { rng.usize(..size) } else { state + rng.usize(1..3) } {
                next if next >= size && table > 0 => format!("exit {}", rng.bool()),
                next => format!("s{table}.{}", next % size),
            }
        });
        if state == 0 {
            writeln!(text, "[[table]]\nname = 't{table}'\nexits = ['true', 'false']").unwrap();
        }
        let body = if table + 1 < tables && rng.bool() {
            let entry = format!("s{}.{}", rng.usize(table + 1..tables), rng.usize(..size));
            format!("call = '{entry}'\nresume = ['true -> {yes}', 'false -> {no}']")
        } else {
            let [holds, fails] = QUESTIONS[rng.usize(..QUESTIONS.len())];
            let [one, other] = [(); 2].map(|()| if rng.u8(..4) == 0 { "move N" } else { "" });
            format!("rules = ['{holds}: {one} -> {yes}', '{fails}: {other} -> {no}']")
        };
        writeln!(text, "[table.state.'s{table}.{state}']\n{body}").unwrap();
    }
    text
}
