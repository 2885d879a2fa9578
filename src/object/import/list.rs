//! Lists of `x y z`, as people type them and as spreadsheets and scripts save them.

use itertools::Itertools;

use super::{at_line, excerpt};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::limits::{check_node_count, checked_node, checked_point};
use crate::object::node_set::NodeSet;

pub fn nodes(text: &str, notes: &mut Vec<String>) -> Result<NodeSet> {
    let mut set = NodeSet::default();
    read(text, notes, |point| {
        checked_point(point)?;
        let advice = |error| Error::new(format!("{error}; if the list holds cubic voxels, pass --voxels"));
        set.insert(checked_node(point).map_err(advice)?);
        check_node_count(set.len())
    })?;
    Ok(set)
}

pub fn voxels(text: &str, notes: &mut Vec<String>) -> Result<Vec<Node>> {
    let mut voxels = Vec::new();
    read(text, notes, |point| {
        voxels.push(checked_point(point)?);
        check_node_count(voxels.len())
    })?;
    voxels.sort_unstable();
    voxels.dedup();
    Ok(voxels)
}

fn read(text: &str, _: &mut Vec<String>, mut add: impl FnMut([i64; 3]) -> Result<()>) -> Result<()> {
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        if !content.trim().is_empty() {
            let point = content.split_whitespace().map(|field| field.parse().ok()).collect_array();
            let Some([Some(x), Some(y), Some(z)]) = point else {
                return Err(at_line(line, format!("{} is not three whole numbers", excerpt(content))));
            };
            add([x, y, z]).map_err(|error| at_line(line, error))?;
        }
    }
    Ok(())
}
