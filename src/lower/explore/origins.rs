//! The names, source lines and variable values by which a reader knows a state.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Explorer;
use super::silent::{Pause, Pending};
use crate::language::Span;
use crate::language::program::{RoutineId, Type};
use crate::machine::*;

/// Hands out names, with `#2`, `#3` and so on behind those that are wanted again.
#[derive(Default)]
pub struct Distinct(FxHashMap<String, usize>);

impl Distinct {
    pub fn claim(&mut self, wanted: String) -> String {
        let uses = self.0.entry(wanted.clone()).or_default();
        *uses += 1;
        if *uses == 1 { wanted } else { format!("{wanted}#{uses}") }
    }
}

#[derive(Default)]
pub struct Lines {
    lines: Vec<(SourceLine, Span)>,
    by_number: FxHashMap<(usize, u32), LineId>,
}

impl Lines {
    pub fn into_spans(self) -> Vec<(SourceLine, Span)> {
        self.lines
    }
}

impl Explorer<'_> {
    /// A state whose rules are still to come. Its name is numbered at the very end.
    pub(super) fn blank_state(&mut self, routine: RoutineId, at: usize, variables: String) -> State {
        let (instruction, procedure) =
            (&self.evaluator.flows[routine.0].instructions[at], self.evaluator.program.routine(routine));
        State {
            name: instruction.phase.map_or(&procedure.name, |phase| &procedure.phases[phase]).clone(),
            table: TableId::new(routine.0),
            origin: Origin {
                lines: vec![self.line(routine, instruction.span, instruction.phase)],
                variables,
            },
            body: Body::Rules { class: ClassId(0), rules: Vec::new() },
        }
    }

    /// The line of an assertion, which may be in a function that `caller` uses.
    pub(super) fn line_of(&mut self, caller: RoutineId, span: Span) -> LineId {
        let mut places = self.evaluator.flows.iter().enumerate().flat_map(|(routine, flow)| {
            flow.instructions.iter().map(move |instruction| (RoutineId(routine), instruction))
        });
        let key = (span.file, self.evaluator.program.sources.line_number(span));
        self.lines.by_number.get(&key).copied().unwrap_or_else(|| {
            let place = places.find(|(_, instruction)| instruction.span == span);
            let (routine, phase) =
                place.map_or((caller, None), |(routine, instruction)| (routine, instruction.phase));
            self.line(routine, span, phase)
        })
    }

    fn line(&mut self, routine: RoutineId, span: Span, phase: Option<usize>) -> LineId {
        let (sources, routine) = (&self.evaluator.program.sources, self.evaluator.program.routine(routine));
        let Lines { lines, by_number } = &mut self.lines;
        let number = sources.line_number(span);
        *by_number.entry((span.file, number)).or_insert_with(|| {
            let source = sources.file(span.file);
            // By file, not by module name: all uses of one module share its lines.
            let procedure = if span.file == 0 {
                routine.name.clone()
            } else {
                format!("{}.{}", source.stem(), routine.name)
            };
            let phase = phase.map(|phase| routine.phases[phase].clone());
            let text = sources.line_text(span).into();
            lines.push((SourceLine { file: source.file_name(), number, procedure, phase, text }, span));
            LineId::new(lines.len() - 1)
        })
    }

    pub(super) fn variables(&self, routine: RoutineId, pause: &Pause) -> String {
        let (flow, liveness) = (&self.evaluator.flows[routine.0], &self.evaluator.liveness[routine.0]);
        // The arguments of a call show in the callee's states.
        let live = if let Pending::Call(_) = pause.pending { &liveness.kept } else { &liveness.before };
        let values = &self.evaluator.values;
        // The variable of a `for` says better than its counter how far it has got.
        let is_implied = |variable| {
            flow.counters.iter().any(|&(counter, element)| counter == variable && live[pause.at][element])
        };
        live[pause.at]
            .ones()
            .filter(|&variable| !is_implied(variable))
            .map(|variable| (&flow.variables[variable], pause.frame[variable]))
            .filter(|&(variable, value)| variable.type_ != Type::Any || values.as_list(value).is_none())
            .map(|(variable, value)| {
                format!("{} = {}", variable.name, values.show(self.evaluator.program, value))
            })
            .join("; ")
    }

    pub(super) fn table(&self, id: RoutineId) -> Table {
        let (program, routine) = (self.evaluator.program, self.evaluator.program.routine(id));
        let show = |&value| self.evaluator.values.show(program, value);
        let mut names = Distinct::default();
        let exits = self.exits[id.0].iter().map(|values| {
            let result = if routine.result == Type::Nothing { "done".into() } else { show(&values[0]) };
            let handed_back = self.evaluator.liveness[id.0].handed_back.ones().zip(&values[1..]);
            let globals = handed_back
                .map(|(global, value)| format!("{} = {}", program.globals[global].0.name, show(value)));
            names.claim([result].into_iter().chain(globals).join(", "))
        });
        Table { name: routine.full_name(), exits: exits.collect() }
    }
}
