//! The compiler against the [oracle](crate::language::oracle), and against docs/language.md.

mod accounts;
mod built_in;
mod forms;
mod grammar;
mod grower;
mod growth;
mod minimal;
mod random;
mod recording;
mod rules;
mod trails;

use std::fs;

use tempfile::TempDir;

use crate::language::Source;
use crate::language::oracle::Files;

fn source(text: &str) -> Source {
    Source { path: "test.agent".into(), text: text.into() }
}

/// A program, with a folder that holds its own modules.
struct Sample {
    source: Source,
    folder: TempDir,
}

impl Sample {
    /// A line `-- module NAME` in the text begins the file `NAME.agent`.
    fn new(text: &str) -> Self {
        let mut files = text.split("\n-- module ");
        let sample = Self { source: source(files.next().unwrap()), folder: TempDir::new().unwrap() };
        for (name, text) in files.map(|file| file.split_once('\n').unwrap()) {
            let path = sample.folder.path().join(format!("{name}.agent"));
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        sample
    }

    fn for_the_oracle(&self) -> Files {
        Files::load(self.source.clone(), Some(self.folder.path()))
    }
}
