//! Standard output and standard error. The `print!` macros would panic on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use crate::files::{Error, Result};

/// Writes results to standard output as they are. A reader that has left is no error.
pub fn print(text: impl Display) -> Result<()> {
    offer(text).map(drop)
}

/// Like [`print`], and tells whether the reader is still there.
pub fn offer(text: impl Display) -> Result<bool> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.to_string().as_bytes()).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Error::new(format!("cannot write to standard output: {error}"))),
    }
}

/// Writes the answer to `--json`.
pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(format_args!("{value:#}\n"))
}

/// Writes a line to standard error.
pub fn note(line: impl Display) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{line}");
}

/// The one form that a source line has in JSON.
pub fn line_as_json(line: &crate::machine::SourceLine) -> serde_json::Value {
    serde_json::json!({ "file": line.file, "line": line.number, "text": line.text.trim() })
}
