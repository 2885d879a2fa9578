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

// Each kind of diagram builds a `Graph`: `statechart`, `flowchart` and `phases` from the program,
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
mod insets;
mod labels;
mod long_labels;
mod merged;
mod output;
mod packing;
mod phases;
mod pictures;
mod program;
mod search;
mod statechart;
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
pub(crate) use output::{FileType, export};
pub(crate) use pictures::{Picture, PictureNode, pictures};
pub use subject::Subject;

/// A diagram of a machine, ready to be written.
pub struct Diagram(Graph);

impl Diagram {
    /// Draws a part of a machine.
    ///
    /// A [`Machine`] does not know which of its program's looks exclude each other. So unlike `rhombot dot`,
    /// this draws the edge to `take` in `if is_tiled(N) { if is_empty(N) { take } }`.
    ///
    /// # Errors
    ///
    /// If the machine has no procedure or state of the name that the subject gives, or if it is
    /// a stored table and the subject is a statechart.
    pub fn new(machine: &Machine, subject: &Subject, options: Options) -> Result<Self, Error> {
        let context = Context::new(machine, options);
        Ok(Self(context.finished(subject.draw(&context)?)))
    }

    /// The diagram in Graphviz's language.
    pub fn to_dot(&self) -> String {
        dot::write_plain(&self.0)
    }

    /// A `tikzpicture` for `\input`, in a document that loads TikZ and its `automata` library.
    ///
    /// # Errors
    ///
    /// If Graphviz, which lays it out, is not installed, or if the diagram is too large for that.
    pub fn to_tikz(&self) -> Result<String, Error> {
        let figure = fit::fit(&self.0.clone().with_text(tex::printable), None, fit::Effort::Thorough);
        figure.and_then(|figure| tikz::write(&figure)).map_err(|error| error.or_kind(ErrorKind::Layout))
    }
}
