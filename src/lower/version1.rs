//! Rewrites a machine so that format version 1 can hold it. Its runs stay the same.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::draft::{Draft, in_order_of_first_views};
use super::guards::Covers;
use super::tidy::tidy;
use crate::files::{Error, Result};
use crate::lattice::TileType;
use crate::machine::*;

/// A class that would take more patterns than this is tested one cell at a time instead.
const MAX_PATTERNS: usize = 200;

pub fn to_version_1(machine: Machine) -> Result<Machine> {
    let refusal = |reason: &str| Error::new(format!("`{}` {reason}; leave out `--format 1`", machine.name));
    if machine.task != Task::Coat {
        return Err(refusal(&format!(
            "has the task `{}`, but format version 1 knows only coating",
            machine.task.name()
        )));
    }
    if machine.version() == Version::One {
        return Ok(machine);
    }
    let draft = rewritten(&machine)
        .map_err(|TooIntricate| refusal("has tests too intricate for format version 1"))?;
    draft
        .verify(Some(Version::One))
        .map_err(|fault| refusal(&format!("does not fit format version 1: {fault}")))
}

fn rewritten(machine: &Machine) -> std::result::Result<Draft, TooIntricate> {
    let draft = Draft::with_classes_of(machine, Automaton::clone(machine))?;
    let names = machine.states.iter().map(|state| state.name.clone()).collect();
    let mut rewriter = Rewriter { draft, names, classes: FxHashMap::default() };
    let Draft { automaton, decisions, tests, .. } = &mut rewriter.draft;
    let names = std::mem::take(&mut automaton.tile_names);
    let mut covers = Covers::new(automaton, decisions);
    let is_small = |&test: &Decision| {
        covers
            .of(test, MAX_PATTERNS)
            .is_ok_and(|covered| covers.fit_version_1(covered.cases.iter().flatten(), MAX_PATTERNS))
    };
    let is_small = tests.iter().map(is_small).collect_vec();
    for state in machine.state_ids() {
        let Body::Rules { class, mut rules } = rewriter.draft.automaton[state].body.clone() else { continue };
        for rule in &mut rules {
            if let Some(Effect::RetypeFields { fields, to }) = rule.effect {
                *rule = rewriter.retype_by_number(state, &names, fields, to, rule.next)?;
            }
        }
        rewriter.draft.automaton.states[state.index()].body = if is_small[class.index()] {
            Body::Rules { class, rules }
        } else {
            rewriter.cell_by_cell(
                state,
                rewriter.draft.tests[class.index()],
                &rules,
                &mut FxHashMap::default(),
            )?
        };
    }
    tidy(&mut rewriter.draft.automaton);
    Ok(rewriter.draft)
}

struct Rewriter {
    draft: Draft,
    names: IndexSet<String>,
    classes: FxHashMap<Decision, ClassId>,
}

type Rewritten<T> = std::result::Result<T, TooIntricate>;

impl Rewriter {
    /// A rule that changes the bits of the fields, or that passes the view to a state which has a
    /// rule for each type.
    fn retype_by_number(
        &mut self,
        state: StateId,
        names: &TileNames,
        fields: u16,
        to: TileType,
        next: Target,
    ) -> Rewritten<Rule> {
        let tile_types = self.draft.automaton.tile_types;
        let retyped = |old: u32| names.overwritten(old as TileType, fields, to);
        let clear = (0..tile_types).fold(0, |changed, old| changed | (old ^ retyped(old))) | u32::from(to);
        if (0..tile_types).all(|old| retyped(old) == old & !clear | u32::from(to)) {
            return Ok(Rule { effect: Some(Effect::Retype { set: to, clear: clear as TileType }), next });
        }
        let listed = (0..tile_types).map(|old| (old as TileType, Decision::constant(retyped(old))));
        let test = self.draft.decisions.by_type(
            0,
            tile_types,
            TileType::MAX,
            Decision::constant(to.into()),
            listed,
        )?;
        let body = self.body(test, |this, new| {
            if new < tile_types {
                return Ok(Rule {
                    effect: Some(Effect::Retype { set: new as TileType, clear: TileType::MAX }),
                    next,
                });
            }
            // A type out of range cannot be written. Placing on a tile is just as illegal.
            let body = this.body(Decision::NO, |_, _| Ok(Rule { effect: Some(Effect::Place(0)), next }))?;
            let rule = this.rule_into(state, body);
            let added = this.draft.automaton.states.last_mut().expect("a state was just added");
            let meant = Variable::new(Origin::TYPE_OUT_OF_RANGE, Value::Other(new.to_string()));
            added.origin.set_values(vec![meant.into()]);
            Ok(rule)
        })?;
        Ok(self.rule_into(state, body))
    }

    /// A body that asks about the first cell of `test` alone, and leaves the rest to new states.
    fn cell_by_cell(
        &mut self,
        state: StateId,
        test: Decision,
        rules: &[Rule],
        known: &mut FxHashMap<Decision, Rule>,
    ) -> Rewritten<Body> {
        let mut rests = IndexSet::new();
        let cell = self.draft.decisions.node(test).map_or(0, |node| node.question.cell);
        let first_cell = self.only_cell(test, cell, &mut rests, &mut FxHashMap::default())?;
        let mut onward = Vec::new();
        for rest in rests {
            onward.push(match (rest.as_constant(), known.get(&rest)) {
                (Some(case), _) => rules[case as usize],
                (None, Some(&rule)) => rule,
                (None, None) => {
                    let body = self.cell_by_cell(state, rest, rules, known)?;
                    *known.entry(rest).or_insert(self.rule_into(state, body))
                }
            });
        }
        self.body(first_cell, |_, rest| Ok(onward[rest as usize]))
    }

    /// The decision nodes that ask about one cell. Their leaves are positions in `rests`.
    fn only_cell(
        &mut self,
        decision: Decision,
        cell: u8,
        rests: &mut IndexSet<Decision>,
        known: &mut FxHashMap<Decision, Decision>,
    ) -> Rewritten<Decision> {
        let Some(DecisionNode { question, mut answers }) =
            self.draft.decisions.node(decision).filter(|node| node.question.cell == cell)
        else {
            return Ok(Decision::constant(rests.insert_full(decision).0 as u32));
        };
        if let Some(&cut) = known.get(&decision) {
            return Ok(cut);
        }
        for answer in &mut answers {
            *answer = self.only_cell(*answer, cell, rests, known)?;
        }
        let cut = self.draft.decisions.branch(question, answers)?;
        Ok(*known.entry(decision).or_insert(cut))
    }

    fn body(
        &mut self,
        decision: Decision,
        rule: impl Fn(&mut Self, u32) -> Rewritten<Rule>,
    ) -> Rewritten<Body> {
        let (test, values) = in_order_of_first_views(&mut self.draft.decisions, decision)?;
        let labels = values.iter().map(|_| String::new());
        let class = *self.classes.entry(test).or_insert_with(|| self.draft.add_class(test, None, labels));
        Ok(Body::Rules { class, rules: values.into_iter().map(|value| rule(self, value)).try_collect()? })
    }

    /// An ε-rule that leads to a new state with this body, which continues `state`.
    fn rule_into(&mut self, state: StateId, body: Body) -> Rule {
        let states = &mut self.draft.automaton.states;
        let State { name, table, origin, .. } = &states[state.index()];
        let mut names = (states.len()..).map(|number| format!("{name}.{number}"));
        let name = names.find(|name| self.names.insert(name.clone())).unwrap_or_default();
        states.push(State { name, table: *table, origin: origin.clone(), body });
        Rule { effect: None, next: Target::State(StateId::new(states.len() - 1)) }
    }
}
