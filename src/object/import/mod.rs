//! From an OBJECT argument to an object: shapes, file formats and repair.

mod list;
mod obj;
mod ply;
mod stl;
mod visiblesim;
mod vox;
mod voxels;

use std::path::Path;

use super::node_set::NodeSet;
use super::{Object, holes, limits, shapes, solid};
use crate::files::{self, Error, Result};

const MAX_FILE_BYTES: u64 = 512 << 20;

/// Gives most models a layer of a few thousand nodes, which is coated in seconds.
pub const DEFAULT_MESH_SIZE: u32 = 48;

/// How to read an OBJECT.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// The longest side of a mesh or a voxel model, in lattice coordinates.
    pub size: Option<u32>,
    /// Whether to repair an object that is given node by node. Sampled ones always are.
    pub repair: bool,
    /// Whether a list holds cubic voxels in place of lattice nodes.
    pub voxels: bool,
    /// Whether a VisibleSim world is on the skewed lattice.
    pub skewed: bool,
}

#[derive(Debug)]
pub struct Imported {
    pub object: Object,
    /// What was skipped, added or dropped: lines for the user, each beginning with the argument.
    pub notes: Vec<String>,
}

/// What a shape or a file gave, before repair.
enum Nodes {
    /// Given node by node.
    Exact(NodeSet),
    /// Sampled from a solid.
    Sampled(NodeSet),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    List,
    Stl,
    Obj,
    Ply,
    Vox,
    VisibleSim,
}

impl Format {
    fn of(path: &Path) -> Option<Self> {
        Some(match files::extension(path).as_str() {
            "txt" | "csv" | "tsv" | "xyz" => Self::List,
            "stl" => Self::Stl,
            "obj" => Self::Obj,
            "ply" => Self::Ply,
            "vox" => Self::Vox,
            "xml" => Self::VisibleSim,
            _ => return None,
        })
    }
}

/// Whether the extension is that of a format for objects.
pub fn is_object_file(path: &Path) -> bool {
    Format::of(path).is_some()
}

impl Reading {
    /// Reads a file or builds a shape. Prints nothing.
    pub fn load(&self, argument: impl AsRef<Path>) -> Result<Imported> {
        let path = argument.as_ref();
        let named = |error| Error::in_file(path, error);
        let name = path.to_string_lossy();
        let mut notes = Vec::new();
        let nodes = match shapes::build(&name) {
            Some(shape) if name.contains(':') || !path.is_file() => shape.map(Nodes::Exact),
            _ if !path.exists() && path.extension().is_none() => Err(shapes::unknown(&name)),
            _ => {
                let bytes = files::read_bytes(path, MAX_FILE_BYTES)?;
                self.parse(Format::of(path).unwrap_or(Format::List), bytes, &mut notes)
            }
        };
        let object = nodes.and_then(|nodes| self.finish(nodes, &mut notes)).map_err(named)?;
        Ok(Imported { object, notes: notes.iter().map(|note| format!("{name}: {note}")).collect() })
    }

    fn parse(&self, format: Format, bytes: Vec<u8>, notes: &mut Vec<String>) -> Result<Nodes> {
        if self.voxels && format != Format::List {
            notes.push("--voxels has no effect: it is only for lists".into());
        }
        if self.skewed && format != Format::VisibleSim {
            notes.push("--skewed has no effect: it is only for VisibleSim worlds".into());
        }
        let mesh = |soup| solid::sample(soup, self.size.unwrap_or(DEFAULT_MESH_SIZE)).map(Nodes::Sampled);
        match format {
            Format::List if self.voxels => {
                voxels::sample(&list::voxels(&text(bytes), notes)?, self.size).map(Nodes::Sampled)
            }
            Format::List => list::nodes(&text(bytes), notes).map(Nodes::Exact),
            Format::Stl => mesh(stl::read(bytes)?),
            Format::Obj => mesh(obj::read(text(bytes))?),
            Format::Ply => mesh(ply::read(bytes)?),
            Format::Vox => {
                let voxels = vox::read(&bytes, notes)?;
                let size = self.size.or_else(|| voxels::reduced_size(&voxels, notes));
                voxels::sample(&voxels, size).map(Nodes::Sampled)
            }
            Format::VisibleSim => visiblesim::read(&text(bytes), self.skewed, notes).map(Nodes::Exact),
        }
    }

    fn finish(&self, nodes: Nodes, notes: &mut Vec<String>) -> Result<Object> {
        if matches!(nodes, Nodes::Exact(_)) && self.size.is_some() {
            notes.push("--size has no effect: it scales only meshes and voxel models".into());
        }
        Object::from_set(match nodes {
            Nodes::Exact(set) if !self.repair => set,
            Nodes::Exact(set) | Nodes::Sampled(set) => repaired(set, notes)?,
        })
    }
}

/// Fills narrow holes, and only then keeps the largest part: parts that nearly touch are joined.
fn repaired(mut set: NodeSet, notes: &mut Vec<String>) -> Result<NodeSet> {
    limits::check_set(&set)?;
    let given = set.len();
    holes::fill(&mut set)?;
    let filled = set.len();
    if filled > given {
        notes.push(format!("added {} to its {given} to fill narrow holes", counted(filled - given, "node")));
    }
    let (largest, parts) = set.largest_part();
    if parts > 1 {
        let dropped = counted(filled - largest.len(), "node");
        notes.push(format!("kept the largest of {parts} parts and dropped {dropped}"));
    }
    Ok(largest)
}

/// Takes the bytes, so that a large file is not held twice.
fn text(bytes: Vec<u8>) -> String {
    files::decode(&bytes)
}

/// The error for a file that a program wrote, and that nobody would mend by hand.
fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::new(format!("{fault}; export the file again"))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn at_line(line: usize, message: impl std::fmt::Display) -> Error {
    Error::new(format!("line {line}: {message}"))
}

/// A piece of a user's file that is short and safe to print.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String =
        text.trim().chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.trim().chars().nth(LONGEST).is_some() { "…" } else { "" })
}
