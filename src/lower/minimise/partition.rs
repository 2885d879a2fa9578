//! The coarsest partition of the states in which those of one block behave alike.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

/// Splits `blocks`, which are numbered without gaps, until the states of each have one signature.
/// `sign` appends a state's signature, which must show the blocks of its successors in `graph`, and
/// depend on no other.
///
/// Only states whose successor has just changed its block are looked at again, so a long chain of
/// states costs linear time where Moore's rounds would cost quadratic.
pub fn refine(
    mut blocks: Vec<u32>,
    graph: &DiGraph<(), ()>,
    mut sign: impl FnMut(usize, &[u32], &mut Vec<u32>),
) -> Vec<u32> {
    let mut sizes = vec![0; blocks.iter().max().map_or(0, |&last| last as usize + 1)];
    blocks.iter().for_each(|&block| sizes[block as usize] += 1);
    let (mut doubtful, mut is_listed) =
        ((0..blocks.len()).collect_vec(), FixedBitSet::with_capacity(blocks.len()));
    while !doubtful.is_empty() {
        doubtful.iter().for_each(|&state| is_listed.remove(state));
        doubtful.retain(|&state| sizes[blocks[state] as usize] > 1);
        let (mut signatures, mut bounds) = (Vec::new(), vec![0]);
        for &state in &doubtful {
            signatures.push(blocks[state]);
            sign(state, &blocks, &mut signatures);
            bounds.push(signatures.len());
        }
        // The states with one signature form a group, which is known by the first of them.
        let mut firsts = FxHashMap::with_capacity_and_hasher(doubtful.len(), Default::default());
        let group_of = (0..doubtful.len())
            .map(|at| *firsts.entry(&signatures[bounds[at]..bounds[at + 1]]).or_insert(at));
        let (group_of, mut members) = (group_of.collect_vec(), vec![0; doubtful.len()]);
        group_of.iter().for_each(|&group| members[group] += 1);

        // Those not in doubt keep the block; if there are none, the largest group does, which comes last.
        let mut new_blocks = vec![None; doubtful.len()];
        let groups = (0..doubtful.len()).filter(|&group| members[group] > 0);
        for group in groups.sorted_unstable_by_key(|&group| members[group]) {
            let old_size = &mut sizes[blocks[doubtful[group]] as usize];
            if *old_size > members[group] {
                *old_size -= members[group];
                new_blocks[group] = Some(sizes.len() as u32);
                sizes.push(members[group]);
            }
        }
        for (state, group) in std::mem::take(&mut doubtful).into_iter().zip(group_of) {
            let Some(block) = new_blocks[group] else { continue };
            blocks[state] = block;
            let predecessors =
                graph.neighbors_directed(NodeIndex::new(state), Incoming).map(NodeIndex::index);
            doubtful.extend(predecessors.filter(|&earlier| !is_listed.put(earlier)));
        }
        doubtful.sort_unstable();
    }
    blocks
}
