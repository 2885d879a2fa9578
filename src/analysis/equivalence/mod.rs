//! Whether two flat machines take the same actions on every sequence of views.
//!
//! The two run side by side as one [`Product`]. As a graph it has paths that no views can take,
//! because a rule without an action passes its view on to the next guard. The search therefore goes
//! backwards from the differences, and carries along the set of views that lead to one. A path that
//! no view takes dies out, mostly at once, and if all do, the machines are alike. Behind an action
//! the set starts afresh, since any view may follow one.
//!
//! The search is A*: it takes first the pair that promises the fewest actions in all, counting those
//! between the start and that pair as the graph does. So the first witness is a shortest one.

mod product;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use petgraph::Direction::Incoming;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::sets::Sets;
use crate::lattice::{Cell, View};
use crate::machine::{Decision, Machine, Task, TooIntricate};
use product::Product;

#[derive(Debug, PartialEq)]
pub enum Comparison {
    Alike,
    /// Their runs differ before the first step: the first machine starts in one way, the second in the other.
    StartsDiffer([&'static str; 2]),
    /// They take the same action on each view of the witness but the last.
    Different {
        witness: Vec<View>,
        is_shortest: bool,
    },
}

/// Compares two flat machines on the tile types that both have.
pub fn compare(machines: [&Machine; 2]) -> Result<Comparison, TooIntricate> {
    let worlds =
        machines.map(|machine| if machine.task.starts_from_heap() { "on a heap" } else { "on a depot" });
    let hands = machines.map(|machine| if machine.starts_carrying { "carrying" } else { "with empty hands" });
    if let Some(starts) = [worlds, hands].into_iter().find(|[one, other]| one != other) {
        return Ok(Comparison::StartsDiffer(starts));
    }
    let mut sets = Sets::default();
    let product = Product::of(machines, &mut sets)?;
    // Even a product that was cut short may show a difference.
    sets.renew_budget();
    let distances = distances(&product);
    let unexplored_after =
        product.unexplored.iter().filter_map(|pair| Some(distances[pair.index()]?.actions)).min();
    let Some(leading) = search(&product, &distances, &mut sets)? else {
        return if unexplored_after.is_none() { Ok(Comparison::Alike) } else { Err(TooIntricate) };
    };
    let witness = witness(&product, &leading, &mut sets, machines[0].task)?;
    let is_shortest = unexplored_after.is_none_or(|actions| witness.len() <= actions as usize + 1);
    Ok(Comparison::Different { witness, is_shortest })
}

/// The length of a path, in which actions count before all else.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    actions: u32,
    transitions: u32,
}

/// How far each pair is from the start, in the graph.
fn distances(product: &Product) -> Vec<Option<Distance>> {
    let mut distances = vec![None; product.graph.node_count()];
    let mut pending = BTreeSet::from([(Distance { actions: 0, transitions: 0 }, product.start)]);
    while let Some((distance @ Distance { actions, transitions }, pair)) = pending.pop_first() {
        if let unknown @ None = &mut distances[pair.index()] {
            *unknown = Some(distance);
            let after = |acts| Distance { actions: actions + u32::from(acts), transitions: transitions + 1 };
            pending.extend(product.graph.edges(pair).map(|edge| (after(edge.weight().acts), edge.target())));
        }
    }
    distances
}

/// The order in which pairs are taken, least first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    actions_in_all: u32,
    from_start: Distance,
    pair: NodeIndex,
}

/// For each pair that the search has passed, some views on which it leads to a
/// difference with the fewest actions. `None` if the start leads to none.
fn search(
    product: &Product,
    distances: &[Option<Distance>],
    sets: &mut Sets,
) -> Result<Option<Vec<Decision>>, TooIntricate> {
    let priority = |pair: NodeIndex, actions_after: u32| {
        let from_start = distances[pair.index()]?;
        Some(Priority { actions_in_all: from_start.actions + actions_after, from_start, pair })
    };
    let mut first = vec![Decision::NO; distances.len()];
    let mut seen = first.clone();
    let mut pending = BTreeMap::from_iter(priority(product.difference, 0).map(|last| (last, Decision::YES)));
    while let Some((Priority { actions_in_all, from_start, pair }, views)) = pending.pop_first() {
        let all = sets.union(seen[pair.index()], views)?;
        let before = std::mem::replace(&mut seen[pair.index()], all);
        if before == all {
            continue;
        }
        let is_first = before == Decision::NO;
        if is_first {
            first[pair.index()] = views;
        }
        if pair == product.start {
            return Ok(Some(first));
        }
        for edge in
            product.graph.edges_directed(pair, Incoming).filter(|edge| is_first || !edge.weight().acts)
        {
            let transition = edge.weight();
            let actions_after = actions_in_all - from_start.actions + u32::from(transition.acts);
            let Some(source) = priority(edge.source(), actions_after) else { continue };
            let leading =
                if transition.acts { transition.views } else { sets.intersection(transition.views, views)? };
            let waiting = pending.entry(source).or_insert(Decision::NO);
            *waiting = sets.union(*waiting, leading)?;
        }
    }
    Ok(None)
}

/// Goes forwards from the start, and after each action takes one of the views that lead on.
fn witness(
    product: &Product,
    leading: &[Decision],
    sets: &mut Sets,
    task: Task,
) -> Result<Vec<View>, TooIntricate> {
    // A witness that begins as a run does is easier to believe.
    let as_a_run_begins = sets.with_here(task.first_cell().kind(), product.tile_types)?;
    let as_a_run_begins = sets.intersection(leading[product.start.index()], as_a_run_begins)?;
    let example = |views| Some(sets.example(views)?.map(|cell| in_range(cell, product.tile_types)));
    let mut view =
        example(as_a_run_begins).or(example(leading[product.start.index()])).expect("the start has views");
    let (mut pair, mut witness) = (product.start, vec![view]);
    while pair != product.difference {
        let mut edges = product.graph.edges(pair);
        let edge = edges.find(|edge| sets.contains(edge.weight().views, &view)).expect("the view leads on");
        pair = edge.target();
        if edge.weight().acts {
            view = example(leading[pair.index()]).expect("the search has passed this pair");
            witness.push(view);
        }
    }
    Ok(witness)
}

/// The cell that this one counts as in a [decision by type](crate::machine::Decisions::by_type).
fn in_range(cell: Cell, tile_types: u32) -> Cell {
    let number = u32::from(cell.tile_type().unwrap_or(0));
    let excess = if number < tile_types { 0 } else { tile_types.next_power_of_two() / 2 };
    Cell::new(cell.kind(), (number - excess) as u16)
}
