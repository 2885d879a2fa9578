//! Compiles a program in a second process.
//!
//! A program with too many states can spend seconds and gigabytes in any pass, from exploring to the search
//! for illegal actions. Ending a process stops every pass at once, and gives the memory back.
//!
//! The server starts `rhombot lsp --compile` and writes the sources to it, as one line of JSON. That
//! process answers with the [`Findings`], as JSON too.

use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, process, thread};

use serde::{Deserialize, Serialize};

use super::analysis::Analysis;
use super::findings::Findings;
use crate::files::{Error, Result};
use crate::language::{self, Source};
use crate::stack::with_deep_stack;

/// The path of this binary. It is looked up early and only once, because Linux no longer tells the path of
/// a running binary after an update has replaced the file.
pub static OWN_BINARY: LazyLock<PathBuf> = LazyLock::new(|| env::current_exe().unwrap_or("rhombot".into()));

#[derive(Serialize, Deserialize)]
struct Order {
    /// The program's own file, and then its modules.
    sources: Vec<Source>,
    folder: Option<PathBuf>,
}

/// A compilation that is under way. Dropping this value ends the compilation's process.
pub struct Compilation {
    /// No other compilation has this number, so a result can be matched with its compilation.
    pub number: u64,
    process: Option<Child>,
}

pub struct Finished {
    pub number: u64,
    pub findings: Findings,
}

impl Compilation {
    /// Returns at once. `report` is called when the process has answered or failed.
    pub fn start(analysis: &Analysis, report: impl Fn(Finished) + Clone + Send + 'static) -> Self {
        static STARTED: AtomicU64 = AtomicU64::new(0);
        let number = STARTED.fetch_add(1, Ordering::Relaxed);
        let finish = move |findings: io::Result<Findings>| {
            report(Finished { number, findings: findings.unwrap_or_else(Findings::unavailable) });
        };
        let order = Order { sources: analysis.sources().files().to_vec(), folder: analysis.folder() };
        let process = spawn(order, finish.clone()).map_err(|error| finish(Err(error))).ok();
        Self { number, process }
    }
}

impl Drop for Compilation {
    fn drop(&mut self) {
        if let Some(mut process) = self.process.take() {
            // This fails only if the process has ended already.
            let _ = process.kill();
            // Freeing gigabytes takes a moment, for which the server need not wait.
            thread::spawn(move || process.wait());
        }
    }
}

fn spawn(order: Order, finish: impl FnOnce(io::Result<Findings>) + Send + 'static) -> io::Result<Child> {
    let mut command = Command::new(&*OWN_BINARY);
    let mut process =
        command.args(["lsp", "--compile"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = process.stdin.take().zip(process.stdout.take()).expect("both are piped");
    let exchange = move || {
        writeln!(input, "{}", serde_json::to_string(&order)?)?;
        let answer = io::read_to_string(output)?;
        serde_json::from_str(&answer).map_err(|_| io::Error::other("its process ended without an answer"))
    };
    thread::spawn(move || finish(exchange()));
    Ok(process)
}

/// The work of the second process. Gives its answer.
pub fn compile_for_server() -> Result<String> {
    let misused = || Error::new("`--compile` is for the language server's own use; leave it out");
    let line = io::stdin().lock().lines().next().and_then(io::Result::ok).ok_or_else(misused)?;
    let Order { sources, folder } = serde_json::from_str(&line).map_err(|_| misused())?;
    let program = sources.first().ok_or_else(misused)?.clone();
    // The server keeps this input open while it waits. If the server is killed, the work ends too.
    thread::spawn(|| {
        let _ = io::stdin().read(&mut [0]);
        process::exit(0)
    });
    let findings = with_deep_stack(|| {
        let unsaved = |path: &Path| sources.iter().find(|source| source.path == path).cloned().map(Ok);
        let examined = language::examine(program, folder.as_deref(), &unsaved);
        // The server would misplace the findings if a new file on the disk had replaced a module.
        if examined.program.sources.files() != sources || !examined.errors.is_empty() || examined.is_module {
            return Findings::unavailable("its modules changed meanwhile");
        }
        Findings::of(&examined.program, folder.as_deref())
    });
    serde_json::to_string(&findings.unwrap_or_else(Findings::unavailable)).map_err(Error::new)
}
