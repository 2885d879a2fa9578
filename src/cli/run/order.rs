//! `--order`: the nodes in the order in which they got the tile that they keep.

use std::io::Write;
use std::path::Path;

use super::{Attachment, RunSummary};
use crate::files::{self, Output, Result};
use crate::interpret::Observer;
use crate::lattice::Node;
use crate::trial::Report;

pub struct Order<'a> {
    path: &'a Path,
    output: Output,
}

impl<'a> Order<'a> {
    pub fn create(path: &'a Path) -> Result<Self> {
        Ok(Self { path, output: Output::create(path)? })
    }
}

impl Observer for Order<'_> {
    fn needs_every_edit(&self) -> bool {
        false
    }
}

impl Attachment for Order<'_> {
    fn finish(mut self: Box<Self>, report: &Report, _: &mut RunSummary) -> Result<()> {
        for Node { x, y, z } in report.order() {
            writeln!(self.output, "{x} {y} {z}").map_err(|error| files::unwritable(self.path, error))?;
        }
        self.output.finish()
    }
}
