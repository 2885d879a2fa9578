//! A run as the library offers it: one step at a time, or all at once.

use std::time::Instant;

use crate::files::{Error, ErrorKind};
use crate::interpret::{self, Engine};
use crate::lattice::{Action, Cell, Node, TileType, View};
use crate::machine::{Machine, StateId, Target};
use crate::object::Object;
use crate::trial::{Report, Trial};

/// How a [`Run`] starts and how it is computed. The defaults are those of `rhombot run`.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct RunOptions {
    start: Option<Node>,
    max_steps: Option<u64>,
    engine: Engine,
}

impl RunOptions {
    /// Starts on this node: the depot of a coating, or a tile of a heap.
    pub const fn start(self, node: Node) -> Self {
        Self { start: Some(node), ..self }
    }

    /// Ends the run after this many steps.
    pub const fn max_steps(self, steps: u64) -> Self {
        Self { max_steps: Some(steps), ..self }
    }

    /// Lets this engine take the steps of [`Run::finish`].
    pub const fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }
}

/// A run of a machine, whose world can be read between any two steps.
///
/// ```
/// use rhombot::{Action, Cell, Conclusion, Object, Run, RunOptions};
///
/// let (machine, object) = (rhombot::built_in("snake")?, Object::load("line:2")?);
/// let mut run = Run::new(&machine, &object, RunOptions::default().max_steps(10_000))?;
///
/// while !matches!(run.step(), Some(Action::Place(_)) | None) {}
/// assert_eq!(run.cell(run.agent()), Cell::Tile(0));
///
/// assert_eq!(run.finish().conclusion, Conclusion::Coated);
/// # Ok::<(), rhombot::Error>(())
/// ```
pub struct Run<'a> {
    trial: Trial<'a>,
    progress: interpret::Execution<'a>,
}

impl<'a> Run<'a> {
    /// A run that has taken no step yet, whether or not the machine promises to coat the object. If the
    /// machine's task is not to coat, the object's nodes are its heap of tiles.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Start`] if the agent cannot start there.
    pub fn new(machine: &'a Machine, object: &'a Object, options: RunOptions) -> Result<Self, Error> {
        let mut trial =
            Trial::new(machine, object, options.start).map_err(|error| error.or_kind(ErrorKind::Start))?;
        trial.engine = options.engine;
        trial.max_steps = options.max_steps.unwrap_or(trial.max_steps);
        Ok(Self { progress: trial.start(), trial })
    }

    /// Takes one step and returns its action, `halt` included. Once the run has ended, for whatever
    /// reason, there is none.
    pub fn step(&mut self) -> Option<Action> {
        self.progress.step().ok()
    }

    /// Takes the remaining steps, and judges the whole run. The report's `seconds` are those of this call.
    pub fn finish(&mut self) -> Report {
        let started = Instant::now();
        let ending = self.progress.finish(self.trial.engine, &mut []);
        Report::new(&self.trial, self.progress.world(), ending, started.elapsed().as_secs_f64())
    }

    /// The number of steps so far.
    pub fn steps(&self) -> u64 {
        self.progress.steps()
    }

    /// Where the automaton goes on in the next step.
    pub fn target(&self) -> Target {
        self.progress.control().next
    }

    /// The call states that wait for an exit, outermost first. A flat machine has none.
    pub fn calls(&self) -> &[StateId] {
        self.progress.control().calls()
    }

    /// Where the agent stands.
    pub fn agent(&self) -> Node {
        self.progress.world().agent()
    }

    /// Whether the agent carries a tile.
    pub fn is_carrying(&self) -> bool {
        self.progress.world().carrying()
    }

    /// What the agent sees.
    pub fn view(&self) -> View {
        self.progress.world().view()
    }

    /// What any node holds.
    pub fn cell(&self, node: Node) -> Cell {
        self.progress.world().cell(node)
    }

    /// The tiles other than the depot, in the order in which they were placed.
    pub fn tiles(&self) -> Vec<(Node, TileType)> {
        self.progress.world().tiles()
    }
}
