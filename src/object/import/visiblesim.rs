//! Worlds of the VisibleSim simulator: their blocks and the cells of their targets.
//!
//! A `block` or a `cell` has a `position`. A `blocksLine` or a `targetLine` has a cell at each x at which
//! its `values` have a `1`, with `line` as y and `plane` as z. A `blockBox` has `boxSize` cells along each
//! axis from `boxOrigin`. Defaults and odd cases are VisibleSim's.

use std::array;

use itertools::{Itertools, iproduct};

use super::messages::{Notes, counted, excerpt};
use super::xml::{self, XmlElement};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::limits::{MAX_COORDINATE, check_node_count, checked_node, checked_point};
use crate::object::node_set::NodeSet;

/// A position on VisibleSim's grid.
type GridCell = [i64; 3];

/// The elements that stand for cells, wherever they are.
const WITH_CELLS: [&str; 8] =
    ["block", "blocksLine", "blockBox", "cell", "targetLine", "obstacle", "csg", "mesh"];

/// VisibleSim stacks square layers, each half a cell along both x and y from the one below: back and
/// forth on its FCC lattice, and ever further on its skewed one.
pub fn nodes(text: &str, skewed: bool, notes: &mut Notes) -> Result<NodeSet> {
    let mut set = NodeSet::default();
    read(text, notes, |[x, y, z]| {
        let offset = if skewed { z } else { z.rem_euclid(2) };
        set.insert(checked_node([x + y + offset, y - x, z])?);
        Ok(())
    })?;
    Ok(set)
}

/// The cells of a world on the cubic lattice.
pub fn voxels(text: &str, notes: &mut Notes) -> Result<Vec<Node>> {
    let mut voxels = Vec::new();
    read(text, notes, |cell| checked_point(cell).map(|voxel| voxels.push(voxel)))?;
    Ok(voxels)
}

/// What the element around some cells makes of them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    BlockList,
    Target,
    /// A target whose origin the robots' program chooses.
    RelativeTarget,
    Other,
}

fn read(text: &str, notes: &mut Notes, add: impl FnMut(GridCell) -> Result<()>) -> Result<()> {
    let elements = xml::elements(text)?;
    let Some(root) = elements.iter().position(|element| element.name == "world") else {
        return Err(Error::new("it has no <world> element; give a VisibleSim configuration"));
    };
    let holders = holders(&elements, root)?;
    let grid = numbers(&elements[root], "gridSize", notes);
    let mut world = CellReader { grid, add, given: 0, position: [0; 3], plane: 0 };
    let holder_of = |element: &XmlElement| element.parent.map_or(Holder::Other, |parent| holders[parent]);
    let mut omissions = Vec::new();
    let mut given = [0; 4];
    let order = [Holder::BlockList, Holder::Target, Holder::RelativeTarget, Holder::Other];
    for (holder, given) in order.into_iter().zip(&mut given) {
        let before = world.given;
        for element in
            elements.iter().filter(|each| WITH_CELLS.contains(&each.name) && holder_of(each) == holder)
        {
            match omission(element.name, holder, before > 0) {
                Some(reason) => omissions.push((element.tag, reason)),
                None => world.add_element(element, holder, notes).map_err(|error| located(element, error))?,
            }
        }
        *given = world.given - before;
    }
    let unlisted = elements.iter().enumerate().filter(|&(index, element)| {
        let holds_csg = elements.get(index + 1).is_some_and(|next| next.name == "csg");
        element.name == "target" && holders[index] == Holder::Other && !holds_csg
    });
    omissions.extend(
        unlisted.map(|(_, target)| (target.tag, "with a target by CSG or a formula, or of another world")),
    );

    if world.given == 0 {
        let first = omissions.first().map(|(tag, reason)| format!("{tag} is an element {reason}"));
        let why = first.unwrap_or("add some to its <blockList>".into());
        return Err(Error::new(format!(
            "the world has no blocks and no target cells that can be read; {why}"
        )));
    }
    omissions.into_iter().for_each(|(tag, reason)| notes.skip("element", reason, tag));
    if let [blocks @ (1..), cells @ (1..), ..] = given {
        notes.push(format!("joined {} and {}", counted(blocks, "block"), counted(cells, "target cell")));
    }
    Ok(())
}

/// Why an element that stands for cells is left out, if it is.
fn omission(name: &str, holder: Holder, has_other_cells: bool) -> Option<&'static str> {
    match (holder, name) {
        // Without these blocks the world would be another, so `add_element` refuses them.
        (Holder::BlockList, "csg") => None,
        (_, "csg") => {
            Some("of CSG, which is not evaluated; its text is OpenSCAD, which can render it to STL")
        }
        (Holder::BlockList, "mesh") => {
            Some("with a mesh to fill with blocks; give the mesh's own file as the object")
        }
        (Holder::RelativeTarget, _) if has_other_cells => {
            Some("of a relative target, whose origin is not in the file")
        }
        (Holder::Other, _) | (_, "obstacle" | "mesh") | (Holder::BlockList, "cell" | "targetLine") => {
            Some("that VisibleSim takes for neither blocks nor a target")
        }
        _ => None,
    }
}

fn located(element: &XmlElement, error: Error) -> Error {
    Error::new(format!("{}: {error}", element.tag))
}

/// For each element, what it is to the cells in it. VisibleSim reads only the first world, and only its
/// first list of blocks.
fn holders(elements: &[XmlElement], root: usize) -> Result<Vec<Holder>> {
    let block_list = elements.iter().position(|each| each.name == "blockList" && each.parent == Some(root));
    let next_world = (root + 1..elements.len()).find(|&index| elements[index].name == "world");
    let holder = |(index, element): (usize, &XmlElement)| {
        if element.name != "target" || next_world.is_some_and(|next| index > next) {
            return Ok(if Some(index) == block_list { Holder::BlockList } else { Holder::Other });
        }
        let format = element.attribute("format").map_err(|error| located(element, error))?;
        Ok(match format.as_deref() {
            Some("csg" | "surface") => Holder::Other,
            Some("relativeGrid") => Holder::RelativeTarget,
            _ => Holder::Target,
        })
    };
    elements.iter().enumerate().map(holder).collect()
}

struct CellReader<Add> {
    /// Its `gridSize`, which only a box needs.
    grid: Result<Option<GridCell>>,
    add: Add,
    /// The number of cells read, with duplicates.
    given: usize,
    /// That of the last block, which is the default for the next.
    position: GridCell,
    /// That of the last line of blocks, likewise.
    plane: i64,
}

impl<Add: FnMut(GridCell) -> Result<()>> CellReader<Add> {
    fn add_element(&mut self, element: &XmlElement, holder: Holder, notes: &mut Notes) -> Result<()> {
        let missing = |attribute| Error::new(format!("it has no `{attribute}`; add it"));
        match element.name {
            "csg" => Err(Error::new(
                "CSG is not evaluated; export the world from VisibleSim as plain blocks, \
                 or render the CSG text, which is OpenSCAD, to STL",
            )),
            "block" => {
                self.position = numbers(element, "position", notes)?.unwrap_or(self.position);
                self.add(self.position)
            }
            "cell" => self.add(numbers(element, "position", notes)?.ok_or_else(|| missing("position"))?),
            "blockBox" => {
                let origin = numbers::<3>(element, "boxOrigin", notes)?.unwrap_or_default().map(|c| c.max(0));
                let grid = self.grid.clone()?;
                let size = numbers(element, "boxSize", notes)?.or(grid).ok_or_else(|| missing("boxSize"))?;
                // VisibleSim ends a box one cell before the grid ends.
                let sides: [_; 3] = array::from_fn(|i| {
                    origin[i]..(origin[i] + size[i]).min(grid.map_or(i64::MAX, |grid| grid[i] - 1))
                });
                let volume = sides.iter().map(|side| side.clone().count()).fold(1, usize::saturating_mul);
                check_node_count(volume)?;
                let [xs, ys, zs] = sides;
                iproduct!(xs, ys, zs).take(volume).try_for_each(|(x, y, z)| self.add([x, y, z]))
            }
            _ => {
                let [y] = numbers(element, "line", notes)?.unwrap_or([0]);
                let usual_plane = if holder == Holder::BlockList { self.plane } else { 0 };
                let [z] = numbers(element, "plane", notes)?.unwrap_or([usual_plane]);
                self.plane = z;
                let values = element.attribute("values")?.unwrap_or_else(|| {
                    notes.skip("line", "of cells without `values`", element.tag);
                    "".into()
                });
                values.bytes().positions(|value| value == b'1').try_for_each(|x| self.add([x as i64, y, z]))
            }
        }
    }

    fn add(&mut self, cell: GridCell) -> Result<()> {
        self.given += 1;
        check_node_count(self.given)?;
        (self.add)(cell)
    }
}

/// An attribute that holds `N` numbers, if it is there. VisibleSim drops their fractions.
fn numbers<const N: usize>(
    element: &XmlElement,
    attribute: &str,
    notes: &mut Notes,
) -> Result<Option<[i64; N]>> {
    let Some(text) = element.attribute(attribute)? else { return Ok(None) };
    let number =
        |field: &str| field.trim().parse().ok().filter(|value: &f64| value.abs() <= MAX_COORDINATE as f64);
    let values = text.trim().trim_matches(['(', ')']).split(',').map(number).collect_array::<N>();
    let values = values.filter(|values| values.iter().all(Option::is_some)).ok_or_else(|| {
        let (found, wanted, example) = (excerpt(&text), counted(N, "whole number"), ["2"; N].join(","));
        Error::new(format!(
            "`{attribute}` is {found}; write {wanted} within the limit of ±{MAX_COORDINATE}, \
             such as \"{example}\""
        ))
    })?;
    for _ in values.iter().flatten().filter(|value| value.fract() != 0.0) {
        notes.skip("fraction", "after a whole number, as VisibleSim does", element.tag);
    }
    Ok(Some(values.map(|value| value.unwrap_or_default() as i64)))
}
