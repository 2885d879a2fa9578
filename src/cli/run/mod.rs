//! `rhombot run`. Each option that follows the run is an [`Attachment`] in a file of its own.

mod check;
mod failure;
mod figure;
mod judge;
mod page;
mod pictures;
mod progress;
mod summary;
mod trace;
mod watch;

use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::object::{OBJECT_HELP, announced, parse_depot};
use super::{Status, load, terminal};
use crate::files::{self, Error, ErrorKind, Result, require_distinct};
use crate::interpret::{Engine, Observer};
use crate::lattice::Node;
use crate::machine::{Machine, Requirements, Task};
use crate::object::Reading;
use crate::reference::Check;
use crate::source_map::Compiled;
use crate::trial::{Judge, JudgeCommand, Record, Report, Trial};
use crate::usage::blame_refused_action;
pub use judge::{DEFAULT_TIMEOUT, JudgeOptions, note_judges};
use summary::RunSummary;

/// Run a machine on an object or a heap of tiles, and say whether it did its task.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rhombot run simple ball:8 --order tiles.txt")]
pub struct Options {
    /// A built-in machine, an .agent program or a .toml table
    machine: String,
    #[arg(help = OBJECT_HELP)]
    object: PathBuf,
    /// Where the agent starts: the depot, which is an empty node next to the object, or a tile of the heap
    #[arg(long, visible_alias = "start", value_name = "X,Y,Z", value_parser = parse_depot, allow_hyphen_values = true)]
    depot: Option<Node>,
    /// Run even if the machine does not promise to coat the object
    #[arg(long)]
    force: bool,
    /// End the run after N steps [default: 10,000 n (n + 1,000) for n nodes to coat or n tiles]
    #[arg(long, value_name = "N", value_parser = parse_steps)]
    max_steps: Option<u64>,
    /// How steps are computed; the run is the same
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Check that everything stays connected, and that the paper's machines follow Algorithm 1
    #[arg(long)]
    check: bool,
    /// Write every action to FILE, one a line
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write the tiled nodes to FILE, in the order in which they were tiled
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    judging: JudgeOptions,
    #[command(flatten)]
    watching: watch::WatchOptions,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    pictures: pictures::PictureOptions,
}

/// Something that follows a run, and then writes a file or adds to the summary.
///
/// It opens its file before the run, so that a wrong path costs no time.
trait Attachment: Observer {
    fn finish(self: Box<Self>, report: &Report, summary: &mut RunSummary) -> Result<()>;
}

fn attachments<'a>(
    options: &'a Options,
    trial: &'a Trial<'a>,
    machine: &'a Compiled,
) -> Result<Vec<Box<dyn Attachment + 'a>>> {
    // The progress bar is first, so that it is gone before the others print.
    let mut attachments: Vec<Box<dyn Attachment>> = vec![Box::new(progress::Progress::new(trial))];
    if options.check {
        attachments.push(Box::new(Check::new(trial.algorithm_name(), trial.object, trial.layer())));
    }
    if let Some(watch) = watch::Watch::new(&options.watching, trial, machine)? {
        attachments.push(Box::new(watch));
    }
    if let Some(path) = &options.trace {
        attachments.push(Box::new(trace::Trace::create(path)?));
    }
    attachments.extend(options.pictures.attachments(trial, machine, &options.machine, &options.object)?);
    Ok(attachments)
}

pub fn execute(options: Options) -> Result<Status> {
    let command = options.judging.command(&progress::INTERRUPTED)?;
    let judges_files = command.iter().flat_map(JudgeCommand::files).collect_vec();
    let inputs = [options.machine.as_ref(), &*options.object].into_iter();
    let outputs = [&options.trace, &options.order, &options.judging.records].into_iter();
    require_distinct(
        &inputs.chain(judges_files.iter().map(PathBuf::as_path)).collect_vec(),
        outputs.chain(options.pictures.outputs()),
    )?;
    let machine = load::machine(&options.machine)?;
    let object = announced(options.reading.load(&options.object)?);
    let mut trial = Trial::new(&machine, &object, options.depot).map_err(|error| match error.kind() {
        ErrorKind::Object => Error::in_file(&options.object, error),
        _ => error,
    })?;
    note_heap_to_coat(&machine, [&*options.object]);
    trial.engine = options.engine;
    trial.max_steps = options.max_steps.unwrap_or(trial.max_steps);
    if let Some(caveat) = trial.caveat_for(&machine) {
        terminal::note(format_args!("note: {}: {caveat}", options.object.display()));
    }
    if options.force {
        note_needless_force([&machine.machine]);
    } else {
        check_promise(&options, &trial)?;
    }

    let mut attachments = attachments(&options, &trial, &machine)?;
    let mesh = options.pictures.mesh(&trial)?;
    let records = options.judging.records.as_deref();
    records.into_iter().chain(options.order.as_deref()).try_for_each(files::require_writable)?;
    let judge = command.as_ref().map(Judge::start).transpose()?;
    let mut report =
        trial.run(&mut attachments.iter_mut().map(|each| each.as_mut() as &mut dyn Observer).collect_vec());
    blame_refused_action(&machine, &trial, &mut report);
    let record = (judge.is_some() || records.is_some())
        .then(|| Record::new(&options.machine, &options.object, &trial, &report));
    // The error of a judge waits, so that it does not cost the files of a long run.
    let answer = judge.zip(record.as_ref()).map(|(judge, record)| judge::consult(judge, record, &mut report));
    note_judges(command.as_ref());
    let mut summary = RunSummary::new(&machine, &report);
    for attachment in attachments {
        attachment.finish(&report, &mut summary)?;
    }
    if let Some(mesh) = mesh {
        mesh.write(&object, trial.start_node(), report.order())?;
    }
    if let Some(path) = &options.order {
        files::write(path, report.order().map(|Node { x, y, z }| format!("{x} {y} {z}\n")).join(""))?;
    }
    if let Some(answer) = answer {
        summary.add_judge(answer.inspect_err(|_| judge::exit_if_interrupted())?);
    }
    if let Some((path, record)) = records.zip(record) {
        files::write(path, record.with_outcome(report.conclusion.name()))?;
    }
    if !report.conclusion.is_success() {
        failure::explain(&machine, &trial, &report, &mut summary);
    }
    summary.print(options.json)
}

/// A program without a `task` coats, which is rarely what its author wants of a heap.
pub fn note_heap_to_coat<'a>(machine: &Machine, objects: impl IntoIterator<Item = &'a Path>) {
    let is_heap = |name: &&Path| {
        let name = name.to_string_lossy().to_lowercase();
        ["heap:", "planar-heap:", "every-planar:"].iter().any(|shape| name.starts_with(shape))
    };
    if machine.task == Task::Coat
        && let Some(heap) = objects.into_iter().find(is_heap)
    {
        terminal::note(format_args!(
            "note: `{}` has the task `coat`, so {} is an object to coat; \
             to start on its tiles, write `task halt` in the `machine` block",
            machine.name,
            heap.display()
        ));
    }
}

/// `--force` only overrides what the `machine` block requires of an object.
pub fn note_needless_force<'a>(machines: impl IntoIterator<Item = &'a Machine>) {
    if machines.into_iter().all(|machine| machine.requires == Requirements::default()) {
        terminal::note(
            "note: --force has no effect: it is only for machines that require something of their object",
        );
    }
}

fn check_promise(options: &Options, trial: &Trial) -> Result<()> {
    let Some(reason) = trial.misfit(&trial.machine.requires) else { return Ok(()) };
    let task = trial.machine.task;
    let fitting = load::fitting(|requires| task == Task::Coat && trial.misfit(requires).is_none());
    let others = match &fitting[..] {
        [] => String::new(),
        names => format!("use `{}`, or ", names.join("` or `")),
    };
    Err(Error::new(format!(
        "`{}` does not promise to {} {}: {reason}; {others}add --force to run it anyway",
        trial.machine.name,
        task.terms().to_do,
        options.object.display()
    )))
}

/// Reads a number of steps, also in the forms `1,000,000`, `1_000_000` and `1e6`.
pub fn parse_steps(text: &str) -> Result<u64> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let mut groups = digits.split([',', '_']);
    let number = groups.clone().collect::<String>().parse::<u64>().ok();
    number
        .filter(|_| groups.by_ref().skip(1).all(|group| group.len() == 3))
        .and_then(|number| number.checked_mul(10u64.checked_pow(exponent.parse().ok()?)?))
        .ok_or_else(|| Error::new("write a whole number up to 1e19, such as 5000000 or 5e6"))
}

/// Reads `N`, or `FIRST..LAST` in which both count.
fn parse_step_range(text: &str) -> Result<Range<u64>> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (parse_steps(first)?.max(1), parse_steps(last)?);
    if last < first {
        return Err(Error::new("the last step comes before the first; steps are numbered from 1"));
    }
    Ok(first..last.saturating_add(1))
}
