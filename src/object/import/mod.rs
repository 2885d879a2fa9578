//! From an OBJECT argument to an object: shapes, file formats and repair.

mod format;
#[cfg(test)]
mod fuzz;
mod list;
mod messages;
mod obj;
mod off;
mod ply;
mod polygons;
mod stl;
mod visiblesim;
mod vox;
mod voxels;
mod words;
mod xml;

use std::path::Path;

use super::node_set::NodeSet;
use super::solid::{self, Soup};
use super::{Object, TypeColumn, holes, limits, shapes};
use crate::files::{self, Error, ErrorKind, Result};
use format::Format;
pub use format::{is_object_file, is_y_up};
pub use list::unambiguous_number as list_number;
use messages::{Notes, counted};
use voxels::Voxels;

const MAX_FILE_BYTES: u64 = 512 << 20;

/// Gives most models a layer of a few thousand nodes, which is coated in seconds.
const DEFAULT_MESH_SIZE: u32 = 48;

// How to read an OBJECT. A doc comment here would replace the summary of a command that flattens it.
#[derive(clap::Args, Clone, Copy, Debug, Default)]
pub struct Reading {
    #[arg(long, value_name = "N", help_heading = HEADING, help = format!(
        "The longest side of a mesh or a voxel model, in lattice coordinates \
         [default for meshes: {DEFAULT_MESH_SIZE}]"
    ))]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::MAX_SIZE)))]
    pub size: Option<u32>,
    /// Fill narrow holes and keep the largest part, as is always done for meshes and voxel models
    #[arg(long, help_heading = HEADING)]
    pub repair: bool,
    /// Read a list or a VisibleSim world as cubic voxels, not as lattice nodes
    #[arg(long, help_heading = HEADING)]
    pub voxels: bool,
    /// Read a VisibleSim world as one on its skewed lattice
    #[arg(long, help_heading = HEADING)]
    pub skewed: bool,
}

const HEADING: &str = "Reading objects";

const IDLE_SIZE: &str = "--size has no effect: it scales only meshes and voxel models";

#[derive(Debug)]
pub struct Imported {
    pub object: Object,
    /// What was skipped, added or dropped: lines for the user, each beginning with the argument.
    pub notes: Vec<String>,
}

/// What a shape or a file gave.
enum Model {
    Nodes(NodeSet),
    List(NodeSet, TypeColumn),
    Mesh(Soup),
    Voxels(Voxels),
}

impl Object {
    /// Builds a shape such as `ball:8`, or reads a file, with the defaults of the command line.
    ///
    /// # Errors
    /// If the shape or the file is malformed, beyond a limit, or no connected object.
    pub fn load(shape_or_path: &str) -> Result<Self> {
        let loaded = Reading::default().load(shape_or_path);
        loaded.map(|loaded| loaded.object).map_err(|error| error.or_kind(ErrorKind::Object))
    }
}

impl Reading {
    /// Reads a file or builds a shape. Prints nothing.
    pub fn load(&self, argument: impl AsRef<Path>) -> Result<Imported> {
        let path = argument.as_ref();
        let named = |error| Error::in_file(path, error);
        let name = path.to_string_lossy();
        let mut notes = Notes::default();
        let model = match shapes::build(&name) {
            Some(shape) if name.contains(':') || !path.is_file() => {
                self.idle_on_format(None).for_each(|note| notes.push(note));
                shape.map(Model::Nodes)
            }
            _ if !path.exists() && path.extension().is_none() => Err(shapes::unknown(&name)),
            _ => {
                let bytes = files::read_bytes(path, MAX_FILE_BYTES)?;
                // A list may have any name, so a foreign extension only explains a failure.
                self.parse(Format::of(path).unwrap_or(Format::List), bytes, &mut notes)
                    .map_err(|error| format::foreign(path).unwrap_or(error))
            }
        };
        let object = model.and_then(|model| self.build(model, &mut notes)).map_err(named)?;
        Ok(Imported { object, notes: notes.into_lines().map(|note| format!("{name}: {note}")).collect() })
    }

    /// A note for each of these options that means nothing for a shape.
    pub fn idle_on_shapes(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.idle_on_format(None).chain(self.size.map(|_| IDLE_SIZE))
    }

    /// A note for each choice of lattice that means nothing in this format. A shape has no format.
    fn idle_on_format(&self, format: Option<Format>) -> impl Iterator<Item = &'static str> + use<> {
        let voxels = (self.voxels && !matches!(format, Some(Format::List | Format::VisibleSim)))
            .then_some("--voxels has no effect: it is only for lists and VisibleSim worlds");
        let skewed = (self.skewed && (format != Some(Format::VisibleSim) || self.voxels))
            .then_some("--skewed has no effect: it is only for VisibleSim worlds, without --voxels");
        voxels.into_iter().chain(skewed)
    }

    fn parse(&self, format: Format, bytes: Vec<u8>, notes: &mut Notes) -> Result<Model> {
        self.idle_on_format(Some(format)).for_each(|note| notes.push(note));
        let voxels = |voxels| Model::Voxels(Voxels::new(voxels, self.size));
        Ok(match format {
            Format::List if self.voxels => voxels(list::voxels(&text(bytes), notes)?),
            Format::List => list::nodes(&text(bytes), notes).map(|(set, types)| Model::List(set, types))?,
            Format::Stl => Model::Mesh(stl::read(&bytes, notes)?),
            Format::Obj => Model::Mesh(obj::read(&text(bytes), notes)?),
            Format::Off => Model::Mesh(off::read(bytes, notes)?),
            Format::Ply => Model::Mesh(ply::read(bytes, notes)?),
            Format::Vox => {
                let mut voxels = Voxels::new(vox::read(&bytes, notes)?, self.size);
                if self.size.is_none() {
                    voxels.reduce(notes);
                }
                Model::Voxels(voxels)
            }
            Format::VisibleSim if self.voxels => voxels(visiblesim::voxels(&text(bytes), notes)?),
            Format::VisibleSim => Model::Nodes(visiblesim::nodes(&text(bytes), self.skewed, notes)?),
        })
    }

    fn build(&self, model: Model, notes: &mut Notes) -> Result<Object> {
        match model {
            Model::Nodes(set) => {
                if self.size.is_some() {
                    notes.push(IDLE_SIZE);
                }
                if self.repair { repaired(set, notes) } else { Object::from_set(set) }
            }
            Model::List(set, types) => {
                let type_column = (!types.is_empty()).then(|| types.into());
                Ok(Object { type_column, ..self.build(Model::Nodes(set), notes)? })
            }
            Model::Mesh(soup) => {
                let (set, spacing) = solid::sample(soup, self.size.unwrap_or(DEFAULT_MESH_SIZE))?;
                if spacing > 1 {
                    notes.push(format!(
                        "it has so many open edges that its inside was estimated from columns {spacing} apart; \
                         close the mesh for an exact one"
                    ));
                }
                repaired(set, notes)
            }
            Model::Voxels(voxels) => {
                let object = repaired(voxels.sample()?, notes)?;
                voxels.note_closed_gaps(&object, notes)?;
                Ok(object)
            }
        }
    }
}

/// Fills narrow holes, and only then keeps the largest part: parts that nearly touch are joined.
fn repaired(mut set: NodeSet, notes: &mut Notes) -> Result<Object> {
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
    limits::check_set(&largest)?;
    Ok(Object::from_valid_set(largest))
}

/// Takes the bytes, so that a large file is not held twice.
fn text(bytes: Vec<u8>) -> String {
    files::decode(&bytes)
}
