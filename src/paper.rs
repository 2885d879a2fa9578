//! The space that a figure has on paper, and the type in it.

use std::str::FromStr;

/// Type of fewer points is hard to read in print.
pub const LEGIBLE: f64 = 7.0;

pub const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;

/// The width and the height of the space for a figure, in millimetres.
#[derive(Clone, Copy)]
pub struct Page([f64; 2]);

impl Page {
    pub const A4: Self = Self([160.0, 225.0]);

    /// Rounded down, since Graphviz rounds the size of a picture to whole points.
    pub fn in_points(self) -> [f64; 2] {
        self.0.map(|length| (length * POINTS_PER_MILLIMETRE).floor())
    }
}

impl FromStr for Page {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let length = |text: &str| text.trim().parse().ok().filter(|length| (10.0..=5000.0).contains(length));
        match text.to_lowercase().as_str() {
            "lncs" => Some(Self([122.0, 170.0])),
            "lipics" => Some(Self([140.0, 200.0])),
            "a4" => Some(Self::A4),
            text => text.split_once(['x', '×']).and_then(|(x, y)| Some(Self([length(x)?, length(y)?]))),
        }
        .ok_or("give lncs, lipics, a4, or a width and a height of 10 to 5000 millimetres, as in 120x80")
    }
}

/// What `--fit` reports of a figure. Both its size and that of its type, if it has any, are in points.
pub fn size_in_words(size: [f64; 2], smallest_type: Option<f64>) -> String {
    let [width, height] = size.map(|length| length / POINTS_PER_MILLIMETRE);
    let type_ = smallest_type.map(|points| format!("; the smallest type has {points:.1} pt"));
    format!("{width:.0} x {height:.0} mm{}", type_.unwrap_or_default())
}

/// The width of a text in ems. It is a little more than Helvetica needs, since the viewer chooses the font.
pub fn text_width(text: &str) -> f64 {
    let width = |character| match character {
        ' ' | ',' | '.' | ';' | '(' | ')' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' | 'I' => 0.35,
        'm' | 'w' | 'M' | 'W' | '\u{100}'.. => 1.0,
        'A'..='Z' => 0.78,
        _ => 0.6,
    };
    text.chars().map(width).sum()
}
