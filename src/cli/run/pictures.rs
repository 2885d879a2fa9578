//! `--html`, `--svg` and `--mesh`: the run as a replay, as a figure and as a solid.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use super::{Attachment, RunSummary, parse_step_range, parse_steps};
use crate::cli::terminal;
use crate::files::{self, Error, Output, Result};
use crate::interpret::{Event, Observer, Step};
use crate::numbers::grouped;
use crate::object::{MeshFile, is_y_up};
use crate::replay::{self, Colouring, MAX_WINDOW, Pose, Recorder, Recording, Subject, Up, Viewpoint};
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
    /// Draw the end of the run to FILE, as a vector figure
    #[arg(long, value_name = "FILE", group = "picture")]
    svg: Option<PathBuf>,
    /// Draw the moment after step N instead
    #[arg(long, value_name = "N", value_parser = parse_steps, requires = "svg")]
    svg_step: Option<u64>,
    /// Draw the moment when N tiles have been laid for good instead
    #[arg(long, value_name = "N", value_parser = parse_steps, requires = "svg", conflicts_with = "svg_step")]
    svg_tiles: Option<u64>,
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
        [&self.html, &self.svg, &self.mesh]
    }

    pub(super) fn attachments<'a>(
        &'a self,
        trial: &'a Trial<'a>,
        machine: &'a Compiled,
        object: &'a Path,
    ) -> Result<Vec<Box<dyn Attachment + 'a>>> {
        let mut attachments: Vec<Box<dyn Attachment>> = Vec::new();
        let mut add = |path, format, extensions: &[&str], window| {
            files::require_format(path, extensions)?;
            let (output, recorder) = (Output::create(path)?, Recorder::new(trial, window));
            attachments.push(Box::new(Picture {
                options: self,
                machine,
                trial,
                object,
                format,
                output,
                recorder,
            }));
            Ok(())
        };
        if let Some(path) = &self.html {
            add(path, Format::Html, &["html", "htm"], self.html_steps.clone().unwrap_or(1..MAX_WINDOW + 1))?;
        }
        if let Some(path) = &self.svg {
            let window = self.svg_step.map_or(0..0, |step| step.max(1)..step.saturating_add(1));
            add(path, Format::Svg, &["svg"], window)?;
        }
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

    /// The frame that the figure shows.
    fn moment(&self, recording: &Recording) -> usize {
        let chosen = match (self.svg_step, self.svg_tiles) {
            (Some(step), _) => recording.frames.iter().position(|frame| frame.step == step),
            (_, Some(tiles)) => [0].into_iter().chain(recording.tile_frames()).nth(tiles as usize),
            _ => Some(recording.frames.len() - 1),
        };
        chosen.unwrap_or_else(|| {
            terminal::note("warning: the run ended before the chosen moment, so the figure shows its end");
            recording.frames.len() - 1
        })
    }
}

enum Format {
    Html,
    Svg,
}

struct Picture<'a> {
    options: &'a PictureOptions,
    machine: &'a Compiled,
    trial: &'a Trial<'a>,
    object: &'a Path,
    format: Format,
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
        let Self { options, machine, trial, object, format, mut output, recorder } = *self;
        let recording = recorder.finish(&report.ending);
        // Without its folders, so that a picture is the same wherever it is made.
        let name = object.file_name().unwrap_or(object.as_os_str()).display();
        let title = format!("{} on {name}", trial.machine.name);
        let subject = Subject { title: &title, machine, trial, report, recording: &recording };
        let is_flat = recording.is_planar && options.view_from.is_none() && options.up.is_none();
        let up = options.up.unwrap_or(if is_y_up(object) { Up::Y } else { Up::Z });
        let pose = if is_flat { Pose::flat() } else { Pose::new(options.view_from, up) };
        let colouring = options.colour_by.unwrap_or(Colouring::usual_for(trial.machine));
        let text = match format {
            Format::Html => {
                if options.html_steps.is_some() && recording.window.is_empty() {
                    terminal::note(
                        "warning: the run ended before --html-steps, so the page has no single steps",
                    );
                }
                replay::page(&subject, pose, colouring)
            }
            Format::Svg => replay::figure(&subject, options.moment(&recording), pose, colouring),
        };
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
