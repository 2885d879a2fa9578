//! Keeps the lookahead from going round in a circle for ever.

/// Notices that a sequence repeats itself, by comparing each item with the latest of those at the
/// positions 16, 32, 64 and so on. Sequences that are shorter than that cost no copy.
pub struct CycleFinder<T> {
    count: u64,
    kept: Option<T>,
}

impl<T> Default for CycleFinder<T> {
    fn default() -> Self {
        Self { count: 0, kept: None }
    }
}

impl<T> CycleFinder<T> {
    #[inline]
    pub fn repeats(&mut self, is_current: impl FnOnce(&T) -> bool, current: impl FnOnce() -> T) -> bool {
        if self.kept.as_ref().is_some_and(is_current) {
            return true;
        }
        self.count += 1;
        if self.count >= 16 && self.count & (self.count - 1) == 0 {
            self.kept = Some(current());
        }
        false
    }
}
