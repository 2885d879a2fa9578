//! A user's program that reads the [`Record`] of each run, and answers `ok` or says what is wrong.

mod command;
mod process;

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::{Record, Refusal};
use crate::files::Result;
pub use command::JudgeCommand;
use process::{Heard, Process};

/// The longest answer, in bytes.
const MAX_LINE: usize = 1 << 20;

/// How long a judge may take to end when the command is failing or has been interrupted.
const SHORT_NOTICE: Duration = Duration::from_secs(1);

/// A judge at work. Dropping it ends the judge and the processes that the judge has started.
pub struct Judge<'a> {
    command: &'a JudgeCommand,
    process: Process,
    /// Output that has arrived, and is no answer yet.
    unread: String,
    has_answered: bool,
    /// It has printed a line too many, or failed at its end, so none of its answers can be trusted.
    pub is_discredited: bool,
}

impl<'a> Judge<'a> {
    pub fn start(command: &'a JudgeCommand) -> Result<Self> {
        let process = Process::start(&command.words).map_err(|error| {
            command.error(format!(
                "cannot start: {error}; name a program on the PATH or by its path, as in `python3 judge.py` or `./judge`"
            ))
        })?;
        Ok(Self { command, process, unread: String::new(), has_answered: false, is_discredited: false })
    }

    pub fn ask(&mut self, record: &Record) -> Result<Option<Refusal>> {
        let (mut answers, ended) = self.ask_all([record].into_iter());
        ended.map(|()| answers.remove(0))
    }

    /// The answers in their order: all of them, or those before an error.
    pub fn ask_all<'r>(
        &mut self,
        records: impl Iterator<Item = &'r Record> + Clone,
    ) -> (Vec<Option<Refusal>>, Result<()>) {
        self.process.send(records.clone().map(|record| &*record.0).collect());
        let mut answers = Vec::new();
        for Record(line) in records {
            match self.answer() {
                Ok(answer) => answers.push(answer),
                Err(problem) => {
                    let error = self.command.error(format!("{problem}\n  It was given {}", excerpt(line)));
                    return (answers, Err(error));
                }
            }
        }
        // After a line too many, nobody can tell which answer belongs to which run.
        self.require_silence().map_or_else(|error| (Vec::new(), Err(error)), |()| (answers, Ok(())))
    }

    /// Tells the judge that no run follows. Its time to end counts from the first such call.
    pub fn close_input(&mut self) -> Instant {
        self.process.close_input()
    }

    /// Waits for the judge to end, and makes sure that it does so without a further line or an error.
    pub fn dismiss(&mut self) -> Result<()> {
        let (closed, command) = (self.close_input(), self.command);
        let gives_up = || closed.elapsed() > command.timeout || command.interrupted.load(Relaxed);
        let mut has_ended = false;
        while self.unread.is_empty() && !has_ended {
            match self.process.listen() {
                Heard::Text(text) => self.unread += &text,
                Heard::End if self.process.status().is_some() => has_ended = true,
                Heard::End | Heard::Nothing if gives_up() => break,
                Heard::End => std::thread::sleep(process::POLL),
                Heard::Nothing => {}
            }
        }
        self.require_silence()?;
        if !has_ended && command.interrupted.load(Relaxed) {
            return Err(command.error("had not ended when Ctrl-C was pressed"));
        }
        let failure = self.process.status().filter(|status| !status.success());
        if has_ended {
            self.process.spare_children();
        } else {
            self.process.kill();
            command.note(format!(
                "was ended by force, since it or a process of its own still ran {} s after its input had ended; \
                 if it has more to do then, raise --judge-timeout",
                command.timeout.as_secs_f64()
            ));
        }
        match failure {
            Some(status) if self.has_answered => {
                self.is_discredited = true;
                Err(command.error(format!(
                    "failed after its last answer ({status}), so its answers are not to be trusted; \
                     it must end with status 0, whatever it has found"
                )))
            }
            Some(status) => {
                command.note(format!("failed ({status}) without having been given a run"));
                Ok(())
            }
            None => Ok(()),
        }
    }

    /// An error is the rest of a sentence that begins with "the judge".
    fn answer(&mut self) -> std::result::Result<Option<Refusal>, String> {
        let (started, timeout) = (Instant::now(), self.command.timeout);
        loop {
            if let Some(end) = self.unread.find('\n') {
                // A script that starts a program for each run may print a byte order mark each time.
                let line = self.unread[..end].trim_start_matches('\u{feff}');
                let line = line.trim().replace(char::is_control, " ");
                self.unread.drain(..=end);
                self.has_answered = true;
                return Ok((!line.eq_ignore_ascii_case("ok")).then_some(Refusal(line)));
            }
            if self.unread.len() > MAX_LINE {
                self.process.kill();
                return Err(
                    "printed more than 1 MB without a line end; print one short line for each run".into()
                );
            }
            if self.command.interrupted.load(Relaxed) {
                return Err("had not answered when Ctrl-C was pressed".into());
            }
            if started.elapsed() > timeout {
                self.process.kill();
                return Err(format!(
                    "gave no answer for {} s. It must flush its output after each line, as \
                     print(\"ok\", flush=True) does in Python. It must not wait for more input first, as \
                     mawk does without `-W interactive`. If it needs longer, raise --judge-timeout",
                    timeout.as_secs_f64()
                ));
            }
            match self.process.listen() {
                Heard::Text(text) => self.unread += &text,
                Heard::Nothing => {}
                Heard::End => {
                    return Err(format!(
                        "ended without an answer ({}); it must print a line for each line that it reads, \
                         until its input ends",
                        self.process.end_within(SHORT_NOTICE)
                    ));
                }
            }
        }
    }

    fn require_silence(&mut self) -> Result<()> {
        if self.unread.is_empty() {
            return Ok(());
        }
        self.is_discredited = true;
        Err(self.command.error(format!(
            "printed more lines than it was given, such as `{}`; print one for each run, \
             and anything else to standard error",
            excerpt(&self.unread)
        )))
    }
}

impl Drop for Judge<'_> {
    fn drop(&mut self) {
        self.process.end_within(SHORT_NOTICE);
    }
}

/// The beginning of the first line.
fn excerpt(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let shown = &line[..line.floor_char_boundary(300)];
    shown.replace(char::is_control, " ") + if shown.len() < line.len() { " ..." } else { "" }
}
