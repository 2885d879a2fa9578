//! `--watch`: some steps of a run, each with its view, state, source line and action.

use std::ops::{ControlFlow, Range};

use super::{Attachment, Summary, parse_steps};
use crate::cli::terminal;
use crate::files::{Error, Result};
use crate::interpret::{Observer, Step};
use crate::machine::Machine;
use crate::trial::Report;
use crate::world::World;

pub struct Watch<'a> {
    pub machine: &'a Machine,
    pub steps: Range<u64>,
    /// Whether the reader took the last step. One such as `head` ends the run by leaving.
    pub printed: Result<bool>,
}

/// Reads `FIRST..LAST`, in which both count.
pub fn parse_step_range(text: &str) -> Result<Range<u64>> {
    let (first, last) = text
        .split_once("..")
        .ok_or_else(|| Error::new("write the first and the last step, such as 5000..6000"))?;
    let (first, last) = (parse_steps(first)?.max(1), parse_steps(last)?);
    if last < first {
        return Err(Error::new("the last step comes before the first; steps are numbered from 1"));
    }
    Ok(first..last.saturating_add(1))
}

impl Observer for Watch<'_> {
    fn window(&self) -> Range<u64> {
        self.steps.clone()
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        let state = &self.machine[step.state];
        let held = if state.origin.variables.is_empty() {
            String::new()
        } else {
            format!("  [{}]", state.origin.variables)
        };
        let line = self.machine.place(step.state).map(|(place, text)| format!("  line    {place}  {text}\n"));
        self.printed = terminal::offer(format_args!(
            "step {} at {}\n  view    {}\n  state   {}{held}\n{}  action  {}\n",
            step.number,
            step.node,
            self.machine.view_in_words(step.view),
            state.name,
            line.unwrap_or_default(),
            self.machine.action_in_words(step.action)
        ));
        if self.printed == Ok(true) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Attachment for Watch<'_> {
    fn finish(self: Box<Self>, report: &Report, _: &mut Summary) -> Result<()> {
        if report.steps < self.steps.start {
            terminal::note("warning: the run ended before the steps of --watch");
        }
        self.printed.map(drop)
    }
}
