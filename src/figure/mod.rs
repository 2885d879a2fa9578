//! Moments of a run as one vector figure: a panel for each moment, side by side, above one legend.

mod colouring;
mod history;
mod layout;
mod legend;
mod scene;
mod view;

use itertools::Itertools;

use crate::paper::Page;
use crate::trial::{Flaws, Trial};
pub use colouring::Colouring;
pub use history::{History, Snapshot, level};
use layout::Layout;
use scene::Scene;
pub use view::{Pose, Up, Viewpoint};

/// The marks of flaws show faintly through the cells that hide them, unless there are more than this.
pub const MOST_FAINT_MARKS: usize = 100;

const INK: &str = "#1c1830";

/// One moment of a figure.
pub struct Panel {
    pub world: Snapshot,
    /// Stands below the panel, if the figure has several panels.
    pub label: String,
    /// Only the panel at the end of a failed run has flaws.
    pub flaws: Flaws,
}

/// All that a figure is made from.
pub struct Figure<'a> {
    pub title: &'a str,
    pub trial: &'a Trial<'a>,
    pub history: &'a History,
    /// At least one.
    pub panels: &'a [Panel],
    pub pose: Pose,
    pub colouring: Colouring,
    pub has_legend: bool,
    pub page: Option<Page>,
}

pub struct Drawn {
    pub svg: String,
    /// In points if the figure has a page, and otherwise in pixels.
    pub size: [f64; 2],
    /// The size of the font in the same unit, unless the figure has no text.
    pub type_size: Option<f64>,
}

impl Figure<'_> {
    pub fn draw(&self) -> Drawn {
        let scenes = self.panels.iter().map(|panel| Scene::new(self, panel)).collect_vec();
        // All panels show the same part of space, so that nothing jumps from one to the next.
        let [left, top, width, height] = scene::bounds(&scenes);
        let labels = self.panels.iter().map(|panel| &*panel.label).filter(|_| scenes.len() > 1).collect_vec();
        let entries = if self.has_legend { legend::entries(self) } else { Vec::new() };
        let layout = Layout::new(scenes.len(), [width, height], &labels, &entries, self.page);

        let mut body = String::new();
        for (scene, &[x, y]) in scenes.iter().zip(&layout.panels) {
            if scenes.len() > 1 {
                let [width, height] = [width, height].map(|units| units * layout.scale);
                body += &format!(
                    "<rect x=\"{x:.2}\" y=\"{y:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" fill=\"none\" \
                     stroke=\"#ccc\" stroke-width=\"{:.2}\"/>\n",
                    layout.type_size / 20.0
                );
            }
            body += &format!(
                "<g transform=\"translate({x:.2} {y:.2}) scale({:.6}) translate({} {})\" stroke=\"{INK}\" \
                 stroke-opacity=\".3\" stroke-width=\"2\" stroke-linejoin=\"round\">\n{}</g>\n",
                layout.scale,
                -left,
                -top,
                scene.to_svg()
            );
        }
        let type_size = (!labels.is_empty() || !entries.is_empty()).then_some(layout.type_size);
        if let Some(size) = type_size {
            body += &format!(
                "<g font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{size:.1}\" fill=\"{INK}\">\n"
            );
            for (label, [x, y]) in labels.iter().zip(&layout.labels) {
                body += &format!("<text x=\"{x:.2}\" y=\"{y:.2}\" text-anchor=\"middle\">{label}</text>\n");
            }
            body.extend(entries.iter().zip(&layout.entries).map(|(entry, &at)| entry.to_svg(at, size)));
            body += "</g>\n";
        }
        let (size @ [width, height], unit) =
            (layout.size.map(f64::ceil), if self.page.is_some() { "pt" } else { "" });
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}{unit}\" height=\"{height}{unit}\" \
             viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n<desc>{}</desc>\n{body}</svg>\n",
            escaped(self.title),
            self.description(),
        );
        Drawn { svg, size, type_size }
    }

    /// The figure in words, for a screen reader.
    fn description(&self) -> String {
        let (mut sentences, is_coating) = (Vec::new(), self.trial.layer().is_some());
        for Panel { world, flaws, .. } in self.panels {
            let tiles = is_coating.then(|| format!(", tile {}", self.history.tiles_after(world.step)));
            sentences.push(format!("Step {}{}.", world.step, tiles.unwrap_or_default()));
            let marked = legend::marks(flaws).into_iter().filter(|(nodes, ..)| !nodes.is_empty());
            sentences.extend(marked.map(|(nodes, _, name)| format!("Marked as {name}: {}.", nodes.len())));
        }
        sentences.push(match is_coating {
            true => "The object is grey, the depot green and the agent blue.".into(),
            false => "The agent is blue.".into(),
        });
        sentences.push(self.colouring.in_words(self.trial.machine.task).into());
        sentences.join(" ")
    }
}

/// Text that stays text between the tags of HTML and SVG.
pub fn escaped(text: &str) -> String {
    // XML has no way to write these.
    let forbidden = |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, "\u{fffd}")
}
