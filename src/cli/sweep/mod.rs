//! `rhombot sweep`.

mod measure;
mod report;
mod usage;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;

use super::object::ObjectOptions;
use super::run::parse_steps;
use super::{Status, load, terminal};
use crate::files::{self, Error, Output, Result};
use crate::lattice::Node;
use crate::sweep::{self, Depots, Entrant, Journal, Results, Row, Shard, Span, Summary, Sweep};
#[allow(unused_imports)]
pub use usage::usage;

/// The progress bar counts each object as this many, so that its runs can move it too.
const TICKS: f64 = 1e9;

/// Run machines over many objects, compare them, and find small objects on which they fail.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot sweep simple,wavefront ball:2..10 --csv runs.csv --plot steps.svg
  rhombot sweep smooth tangle:40,1..200 --genus 1..9 --force --shrink failures")]
pub struct Options {
    /// Built-in names, .agent files or .toml files, with commas between them
    #[arg(value_name = "MACHINE")]
    machines: String,
    /// Files, folders, and shapes whose numbers may be ranges: ball:2..8, tangle:20..100..20,1..50
    #[arg(value_name = "OBJECT", required = true)]
    objects: Vec<PathBuf>,
    /// Start from N random depots of each object, or from all, in place of the default depot
    #[arg(long, value_name = "N|all")]
    depots: Option<Depots>,
    /// The seed for random depots
    #[arg(long, value_name = "N", default_value_t = 0, requires = "depots")]
    seed: u64,
    /// Keep only objects of this genus, or of a range such as 1..4
    #[arg(long, value_name = "RANGE")]
    genus: Option<Span>,
    /// Run machines also on objects that they do not promise to coat, in place of skipping those
    #[arg(long)]
    force: bool,
    /// Check each run as `run --check` does
    #[arg(long)]
    check: bool,
    /// End each run after N steps [default: as for `run`]
    #[arg(long, value_name = "N", value_parser = parse_steps)]
    max_steps: Option<u64>,
    /// Write one row a run. Runs that the file already holds are not repeated
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw steps against layer size, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Shrink each machine's smallest failure, and save it here with the command that repeats it
    #[arg(long, value_name = "FOLDER")]
    shrink: Option<PathBuf>,
    /// Do only the Ith of N shares, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ObjectOptions,
}

pub fn execute(options: Options) -> Result<Status> {
    let sources = sweep::sources(&options.objects, options.csv.as_deref())?;
    let entrants = entrants(&options.machines)?;
    // Whatever cannot be written is refused now, and not after hours of runs.
    files::require_distinct(&[], [&options.csv, &options.plot])?;
    options.plot.as_deref().map(check_plot).transpose()?;
    if let Some(folder) = &options.shrink {
        fs::create_dir_all(folder).map_err(|error| {
            Error::in_file(folder, format!("cannot make this folder: {error}; give --shrink another one"))
        })?;
    }
    let journal = options.csv.as_deref().map(Journal::open).transpose()?.unwrap_or_default();
    rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, usize::from))
        .build_global()
        .map_err(|error| Error::new(format!("cannot start the threads: {error}; lower --threads")))?;

    let sweep = Sweep {
        entrants: &entrants,
        sources: &sources,
        reading: options.reading.reading(),
        depots: options.depots.unwrap_or(Depots::Default),
        seed: options.seed,
        genus: options.genus,
        shard: options.shard.unwrap_or(Shard::WHOLE),
        force: options.force,
        runner: &|machine, object, layer, cache| measure::measure(&options, machine, object, layer, cache),
        settings: format!("{} {} {:?}", env!("CARGO_PKG_VERSION"), options.check, options.max_steps),
    };
    let results = run_with_bar(&sweep, &journal)?;
    report::notes(&sweep, &results);
    if results.runs.is_empty() && options.shard.is_none() {
        return Err(report::nothing_ran(&results));
    }
    let others = journal.finish(&results.runs)?;
    if let Some(csv) = options.csv.as_ref().filter(|_| others > 0) {
        let rows = report::counted(others, "row");
        terminal::note(format!("note: {}: kept {rows} of other runs, at the end", csv.display()));
    }

    let summaries =
        entrants.iter().enumerate().map(|(i, entrant)| Summary::of(&results, i, &entrant.name)).collect_vec();
    if let Some(path) = &options.plot {
        files::write(path, sweep::plot(&summaries))?;
    }
    if options.json {
        terminal::print_json(&report::json(&entrants, &summaries))?;
    } else {
        terminal::print(report::table(&entrants, &summaries))?;
    }
    let failures = (0..entrants.len()).filter_map(|entrant| results.smallest_failure(entrant)).collect_vec();
    for failed in &failures {
        let text = explain(&options, &sweep, failed)?;
        if options.json { terminal::note(text) } else { terminal::print(format_args!("\n{text}\n"))? }
    }
    match results.unreadable.len() {
        0 if failures.is_empty() => Ok(Status::Success),
        0 => Ok(Status::Failure),
        count => {
            Err(Error::new(format!("{} could not be read; see above", report::counted(count, "object"))))
        }
    }
}

fn entrants(list: &str) -> Result<Vec<Entrant>> {
    let names = if Path::new(list).is_file() { vec![list] } else { list.split(',').map(str::trim).collect() };
    if names.contains(&"") {
        return Err(Error::new(format!("a machine is missing in `{list}`; write them as simple,wavefront")));
    }
    names.into_iter().unique().map(|name| Ok(Entrant::new(name.into(), load::machine(name)?))).collect()
}

fn check_plot(path: &Path) -> Result<()> {
    files::require_format(path, &["svg"])?;
    // Kept open, its temporary file would outlive an interrupted sweep.
    Output::create(path).map(drop)
}

fn run_with_bar(sweep: &Sweep, journal: &Journal) -> Result<Results> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  about {eta} left");
    let bar = ProgressBar::new(sweep.sources.len() as u64 * TICKS as u64)
        .with_style(style.expect("the template is valid"));
    bar.enable_steady_tick(Duration::from_millis(500));
    let (runs, failed) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let results = sweep.run(journal, &|share, row| {
        let [runs, failed] = [(&runs, row.is_some()), (&failed, row.is_some_and(Row::failed))]
            .map(|(count, more)| count.fetch_add(more.into(), Ordering::Relaxed) + usize::from(more));
        bar.set_message(format!("{}, {failed} failed", report::counted(runs, "run")));
        bar.inc((share * TICKS) as u64);
    });
    bar.finish_and_clear();
    results
}

/// Tells of a failed run and how to repeat it, and shrinks it if that is asked for.
fn explain(options: &Options, sweep: &Sweep, failed: &sweep::Run) -> Result<String> {
    let (machine, source) = (&sweep.entrants[failed.entrant].name, &sweep.sources[failed.source]);
    let command = run_command(options, machine, source, failed.depot, report::reading_flags(sweep.reading));
    let Row { layer, detail, .. } = &failed.row;
    let text = format!("Smallest failure of {machine}, on a layer of {layer} nodes: {detail}\n  {command}");
    let Some(folder) = &options.shrink else { return Ok(text) };

    let spinner = ProgressBar::new_spinner().with_message(format!("shrinking {}", source.display()));
    spinner.enable_steady_tick(Duration::from_millis(100));
    let shrunk = sweep.shrink(failed);
    spinner.finish_and_clear();
    let sweep::Shrunk { object, depot, nodes_before, detail, file_name } = shrunk?;
    let path = folder.join(file_name);
    let command = run_command(options, machine, &path, depot, Vec::new());
    let comment = format!("{command}\nShrunk from {}: {detail}", source.display());
    let header = comment.split(['\n', '\r']).map(|line| format!("# {line}\n"));
    let nodes = object.nodes().iter().map(|Node { x, y, z }| format!("{x} {y} {z}\n"));
    files::write(&path, header.chain(nodes).collect::<String>())?;
    let before = report::counted(nodes_before, "node");
    Ok(format!("{text}\nShrunk the object from {before} to {}: {detail}\n  {command}", object.nodes().len()))
}

/// The shell command for one run of this sweep.
fn run_command(
    options: &Options,
    machine: &str,
    object: &Path,
    depot: Node,
    mut flags: Vec<String>,
) -> String {
    flags.extend(options.force.then(|| "--force".into()));
    flags.extend(options.check.then(|| "--check".into()));
    flags.extend(options.max_steps.map(|steps| format!("--max-steps {steps}")));
    let [machine, object] = [machine, &object.to_string_lossy()].map(|name| {
        let name = if name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
        shlex::try_quote(&name).expect("an argument holds no NUL").into_owned()
    });
    let Node { x, y, z } = depot;
    [format!("rhombot run {machine} {object} --depot={x},{y},{z}")].into_iter().chain(flags).join(" ")
}
