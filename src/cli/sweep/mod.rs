//! `rhombot sweep`.

mod coverage;
mod failure;
mod progress;
mod report;

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::run::{JudgeOptions, note_heap_to_coat, note_judges, note_needless_force, parse_steps};
use super::{Status, load, terminal};
use crate::files::{self, Error, Result};
use crate::language::library;
use crate::numbers::counted;
use crate::object::Reading;
use crate::sweep::{self, Depots, Entrant, Journal, Results, Shard, Sources, Span, Sweep};
use crate::trial::JudgeCommand;

/// Run machines over many objects, compare them, and find small objects on which they fail.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rhombot sweep simple,wavefront ball:2..10 --csv runs.csv --plot steps.svg
  rhombot sweep mine.agent every:1..5 --depots all --check
  rhombot sweep mine.agent every-planar:1..7 --judge 'python3 judge.py'
  rhombot sweep mine.agent every:4 ball:3 --coverage lcov.info
  rhombot sweep smooth tangle:40,1..200 --genus 1..9 --force --shrink failures")]
pub struct Options {
    /// Built-in names, .agent files or .toml files, with commas between them
    #[arg(value_name = "MACHINE")]
    machines: String,
    /// Files, folders, and shapes whose numbers may be ranges: ball:2..8, tangle:20..100..20,1..50.
    /// every:N is every connected object of N nodes, and every-planar:N every one in the plane
    #[arg(value_name = "OBJECT", required = true)]
    objects: Vec<PathBuf>,
    /// Start from N random depots of each object, or from all, in place of the default depot. On a
    /// heap these are tiles
    #[arg(long, visible_alias = "starts", value_name = "N|all")]
    depots: Option<Depots>,
    /// The seed for random depots [default: 0]
    #[arg(long, value_name = "N", requires = "depots")]
    seed: Option<u64>,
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
    /// Draw steps against the size of the layer or the heap, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Count every step, however slow that is, and write as LCOV how many runs reached each source line
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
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
    judging: JudgeOptions,
    #[command(flatten)]
    reading: Reading,
}

pub fn execute(options: Options) -> Result<Status> {
    progress::catch_interruption();
    rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, usize::from))
        .build_global()
        .map_err(|error| Error::new(format!("cannot start the threads: {error}; lower --threads")))?;
    refuse_machines_among_objects(&options)?;
    let sources = Sources::new(&options.objects, options.csv.as_deref())?;
    let entrants = entrants(&options)?;
    let judge = options.judging.command(&progress::INTERRUPTED)?;
    let sweep = Sweep {
        entrants: &entrants,
        sources: &sources,
        reading: options.reading,
        depots: options.depots.unwrap_or(Depots::Default),
        seed: options.seed.unwrap_or(0),
        genus: options.genus,
        shard: options.shard.unwrap_or(Shard::WHOLE),
        force: options.force,
        max_steps: options.max_steps,
        counts_every_run: options.coverage.is_some(),
        check: options.check,
        judge: judge.as_ref(),
        keeps_records: options.judging.records.is_some(),
        interrupted: &progress::INTERRUPTED,
    };
    sweep.validate()?;
    note_heap_to_coat(&entrants[0].machine, options.objects.iter().map(PathBuf::as_path));
    note_idle_options(&options, &sweep);
    let journal = prepare_outputs(&options, &sweep)?;

    let mut results = progress::run_with_bar(&sweep, journal.as_ref())?;
    note_judges(sweep.judge);
    report::notes(&sweep, &results);
    if sweep.is_interrupted() {
        finish_csv(&options, journal)?;
        print_results(&options, &sweep, &results)?;
        note_unwritten(&options);
        let advice = match &options.csv {
            Some(csv) if !files::is_stream(csv) => format!("the same command goes on from {}", csv.display()),
            _ => "with --csv FILE, a sweep can be resumed".into(),
        };
        progress::exit_interrupted(&format!(" after {}; {advice}", counted(results.runs(), "run")));
    }
    if results.runs() == 0 && options.shard.is_none() {
        return Err(report::nothing_ran(&results));
    }
    finish_csv(&options, journal)?;
    for (entrant, summary) in entrants.iter().zip(&mut results.summaries) {
        sweep.count_sample(entrant, summary);
    }
    write_outputs(&options, &sweep, &mut results)?;
    print_results(&options, &sweep, &results)?;
    match results.unreadable.len() as u64 {
        0 if results.summaries.iter().all(|summary| summary.failed == 0) => Ok(Status::Success),
        0 => Ok(Status::Failure),
        count => Err(Error::new(format!("{} could not be read; see above", counted(count, "object")))),
    }
}

fn refuse_machines_among_objects(Options { machines, objects, .. }: &Options) -> Result<()> {
    let is_machine = |name: &&PathBuf| {
        ["agent", "toml"].contains(&&*files::extension(name))
            || !name.exists() && library::MACHINES.iter().any(|(built_in, _)| *name == Path::new(built_in))
    };
    objects.iter().find(is_machine).map(|name| name.display()).map_or(Ok(()), |name| {
        Err(Error::new(format!(
            "`{name}` is a machine, not an object; put commas between machines, as in {machines},{name}"
        )))
    })
}

fn note_idle_options(options: &Options, sweep: &Sweep) {
    if options.seed.is_some() && sweep.depots == Depots::All {
        terminal::note("note: --seed has no effect: with `all`, no start is chosen at random");
    }
    if options.force {
        note_needless_force(sweep.entrants.iter().map(|entrant| &entrant.machine.machine));
    }
    // Other objects get these notes as they are loaded, but the members of a family are generated instead.
    if sweep.sources.has_family() {
        for note in options.reading.idle_on_shapes() {
            terminal::note(format_args!("note: on a family of objects, {note}"));
        }
    }
}

/// Names the outputs that Ctrl-C has left unwritten, so that nobody takes an older file for this sweep's.
fn note_unwritten(Options { plot, coverage, shrink, judging, .. }: &Options) {
    let outputs =
        [("--plot", plot), ("--coverage", coverage), ("--records", &judging.records), ("--shrink", shrink)];
    for (option, path) in outputs {
        if let Some(path) = path {
            terminal::note(format_args!(
                "note: {option} needs a finished sweep, so {} is left as it was",
                path.display()
            ));
        }
    }
}

fn entrants(options: &Options) -> Result<Vec<Entrant>> {
    let list = options.machines.as_str();
    let names = if Path::new(list).is_file() { vec![list] } else { list.split(',').map(str::trim).collect() };
    if names.contains(&"") {
        return Err(Error::new(format!("a machine is missing in `{list}`; write them as simple,wavefront")));
    }
    names.into_iter().unique().map(|name| Ok(Entrant::new(name.into(), load::machine(name)?))).collect()
}

/// Whatever cannot be written is refused now, and not after hours of runs.
fn prepare_outputs(options: &Options, sweep: &Sweep) -> Result<Option<Journal>> {
    let Options { csv, plot, coverage, judging: JudgeOptions { records, .. }, .. } = options;
    let replaced = csv.as_deref().filter(|csv| !files::is_stream(csv)).map(sweep::replaced_rows);
    files::require_distinct(&[], [csv, &replaced, plot, coverage, records])?;
    if plot.is_some() || coverage.is_some() || records.is_some() {
        let judges_files = sweep.judge.map(JudgeCommand::files).unwrap_or_default();
        let machines = sweep.entrants.iter().map(|entrant| Path::new(&entrant.name));
        let inputs = machines.chain(sweep.sources.paths()).chain(judges_files.iter().map(PathBuf::as_path));
        files::require_distinct(&inputs.collect_vec(), [plot, coverage, records])?;
    }
    plot.as_deref().map(|plot| files::require_format(plot, &["svg"])).transpose()?;
    if let Some(folder) = &options.shrink {
        fs::create_dir_all(folder).map_err(|error| {
            Error::in_file(folder, format!("cannot make this folder: {error}; give --shrink another one"))
        })?;
    }
    for path in [plot, coverage, records].into_iter().flatten() {
        files::require_writable(path)?;
    }
    let has_answers = sweep.entrants.iter().any(|entrant| !entrant.machine.answers.is_empty());
    csv.as_deref().map(|csv| Journal::open(csv, sweep.task(), has_answers)).transpose()
}

fn finish_csv(options: &Options, journal: Option<Journal>) -> Result<()> {
    let Some((csv, journal)) = options.csv.as_ref().zip(journal) else { return Ok(()) };
    let (unused, aside) = (journal.finish()?, sweep::replaced_rows(csv));
    for (count, verb, noun, rest) in [
        (unused.other_runs, "kept", "row", "of other runs, at the end"),
        (unused.foreign, "kept", "line", "that no sweep wrote, at the end"),
        (unused.replaced, "moved", "outdated row", &format!("to {}", aside.display())),
    ] {
        if count > 0 {
            terminal::note(format!("note: {}: {verb} {} {rest}", csv.display(), counted(count, noun)));
        }
    }
    Ok(())
}

fn write_outputs(options: &Options, sweep: &Sweep, results: &mut Results) -> Result<()> {
    if let Some((path, records)) = options.judging.records.as_ref().zip(results.records.as_mut()) {
        records.write(path, b"", Vec::new())?;
    }
    if let Some(path) = &options.plot {
        files::write(path, sweep::plot(sweep.entrants, &results.summaries))?;
    }
    if let Some(path) = &options.coverage {
        coverage::write_lcov(path, sweep.entrants, &results.summaries)?;
    }
    Ok(())
}

/// Prints the summary, and then each machine's smallest failure, which it shrinks if that is asked for.
fn print_results(options: &Options, sweep: &Sweep, results: &Results) -> Result<()> {
    if options.json {
        terminal::print_json(&report::json(sweep, results))?;
    } else {
        terminal::print(report::text(sweep, results))?;
    }
    let tell = |text: String| {
        if options.json {
            terminal::note(text.trim_start());
            return Ok(());
        }
        terminal::print(format_args!("{text}\n"))
    };
    for (run, row) in results.summaries.iter().filter_map(|summary| summary.smallest_failure.as_ref()) {
        tell(format!("\n{}", failure::explain(sweep, run, row)))?;
        if let Some(folder) = options.shrink.as_ref().filter(|_| !sweep.is_interrupted()) {
            tell(failure::shrink(sweep, run, row, folder)?)?;
            note_judges(sweep.judge);
        }
    }
    if options.shrink.is_some()
        && !sweep.is_interrupted()
        && results.summaries.iter().all(|summary| summary.failed == 0)
    {
        terminal::note("note: no run failed, so --shrink has nothing to shrink");
    }
    Ok(())
}
