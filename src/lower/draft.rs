//! An automaton whose classes are still decisions.

use rustc_hash::FxHashMap;

use crate::machine::*;

/// Passes that merge or split cases work on the decisions. The guards of the automaton's classes
/// mean nothing until [`Draft::verify`] writes them, and its names and labels need not be distinct.
#[derive(Clone)]
pub struct Draft {
    pub automaton: Automaton,
    pub decisions: Decisions,
    /// For each class, the number of a view's case. Cases are in the order of their first views, so
    /// classes that divide the views alike have the same decision.
    pub tests: Vec<Decision>,
    pub compromises: Compromises,
}

impl Draft {
    /// From an automaton that uses the classes of a verified machine.
    pub fn with_classes_of(machine: &Machine, mut automaton: Automaton) -> Result<Self, TooIntricate> {
        let (mut decisions, mut tests, mut orders) = (machine.decisions().clone(), Vec::new(), Vec::new());
        for (id, class) in automaton.classes.iter_mut().enumerate() {
            let (test, order) = in_order_of_first_views(&mut decisions, machine.decision(ClassId::new(id)))?;
            class.cases = order.iter().map(|&case| class.cases[case as usize].clone()).collect();
            tests.push(test);
            orders.push(order);
        }
        for state in &mut automaton.states {
            if let Body::Rules { class, rules } = &mut state.body {
                *rules = orders[class.index()].iter().map(|&case| rules[case as usize]).collect();
            }
        }
        Ok(Self { automaton, decisions, tests, compromises: machine.compromises() })
    }

    pub fn add_class(
        &mut self,
        test: Decision,
        name: Option<String>,
        labels: impl Iterator<Item = String>,
    ) -> ClassId {
        let cases = labels.map(|label| Case::new(label, Guard::Otherwise)).collect();
        self.automaton.classes.push(Class { name, cases });
        self.tests.push(test);
        ClassId::new(self.tests.len() - 1)
    }
}

/// Renumbers the values of a decision from 0, in the order of their first views. Also lists the old values.
pub fn in_order_of_first_views(
    decisions: &mut Decisions,
    decision: Decision,
) -> Result<(Decision, Vec<u32>), TooIntricate> {
    let values = decisions.values(decision);
    let numbers: FxHashMap<_, _> = values.iter().copied().zip(0..).collect();
    Ok((decisions.select(decision, |value| Decision::constant(numbers[&value]))?, values))
}
