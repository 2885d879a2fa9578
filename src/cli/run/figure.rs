//! `--svg`: moments of the run as a figure.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::str::FromStr;

use itertools::Itertools;

use super::pictures::Look;
use super::{Attachment, RunSummary, parse_steps};
use crate::cli::terminal;
use crate::figure::{Figure, History, Panel, Snapshot};
use crate::files::{self, Error, Output, Result};
use crate::interpret::{Event, Observer};
use crate::numbers::{counted, grouped};
use crate::paper::{LEGIBLE, Page, size_in_words};
use crate::trial::{Flaws, Report, Trial};
use crate::world::World;

const MAX_MOMENTS: usize = 100;

#[derive(clap::Args)]
pub struct FigureOptions {
    /// Draw the end of the run to FILE, as a vector figure
    #[arg(long, value_name = "FILE", group = "picture")]
    pub(super) svg: Option<PathBuf>,
    /// Draw the moments after these steps instead, side by side, as in 0,40,end
    #[arg(long, value_name = "N,...", requires = "svg")]
    svg_step: Vec<Moments>,
    /// Or the moments when so many tiles have been laid for good
    #[arg(long, value_name = "N,...", requires = "svg", conflicts_with = "svg_step")]
    svg_tiles: Vec<Moments>,
    /// Size the figure for this space: lncs, lipics, a4, or millimetres as in 120x80
    #[arg(long, value_name = "WIDTHxHEIGHT", requires = "svg")]
    fit: Option<Page>,
    /// Leave out the figure's legend
    #[arg(long, requires = "svg")]
    no_legend: bool,
}

/// One value of `--svg-step` or `--svg-tiles`. Commas separate both moments and thousands, so a
/// value such as `100,200` has two readings.
#[derive(Clone)]
struct Moments {
    as_list: Option<Vec<Moment>>,
    as_number: Option<u64>,
}

#[derive(Clone, Copy)]
enum Moment {
    /// After so many steps, or tiles.
    After(u64),
    End,
}

impl FromStr for Moments {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_padded = |part: &str| part.len() > 1 && part.starts_with('0');
        let moment = |part: &str| match part.trim() {
            "end" => Some(Moment::End),
            part => parse_steps(part).ok().filter(|_| !is_padded(part)).map(Moment::After),
        };
        let as_list = text.split(',').map(moment).collect::<Option<Vec<_>>>();
        let is_number = as_list.is_none() || text.contains(',') && !text.starts_with('0');
        let as_number = parse_steps(text).ok().filter(|_| is_number);
        if as_list.is_none() && as_number.is_none() {
            return Err(Error::new(
                "write whole numbers or `end` with commas between them, as in 0,500,2e4,end",
            ));
        }
        Ok(Self { as_list, as_number })
    }
}

impl Moments {
    /// A value with two readings is one number if the run gets that far. `last` is how far it gets.
    fn read(&self, last: u64, noun: &str) -> Vec<Moment> {
        match (&self.as_list, self.as_number) {
            (Some(list), Some(number)) if number <= last => {
                terminal::note(format_args!(
                    "note: {} is read as one number; for {} moments, give the option once for each {noun}",
                    grouped(number),
                    list.len()
                ));
                vec![Moment::After(number)]
            }
            (Some(list), _) => list.clone(),
            (None, number) => Vec::from_iter(number.map(Moment::After)),
        }
    }
}

impl FigureOptions {
    pub(super) fn attachment<'a>(
        &'a self,
        trial: &'a Trial<'a>,
        look: Look<'a>,
    ) -> Result<Option<Box<dyn Attachment + 'a>>> {
        let Some(path) = &self.svg else { return Ok(None) };
        files::require_format(path, &["svg"])?;
        let values = self.svg_step.iter().chain(&self.svg_tiles);
        if values.map(|value| value.as_list.as_ref().map_or(1, Vec::len)).sum::<usize>() > MAX_MOMENTS {
            return Err(Error::in_file(
                path,
                format!("a figure shows at most {MAX_MOMENTS} moments; choose fewer"),
            ));
        }
        let (output, history) = (Output::create(path)?, History::new(trial));
        Ok(Some(Box::new(Drawing { options: self, trial, look, output, history })))
    }

    fn panels(&self, trial: &Trial, history: &History, report: &Report) -> Vec<Panel> {
        let (by_tiles, laying_steps) = (!self.svg_tiles.is_empty(), history.laying_steps());
        let (values, last, noun) = match by_tiles {
            true => (&self.svg_tiles, laying_steps.len() as u64, "tile"),
            false => (&self.svg_step, report.steps, "step"),
        };
        let mut moments = values.iter().flat_map(|value| value.read(last, noun)).collect_vec();
        moments.extend(moments.is_empty().then_some(Moment::End));
        if moments.iter().any(|&moment| matches!(moment, Moment::After(count) if count > last)) {
            terminal::note(format_args!(
                "warning: the run ended after {}, before a chosen moment, so the figure shows its end",
                counted(last, noun)
            ));
        }
        // `None` stands for the end of the run.
        let reached = |moment| match moment {
            Moment::After(count) if count <= last => Some(count),
            _ => None,
        };
        let counts = moments.into_iter().map(reached).dedup().collect_vec();
        let step = |count: &Option<u64>| match *count {
            Some(count @ 1..) if by_tiles => laying_steps[count as usize - 1],
            count => count.unwrap_or(report.steps),
        };
        let label = |count| if by_tiles { counted(count, noun) } else { format!("step {}", grouped(count)) };
        let worlds = Snapshot::after_each(&counts.iter().map(step).collect_vec(), trial, report);
        let panels = worlds.into_iter().zip(counts).map(|(world, count)| Panel {
            world,
            label: label(count.unwrap_or(last)),
            flaws: if count.is_none() { trial.flaws(report) } else { Flaws::default() },
        });
        panels.collect()
    }
}

struct Drawing<'a> {
    options: &'a FigureOptions,
    trial: &'a Trial<'a>,
    look: Look<'a>,
    output: Output,
    history: History,
}

impl Observer for Drawing<'_> {
    fn event(&mut self, event: &Event, world: &World) -> ControlFlow<()> {
        self.history.event(event, world)
    }
}

impl Attachment for Drawing<'_> {
    fn finish(self: Box<Self>, report: &Report, _: &mut RunSummary) -> Result<()> {
        let Self { options, trial, look, mut output, history } = *self;
        let panels = options.panels(trial, &history, report);
        let figure = Figure {
            title: &look.title(trial),
            trial,
            history: &history,
            panels: &panels,
            pose: look.pose(history.is_planar(panels.iter().map(|panel| panel.world.agent))),
            colouring: look.colouring(trial),
            has_legend: !options.no_legend,
            page: options.fit,
        };
        let drawn = figure.draw();
        output.append(drawn.svg.as_bytes())?;
        output.finish()?;
        if options.fit.is_some() {
            terminal::note(size_in_words(drawn.size, drawn.type_size));
            if drawn.type_size.is_some_and(|points| points < LEGIBLE) {
                terminal::note(format_args!(
                    "warning: type below {LEGIBLE} pt is hard to read; give a larger --fit, fewer moments or --no-legend"
                ));
            }
        }
        Ok(())
    }
}
