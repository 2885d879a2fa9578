//! Where a limit has made the compiler write a longer table.

/// No compromise changes a run. A table that was loaded from a file knows of none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Compromises {
    /// The minimiser could not work out what some states do on every view, so it may have missed a merge.
    pub has_uncompared_states: bool,
    /// Some patterns exclude views that they could hold as well.
    pub has_narrow_patterns: bool,
}

impl Compromises {
    pub fn notes(self) -> impl Iterator<Item = &'static str> {
        let states =
            "note: some states have tests too large to compare, so a smaller table may have the same runs";
        let patterns =
            "note: some tests tell too many views apart for their guards to be written in the shortest way";
        self.has_uncompared_states
            .then_some(states)
            .into_iter()
            .chain(self.has_narrow_patterns.then_some(patterns))
    }
}
