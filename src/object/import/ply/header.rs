//! The header of a PLY file: which elements follow, and how each is laid out.

use itertools::Itertools;

use crate::files::{Error, Result};
use crate::object::import::messages::{Line, Notes, damaged, excerpt};
use crate::object::import::polygons::MAX_ELEMENTS;
use crate::object::import::words::Words;

const MAX_LINES: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

/// A type of number, with its width in bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

pub struct Property {
    name: String,
    /// The type of its length, if it is a list.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Coordinate(usize),
    Indices,
    Unused,
}

pub struct Element {
    pub name: String,
    pub kind: PropertyKind,
    pub count: usize,
    pub properties: Vec<Property>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PropertyKind {
    Vertex,
    Face,
    Strips,
    /// The pixels of a range scan, row by row, each with a vertex or none.
    Pixel,
    Unused,
}

pub struct PlyHeader {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The width of a range scan.
    pub columns: Option<usize>,
    pub lines: usize,
}

impl PlyHeader {
    /// Returns the header and the bytes after it.
    pub fn read<'a>(mut bytes: &'a [u8], notes: &mut Notes) -> Result<(Self, &'a [u8])> {
        let mut header = Self { encoding: Encoding::Ascii, elements: Vec::new(), columns: None, lines: 0 };
        // Where lines end with a carriage return alone, a line feed after the last is binary data.
        let has_line_feeds = !bytes.starts_with(b"ply\r") || bytes.starts_with(b"ply\r\n");
        let mut is_begun = false;
        while !bytes.is_empty() && header.lines < MAX_LINES {
            let end = bytes.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(bytes.len());
            let text = String::from_utf8_lossy(&bytes[..end]);
            let ending = if has_line_feeds && bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            bytes = bytes.get(end + ending..).unwrap_or_default();
            header.lines += 1;
            let line = Line { number: header.lines, text: &text };
            let lower = text.to_ascii_lowercase();
            match Words(&lower).take(8).collect_vec()[..] {
                [] | ["comment", ..] => {}
                ["ply", ..] => is_begun = true,
                _ if !is_begun => break,
                ["end_header", ..] | ["end", "header"] => {
                    header.elements.iter_mut().try_for_each(Element::assign_roles)?;
                    header.check_counts(bytes.len())?;
                    return Ok((header, bytes));
                }
                ref words => header.add(words, line, notes)?,
            }
        }
        Err(damaged(if is_begun { "its header has no `end_header`" } else { "it does not begin with `ply`" }))
    }

    fn add(&mut self, words: &[&str], line: Line, notes: &mut Notes) -> Result<()> {
        let fault = |fault| damaged(line.error(fault));
        match *words {
            ["format", encoding, ..] => {
                self.encoding = match encoding {
                    "ascii" => Encoding::Ascii,
                    "binary_little_endian" => Encoding::LittleEndian,
                    "binary_big_endian" => Encoding::BigEndian,
                    _ => return Err(fault("names no format of PLY")),
                }
            }
            ["obj_info", "num_cols", columns] => self.columns = columns.parse().ok(),
            ["obj_info", ..] => {}
            ["element", ref rest @ ..] => {
                let element = Element::of(rest).ok_or_else(|| fault("is not a name and a count"))?;
                self.elements.push(element);
            }
            ["property", ref rest @ ..] => {
                let property = Property::of(rest).ok_or_else(|| fault("is not a known type and a name"))?;
                self.elements
                    .last_mut()
                    .ok_or_else(|| fault("belongs to no element"))?
                    .properties
                    .push(property);
            }
            // Skipping a misspelt property would shift the values after it.
            [_, ref rest @ ..] if rest.len() <= 4 && Property::of(rest).is_some() => {
                return Err(fault("looks like a property, but does not begin with `property`"));
            }
            _ => notes.skip("line", "of the header that PLY does not define", line),
        }
        Ok(())
    }

    fn check_counts(&self, mut bytes_left: usize) -> Result<()> {
        let mut elements_left = MAX_ELEMENTS;
        for element in &self.elements {
            let claim = format!("its header claims {} of {}", element.count, excerpt(&element.name));
            elements_left = elements_left.checked_sub(element.count).ok_or_else(|| {
                Error::new(format!("{claim}, beyond the limit of {MAX_ELEMENTS} elements; simplify the mesh"))
            })?;
            bytes_left = bytes_left
                .checked_sub(element.count.saturating_mul(element.properties.len()))
                .ok_or_else(|| damaged(format!("{claim}, more than it has room for")))?;
        }
        Ok(())
    }
}

impl Element {
    fn of(words: &[&str]) -> Option<Self> {
        let [name, count, ..] = *words else { return None };
        let kind = match name {
            "vertex" | "vertices" => PropertyKind::Vertex,
            "face" | "faces" => PropertyKind::Face,
            "tristrips" => PropertyKind::Strips,
            "range_grid" => PropertyKind::Pixel,
            _ => PropertyKind::Unused,
        };
        Some(Self { name: name.into(), kind, count: count.parse().ok()?, properties: Vec::new() })
    }

    fn assign_roles(&mut self) -> Result<()> {
        let wanted = match self.kind {
            _ if self.count == 0 => return Ok(()),
            PropertyKind::Unused => return Ok(()),
            PropertyKind::Vertex => {
                (0..3).map(|axis| (["x", "y", "z"][axis], Role::Coordinate(axis))).collect()
            }
            PropertyKind::Face | PropertyKind::Strips | PropertyKind::Pixel => {
                vec![("vertex_indices", Role::Indices)]
            }
        };
        for (name, role) in wanted {
            let is_list = role == Role::Indices;
            let mut fitting =
                self.properties.iter_mut().filter(|each| each.length.is_some() == is_list).collect_vec();
            let is_named = |each: &&mut Property| each.name == name || is_list && each.name == "vertex_index";
            // Programs disagree on the name of the indices, so an only list of whole numbers will do.
            let is_only =
                is_list && matches!(&fitting[..], [only] if !matches!(only.scalar, Scalar::Float(_)));
            let found = fitting.iter().position(is_named).or(is_only.then_some(0));
            let missing = || damaged(format!("its header gives `{}` no property `{name}`", self.name));
            fitting[found.ok_or_else(missing)?].role = role;
        }
        Ok(())
    }
}

impl Property {
    fn of(words: &[&str]) -> Option<Self> {
        let (length, scalar, name) = match *words {
            ["list", length, scalar, ref name @ ..] => (Some(Scalar::named(length)?), scalar, name),
            [scalar, ref name @ ..] => (None, scalar, name),
            [] => return None,
        };
        Some(Self {
            name: (*name.first()?).into(),
            length,
            scalar: Scalar::named(scalar)?,
            role: Role::Unused,
        })
    }
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "long" | "int64" => Self::Signed(8),
            "uchar" | "uint8" | "bool" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "ulong" | "uint64" => Self::Unsigned(8),
            "half" | "float16" => Self::Float(2),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }
}
