//! MagicaVoxel models and scenes.

use std::array;

use dot_vox::{Dict, DotVoxData, Frame, Model, SceneNode};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{counted, damaged};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::limits::{check_node_count, checked_point};

/// A scene that contains itself reaches this too.
const MAX_SCENE_DEPTH: usize = 256;

/// Groups that share their children multiply them.
const MAX_SCENE_NODES: usize = 1_000_000;

/// The visible voxels of the scene, at its first frame.
pub fn read(bytes: &[u8], notes: &mut Vec<String>) -> Result<Vec<Node>> {
    let chunks = chunks(bytes)?;
    let data = dot_vox::load_bytes(bytes).map_err(damaged)?;
    let named = |names: &'static [&[u8; 4]]| chunks.iter().filter(move |chunk| names.contains(&chunk.name));
    let ids = named(&[b"nTRN", b"nGRP", b"nSHP"]).map(|chunk| word(chunk.content, 0)).collect_vec();
    // The parser drops a chunk that it cannot read, and says nothing.
    if named(&[b"XYZI"]).count() != data.models.len() || ids.len() != data.scenes.len() {
        return Err(damaged("one of its models or scene nodes is malformed"));
    }
    let nodes = ids.into_iter().flatten().zip(&data.scenes).collect();
    let mut scene = Scene { data: &data, nodes, placed: Vec::new(), visits: 0, hidden: 0 };
    if data.scenes.is_empty() {
        scene.placed.extend(data.models.first().map(|model| (model, Placement::IDENTITY)));
        if data.models.len() > 1 {
            notes.push(format!(
                "read the first of {} models: without a scene they are frames",
                data.models.len()
            ));
        }
    } else {
        scene.visit(0, Placement::IDENTITY, 0)?;
    }
    if scene.hidden > 0 {
        notes.push(format!("left out {}", counted(scene.hidden, "hidden part")));
    }
    check_node_count(scene.placed.iter().map(|(model, _)| model.voxels.len()).sum())?;
    let mut voxels: Vec<Node> =
        scene.placed.iter().flat_map(|&(model, at)| at.voxels(model)).try_collect()?;
    voxels.sort_unstable();
    voxels.dedup();
    Ok(voxels)
}

struct Chunk<'a> {
    name: &'a [u8; 4],
    content: &'a [u8],
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().map(|&word| u32::from_le_bytes(word))
}

/// The chunks within MAIN. They must be whole and have no children, into which the parser would recurse.
fn chunks(bytes: &[u8]) -> Result<Vec<Chunk<'_>>> {
    fn split(bytes: &[u8]) -> Option<(Chunk<'_>, &[u8], &[u8])> {
        let (content, rest) = bytes.get(12..)?.split_at_checked(word(bytes, 4)? as usize)?;
        let (children, rest) = rest.split_at_checked(word(bytes, 8)? as usize)?;
        Some((Chunk { name: bytes.first_chunk()?, content }, children, rest))
    }
    if !bytes.starts_with(b"VOX ") || bytes.get(8..12) != Some(b"MAIN") {
        return Err(damaged("it does not begin as a MagicaVoxel file does"));
    }
    let (_, mut rest, after) =
        split(&bytes[8..]).ok_or_else(|| damaged("it is shorter than its header claims"))?;
    let mut chunks = Vec::new();
    while !rest.is_empty() {
        let Some((chunk, [], next)) = split(rest) else {
            let at = bytes.len() - after.len() - rest.len();
            return Err(damaged(format!("the chunk at byte {at} is cut short or holds other chunks")));
        };
        chunks.push(chunk);
        rest = next;
    }
    Ok(chunks)
}

struct Scene<'a> {
    data: &'a DotVoxData,
    nodes: FxHashMap<u32, &'a SceneNode>,
    placed: Vec<(&'a Model, Placement)>,
    visits: usize,
    hidden: usize,
}

impl Scene<'_> {
    fn visit(&mut self, id: u32, at: Placement, depth: usize) -> Result<()> {
        self.visits += 1;
        if depth > MAX_SCENE_DEPTH || self.visits > MAX_SCENE_NODES {
            return Err(Error::new(format!(
                "its scene is beyond the limit of {MAX_SCENE_DEPTH} levels or {MAX_SCENE_NODES} nodes; \
                 merge its models"
            )));
        }
        let fault = |what| damaged(format!("scene node {id} {what}"));
        let is_hidden = |attributes: &Dict| attributes.get("_hidden").is_some_and(|value| value == "1");
        match *self.nodes.get(&id).ok_or_else(|| fault("is missing"))? {
            SceneNode::Transform { attributes, frames, child, layer_id } => {
                if is_hidden(attributes)
                    || self.data.layers.get(*layer_id as usize).is_some_and(|layer| layer.hidden())
                {
                    self.hidden += 1;
                    return Ok(());
                }
                let own = frames.first().map_or(Some(Placement::IDENTITY), Placement::of);
                let own = own.ok_or_else(|| fault("has a malformed position or rotation"))?;
                self.visit(*child, at.around(own), depth + 1)
            }
            SceneNode::Group { children, .. } => {
                children.iter().try_for_each(|&child| self.visit(child, at, depth + 1))
            }
            SceneNode::Shape { models, .. } => {
                let model = models.first().and_then(|first| self.data.models.get(first.model_id as usize));
                self.placed.push((model.ok_or_else(|| fault("names a model that is missing"))?, at));
                Ok(())
            }
        }
    }
}

/// A rotation or reflection, and then a shift.
#[derive(Clone, Copy)]
struct Placement {
    /// Coordinate `i` of the result is coordinate `axes[i]` times `signs[i]`.
    axes: [usize; 3],
    signs: [i64; 3],
    shift: [i64; 3],
}

impl Placement {
    const IDENTITY: Self = Self { axes: [0, 1, 2], signs: [1; 3], shift: [0; 3] };

    fn of(frame: &Frame) -> Option<Self> {
        let mut placement = Self::IDENTITY;
        if frame.attributes.contains_key("_t") {
            placement.shift = frame.position().map(|p| [p.x, p.y, p.z].map(i64::from))?;
        }
        // Not through `Frame::orientation`, which panics on a byte that is no rotation.
        if let Some(byte) = frame.attributes.get("_r") {
            let byte: usize = byte.parse().ok()?;
            let (first, second) = (byte & 3, byte >> 2 & 3);
            let third = (0..3).filter(|&axis| axis != first && axis != second).exactly_one().ok()?;
            placement.axes = [first, second, third];
            placement.signs = [4, 5, 6].map(|bit| if byte >> bit & 1 == 0 { 1 } else { -1 });
        }
        Some(placement)
    }

    fn turn(self, vector: [i64; 3]) -> [i64; 3] {
        array::from_fn(|i| self.signs[i] * vector[self.axes[i]])
    }

    /// First `inner`, then this.
    fn around(self, inner: Self) -> Self {
        let turned = self.turn(inner.shift);
        Self {
            axes: self.axes.map(|axis| inner.axes[axis]),
            signs: self.turn(inner.signs),
            shift: array::from_fn(|i| turned[i] + self.shift[i]),
        }
    }

    /// A model turns about the voxel corner at half its size, rounded down.
    fn voxels(self, model: &Model) -> impl Iterator<Item = Result<Node>> {
        let pivot = [model.size.x, model.size.y, model.size.z].map(|side| i64::from(side / 2));
        model.voxels.iter().map(move |voxel| {
            let index = [voxel.x, voxel.y, voxel.z].map(i64::from);
            let doubled_centre = self.turn(array::from_fn(|i| 2 * (index[i] - pivot[i]) + 1));
            checked_point(array::from_fn(|i| doubled_centre[i].div_euclid(2) + self.shift[i]))
        })
    }
}
