//! `--html`: the run as a page.

use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

use super::pictures::Look;
use super::{Attachment, RunSummary, parse_step_range};
use crate::cli::terminal;
use crate::files::{self, Output, Result};
use crate::interpret::{Event, Observer, Step};
use crate::page::{self, Opening, Page, Recorder};
use crate::source_map::Compiled;
use crate::trial::{Report, Trial};
use crate::world::World;

#[derive(clap::Args)]
pub struct PageOptions {
    /// Write a replay to FILE: one offline page with the world, the program and the automaton
    #[arg(long, value_name = "FILE", group = "picture")]
    pub html: Option<PathBuf>,
    /// Open the page at step N, or at the first of the steps N..LAST. Every other step is there too
    #[arg(long, value_name = "N", value_parser = parse_step_range, requires = "html")]
    html_steps: Option<Range<u64>>,
    /// Take the page's checkpoints N steps apart, so that a test with a short run crosses some
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "html", hide = true)]
    checkpoint_every: Option<u64>,
}

impl PageOptions {
    /// `argument` is the machine as the user named it on the command line.
    pub(super) fn attachment<'a>(
        &'a self,
        trial: &'a Trial<'a>,
        machine: &'a Compiled,
        argument: &'a str,
        look: Look<'a>,
    ) -> Result<Option<Box<dyn Attachment + 'a>>> {
        let Some(path) = &self.html else { return Ok(None) };
        files::require_format(path, &["html", "htm"])?;
        let (output, recorder) = (Output::create(path)?, Recorder::new(trial, self.checkpoint_every));
        let first_step = self.html_steps.as_ref().map(|steps| steps.start);
        Ok(Some(Box::new(PageWriter { look, machine, argument, trial, first_step, output, recorder })))
    }
}

struct PageWriter<'a> {
    look: Look<'a>,
    machine: &'a Compiled,
    argument: &'a str,
    trial: &'a Trial<'a>,
    first_step: Option<u64>,
    output: Output,
    recorder: Recorder,
}

impl Observer for PageWriter<'_> {
    fn window(&self) -> Range<u64> {
        self.recorder.window()
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        self.recorder.step(step, world)
    }

    fn event(&mut self, event: &Event, world: &World) -> ControlFlow<()> {
        self.recorder.event(event, world)
    }
}

impl Attachment for PageWriter<'_> {
    fn finish(self: Box<Self>, report: &Report, _: &mut RunSummary) -> Result<()> {
        let Self { look, machine, argument, trial, first_step, mut output, recorder } = *self;
        if first_step.is_some_and(|step| step > page::last_step(report)) {
            terminal::note("warning: the run ended before --html-steps, so the page opens at its end");
        }
        page::warning(machine).into_iter().for_each(terminal::note);
        let page = Page {
            machine,
            argument,
            title: &look.title(trial),
            opening: first_step.map_or(Opening::Run, Opening::Step),
            pose: look.pose(false),
            is_flat: look.pose(recorder.is_planar(report)).is_flat,
            colouring: look.colouring(trial),
        };
        output.append(page.of_run(trial, report, &recorder)?.as_bytes())?;
        output.finish()
    }
}
