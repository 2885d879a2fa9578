//! `--trace`: every action, one a line.

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::path::Path;

use super::{Attachment, RunSummary};
use crate::files::{Output, Result};
use crate::interpret::{EVERY_STEP, Observer, Step};
use crate::trial::Report;
use crate::world::World;

pub struct Trace {
    output: Output,
    /// Each line is written in one piece, so that nothing else on a shared stream can land within it.
    line: Vec<u8>,
    written: io::Result<()>,
}

impl Trace {
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self { output: Output::create(path)?, line: Vec::new(), written: Ok(()) })
    }
}

impl Observer for Trace {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.line.clear();
        self.written =
            writeln!(self.line, "{}", step.action).and_then(|()| self.output.write_all(&self.line));
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Attachment for Trace {
    fn finish(self: Box<Self>, _: &Report, _: &mut RunSummary) -> Result<()> {
        self.output.finish_after(self.written)
    }
}
