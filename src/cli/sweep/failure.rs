//! A machine's smallest failure: the command that repeats it, and its shrunk form.

use std::path::Path;
use std::time::Duration;

use indicatif::ProgressBar;
use itertools::Itertools;

use crate::cli::run::DEFAULT_TIMEOUT;
use crate::cli::terminal;
use crate::files::{self, Result};
use crate::lattice::Node;
use crate::machine::Terms;
use crate::numbers::counted;
use crate::object::Reading;
use crate::sweep::{Job, Row, Shrunk, Sweep};
use crate::trial::JudgeCommand;

/// Tells of a failed run and how to repeat it.
pub fn explain(sweep: &Sweep, failed: &Job, row: &Row) -> String {
    let (machine, size) = (&sweep.entrants[failed.position.entrant].name, row.size as u64);
    let place = match failed.on.family {
        _ if sweep.task().starts_from_heap() => format!("a heap of {}", counted(size, "tile")),
        Some(_) => format!("an object of {}", counted(failed.on.object.node_count() as u64, "node")),
        None => format!("a layer of {}", counted(size, "node")),
    };
    format!("Smallest failure of {machine}, on {place}: {}\n  {}", row.detail, command(sweep, failed))
}

/// The shell command for one run of this sweep.
pub fn command(sweep: &Sweep, run: &Job) -> String {
    command_on(sweep, run, &run.on.name, run.start, reading_flags(sweep.reading))
}

/// Shrinks a failure, saves it in the folder, and tells how to repeat it.
pub fn shrink(sweep: &Sweep, failed: &Job, row: &Row, folder: &Path) -> Result<String> {
    let source = failed.on.name.display();
    let spinner = ProgressBar::new_spinner().with_message(format!("shrinking {source}"));
    spinner.enable_steady_tick(Duration::from_millis(100));
    let shrunk = sweep.shrink(failed, row);
    spinner.finish_and_clear();
    let Shrunk { object, start, detail, is_unfinished, file_name } = shrunk?;

    let path = folder.join(file_name);
    if is_unfinished {
        terminal::note(format_args!("note: shrinking ran out of steps; to go on, sweep {}", path.display()));
    }
    let command = command_on(sweep, failed, &path, start, Vec::new());
    let comment = format!("{command}\nShrunk from {source}: {detail}");
    let mut text = comment.split(['\n', '\r']).map(|line| format!("# {line}\n")).join("").into_bytes();
    object.write_nodes(' ', &mut text).expect("memory takes every write");
    files::write(&path, text)?;
    let Terms { whole, part, .. } = sweep.task().terms();
    let before = counted(failed.on.object.node_count() as u64, part);
    Ok(format!("Shrunk the {whole} from {before} to {}: {detail}\n  {command}", object.node_count()))
}

/// The command for a run like this one, on another object.
fn command_on(
    sweep: &Sweep,
    run: &Job,
    object: &Path,
    Node { x, y, z }: Node,
    mut flags: Vec<String>,
) -> String {
    flags.extend(sweep.force.then(|| "--force".into()));
    flags.extend(sweep.check.then(|| "--check".into()));
    flags.extend(sweep.max_steps.map(|steps| format!("--max-steps {steps}")));
    let quoted = |word: &str| shlex::try_quote(word).expect("an argument holds no NUL").into_owned();
    if let Some(JudgeCommand { text, timeout, .. }) = sweep.judge {
        flags.push(format!("--judge {}", quoted(text)));
        flags.extend(
            (*timeout != DEFAULT_TIMEOUT).then(|| format!("--judge-timeout {}", timeout.as_secs_f64())),
        );
    }
    let [machine, object] =
        [&*sweep.entrants[run.position.entrant].name, &object.to_string_lossy()].map(|name| {
            let name = if name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
            quoted(&name)
        });
    let start = sweep.task().terms().start_option;
    [format!("rhombot run {machine} {object} {start}={x},{y},{z}")].into_iter().chain(flags).join(" ")
}

/// The options that make `run` read an object in the same way.
fn reading_flags(reading: Reading) -> Vec<String> {
    let Reading { size, repair, voxels, skewed } = reading;
    let switches = [(repair, "--repair"), (voxels, "--voxels"), (skewed, "--skewed")];
    let set = switches.into_iter().filter(|&(set, _)| set).map(|(_, flag)| flag.to_owned());
    size.map(|size| format!("--size {size}")).into_iter().chain(set).collect()
}
