//! From a run to a picture: a page that replays it, or a figure of one moment.

mod automaton;
mod colouring;
mod figure;
mod links;
mod page;
mod recorder;
mod sample;
#[cfg(test)]
mod tests;
mod timeline;
mod view;

use crate::source_map::Compiled;
use crate::trial::{Report, Trial};
pub use colouring::Colouring;
pub use figure::figure;
pub use page::page;
pub use recorder::{MAX_WINDOW, Recorder, Recording};
pub use view::{Pose, Up, Viewpoint};

/// Up to this many marks of flaws show faintly through the cells that hide them.
const MOST_FAINT_MARKS: usize = 100;

/// A run that is over, with all that its pictures are made from.
pub struct Subject<'a> {
    pub title: &'a str,
    /// That of the trial, with the names that diagrams give its states.
    pub machine: &'a Compiled,
    pub trial: &'a Trial<'a>,
    pub report: &'a Report,
    pub recording: &'a Recording,
}
