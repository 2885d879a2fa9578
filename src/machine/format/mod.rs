//! The TOML form of a machine, which docs/table.md describes.

mod document;
mod parse;
mod problem;
pub mod read;
mod source_map;
mod words;
pub mod write;

use super::{Automaton, Task};

/// The largest file that is read, and so the largest that is written.
pub const MAX_FILE_BYTES: u64 = 128 << 20;

/// Version 1 has no keys for the merged lines and the flowchart. There they stand in comments that
/// begin with this, which rhombot reads and every other reader passes over.
const VERSION_2_COMMENT: &str = "#v2 ";

/// A version of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Version {
    /// Numbered tile types, tested one value or one pattern of bits at a time
    #[value(name = "1")]
    One = 1,
    /// Also named tile types, sets of types, `otherwise` and tasks
    #[value(name = "2")]
    Two = 2,
    /// Also answers, and a tile in hand at the start
    #[value(name = "3")]
    Three = 3,
    /// Also the task `build`
    #[value(name = "4")]
    Four = 4,
}

impl Automaton {
    /// The first version that can hold this table as it is.
    pub(crate) fn version(&self) -> Version {
        let mut cases = self.classes.iter().flat_map(|class| &class.cases);
        let of_guards =
            if cases.all(|case| case.guard.fits_version_1()) { Version::One } else { Version::Two };
        of_guards.max(self.version_without_guards())
    }

    /// The first version that can hold all but its guards.
    pub(crate) fn version_without_guards(&self) -> Version {
        if self.task == Task::Build {
            Version::Four
        } else if self.starts_carrying || !self.answers.is_empty() {
            Version::Three
        } else if self.task != Task::Coat || !self.tile_names.fields.is_empty() {
            Version::Two
        } else {
            Version::One
        }
    }
}
