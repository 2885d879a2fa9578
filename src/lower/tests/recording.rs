//! A run of the oracle, and the check that a table does the same.
//!
//! The table is shown the views that the oracle saw. As long as the two act alike, those are the
//! views that a run of its own would meet.

use itertools::Itertools;

use super::forms::Form;
use super::{accounts, trails};
use crate::interpret::{Control, End};
use crate::language::oracle::{self, Event, Files, Stop, Surroundings};
use crate::lattice::{Action, View};
use crate::machine::Version;
use crate::source_map::{Annotated, Compiled};
use crate::world::World;

pub struct Recording<'f> {
    pub files: &'f Files,
    pub steps: Vec<Step>,
    pub stop: Stop,
}

pub struct Step {
    pub view: View,
    /// What the procedures did on the way to the action.
    pub events: Vec<Event>,
    /// Missing in the last step of a run that ends without an action.
    pub action: Option<Action>,
}

impl Surroundings for World<'_> {
    fn view(&self) -> View {
        World::view(self)
    }

    fn act(&mut self, action: Action) -> bool {
        World::act(self, action).is_ok()
    }
}

struct Recorder<'s> {
    surroundings: &'s mut dyn Surroundings,
    max_steps: usize,
    steps: Vec<Step>,
    events: Vec<Event>,
}

impl Recorder<'_> {
    fn end_step(&mut self, action: Option<Action>) {
        self.steps.push(Step { view: self.view(), events: std::mem::take(&mut self.events), action });
    }
}

impl Surroundings for Recorder<'_> {
    fn view(&self) -> View {
        self.surroundings.view()
    }

    fn act(&mut self, action: Action) -> bool {
        self.end_step(Some(action));
        self.surroundings.act(action) && self.steps.len() < self.max_steps
    }

    fn observe(&mut self, event: Event) {
        match event {
            Event::Executed(_) => self.surroundings.observe(event),
            _ => self.events.push(event),
        }
    }
}

impl<'f> Recording<'f> {
    pub fn new(files: &'f Files, surroundings: &mut dyn Surroundings, max_steps: usize) -> Self {
        let mut recorder = Recorder { surroundings, max_steps, steps: Vec::new(), events: Vec::new() };
        let stop = oracle::run(files, &mut recorder);
        if let Stop::Stuck(_) | Stop::Fault(..) = stop {
            recorder.end_step(None);
        }
        Self { files, steps: recorder.steps, stop }
    }

    /// As in `take, move N, halt`. A run that is cut off, or that tries an illegal action, ends in `...`.
    pub fn trace(&self) -> String {
        let actions = self.steps.iter().filter_map(|step| step.action).map(|action| self.in_words(action));
        actions.chain(self.ending()).join(", ")
    }

    fn in_words(&self, action: Action) -> String {
        match (action, &self.stop) {
            (Action::Halt, Stop::Halted(Some(answer))) => format!("halt {answer}"),
            _ => action.to_string(),
        }
    }

    fn ending(&self) -> Option<String> {
        match self.stop {
            Stop::Halted(_) => None,
            Stop::Interrupted => Some("...".into()),
            Stop::Stuck(span) => Some(format!("stuck {}", self.files.place(span))),
            Stop::Fault(span, reason) => Some(format!("fault {}: {reason}", self.files.place(span))),
        }
    }

    /// Says where the first of these tables departs from the recording, if any does.
    pub fn compare(&self, forms: &[(Form, Compiled)]) -> Result<(), String> {
        forms.iter().try_for_each(|(form, machine)| {
            let annotated = Some(machine.annotated()).filter(|annotated| annotated.has_trails());
            assert_eq!(annotated.is_some(), matches!(form, Form::Minimised | Form::Flat));
            let mut automata = [Annotated::of_table(machine)]
                .into_iter()
                .chain(annotated.filter(|_| *form == Form::Minimised));
            let compared = automata.try_for_each(|annotated| self.compare_with(*form, annotated));
            let compared =
                compared.and_then(|()| annotated.map_or(Ok(()), |_| accounts::compare(self, machine)));
            compared.map_err(|difference| format!("{form:?}: {difference}"))
        })
    }

    fn compare_with(&self, form: Form, annotated: Annotated) -> Result<(), String> {
        let machine = annotated.machine;
        let mut control = Control::new(machine);
        let passed = &mut Vec::new();
        for (number, step) in self.steps.iter().enumerate() {
            let found = match (control.decide(machine, &step.view, passed), step.action) {
                (Ok(found), Some(expected)) if found == expected && found != Action::Halt => continue,
                // Version 1 cannot write a type that is out of range, and takes another illegal action.
                (Ok(Action::Place(0)), Some(Action::Retype(new)))
                    if form == Form::Reloaded(Version::One) && u32::from(new) >= machine.tile_types =>
                {
                    continue;
                }
                (Ok(_), _) if let Some(answer) = passed.last().and_then(|pass| pass.answer(machine)) => {
                    format!("halt {}", machine[answer])
                }
                (Ok(found), _) => found.to_string(),
                (Err(End::Stuck(Some(line))), _) => format!("stuck {}", machine[line].place()),
                (Err(end), _) => format!("{end:?}"),
            };
            let expected =
                step.action.map(|action| self.in_words(action)).or(self.ending()).unwrap_or_default();
            if found != expected {
                let view = machine.tile_names.view_in_words(&step.view);
                return Err(format!("step {} is `{found}`, not `{expected}`, on `{view}`", number + 1));
            }
        }
        if annotated.has_trails() { trails::compare(self, annotated) } else { Ok(()) }
    }
}
