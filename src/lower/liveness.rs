//! Which variables a later instruction may still read. Only those go into a state.
//!
//! A module-level variable that a procedure neither reads nor writes stays with the caller, so
//! the callee's states are shared among all its values.

use fixedbitset::FixedBitSet;

use super::flow::{Flow, Operation};
use crate::language::program::{Expression, ExpressionKind};

pub struct Liveness {
    /// By instruction: the variables that it or a later one may read.
    pub before: Vec<FixedBitSet>,
    /// By instruction: the variables that pass it unchanged and may be read later.
    pub kept: Vec<FixedBitSet>,
    /// The module-level variables that the routine may write, itself or through calls.
    written: FixedBitSet,
    /// Those of them that some caller may read. Their values are part of an exit.
    pub handed_back: FixedBitSet,
}

/// The liveness of every routine.
pub fn analyse(flows: &[Flow]) -> Vec<Liveness> {
    let mut all: Vec<_> = flows
        .iter()
        .map(|flow| {
            let none = FixedBitSet::with_capacity(flow.variables.len());
            let globals = FixedBitSet::with_capacity(flow.first_local);
            let before = vec![none; flow.instructions.len()];
            Liveness { kept: before.clone(), before, written: globals.clone(), handed_back: globals }
        })
        .collect();
    for pass in [spread_writes, spread_reads] {
        while (0..flows.len()).filter(|&routine| pass(&flows[routine], routine, &mut all)).count() > 0 {}
    }
    all
}

/// Returns whether anything changed.
fn spread_writes(flow: &Flow, routine: usize, all: &mut [Liveness]) -> bool {
    let mut written = all[routine].written.clone();
    for instruction in &flow.instructions {
        match instruction.operation {
            Operation::Assign(slot, _) if flow.index(slot) < flow.first_local => {
                written.insert(flow.index(slot))
            }
            Operation::Call { callee, .. } => written.union_with(&all[callee.0].written),
            _ => {}
        }
    }
    std::mem::replace(&mut all[routine].written, written) != all[routine].written
}

/// Returns whether anything changed.
fn spread_reads(flow: &Flow, routine: usize, all: &mut [Liveness]) -> bool {
    let mut changed = false;
    for (at, instruction) in flow.instructions.iter().enumerate().rev() {
        let mut kept = FixedBitSet::with_capacity(flow.variables.len());
        let mut live = kept.clone();
        for successor in flow.successors(at) {
            kept.union_with(&all[routine].before[successor]);
        }
        match instruction.operation {
            Operation::Assign(slot, _) => kept.remove(flow.index(slot)),
            Operation::Return(_) => live.union_with(&all[routine].handed_back),
            Operation::Call { callee, result, .. } => {
                let Liveness { before, written, handed_back, .. } = &mut all[callee.0];
                for global in written.intersection(&kept) {
                    changed |= !handed_back.put(global);
                }
                for overwritten in written.ones().chain(result.map(|slot| flow.index(slot))) {
                    kept.remove(overwritten);
                }
                live.extend(before[0].ones().take_while(|&variable| variable < flow.first_local));
            }
            _ => {}
        }
        live.union_with(&kept);
        for operand in instruction.operation.operands() {
            live.extend(reads(flow, operand));
        }
        changed |= live != all[routine].before[at];
        all[routine].before[at] = live;
        all[routine].kept[at] = kept;
    }
    changed
}

/// The variables that an expression reads, apart from those that it binds itself.
pub fn reads(flow: &Flow, expression: &Expression) -> Vec<usize> {
    let mut variables: Vec<_> =
        expression.operands().iter().flat_map(|operand| reads(flow, operand)).collect();
    match expression.kind {
        ExpressionKind::Read(slot) => variables.push(flow.index(slot)),
        ExpressionKind::Gather(_, bound, _) => variables.retain(|&variable| variable != flow.index(bound)),
        _ => {}
    }
    variables
}
