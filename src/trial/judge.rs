//! A user's program that reads the [`Record`] of each run, and answers `ok` or says what is wrong.
//!
//! Two threads serve its pipes, so that a judge which stops reading or writing cannot block a run for ever.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{env, thread};

use super::{Record, Refusal};
use crate::files::{Error, Result};

/// The longest answer, in bytes.
const MAX_LINE: usize = 1 << 20;

/// How long a judge may take to end once its input has.
const FAREWELL: Duration = Duration::from_secs(1);

/// A pause between two reads lets answers gather. Waking up for each costs more than a simple judge does.
const PAUSE: Duration = Duration::from_micros(100);

/// How to start a judge.
pub struct JudgeCommand {
    /// As the user wrote it.
    pub text: String,
    /// The time for one answer.
    pub timeout: Duration,
    /// At least one.
    words: Vec<String>,
}

/// A judge at work. Dropping it ends the process.
pub struct Judge<'a> {
    command: &'a JudgeCommand,
    process: Child,
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
    /// Output that has arrived, and is no answer yet.
    unread: Vec<u8>,
    /// It has printed a line too many, so any of its answers may belong to another run.
    pub is_out_of_step: bool,
}

impl JudgeCommand {
    /// Splits the text into words as a shell would, but expands nothing.
    pub fn new(text: &str, timeout: Duration) -> Result<Self> {
        let words = shlex::split(text).filter(|words| !words.is_empty()).ok_or_else(|| {
            Error::new(
                "--judge is empty or has an open quote; write a command such as --judge 'python3 judge.py'",
            )
        })?;
        Ok(Self { text: text.into(), timeout, words })
    }

    /// The files that it names: the program, wherever the PATH has it, and arguments such as `FILE`
    /// and `--option=FILE`.
    pub fn files(&self) -> Vec<PathBuf> {
        let path = env::var_os("PATH").unwrap_or_default();
        let program =
            env::split_paths(&path).map(|folder| folder.join(&self.words[0])).find(|it| it.is_file());
        let values = self.words.iter().filter_map(|word| Some(word.split_once('=')?.1));
        let named = self.words.iter().map(String::as_str).chain(values).map(Path::new);
        named.filter(|path| path.is_file()).map(PathBuf::from).chain(program).collect()
    }

    pub fn start(&self) -> Result<Judge<'_>> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().map_err(|error| {
            self.error(format!(
                "cannot start: {error}; name a program on the PATH or by its path, as in `python3 judge.py` or `./judge`"
            ))
        })?;
        let (mut stdin, stdout) = process.stdin.take().zip(process.stdout.take()).expect("both are piped");
        let ((input, to_write), (written, output)) = (mpsc::channel::<String>(), mpsc::sync_channel(16));
        thread::spawn(move || to_write.iter().try_for_each(|lines| stdin.write_all(lines.as_bytes())));
        thread::spawn(move || {
            let mut reader = BufReader::new(stdout);
            while let Ok(bytes @ [_, ..]) = reader.fill_buf()
                && let (length, Ok(())) = (bytes.len(), written.send(bytes.to_vec()))
            {
                reader.consume(length);
                thread::sleep(PAUSE);
            }
        });
        Ok(Judge {
            command: self,
            process,
            input: Some(input),
            output,
            unread: Vec::new(),
            is_out_of_step: false,
        })
    }

    fn error(&self, problem: impl Display) -> Error {
        Error::new(format!("the judge `{}` {problem}", self.text))
    }
}

impl Judge<'_> {
    pub fn ask(&mut self, record: &Record) -> Result<Option<Refusal>> {
        let (mut answers, ended) = self.ask_all([record].into_iter());
        ended.map(|()| answers.remove(0))
    }

    pub fn ask_once(mut self, record: &Record) -> Result<Option<Refusal>> {
        self.ask(record).and_then(|answer| self.dismiss().map(|()| answer))
    }

    /// The answers in their order: all of them, or those before an error.
    pub fn ask_all<'r>(
        &mut self,
        records: impl Iterator<Item = &'r Record> + Clone,
    ) -> (Vec<Option<Refusal>>, Result<()>) {
        // A judge that has closed its input is found out by its missing answers.
        let _ =
            self.input.as_ref().map(|input| input.send(records.clone().map(|record| &*record.0).collect()));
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

    /// Closes the judge's input, and makes sure that it has nothing more to say.
    pub fn dismiss(&mut self) -> Result<()> {
        self.input = None;
        let started = Instant::now();
        while self.unread.is_empty() && self.receive(FAREWELL.saturating_sub(started.elapsed())).is_ok() {}
        self.require_silence()
    }

    /// The error goes on from "the judge".
    fn answer(&mut self) -> std::result::Result<Option<Refusal>, String> {
        let (started, timeout) = (Instant::now(), self.command.timeout);
        loop {
            if let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') {
                let line = String::from_utf8_lossy(&self.unread[..end]).trim().replace(char::is_control, " ");
                self.unread.drain(..=end);
                return Ok((!line.eq_ignore_ascii_case("ok")).then_some(Refusal(line)));
            }
            if self.unread.len() > MAX_LINE {
                return Err(
                    "printed more than 1 MB without a line end; print one short line for each run".into()
                );
            }
            self.receive(timeout.saturating_sub(started.elapsed())).map_err(|error| match error {
                RecvTimeoutError::Timeout => format!(
                    "gave no answer for {} s; it must answer each line before it reads on, and flush its output, \
                     as print(\"ok\", flush=True) does in Python. If it needs longer, raise --judge-timeout",
                    timeout.as_secs_f64()
                ),
                RecvTimeoutError::Disconnected => format!(
                    "ended without an answer ({}); it must print a line for each line that it reads, \
                     until its input ends",
                    self.end()
                ),
            })?;
        }
    }

    fn receive(&mut self, time: Duration) -> std::result::Result<(), RecvTimeoutError> {
        self.output.recv_timeout(time).map(|bytes| self.unread.extend(bytes))
    }

    fn require_silence(&mut self) -> Result<()> {
        if self.unread.is_empty() {
            return Ok(());
        }
        self.is_out_of_step = true;
        Err(self.command.error(format!(
            "printed more lines than it was given, such as `{}`; print one for each run, \
             and anything else to standard error",
            excerpt(&String::from_utf8_lossy(&self.unread))
        )))
    }

    /// Ends the process unless it has ended, and gives its status in words.
    fn end(&mut self) -> String {
        let _ = self.process.kill();
        self.process.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Judge<'_> {
    fn drop(&mut self) {
        self.end();
    }
}

/// The beginning of the first line.
fn excerpt(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let shown = &line[..line.floor_char_boundary(300)];
    shown.replace(char::is_control, " ") + if shown.len() < line.len() { " ..." } else { "" }
}
