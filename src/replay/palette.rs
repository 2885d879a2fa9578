//! The colours of the page and of figures.

use serde::Serialize;

pub type Colour = [u8; 3];

#[derive(Serialize)]
pub struct Palette {
    pub object: Colour,
    pub depot: Colour,
    pub agent: Colour,
    pub link: Colour,
    /// A tile that the agent will take back.
    pub temporary: Colour,
    /// From the first tile to the last, ever lighter, so that the order survives printing in grey.
    pub order: [Colour; 4],
    /// Tile types take these in turn.
    pub types: [Colour; 6],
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
    order: [rgb(0xb8327d), rgb(0xf0565c), rgb(0xff9f45), rgb(0xffe27a)],
    types: [rgb(0xffb347), rgb(0xf0565c), rgb(0x2ec4c9), rgb(0xb86bd6), rgb(0xb5d44a), rgb(0xff9ec7)],
};

/// The hues are those of Okabe and Ito, which differ under each common kind of colour blindness.
pub const COLOUR_BLIND: Palette = Palette {
    object: rgb(0xbbbbbb),
    depot: rgb(0x303030),
    agent: rgb(0x0072b2),
    link: rgb(0x56b4e9),
    temporary: rgb(0xffffff),
    order: [rgb(0x8a3c00), rgb(0xd55e00), rgb(0xe69f00), rgb(0xf0e442)],
    types: [rgb(0xe69f00), rgb(0x56b4e9), rgb(0x009e73), rgb(0xf0e442), rgb(0xd55e00), rgb(0xcc79a7)],
};

impl Palette {
    /// The colour of a tile that comes after this share of all tiles.
    pub fn by_order(&self, share: f64) -> [f64; 3] {
        let position = share * (self.order.len() - 1) as f64;
        let stop = (position as usize).min(self.order.len() - 2);
        std::array::from_fn(|channel| {
            let [from, to] = [stop, stop + 1].map(|stop| f64::from(self.order[stop][channel]));
            from + (to - from) * (position - stop as f64)
        })
    }
}
