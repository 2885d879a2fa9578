//! The programs and modules that are built into the binary.

use std::path::{Path, PathBuf};
use std::{env, fs};

use sha2::{Digest, Sha256};

use super::Source;
use super::syntax::Header;
use crate::files::{self, Error, Result};
use crate::numbers::hex;

macro_rules! embed {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../machines/", $folder, $name, ".agent")))),*]
    };
}

/// The built-in machines by name, with their sources. The paper's come first.
pub const MACHINES: &[(&str, &str)] = embed!("":
    "simple", "smooth", "universal",
    "snake", "pods", "geodesic", "rotor", "wavefront", "wavefront-lean",
    "line"
);

/// How many of the built-in machines are the paper's.
pub const FROM_THE_PAPER: usize = 3;

/// The standard modules by name, with their sources.
pub const MODULES: &[(&str, &str)] = embed!("modules/":
    "algorithm1", "boundary", "range", "range_level", "no_range",
    "surface", "subdivision", "slots", "geometry", "breadth_first", "columns", "plane"
);

/// The source of a built-in machine or of a standard module.
pub fn find(among: &[(&str, &str)], name: &str) -> Option<Source> {
    let (_, text) = among.iter().find(|(known, _)| *known == name)?;
    // A checkout on Windows may have given the files CRLF line ends.
    Some(Source { path: format!("{name}.agent").into(), text: files::decode(text.as_bytes()) })
}

/// Whether this is the text of a built-in machine or a standard module, under its name.
pub fn holds(source: &Source) -> bool {
    [MACHINES, MODULES]
        .iter()
        .any(|among| find(among, &source.stem()).is_some_and(|it| it.text == source.text))
}

/// Where a built-in source is put for tools that need a file. The path depends on nothing but the name
/// and the text, so that the coverage files of several sweeps merge.
pub fn cache_path(source: &Source) -> PathBuf {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = chosen.or_else(|| Some(env::home_dir()?.join(".cache"))).unwrap_or_else(env::temp_dir);
    cache.join("rhombot").join(hex(&Sha256::digest(&source.text)[..8])).join(source.file_name())
}

/// Writes a built-in source to its [`cache_path`], and gives that path.
pub fn cached(source: &Source) -> Result<PathBuf> {
    let path = cache_path(source);
    // Writing it anew would make an editor that shows the file report a change.
    if fs::read(&path).is_ok_and(|bytes| bytes == source.text.as_bytes()) {
        return Ok(path);
    }
    let folder = path.parent().expect("the path lies in the cache");
    fs::create_dir_all(folder).map_err(|error| {
        Error::in_file(folder, format!("cannot make this folder: {error}; set XDG_CACHE_HOME to another one"))
    })?;
    files::write(&path, &source.text).map(|()| path)
}

/// The `machine` block of a built-in machine.
pub fn header(text: &str) -> Header {
    super::parse::parse(0, text).ok().and_then(|file| file.header).expect("built-in machines have a header")
}

/// Gives the text that an editor holds for a file. That text counts instead of what is on the disk.
pub type Unsaved<'a> = &'a dyn Fn(&Path) -> Option<Result<Source>>;

/// The module `name`: from `folder`, from its subfolder `modules`, or else a standard one.
pub(super) fn module(folder: Option<&Path>, name: &str, unsaved: Option<Unsaved>) -> Option<Result<Source>> {
    let file = format!("{name}.agent");
    let mut candidates =
        folder.into_iter().flat_map(|folder| [folder.join(&file), folder.join("modules").join(&file)]);
    let read = |path: &Path| {
        unsaved.and_then(|unsaved| unsaved(path)).or_else(|| path.is_file().then(|| super::read(path)))
    };
    candidates.find_map(|path| read(&path)).or_else(|| find(MODULES, name).map(Ok))
}
