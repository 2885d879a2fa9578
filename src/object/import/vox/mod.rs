//! MagicaVoxel models and scenes.

mod chunks;
mod placement;

use itertools::Itertools;

use super::messages::{Notes, counted, damaged};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::limits::check_node_count;
use chunks::{Contents, SceneKind, VoxModel};
use placement::Placement;

/// A scene that contains itself reaches this too.
const MAX_SCENE_DEPTH: usize = 256;

/// Groups that share their children multiply them.
const MAX_SCENE_NODES: usize = 1_000_000;

/// The visible voxels of the scene, at frame 0.
pub fn read(bytes: &[u8], notes: &mut Notes) -> Result<Vec<Node>> {
    let contents = &Contents::read(bytes, notes)?;
    let mut scene = VoxScene { contents, placed: Vec::new(), visits: 0, hidden: 0, is_animated: false };
    if contents.scene.is_empty() {
        scene.placed.extend(contents.models.first().map(|model| (model, Placement::IDENTITY)));
        if let count @ 2.. = contents.models.len() {
            notes.push(format!("read the first of {count} models: without a scene they are frames"));
        }
    } else {
        scene.visit(0, Placement::IDENTITY, 0)?;
    }
    if scene.is_animated {
        notes.push("read frame 0 of its animation");
    }
    if scene.hidden > 0 {
        notes.push(format!("left out {}", counted(scene.hidden, "hidden part")));
    }
    check_node_count(scene.placed.iter().map(|(model, _)| model.voxels.len()).sum())?;
    scene.placed.iter().flat_map(|&(model, at)| at.voxels(model.size, model.voxels)).try_collect()
}

struct VoxScene<'a> {
    contents: &'a Contents<'a>,
    placed: Vec<(&'a VoxModel<'a>, Placement)>,
    visits: usize,
    hidden: usize,
    is_animated: bool,
}

impl VoxScene<'_> {
    fn visit(&mut self, id: u32, at: Placement, depth: usize) -> Result<()> {
        self.visits += 1;
        if depth > MAX_SCENE_DEPTH || self.visits > MAX_SCENE_NODES {
            return Err(Error::new(format!(
                "its scene is beyond the limit of {MAX_SCENE_DEPTH} levels or {MAX_SCENE_NODES} nodes; \
                 merge its models"
            )));
        }
        let fault = |what| damaged(format!("scene node {id} {what}"));
        let Contents { models, scene, hidden_layers, .. } = self.contents;
        let node = scene.get(&id).ok_or_else(|| fault("is missing"))?;
        self.is_animated |= node.is_animated;
        if node.is_hidden
            || matches!(node.kind, SceneKind::Transform { layer, .. } if hidden_layers.contains(&layer))
        {
            self.hidden += 1;
            return Ok(());
        }
        match node.kind {
            SceneKind::Transform { child, placement, .. } => {
                let own = placement.ok_or_else(|| fault("has a malformed position or rotation"))?;
                self.visit(child, at.around(own), depth + 1)
            }
            SceneKind::Group { ref children } => {
                children.iter().try_for_each(|&child| self.visit(child, at, depth + 1))
            }
            SceneKind::Shape { model } => {
                let model = model.and_then(|id| models.get(id as usize));
                self.placed.push((model.ok_or_else(|| fault("names a model that is missing"))?, at));
                Ok(())
            }
        }
    }
}
