//! What the colours of a figure mean.

use itertools::Itertools;

use super::{Colouring, Figure, INK, escaped};
use crate::lattice::Node;
use crate::object::vector::Vector;
use crate::palette::{Colour, STANDARD, TYPE_COLOURS, hex};
use crate::paper::text_width;
use crate::trial::Flaws;

/// The order of the tiles is shown by so many squares.
const SHADES: u8 = 4;

/// The space between a sample and its name, in ems.
const GAP: f64 = 0.4;

pub struct Entry {
    sample: Sample,
    name: String,
}

enum Sample {
    Disc(Colour),
    /// Side by side.
    Squares(Vec<Vector>),
}

/// The nodes of each kind of flaw, with the colour and the name of their marks.
pub fn marks(Flaws { untiled, stray }: &Flaws) -> [(&[Node], Colour, &'static str); 2] {
    [(untiled, STANDARD.untiled, "untiled"), (stray, STANDARD.stray, "stray")]
}

/// One entry for each thing that some panel shows.
pub fn entries(figure: &Figure) -> Vec<Entry> {
    let Figure { trial, history, panels, .. } = figure;
    let square = |colour: Colour, name: &str| Entry::squares([colour.map(f64::from)], name.into());
    let mut entries = vec![Entry { sample: Sample::Disc(STANDARD.agent), name: "agent".into() }];
    if trial.layer().is_some() {
        entries.extend([square(STANDARD.object, "object"), square(STANDARD.depot, "depot")]);
    }
    let worlds = panels.iter().map(|panel| &panel.world);
    match figure.colouring {
        Colouring::Type => {
            let types = worlds.clone().flat_map(|world| &world.tiles).map(|&(_, tile_type)| tile_type);
            let (types, names) = (types.sorted().dedup().collect_vec(), &trial.machine.tile_names);
            let (listed, others) = types.split_at(types.len().min(TYPE_COLOURS.into()));
            let prefix = if names.fields.is_empty() { "type " } else { "" };
            let entry =
                |&each| Entry::squares([STANDARD.by_type(each)], format!("{prefix}{}", names.name(each)));
            entries.extend(listed.iter().map(entry));
            if !others.is_empty() {
                entries.push(Entry::squares([], format!("and {} more; colours repeat", others.len())));
            }
        }
        Colouring::Order => {
            if worlds.clone().any(|world| history.tiles_after(world.step) > 0) {
                let shades =
                    (0..SHADES).map(|shade| STANDARD.by_order(f64::from(shade) / f64::from(SHADES - 1)));
                entries.push(Entry::squares(shades, "tiles laid, first to last".into()));
            }
            if worlds.clone().any(|world| history.tiles_after(world.step) < world.tiles.len()) {
                let name = if trial.layer().is_some() { "tile taken back later" } else { "other tiles" };
                entries.push(square(Colouring::unordered(trial.machine.task), name));
            }
        }
    }
    let marked = panels.iter().flat_map(|panel| marks(&panel.flaws)).filter(|(nodes, ..)| !nodes.is_empty());
    let marked = marked.map(|(_, colour, name)| (colour, name)).unique();
    entries.extend(marked.map(|(colour, name)| Entry { sample: Sample::Disc(colour), name: name.into() }));
    entries
}

impl Entry {
    fn squares(colours: impl IntoIterator<Item = Vector>, name: String) -> Self {
        Self { sample: Sample::Squares(colours.into_iter().collect()), name }
    }

    /// In ems.
    pub fn width(&self) -> f64 {
        self.sample_width() + GAP + text_width(&self.name)
    }

    fn sample_width(&self) -> f64 {
        match &self.sample {
            Sample::Disc(_) => 1.0,
            Sample::Squares(colours) => colours.len() as f64,
        }
    }

    /// The entry begins at this point of its baseline.
    pub fn to_svg(&self, [x, y]: [f64; 2], em: f64) -> String {
        let square = |position: usize, colour: Vector, radius: f64| {
            format!(
                "<rect x=\"{:.2}\" y=\"{:.2}\" width=\"{em:.1}\" height=\"{em:.1}\" rx=\"{radius:.2}\" fill=\"{}\" \
                 stroke=\"{INK}\" stroke-opacity=\".5\" stroke-width=\"{:.2}\"/>",
                x + position as f64 * em,
                y - 0.85 * em,
                hex(colour),
                em / 20.0,
            )
        };
        let sample = match &self.sample {
            Sample::Disc(colour) => square(0, colour.map(f64::from), em / 2.0),
            Sample::Squares(colours) => {
                colours.iter().enumerate().map(|(at, &each)| square(at, each, 0.0)).collect()
            }
        };
        let x = x + (self.sample_width() + GAP) * em;
        format!("{sample}<text x=\"{x:.2}\" y=\"{y:.2}\">{}</text>\n", escaped(&self.name))
    }
}
