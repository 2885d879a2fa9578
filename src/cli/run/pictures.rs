//! `--html`, `--svg` and `--mesh`: the run as a page, as a figure and as a solid.

use std::path::{Path, PathBuf};

use super::Attachment;
use super::figure::FigureOptions;
use super::page::PageOptions;
use crate::figure::{Colouring, Pose, Up, Viewpoint};
use crate::files::{self, Error, Result};
use crate::object::{MeshFile, is_y_up};
use crate::source_map::Compiled;
use crate::trial::Trial;

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures", group = clap::ArgGroup::new("picture").multiple(true))]
pub struct PictureOptions {
    #[command(flatten)]
    page: PageOptions,
    #[command(flatten)]
    figure: FigureOptions,
    /// What the colour of a tile tells [default: type for the task `halt` with several types, else order]
    #[arg(long, value_enum, value_name = "WHAT", requires = "picture")]
    colour_by: Option<Colouring>,
    /// The direction from the object to the viewer [default: 3,-1,2 if z is up, and -1,2,3 if y is]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, requires = "picture")]
    view_from: Option<Viewpoint>,
    /// The axis that points up: x, y, z, -x, -y or -z [default: y for .obj and .ply, and otherwise z]
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true, requires = "picture")]
    up: Option<Up>,
    /// Write the object and the tiles that the run left to FILE, as a coloured .ply or .obj mesh
    #[arg(long, value_name = "FILE")]
    mesh: Option<PathBuf>,
}

impl PictureOptions {
    pub(super) fn outputs(&self) -> [&Option<PathBuf>; 3] {
        [&self.page.html, &self.figure.svg, &self.mesh]
    }

    pub(super) fn attachments<'a>(
        &'a self,
        trial: &'a Trial<'a>,
        machine: &'a Compiled,
        argument: &'a str,
        object: &'a Path,
    ) -> Result<Vec<Box<dyn Attachment + 'a>>> {
        let look = Look { options: self, object };
        let page = self.page.attachment(trial, machine, argument, look)?;
        Ok(page.into_iter().chain(self.figure.attachment(trial, look)?).collect())
    }

    /// The file of `--mesh`, once it is known that it can be written.
    pub(super) fn mesh(&self, trial: &Trial) -> Result<Option<MeshFile>> {
        let Some(path) = &self.mesh else { return Ok(None) };
        if trial.machine.task.starts_from_heap() {
            let message = "a mesh shows a coating; for the tiles of a heap, use --svg or --order";
            return Err(Error::in_file(path, message));
        }
        let file = MeshFile::new(path)?;
        files::require_writable(path).map(|()| Some(file))
    }
}

/// What the page and the figure have in common.
#[derive(Clone, Copy)]
pub(super) struct Look<'a> {
    options: &'a PictureOptions,
    object: &'a Path,
}

impl Look<'_> {
    pub fn title(self, trial: &Trial) -> String {
        // Without its folders, so that a picture is the same wherever it is made.
        let name = self.object.file_name().unwrap_or(self.object.as_os_str());
        format!("{} on {}", trial.machine.name, name.display())
    }

    pub fn pose(self, is_planar: bool) -> Pose {
        let &PictureOptions { view_from, up, .. } = self.options;
        if is_planar && view_from.is_none() && up.is_none() {
            return Pose::flat();
        }
        Pose::new(view_from, up.unwrap_or(if is_y_up(self.object) { Up::Y } else { Up::Z }))
    }

    pub fn colouring(self, trial: &Trial) -> Colouring {
        self.options.colour_by.unwrap_or(Colouring::usual_for(trial.machine))
    }
}
