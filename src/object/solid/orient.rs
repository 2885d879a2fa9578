//! Turning flipped faces round, since a winding number needs faces that agree on the outside.

use std::array;
use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::crossings::crossings;
use super::mesh::{Mesh, sign};
use super::vector::sides;

/// Makes the faces of each connected patch agree, and turns the patch to show its front to the outside.
pub fn orient(mesh: &mut Mesh) {
    merge_duplicates(&mut mesh.faces);
    let (patch_of, kept) = align_patches(mesh);
    // With one patch there is nothing to agree with: the sign of the winding number is ignored.
    if kept.len() > 1 {
        let seen = fronts_seen(mesh, &patch_of, kept.len());
        for (face, patch) in mesh.faces.iter_mut().zip(patch_of) {
            // A hidden patch goes the way that most of its faces had in the file.
            if (seen[patch], kept[patch]) < (0, 0) {
                face.reverse();
            }
        }
    }
}

/// Keeps one of equal faces, and none of two that are back to back, as between solids that touch.
fn merge_duplicates(faces: &mut Vec<[u32; 3]>) {
    let keyed = faces.iter().filter(|[a, b, c]| a != b && b != c && c != a).map(|&face| {
        let mut key = face;
        key.sort_unstable();
        (key, sign(sides(face).contains(&[key[0], key[1]])))
    });
    let keyed = keyed.sorted_unstable().collect_vec();
    let merged = keyed.chunk_by(|a, b| a.0 == b.0).filter_map(|copies| {
        let [a, b, c] = copies[0].0;
        let net: i32 = copies.iter().map(|(_, sign)| sign).sum();
        (net != 0).then_some(if net > 0 { [a, b, c] } else { [c, b, a] })
    });
    *faces = merged.collect();
}

/// Spreads one orientation across the edges that have exactly two faces. Returns each face's patch,
/// and for each patch the number of faces kept less the number turned.
fn align_patches(mesh: &mut Mesh) -> (Vec<usize>, Vec<i32>) {
    let mut neighbours = vec![[None; 3]; mesh.faces.len()];
    for edge in mesh.sorted_sides().chunk_by(|a, b| a.ends == b.ends) {
        let [a, b] = edge else { continue };
        for (side, other) in [(a, b), (b, a)] {
            if let Some(free) = neighbours[side.face as usize].iter_mut().find(|slot| slot.is_none()) {
                *free = Some((other.face, a.ascends == b.ascends));
            }
        }
    }
    let mut patch_of = vec![None; mesh.faces.len()];
    let mut kept = Vec::new();
    for first in 0..mesh.faces.len() {
        if patch_of[first].is_some() {
            continue;
        }
        let mut balance = 0;
        let mut queue = VecDeque::from([(first, false)]);
        while let Some((face, is_turned)) = queue.pop_front() {
            if patch_of[face].is_none() {
                patch_of[face] = Some(kept.len());
                balance += sign(!is_turned);
                if is_turned {
                    mesh.faces[face].reverse();
                }
                let across = neighbours[face].into_iter().flatten();
                queue.extend(across.map(|(next, disagrees)| (next as usize, is_turned != disagrees)));
            }
        }
        kept.push(balance);
    }
    (patch_of.into_iter().flatten().collect(), kept)
}

/// Looks at the mesh along each axis from both sides. For each patch: how much more of its front
/// shows than of its back.
fn fronts_seen(mesh: &Mesh, patch_of: &[usize], patches: usize) -> Vec<i32> {
    let mut seen = vec![0; patches];
    let far = mesh.far_corner().coordinates();
    for turn in 0..3 {
        let middle = far[(2 + turn) % 3] as f32 / 2.0;
        let mut nearest = FxHashMap::default();
        for (triangle, &patch) in mesh.triangles().zip(patch_of) {
            let turned = triangle.map(|corner| array::from_fn(|axis| corner[(axis + turn) % 3]));
            for (crossing, side) in crossings(turned).flat_map(|crossing| [(crossing, 1), (crossing, -1)]) {
                let hit = ((crossing.height - middle) * side as f32, patch, crossing.sign * side);
                let best = nearest.entry((crossing.column, side)).or_insert(hit);
                if hit.0 > best.0 {
                    *best = hit;
                }
            }
        }
        // A face that also shows through an opening opposite is judged from its own side.
        nearest
            .into_values()
            .for_each(|(height, patch, vote)| seen[patch] += if height > 0.0 { 2 * vote } else { vote });
    }
    seen
}
