//! `--trace`: every action, one a line.

use std::io::{self, ErrorKind, Write};
use std::ops::{ControlFlow, Range};
use std::path::Path;

use super::{Attachment, RunSummary};
use crate::files::{self, Output, Result};
use crate::interpret::{EVERY_STEP, Observer, Step};
use crate::trial::Report;
use crate::world::World;

pub struct Trace<'a> {
    path: &'a Path,
    output: Output,
    written: io::Result<()>,
}

impl<'a> Trace<'a> {
    pub fn create(path: &'a Path) -> Result<Self> {
        Ok(Self { path, output: Output::create(path)?, written: Ok(()) })
    }
}

impl Observer for Trace<'_> {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.written = writeln!(self.output, "{}", step.action);
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Attachment for Trace<'_> {
    fn finish(mut self: Box<Self>, _: &Report, _: &mut RunSummary) -> Result<()> {
        match self.written.and_then(|()| self.output.flush()) {
            Ok(()) => self.output.finish(),
            // A reader such as `head` has seen enough.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            Err(error) => Err(files::unwritable(self.path, error)),
        }
    }
}
