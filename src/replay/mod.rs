//! From a run to a page that replays it.

mod automaton;
mod links;
mod page;
mod recorder;
mod sample;
#[cfg(test)]
mod tests;
mod timeline;

use crate::source_map::Compiled;
use crate::trial::{Report, Trial};
pub use page::page;
pub use recorder::{MAX_WINDOW, Recorder, Recording};

/// A run that is over, with all that its pictures are made from.
pub struct Subject<'a> {
    pub title: &'a str,
    /// That of the trial, with the names that diagrams give its states.
    pub machine: &'a Compiled,
    pub trial: &'a Trial<'a>,
    pub report: &'a Report,
    pub recording: &'a Recording,
}
