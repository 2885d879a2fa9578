//! `--judge` and `--records`, which `run` and `sweep` share.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::progress::INTERRUPTED;
use crate::cli::{KILLED, terminal};
use crate::files::{Error, Result};
use crate::trial::{Judge, JudgeCommand, Record, Refusal, Report};

pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

// A doc comment here would replace the summary of a command that flattens these options.
#[derive(clap::Args)]
pub struct JudgeOptions {
    /// Let a program judge each run that did its task. It reads a line of JSON for each, and prints a
    /// line: `ok`, or what is wrong. COMMAND is split into words without a shell
    #[arg(long, value_name = "COMMAND", help_heading = HEADING)]
    judge: Option<String>,
    /// How long the judge may take for each answer, and to exit after the last run [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "judge", help_heading = HEADING)]
    judge_timeout: Option<Duration>,
    /// Write that line of JSON for every run, with its outcome
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub records: Option<PathBuf>,
}

const HEADING: &str = "Judging";

impl JudgeOptions {
    /// Nobody waits for the judge once `interrupted` is set.
    pub fn command(&self, interrupted: &'static AtomicBool) -> Result<Option<JudgeCommand>> {
        let timeout = self.judge_timeout.unwrap_or(DEFAULT_TIMEOUT);
        self.judge.as_ref().map(|text| JudgeCommand::new(text, timeout, interrupted)).transpose()
    }
}

/// Asks the judge of a single run, enters a refusal in the report, and lets the judge end.
///
/// Gives `None` for a run that did not do its task, about which the judge is not asked. `Some(None)` is the
/// answer `ok`.
pub fn consult(mut judge: Judge, record: &Record, report: &mut Report) -> Result<Option<Option<Refusal>>> {
    let answer = report.conclusion.is_success().then(|| judge.ask(record)).transpose()?;
    // If Ctrl-C has stopped the run, its summary is due at once.
    if answer.is_some() || !INTERRUPTED.load(Relaxed) {
        judge.dismiss()?;
    }
    if let Some(Some(refusal)) = &answer {
        report.refuse(refusal.clone());
    }
    Ok(answer)
}

/// After Ctrl-C, a missing answer is no fault of the judge.
pub fn exit_if_interrupted() {
    if INTERRUPTED.load(Relaxed) {
        terminal::note("interrupted before the run was judged");
        std::process::exit(KILLED);
    }
}

/// Prints the notes on the judges that have ended since the last call, such as that one had to be killed.
pub fn note_judges(command: Option<&JudgeCommand>) {
    for note in command.into_iter().flat_map(JudgeCommand::take_notes) {
        terminal::note(format_args!("note: {note}"));
    }
}

fn parse_seconds(text: &str) -> Result<Duration> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| Error::new("write a number above 0, such as 60 or 0.5"))
}
