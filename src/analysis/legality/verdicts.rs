//! The verdict on each rule of a table, with the places in the program of the actions that are not proved.
//!
//! Minimising can merge a rule that is illegal with one that is legal. The merged rule would only be
//! *open*: neither proved legal nor known to be illegal. So the explored automaton is judged too, and its
//! verdicts are carried over to the table's rules. All counts, lists and marks in diagrams are read from
//! the result, so that they agree.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Legality, RuleId, Verdict, rules_with_action};
use crate::machine::{Effect, LineId, SourceLine, StateId};
use crate::source_map::Compiled;

pub struct Verdicts {
    /// The verdicts on the rules that are not proved.
    by_rule: FxHashMap<RuleId, Verdict>,
    rules_with_action: usize,
    /// Where the rules stand that are illegal or open. Each of these rules has at least one place.
    pub places: BTreeSet<(Verdict, Place)>,
    /// True if each place is the line of the action itself. Otherwise it is the line on which the rule's
    /// state looks at the view.
    pub are_exact: bool,
    /// Whether the analysis reached its limit, which leaves the rules open.
    pub gave_up: bool,
    /// What the analysis left out because the machine is large. It is set only if some rules are open,
    /// since it may be the reason.
    pub shortcut: Option<&'static str>,
    /// Likewise, what the analysis left out because the machine has many tile types.
    pub shortcut_for_types: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(untagged)]
pub enum Place {
    Line {
        file: String,
        line: u32,
        text: String,
    },
    /// The state's name stands in where the table gives no line.
    State {
        state: String,
    },
}

/// By rule of the table: the lines whose actions it takes, each with a verdict of the explored automaton.
type Lines<'m> = FxHashMap<RuleId, Vec<(&'m SourceLine, Verdict)>>;

impl Verdicts {
    pub fn of(compiled: &Compiled) -> Self {
        let of_explored = || {
            let annotated = compiled.annotated();
            annotated.has_trails().then(|| Legality::of(annotated.machine))
        };
        let (table, explored) = rayon::join(|| Legality::of(compiled), of_explored);
        let effect = |(state, case): RuleId| compiled[state].body.rules()[case].effect;
        let doubtful = explored
            .iter()
            .flat_map(|explored| explored.rules(Verdict::Illegal).chain(explored.rules(Verdict::Open)));
        let doubtful: FxHashSet<_> = doubtful
            .map(|(state, case)| compiled.annotated().machine[state].body.rules()[case].effect)
            .collect();
        // Both automata take the same actions. So an action is legal if the explored one proves it everywhere.
        let is_unproved = |&rule: &RuleId| {
            table.verdict(rule) != Verdict::Proved && (explored.is_none() || doubtful.contains(&effect(rule)))
        };
        let unproved = rules_with_action(compiled).filter(is_unproved).collect_vec();
        let effects = unproved.iter().filter_map(|&rule| effect(rule)).collect();
        let lines = explored
            .as_ref()
            .map(|explored| lines_of_rules(compiled, explored, &effects))
            .unwrap_or_default();

        let (mut by_rule, mut listed, mut states) =
            (FxHashMap::default(), FxHashSet::default(), BTreeSet::new());
        for rule in unproved {
            let lines = lines.get(&rule).map_or(&[][..], Vec::as_slice);
            let worst = lines.iter().map(|&(_, verdict)| verdict).min();
            let is_illegal =
                worst == Some(Verdict::Illegal) || table.for_each_caller(rule).contains(&Verdict::Illegal);
            let verdict = if is_illegal { Verdict::Illegal } else { Verdict::Open };
            by_rule.insert(rule, verdict);
            let blamed = lines.iter().filter(|&&(_, own)| Some(own) == worst).map(|&(line, _)| line);
            let look = compiled[rule.0]
                .origin
                .lines
                .first()
                .map(|&line| &compiled[line])
                .filter(|_| worst.is_none());
            listed.extend(blamed.chain(look).map(|line| (verdict, &line.file, line.number, &line.text)));
            states.extend((worst.is_none() && look.is_none()).then_some((verdict, rule.0)));
        }
        let listed = listed.into_iter().map(|(verdict, file, line, text)| {
            (verdict, Place::Line { file: file.clone(), line, text: text.clone() })
        });
        let states = states
            .into_iter()
            .map(|(verdict, state)| (verdict, Place::State { state: compiled[state].name.clone() }));
        let has_open = by_rule.values().contains(&Verdict::Open);
        Self {
            by_rule,
            rules_with_action: rules_with_action(compiled).count(),
            places: listed.chain(states).collect(),
            are_exact: explored.is_some(),
            gave_up: table.gave_up() && has_open,
            shortcut: table
                .shortcut()
                .or(explored.and_then(|explored| explored.shortcut()))
                .filter(|_| has_open),
            shortcut_for_types: table.shortcut_for_types().filter(|_| has_open),
        }
    }

    /// The verdict on a state's rule. A rule without an action counts as proved.
    pub fn of_rule(&self, state: StateId, case: usize) -> Verdict {
        self.by_rule.get(&(state, case)).copied().unwrap_or(Verdict::Proved)
    }

    /// How many rules with an action have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        match verdict {
            Verdict::Proved => self.rules_with_action - self.by_rule.len(),
            _ => self.by_rule.values().filter(|&&own| own == verdict).count(),
        }
    }

    pub fn places_of(&self, verdict: Verdict) -> impl Iterator<Item = &Place> {
        self.places.iter().filter(move |(own, _)| *own == verdict).map(|(_, place)| place)
    }

    /// The worst verdict on each line that has an action that is not proved, by file and number.
    pub fn by_line(&self) -> BTreeMap<(&str, u32), Verdict> {
        let lines = self.places.iter().rev().filter_map(|(verdict, place)| match place {
            Place::Line { file, line, .. } => Some(((file.as_str(), *line), *verdict)),
            Place::State { .. } => None,
        });
        lines.fold(BTreeMap::new(), |mut worst, (line, verdict)| {
            worst.insert(line, verdict);
            worst
        })
    }

    /// Sentences on how the size of the machine bears on the verdicts.
    pub fn notes(&self) -> Vec<String> {
        let shortcuts = self.shortcut.into_iter().chain(self.shortcut_for_types).join(", and ");
        let limit = self.gave_up.then(|| "The analysis reached its limit, and so the rules are open.".into());
        let note = || format!("At this size the analysis {shortcuts}. That may leave more actions open.");
        limit.into_iter().chain((!shortcuts.is_empty()).then(note)).collect()
    }

    /// As `verify --json` prints it under `legality`.
    pub fn to_json(&self) -> Value {
        json!({
            "proved": self.count(Verdict::Proved),
            "illegal": self.count(Verdict::Illegal),
            "open": self.count(Verdict::Open),
            "illegal_actions": self.places_of(Verdict::Illegal).collect_vec(),
            "open_actions": self.places_of(Verdict::Open).collect_vec(),
            "lines_from": if self.are_exact { "program" } else { "states" },
            "notes": self.notes(),
        })
    }
}

/// Carries the verdicts on the explored rules that have one of these effects over to the table's rules.
fn lines_of_rules<'m>(compiled: &'m Compiled, explored: &Legality, effects: &FxHashSet<Effect>) -> Lines<'m> {
    let annotated = compiled.annotated();
    let mut alike = FxHashMap::<(LineId, Effect, Verdict), Vec<RuleId>>::default();
    for (state, case) in rules_with_action(annotated.machine) {
        let effect =
            annotated.machine[state].body.rules()[case].effect.filter(|effect| effects.contains(effect));
        if let Some((effect, line)) =
            effect.and_then(|effect| Some((effect, annotated.trails?.line_of_action(state, case)?)))
        {
            let worst =
                explored.for_each_caller((state, case)).iter().copied().min().unwrap_or(Verdict::Proved);
            alike.entry((line, effect, worst)).or_default().push((state, case));
        }
    }
    let mut lines = Lines::default();
    for ((line, effect, verdict), rules) in alike {
        let (mut pending, mut seen) = (compiled.states_carrying(rules), FxHashSet::default());
        while let Some(state) = pending.pop() {
            let rules = compiled[state].body.rules();
            let cases = rules.iter().positions(|rule| rule.effect == Some(effect)).collect_vec();
            cases.iter().for_each(|&case| {
                lines.entry((state, case)).or_default().push((&annotated.machine[line], verdict))
            });
            // After merging, the action may be taken by a later state, which rules without an action lead
            // to.
            let later = rules.iter().filter(|rule| cases.is_empty() && rule.effect.is_none());
            pending.extend(later.filter_map(|rule| rule.next.state()).filter(|&next| seen.insert(next)));
        }
    }
    lines
}
