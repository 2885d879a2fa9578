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
// `states` and `calls` from the table, and `merged` from a table without a flowchart. `fit` makes
// a `Figure` of it, with the help of Graphviz, and `dot` and `tikz` write either out.
mod calls;
mod context;
mod dot;
mod figure;
mod fit;
mod flowchart;
mod fold;
mod graph;
mod graphviz;
mod labels;
mod merged;
mod output;
mod phases;
mod program;
mod states;
mod style;
mod subject;
mod tex;
mod text;
mod tikz;
mod transition;

use crate::files::{Error, ErrorKind};
use crate::machine::Machine;
pub use context::Options;
pub(crate) use context::{Context, Shading};
use graph::Graph;
pub(crate) use graph::Key;
pub(crate) use output::{FileType, export};
pub use subject::Subject;

/// A diagram of a machine, ready to be written.
pub struct Diagram(Graph);

impl Diagram {
    /// Draws a part of a machine.
    ///
    /// # Errors
    ///
    /// If the machine has no procedure or state of the name that the subject gives.
    pub fn new(machine: &Machine, subject: &Subject, options: Options) -> Result<Self, Error> {
        let context = Context::new(machine, options);
        Ok(Self(context.finished(subject.draw(&context)?)))
    }

    /// The diagram in Graphviz's language.
    pub fn to_dot(&self) -> String {
        output::plain_dot(&self.0)
    }

    /// A `tikzpicture` for `\input`, in a document that loads TikZ and its `automata` library.
    ///
    /// # Errors
    ///
    /// If Graphviz, which lays it out, is not installed, or if the diagram is too large for that.
    pub fn to_tikz(&self) -> Result<String, Error> {
        let figure = output::unscaled(&self.0.clone().with_text(tex::printable));
        figure.and_then(|figure| tikz::write(&figure)).map_err(|error| error.or_kind(ErrorKind::Layout))
    }

    /// The picture, and for the title of each of its nodes what that node stands for.
    pub(crate) fn to_svg_with_nodes(&self) -> Result<(String, Vec<(String, Key)>), Error> {
        let svg = graphviz::run(&dot::write_figure(&output::unscaled(&self.0)?), &["-Tsvg"])?;
        let nodes = (0..).map(|position| self.0.node_id(position)).zip(self.0.nodes.keys().cloned());
        Ok((String::from_utf8_lossy(&svg).into(), nodes.collect()))
    }
}
