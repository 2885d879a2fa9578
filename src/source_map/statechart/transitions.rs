//! Follows the tree of tests from each node, and makes a transition of each leaf.
//!
//! The guards of a node are tried in order. So a test needs to be named only in the guards of its
//! first branch: whoever comes to the later guards knows that the test had another outcome.

use itertools::Itertools;

use super::operations::{Branch, Kind, Literal, Next, Operation, Operations};
use super::places::Way;
use super::variables::{Access, drop_unchanged};
use super::{Node, StatesByPart, Target, Transition};

/// One way from a test, or from a node, to the next node.
struct Leaf<'o> {
    /// Both lists begin with what comes last.
    literals: Vec<&'o Literal>,
    effects: Vec<&'o Operation<'o>>,
    target: Target,
    last_branch: Option<&'o Branch>,
    /// Whether it passes a test that has several outcomes.
    is_guarded: bool,
    /// Whether one of those tests calls a procedure.
    has_calling_guard: bool,
}

struct Tree<'o> {
    operations: &'o Operations<'o>,
    /// For each operation that is a node, its position among the nodes.
    nodes: &'o [Option<usize>],
    passed: Vec<usize>,
    definitions: Vec<(usize, String)>,
}

/// The transition to the first node, and the nodes, which have no names yet.
pub fn contract(operations: &Operations, is_node: &[bool], states: &StatesByPart) -> (Transition, Vec<Node>) {
    let mut positions = 0..;
    let nodes = is_node.iter().map(|&is_node| is_node.then(|| positions.next()).flatten()).collect_vec();
    let tree = || Tree { operations, nodes: &nodes, passed: Vec::new(), definitions: Vec::new() };
    let mut before_first = tree();
    let leaf = before_first.leaves_after(&operations.opening, Way::default()).remove(0);
    let mut opening = leaf.into_transition(&operations.opening.edges);
    opening.effects.splice(..0, operations.first_values.iter().cloned());

    let node = |(position, root): (usize, usize)| {
        let mut tree = tree();
        let leaves = tree.leaves_from(root, Way::default());
        if opening.target == Target::Node(position) {
            tree.passed.extend(&before_first.passed);
        }
        let passed = tree.passed.iter().map(|&at| &operations[at]);
        let states =
            passed.clone().filter_map(|operation| states.get(&(operation.statement, operation.part)));
        let reads = passed.clone().flat_map(|operation| operation.reads).map(String::as_str).collect();
        let assigned = |leaf: &Leaf<'_>| -> Vec<String> {
            let assigned = leaf.effects.iter().flat_map(|effect| operations.assigned_by(effect));
            let defined =
                tree.definitions.iter().flat_map(|&(at, _)| operations.assigned_by(&operations[at]));
            assigned.chain(defined).map(String::from).collect()
        };
        let access = Access { reads, assigned: leaves.iter().map(assigned).collect() };
        let node = Node {
            name: String::new(),
            variables: operations[root].live.to_vec(),
            definitions: tree.definitions.into_iter().sorted().map(|(_, words)| words).collect(),
            statements: passed.map(|operation| operation.statement).unique().collect(),
            states: states.flatten().copied().sorted().dedup().collect(),
            transitions: leaves
                .into_iter()
                .map(|leaf| leaf.into_transition(&operations[root].visits))
                .collect(),
        };
        (node, access)
    };
    let (mut nodes, accesses): (Vec<_>, Vec<_>) =
        is_node.iter().positions(|&is_node| is_node).enumerate().map(node).unzip();
    if operations.is_main {
        drop_unchanged(&mut nodes, &accesses);
    }
    (opening, nodes)
}

impl<'o> Tree<'o> {
    fn leaves_after(&mut self, branch: &'o Branch, way: Way<'o>) -> Vec<Leaf<'o>> {
        match self.end(&branch.next) {
            Ok(target) => vec![Leaf::at(target)],
            Err(at) => self.leaves_from(at, way),
        }
    }

    /// Where a transition ends that comes to this point, or else the operation with which it goes on.
    fn end(&self, next: &Next) -> Result<Target, usize> {
        match next {
            &Next::Operation(at) => self.nodes[at].map(Target::Node).ok_or(at),
            Next::End(target) => Ok(target.clone()),
        }
    }

    fn leaves_from(&mut self, mut at: usize, mut way: Way<'o>) -> Vec<Leaf<'o>> {
        let mut run = Vec::new();
        let mut leaves = loop {
            let operation = &self.operations[at];
            self.passed.push(at);
            run.push((at, way.can_define(operation)));
            way.pass(operation);
            if let Kind::Match(Some(question)) = &operation.kind {
                self.definitions.push((at, format!("{question}?")));
            }
            if operation.is_test() {
                break self.leaves_of_test(operation, &way);
            }
            match self.end(&operation.branches[0].next) {
                Ok(target) => break vec![Leaf::at(target)],
                Err(next) => at = next,
            }
        };
        for (at, can_define) in run.into_iter().rev() {
            let operation = &self.operations[at];
            match &operation.kind {
                Kind::Definition { in_node, .. } if can_define && leaves[0].is_guarded => {
                    self.definitions.push((at, in_node.clone()));
                }
                _ => leaves.iter_mut().for_each(|leaf| leaf.effects.push(operation)),
            }
        }
        leaves
    }

    fn leaves_of_test(&mut self, test: &'o Operation, way: &Way<'o>) -> Vec<Leaf<'o>> {
        let branches = test.branches.iter().map(|branch| (branch, self.leaves_after(branch, way.clone())));
        let mut branches = branches.collect_vec();
        // Either outcome of a condition can come first, but the arms of a `match` may overlap.
        if let Kind::Test = test.kind {
            branches.sort_by_key(|(branch, leaves)| {
                let calls = leaves.iter().any(|leaf| leaf.has_calling_guard);
                (calls, leaves.len(), branch.literal.is_negation)
            });
        }
        let mut all = Vec::new();
        for (position, (branch, mut leaves)) in branches.into_iter().with_position() {
            for leaf in &mut leaves {
                leaf.literals.extend((!position.is_last()).then_some(&branch.literal));
                leaf.last_branch.get_or_insert(branch);
                leaf.is_guarded = true;
                leaf.has_calling_guard |= test.calls;
            }
            all.append(&mut leaves);
        }
        all
    }
}

impl Leaf<'_> {
    fn at(target: Target) -> Self {
        Self {
            literals: Vec::new(),
            effects: Vec::new(),
            target,
            last_branch: None,
            is_guarded: false,
            has_calling_guard: false,
        }
    }

    /// `visits` are the edges of the flowchart that count the visits to its node.
    fn into_transition(self, visits: &[usize]) -> Transition {
        let guard = match self.literals[..] {
            [] => None,
            [only] => Some(only.text.clone()),
            _ => Some(self.literals.iter().rev().map(|literal| literal.as_operand_of_and()).join(" and ")),
        };
        let effects = self.effects.iter().rev();
        Transition {
            guard,
            effects: effects
                .clone()
                .map(|effect| effect.words.clone())
                .filter(|words| !words.is_empty())
                .collect(),
            target: self.target,
            halts_in_calls: effects.flat_map(|effect| effect.halts.iter().cloned()).unique().collect(),
            edges: self.last_branch.map_or(visits, |branch| &branch.edges).to_vec(),
        }
    }
}
