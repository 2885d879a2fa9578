//! The text after `--judge`: its words, and the files that they name.

use std::collections::BTreeSet;
use std::env;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::files::{Error, Result};

/// How to start a judge.
pub struct JudgeCommand {
    /// As the user wrote it.
    pub text: String,
    /// The time for one answer, and for ending once the input has ended.
    pub timeout: Duration,
    /// At least one.
    pub(super) words: Vec<String>,
    /// Once this is set, nobody waits for the judge any longer.
    pub(super) interrupted: &'static AtomicBool,
    /// A set, since the judges of all threads tend to give the same note.
    notes: Mutex<BTreeSet<String>>,
}

impl JudgeCommand {
    pub fn new(text: &str, timeout: Duration, interrupted: &'static AtomicBool) -> Result<Self> {
        let words = words_of(text).filter(|words| !words.is_empty()).ok_or_else(|| {
            Error::new(
                "--judge is empty or has an open quote; write a command such as --judge 'python3 judge.py'",
            )
        })?;
        Ok(Self { text: text.into(), timeout, words, interrupted, notes: Mutex::default() })
    }

    /// The files that it names: the program, wherever the PATH has it, and arguments such as `FILE`
    /// and `--option=FILE`.
    pub fn files(&self) -> Vec<PathBuf> {
        let (path, name) = (env::var_os("PATH").unwrap_or_default(), &self.words[0]);
        let spellings = [name.clone(), format!("{name}{}", env::consts::EXE_SUFFIX)];
        let mut programs =
            env::split_paths(&path).flat_map(|folder| spellings.clone().map(|it| folder.join(it)));
        let program = programs.find(|it| it.is_file());
        let values = self.words.iter().filter_map(|word| Some(word.split_once('=')?.1));
        let named = self.words.iter().map(String::as_str).chain(values).map(Path::new);
        named.filter(|path| path.is_file()).map(PathBuf::from).chain(program).collect()
    }

    /// What the user should know about the way in which its judges have ended since the last call.
    pub fn take_notes(&self) -> BTreeSet<String> {
        self.notes.lock().map(|mut notes| std::mem::take(&mut *notes)).unwrap_or_default()
    }

    /// Keeps a note for the user. `remark` is the rest of a sentence that begins with "the judge".
    pub(super) fn note(&self, remark: impl Display) {
        if let Ok(mut notes) = self.notes.lock() {
            notes.insert(self.error(remark).to_string());
        }
    }

    /// `problem` is the rest of a sentence that begins with "the judge".
    pub(super) fn error(&self, problem: impl Display) -> Error {
        Error::new(format!("the judge `{}` {problem}", self.text))
    }
}

/// Splits the text into words as a Unix shell would, but expands nothing and keeps the paths of Windows whole.
fn words_of(text: &str) -> Option<Vec<String>> {
    // While `shlex` splits the text, NUL stands for each backslash that must stay. No argument can hold a NUL.
    let is_in_name = |c: char| c.is_alphanumeric() || "._-".contains(c);
    let mut pieces = text.split('\\').peekable();
    let mut marked = pieces.next()?.to_owned();
    while let Some(piece) = pieces.next() {
        if piece.is_empty()
            && let Some(after_pair) = pieces.next()
        {
            // Two backslashes stand for one, except in front of a server's name, as in `\\server\share`.
            let is_server = marked.chars().last().is_none_or(|c| " \"'=".contains(c))
                && !after_pair.is_empty()
                && after_pair.chars().all(is_in_name)
                && pieces.peek().is_some_and(|share| share.starts_with(is_in_name));
            marked.extend([if is_server { "\0\0" } else { "\\\\" }, after_pair]);
        } else {
            let is_escape = piece.starts_with(|c| !is_in_name(c));
            marked.extend([if is_escape { "\\" } else { "\0" }, piece]);
        }
    }
    Some(shlex::split(&marked)?.into_iter().map(|word| word.replace('\0', "\\")).collect())
}

#[cfg(test)]
mod tests {
    use super::words_of;

    #[test]
    fn a_backslash_stays_unless_it_escapes_something() {
        for (text, words) in [
            (r"python3 ..\examples\triangle.py", &["python3", r"..\examples\triangle.py"][..]),
            (
                r#""C:\Program Files\py.exe" .\_é\2\.j D:\"#,
                &[r"C:\Program Files\py.exe", r".\_é\2\.j", r"D:\"],
            ),
            (r#"\\host\a\j.exe "\\host\a b" --in=\\h\a"#, &[r"\\host\a\j.exe", r"\\host\a b", r"--in=\\h\a"]),
            (r#"my\ judge it\'s "\"a\" \$1" \;"#, &["my judge", "it's", r#""a" $1"#, ";"]),
            (r"tr a\\b \\n\\t '\\n\d\' C:\\a\\b", &["tr", r"a\b", r"\n\t", r"\\n\d\", r"C:\a\b"]),
        ] {
            assert_eq!(words_of(text).unwrap(), words);
        }
        assert_eq!(words_of("python3 'j.py"), None);
    }
}
