//! Chooses the operations at which a statechart has its nodes.
//!
//! A node stands where ways join, and where the agent looks again after acting. An edge names its
//! guard before its effects, so a node also stands before a test that depends on an earlier effect.
//! And a chain of tests ends with its phase, so that a phase which decides anything has a node.

use rustc_hash::FxHashSet;

use super::operations::{Kind, Next, Operation, Operations};

/// Effects of at most so many characters are written on each of several edges, which spares a node.
const MAX_REPEATED: usize = 24;

/// A longer chain of tests goes on at a further node.
const MAX_TESTS: usize = 100;

/// What the program has done since the last node.
#[derive(Clone, Default)]
pub struct Way<'o> {
    has_acted: bool,
    /// A procedure may act, and may assign any variable of its module.
    has_called: bool,
    assigned: Vec<&'o str>,
    /// The number of characters in the text of the effects.
    characters: usize,
    tests: usize,
    has_matched: bool,
}

impl<'o> Way<'o> {
    /// Whether the operation gives the same result here as it would at the last node.
    fn leaves_unchanged(&self, operation: &Operation) -> bool {
        let reads_assigned = operation.reads.iter().any(|name| self.assigned.contains(&name.as_str()));
        !(self.has_called || self.has_acted && operation.looks || reads_assigned)
    }

    /// Whether the operation is a `let` that the last node can state once for all its edges.
    pub fn can_define(&self, operation: &Operation) -> bool {
        matches!(operation.kind, Kind::Definition { .. }) && self.leaves_unchanged(operation)
    }

    fn must_end_before(&self, operation: &Operation) -> bool {
        match operation.kind {
            Kind::Silent => false,
            // A guard that calls a procedure must be tried once, and after all others. The outcomes of
            // conditions can be put into such an order, and the arms of a `match` cannot.
            Kind::Test if operation.calls => self.characters > 0 || self.has_called || self.has_matched,
            Kind::Match(_) if operation.calls => self.characters > 0 || self.tests > 0,
            Kind::Test | Kind::Match(_) => {
                !self.leaves_unchanged(operation) || self.characters > MAX_REPEATED || self.tests == MAX_TESTS
            }
            _ => operation.looks && (self.has_acted || self.has_called),
        }
    }

    pub fn pass(&mut self, operation: &'o Operation) {
        if self.can_define(operation) {
            return;
        }
        self.has_called |= operation.calls;
        self.characters += operation.words.len();
        match &operation.kind {
            Kind::Action => self.has_acted = true,
            Kind::Assignment(name) | Kind::Definition { name, .. } => self.assigned.push(name),
            Kind::Test => self.tests += 1,
            Kind::Match(_) => (self.tests, self.has_matched) = (self.tests + 1, true),
            Kind::Silent | Kind::Call | Kind::Return => {}
        }
    }
}

/// For each operation, whether it is a node.
pub fn choose(operations: &Operations) -> Vec<bool> {
    let mut is_node = at_joins(operations);
    // Only assignments that neither look nor call may stand on the arrow to the first node.
    let is_plain = |operation: &Operation| match operation.kind {
        Kind::Silent => true,
        Kind::Assignment(_) | Kind::Definition { .. } => !operation.looks && !operation.calls,
        _ => false,
    };
    let first =
        operations.run_from(&operations.opening.next).find(|&at| is_node[at] || !is_plain(&operations[at]));
    first.into_iter().for_each(|first| is_node[first] = true);

    let nodes = (0..is_node.len()).filter(|&at| is_node[at]);
    let mut pending: Vec<_> = nodes.map(|node| (node, node, Way::default())).collect();
    let (mut defined, mut with_calling_guard) = (FxHashSet::default(), FxHashSet::default());
    while let Some((node, at, mut way)) = pending.pop() {
        if let Kind::Definition { name, .. } = &operations[at].kind
            && way.can_define(&operations[at])
            && (operations[node].live.contains(name) || !defined.insert((node, name)))
            && at != node
        {
            // A name has only one meaning at a node.
            is_node[at] = true;
            pending.push((at, at, Way::default()));
            continue;
        }
        way.pass(&operations[at]);
        for next in operations[at].successors() {
            if !is_node[next] {
                let operation = &operations[next];
                let is_in_next_phase = operation.phase != operations[node].phase;
                let decides = operation.is_test() || matches!(operation.kind, Kind::Definition { .. });
                is_node[next] = way.must_end_before(operation)
                    || is_in_next_phase && decides
                    || operation.is_test() && operation.calls && !with_calling_guard.insert(node);
                pending.push(if is_node[next] {
                    (next, next, Way::default())
                } else {
                    (node, next, way.clone())
                });
            }
        }
    }
    is_node
}

/// Each join is a node, unless only a few short effects follow it. Then the node comes after those.
fn at_joins(operations: &Operations) -> Vec<bool> {
    let mut ways_in = vec![0_usize; operations.len()];
    let nexts = operations.iter().flat_map(|operation| &operation.branches).map(|branch| &branch.next);
    for next in nexts.chain([&operations.opening.next]) {
        if let &Next::Operation(at) = next {
            ways_in[at] += 1;
        }
    }
    let mut is_node = vec![false; operations.len()];
    for join in (0..operations.len()).rev().filter(|&at| ways_in[at] > 1) {
        let mut characters = 0;
        let end = operations.run_from(&Next::Operation(join)).find(|&at| {
            let operation = &operations[at];
            let is_silent = matches!(operation.kind, Kind::Silent);
            let ends = is_node[at] || operation.is_test() || operation.looks && !is_silent;
            characters += if ends { 0 } else { operation.words.len() };
            ends || characters > MAX_REPEATED || !operation.halts.is_empty()
        });
        let run = || operations.run_from(&Next::Operation(join));
        let is_short = match end {
            Some(end) => characters <= MAX_REPEATED && operations[end].halts.is_empty(),
            // The effects lead to the end of the procedure, unless they go round a loop for ever.
            None => run().any(|at| operations[at].successors().next().is_none()),
        };
        let first_effect = || run().find(|&at| !matches!(operations[at].kind, Kind::Silent)).or(Some(join));
        if let Some(node) = if is_short { end } else { first_effect() } {
            is_node[node] = true;
        }
    }
    is_node
}
