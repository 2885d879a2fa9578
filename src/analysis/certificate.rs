//! The figures that describe a verified machine.

use itertools::Itertools;
use num_bigint::BigUint;

use super::sets::{Cases, Sets};
use crate::lattice::{VIEW_CELLS, cell_name};
use crate::machine::{Body, ClassId, Machine, Target, TooIntricate};

pub struct Certificate {
    /// A call counts as one rule, and so does each exit by which it goes on.
    pub rules: usize,
    /// Unless they are too intricate to count.
    pub flat_states: Option<BigUint>,
    /// Enough to number the flat states.
    pub memory_bits: Option<u64>,
    pub cells_read: Vec<&'static str>,
    pub views: BigUint,
    /// The states that can go on to `stuck`.
    pub stuck_states: usize,
    /// The pairs of a state and a view on which its rule does, unless they are too intricate to count.
    pub stuck_pairs: Option<BigUint>,
}

impl Certificate {
    pub fn of(machine: &Machine) -> Self {
        let bodies = || machine.states.iter().map(|state| &state.body);
        let classes = bodies()
            .filter_map(|body| if let Body::Rules { class, .. } = body { Some(*class) } else { None });
        let patterns = classes
            .unique()
            .flat_map(|class| &machine[class].cases)
            .flat_map(|case| case.guard.patterns())
            .collect_vec();
        let is_read =
            |&cell: &usize| patterns.iter().flat_map(|pattern| &pattern.0).any(|&(read, _)| read == cell);
        let flat_states = machine.flat_states_within_limit();
        Self {
            rules: bodies().map(|body| body.targets().count() + usize::from(body.entry().is_some())).sum(),
            memory_bits: flat_states.as_ref().map(|states| (states - 1_u32).bits()),
            flat_states,
            cells_read: (0..VIEW_CELLS).filter(is_read).map(cell_name).collect(),
            views: BigUint::from(2 + 2 * machine.tile_types).pow(VIEW_CELLS as u32),
            stuck_states: bodies().filter(|body| body.targets().any(is_stuck)).count(),
            stuck_pairs: stuck_pairs(machine).ok(),
        }
    }
}

fn is_stuck(target: Target) -> bool {
    matches!(target, Target::Stuck(_))
}

fn stuck_pairs(machine: &Machine) -> Result<BigUint, TooIntricate> {
    let mut stuck_cases = Vec::<(ClassId, usize)>::new();
    for state in &machine.states {
        if let Body::Rules { class, rules } = &state.body {
            stuck_cases.extend(rules.iter().positions(|rule| is_stuck(rule.next)).map(|case| (*class, case)));
        }
    }
    let mut sets = Sets::default();
    let domain = sets.with_types_below(machine.tile_types, machine.type_width())?;
    let (mut cases, mut pairs) = (Cases::new(machine, domain), BigUint::ZERO);
    for (states, (class, case)) in stuck_cases.into_iter().sorted().dedup_with_count() {
        let views = cases.of(class, &mut sets)?[case];
        pairs += sets.size(views, machine.type_width()) * states;
    }
    Ok(pairs)
}
