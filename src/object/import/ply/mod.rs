//! PLY meshes, ASCII and binary, with faces, triangle strips or range scans.
//!
//! Beyond the format, it takes numbers of 64 bits, anything in a property that is not used, header lines
//! that are unknown or in any case, more values on a line than announced, and line breaks anywhere.

mod header;
mod values;

use itertools::Itertools;

use super::messages::{Notes, damaged, excerpt, lines};
use super::polygons::{MAX_ELEMENTS, Polygons};
use super::words::natural;
use crate::files::{self, Result};
use crate::object::solid::Soup;
use header::{Element, Encoding, PlyHeader, PropertyKind, Role};
use values::{Binary, PlyLayout, PlyValues};

/// The index −1, or the same bits read as unsigned, which ends one strip and begins the next.
const RESTART: u32 = u32::MAX;

pub fn read(mut bytes: Vec<u8>, notes: &mut Notes) -> Result<Soup> {
    let is_utf16 = bytes.iter().take(4).contains(&0);
    if is_utf16 {
        bytes = files::decode(&bytes).into_bytes();
    }
    let (header, body) = PlyHeader::read(&bytes, notes)?;
    if header.encoding != Encoding::Ascii {
        let values = Binary { bytes: body, encoding: header.encoding };
        return read_body(&header, None, values, notes)?.into_soup(notes);
    }
    let text = files::decode(&bytes);
    drop(bytes);
    let attempt = |layout| {
        let (values, mut notes) = (values::text(lines(&text).skip(header.lines), layout), notes.clone());
        read_body(&header, Some(&text), values, &mut notes).map(|polygons| (polygons, notes))
    };
    let polygons;
    (polygons, *notes) =
        attempt(PlyLayout::RecordPerLine).or_else(|error| attempt(PlyLayout::Free).or(Err(error)))?;
    polygons.into_soup(notes)
}

fn read_body<'a>(
    header: &PlyHeader,
    text: Option<&'a str>,
    mut values: impl PlyValues,
    notes: &mut Notes,
) -> Result<Polygons<'a>> {
    let mut polygons = Polygons::new(text, 0);
    let mut record = PlyRecord::default();
    for element in
        header.elements.iter().filter(|element| element.count > 0 && !element.properties.is_empty())
    {
        let mut pixels = Vec::new();
        for number in 1..=element.count {
            record.read(element, &mut values).map_err(|fault| {
                values.error(format!("{} {number} of {} {fault}", excerpt(&element.name), element.count))
            })?;
            values.end_record(element, number == 1, notes)?;
            match element.kind {
                PropertyKind::Vertex => polygons.add_vertex(record.position, record.line)?,
                PropertyKind::Face => polygons.add_face(&record.indices, record.line)?,
                PropertyKind::Strips => add_strips(&record, &mut polygons)?,
                PropertyKind::Pixel => {
                    pixels.push(record.indices.first().map(|&vertex| (vertex, record.line)))
                }
                PropertyKind::Unused => {}
            }
        }
        match element.kind {
            PropertyKind::Pixel => add_scan(&pixels, header.columns, &mut polygons)?,
            PropertyKind::Unused => {
                notes.skip("element", "with neither vertices nor faces", excerpt(&element.name))
            }
            _ => {}
        }
    }
    values.finish(notes)?;
    Ok(polygons)
}

/// What is kept of a vertex or a face.
#[derive(Default)]
struct PlyRecord {
    line: usize,
    position: [f64; 3],
    indices: Vec<u32>,
}

impl PlyRecord {
    fn read(
        &mut self,
        element: &Element,
        values: &mut impl PlyValues,
    ) -> std::result::Result<(), &'static str> {
        const CUT_SHORT: &str = "is cut short";
        self.line = values.begin_record().ok_or("is missing, so the file is cut short")?;
        self.indices.clear();
        for property in &element.properties {
            let length = property.length.map_or(Some(1.0), |scalar| values.next(scalar)).ok_or(CUT_SHORT)?;
            let length = natural(length).filter(|&length| length as usize <= MAX_ELEMENTS);
            for _ in 0..length.ok_or("has a list whose length is not a whole number within the limit")? {
                let value = values.next(property.scalar).ok_or(CUT_SHORT)?;
                match property.role {
                    Role::Coordinate(axis) => self.position[axis] = value,
                    Role::Indices if value == -1.0 && element.kind == PropertyKind::Strips => {
                        self.indices.push(RESTART)
                    }
                    Role::Indices => {
                        self.indices.push(natural(value).ok_or("names a vertex that does not exist")?)
                    }
                    Role::Unused => {}
                }
            }
        }
        Ok(())
    }
}

/// In a strip, any three indices in a row are a triangle, and every other one is turned over.
fn add_strips(record: &PlyRecord, polygons: &mut Polygons) -> Result<()> {
    for strip in record.indices.split(|&index| index == RESTART) {
        for (position, (&a, &b, &c)) in strip.iter().tuple_windows().enumerate() {
            // A repeated index only leads over to another part of the surface.
            if a != b && b != c && a != c {
                polygons.add_face(&if position % 2 == 0 { [a, b, c] } else { [b, a, c] }, record.line)?;
            }
        }
    }
    Ok(())
}

/// Makes a face of every square of pixels in which at least three have a vertex, given with its line.
fn add_scan(pixels: &[Option<(u32, usize)>], columns: Option<usize>, polygons: &mut Polygons) -> Result<()> {
    let columns = columns.filter(|&columns| columns > 0 && pixels.len().is_multiple_of(columns));
    let columns = columns.ok_or_else(|| damaged("its header has no `num_cols` that fits its range grid"))?;
    for (upper, lower) in pixels.chunks(columns).tuple_windows() {
        for ((a, d), (b, c)) in upper.iter().zip(lower).tuple_windows() {
            let (corners, lines): (Vec<u32>, Vec<usize>) =
                [a, b, c, d].into_iter().flatten().copied().unzip();
            if corners.len() >= 3 {
                polygons.add_face(&corners, lines[0])?;
            }
        }
    }
    Ok(())
}
