//! Each case's views as patterns of kinds and bits, which the library offers whatever its guard says.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::verify::Classifier;
use super::{Automaton, Class, Decision, Decisions, Pattern};

/// The most patterns that are derived for [`Case::patterns`](super::Case::patterns). No program whose
/// guards needed more could be compiled before there were sets of types.
const MAX_DERIVED_PATTERNS: usize = 500_000;

pub fn derive_patterns(automaton: &mut Automaton, Classifier { decisions, classes }: &Classifier) {
    let tile_types = automaton.tile_types;
    let is_written_out = |class: &Class| class.cases.iter().all(|case| case.guard.fits_version_1());
    let (written_out, with_sets): (Vec<_>, Vec<_>) =
        automaton.classes.iter_mut().zip(classes).partition(|(class, _)| is_written_out(class));
    for case in written_out.into_iter().flat_map(|(class, _)| &mut class.cases) {
        case.patterns = case.guard.patterns().iter().filter_map(Pattern::as_bit_pattern).collect();
    }
    let mut known = FxHashMap::default();
    let counts = with_sets.iter().map(|&(_, &decision)| path_count(decisions, decision, &mut known));
    let fits = counts.fold(0, usize::saturating_add) <= MAX_DERIVED_PATTERNS;
    for (class, &decision) in with_sets {
        class.cases.iter_mut().for_each(|case| case.patterns.clear());
        let paths = fits.then(|| decisions.patterns(decision, usize::MAX).ok()).flatten().unwrap_or_default();
        for (pattern, case) in paths.into_iter().filter(|(pattern, _)| pattern.is_possible(tile_types)) {
            class.cases[case as usize].patterns.push(pattern);
        }
    }
}

fn path_count(decisions: &Decisions, decision: Decision, known: &mut FxHashMap<Decision, usize>) -> usize {
    let Some(node) = decisions.node(decision) else { return 1 };
    if let Some(&count) = known.get(&decision) {
        return count;
    }
    let counts = node.answers.into_iter().unique().map(|answer| path_count(decisions, answer, known));
    let count = counts.fold(0, usize::saturating_add);
    *known.entry(decision).or_insert(count)
}
