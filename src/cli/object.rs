//! `rhombot object`, and what every command that reads an OBJECT needs.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::Status;
use super::terminal;
use crate::files::{Error, Result, require_distinct};
use crate::lattice::Node;
use crate::numbers::grouped;
use crate::object::{self, Imported, Layer, Object, Reading, Surface};

/// The narrow holes that the report lists. `--json` counts them all the same.
const HOLES_SHOWN: usize = 5;

/// Describe an object: its coating layer, genus, degree and narrow holes.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rhombot object torus:8,3\n  rhombot object teapot.obj --size 48 -o coated.ply"
)]
pub struct Options {
    #[arg(help = OBJECT_HELP)]
    object: PathBuf,
    /// Write the nodes as a list or, to .ply or .obj, the object and its coating as a coloured mesh
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Where the agent starts: an empty node next to the object
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_depot, allow_hyphen_values = true)]
    depot: Option<Node>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// The help for an OBJECT argument.
pub const OBJECT_HELP: &str = "A file (node list, .stl, .obj, .off, .ply, .vox, VisibleSim .xml) or a shape: \
    ball:R cube:R octahedron:R line:K torus:R,r pretzel:GENUS tangle:SIZE,SEED scatter:SIZE,SEED \
    heap:N,SEED planar-heap:N,SEED every:N,I every-planar:N,I";

/// Prints to standard error what reading has changed in an object.
pub fn announced(Imported { object, notes }: Imported) -> Object {
    notes.iter().for_each(|note| terminal::note(format_args!("note: {note}")));
    object
}

/// The parser for `--depot=X,Y,Z`.
pub fn parse_depot(text: &str) -> Result<Node> {
    let fields = text.trim_matches(['(', ')', ' ']).split(',').map(|field| field.trim().parse().ok());
    match fields.collect_array() {
        Some([Some(x), Some(y), Some(z)]) => object::checked_node([x, y, z]),
        _ => Err(Error::new("write three whole numbers with commas between them, such as --depot=1,-1,0")),
    }
}

pub fn execute(options: Options) -> Result<Status> {
    require_distinct(&[&options.object], [&options.output])?;
    let object = announced(options.reading.load(&options.object)?);
    let layer = object.layer(options.depot)?;
    let surface = object.surface(&layer);
    if let Some(path) = &options.output {
        object::write(path, &object, &layer)?;
    }
    if options.json {
        terminal::print_json(&json!({
            "nodes": object.node_count(),
            "layer": layer.len(),
            "narrow_holes": object.narrow_holes().len(),
            "genus": surface.as_ref().map(Surface::genus),
            "max_degree": surface.as_ref().map(Surface::max_degree),
            "smooth": surface.as_ref().is_some_and(Surface::is_smooth),
            "depot": layer.depot().coordinates(),
            "lower_bound": layer.lower_bound(),
        }))?;
    } else {
        terminal::print(report(&object, &layer, surface.as_ref()))?;
    }
    Ok(Status::Success)
}

fn report(object: &Object, layer: &Layer, surface: Option<&Surface>) -> String {
    let holes = object.narrow_holes();
    let mut rows = vec![
        ("nodes", grouped(object.node_count())),
        ("layer", grouped(layer.len())),
        ("depot", layer.depot().to_string()),
        ("lower bound", format!("{} steps", grouped(layer.lower_bound()))),
        ("narrow holes", grouped(holes.len())),
    ];
    rows.extend(
        holes.iter().take(HOLES_SHOWN).map(|[one, other]| ("", format!("between {one} and {other}"))),
    );
    if holes.len() > HOLES_SHOWN {
        rows.push(("", format!("and {} more", grouped(holes.len() - HOLES_SHOWN))));
    }
    if let Some(surface) = surface {
        let smoothness = if surface.is_smooth() { "smooth" } else { "not smooth" };
        rows.push(("genus", surface.genus().to_string()));
        rows.push(("max degree", format!("{} ({smoothness})", surface.max_degree())));
    } else {
        rows.push(("surface", "none, so no genus or degree; --repair fills the narrow holes".into()));
    }
    rows.iter().map(|(name, value)| format!("{name:<14}{value}\n")).collect()
}
