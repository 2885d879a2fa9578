//! Work on whole bricks against the same work done node by node.

use std::collections::BTreeSet;

use super::*;

/// Boxes, some of them large enough to bury a brick, and stray nodes; also as a plain set.
fn random_set(seed: u64) -> (NodeSet, BTreeSet<Node>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut set, mut plain) = (NodeSet::default(), BTreeSet::new());
    for longest in [36, 8, 8].into_iter().chain([1; 60]) {
        let low = Node::from([(); 3].map(|()| random.i32(-20..4)));
        let high = low + [(); 3].map(|()| random.i32(longest / 3..=longest)).into();
        set.insert_box(low, high);
        plain.extend(nodes_between(low, high));
    }
    // Cavities turn inner bricks into outer ones, which a stale cache would miss.
    assert!(set.outer_bricks().count() > 0);
    for node in random.choose_multiple(plain.clone(), 3) {
        let (brick, bit) = brick::locate(node);
        assert!(set.take_bits(brick, |_| bit) == bit && plain.remove(&node));
    }
    (set, plain)
}

#[test]
fn work_on_whole_bricks_agrees_with_work_node_by_node() {
    for seed in 0..12 {
        let (set, plain) = random_set(seed);
        assert!(set.len() == plain.len() && set.sorted().iter().eq(&plain));
        assert_eq!([set.least(), set.greatest()], [plain.first().copied(), plain.last().copied()]);
        assert_eq!(set.bounds(), bounds(plain.iter().copied()));
        let outside = |node: &Node| node.neighbours().filter(|next| !plain.contains(next));
        assert_eq!(set.exposed_count(), plain.iter().filter(|node| outside(node).count() > 0).count());
        assert_eq!(set.border().sorted(), plain.iter().flat_map(outside).sorted().dedup().collect_vec());

        let (mut rest, mut parts) = (plain.clone(), Vec::new());
        while let Some(start) = rest.pop_first() {
            let (mut part, mut next) = (vec![start], 0);
            while let Some(&node) = part.get(next) {
                part.extend(node.neighbours().filter(|neighbour| rest.remove(neighbour)));
                next += 1;
            }
            parts.push(part.into_iter().sorted().collect_vec());
        }
        let (largest, count) = set.largest_part();
        assert_eq!(count, parts.len());
        assert_eq!(Some(largest.sorted()), parts.into_iter().min_by_key(|part| Reverse(part.len())));
    }
}
