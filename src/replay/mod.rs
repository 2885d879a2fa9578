//! From a run to a picture: a page that replays it, or a figure of one moment.

mod automaton;
mod figure;
mod links;
mod page;
mod palette;
mod recorder;
#[cfg(test)]
mod tests;
mod timeline;
mod view;

pub use figure::figure;
pub use page::page;
pub use recorder::{Detail, MAX_WINDOW, Recorder, Recording};
pub use view::{Pose, Up, Viewpoint};

/// Text that stays text between the tags of HTML and SVG.
fn escaped(text: &str) -> String {
    // XML has no way to write these.
    let forbidden = |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, "\u{fffd}")
}
