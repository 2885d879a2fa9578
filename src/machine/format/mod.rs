//! The TOML form of a machine, which docs/table.md describes.

mod document;
mod parse;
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
}

impl Automaton {
    /// The first version that can hold this table as it is.
    pub(crate) fn version(&self) -> Version {
        let mut cases = self.classes.iter().flat_map(|class| &class.cases);
        let fits = self.task == Task::Coat
            && self.tile_names.fields.is_empty()
            && cases.all(|case| case.guard.fits_version_1());
        if fits { Version::One } else { Version::Two }
    }
}
