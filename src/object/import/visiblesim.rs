//! Worlds of the VisibleSim simulator: their blocks and the cells of their targets.

use std::array;

use itertools::{Itertools, iproduct};
use roxmltree::{Document, Node as Element, ParsingOptions};

use super::{at_line, counted, excerpt};
use crate::files::{Error, Result};
use crate::object::limits::{MAX_COORDINATE, check_node_count, checked_node};
use crate::object::node_set::NodeSet;

/// The parser recurses into each element.
const MAX_NESTING: usize = 100;
const MAX_XML_NODES: u32 = 10_000_000;

const CSG: &str = "the world describes a shape by CSG or by a formula, which cannot be read; \
    load it in VisibleSim and export it as plain blocks";

pub fn read(text: &str, skewed: bool, notes: &mut Vec<String>) -> Result<NodeSet> {
    if nests_too_deep(text) {
        return Err(Error::new(format!(
            "its elements nest beyond the limit of {MAX_NESTING} levels; flatten them"
        )));
    }
    let options = ParsingOptions { nodes_limit: MAX_XML_NODES, ..Default::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| {
        // CSG scripts often hold a bare `<`, which VisibleSim lets pass.
        Error::new(if text.contains("<csg") {
            CSG.into()
        } else {
            format!("{error}; it must be well-formed XML")
        })
    })?;
    let Some(root) = document.descendants().find(|element| element.has_tag_name("world")) else {
        return Err(Error::new("it has no <world> element; give a VisibleSim configuration"));
    };
    let located =
        |element: Element, error| at_line(document.text_pos_at(element.range().start).row as usize, error);
    let grid = numbers(root, "gridSize").map_err(|error| located(root, error))?;
    let mut world = World { skewed, grid, plane: 0, nodes: NodeSet::default(), given: 0 };
    let [mut blocks, mut cells] = [0; 2];
    for list in root.parent().unwrap_or(root).descendants() {
        let tally = match list.tag_name().name() {
            "blockList" => &mut blocks,
            "target" => &mut cells,
            _ => continue,
        };
        let before = world.given;
        world.plane = 0;
        for element in [list].into_iter().chain(list.children()) {
            world.add_element(element).map_err(|error| located(element, error))?;
        }
        *tally += world.given - before;
    }
    if blocks > 0 && cells > 0 {
        notes.push(format!("joined {} and {}", counted(blocks, "block"), counted(cells, "target cell")));
    }
    if world.given == 0 {
        return Err(Error::new("the world has no blocks and no target cells; add some to its <blockList>"));
    }
    Ok(world.nodes)
}

struct World {
    skewed: bool,
    grid: Option<[i64; 3]>,
    /// The plane of the last line of blocks.
    plane: i64,
    nodes: NodeSet,
    /// The cells read, with duplicates.
    given: usize,
}

impl World {
    fn add_element(&mut self, element: Element) -> Result<()> {
        let name = element.tag_name().name();
        let missing = |attribute| Error::new(format!("<{name}> has no `{attribute}`; add it"));
        match name {
            "csg" => Err(Error::new(CSG)),
            "target" if matches!(element.attribute("format"), Some("csg" | "surface")) => {
                Err(Error::new(CSG))
            }
            "block" | "cell" => self.add(numbers(element, "position")?.ok_or_else(|| missing("position"))?),
            "blocksLine" | "targetLine" => {
                let [y] = numbers(element, "line")?.unwrap_or([0]);
                let [z] = numbers(element, "plane")?.unwrap_or([self.plane]);
                self.plane = z;
                let values = element.attribute("values").ok_or_else(|| missing("values"))?;
                values.bytes().positions(|value| value == b'1').try_for_each(|x| self.add([x as i64, y, z]))
            }
            "blockBox" => {
                let origin = numbers(element, "boxOrigin")?.unwrap_or([0; 3]);
                let size = numbers(element, "boxSize")?.or(self.grid).ok_or_else(|| missing("boxSize"))?;
                let [xs, ys, zs] = array::from_fn(|i| {
                    origin[i]..(origin[i] + size[i]).min(self.grid.map_or(i64::MAX, |grid| grid[i]))
                });
                let volume = [&xs, &ys, &zs]
                    .map(|side| side.clone().count())
                    .into_iter()
                    .fold(1, usize::saturating_mul);
                check_node_count(volume)?;
                iproduct!(xs, ys, zs).take(volume).try_for_each(|(x, y, z)| self.add([x, y, z]))
            }
            _ => Ok(()),
        }
    }

    /// VisibleSim stacks square layers, each half a cell along both x and y from the one below:
    /// back and forth on its FCC lattice, and ever further on its skewed one.
    fn add(&mut self, [x, y, z]: [i64; 3]) -> Result<()> {
        let offset = if self.skewed { z } else { z.rem_euclid(2) };
        self.nodes.insert(checked_node([x + y + offset, y - x, z])?);
        self.given += 1;
        check_node_count(self.given)
    }
}

/// An attribute that holds `N` whole numbers, if it is there.
fn numbers<const N: usize>(element: Element, attribute: &str) -> Result<Option<[i64; N]>> {
    let Some(text) = element.attribute(attribute) else { return Ok(None) };
    let whole = |field: &str| {
        let value: f64 = field.trim().parse().ok()?;
        (value.fract() == 0.0 && value.abs() <= MAX_COORDINATE as f64).then_some(value as i64)
    };
    let values: Option<Vec<i64>> = text.trim().trim_matches(['(', ')']).split(',').map(whole).collect();
    values.and_then(|values| values.try_into().ok()).map(Some).ok_or_else(|| {
        let (found, wanted, example) = (excerpt(text), counted(N, "whole number"), ["2"; N].join(","));
        Error::new(format!(
            "`{attribute}` is {found}; write {wanted} within the limit of ±{MAX_COORDINATE}, \
             such as \"{example}\""
        ))
    })
}

fn nests_too_deep(mut text: &str) -> bool {
    const WITHOUT_ELEMENTS: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        if let Some((start, end)) = WITHOUT_ELEMENTS.into_iter().find(|(start, _)| tag.starts_with(start)) {
            text = tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let ends_tag = |c| {
            if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            c == '>' && quote.is_none()
        };
        let (tag, rest) = tag.split_once(ends_tag).unwrap_or((tag, ""));
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with('/'))
        };
        if depth > MAX_NESTING {
            return true;
        }
        text = rest;
    }
    false
}
