//! Coatability, and the invariants P1 to P5 on which the proof of Theorem 1 rests.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::algorithm::{Coating, Walks};
use super::tiling::{LEFT, Stance, Tiling};
use super::triangulation::Vertex;
use super::way_out::WayOut;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Invariant {
    /// Every link lies on the path τ.
    P1,
    /// The tail of every link is a link or the start node.
    P2,
    /// Up to its last link, τ never passes next to itself.
    P3,
    /// Every link has exactly two stretches of empty neighbours.
    P4,
    /// If there are links, some node of τ that is neither link nor start is the head of its segment.
    P5,
}

/// Whether Theorem 1 applies to an initial configuration.
pub fn is_coatable(tiling: &Tiling) -> bool {
    let empty = || tiling.surface.vertices().filter(|&v| tiling.is_empty(v));
    let mut reached = IndexSet::<_, FxBuildHasher>::from_iter([tiling.start.at]);
    let mut searched = 0;
    while let Some(&v) = reached.get_index(searched) {
        reached.extend(tiling.empty_neighbours(v));
        searched += 1;
    }
    tiling.is_empty(tiling.start.at)
        && reached.len() == empty().count()
        && empty().all(|v| tiling.surface.ring(v).len() <= 6 && !tiling.is_link(v))
}

/// The first invariant that fails where the paper says that it holds. It lets P2 lapse for the one
/// round in which the skip flag is set.
pub fn breach(coating: &Coating) -> Option<(Invariant, Vertex)> {
    broken(&coating.tiling).into_iter().find(|&(invariant, _)| !(coating.skip && invariant == Invariant::P2))
}

/// The path τ: the left-hand walk from the start node until it would repeat a node.
fn simple_path(tiling: &Tiling) -> IndexMap<Vertex, Stance, FxBuildHasher> {
    let mut path = IndexMap::default();
    let mut next = Some(tiling.start);
    while let Some(p) = next.filter(|p| !path.contains_key(&p.at)) {
        path.insert(p.at, p);
        next = tiling.follow(p, LEFT);
    }
    path
}

/// The invariants that do not hold, each with a vertex that shows it.
pub fn broken(tiling: &Tiling) -> Vec<(Invariant, Vertex)> {
    let path = simple_path(tiling);
    let links: Vec<Vertex> = tiling.surface.vertices().filter(|&v| tiling.is_link(v)).collect();
    let last_link = path.keys().rposition(|&v| tiling.is_link(v)).unwrap_or(0);

    let p1 = links.iter().find(|&v| !path.contains_key(v));
    let p2 = path.values().find(|&&p| breaks_p2(tiling, p));
    let p3 = path.keys().enumerate().take(last_link + 1).find(|&(j, &v)| breaks_p3(tiling, &path, j, v));
    let p4 = links.iter().find(|&&v| breaks_p4(tiling, v));
    let p5 = links.first().filter(|_| !path.values().any(|&p| meets_p5(tiling, p)));
    [
        p1.map(|&v| (Invariant::P1, v)),
        p2.map(|p| (Invariant::P2, p.at)),
        p3.map(|(_, &v)| (Invariant::P3, v)),
        p4.map(|&v| (Invariant::P4, v)),
        p5.map(|&v| (Invariant::P5, v)),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn breaks_p2(tiling: &Tiling, p: Stance) -> bool {
    tiling.is_link(p.at) && !tiling.is_link_or_start(tiling.tail(p))
}

/// `v` has the place `j` on the path.
fn breaks_p3<T>(tiling: &Tiling, path: &IndexMap<Vertex, T, FxBuildHasher>, j: usize, v: Vertex) -> bool {
    tiling.empty_neighbours(v).any(|w| path.get_index_of(&w).is_some_and(|i| i + 1 < j))
}

fn breaks_p4(tiling: &Tiling, v: Vertex) -> bool {
    tiling.is_link(v) && tiling.empty_arcs(v, None) != 2
}

fn meets_p5(tiling: &Tiling, p: Stance) -> bool {
    !tiling.is_link_or_start(p.at) && tiling.successors(p).next().is_none()
}

/// The beginning of τ on which P2 to P4 have been tested, with the number of links up to each vertex.
///
/// While the invariants hold, the way out is τ up to its last link. What they ask of a stance depends
/// only on the rings of the vertices up to it, so a test stays valid until the [`WayOut`] is cut there.
#[derive(Default)]
pub struct TestedPath(IndexMap<Vertex, usize, FxBuildHasher>);

impl TestedPath {
    /// Whether the invariants are sure to hold; if not, [`breach`] has to look at the whole surface. It must
    /// be asked after every round, since it learns from the length of the way out what the round has changed.
    pub fn confirms(&mut self, coating: &Coating, way_out: &mut WayOut) -> bool {
        let (tiling, path) = (&coating.tiling, &mut self.0);
        path.truncate(way_out.passed.len());
        let Some(end) = way_out.out(tiling).filter(|_| coating.ending.is_none()) else { return false };
        let mut links = path.last().map_or(0, |(_, &links)| links);
        for &p in &way_out.passed[path.len()..] {
            if path.contains_key(&p.at)
                || breaks_p2(tiling, p)
                || breaks_p3(tiling, path, path.len(), p.at)
                || breaks_p4(tiling, p.at)
            {
                return false;
            }
            links += usize::from(tiling.is_link(p.at));
            path.insert(p.at, links);
        }
        // τ goes on to the head of the segment in which the way out ends, unless it meets itself first.
        let head = Stance { at: tiling.successors(end).last().unwrap_or(end.at), ..end };
        let reaches_head = !tiling.successors(end).chain([end.at]).any(|v| path.contains_key(&v));
        links == tiling.link_count() && (links == 0 || reaches_head && meets_p5(tiling, head))
    }
}
