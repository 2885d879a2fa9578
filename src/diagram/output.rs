//! A diagram as the contents of a file.

use std::path::Path;

use super::context::Context;
use super::figure::Figure;
use super::fit::{Effort, fit};
use super::graph::{Graph, Key};
use super::subject::{Subject, overviews};
use super::{dot, graphviz, tex, tikz};
use crate::files::{self, Error, Result};
use crate::paper::{LEGIBLE, Page, size_in_words};

/// The chunk of a PNG that gives it 300 dots to the inch, with its checksum. Graphviz writes none.
const PNG_RESOLUTION: &[u8] = b"\0\0\0\x09pHYs\0\0\x2e\x23\0\0\x2e\x23\x01\x78\xa5\x3f\x76";
const PNG_HEADER_LENGTH: usize = 33;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileType {
    Dot,
    Tikz,
    Svg,
    Pdf,
    Png,
}

impl FileType {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match files::extension(path).as_str() {
            "dot" | "gv" | "txt" | "" => Self::Dot,
            "tex" | "tikz" => Self::Tikz,
            "svg" => Self::Svg,
            "pdf" => Self::Pdf,
            "png" => Self::Png,
            _ => {
                let message =
                    "that is no format for a diagram; end the name in .svg, .png, .pdf, .tex or .dot";
                return Err(Error::in_file(path, message));
            }
        })
    }
}

/// The file, and what its user should be told about it.
pub fn export(
    context: &Context,
    subject: &Subject,
    file_type: FileType,
    page: Option<Page>,
) -> Result<(Vec<u8>, Vec<String>)> {
    let levels = match subject {
        Subject::Overview => overviews(context),
        _ => vec![(subject.clone(), subject.draw(context)?)],
    };
    let finished = |graph| match file_type {
        FileType::Tikz => context.finished(graph).with_text(tex::printable),
        _ => context.finished(graph),
    };
    let levels: Vec<_> = levels.into_iter().map(|(subject, graph)| (subject, finished(graph))).collect();
    let finest = &levels[0].1;
    let (figure, mut notes) = match page {
        Some(page) => first_legible(&levels, page)?,
        None if file_type == FileType::Dot => {
            let warning =
                "warning: this is too large for Graphviz to lay out; narrow it with --procedure or --state";
            let mut notes = notes_on(finest, context);
            notes.extend((!finest.can_be_laid_out()).then(|| warning.into()));
            return Ok((dot::write_plain(finest).into(), notes));
        }
        None => (fit(finest, None, Effort::Thorough)?, Vec::new()),
    };
    notes.splice(..0, notes_on(&figure.graph, context));
    let source = dot::write_figure(&figure);
    let bytes = match file_type {
        FileType::Dot => source.into(),
        FileType::Tikz => tikz::write(&figure)?.into(),
        FileType::Svg => graphviz::svg(&source)?.into(),
        FileType::Pdf => graphviz::run(&source, &["-Tpdf"])?,
        FileType::Png if page.is_none() => graphviz::run(&source, &["-Tpng"])?,
        FileType::Png => {
            let png = graphviz::run(&source, &["-Tpng", "-Gdpi=300"])?;
            let (header, rest) = png.split_at(PNG_HEADER_LENGTH.min(png.len()));
            [header, PNG_RESOLUTION, rest].concat()
        }
    };
    Ok((bytes, notes))
}

fn notes_on(graph: &Graph, context: &Context) -> Vec<String> {
    let mut notes = graph.notes.clone();
    let left_out = graph.left_out_in_words().filter(|_| !context.options.caption);
    notes.extend(left_out.map(|sentence| format!("note: say in your own caption: {sentence}")));
    if context.may_have_dead_edges(graph) {
        let note = "note: the search for dead lines reached its limit, so the diagram may have edges that no \
                    sequence of views takes";
        notes.push(note.into());
    }
    if !context.options.fold && !graph.nodes.keys().any(|key| matches!(key, Key::State(_))) {
        notes
            .push("warning: --no-fold has no effect on this diagram; add --level all or --state NAME".into());
    }
    notes
}

/// Failing that, the figure with the largest type.
fn first_legible(levels: &[(Subject, Graph)], page: Page) -> Result<(Figure, Vec<String>)> {
    let (finest, mut notes) = (&levels[0].0, Vec::new());
    let mut best = fit(&levels[0].1, Some(page), Effort::Thorough)?;
    let at_first = best.points();
    for (subject, graph) in &levels[1..] {
        if best.points() >= LEGIBLE {
            break;
        }
        let coarser = fit(graph, Some(page), Effort::Thorough)?;
        if coarser.scale > best.scale {
            best = coarser;
            notes = vec![format!(
                "note: this is the coarser `{subject}`, since `{finest}` would have type of {at_first:.1} pt"
            )];
        }
    }
    notes.push(size_in_words(best.size(), Some(best.points())));
    if best.points() < LEGIBLE {
        notes.push(format!(
            "warning: type below {LEGIBLE} pt is hard to read; give a larger --fit, leave text out with --no-caption \
             and --no-counts, or draw less with --level phases, --procedure NAME or --state NAME"
        ));
    }
    Ok((best, notes))
}
