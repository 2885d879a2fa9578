//! Running the binary in a scratch folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, OnceLock};

use rhombot::Machine;
use tempfile::TempDir;

/// The absolute path of a file of the project.
pub fn project_file(relative: &str) -> String {
    format!("{}/{relative}", env!("CARGO_MANIFEST_DIR"))
}

/// The absolute path of a file in `tests/objects`.
pub fn case(file: &str) -> String {
    project_file(&format!("tests/objects/{file}"))
}

/// A built-in machine. The large ones take seconds to compile, so all tests share one copy of each.
pub fn built_in(name: &'static str) -> &'static Machine {
    static COMPILED: Mutex<BTreeMap<&str, &OnceLock<Machine>>> = Mutex::new(BTreeMap::new());
    let slot = *COMPILED.lock().unwrap().entry(name).or_insert_with(|| Box::leak(Box::default()));
    slot.get_or_init(|| rhombot::built_in(name).unwrap())
}

/// An empty folder in which commands run.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rhombot"));
        command.args(arguments).current_dir(self.0.path());
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command
    }

    /// Runs another program than rhombot in this folder, and gives what it prints.
    pub fn tool(&self, command: &str) -> String {
        let words: Vec<_> = command.split(' ').collect();
        let output = Command::new(words[0]).args(&words[1..]).current_dir(self.0.path()).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    }

    /// The trace that one of the project's Python interpreters prints for a table in this folder.
    pub fn python_trace(&self, script: &str, table: &str, object: &str) -> String {
        let script = project_file(script);
        let output = Command::new("python3")
            .args([&script, table, object])
            .current_dir(self.0.path())
            .output()
            .unwrap();
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        let output = self.command(arguments).output().unwrap();
        Finished {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

#[derive(Debug)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts exit status 2 and an error that holds each of `parts`.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) {
        let finished = self.exits(2);
        for part in parts {
            assert!(finished.stderr.contains(part), "no `{part}` in:\n{}", finished.stderr);
        }
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}
