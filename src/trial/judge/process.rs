//! The process of a judge, its pipes, and the processes that it starts in turn.
//!
//! Two threads serve the pipes, so that a judge which stops reading or writing cannot block a run for ever.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// A pause between two reads lets answers gather. Waking up for each costs more than a simple judge does.
const PAUSE: Duration = Duration::from_micros(100);

/// The time between two looks at whether the process has ended.
pub const POLL: Duration = Duration::from_millis(1);

/// The longest wait for output, after which the caller can look for a timeout or Ctrl-C.
const MOMENT: Duration = Duration::from_millis(20);

pub struct Process {
    child: Child,
    /// See [`watchdog`]. There is none outside Unix, or once it has done its work.
    watchdog: Option<Child>,
    input: Input,
    output: Receiver<String>,
}

enum Input {
    Open(Sender<String>),
    ClosedAt(Instant),
}

/// What the process has printed since it was last listened to.
pub enum Heard {
    Text(String),
    Nothing,
    /// The process and all its children have closed their output.
    End,
}

impl Process {
    /// `words` are the program and its arguments.
    pub fn start(words: &[String]) -> io::Result<Self> {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let watchdog = watchdog(&mut command);
        let mut child = command.spawn()?;
        let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let ((input, to_write), (printed, output)) = (mpsc::channel::<String>(), mpsc::sync_channel(16));
        thread::spawn(move || to_write.iter().try_for_each(|lines| stdin.write_all(lines.as_bytes())));
        thread::spawn(move || pass_on(stdout, &printed));
        Ok(Self { child, watchdog, input: Input::Open(input), output })
    }

    /// A process that has closed its input is found out by its missing answers, so this cannot fail.
    pub fn send(&self, lines: String) {
        if let Input::Open(input) = &self.input {
            let _ = input.send(lines);
        }
    }

    /// Gives the time at which the input was closed, by this call or by an earlier one.
    pub fn close_input(&mut self) -> Instant {
        let closed = if let Input::ClosedAt(time) = self.input { time } else { Instant::now() };
        self.input = Input::ClosedAt(closed);
        closed
    }

    /// Waits a moment for output.
    pub fn listen(&self) -> Heard {
        match self.output.recv_timeout(MOMENT) {
            Ok(text) => Heard::Text(text),
            Err(RecvTimeoutError::Timeout) => Heard::Nothing,
            Err(RecvTimeoutError::Disconnected) => Heard::End,
        }
    }

    /// There is none while the process runs.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// Closes the input, and kills whatever still runs this long after that. Gives the status in words.
    pub fn end_within(&mut self, time: Duration) -> String {
        let closed = self.close_input();
        while self.status().is_none() && closed.elapsed() < time {
            thread::sleep(POLL);
        }
        self.kill();
        self.status().map_or_else(|| "status unknown".into(), |status| status.to_string())
    }

    /// Ends the process and its children at once.
    pub fn kill(&mut self) {
        if let Some(mut watchdog) = self.watchdog.take() {
            // Waiting closes the watchdog's input first.
            let _ = watchdog.wait();
        }
        if cfg!(windows) && self.status().is_none() {
            let _ =
                Command::new("taskkill").args(["/F", "/T", "/PID", &self.child.id().to_string()]).output();
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// Lets the children live on, as they would after a command in a shell has ended well.
    pub fn spare_children(&mut self) {
        if let Some(mut watchdog) = self.watchdog.take() {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
    }
}

/// Sends the output as text. A byte order mark at its start is dropped, and may choose UTF-16.
fn pass_on(stdout: ChildStdout, printed: &SyncSender<String>) -> Option<()> {
    let (mut reader, mut decoder) = (BufReader::new(stdout), encoding_rs::UTF_8.new_decoder());
    loop {
        let bytes = reader.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len())?);
        let (_, length, _) = decoder.decode_to_string(bytes, &mut text, false);
        reader.consume(length);
        printed.send(text).ok()?;
        thread::sleep(PAUSE);
    }
}

/// Starts a shell that leads a new process group, which the judge and its children will join.
///
/// The shell kills that whole group as soon as its own input ends. Only rhombot holds the other end of
/// that pipe, so no judge outlives rhombot, even if rhombot is killed. A group of its own also keeps
/// the terminal's Ctrl-C from the judge.
#[cfg(unix)]
fn watchdog(judge: &mut Command) -> Option<Child> {
    use std::io::Read;
    use std::os::unix::process::CommandExt;

    // The shell ignores the signals that the judge may cause its whole group to get. Its `echo` tells us
    // that it has begun to ignore them.
    let script = "trap '' HUP INT TERM TSTP TTIN TTOU; echo; read -r _; kill -s KILL 0";
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", script]).process_group(0);
    let mut watchdog =
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    watchdog.stdout.take()?.read_exact(&mut [0]).ok()?;
    judge.process_group(watchdog.id().try_into().ok()?);
    Some(watchdog)
}

#[cfg(not(unix))]
fn watchdog(_: &mut Command) -> Option<Child> {
    None
}
