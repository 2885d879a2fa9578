//! The colours of pages, figures and meshes.

use serde::Serialize;
use serde_json::{Value, json};

use crate::lattice::TileType;

pub type Colour = [u8; 3];

const BLACK: Colour = [0; 3];
const WHITE: Colour = [255; 3];

/// Once the hues of the types are used up, they come again mixed with these shares of black or white.
const SHADES: [(Colour, f64); 4] = [(BLACK, 0.0), (BLACK, 0.35), (WHITE, 0.55), (BLACK, 0.6)];

/// A prime number of colours keeps apart two types that differ in one bit.
pub const TYPE_COLOURS: TileType = 23;

#[derive(Serialize)]
pub struct Palette {
    pub object: Colour,
    pub depot: Colour,
    pub agent: Colour,
    pub link: Colour,
    /// A tile that the agent will take back.
    pub temporary: Colour,
    /// The marks of a failed run: a node that lacks its tile, and a tile that is out of place.
    pub untiled: Colour,
    pub stray: Colour,
    /// From the first tile to the last, ever lighter, so that the order survives printing in grey.
    pub order: [Colour; 4],
    /// Tile types take these in turn. The first few differ in lightness, and so in a grey print.
    #[serde(skip)]
    hues: [Colour; 6],
}

const fn rgb(hex: u32) -> Colour {
    let [_, red, green, blue] = hex.to_be_bytes();
    [red, green, blue]
}

pub const STANDARD: Palette = Palette {
    object: rgb(0xa9b8cf),
    depot: rgb(0x22b573),
    agent: rgb(0x1273eb),
    link: rgb(0x8a3ffc),
    temporary: rgb(0xffffff),
    untiled: rgb(0xe0001b),
    stray: rgb(0x1c1830),
    order: [rgb(0xb8327d), rgb(0xf0565c), rgb(0xff9f45), rgb(0xffe27a)],
    hues: [rgb(0xffe3a3), rgb(0xd13b52), rgb(0x38bcd0), rgb(0x542a80), rgb(0xb5d44a), rgb(0xd968ae)],
};

/// The hues are those of Okabe and Ito, which differ under each common kind of colour blindness.
pub const COLOUR_BLIND: Palette = Palette {
    object: rgb(0xbbbbbb),
    depot: rgb(0x303030),
    agent: rgb(0x0072b2),
    link: rgb(0x56b4e9),
    temporary: rgb(0xffffff),
    untiled: rgb(0xcc79a7),
    stray: rgb(0x000000),
    order: [rgb(0x8a3c00), rgb(0xd55e00), rgb(0xe69f00), rgb(0xf0e442)],
    hues: [rgb(0xf0e442), rgb(0xd55e00), rgb(0x56b4e9), rgb(0x009e73), rgb(0xe69f00), rgb(0xcc79a7)],
};

impl Palette {
    /// The colour of a tile that comes after this share of all tiles.
    pub fn by_order(&self, share: f64) -> [f64; 3] {
        let position = share * (self.order.len() - 1) as f64;
        let stop = (position as usize).min(self.order.len() - 2);
        mix(self.order[stop], self.order[stop + 1], position - stop as f64)
    }

    pub fn by_type(&self, tile_type: TileType) -> [f64; 3] {
        let index = usize::from(tile_type % TYPE_COLOURS);
        let (shade, share) = SHADES[index / self.hues.len()];
        mix(self.hues[index % self.hues.len()], shade, share)
    }

    /// For a page, with the colours that the types take in turn.
    pub fn to_json(&self) -> Value {
        let mut json = json!(self);
        json["types"] =
            (0..TYPE_COLOURS).map(|each| json!(self.by_type(each).map(|c| c.round() as u8))).collect();
        json
    }
}

fn mix(from: Colour, to: Colour, share: f64) -> [f64; 3] {
    std::array::from_fn(|channel| {
        let [from, to] = [from, to].map(|colour| f64::from(colour[channel]));
        from + (to - from) * share
    })
}

pub fn hex(colour: [f64; 3]) -> String {
    let [red, green, blue] = colour.map(|channel| channel.round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
