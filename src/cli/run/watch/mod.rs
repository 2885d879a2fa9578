//! `--watch`: some steps of a run, each with its view, its states, its source line and its action.

mod options;

use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::follower::Follower;
use super::{Attachment, Summary};
use crate::cli::terminal;
use crate::files::Result;
use crate::interpret::{End, Ending, Observer, Pass, Step};
use crate::lattice::{Node, View};
use crate::machine::{Machine, SourceLine, StateId};
use crate::trial::{Report, Trial};
use crate::world::World;
use options::Steps;
pub use options::WatchOptions;

pub struct Watch<'a> {
    options: &'a WatchOptions,
    trial: &'a Trial<'a>,
    /// The machine that knows most about the source lines.
    program: &'a Machine,
    line: Option<&'a SourceLine>,
    steps: Steps,
    /// Follows the steps in `program`, if they are chosen by their line or phase.
    follower: Option<Follower<'a>>,
    has_printed: bool,
    /// Whether the reader took the last step. One such as `head` ends the run by leaving.
    has_reader: Result<bool>,
}

impl<'a> Watch<'a> {
    /// There is none unless the options ask for one. `with_trails` is the trial's program with its trails.
    pub fn new(
        options: &'a WatchOptions,
        trial: &'a Trial<'a>,
        with_trails: Option<&'a Machine>,
    ) -> Result<Option<Self>> {
        let Some(steps) = options.steps() else { return Ok(None) };
        let program = with_trails.unwrap_or(trial.machine);
        options.check_phase(program)?;
        let line = options.line(program)?;
        Ok(Some(Self {
            options,
            trial,
            program,
            line,
            steps,
            follower: None,
            has_printed: false,
            has_reader: Ok(true),
        }))
    }

    /// Must be asked about each step of the window in turn.
    fn is_chosen(&mut self, number: u64, node: Node, view: &View) -> bool {
        let is_on_node = self.options.watch_node.is_none_or(|chosen| chosen == node);
        if !self.options.is_about_source() {
            return is_on_node;
        }
        let follower =
            self.follower.get_or_insert_with(|| Follower::before(number, self.program, self.trial));
        follower.see(view);
        let reaches = |chosen: &SourceLine| {
            follower.lines().any(|line| line.number == chosen.number && line.file == chosen.file)
        };
        let is_within = |phase: &String| {
            let has_phase = |line: &SourceLine| line.phase.as_ref() == Some(phase);
            follower.enclosing_lines().any(has_phase) || follower.lines().any(has_phase)
        };
        is_on_node && self.line.is_none_or(reaches) && self.options.watch_phase.as_ref().is_none_or(is_within)
    }

    fn print(
        &mut self,
        number: u64,
        node: Node,
        view: &View,
        passed: &[Pass],
        state: StateId,
        action: String,
    ) {
        let machine = self.trial.machine;
        let mut rows = vec![("view", machine.view_in_words(view))];
        rows.extend(passed.iter().dropping_back(1).map(|&pass| ("via", pass_in_words(machine, pass))));
        rows.push(("state", state_in_words(machine, state)));
        let own_line = machine[state].origin.lines.first().map(|&line| line_in_words(&machine[line]));
        let chosen_line = self.line.map(line_in_words).filter(|line| Some(line) != own_line.as_ref());
        rows.extend(own_line.map(|line| ("line", line)));
        rows.extend(chosen_line.map(|line| ("reaches", line)));
        rows.push(("action", action));
        let rows: String = rows.iter().map(|(name, value)| format!("  {name:<8}{value}\n")).collect();
        self.has_reader = terminal::offer(format_args!("step {number} at {node}\n{rows}"));
        self.has_printed = true;
    }

    /// Observers are not told of a step that fails, so it is worked out again.
    fn print_failed_step(&mut self, &Ending { steps, node, view, state, .. }: &Ending, action: String) {
        let number = steps + 1;
        if self.window().contains(&number) && self.is_chosen(number, node, &view) {
            let mut follower = Follower::before(number, self.trial.machine, self.trial);
            follower.see(&view);
            self.print(number, node, &view, follower.passed(), state, action);
        }
    }
}

fn state_in_words(machine: &Machine, state: StateId) -> String {
    let (name, variables) = (&machine[state].name, &machine[state].origin.variables);
    if variables.is_empty() { name.clone() } else { format!("{name}  [{variables}]") }
}

fn pass_in_words(machine: &Machine, pass: Pass) -> String {
    let role = match pass {
        Pass::Rule { .. } => "",
        Pass::Call { .. } => "  calls",
        Pass::Resume { .. } => "  resumes",
    };
    state_in_words(machine, pass.state()) + role
}

fn line_in_words(line: &SourceLine) -> String {
    format!("{}  {}", line.place(), line.text)
}

/// What stands for the action of the step in which the run failed, if it failed within a step.
fn failed_action(machine: &Machine, end: End) -> Option<String> {
    match end {
        End::Refused(action, objection) => {
            Some(format!("{}, which fails: {objection}", machine.action_in_words(action)))
        }
        End::Stuck(_) => Some("none: the machine excludes this view".into()),
        _ => None,
    }
}

impl Observer for Watch<'_> {
    fn window(&self) -> Range<u64> {
        match &self.steps {
            Steps::Numbered(steps) => steps.clone(),
            Steps::Last(_) => 0..0,
        }
    }

    fn needs_every_edit(&self) -> bool {
        false
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        if self.is_chosen(step.number, step.node, step.view) {
            let action = self.trial.machine.action_in_words(step.action);
            self.print(step.number, step.node, step.view, step.passed, step.state, action);
        }
        if self.has_reader == Ok(true) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Attachment for Watch<'_> {
    fn finish(mut self: Box<Self>, report: &Report, _: &mut Summary) -> Result<()> {
        let failed_action = failed_action(self.trial.machine, report.ending.end);
        let last = report.steps + u64::from(failed_action.is_some());
        if let Steps::Last(count) = self.steps {
            // Which steps are the last is known only at the end, so the run is made again.
            self.steps = Steps::Numbered(last.saturating_sub(count) + 1..last + 1);
            let mut trial = self.trial.clone();
            trial.max_steps = report.steps;
            trial.start().finish(trial.engine, &mut [&mut *self]);
        }
        if let Some(action) = failed_action.filter(|_| self.has_reader == Ok(true)) {
            self.print_failed_step(&report.ending, action);
        }
        if last < self.window().start {
            terminal::note("warning: the run ended before the steps of --watch");
        } else if !self.has_printed {
            terminal::note(
                "warning: no step of the run was one to watch. A .toml table knows only the lines on which its \
                 states look; to watch any other, give the program",
            );
        }
        self.has_reader.map(drop)
    }
}
