//! Prints the nanoseconds for one load in a chain of dependent loads through a table of so many
//! bytes. No interpreter that looks up one rule a step can beat that. `benchmark.py` runs it.

use std::hint::black_box;
use std::time::Instant;

const LOADS: u32 = 50_000_000;

fn main() {
    let bytes: usize =
        std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("usage: floor BYTES");
    // Sattolo's shuffle makes one cycle through the whole table.
    let mut table: Vec<usize> = (0..bytes.div_ceil(size_of::<usize>()).max(1)).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    for i in (1..table.len()).rev() {
        table.swap(i, rng.usize(..i));
    }
    let started = Instant::now();
    black_box((0..LOADS).fold(0, |here, _| table[here]));
    println!("{}", started.elapsed().as_secs_f64() * 1e9 / f64::from(LOADS));
}
