//! The page: a machine and a world as one HTML file, in which a browser runs the one in the other.
//!
//! No step is stored. The scripts have an interpreter of their own (`script/run`), which computes any
//! step from the nearest [checkpoint](checkpoints). The data's format is private to this folder.

mod automaton;
mod certificate;
mod checkpoints;
mod explored;
mod html;
mod pictures;
mod program;
mod run;
mod table;
#[cfg(test)]
mod tests;

use std::panic::resume_unwind;
use std::path::Path;
use std::{io, thread};

use serde_json::{Value, json};

use crate::analysis::{Verdicts, Wording};
use crate::dodecahedron;
use crate::figure::{Colouring, MOST_FAINT_MARKS, Pose, Up, level};
use crate::files::{Error, Result};
use crate::inspect::{Selected, Selection};
use crate::language::KEYWORDS;
use crate::lattice::Direction;
use crate::machine::{Effect, Machine, StateId};
use crate::numbers::grouped;
use crate::object::Object;
use crate::palette;
use crate::source_map::{Annotated, Compiled};
use crate::stack::with_deep_stack;
use crate::trial::{Conclusion, Report, Trial};
use automaton::Columns;
pub use checkpoints::Recorder;
use explored::Explored;
use html::Part;
use run::NumberedWorld;

/// With more states, rules and patterns together, a page takes a browser long to open.
const COMFORTABLE_SIZE: usize = 2_000_000;

/// A page and how it looks when it opens.
pub struct Page<'a> {
    pub machine: &'a Compiled,
    /// What names the machine on the command line.
    pub argument: &'a str,
    pub title: &'a str,
    pub opening: Opening,
    /// The camera in space. A world in the plane is drawn as hexagons instead if `is_flat` says so.
    pub pose: Pose,
    pub is_flat: bool,
    pub colouring: Colouring,
}

/// The place at which a page opens, unless its address names one.
pub enum Opening {
    Certificate,
    State(String),
    /// Several states that go by one name, such as those of a node of the statechart.
    States(String, Vec<StateId>),
    Line(String),
    Step(u64),
    /// The step that tells most about the run.
    Run,
}

impl Opening {
    pub fn at(machine: &Machine, selection: &Selection, selected: &Selected) -> Self {
        match (&selection.state, &selected.states[..], &selected.line) {
            (Some(_), &[state], _) => Self::State(machine[state].name.clone()),
            (Some(name), states, _) => Self::States(name.clone(), states.to_vec()),
            (None, _, Some(line)) => Self::Line(format!("{}:{}", line.file, line.number)),
            (None, _, None) => Self::Certificate,
        }
    }

    /// For [`Self::States`], the name with the numbers of its states. Otherwise an empty list.
    fn groups(&self) -> Value {
        let Self::States(name, states) = self else { return json!([]) };
        json!([{ "name": name, "states": states.iter().map(|state| state.0).collect::<Value>() }])
    }

    /// The keys of the address.
    fn to_json(&self) -> Value {
        match self {
            Self::Certificate => json!({ "show": "automaton" }),
            Self::State(name) | Self::States(name, _) => json!({ "state": name }),
            Self::Line(place) => json!({ "line": place }),
            Self::Step(step) => json!({ "step": step }),
            Self::Run => json!({ "show": "watch" }),
        }
    }
}

/// The HTML text of a machine in a small world. The browser makes the run.
pub fn of_machine(machine: &Compiled, argument: &str, opening: Opening) -> Result<String> {
    let leaves_the_plane =
        |effect| matches!(effect, Effect::Move(direction) if level(direction.vector()) != 0);
    let mut effects =
        machine.states.iter().flat_map(|state| state.body.rules()).filter_map(|rule| rule.effect);
    let is_flat = machine.task.starts_from_heap() && !effects.any(leaves_the_plane);
    let object = Object::load(match machine.task.starts_from_heap() {
        true if is_flat => "planar-heap:12,1",
        true => "heap:12,1",
        false => "ball:2",
    })?;
    let trial = Trial::new(machine, &object, None)?;
    let (pose, colouring) = (Pose::new(None, Up::Z), Colouring::usual_for(machine));
    let page = Page { machine, argument, title: &machine.name, opening, pose, is_flat, colouring };
    page.text(&|| json!({ "world": NumberedWorld::of(&trial).into_json(), "firstStep": 0 }))
}

/// What to tell the user before the page of a very large machine is written.
pub fn warning(machine: &Machine) -> Option<String> {
    let size = Some(size(machine)).filter(|&size| size > COMFORTABLE_SIZE)?;
    Some(format!(
        "warning: `{}` has {} states, rules and patterns together, so a browser may not have room for its page; \
         a program that is compiled without `flat` has fewer",
        machine.name,
        grouped(size)
    ))
}

fn size(machine: &Machine) -> usize {
    let rules = machine.states.iter().map(|state| 1 + state.body.targets().count());
    let cases = machine.classes.iter().flat_map(|class| &class.cases);
    rules.chain(cases.map(|case| case.guard.patterns().len())).sum()
}

/// The last step that the page shows. A step that fails does not count in the report, but is shown too.
pub fn last_step(report: &Report) -> u64 {
    report.steps + u64::from(report.ending.end.is_within_step())
}

impl Recorder {
    /// Whether the tiles never left one plane, and the agent is in that plane at each checkpoint and at the end.
    pub fn is_planar(&self, report: &Report) -> bool {
        let agents = self.checkpoints.iter().map(|checkpoint| checkpoint.agent);
        self.history.is_planar(agents.chain([report.ending.node]))
    }
}

impl Page<'_> {
    /// The HTML text of a run that is over.
    pub fn of_run(&self, trial: &Trial, report: &Report, recorder: &Recorder) -> Result<String> {
        self.text(&|| {
            let (mut world, laying_steps) = (NumberedWorld::of(trial), recorder.history.laying_steps());
            let mut recording = world.recording(trial, report, &recorder.checkpoints, &laying_steps);
            if let Annotated { machine: explored, trails: Some(_) } = self.machine.annotated() {
                recording["explored"] =
                    json!(run::memories(explored, &recorder.memories_of(explored, trial)));
            }
            // Half a coating shows both object and tiles, and a heap is seen best before it is taken apart.
            // Of any other run, the end matters most.
            let first_step = match report.conclusion {
                Conclusion::Coated => laying_steps.get(laying_steps.len() / 2).copied().unwrap_or(0),
                Conclusion::Aligned => 0,
                _ => last_step(report),
            };
            let mut json = json!({ "world": world.into_json(), "firstStep": first_step });
            json["recording"] = recording;
            json
        })
    }

    /// `run` gives the keys that describe the world and the run.
    fn text(&self, run: &(dyn Fn() -> Value + Sync)) -> Result<String> {
        let machine = self.machine;
        let judged = || {
            let verdicts = Verdicts::of(machine);
            Part::of(&json!({
                "certificate": Wording::of(machine, &verdicts),
                "verdicts": certificate::verdicts(machine, &verdicts),
                "files": program::files(machine, &verdicts),
            }))
        };
        // Each of these can take a second or more for a large machine.
        let parts: [&(dyn Fn() -> Part + Sync); _] = [
            &judged,
            &|| Part::of(&run()),
            &|| Part::named("explored", &Explored::of(machine)),
            &|| Part::named("pictures", &pictures::pictures(machine)),
            &|| Part::named("table", &table::table(machine)),
            &|| Part::named("automaton", &Columns::of(machine)),
            &|| Part::of(&self.shell()),
        ];
        let parts = thread::scope(|scope| {
            let threads = parts.map(|part| scope.spawn(move || with_deep_stack(part)));
            threads.map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
        });
        let parts: io::Result<Vec<_>> = parts.into_iter().collect();
        let parts =
            parts.map_err(|error| Error::new(format!("cannot start a thread for the page: {error}")))?;
        Ok(html::text(self.title, &parts))
    }

    fn shell(&self) -> Value {
        let directions = Direction::all().map(|direction| {
            let vector = direction.vector().coordinates();
            json!({ "name": direction.name(), "vector": vector, "face": dodecahedron::face(direction) })
        });
        let pose = |Pose { viewpoint, frame, is_flat }| json!({ "viewpoint": viewpoint, "frame": frame, "isFlat": is_flat });
        // Without its folders, so that a page is the same wherever it is made.
        let argument = Path::new(self.argument).file_name().unwrap_or_default().to_string_lossy();
        json!({
            "title": self.title,
            "name": self.machine.name,
            "about": self.machine.about,
            "argument": argument,
            "opening": self.opening.to_json(),
            "groups": self.opening.groups(),
            "keywords": KEYWORDS[..],
            "setting": run::setting(self.machine),
            "directions": directions.collect::<Value>(),
            "palettes": { "standard": palette::STANDARD.to_json(), "colourBlind": palette::COLOUR_BLIND.to_json() },
            "look": {
                "poses": { "space": pose(self.pose), "flat": pose(Pose::flat()) },
                "isFlat": self.is_flat,
                "colouring": self.colouring,
                "mostFaintMarks": MOST_FAINT_MARKS,
            },
        })
    }
}
