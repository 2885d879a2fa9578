//! `--watch`: some steps of a run, each with its view and with the account of what the program did.

mod options;

use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::{Attachment, RunSummary};
use crate::cli::terminal;
use crate::files::{Error, Result};
use crate::interpret::{End, Ending, Observer, Pass, Step};
use crate::lattice::{Node, View};
use crate::machine::{Effect, Machine, StateId};
use crate::source_map::{Annotated, Compiled, Line, Standing};
use crate::trial::{Report, Trial};
use crate::usage::Follower;
use crate::world::World;
use options::Steps;
pub use options::WatchOptions;

pub struct Watch<'a> {
    options: &'a WatchOptions,
    trial: &'a Trial<'a>,
    machine: &'a Compiled,
    line: Option<Line<'a>>,
    procedure: Option<&'a str>,
    states: Option<Vec<StateId>>,
    steps: Steps,
    /// Follows the steps through the program, from the first one in the window on.
    follower: Option<Follower<'a>>,
    has_printed: bool,
    /// Whether the reader took the last step. One such as `head` ends the run by leaving.
    has_reader: Result<bool>,
}

impl<'a> Watch<'a> {
    /// There is none unless the options ask for one.
    pub fn new(
        options: &'a WatchOptions,
        trial: &'a Trial<'a>,
        machine: &'a Compiled,
    ) -> Result<Option<Self>> {
        let Some(steps) = options.steps() else {
            let idle = Error::new("--unfold applies to the steps that are watched; add --watch STEPS");
            return if options.unfold { Err(idle) } else { Ok(None) };
        };
        options.watch_phase.as_ref().map(|name| machine.require_phase(name)).transpose()?;
        Ok(Some(Self {
            options,
            trial,
            machine,
            procedure: options
                .watch_procedure
                .as_ref()
                .map(|name| machine.procedure_named(name))
                .transpose()?,
            states: options.watch_state.as_ref().map(|name| machine.find_states(name)).transpose()?,
            line: options.watch_line.as_ref().map(|name| announced_line(machine, name)).transpose()?,
            steps,
            follower: None,
            has_printed: false,
            has_reader: Ok(true),
        }))
    }

    /// Must be asked about each step of the window in turn. `see` shows the step to the follower.
    fn is_chosen(
        &mut self,
        number: u64,
        node: Node,
        passed: &[Pass],
        see: impl FnOnce(&mut Follower),
    ) -> bool {
        let is_passed = |states: &Vec<_>| passed.iter().any(|pass| states.contains(&pass.state()));
        let is_chosen = self.options.watch_node.is_none_or(|chosen| chosen == node)
            && self.states.as_ref().is_none_or(is_passed);
        let annotated = self.machine.annotated();
        // A stored table gives no account of a step, so following it only serves to choose steps by their lines.
        if !annotated.has_trails() && !self.options.is_about_source() {
            return is_chosen;
        }
        let follower = self.follower.get_or_insert_with(|| Follower::before(number, annotated, self.trial));
        see(follower);
        let around = || follower.enclosing_lines().map(|line| &annotated.machine[line]);
        let reaches = |chosen: &Line| follower.lines().any(|line| chosen.is(&annotated.machine[line]));
        let is_in_phase = |phase: &String| around().any(|line| line.phase.as_ref() == Some(phase));
        is_chosen
            && self.line.as_ref().is_none_or(reaches)
            && self.options.watch_phase.as_ref().is_none_or(is_in_phase)
            && self.procedure.is_none_or(|name| around().any(|line| line.procedure == name))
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
        let machine = self.machine;
        let mut rows = vec![("view", machine.view_in_words(view))];
        let via = passed.iter().dropping_back(1).map(|&pass| ("via", pass_in_words(machine, pass)));
        let account =
            self.follower.as_ref().and_then(|follower| follower.account(&action, self.options.unfold));
        rows.extend(via.filter(|_| self.options.unfold || account.is_none()));
        if account.is_none() {
            let own = machine[state].origin.lines.first().map(|&line| &machine[line]);
            rows.extend(own.map(|line| ("line", format!("{}  {}", line.place(), line.text))));
            let chosen = self.line.as_ref().filter(|line| !own.is_some_and(|own| line.is(own)));
            rows.extend(
                chosen.map(|Line { file, number, text, .. }| ("reaches", format!("{file}:{number}  {text}"))),
            );
            rows.push(("action", action));
        }
        let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let rows = rows.iter().map(|(name, value)| format!("{name:width$}  {value}"));
        let rows = rows.chain(account.iter().flat_map(|account| account.in_words(width))).format("\n  ");
        let state = state_in_words(machine, state);
        self.has_reader = terminal::offer(format!("step {number} at {node}, in state {state}\n  {rows}\n"));
        self.has_printed = true;
    }

    /// Observers are not told of a step that fails, so it is worked out again.
    fn print_failed_step(&mut self, ending: &Ending, action: String) {
        let number = ending.steps + 1;
        if self.window().contains(&number) {
            let mut table = Follower::before(number, Annotated::of_table(self.machine), self.trial);
            table.see_failure(ending);
            if self
                .is_chosen(number, ending.node, table.passed(), |follower| _ = follower.see_failure(ending))
            {
                self.print(number, ending.node, &ending.view, table.passed(), ending.state, action);
            }
        }
    }
}

/// Says which line a name stands for. Refuses one that holds nothing to watch.
fn announced_line<'m>(machine: &'m Compiled, name: &str) -> Result<Line<'m>> {
    let line = machine.find_line(name)?;
    // The run itself will show whether an undecided line is live.
    let remark = line.standing.in_words().filter(|_| line.standing != Standing::Undecided);
    let remark = remark.map(|words| format!("; {words}")).unwrap_or_default();
    if line.standing == Standing::NoStatement {
        let in_file = machine.lines.iter().filter(|known| known.file == line.file);
        let nearest = in_file.min_by_key(|known| (known.number.abs_diff(line.number), known.number));
        let nearest = nearest.map(|known| format!("; the nearest line is {}", known.place()));
        return Err(Error::new(format!("cannot watch {line}{remark}{}", nearest.unwrap_or_default())));
    }
    terminal::note(format_args!("watching {line}{remark}"));
    Ok(line)
}

fn state_in_words(machine: &Compiled, state: StateId) -> String {
    let (name, variables) = (machine.both_names(state), &machine[state].origin.variables);
    if variables.is_empty() { name } else { format!("{name}  [{variables}]") }
}

fn pass_in_words(machine: &Compiled, pass: Pass) -> String {
    let role = match pass {
        Pass::Rule { .. } => "",
        Pass::Call { .. } => "  calls",
        Pass::Resume { .. } => "  resumes",
    };
    state_in_words(machine, pass.state()) + role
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
        if self.is_chosen(step.number, step.node, step.passed, |follower| follower.see(step.view)) {
            let answer = step.passed.last().and_then(|pass| pass.answer(self.machine));
            let action = answer.map_or_else(
                || self.machine.action_in_words(step.action),
                |answer| self.machine.effect_in_words(Effect::Answer(answer)),
            );
            self.print(step.number, step.node, step.view, step.passed, step.state, action);
        }
        if self.has_reader == Ok(true) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Attachment for Watch<'_> {
    fn finish(mut self: Box<Self>, report: &Report, _: &mut RunSummary) -> Result<()> {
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
        } else if !self.has_printed && self.line.as_ref().is_none_or(|line| line.standing != Standing::Dead) {
            let is_table = self.line.is_some() && !self.machine.annotated().has_trails();
            let remedy = "; a table knows only the lines on which its states look, so give the program";
            let remedy = if is_table { remedy } else { "" };
            terminal::note(format_args!("warning: no step of the run was one to watch{remedy}"));
        }
        self.has_reader.map(drop)
    }
}
