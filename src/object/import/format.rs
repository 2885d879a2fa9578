//! Telling formats by their extensions.

use std::path::Path;

use crate::files::{self, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    List,
    Stl,
    Obj,
    Off,
    Ply,
    Vox,
    VisibleSim,
}

const TO_MESH: &str = "convert it to .stl, .obj or .ply, for instance with MeshLab or Blender";

/// Formats that are not read: their extensions, their name, and the way to one that is.
const FOREIGN: [(&[&str], &str, &str); 13] = [
    (&["glb", "gltf"], "glTF", TO_MESH),
    (&["3mf"], "3MF", TO_MESH),
    (&["amf"], "AMF", TO_MESH),
    (&["fbx"], "FBX", TO_MESH),
    (&["dae"], "COLLADA", TO_MESH),
    (&["wrl", "vrml", "x3d"], "VRML or X3D", TO_MESH),
    (&["usd", "usda", "usdc", "usdz"], "USD", TO_MESH),
    (
        &["3ds", "blend", "max", "skp", "3dm"],
        "a modelling program's own format",
        "export it as .stl, .obj or .ply",
    ),
    (&["step", "stp", "iges", "igs"], "STEP or IGES", "export it from a CAD program as .stl"),
    (&["scad"], "OpenSCAD", "render it to .stl"),
    (&["gox", "qb", "binvox", "schematic"], "a voxel program's own format", "export it as .vox"),
    (&["npy", "npz", "mat", "rds", "xls", "xlsx", "ods"], "a binary table", "save it as .csv"),
    (&["zip", "gz", "bz2", "xz", "7z", "tar"], "an archive", "unpack it first"),
];

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        Some(match files::extension(path).as_str() {
            "txt" | "csv" | "tsv" | "xyz" => Self::List,
            "stl" => Self::Stl,
            "obj" => Self::Obj,
            "off" => Self::Off,
            "ply" => Self::Ply,
            "vox" => Self::Vox,
            "xml" => Self::VisibleSim,
            _ => return None,
        })
    }
}

/// The error for a file whose extension is that of a format that is not read.
pub fn foreign(path: &Path) -> Option<Error> {
    let extension = files::extension(path);
    let (_, name, remedy) =
        FOREIGN.iter().find(|(extensions, ..)| extensions.contains(&extension.as_str()))?;
    Some(Error::new(format!("a .{extension} file is {name}, which is not read; {remedy}")))
}

/// Whether the extension is that of a format for objects.
pub fn is_object_file(path: &Path) -> bool {
    Format::of(path).is_some()
}

/// Whether models in this file's format mostly stand along y. All others stand along z.
pub fn is_y_up(path: &Path) -> bool {
    matches!(Format::of(path), Some(Format::Obj | Format::Ply))
}
