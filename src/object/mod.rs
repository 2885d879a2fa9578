//! Objects to coat: where they come from, their coating layer and its surface.

mod brick;
mod diameter;
mod dice;
mod export;
mod family;
mod heap;
mod holes;
mod import;
mod layer;
mod limits;
mod node_set;
mod shapes;
mod solid;
mod surface;
mod tangle;
#[cfg(test)]
mod tests;
mod type_column;

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use crate::files::{Error, ErrorKind, Result};
use crate::lattice::{Direction, Node};
use crate::machine::Requirements;
pub use export::{MeshFile, write};
pub use holes::NarrowHole;
pub use import::{Imported, Reading, is_object_file, is_y_up};
pub use layer::Layer;
pub use limits::checked_node;
use node_set::NodeSet;
pub use solid::vector;
pub use surface::{EDGE_VECTORS, Surface};
use type_column::TypeColumn;
pub use {diameter::diameter, family::Family};

/// A non-empty, connected set of lattice nodes.
#[derive(Clone, Debug)]
pub struct Object {
    set: NodeSet,
    sorted: OnceLock<Vec<Node>>,
    narrow_holes: OnceLock<Vec<NarrowHole>>,
    /// Shared with the parts that are cut from it.
    pub(crate) type_column: Option<Arc<TypeColumn>>,
}

impl Object {
    /// The object that consists of these nodes. Duplicates count once.
    ///
    /// # Errors
    /// If a node has an odd sum, or the nodes are none, too many, or not connected.
    pub fn from_nodes(nodes: impl IntoIterator<Item = Node>) -> Result<Self> {
        let mut set = NodeSet::default();
        let gathered = nodes.into_iter().try_for_each(|node| {
            set.insert(checked_node(node.coordinates().map(i64::from))?);
            limits::check_node_count(set.len())
        });
        gathered.and_then(|()| Self::from_set(set)).map_err(|error| error.or_kind(ErrorKind::Object))
    }

    fn from_set(set: NodeSet) -> Result<Self> {
        limits::check_set(&set)?;
        let first = set.least().expect("the set is not empty");
        let mut rest = set.clone();
        rest.take_part(first);
        if let Some(apart) = rest.least() {
            return Err(Error::new(format!(
                "the object is not connected: no chain of neighbours leads from {first} to {apart}; \
                 join the parts, or keep the largest with --repair"
            )));
        }
        Ok(Self::from_valid_set(set))
    }

    /// For a set that is known to be non-empty, connected and within the limits.
    fn from_valid_set(set: NodeSet) -> Self {
        Self { set, sorted: OnceLock::new(), narrow_holes: OnceLock::new(), type_column: None }
    }

    /// The nodes, in lexicographic order.
    pub fn nodes(&self) -> &[Node] {
        self.sorted.get_or_init(|| self.set.sorted())
    }

    /// The number of nodes. Unlike [`Self::nodes`], this does not list the inside of a large object.
    pub(crate) fn node_count(&self) -> usize {
        self.set.len()
    }

    /// The least and the greatest corner of the box around the nodes, found without listing them.
    pub(crate) fn corners(&self) -> [Node; 2] {
        self.set.bounds().expect("an object has a node").into()
    }

    /// Whether the node belongs to the object.
    pub fn contains(&self, node: Node) -> bool {
        node.is_on_lattice() && self.set.contains(node)
    }

    /// The connected parts that are left without these nodes, smallest first.
    pub(crate) fn parts_without(&self, removed: &[Node]) -> Vec<Self> {
        let removed: NodeSet = removed.iter().copied().collect();
        let mut rest: NodeSet = self.set.iter().filter(|&node| !removed.contains(node)).collect();
        let parts = std::iter::from_fn(|| rest.least().map(|first| rest.take_part(first)));
        let parts = parts.filter(|part| limits::check_set(part).is_ok()).sorted_by_key(NodeSet::len);
        parts
            .map(|part| Self { type_column: self.type_column.clone(), ..Self::from_valid_set(part) })
            .collect()
    }

    pub(crate) fn default_depot(&self) -> Node {
        self.set.greatest().expect("an object has a node").step(Direction::UNE)
    }

    /// The coating layer that holds `depot`, or the default depot. Refuses a depot that is in no layer.
    pub(crate) fn layer(&self, depot: Option<Node>) -> Result<Layer> {
        let default = self.default_depot();
        let depot = depot.unwrap_or(default);
        let fault = if !depot.is_on_lattice() {
            "has an odd sum"
        } else if self.set.contains(depot) {
            "is inside the object"
        } else if !self.set.touches(depot) {
            "does not touch the object"
        } else {
            return Ok(Layer::within(&self.set.border(), depot));
        };
        let example = default.coordinates().iter().join(",");
        Err(Error::new(format!(
            "the depot {depot} {fault}; choose an empty node next to the object, such as --depot={example}"
        )))
    }

    /// Every breach of the hole-width rule, in lexicographic order.
    pub(crate) fn narrow_holes(&self) -> &[NarrowHole] {
        self.narrow_holes.get_or_init(|| holes::find(&self.set))
    }

    /// The triangulation of a layer of this object. An object with a narrow hole has none.
    pub(crate) fn surface(&self, layer: &Layer) -> Option<Surface> {
        self.narrow_holes().is_empty().then(|| Surface::of(&self.set, layer))
    }

    /// Why a machine with these requirements does not promise to coat this layer, as a clause
    /// such as "it has genus 2, and the machine allows at most 0". `None` if it does promise.
    pub(crate) fn misfit(&self, layer: &Layer, requirements: &Requirements) -> Option<String> {
        if *requirements == Requirements::default() {
            return None;
        }
        // Genus and degree are those of the surface, so a bound on either implies the rule.
        let Some(surface) = self.surface(layer) else {
            let holes = self.narrow_holes();
            let [one, other] = holes[0];
            let which = match holes.len() {
                1 => "a narrow hole".into(),
                count => format!("{count} narrow holes, the first"),
            };
            return Some(format!("it has {which} between {one} and {other}, which --repair would fill"));
        };
        let excess = |what: &str, found: u32, allowed: Option<u32>| {
            let allowed = allowed.filter(|&allowed| found > allowed)?;
            Some(format!("{what} {found}, and the machine allows at most {allowed}"))
        };
        excess("it has genus", surface.genus(), requirements.max_genus)
            .or_else(|| excess("its surface has degree", surface.max_degree(), requirements.max_degree))
    }
}
