//! The names, source lines and variable values by which a reader knows a state.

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
                ..Origin::default()
            },
            body: Body::Rules { class: ClassId(0), rules: Vec::new() },
        }
    }

    /// The line of an assertion, which may be in a function that `caller` uses.
    pub(super) fn line_of(&mut self, caller: RoutineId, span: Span) -> LineId {
        let mut places = self.evaluator.flows.iter().enumerate().flat_map(|(routine, flow)| {
            flow.instructions.iter().map(move |instruction| (RoutineId(routine), instruction))
        });
        self.lines.by_span.get(&span).copied().unwrap_or_else(|| {
            let place = places.find(|(_, instruction)| instruction.span == span);
            let (routine, phase) =
                place.map_or((caller, None), |(routine, instruction)| (routine, instruction.phase));
            self.line(routine, span, phase)
        })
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
        let (sources, routine) = (&self.evaluator.program.sources, self.evaluator.program.routine(routine));
        let source = sources.file(span.file);
        // By file, not by module name: all uses of one module share its lines.
        let module = if span.file == 0 { String::new() } else { source.stem() + "." };
        SourceLine {
            file: source.file_name(),
            number: sources.line_number(span),
            procedure: module + &routine.name,
            phase: phase.map(|phase| routine.phases[phase].clone()),
            text: sources.line_text(span).into(),
        }
    }

    pub(super) fn variables(&mut self, routine: RoutineId, pause: &Pause) -> String {
        let (flow, liveness) = (&self.evaluator.flows[routine.0], &self.evaluator.liveness[routine.0]);
        // The arguments of a call show in the callee's states.
        let live = if let Pending::Call(_) = pause.pending { &liveness.kept } else { &liveness.before };
        let values = &self.evaluator.values;
        // The variable of a `for` says better than its counter how far it has got.
        let is_implied = |variable| {
            flow.counters.iter().any(|&(counter, element)| counter == variable && live[pause.at][element])
        };
        let shown = live[pause.at]
            .ones()
            .filter(|&variable| !is_implied(variable) && pause.frame[variable] != ValueId::UNSET)
            .map(|variable| (&flow.variables[variable], pause.frame[variable]))
            .filter(|&(variable, value)| variable.type_ != Type::Any || values.as_list(value).is_none());
        let shown = shown.collect_vec();
        for &(_, value) in &shown {
            self.shown_values.entry(value).or_insert_with(|| values.show(self.evaluator.program, value));
        }
        Origin::variables_of(
            shown.iter().map(|(variable, value)| (&*variable.name, &self.shown_values[value])),
        )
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
