//! PLY meshes, ASCII and binary.

use itertools::Itertools;
use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{Encoding, Header, Property, PropertyAccess, PropertyAccessResult};

use super::{at_line, damaged, excerpt, text};
use crate::files::{Error, Result};
use crate::object::solid::{MAX_TRIANGLES, Soup};

/// Enough for the most triangles, each with three vertices of its own.
const MAX_ELEMENTS: usize = 4 * MAX_TRIANGLES;

/// What is kept of a vertex or a face.
struct Element {
    position: [f64; 3],
    /// `None` unless it has a list of valid indices.
    corners: Option<Vec<u32>>,
    /// How many numbers were read for it.
    numbers: usize,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self { position: [f64::NAN; 3], corners: None, numbers: 0 }
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        self.numbers += 1 + list_length(&property);
        if let Some(axis) = ["x", "y", "z"].iter().position(|&axis| axis == name) {
            self.position[axis] = match property {
                Property::Double(value) => value,
                Property::Int(value) => value.into(),
                other => other.to_f32_lossy().map_or(f64::NAN, f64::from),
            };
        } else if matches!(name, "vertex_indices" | "vertex_index") {
            self.corners = property.to_u32_list();
        }
        PropertyAccessResult::Set
    }
}

fn list_length(property: &Property) -> usize {
    match property {
        Property::ListChar(list) => list.len(),
        Property::ListUChar(list) => list.len(),
        Property::ListShort(list) => list.len(),
        Property::ListUShort(list) => list.len(),
        Property::ListInt(list) => list.len(),
        Property::ListUInt(list) => list.len(),
        Property::ListFloat(list) => list.len(),
        Property::ListDouble(list) => list.len(),
        _ => 0,
    }
}

pub fn read(bytes: Vec<u8>) -> Result<Soup> {
    let bytes = in_utf8(bytes);
    let parser = Parser::<Element>::new();
    let mut reader = Reader::new(bytes.as_slice());
    let header = parser.read_header(&mut reader).map_err(unreadable)?;
    let (head, body) = bytes.split_at(bytes.len() - reader.get_ref().len());
    check_counts(&header, body.len())?;
    let payload = parser.read_payload(&mut reader, &header).map_err(unreadable)?;
    // The parser passes over whatever the header does not announce, which would hide a wrong count.
    if header.encoding == Encoding::Ascii {
        let first_line = 1 + head.iter().filter(|&&byte| byte == b'\n').count();
        check_lines(&String::from_utf8_lossy(body), first_line, payload.values().flatten())?;
    } else if !reader.get_ref().trim_ascii().iter().all_equal() {
        return Err(damaged(format!(
            "it has {} more bytes than its header announces",
            reader.get_ref().len()
        )));
    }
    let [vertices, faces] = ["vertex", "face"].map(|name| payload.get(name).map_or(&[][..], Vec::as_slice));
    let mut soup = Soup::default();
    for (number, face) in (1..).zip(faces) {
        let position = |&index: &u32| vertices.get(index as usize).map(|vertex| vertex.position);
        let corners: Option<Vec<_>> =
            face.corners.as_ref().and_then(|indices| indices.iter().map(position).collect());
        corners
            .ok_or_else(|| damaged("its `vertex_indices` are missing, or name a vertex that does not exist"))
            .and_then(|corners| soup.add(&corners))
            .map_err(|error| Error::new(format!("face {number}: {error}")))?;
    }
    Ok(soup)
}

/// Decodes the text: all of an ASCII file, and the header of a binary one.
fn in_utf8(mut bytes: Vec<u8>) -> Vec<u8> {
    let find = |bytes: &[u8], word: &[u8]| bytes.windows(word.len()).position(|window| window == word);
    match find(&bytes, b"end_header").filter(|&end| find(&bytes[..end], b"binary_").is_some()) {
        Some(end) => {
            let header = text(bytes[..end].to_vec());
            bytes.splice(..end, header.into_bytes());
            bytes
        }
        None => text(bytes).into_bytes(),
    }
}

/// The parser would loop over a count without reading, for an element that has no properties.
fn check_counts(header: &Header, mut bytes_left: usize) -> Result<()> {
    let mut elements_left = MAX_ELEMENTS;
    for element in header.elements.values() {
        let claim = format!("its header claims {} of `{}`", element.count, element.name);
        elements_left = elements_left.checked_sub(element.count).ok_or_else(|| {
            Error::new(format!("{claim}, beyond the limit of {MAX_ELEMENTS} elements; simplify the mesh"))
        })?;
        bytes_left = bytes_left
            .checked_sub(element.count.saturating_mul(element.properties.len().max(1)))
            .ok_or_else(|| damaged(format!("{claim}, more than it has room for")))?;
    }
    Ok(())
}

fn check_lines<'a>(body: &str, first: usize, mut elements: impl Iterator<Item = &'a Element>) -> Result<()> {
    for (line, content) in (first..).zip(body.lines()) {
        let announced = elements.next().map_or(0, |element| element.numbers);
        if content.split_whitespace().filter(|word| word.parse::<f64>().is_ok()).count() > announced {
            let fault =
                format!("{} is more than the header announces, so a count there is wrong", excerpt(content));
            return Err(at_line(line, damaged(fault)));
        }
    }
    Ok(())
}

/// The parser's message goes on to quote the line whole, which may be binary.
fn unreadable(error: ParseError) -> Error {
    let message = error.to_string().replacen("Line ", "line ", 1);
    let first_line = message.chars().take_while(|c| !c.is_control()).take(160).join("");
    damaged(first_line.trim_end_matches('.'))
}
