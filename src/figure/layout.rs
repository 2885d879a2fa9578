//! Where the panels of a figure, their labels and the legend go.

use super::legend::Entry;
use crate::paper::{POINTS_PER_MILLIMETRE, Page, text_width};

/// The size of the font on a page in tenths of a point, unless the page is too small for that.
const TENTHS_ON_PAGE: u8 = 80;

/// In points. Panels go into further rows rather than become narrower than this.
const NARROWEST_PANEL: f64 = 22.0 * POINTS_PER_MILLIMETRE;

/// In pixels: the font on a screen, the longer side of a single panel, and the room for several.
const TYPE_ON_SCREEN: f64 = 16.0;
const SINGLE_PANEL: f64 = 640.0;
const STRIP_WIDTH: f64 = 960.0;
const MOST_COLUMNS_ON_SCREEN: usize = 5;

/// In ems: the height of a line of text, and the space between two labels or two entries of the legend.
const LINE: f64 = 1.5;
const GAP: f64 = 1.0;

/// Lengths are in points on a page, and otherwise in pixels. They count from the upper left corner.
pub struct Layout {
    pub size: [f64; 2],
    pub type_size: f64,
    /// The length of one unit of a panel's drawing.
    pub scale: f64,
    /// The upper left corner of each panel.
    pub panels: Vec<[f64; 2]>,
    /// The middle of the baseline of each label.
    pub labels: Vec<[f64; 2]>,
    /// The beginning of the baseline of each entry of the legend.
    pub entries: Vec<[f64; 2]>,
}

struct Contents<'a> {
    count: usize,
    /// The width and the height of a panel, in the units of its drawing.
    panel: [f64; 2],
    labels: &'a [&'a str],
    entries: &'a [Entry],
}

impl Layout {
    pub fn new(
        count: usize,
        panel: [f64; 2],
        labels: &[&str],
        entries: &[Entry],
        page: Option<Page>,
    ) -> Self {
        let contents = Contents { count, panel, labels, entries };
        page.map_or_else(|| contents.on_screen(), |page| contents.on_page(page.in_points()))
    }
}

impl Contents<'_> {
    fn on_screen(&self) -> Layout {
        let columns = self.columns(MOST_COLUMNS_ON_SCREEN);
        let scale = (STRIP_WIDTH / (columns as f64 * self.panel[0]))
            .min(SINGLE_PANEL / self.panel[0].max(self.panel[1]));
        let width = (columns as f64 * self.panel[0] * scale).max(SINGLE_PANEL);
        self.arranged(columns, scale, TYPE_ON_SCREEN, width)
    }

    /// Takes the largest font that leaves at least half of the height to the panels.
    fn on_page(&self, [width, height]: [f64; 2]) -> Layout {
        let fitted = |tenths: u8| {
            let em = f64::from(tenths) / 10.0;
            let columns = self.columns((width / NARROWEST_PANEL.max(self.label_width() * em)) as usize);
            let text = self.arranged(columns, 0.0, em, width).size;
            let rows = self.count.div_ceil(columns) as f64;
            // Half a point is kept for rounding.
            let [across, down] = [width - 0.5, (height - 0.5 - text[1]).max(1.0)];
            let scale = (across / (columns as f64 * self.panel[0])).min(down / (rows * self.panel[1]));
            (text[0] <= width && text[1] <= height / 2.0 || tenths == 1)
                .then(|| self.arranged(columns, scale, em, width))
        };
        (1..=TENTHS_ON_PAGE).rev().find_map(fitted).expect("the smallest font is always taken")
    }

    /// How many columns spread the panels evenly over the fewest rows of at most `most` panels.
    fn columns(&self, most: usize) -> usize {
        self.count.div_ceil(self.count.div_ceil(most.max(1)))
    }

    /// The width of the widest label, in ems.
    fn label_width(&self) -> f64 {
        self.labels.iter().map(|label| text_width(label) + GAP).fold(0.0, f64::max)
    }

    /// The legend is broken into lines of at most `legend_width`.
    fn arranged(&self, columns: usize, scale: f64, em: f64, legend_width: f64) -> Layout {
        let [panel_width, panel_height] = self.panel.map(|length| length * scale);
        let column = panel_width.max(self.label_width() * em);
        let row = panel_height + if self.labels.is_empty() { 0.0 } else { LINE * em };
        let lines = self.legend_lines(legend_width / em);
        let strip = columns as f64 * column;
        let width = lines.iter().map(|(_, width)| width * em).fold(strip, f64::max);

        let top_middle = |panel: usize| {
            [
                (width - strip) / 2.0 + ((panel % columns) as f64 + 0.5) * column,
                (panel / columns) as f64 * row,
            ]
        };
        let (mut entries, mut height) = (Vec::new(), self.count.div_ceil(columns) as f64 * row);
        for (starts, line_width) in lines {
            height += LINE * em;
            entries.extend(
                starts.iter().map(|x| [width / 2.0 + (x - line_width / 2.0) * em, height - 0.3 * em]),
            );
        }
        Layout {
            size: [width, height],
            type_size: em,
            scale,
            panels: (0..self.count).map(top_middle).map(|[x, y]| [x - panel_width / 2.0, y]).collect(),
            labels: (0..self.labels.len()).map(top_middle).map(|[x, y]| [x, y + panel_height + em]).collect(),
            entries,
        }
    }

    /// For each line where its entries begin, and how wide it is. All lengths are in ems.
    fn legend_lines(&self, most: f64) -> Vec<(Vec<f64>, f64)> {
        let mut lines: Vec<(Vec<f64>, f64)> = Vec::new();
        for width in self.entries.iter().map(|entry| entry.width() + GAP) {
            if lines.last().is_none_or(|(_, taken)| taken + width > most) {
                lines.push((Vec::new(), 0.0));
            }
            if let Some((starts, taken)) = lines.last_mut() {
                starts.push(*taken + GAP / 2.0);
                *taken += width;
            }
        }
        lines
    }
}
