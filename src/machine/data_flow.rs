//! What the statements of a flowchart look at, read and assign. Statecharts are made from this.
//!
//! The format does not keep it, so only a machine that was just compiled has it.

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, Default)]
pub struct DataFlow {
    /// By statement. Simple statements have a part each, and the head of a compound statement has one.
    /// A `for` or a `repeat` has a second, which tests its counter before each pass, and reads only that.
    pub parts: Vec<Vec<Part>>,
    /// The edges that lead back to a `for` or a `repeat` for its next pass, and do not begin it anew.
    pub next_passes: FxHashSet<usize>,
    /// For each edge, a number that rises with the place of its outcome in the source. The arms of a `match`
    /// must be tried in this order. The flowchart's own order can differ, if a module is used several times.
    pub source_order: FxHashMap<usize, usize>,
    /// By the full name of a procedure.
    pub parameters: FxHashMap<String, Vec<String>>,
    /// As `name := value`, for the module-level variables whose first value may be read.
    pub first_values: Vec<String>,
    /// The positions of the statement and of the part that an instruction belongs to.
    pub part_of_instruction: FxHashMap<InstructionId, (usize, usize)>,
}

#[derive(Clone, Debug, Default)]
pub struct Part {
    /// Whether it looks at the view, other than in the procedures that it calls.
    pub looks: bool,
    pub reads: Vec<String>,
    /// The variables that it or a later statement may read. [`Part::AND_MORE`] ends a list that is cut short.
    pub live: Vec<String>,
    /// The two sides of its `=`.
    pub assignment: Option<(String, String)>,
    /// Whether it declares a name that nothing else assigns.
    pub is_constant: bool,
}

impl Part {
    pub const AND_MORE: &str = "…";
}

/// The positions of a routine in the program and of an instruction in that routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstructionId(pub u32, pub u32);
