//! The limit on the work at compile time. It can refuse a program, but never changes its table.
//!
//! Using the limit up takes many seconds. So where the work that lies ahead is known to exceed it, the
//! program is refused at once. A tighter limit or a guess would refuse sooner, but would also refuse programs
//! that earlier releases have compiled.

use super::Evaluated;
use crate::language::{Diagnostic, Span};
use crate::machine::TooIntricate;

/// A new value is stored for good, which costs far more than an operation on old ones.
const WORK_PER_VALUE: usize = 50;

/// Why evaluation gave up.
#[derive(Clone, Copy, Debug)]
pub enum Exhausted {
    Work,
    WorkOnViews,
    Decisions,
}

impl From<TooIntricate> for Exhausted {
    fn from(_: TooIntricate) -> Self {
        Self::Decisions
    }
}

impl Exhausted {
    /// The diagnostic for giving up at `span`.
    pub fn explain(self, span: Span) -> Diagnostic {
        let raise = "or give `rhombot compile` a higher `--max-states`, which raises this limit too";
        let look_at_less = "use fewer tile types, read only the bits that matter with `tile_bits`, or one field with `tile(c).field`";
        match self {
            Self::Work => Diagnostic::new(
                span,
                "computing this takes more work than the compiler allows",
                format!("shorten the loops that run without acting, {raise}"),
            ),
            Self::WorkOnViews => Diagnostic::new(
                span,
                "computing this for every view takes more work than the compiler allows",
                format!("{look_at_less}, {raise}"),
            ),
            Self::Decisions => Diagnostic::new(
                span,
                "this tells too many views apart at once",
                format!("test one cell at a time in a `proc`, {look_at_less}"),
            ),
        }
    }
}

/// The work that is left, in operations.
pub struct Work {
    left: usize,
    /// Whether the expression in hand has looked at the view, which decides on the remedy.
    pub(super) is_looking: bool,
}

impl Work {
    pub(super) const fn new(work: usize) -> Self {
        Self { left: work, is_looking: false }
    }

    /// `values` is the number of values that are stored so far.
    pub(super) const fn spend(&mut self, work: usize, values: usize) -> Evaluated<()> {
        self.left = self.left.saturating_sub(work);
        if self.left > WORK_PER_VALUE * values {
            return Ok(());
        }
        Err(if self.is_looking { Exhausted::WorkOnViews } else { Exhausted::Work })
    }

    /// Refuses if not even one operation is left for each combination of the values that operands can have.
    pub(super) const fn expect_combinations(&self, count: usize) -> Evaluated<()> {
        if count > self.left { Err(Exhausted::WorkOnViews) } else { Ok(()) }
    }
}
