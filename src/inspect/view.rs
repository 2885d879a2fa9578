//! What one state does on one view.

use serde::Serialize;

use crate::files::{Error, Result};
use crate::interpret::MAX_PASSES;
use crate::lattice::View;
use crate::machine::{Body, Effect, Machine, Rule, StateId, Target};

/// The way from a state to its action, in words.
#[derive(Serialize)]
pub struct Decided {
    /// Each call and rule, after the name of its state.
    pub passed: Vec<String>,
    /// `halt` and `stuck` count too. There is none if the view leaves the state's table first.
    pub action: Option<String>,
    /// There is none if the run ends in this step.
    pub next: Option<String>,
}

impl Decided {
    /// The interpreter cannot serve here: it needs the callers, which a lone state does not tell.
    pub fn on(machine: &Machine, mut state: StateId, words: &str) -> Result<Self> {
        let view = &parse(machine, words).map_err(|fault| Error::new(format!("--view: {fault}")))?;
        let (mut passed, mut callers) = (Vec::new(), Vec::new());
        while passed.len() < MAX_PASSES {
            let name = &machine[state].name;
            let (class, rules) = match &machine[state].body {
                Body::Rules { class, rules } => (*class, rules),
                Body::Call { entry, .. } => {
                    passed.push(format!("{name}: {}", machine.transition_in_words(state, None)));
                    callers.push(std::mem::replace(&mut state, *entry));
                    continue;
                }
            };
            let case = machine.case(class, view);
            passed.push(format!("{name}: {}", machine.transition_in_words(state, Some(case))));
            let Rule { effect, next: mut target } = rules[case];
            while let Target::Exit(exit) = target
                && let Some(caller) = callers.pop()
            {
                (state, target) =
                    (caller, machine[caller].body.resumed(exit).expect("a verified call resumes every exit"));
            }
            let next = Some(machine.target_in_words(state, target));
            let (action, next) = match (effect, target) {
                (Some(answer @ Effect::Answer(_)), _) => (Some(machine.effect_in_words(answer)), None),
                (Some(effect), _) => (Some(machine.action_in_words(machine.action(effect, view))), next),
                (None, Target::Exit(_)) => (None, next),
                (None, Target::Halt | Target::Stuck(_)) => (next, None),
                (None, Target::State(next)) => {
                    state = next;
                    continue;
                }
            };
            return Ok(Self { passed, action, next });
        }
        Err(Error::new("this view passes more than a million states before it acts; simplify the calls"))
    }
}

fn parse(machine: &Machine, words: &str) -> Result<View> {
    let view = machine.tile_names.parse_view(words).map_err(Error::new)?;
    let mut types = view.iter().filter_map(|cell| cell.tile_type());
    let Some(high) = types.find(|&held| u32::from(held) >= machine.tile_types) else { return Ok(view) };
    let [high, first, last] =
        [high, 0, (machine.tile_types - 1) as u16].map(|each| machine.tile_names.name(each));
    Err(Error::new(format!("this machine has no tile type {high}; use {first} to {last}")))
}
