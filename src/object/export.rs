//! Writing objects: as lists of nodes, and with their coating as meshes of rhombic dodecahedra.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Object;
use super::layer::Layer;
use super::node_set::NodeSet;
use crate::dodecahedron;
use crate::files::{self, Error, Output, Result};
use crate::lattice::{Direction, Node};
use crate::palette::STANDARD;

/// Extensions under which a list of nodes would pass for something else.
const NOT_LISTS: [&str; 12] =
    ["stl", "vox", "xml", "glb", "gltf", "3mf", "off", "json", "svg", "png", "pdf", "html"];

fn write_with(path: &Path, write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    let mut output = Output::create(path)?;
    let written = write(&mut output);
    output.finish_after(written)
}

/// Writes the object with its coating as a mesh or else, as the extension says, its nodes as a list.
pub fn write(path: &Path, object: &Object, layer: &Layer) -> Result<()> {
    match files::extension(path).as_str() {
        "ply" | "obj" => MeshFile::new(path)?.write(object, layer.depot(), layer.nodes().iter().copied()),
        _ => write_list(path, object),
    }
}

/// Writes one node a line, in lexicographic order.
fn write_list(path: &Path, object: &Object) -> Result<()> {
    let gap = match files::extension(path).as_str() {
        "csv" => ',',
        "tsv" => '\t',
        other if NOT_LISTS.contains(&other) => {
            return Err(Error::in_file(
                path,
                "cannot write this format; use .txt or .csv for a list, .ply or .obj for a mesh",
            ));
        }
        _ => ' ',
    };
    write_with(path, |out| object.write_nodes(gap, out))
}

impl Object {
    /// Writes the list of the nodes, with their types if they have any.
    pub(crate) fn write_nodes(&self, gap: char, out: &mut impl Write) -> io::Result<()> {
        let Some(types) = &self.type_column else {
            return self.nodes().iter().try_for_each(|Node { x, y, z }| writeln!(out, "{x}{gap}{y}{gap}{z}"));
        };
        // The name of a type may hold spaces.
        let delimiter = if gap == ',' { b',' } else { b'\t' };
        let mut table = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
        table.write_record(["x", "y", "z", "type"])?;
        self.nodes().iter().try_for_each(|&node| table.serialize((node.coordinates(), types.word(node))))?;
        table.flush()
    }
}

/// The name of a mesh file, checked before the work that will fill it.
#[derive(Clone, Debug)]
pub struct MeshFile {
    path: PathBuf,
    format: fn(&mut Output, &[Part]) -> io::Result<()>,
}

impl MeshFile {
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = match files::extension(path).as_str() {
            "ply" => write_ply,
            "obj" => write_obj,
            "" if files::is_stream(path) => write_ply,
            _ => return Err(Error::in_file(path, "cannot write a mesh in this format; use .ply or .obj")),
        };
        Ok(Self { path: path.into(), format })
    }

    /// Writes the object, the tiles and the depot as closed surfaces of their own, so that one can
    /// be hidden to show another. The depot may be among the tiles or not.
    pub fn write(&self, object: &Object, depot: Node, tiles: impl IntoIterator<Item = Node>) -> Result<()> {
        let parts = [
            Part::of("object", [112, 128, 152], &object.set),
            Part::of("coating", [240, 178, 62], &tiles.into_iter().filter(|&tile| tile != depot).collect()),
            Part::of("depot", STANDARD.depot, &NodeSet::from_iter([depot])),
        ];
        write_with(&self.path, |out| (self.format)(out, &parts))
    }
}

/// The faces between a set of nodes and the rest of space.
#[derive(Debug)]
struct Part {
    name: &'static str,
    colour: [u8; 3],
    /// In half units.
    vertices: IndexSet<[i64; 3], FxBuildHasher>,
    faces: Vec<[u32; 4]>,
}

impl Part {
    fn of(name: &'static str, colour: [u8; 3], set: &NodeSet) -> Self {
        let (mut vertices, mut faces) = (IndexSet::default(), Vec::new());
        for node in set.sorted() {
            let centre = node.coordinates().map(i64::from);
            let mut index_of = |corner: [i32; 3]| {
                vertices.insert_full([0, 1, 2].map(|axis| 2 * centre[axis] + i64::from(corner[axis]))).0
                    as u32
            };
            let outward = Direction::all().filter(|&direction| !set.contains(node.step(direction)));
            faces.extend(outward.map(|direction| dodecahedron::face(direction).map(&mut index_of)));
        }
        Self { name, colour, vertices, faces }
    }

    fn positions(&self) -> impl Iterator<Item = [f64; 3]> {
        self.vertices.iter().map(|vertex| vertex.map(|halves| halves as f64 / 2.0))
    }

    /// Writes each face after `prefix`, numbering the vertices from `first`, which moves past them.
    fn write_faces(&self, out: &mut Output, prefix: &str, first: &mut usize) -> io::Result<()> {
        for face in &self.faces {
            let [a, b, c, d] = face.map(|index| *first + index as usize);
            writeln!(out, "{prefix} {a} {b} {c} {d}")?;
        }
        *first += self.vertices.len();
        Ok(())
    }
}

// Both formats colour the vertices: Blender ignores the colours of faces.
fn write_ply(out: &mut Output, parts: &[Part]) -> io::Result<()> {
    let vertices: usize = parts.iter().map(|part| part.vertices.len()).sum();
    let faces: usize = parts.iter().map(|part| part.faces.len()).sum();
    writeln!(
        out,
        "ply\nformat ascii 1.0\nelement vertex {vertices}\n\
         property float x\nproperty float y\nproperty float z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n\
         element face {faces}\nproperty list uchar int vertex_indices\nend_header"
    )?;
    for part in parts {
        let [red, green, blue] = part.colour;
        part.positions().try_for_each(|[x, y, z]| writeln!(out, "{x} {y} {z} {red} {green} {blue}"))?;
    }
    let mut first = 0;
    parts.iter().try_for_each(|part| part.write_faces(out, "4", &mut first))
}

fn write_obj(out: &mut Output, parts: &[Part]) -> io::Result<()> {
    let mut first = 1;
    for part in parts {
        writeln!(out, "o {}", part.name)?;
        let [red, green, blue] = part.colour.map(|channel| f32::from(channel) / 255.0);
        part.positions()
            .try_for_each(|[x, y, z]| writeln!(out, "v {x} {y} {z} {red:.3} {green:.3} {blue:.3}"))?;
        part.write_faces(out, "f", &mut first)?;
    }
    Ok(())
}
