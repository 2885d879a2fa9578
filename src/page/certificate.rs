//! What is proved of the machine.

use serde_json::{Value, json};

use super::automaton::RuleNumbers;
use crate::analysis::{Verdict, Verdicts};
use crate::machine::Machine;

/// The number of each rule whose action is not proved legal, with the word for that.
pub fn verdicts(machine: &Machine, verdicts: &Verdicts) -> Value {
    let numbers = RuleNumbers::of(machine);
    let rules = machine.state_ids().flat_map(|state| {
        let rules = machine[state].body.rules().iter().enumerate();
        rules.filter(|(_, rule)| rule.effect.is_some()).map(move |(case, _)| (state, case))
    });
    rules
        .filter_map(|(state, case)| {
            Some(json!([numbers.number(state, case), mark(verdicts.of_rule(state, case))?]))
        })
        .collect()
}

/// The word beside an action that is not proved legal.
pub fn mark(verdict: Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::Proved => None,
        Verdict::Illegal => Some("illegal"),
        Verdict::Open => Some("open"),
    }
}
