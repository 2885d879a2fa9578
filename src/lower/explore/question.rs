//! Evaluates one expression on one view, for `inspect --eval`.
//!
//! The explorer runs it as a procedure, while the evaluator is given the view. Every look then has a
//! known outcome, so the explorer comes to the result without making a state, unless the agent acts.

use itertools::Itertools;

use super::advance::Pending;
use super::{Explorer, Exploring, Interruption};
use crate::files::Result;
use crate::language::Diagnostic;
use crate::language::program::RoutineId;
use crate::lattice::View;
use crate::lower::evaluate::{Evaluator, Frame};
use crate::lower::value::ValueId;
use crate::machine::{Target, TileNames};

/// `view` is given the names and the number of the program's tile types.
pub fn answer(
    evaluator: Evaluator,
    question: RoutineId,
    view: impl FnOnce(&TileNames, u32) -> Result<View>,
) -> Result<String> {
    let (sources, mut explorer) = (&evaluator.program.sources, Explorer::new(evaluator, usize::MAX));
    let refuse = |interruption, explorer: &Explorer| match interruption {
        Interruption::Faulty(diagnostic) => sources.report([diagnostic]),
        Interruption::Exhausted(how) => sources.report([how.explain(explorer.current)]),
        Interruption::StateLimit => unreachable!("no limit on states was set"),
    };
    explorer.prepare().map_err(|interruption| refuse(interruption, &explorer))?;
    explorer.evaluator.view = Some(view(&explorer.evaluator.tiles.names, explorer.evaluator.tiles.count)?);
    let value = explorer.value_of(question).map_err(|interruption| refuse(interruption, &explorer))?;
    Ok(explorer.in_full(value))
}

impl Explorer<'_> {
    fn value_of(&mut self, question: RoutineId) -> Exploring<ValueId> {
        let program = self.evaluator.program;
        let span = program.routine(question).span;
        let read =
            self.evaluator.liveness[question.0].before[0].iter().find_map(|at| program.globals.get(at));
        if let Some((variable, _)) = read {
            let problem =
                format!("this reads the variable `{}`, which has a value only in a run", variable.name);
            let remedy = "write a value in its place, or try a state with `--state NAME --view VIEW`";
            return Err(Interruption::Faulty(Diagnostic::new(span, problem, remedy)));
        }
        Err(Interruption::Faulty(match self.settle(question, 0, Frame::default())? {
            Target::Exit(exit) => return Ok(self.exits[question.0][exit.0 as usize][0]),
            Target::Stuck(line) => {
                let assertion = line.map_or(span, |line| self.lines.spans[line.index()]);
                Diagnostic::new(assertion, "this assertion fails on the view", "give a view that it allows")
            }
            Target::State(_) | Target::Halt => {
                let waiting = self.unexplored.iter().zip(self.evaluator.flows);
                let mut actions = waiting.flat_map(|(states, flow)| {
                    let acting = states.iter().filter(|(_, pause)| matches!(pause.pending, Pending::Act(_)));
                    acting.map(|(_, pause)| flow.instructions[pause.at].span)
                });
                let remedy =
                    "`--eval` can only look; to see what the agent does, use `--state NAME --view VIEW`";
                Diagnostic::new(
                    actions.next().unwrap_or(self.current),
                    "on this view, the expression acts",
                    remedy,
                )
            }
        }))
    }

    /// The value as text, with every element of a list. A state would show only the length of a long list.
    fn in_full(&self, value: ValueId) -> String {
        match self.evaluator.values.as_list(value) {
            Some(elements) => {
                format!("[{}]", elements.iter().map(|&element| self.in_full(element)).join(", "))
            }
            None => self.evaluator.values.show(self.evaluator.program, value),
        }
    }
}
