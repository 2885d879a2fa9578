//! The limits on the work at compile time. A limit can refuse a program, but never changes its table.
//! `--max-states` raises all limits but those on the size of decisions.
//!
//! A machine with many states may take long in all, so the limit on all work is generous. Two tighter
//! limits stop a hopeless compilation within about two seconds. One limits the work for a single rule. The
//! other limits going through the values of wide decisions, such as `tile_type(N)` with thousands of types.

use super::Evaluated;
use crate::language::{Diagnostic, Span};
use crate::machine::TooIntricate;

/// A new value is stored for good, which costs far more than an operation on old ones.
const WORK_PER_VALUE: usize = 50;

/// One rule, or one constant, may take the limit on all work divided by this number.
const SHARE_OF_ONE_RULE: usize = 3;

/// Towards the limit for one rule, an operation counts this many times once its expression has looked at the
/// view, since it then builds decisions. Storing the result of a function counts as this many operations.
const WEIGHT_OF_LOOKING: usize = 4;
const WORK_PER_RESULT: usize = 16;

/// A decision with more values than this is wide.
pub const WIDE: usize = 256;

/// The limit on all work, divided by this number, is how many values of wide decisions may be gone through
/// one by one.
const SHARE_OF_WIDE_DECISIONS: usize = 25;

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
    of_one_rule: usize,
    left_for_rule: usize,
    wide_values_left: usize,
    /// Whether the expression in hand has looked at the view.
    pub(super) is_looking: bool,
}

impl Work {
    pub(super) const fn new(work: usize) -> Self {
        let of_one_rule = work / SHARE_OF_ONE_RULE;
        let wide_values_left = work / SHARE_OF_WIDE_DECISIONS;
        Self { left: work, of_one_rule, left_for_rule: of_one_rule, wide_values_left, is_looking: false }
    }

    /// The work from here on is for another rule or constant.
    pub const fn begin_rule(&mut self) {
        self.left_for_rule = self.of_one_rule;
    }

    /// `values` is the number of values that are stored so far.
    pub(super) fn spend(&mut self, work: usize, values: usize) -> Evaluated<()> {
        self.left = self.left.saturating_sub(work);
        let weight = if self.is_looking { WEIGHT_OF_LOOKING } else { 1 };
        self.left_for_rule = self.left_for_rule.saturating_sub(weight * work);
        if self.left > WORK_PER_VALUE * values && self.left_for_rule > 0 {
            return Ok(());
        }
        Err(if self.is_looking { Exhausted::WorkOnViews } else { Exhausted::Work })
    }

    pub(super) const fn store_result(&mut self) {
        self.left_for_rule = self.left_for_rule.saturating_sub(WORK_PER_RESULT);
    }

    /// Refuses at once what [`Self::pass_values`] would refuse after passing as many values as it allows.
    pub(super) const fn expect_values(&self, count: usize) -> Evaluated<()> {
        if count > self.wide_values_left { Err(Exhausted::WorkOnViews) } else { Ok(()) }
    }

    /// Pays beforehand for going on from each value of a decision.
    pub(super) fn pass_values(&mut self, count: usize) -> Evaluated<()> {
        if count > WIDE {
            self.wide_values_left = self.wide_values_left.checked_sub(count).ok_or(Exhausted::WorkOnViews)?;
        }
        Ok(())
    }
}
