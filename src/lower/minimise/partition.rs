//! The coarsest partition of the states in which those of one block behave alike.

use std::hash::Hash;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// Splits `blocks`, which are numbered without gaps, until the states of each have one signature.
/// A state's signature must show the blocks of its successors, and depend on no other.
///
/// Only states whose successor has just changed its block are looked at again, so a long chain of
/// states costs linear time where Moore's rounds would cost quadratic.
pub fn refine<S: Eq + Hash>(
    mut blocks: Vec<usize>,
    predecessors: &[Vec<usize>],
    mut signature: impl FnMut(usize, &[usize]) -> S,
) -> Vec<usize> {
    let mut sizes = blocks.iter().sorted().dedup_with_count().map(|(size, _)| size).collect_vec();
    let mut doubtful: Vec<_> = (0..blocks.len()).collect();
    while !doubtful.is_empty() {
        let mut splits = IndexMap::<_, IndexMap<_, Vec<_>, FxBuildHasher>, FxBuildHasher>::default();
        for state in doubtful.drain(..) {
            splits
                .entry(blocks[state])
                .or_default()
                .entry(signature(state, &blocks))
                .or_default()
                .push(state);
        }
        for (block, groups) in splits {
            let mut groups: Vec<_> = groups.into_values().collect();
            // Those not in doubt keep the block; if there are none, the largest group does.
            if groups.iter().map(Vec::len).sum::<usize>() == sizes[block] {
                groups.sort_by_key(Vec::len);
                groups.pop();
            }
            for group in groups {
                sizes[block] -= group.len();
                for &state in &group {
                    blocks[state] = sizes.len();
                    doubtful.extend(&predecessors[state]);
                }
                sizes.push(group.len());
            }
        }
        doubtful.sort_unstable();
        doubtful.dedup();
    }
    blocks
}
