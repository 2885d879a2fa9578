//! Which variables a later instruction may still read. Only those go into a state.
//!
//! A module-level variable that a procedure neither reads nor writes stays with the caller, so
//! the callee's states are shared among all its values.
//!
//! A long program has thousands of variables, of which few are live at one place. So a set lists only the
//! *blocks* of 64 variables that it has some of. The analysis follows one block at a time, backwards from the
//! instructions that read its variables to those that assign them, and passes no other instruction.

use std::collections::BTreeMap;

use super::flow::{Flow, Operation};
use crate::language::program::{Expression, ExpressionKind};

/// Some variables of one block, with a bit for each.
type Bits = u64;

const BLOCK: usize = Bits::BITS as usize;

const fn block_and_bit(variable: usize) -> (usize, Bits) {
    (variable / BLOCK, 1 << (variable % BLOCK))
}

/// Some variables of a routine, by their [positions](Flow::index). The blocks ascend, and none is empty.
#[derive(Clone, Default)]
pub struct Variables(Vec<(usize, Bits)>);

impl Variables {
    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(block, bits)| {
            let without_lowest = |bits: &Bits| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(bits), without_lowest)
                .map(move |bits| block * BLOCK + bits.trailing_zeros() as usize)
        })
    }

    pub fn contains(&self, variable: usize) -> bool {
        let (block, bit) = block_and_bit(variable);
        self.of_block(block) & bit != 0
    }

    fn of_block(&self, block: usize) -> Bits {
        self.0.binary_search_by_key(&block, |&(own, _)| own).map_or(0, |position| self.0[position].1)
    }

    /// Adds variables of one block, and gives those that are new. The set must have no later block yet.
    fn add(&mut self, block: usize, bits: Bits) -> Bits {
        match self.0.last_mut() {
            Some((last, old)) if *last == block => bits & !std::mem::replace(old, *old | bits),
            _ => {
                self.0.extend((bits != 0).then_some((block, bits)));
                bits
            }
        }
    }
}

pub struct Liveness {
    /// By instruction: the variables that it or a later one may read.
    pub before: Vec<Variables>,
    /// By instruction: the variables that pass it unchanged and may be read later.
    pub kept: Vec<Variables>,
    /// The module-level variables that the routine may write, itself or through calls.
    written: Variables,
    /// Those of them that some caller may read. Their values are part of an exit.
    pub handed_back: Variables,
}

/// A routine, and one of its instructions.
type Place = (usize, usize);

/// The liveness of every routine.
pub fn analyse(flows: &[Flow]) -> Vec<Liveness> {
    let mut analysis = Analysis::new(flows);
    let (mut readers, mut writers) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (routine, flow) in flows.iter().enumerate() {
        for (at, instruction) in flow.instructions.iter().enumerate() {
            let read = instruction.operation.operands().into_iter().flat_map(|operand| reads(flow, operand));
            for (block, bit) in read.map(block_and_bit) {
                readers.entry(block).or_default().push(((routine, at), bit));
            }
            if let Some((block, bit)) =
                assigned(flow, at).filter(|&variable| variable < flow.first_local).map(block_and_bit)
            {
                writers.entry(block).or_default().push((routine, bit));
            }
        }
    }
    writers.into_iter().for_each(|(block, writers)| analysis.spread_writes(block, writers));
    readers.into_iter().for_each(|(block, readers)| analysis.spread_reads(block, readers));
    analysis.all
}

/// The variable to which an instruction itself gives a value.
fn assigned(flow: &Flow, at: usize) -> Option<usize> {
    match flow.instructions[at].operation {
        Operation::Assign(slot, _) | Operation::Call { result: Some(slot), .. } => Some(flow.index(slot)),
        _ => None,
    }
}

/// The analysis of all routines; each list has one entry for each routine. The blocks of variables must be
/// analysed in ascending order.
struct Analysis<'f> {
    flows: &'f [Flow<'f>],
    all: Vec<Liveness>,
    /// For each instruction, those that lead to it.
    predecessors: Vec<Vec<Vec<usize>>>,
    callers: Vec<Vec<Place>>,
    returns: Vec<Vec<Place>>,
}

impl<'f> Analysis<'f> {
    fn new(flows: &'f [Flow<'f>]) -> Self {
        let (mut all, mut predecessors) = (Vec::new(), Vec::new());
        let (mut callers, mut returns) = (vec![Vec::new(); flows.len()], vec![Vec::new(); flows.len()]);
        for (routine, flow) in flows.iter().enumerate() {
            let mut earlier = vec![Vec::new(); flow.instructions.len()];
            for (at, instruction) in flow.instructions.iter().enumerate() {
                flow.successors(at).for_each(|next| earlier[next].push(at));
                match instruction.operation {
                    Operation::Call { callee, .. } => callers[callee.0].push((routine, at)),
                    Operation::Return(_) => returns[routine].push((routine, at)),
                    _ => {}
                }
            }
            let (before, none) = (vec![Variables::default(); earlier.len()], Variables::default);
            all.push(Liveness { kept: before.clone(), before, written: none(), handed_back: none() });
            predecessors.push(earlier);
        }
        Self { flows, all, predecessors, callers, returns }
    }

    /// Marks module-level variables as written by the routines that assign them, and by all routines that
    /// call those, directly or not.
    fn spread_writes(&mut self, block: usize, mut writers: Vec<(usize, Bits)>) {
        while let Some((routine, bits)) = writers.pop() {
            let new = self.all[routine].written.add(block, bits);
            if new != 0 {
                writers.extend(self.callers[routine].iter().map(|&(caller, _)| (caller, new)));
            }
        }
    }

    /// Marks variables as live, going backwards from the instructions that read them.
    fn spread_reads(&mut self, block: usize, readers: Vec<(Place, Bits)>) {
        // The last place comes first, so that the variables of a block travel together.
        let mut pending = BTreeMap::<Place, Bits>::new();
        let add = |pending: &mut BTreeMap<_, _>, places: &[Place], bits: Bits| {
            for &place in if bits == 0 { &[] } else { places } {
                *pending.entry(place).or_default() |= bits;
            }
        };
        readers.into_iter().for_each(|(place, bits)| add(&mut pending, &[place], bits));
        while let Some(((routine, at), bits)) = pending.pop_last() {
            let (flow, live) = (&self.flows[routine], self.all[routine].before[at].add(block, bits));
            if at == 0 {
                let globals = flow.first_local.saturating_sub(block * BLOCK).min(BLOCK);
                add(&mut pending, &self.callers[routine], live & !Bits::MAX.unbounded_shl(globals as u32));
            }
            for &earlier in &self.predecessors[routine][at] {
                let own = assigned(flow, earlier).map(block_and_bit).filter(|&(own, _)| own == block);
                let mut kept = live & !own.map_or(0, |(_, bit)| bit);
                if let Operation::Call { callee, .. } = flow.instructions[earlier].operation {
                    let Liveness { written, handed_back, .. } = &mut self.all[callee.0];
                    add(
                        &mut pending,
                        &self.returns[callee.0],
                        handed_back.add(block, live & written.of_block(block)),
                    );
                    kept &= !written.of_block(block);
                }
                self.all[routine].kept[earlier].add(block, kept);
                add(&mut pending, &[(routine, earlier)], kept);
            }
        }
    }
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
