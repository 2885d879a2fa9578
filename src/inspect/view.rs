//! What one state does on one view.

use serde::Serialize;

use crate::files::{Error, Result};
use crate::interpret::MAX_PASSES;
use crate::lattice::View;
use crate::machine::{Body, Effect, Machine, Rule, StateId, Target, TileNames};
use crate::source_map::{Account, Beginning, Compiled};

/// The way from a state to its action, in words.
#[derive(Serialize)]
pub struct Decided<'m> {
    /// Each call and rule, after the name of its state.
    pub passed: Vec<String>,
    /// `halt` and `stuck` count too. There is none if the view leaves the state's table first.
    pub action: Option<String>,
    /// There is none if the run ends in this step.
    pub next: Option<String>,
    /// What the program does from the state up to its action. A stored table has none.
    #[serde(skip)]
    pub account: Option<Account<'m>>,
    /// What it does after the action, up to the next state. That is how the next step begins.
    #[serde(skip)]
    pub sequel: Option<Account<'m>>,
}

/// The way that a view takes from a state, until it comes to an action or leaves the calls that are known.
struct Way {
    /// Each state, with the position of its rule or its resumed exit. A call has none.
    passed: Vec<(StateId, Option<usize>)>,
    /// The calls that are open at the end, outermost first.
    calls: Vec<StateId>,
    effect: Option<Effect>,
    next: Target,
}

impl Way {
    /// The interpreter cannot serve here: it needs all the callers, which a lone state does not tell.
    fn of(machine: &Machine, start: StateId, calls: Vec<StateId>, view: &View) -> Result<Self> {
        let mut way = Self { passed: Vec::new(), calls, effect: None, next: Target::State(start) };
        while way.passed.len() < MAX_PASSES {
            match way.next {
                _ if way.effect.is_some() => return Ok(way),
                Target::State(state) => match &machine[state].body {
                    Body::Rules { class, rules } => {
                        let case = machine.case(*class, view);
                        way.passed.push((state, Some(case)));
                        Rule { effect: way.effect, next: way.next } = rules[case];
                    }
                    Body::Call { entry, .. } => {
                        way.passed.push((state, None));
                        way.calls.push(state);
                        way.next = Target::State(*entry);
                    }
                },
                _ => {
                    if !way.resume(machine) {
                        return Ok(way);
                    }
                }
            }
        }
        Err(Error::new("this view passes more than a million states before it acts; simplify the calls"))
    }

    /// Goes on in the caller, if the way has come to an exit and the caller is known.
    fn resume(&mut self, machine: &Machine) -> bool {
        let (Target::Exit(exit), Some(&caller)) = (self.next, self.calls.last()) else { return false };
        let Some((position, next)) = machine[caller].body.resume_entry(exit) else { return false };
        self.calls.pop();
        self.passed.push((caller, Some(position)));
        self.next = next;
        true
    }

    fn rules(&self) -> impl Iterator<Item = (StateId, usize)> {
        self.passed.iter().filter_map(|&(state, position)| Some((state, position?)))
    }
}

impl<'m> Decided<'m> {
    pub fn on(machine: &'m Compiled, state: StateId, view: &View, unfold: bool) -> Result<Self> {
        let mut way = Way::of(machine, state, Vec::new(), view)?;
        while way.resume(machine) {}
        let shown = way
            .passed
            .iter()
            .filter(|&&(state, position)| position.is_none() || machine[state].body.entry().is_none());
        let passed = shown.map(|&(state, case)| {
            format!("{}: {}", machine[state].name, machine.transition_in_words(state, case))
        });
        let last = way.passed.last().map_or(state, |&(last, _)| last);
        let next = Some(machine.target_in_words(last, way.next));
        let (action, next) = match (way.effect, way.next) {
            (Some(answer @ Effect::Answer(_)), _) => (Some(machine.effect_in_words(answer)), None),
            (Some(effect), _) => (Some(machine.action_in_words(machine.action(effect, view))), next),
            (None, Target::Exit(_)) => (None, next),
            (None, _) => (next, None),
        };
        let mut decided = Self { passed: passed.collect(), action, next, account: None, sequel: None };
        if let Some((start, calls)) = machine.explored_state(state) {
            let (explored, action) = (machine.annotated(), decided.action.as_deref().unwrap_or_default());
            let mut way = Way::of(explored.machine, start, calls.clone(), view)?;
            decided.account = explored.account(Beginning::At(start, &calls), way.rules(), action, unfold);
            if let (Some((last, case)), Some(_)) = (way.rules().last(), way.effect) {
                let (calls, before) = (way.calls.clone(), way.rules().count());
                while way.resume(explored.machine) {}
                let sequel = explored.account(
                    Beginning::After(last, case, &calls),
                    way.rules().skip(before),
                    "halt",
                    unfold,
                );
                decided.sequel = sequel.filter(|sequel| !sequel.rows.is_empty());
            }
        }
        Ok(decided)
    }
}

/// Reads the argument of `--view`.
pub fn parse_view(names: &TileNames, tile_types: u32, words: &str) -> Result<View> {
    let refuse = |fault: String| Error::new(format!("--view: {fault}"));
    let view = names.parse_view(words).map_err(|fault| refuse(fault.to_string()))?;
    let mut types = view.iter().filter_map(|cell| cell.tile_type());
    let Some(high) = types.find(|&held| u32::from(held) >= tile_types) else { return Ok(view) };
    let [high, first, last] = [high, 0, (tile_types - 1) as u16].map(|each| names.name(each));
    Err(refuse(format!("this machine has no tile type {high}; use {first} to {last}")))
}
