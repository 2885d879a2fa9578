//! The names, source lines and variable values by which a reader knows a state.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Explorer;
use super::advance::{Pause, Pending};
use crate::language::Span;
use crate::language::program::{RoutineId, Type};
use crate::lower::Distinct;
use crate::lower::value::ValueId;
use crate::machine::*;

#[derive(Default)]
pub struct Lines {
    /// With the first place on each that was asked for.
    pub spans: IndexMap<SourceLine, Span>,
    by_span: FxHashMap<Span, LineId>,
    /// The routine and the phase of the first instruction with each span, once an assertion has needed them.
    owners: Option<FxHashMap<Span, (RoutineId, Option<usize>)>>,
}

impl Explorer<'_> {
    /// A state whose rules are still to come. Its name is numbered at the very end.
    pub(super) fn blank_state(&mut self, routine: RoutineId, at: usize) -> State {
        let (instruction, procedure) =
            (&self.evaluator.flows[routine.0].instructions[at], self.evaluator.program.routine(routine));
        State {
            name: instruction.phase.map_or(&procedure.name, |phase| &procedure.phases[phase]).clone(),
            table: TableId::new(routine.0),
            origin: Origin {
                lines: vec![self.line(routine, instruction.span, instruction.phase)],
                instructions: vec![InstructionId(routine.0 as u32, at as u32)],
                ..Origin::default()
            },
            body: Body::Rules { class: ClassId(0), rules: Vec::new() },
        }
    }

    /// The line of an assertion, which may be in a function that `caller` uses.
    pub(super) fn line_of(&mut self, caller: RoutineId, span: Span) -> LineId {
        let owners = self.lines.owners.get_or_insert_with(|| {
            let places = self.evaluator.flows.iter().enumerate().flat_map(|(routine, flow)| {
                flow.instructions
                    .iter()
                    .map(move |instruction| (instruction.span, (RoutineId(routine), instruction.phase)))
            });
            places.rev().collect()
        });
        let (routine, phase) = owners.get(&span).copied().unwrap_or((caller, None));
        self.line(routine, span, phase)
    }

    pub(super) fn line(&mut self, routine: RoutineId, span: Span, phase: Option<usize>) -> LineId {
        if let Some(&line) = self.lines.by_span.get(&span) {
            return line;
        }
        let entry = self.source_line(routine, span, phase);
        let entry = self.lines.spans.entry(entry);
        let line = LineId::new(entry.index());
        entry.or_insert(span);
        *self.lines.by_span.entry(span).or_insert(line)
    }

    pub(super) fn source_line(&self, routine: RoutineId, span: Span, phase: Option<usize>) -> SourceLine {
        let program = self.evaluator.program;
        SourceLine {
            file: program.sources.file(span.file).file_name(),
            number: program.sources.line_number(span),
            procedure: self.procedure_name(routine),
            phase: phase.map(|phase| program.routine(routine).phases[phase].clone()),
            text: program.sources.line_text(span).into(),
        }
    }

    /// The name of a procedure, such as `geometry.shared`. The prefix is the name of its file, and not the
    /// name under which the module is used, since all uses of a module share its lines.
    pub(super) fn procedure_name(&self, routine: RoutineId) -> String {
        let (sources, routine) = (&self.evaluator.program.sources, self.evaluator.program.routine(routine));
        let module =
            if routine.span.file == 0 { String::new() } else { sources.file(routine.span.file).stem() + "." };
        module + &routine.name
    }

    pub(super) fn variables(&mut self, routine: RoutineId, pause: &Pause) -> Vec<Arc<Variable>> {
        let (flow, liveness) = (&self.evaluator.flows[routine.0], &self.evaluator.liveness[routine.0]);
        // The arguments of a call show in the callee's states.
        let live = if let Pending::Call(_) = pause.pending { &liveness.kept } else { &liveness.before };
        let values = &self.evaluator.values;
        // The variable of a `for` says better than its counter how far it has got.
        let is_implied =
            |variable| flow.counters.get(&variable).is_some_and(|&element| live[pause.at].contains(element));
        let shown = live[pause.at]
            .iter()
            .filter(|&variable| !is_implied(variable) && pause.frame[variable] != ValueId::UNSET)
            .map(|variable| (&flow.variables[variable], pause.frame[variable]))
            .filter(|&(variable, value)| variable.type_ != Type::Any || values.as_list(value).is_none());
        let shared = shown.map(|(variable, value)| {
            let new = || Variable::new(&variable.name, values.shown(self.evaluator.program, value)).into();
            Arc::clone(self.shown_values.entry((&variable.name, value)).or_insert_with(new))
        });
        shared.collect()
    }

    pub(super) fn table(&self, id: RoutineId) -> Table {
        let (program, routine) = (self.evaluator.program, self.evaluator.program.routine(id));
        let show = |&value| self.evaluator.values.show(program, value);
        let mut names = Distinct::default();
        let exits = self.exits[id.0].iter().map(|values| {
            let result = if routine.result == Type::Nothing { "done".into() } else { show(&values[0]) };
            let handed_back = self.evaluator.liveness[id.0].handed_back.iter().zip(&values[1..]);
            let globals = handed_back
                .map(|(global, value)| format!("{} = {}", program.globals[global].0.name, show(value)));
            names.claim([result].into_iter().chain(globals).join(", "))
        });
        Table { name: routine.full_name(), exits: exits.collect() }
    }
}
