//! Diagrams of a machine at several heights, as DOT, as TikZ and as pictures.
//!
//! ```
//! use rhombot::diagram::{Diagram, Options, Subject};
//!
//! let mut options = Options::default();
//! options.caption = false;
//! let diagram = Diagram::new(&rhombot::built_in("snake")?, &Subject::Phases, options)?;
//! assert!(diagram.to_dot().contains("RETRACT"));
//! # Ok::<(), rhombot::Error>(())
//! ```

// Each kind of diagram builds a `Graph`: `flowchart` and `phases` from the program's flowchart,
// `states` and `calls` from the table, and `merged` from a table without a flowchart. `dot` and
// `tikz` write it out.
mod arrange;
mod calls;
mod dot;
mod flowchart;
mod fold;
mod graph;
mod graphviz;
mod merged;
mod phases;
mod program;
mod states;
mod style;
mod subject;
mod tex;
mod text;
mod tikz;
mod transition;

use graphviz_rust::cmd::Format;

use crate::files::{Error, ErrorKind};
use crate::machine::{Machine, StateId};
use crate::usage::Usage;
use graph::Graph;
pub(crate) use graph::Key;
pub use subject::Subject;
use transition::Transition;

/// How a diagram is drawn. Start from the default, and change what you need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Says below the picture what it shows. On by default.
    pub caption: bool,
    /// Says in each node how many states it stands for. On by default.
    pub counts: bool,
    /// Draws states and rules that differ only in a direction once. On by default.
    pub fold: bool,
    /// Lays the diagram out from left to right.
    pub sideways: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { caption: true, counts: true, fold: true, sideways: false }
    }
}

/// A diagram of a machine, ready to be written.
pub struct Diagram(Graph);

/// The runs by which a diagram is shaded.
pub(crate) struct Shading {
    pub usage: Usage,
    /// Whether the edges of the flowchart were counted, which takes the program and not just its table.
    pub has_edges: bool,
    /// The runs in words, for the caption.
    pub description: String,
}

impl Diagram {
    /// Draws a part of a machine.
    ///
    /// # Errors
    ///
    /// If the machine has no procedure or state of the name that the subject gives.
    pub fn new(machine: &Machine, subject: &Subject, options: Options) -> Result<Self, Error> {
        Self::shaded(machine, subject, options, None)
    }

    pub(crate) fn shaded(
        machine: &Machine,
        subject: &Subject,
        options: Options,
        shading: Option<&Shading>,
    ) -> Result<Self, Error> {
        let mut graph = subject.draw(&Context { machine, options, shading })?;
        graph.is_sideways |= options.sideways;
        if !options.counts {
            graph.nodes.values_mut().for_each(|node| node.states = None);
        }
        graph.caption = format!("{}: {}", machine.name, graph.caption.trim_end());
        if let Some(Shading { description, .. }) = shading {
            graph.caption += &format!(
                " Darker and thicker is more often used, on a log scale, in {description}; dotted is unused."
            );
            if graph.edges.values().any(|edge| edge.uses.is_none()) {
                graph.caption +=
                    " A table tells only the use of boxes with states; draw the program for the rest.";
            }
        }
        if !options.caption {
            graph.caption.clear();
        }
        Ok(Self(graph))
    }

    /// The diagram in Graphviz's language.
    pub fn to_dot(&self) -> String {
        dot::write(&self.0)
    }

    /// A `tikzpicture` for `\input`, in a document that loads TikZ and its `automata` library.
    ///
    /// # Errors
    ///
    /// If Graphviz, which lays it out, is not installed, or if the diagram is too large for that.
    pub fn to_tikz(&self) -> Result<String, Error> {
        tikz::write(&self.0).map_err(|error| error.or_kind(ErrorKind::Layout))
    }

    pub(crate) fn to_picture(&self, format: Format) -> Result<Vec<u8>, Error> {
        graphviz::render(&[arrange::arrange(&self.0)?.0], format)
    }

    /// The picture, and for the title of each of its nodes what that node stands for.
    pub(crate) fn to_svg_with_nodes(&self) -> Result<(String, Vec<(String, Key)>), Error> {
        let (graph, _) = arrange::arrange(&self.0)?;
        let nodes = (0..).map(dot::node_id).zip(graph.nodes.keys().cloned()).collect();
        Ok((String::from_utf8_lossy(&graphviz::render(&[graph], Format::Svg)?).into(), nodes))
    }

    pub(crate) fn can_be_laid_out(&self) -> bool {
        self.0.can_be_laid_out()
    }
}

/// What every kind of diagram is drawn from. Its uses are `None` where no run tells them.
struct Context<'m> {
    machine: &'m Machine,
    options: Options,
    shading: Option<&'m Shading>,
}

impl Context<'_> {
    fn uses_of_state(&self, state: StateId) -> Option<u64> {
        Some(self.shading?.usage.of_state(state))
    }

    fn uses_of(&self, &Transition { state, position, .. }: &Transition) -> Option<u64> {
        let usage = &self.shading?.usage;
        Some(position.map_or_else(|| usage.of_state(state), |position| usage.of_rule(state, position)))
    }

    /// By the position of the edge in the flowchart.
    fn uses_of_edge(&self, position: usize) -> Option<u64> {
        Some(self.shading.filter(|shading| shading.has_edges)?.usage.of_edge(position))
    }
}
