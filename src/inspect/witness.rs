//! A real run that passes a given state, found by trying small and random objects.
//!
//! The runs come in a fixed order and are bounded by their work, so the answer is always the same.

use fastrand::Rng;
use itertools::Itertools;

use crate::interpret::Control;
use crate::lattice::{Action, Node};
use crate::machine::{Machine, Requirements, StateId, Task};
use crate::object::{Family, Object};
use crate::trial::Trial;

/// The states that all runs together may pass, which takes a second or two.
const MAX_WORK: usize = 40_000_000;

/// One run gets no more than this, so that long ones leave room for other objects.
const MAX_WORK_OF_A_RUN: usize = MAX_WORK / 20;

/// What building a world costs for each of its nodes, in the same unit.
const WORK_OF_A_NODE: usize = 200;

/// Every object up to this size is tried, before the random ones.
const EVERY_SIZE: u64 = 2;

/// Many small objects pass more states than a few large ones, whose runs are long.
const MAX_RANDOM_SIZE: u64 = 16;

pub struct Witness {
    shape: String,
    /// Unless it is the default.
    start: Option<Node>,
    pub needs_force: bool,
    pub step: u64,
    /// Whether the step goes on from the state to another, so that only `--unfold` shows it.
    is_on_the_way: bool,
}

/// Its public fields say what has been tried.
pub struct WitnessSearch<'m> {
    machine: &'m Machine,
    goal: StateId,
    work: usize,
    pub runs: usize,
    pub steps: u64,
    pub largest_object: usize,
}

impl Witness {
    /// The command that watches the step. `argument` names the machine.
    pub fn command(&self, argument: &str, machine: &Machine) -> String {
        let Self { shape, start, needs_force, step, is_on_the_way } = self;
        let path = if argument.starts_with('-') { format!("./{argument}") } else { argument.into() };
        let path = shlex::try_quote(&path).expect("an argument holds no NUL");
        let option = machine.task.terms().start_option;
        let start = start
            .map(|node| format!(" {option}={}", node.coordinates().iter().join(",")))
            .unwrap_or_default();
        let force = if *needs_force { " --force" } else { "" };
        let unfold = if *is_on_the_way { " --unfold" } else { "" };
        format!("rhombot run {path} {shape}{start}{force} --watch {step}{unfold}")
    }
}

/// The shapes to try, without end: the smallest objects, and then rounds of growing ones.
fn shapes(task: Task) -> impl Iterator<Item = String> {
    let families = (1..=EVERY_SIZE).map(|size| Family::new(size).expect("the size is small"));
    let every = families.flat_map(|family| (1..=family.len()).map(move |index| family.name_of(index)));
    let random = if task.starts_from_heap() {
        ["planar-heap", "heap", "scatter"]
    } else {
        ["scatter", "tangle", "heap"]
    };
    let rounds = (1..).flat_map(move |round: u64| {
        let size = 3 + (round - 1) % (MAX_RANDOM_SIZE - 2);
        let regular = match round {
            1..=3 => ["octahedron", "ball", "cube"].map(|name| format!("{name}:{round}")).into(),
            4 => vec!["line:6".into(), "torus:4,1".into()],
            _ => Vec::new(),
        };
        random.map(|name| format!("{name}:{size},{round}")).into_iter().chain(regular)
    });
    every.chain(rounds)
}

impl<'m> WitnessSearch<'m> {
    pub fn new(machine: &'m Machine, goal: StateId) -> Self {
        Self { machine, goal, work: 0, runs: 0, steps: 0, largest_object: 0 }
    }

    pub fn find(&mut self) -> Option<Witness> {
        // A run that the machine promises to handle is the better example, so those come first.
        if self.machine.requires == Requirements::default() {
            return self.try_objects(false, MAX_WORK);
        }
        self.try_objects(false, MAX_WORK / 4 * 3).or_else(|| self.try_objects(true, MAX_WORK))
    }

    /// Tries the objects that need `--force`, or the others, until the work so far reaches `limit`.
    fn try_objects(&mut self, needs_force: bool, limit: usize) -> Option<Witness> {
        let machine = self.machine;
        let mut rng = Rng::with_seed(0);
        for shape in shapes(machine.task) {
            if self.work >= limit {
                break;
            }
            let object = Object::load(&shape).expect("the shape is within the limits");
            let default = Trial::new(machine, &object, None).expect("the default start is valid");
            let starts = default.nodes();
            let drawn = starts[rng.usize(..starts.len())];
            let other = Trial::new(machine, &object, Some(drawn)).expect("it was drawn from the valid ones");
            self.work += WORK_OF_A_NODE * (object.node_count() + default.nodes().len());
            for (trial, start) in [(&default, None), (&other, Some(drawn))] {
                if trial.misfit(&trial.machine.requires).is_some() == needs_force
                    && let Some((step, is_on_the_way)) = self.run(trial)
                {
                    return Some(Witness { shape, start, needs_force, step, is_on_the_way });
                }
            }
        }
        None
    }

    /// The first step that passes the goal, even if that step fails, and whether it goes on to another state.
    fn run(&mut self, trial: &Trial) -> Option<(u64, bool)> {
        self.runs += 1;
        self.largest_object = self.largest_object.max(trial.object.node_count());
        let (mut world, mut passed) = (trial.world(), Vec::new());
        let mut control = Control::new(self.machine);
        let limit = self.work + MAX_WORK_OF_A_RUN;
        for step in 1..=trial.max_steps {
            let action = control.step(self.machine, &mut world, &mut passed);
            self.work += 1 + passed.len();
            self.steps += 1;
            if passed.iter().any(|pass| pass.state() == self.goal) {
                return Some((step, passed.last().is_some_and(|last| last.state() != self.goal)));
            }
            if matches!(action, Ok(Action::Halt) | Err(_)) || self.work >= limit {
                break;
            }
        }
        None
    }
}
