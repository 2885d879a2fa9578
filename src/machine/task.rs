//! The tasks, and what can be said of each without an object. `trial::Trial` knows the rest.

use crate::lattice::Cell;

/// What a machine is for: the world that it starts in, and what counts as success.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Cover an object with one layer of tiles, which come from a depot.
    #[default]
    Coat,
    /// Rearrange a heap of tiles into a straight line.
    Line,
    /// Start on a heap of tiles, and halt.
    Halt,
    /// Start on a depot next to an object, as for [`Task::Coat`], and halt.
    Build,
}

/// The words in which messages speak of a task.
pub struct Terms {
    /// What the OBJECT argument is.
    pub whole: &'static str,
    /// What that consists of.
    pub part: &'static str,
    /// Where the agent starts.
    pub start: &'static str,
    /// The option that chooses this place.
    pub start_option: &'static str,
    /// What the size n of a run counts.
    pub size: &'static str,
    /// What a machine that succeeds does to the whole.
    pub does: &'static str,
    /// The same after "promises to".
    pub to_do: &'static str,
    /// What it must have done when it halts, as a clause to append.
    pub goal: &'static str,
}

const COAT: Terms = Terms {
    whole: "object",
    part: "node",
    start: "depot",
    start_option: "--depot",
    size: "nodes in the layer",
    does: "coats",
    to_do: "coat",
    goal: ", and coats its object",
};
const HALT: Terms = Terms {
    whole: "heap",
    part: "tile",
    start: "start tile",
    start_option: "--start",
    size: "tiles",
    does: "halts on",
    to_do: "halt on",
    goal: "",
};
const LINE: Terms =
    Terms { does: "aligns", to_do: "align", goal: ", and leaves its tiles in a line", ..HALT };
const BUILD: Terms = Terms { does: "halts on", to_do: "build on", goal: "", ..COAT };

impl Task {
    /// The remedy for a word that names no task.
    pub(crate) const CHOICES: &str = "write `coat`, `build`, `line` or `halt`";

    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::Coat, Self::Line, Self::Halt, Self::Build].into_iter().find(|task| task.name() == name)
    }

    /// The word for it in a program and in a table.
    pub const fn name(self) -> &'static str {
        ["coat", "line", "halt", "build"][self as usize]
    }

    pub(crate) const fn terms(self) -> &'static Terms {
        [&COAT, &LINE, &HALT, &BUILD][self as usize]
    }

    /// Whether the world holds only tiles, with no object and no depot.
    pub(crate) const fn starts_from_heap(self) -> bool {
        matches!(self, Self::Line | Self::Halt)
    }

    /// What the agent stands on at the start. A heap may give this tile another type.
    pub(crate) const fn first_cell(self) -> Cell {
        if self.starts_from_heap() { Cell::Tile(0) } else { Cell::Depot(0) }
    }
}
