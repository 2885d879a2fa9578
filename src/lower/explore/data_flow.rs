//! Describes what each statement of the flowchart looks at, reads and assigns.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Explorer;
use crate::language::Span;
use crate::language::program::{self as checked, RoutineId, StatementKind};
use crate::lower::flow::{Flow, Head, Instruction, Operation};
use crate::lower::liveness::reads;
use crate::machine::{DataFlow, InstructionId, Part};

/// A list of live variables is cut short after so many.
const MAX_LIVE: usize = 16;

/// What is needed to describe the statements of one routine.
struct Routine<'e, 'p> {
    explorer: &'e Explorer<'p>,
    id: RoutineId,
    flow: &'p Flow<'p>,
    /// What a statechart calls the counters of loops. Other temporaries have no name.
    counters: FxHashMap<usize, String>,
    /// By variable, how many instructions assign it.
    assignments: FxHashMap<usize, usize>,
}

impl Explorer<'_> {
    /// Adds one routine. `positions` are those of its statements in the flowchart, and `edge_of_exit` gives
    /// the edge of each exit that is taken. All uses of a module share their statements.
    pub(super) fn add_data_flow(
        &self,
        data_flow: &mut DataFlow,
        id: RoutineId,
        positions: &[usize],
        edge_of_exit: impl Fn(usize) -> Option<usize>,
    ) {
        let (program, flow) = (self.evaluator.program, &self.evaluator.flows[id.0]);
        let assigned = flow.instructions.iter().filter_map(|instruction| match instruction.operation {
            Operation::Assign(slot, _) => Some(flow.index(slot)),
            _ => None,
        });
        let assignments = assigned.counts().into_iter().collect();
        let routine = Routine { explorer: self, id, flow, counters: counter_names(flow), assignments };
        let mut instructions = vec![Vec::new(); positions.len()];
        for (at, instruction) in flow.instructions.iter().enumerate() {
            instruction.statement.into_iter().for_each(|statement| instructions[statement].push(at));
        }
        let mut counter_tests = vec![false; flow.instructions.len()];
        for ((statement, &position), instructions) in flow.statements.iter().zip(positions).zip(instructions)
        {
            let groups = grouped(flow, statement.head, &instructions);
            data_flow.parts.resize(data_flow.parts.len().max(position + 1), Vec::new());
            data_flow.parts[position].resize(groups.len(), Part::default());
            for (index, (group, part)) in groups.iter().zip(&mut data_flow.parts[position]).enumerate() {
                let ids = group.iter().map(|&at| InstructionId(id.0 as u32, at as u32));
                data_flow.part_of_instruction.extend(ids.map(|instruction| (instruction, (position, index))));
                routine.describe(group, part);
                match statement.head {
                    Head::Simple(run) => routine.describe_assignment(&run[index], part),
                    _ if index == 1 => counter_tests[group[0]] = true,
                    _ => {}
                }
            }
        }
        for (position, exit) in flow.exits.iter().enumerate() {
            let Some(edge) = edge_of_exit(position) else { continue };
            data_flow.source_order.entry(edge).or_insert(position);
            if counter_tests[destination(flow, exit.instruction)] {
                data_flow.next_passes.insert(edge);
            }
        }
        let parameters = program.routine(id).locals.iter().take(program.routine(id).parameters);
        data_flow
            .parameters
            .insert(self.procedure_name(id), parameters.map(|each| each.name.clone()).collect());
        if id == program.main {
            let read =
                self.evaluator.liveness[id.0].before[0].iter().filter_map(|at| program.globals.get(at));
            let first_value = |(global, constant): &(checked::Variable, _)| {
                let StatementKind::Return(Some(value)) = &program.routine(*constant).body.last()?.kind else {
                    return None;
                };
                Some(format!("{} := {}", global.name, routine.text(value.span)))
            };
            data_flow.first_values = read.filter_map(first_value).collect();
        }
    }
}

/// Names the counters of loops. The counter of a `for` gets the name of the loop's variable, and the
/// counter of a `repeat` is called `passes`.
fn counter_names(flow: &Flow) -> FxHashMap<usize, String> {
    let of_for =
        flow.counters.iter().map(|(&counter, &element)| (counter, flow.variables[element].name.clone()));
    let taken =
        LazyCell::new(|| flow.variables.iter().map(|variable| &variable.name).collect::<FxHashSet<_>>());
    let free = std::iter::once("passes".to_owned()).chain((2..).map(|number| format!("passes{number}")));
    let free = free.filter(|name| !taken.contains(name));
    // The last assignment of a `repeat` counts its passes down.
    let assignments = flow.instructions.iter().filter_map(|instruction| match instruction.operation {
        Operation::Assign(slot, _) => Some((instruction.statement?, flow.index(slot))),
        _ => None,
    });
    let counters: BTreeMap<_, _> = assignments
        .filter(|&(statement, _)| matches!(flow.statements[statement].head, Head::Repeat(_)))
        .collect();
    of_for.chain(counters.into_values().zip(free)).collect()
}

/// The instruction that an exit leads to, past the jumps that belong to no statement.
fn destination(flow: &Flow, exit: usize) -> usize {
    let onward = |&at: &usize| match flow.instructions[at] {
        Instruction { operation: Operation::Jump(target), statement, .. }
            if at == exit || statement.is_none() =>
        {
            Some(target)
        }
        _ => None,
    };
    std::iter::successors(Some(exit), onward).take(flow.instructions.len()).last().unwrap_or(exit)
}

/// The instructions of each part of a statement.
fn grouped(flow: &Flow, head: Head, instructions: &[usize]) -> Vec<Vec<usize>> {
    match head {
        Head::Simple(run) => {
            let mut groups = vec![Vec::new(); run.len()];
            for &at in instructions {
                let start = flow.instructions[at].span.start;
                groups[run.partition_point(|simple| simple.span.start <= start).max(1) - 1].push(at);
            }
            groups
        }
        Head::For(..) | Head::Repeat(_) => {
            let is_test = |&at: &usize| matches!(flow.instructions[at].operation, Operation::Branch(..));
            let test = instructions.iter().rposition(is_test).expect("such a loop tests its counter");
            vec![instructions[..test].to_vec(), vec![instructions[test]]]
        }
        _ => vec![instructions.to_vec()],
    }
}

impl Routine<'_, '_> {
    fn describe(&self, instructions: &[usize], part: &mut Part) {
        let evaluator = &self.explorer.evaluator;
        let operands = instructions.iter().flat_map(|&at| self.flow.instructions[at].operation.operands());
        part.looks |= operands.clone().any(|operand| operand.reads_view(evaluator.program));
        let name = |variable: usize| {
            let own = Some(&self.flow.variables[variable].name).filter(|name| !name.starts_with('('));
            own.or(self.counters.get(&variable)).cloned()
        };
        let read = operands.flat_map(|operand| reads(self.flow, operand)).filter_map(name);
        part.reads = part.reads.drain(..).chain(read).unique().collect();
        let live =
            instructions.iter().take(1).flat_map(|&at| evaluator.liveness[self.id.0].before[at].iter());
        part.live = part.live.drain(..).chain(live.filter_map(name)).unique().take(MAX_LIVE + 1).collect();
        part.live.iter_mut().skip(MAX_LIVE).for_each(|name| *name = Part::AND_MORE.into());
    }

    fn describe_assignment(
        &self,
        &checked::Statement { span, ref kind }: &checked::Statement,
        part: &mut Part,
    ) {
        let StatementKind::Assign(slot, value) = kind else { return };
        let variable = self.flow.index(*slot);
        let is_declaration = self.flow.declarations.get(&variable) == Some(&span);
        part.is_constant = is_declaration && self.assignments[&variable] == 1;
        // The value of `x += 1` has the span of the whole statement, which is then written as it stands.
        if value.span.start > span.start {
            let before_value = self.text(Span { end: value.span.start, ..span });
            let target = before_value.trim_end_matches(['=', ' ']);
            let target = if is_declaration { &self.flow.variables[variable].name } else { target };
            part.assignment = Some((target.into(), self.text(Span { start: value.span.start, ..span })));
        }
    }

    fn text(&self, span: Span) -> String {
        self.explorer.evaluator.program.sources.text_on_one_line(span)
    }
}
