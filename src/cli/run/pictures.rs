//! `--html`, `--svg` and `--mesh`: the run as a replay, as a figure and as a solid.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use super::figure::FigureOptions;
use super::{Attachment, RunSummary, parse_step_range};
use crate::cli::terminal;
use crate::figure::{Colouring, Pose, Up, Viewpoint};
use crate::files::{self, Error, Output, Result};
use crate::interpret::{Event, Observer, Step};
use crate::numbers::grouped;
use crate::object::{MeshFile, is_y_up};
use crate::replay::{self, MAX_WINDOW, Recorder, Subject};
use crate::source_map::Compiled;
use crate::trial::{Report, Trial};
use crate::world::World;

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures", group = clap::ArgGroup::new("picture").multiple(true))]
pub struct PictureOptions {
    /// Write a 3D replay to FILE: one page that works offline
    #[arg(long, value_name = "FILE", group = "picture")]
    html: Option<PathBuf>,
    /// Record these steps one by one, at most 100,000 [default: the first 100,000]
    #[arg(long, value_name = "FIRST..LAST", value_parser = parse_window, requires = "html")]
    html_steps: Option<Range<u64>>,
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
        [&self.html, &self.figure.svg, &self.mesh]
    }

    pub(super) fn attachments<'a>(
        &'a self,
        trial: &'a Trial<'a>,
        machine: &'a Compiled,
        object: &'a Path,
    ) -> Result<Vec<Box<dyn Attachment + 'a>>> {
        let mut attachments: Vec<Box<dyn Attachment>> = Vec::new();
        let look = Look { options: self, object };
        if let Some(path) = &self.html {
            files::require_format(path, &["html", "htm"])?;
            let window = self.html_steps.clone().unwrap_or(1..MAX_WINDOW + 1);
            let (output, recorder) = (Output::create(path)?, Recorder::new(trial, window));
            attachments.push(Box::new(Picture { look, machine, trial, output, recorder }));
        }
        attachments.extend(self.figure.attachment(trial, look)?);
        Ok(attachments)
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

/// What the replay and the figure have in common.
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

struct Picture<'a> {
    look: Look<'a>,
    machine: &'a Compiled,
    trial: &'a Trial<'a>,
    output: Output,
    recorder: Recorder<'a>,
}

impl Observer for Picture<'_> {
    fn window(&self) -> Range<u64> {
        self.recorder.window()
    }

    fn step(&mut self, step: &Step, world: &World) -> ControlFlow<()> {
        self.recorder.step(step, world)
    }

    fn event(&mut self, event: &Event, world: &World) -> ControlFlow<()> {
        self.recorder.event(event, world)
    }
}

impl Attachment for Picture<'_> {
    fn finish(self: Box<Self>, report: &Report, _: &mut RunSummary) -> Result<()> {
        let Self { look, machine, trial, mut output, recorder } = *self;
        let recording = recorder.finish(&report.ending);
        let subject = Subject { title: &look.title(trial), machine, trial, report, recording: &recording };
        if look.options.html_steps.is_some() && recording.window.is_empty() {
            terminal::note("warning: the run ended before --html-steps, so the page has no single steps");
        }
        let text = replay::page(&subject, look.pose(recording.is_planar), look.colouring(trial));
        output.append(text.as_bytes())?;
        output.finish()
    }
}

/// Reads `N`, or `FIRST..LAST` with both included. Step 0 is the start, which every recording has.
fn parse_window(text: &str) -> Result<Range<u64>> {
    let steps = parse_step_range(text)?;
    if steps.end - steps.start > MAX_WINDOW {
        return Err(Error::new(format!(
            "at most {} steps are recorded one by one; choose fewer, such as {}..{}",
            grouped(MAX_WINDOW),
            steps.start,
            steps.start + (MAX_WINDOW - 1)
        )));
    }
    Ok(steps)
}
