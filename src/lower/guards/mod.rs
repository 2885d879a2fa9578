//! Puts the decisions of a draft into guards that are about as long as the tests in the source.

mod cover;
mod value_sets;
mod wording;

use indexmap::IndexSet;
use itertools::Itertools;

use super::Distinct;
use super::draft::Draft;
use crate::machine::*;
use crate::source_map::{StateTrails, Trails};
use cover::Covered;
pub use cover::Covers;

/// The most patterns in all classes together.
const MAX_PATTERNS: usize = 500_000;

/// A class with no more patterns and no more conditions than these reads better written out in
/// each state than under a name.
const MAX_UNNAMED: (usize, usize) = (4, 5);

impl Draft {
    /// Writes the guards for this version, or else for the one that suits them, and verifies the result.
    pub fn verify(self, version: Option<Version>) -> Result<Machine, Fault> {
        let (automaton, compromises) = write(self, version, &mut [])?;
        Machine::verify(automaton).map(|machine| machine.with_compromises(compromises))
    }

    /// Verifies the explored automaton. Writing its guards puts the rules in a new order, so the trails are
    /// reordered to match.
    pub fn verify_with_trails(self, trails: &mut Trails) -> Result<Machine, Fault> {
        Machine::verify(write(self, Some(Version::Two), &mut trails.states)?.0)
    }
}

/// Also drops the classes that no state uses. Without a `version`, the guards are those of version 1
/// unless the table needs version 2 anyway, or they would take more than twice as many patterns.
fn write(
    Draft { mut automaton, decisions, tests, mut compromises }: Draft,
    version: Option<Version>,
    trails: &mut [StateTrails],
) -> Result<(Automaton, Compromises), Fault> {
    let mut used = IndexSet::new();
    for state in &mut automaton.states {
        if let Body::Rules { class, .. } = &mut state.body {
            *class = ClassId::new(used.insert_full(*class).0);
        }
    }
    compromises.has_narrow_patterns = false;
    let mut covers = Covers::new(&automaton, &decisions);
    let (mut classes, mut room) = (Vec::new(), MAX_PATTERNS);
    for (id, class) in used.iter().enumerate() {
        let Covered { cases, is_widened } =
            covers.of(tests[class.index()], room).map_err(|TooIntricate| too_intricate(&automaton, id))?;
        room -= cases.iter().map(Vec::len).sum::<usize>();
        compromises.has_narrow_patterns |= !is_widened;
        classes.push(cases);
    }
    let version = version.unwrap_or_else(|| {
        let limit = MAX_PATTERNS.min(2 * (MAX_PATTERNS - room));
        let is_plain = automaton.version_without_guards() == Version::One;
        if is_plain && covers.fit_version_1(classes.iter().flatten().flatten(), limit) {
            Version::One
        } else {
            Version::Two
        }
    });
    if version == Version::One {
        for patterns in classes.iter_mut().flatten() {
            *patterns = patterns.iter().flat_map(|pattern| covers.in_version_1(pattern)).collect();
        }
    }
    let mut names = Distinct::default();
    let classes =
        used.iter().zip(classes).map(|(&class, cases)| worded(&automaton[class], cases, version, &mut names));
    automaton.classes = classes.collect();
    put_short_guards_first(&mut automaton, trails);
    Ok((automaton, compromises))
}

/// In a search such as `first`, that is the order in which the program tries the cases.
fn put_short_guards_first(automaton: &mut Automaton, trails: &mut [StateTrails]) {
    fn reorder<T: Clone>(items: &mut Vec<T>, order: &[usize]) {
        *items = order.iter().filter_map(|&position| items.get(position).cloned()).collect();
    }
    let length =
        |case: &Case| case.guard.patterns().iter().map(|pattern| pattern.0.len()).min().unwrap_or(usize::MAX);
    let order = |class: &Class| {
        (0..class.cases.len()).sorted_by_key(|&case| length(&class.cases[case])).collect_vec()
    };
    let orders = automaton.classes.iter().map(order).collect_vec();
    for (class, order) in automaton.classes.iter_mut().zip(&orders) {
        reorder(&mut class.cases, order);
    }
    for (id, State { body, .. }) in automaton.states.iter_mut().enumerate() {
        if let Body::Rules { class, rules } = body {
            reorder(rules, &orders[class.index()]);
            trails.get_mut(id).into_iter().for_each(|own| reorder(&mut own.trails, &orders[class.index()]));
        }
    }
}

fn too_intricate(automaton: &Automaton, class: usize) -> Fault {
    let state = automaton.first_user(ClassId::new(class)).unwrap_or(automaton.start);
    Fault::at(automaton, state, "tells too many views apart at once; test one cell at a time in a `proc`")
}

fn worded(draft: &Class, cases: Vec<Vec<Pattern>>, version: Version, names: &mut Distinct) -> Class {
    let conditions = |patterns: &[Pattern]| patterns.iter().map(|pattern| pattern.0.len()).sum::<usize>();
    let is_negative = |case: usize| matches!(&*draft.cases[case].label, "none" | "false");
    let longest =
        (0..cases.len()).max_by_key(|&case| (cases[case].len(), is_negative(case), conditions(&cases[case])));
    let otherwise = longest.filter(|&case| version == Version::Two && conditions(&cases[case]) > 1);
    let mut guards = cases.into_iter().map(Guard::AnyOf).collect_vec();
    if let Some(case) = otherwise {
        guards[case] = Guard::Otherwise;
    }

    let patterns: usize = guards.iter().map(|guard| guard.patterns().len().max(1)).sum();
    let is_short = patterns <= MAX_UNNAMED.0
        && guards.iter().map(|guard| conditions(guard.patterns())).sum::<usize>() <= MAX_UNNAMED.1;
    let name = draft.name.clone().filter(|_| !is_short).map(|name| names.claim(name));
    let mut labels = Distinct::default();
    let cases = draft.cases.iter().zip(guards).map(|(case, guard)| {
        Case::new(if name.is_some() { labels.claim(case.label.clone()) } else { String::new() }, guard)
    });
    Class { cases: cases.collect(), name }
}
