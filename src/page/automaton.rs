//! An automaton as the columns of numbers on which `script/run/automaton.js` runs it.
//!
//! The rules of all states are numbered in one row, in which the exits that a call resumes count as
//! rules too. Number 0 is kept for the start of a run, which leads to the start state.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;
use serde_json::{Value, json};

use crate::interpret::Pass;
use crate::lattice::TileType;
use crate::machine::{Body, ClassId, Decision, Effect, Machine, StateId, Target};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Columns {
    start: u32,
    /// For each decision node, the cell that it asks about and the bit of the type, or -1 for the kind.
    cells: Vec<u8>,
    bits: Vec<i8>,
    /// Four for each decision node: how many nodes back the answer leads, or `-1 - case` for a leaf.
    answers: Vec<i64>,
    /// For each class, its first decision node or `-1 - case`.
    roots: Vec<i64>,
    /// For each state, its class or, for a call, `-1 - entry`.
    bodies: Vec<i64>,
    rule_counts: Vec<usize>,
    /// For each rule, twice the distance to its next state, or twice its position in `ends` plus 1.
    targets: Vec<i64>,
    /// For each rule, 1 more than the position of its effect, or 0 if it has none. For a rule of a call, the
    /// position in `ends` of the exit that it resumes.
    labels: Vec<usize>,
    effects: Vec<Value>,
    /// The targets that are not states.
    ends: IndexSet<Value, FxBuildHasher>,
}

/// The number of the first rule of each state.
pub struct RuleNumbers(Vec<usize>);

impl RuleNumbers {
    pub fn of(machine: &Machine) -> Self {
        let counts = machine.states.iter().map(|state| state.body.targets().count());
        Self(counts.scan(1, |next, count| Some(std::mem::replace(next, *next + count))).collect())
    }

    pub fn number(&self, state: StateId, position: usize) -> usize {
        self.0[state.index()] + position
    }

    /// The number of the rule with which a step ended.
    pub fn of_last(&self, pass: Pass) -> usize {
        self.number(pass.state(), pass.position().expect("no step ends with a call"))
    }
}

impl Columns {
    pub fn of(machine: &Machine) -> Self {
        let mut columns = Self { start: machine.start.0, ..Self::default() };
        let (mut numbers, mut effects) = (FxHashMap::default(), IndexSet::<Effect, FxBuildHasher>::default());
        for class in (0..machine.classes.len()).map(ClassId::new) {
            let root = columns.decision(machine, machine.decision(class), &mut numbers);
            columns.roots.push(root);
        }
        for state in machine.state_ids() {
            let body = &machine[state].body;
            match body {
                Body::Rules { class, rules } => {
                    columns.bodies.push(class.0.into());
                    let mut number = |effect| 1 + effects.insert_full(effect).0;
                    columns.labels.extend(rules.iter().map(|rule| rule.effect.map_or(0, &mut number)));
                }
                Body::Call { entry, resume } => {
                    columns.bodies.push(-1 - i64::from(entry.0));
                    for &(exit, _) in resume {
                        let exit = columns.end(machine, *entry, Target::Exit(exit));
                        columns.labels.push(exit);
                    }
                }
            }
            columns.rule_counts.push(body.targets().count());
            for target in body.targets() {
                let number = match target {
                    Target::State(next) => 2 * (i64::from(next.0) - i64::from(state.0)),
                    _ => 2 * columns.end(machine, state, target) as i64 + 1,
                };
                columns.targets.push(number);
            }
        }
        columns.effects = effects.into_iter().map(|each| effect(machine, each)).collect_vec();
        columns
    }

    /// Numbers each decision node after those that it leads to. A path asks at most 13 × 17 questions,
    /// which bounds the recursion.
    fn decision(
        &mut self,
        machine: &Machine,
        decision: Decision,
        numbers: &mut FxHashMap<Decision, i64>,
    ) -> i64 {
        let Some(node) = machine.decisions().node(decision) else {
            return -1 - i64::from(decision.as_constant().expect("it is no decision node"));
        };
        if let Some(&number) = numbers.get(&decision) {
            return number;
        }
        let answers = node.answers.map(|answer| self.decision(machine, answer, numbers));
        let number = self.cells.len() as i64;
        self.cells.push(node.question.cell);
        self.bits.push(node.question.bit.map_or(-1, |bit| bit as i8));
        self.answers.extend(answers.map(|answer| if answer < 0 { answer } else { number - answer }));
        numbers.insert(decision, number);
        number
    }

    fn end(&mut self, machine: &Machine, state: StateId, target: Target) -> usize {
        let words = machine.target_in_words(state, target);
        let end = match target {
            Target::Exit(_) => json!({ "kind": "exit", "words": words }),
            Target::Stuck(line) => {
                json!({ "kind": "stuck", "words": words, "place": line.map(|line| machine[line].place()) })
            }
            Target::Halt | Target::State(_) => json!({ "kind": "halt", "words": words }),
        };
        self.ends.insert_full(end).0
    }
}

fn effect(machine: &Machine, effect: Effect) -> Value {
    let mut json = match effect {
        Effect::Move(direction) => json!({ "verb": "move", "cell": direction.cell() }),
        Effect::Take => json!({ "verb": "take" }),
        Effect::Answer(answer) => json!({ "verb": "halt", "answer": machine[answer] }),
        Effect::Place(set) => json!({ "verb": "place", "set": set, "clear": TileType::MAX }),
        Effect::Retype { set, clear } => json!({ "verb": "retype", "set": set, "clear": clear }),
        Effect::RetypeFields { fields, to } => json!({ "verb": "retype", "fields": fields, "to": to }),
    };
    json["words"] = machine.effect_in_words(effect).into();
    json
}
