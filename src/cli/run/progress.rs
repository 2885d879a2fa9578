//! The progress of a long run on a terminal, and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Attachment, RunSummary};
use crate::cli::KILLED;
use crate::files::Result;
use crate::interpret::Observer;
use crate::machine::Task;
use crate::numbers::grouped;
use crate::trial::{Report, Trial};
use crate::world::World;

/// A run that is over sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Progress {
    started: Instant,
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
}

impl Progress {
    pub fn new(trial: &Trial) -> Self {
        // Should the handler be refused, Ctrl-C still ends the process, only without a summary.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(KILLED);
            }
        });
        // Only for a coating does the number of tiles tell how far the run has come.
        let template = if trial.machine.task == Task::Coat {
            "{wide_bar} {human_pos} of {human_len} tiles, {msg} steps, {eta} left"
        } else {
            "{spinner} {msg} steps in {elapsed}"
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        Self { started: Instant::now(), bar: ProgressBar::new(trial.nodes().len() as u64).with_style(style) }
    }
}

impl Observer for Progress {
    fn needs_every_edit(&self) -> bool {
        false
    }

    fn pulse(&mut self, steps: u64, world: &World) -> ControlFlow<()> {
        if self.started.elapsed() > PATIENCE {
            self.bar.set_message(grouped(steps));
            // The layer's length counts the depot.
            self.bar.set_position(1 + world.tile_count() as u64);
        }
        if INTERRUPTED.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Attachment for Progress {
    fn finish(self: Box<Self>, _: &Report, _: &mut RunSummary) -> Result<()> {
        self.bar.finish_and_clear();
        Ok(())
    }
}
