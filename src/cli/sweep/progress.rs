//! The progress of a sweep on a terminal, and Ctrl-C.

use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::cli::{KILLED, terminal};
use crate::files::Result;
use crate::numbers::{counted, grouped};
use crate::sweep::{Journal, Results, Row, Sweep};

/// The bar counts each object as this many, so that its runs can move it too.
const TICKS: f64 = 1e9;

pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C ends the runs, if they are under way, and otherwise the process.
pub fn catch_interruption() {
    // Should the handler be refused, Ctrl-C still ends the process, only without a word.
    let _ = ctrlc::set_handler(|| {
        if !IS_RUNNING.load(Relaxed) || INTERRUPTED.swap(true, Relaxed) {
            exit_interrupted("");
        }
    });
}

/// `details` go on from the word "interrupted".
pub fn exit_interrupted(details: &str) -> ! {
    terminal::note(format_args!("interrupted{details}"));
    std::process::exit(KILLED)
}

pub fn run_with_bar(sweep: &Sweep, journal: Option<&Journal>) -> Result<Results> {
    let [runs, failed] = [(); 2].map(|()| Arc::new(AtomicU64::new(0)));
    // The text is made when the bar is drawn, which is far rarer than the end of a small run.
    let (shown_runs, shown_failed) = (runs.clone(), failed.clone());
    let counts = move |_: &ProgressState, text: &mut dyn Write| {
        let (runs, failed) = (counted(shown_runs.load(Relaxed), "run"), grouped(shown_failed.load(Relaxed)));
        let _ = write!(text, "{runs}, {failed} failed");
    };
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {counts}  about {eta} left");
    let bar = ProgressBar::new(sweep.sources.len() * TICKS as u64)
        .with_style(style.expect("the template is valid").with_key("counts", counts));
    bar.enable_steady_tick(Duration::from_millis(500));

    IS_RUNNING.store(true, Relaxed);
    let results = sweep.run(journal, &|share, row| {
        runs.fetch_add(row.is_some().into(), Relaxed);
        failed.fetch_add(row.is_some_and(Row::failed).into(), Relaxed);
        bar.inc((share * TICKS) as u64);
    });
    IS_RUNNING.store(false, Relaxed);
    bar.finish_and_clear();
    results
}
