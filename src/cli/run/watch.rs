//! `--watch`: some steps of a run, each with its view, its states, their source lines and its action.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::{Attachment, Summary, parse_steps};
use crate::cli::terminal;
use crate::files::{Error, Result};
use crate::interpret::{End, Observer, Pass, Run, Step};
use crate::lattice::{Node, View};
use crate::machine::{Machine, StateId};
use crate::trial::Report;
use crate::trial::setup::Trial;
use crate::world::World;

pub struct Watch<'a> {
    pub trial: &'a Trial<'a>,
    pub steps: Range<u64>,
    /// Whether the reader took the last step. One such as `head` ends the run by leaving.
    pub printed: Result<bool>,
}

/// Reads `N`, or `FIRST..LAST` in which both count.
pub fn parse_step_range(text: &str) -> Result<Range<u64>> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (parse_steps(first)?.max(1), parse_steps(last)?);
    if last < first {
        return Err(Error::new("the last step comes before the first; steps are numbered from 1"));
    }
    Ok(first..last.saturating_add(1))
}

fn state_in_words(machine: &Machine, state: StateId) -> String {
    let state = &machine[state];
    let variables = &state.origin.variables;
    if variables.is_empty() { state.name.clone() } else { format!("{}  [{variables}]", state.name) }
}

impl Watch<'_> {
    fn print(&mut self, number: u64, node: Node, view: &View, passed: &[Pass], state: StateId, action: &str) {
        let machine = self.trial.machine;
        let earlier = passed.iter().dropping_back(1);
        let via: String =
            earlier.map(|pass| format!("  via     {}\n", state_in_words(machine, pass.state()))).collect();
        let line = machine.place(state).map(|(place, text)| format!("  line    {place}  {text}\n"));
        self.printed = terminal::offer(format_args!(
            "step {number} at {node}\n  view    {}\n{via}  state   {}\n{}  action  {action}\n",
            machine.view_in_words(view),
            state_in_words(machine, state),
            line.unwrap_or_default(),
        ));
    }
}

impl Observer for Watch<'_> {
    fn window(&self) -> Range<u64> {
        self.steps.clone()
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        let action = self.trial.machine.action_in_words(step.action);
        self.print(step.number, step.node, step.view, step.passed, step.state, &action);
        if self.printed == Ok(true) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Attachment for Watch<'_> {
    fn finish(mut self: Box<Self>, report: &Report, _: &mut Summary) -> Result<()> {
        let (trial, ending) = (self.trial, report.ending);
        let failure = match ending.end {
            End::Refused(action, objection) => {
                Some(format!("{}, which fails: {objection}", trial.machine.action_in_words(action)))
            }
            End::Stuck(_) => Some("none: the machine excludes this view".into()),
            _ => None,
        };
        if let Some(failure) = failure.filter(|_| self.steps.contains(&(report.steps + 1))) {
            let mut run = Run::new(trial.machine, trial.world(), report.steps);
            run.finish(trial.engine, &mut []);
            let (mut control, mut passed) = (*run.control(), Vec::new());
            let _ = control.decide(trial.machine, &ending.view, &mut passed);
            self.print(report.steps + 1, ending.node, &ending.view, &passed, ending.state, &failure);
        } else if report.steps < self.steps.start {
            terminal::note("warning: the run ended before the steps of --watch");
        }
        self.printed.map(drop)
    }
}
