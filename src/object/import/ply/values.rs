//! The numbers after a PLY header. A *record* is one vertex, one face, or one of any other element.

use itertools::Itertools;

use super::header::{Element, Encoding, PropertyKind, Scalar};
use crate::files::{Error, Result};
use crate::object::import::messages::{Line, Notes, counted, damaged};
use crate::object::import::words::{Words, number};

pub trait PlyValues {
    /// Begins a record, and returns the number of its line, if it has one.
    fn begin_record(&mut self) -> Option<usize>;

    /// `None` if the record or the file has run out. A word that is no number is NaN.
    fn next(&mut self, scalar: Scalar) -> Option<f64>;

    fn end_record(&mut self, element: &Element, is_first: bool, notes: &mut Notes) -> Result<()>;

    /// The error for the record that is being read. `fault` is a whole clause.
    fn error(&self, fault: String) -> Error;

    /// Refuses data after the last record, which would mean that a count is wrong.
    fn finish(self, notes: &mut Notes) -> Result<()>;
}

pub struct Binary<'a> {
    pub bytes: &'a [u8],
    pub encoding: Encoding,
}

impl PlyValues for Binary<'_> {
    fn begin_record(&mut self) -> Option<usize> {
        Some(0)
    }

    fn next(&mut self, scalar: Scalar) -> Option<f64> {
        let (Scalar::Signed(width) | Scalar::Unsigned(width) | Scalar::Float(width)) = scalar;
        let bytes = self.bytes.split_off(..width)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.fold(0, append),
            _ => bytes.rfold(0, append),
        };
        let unused = 64 - 8 * width;
        Some(match scalar {
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Scalar::Float(2) => from_half(bits as u16),
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
        })
    }

    fn end_record(&mut self, _: &Element, _: bool, _: &mut Notes) -> Result<()> {
        Ok(())
    }

    fn error(&self, fault: String) -> Error {
        damaged(fault)
    }

    fn finish(self, notes: &mut Notes) -> Result<()> {
        let (excess, padding) = (self.bytes.len(), self.bytes.trim_ascii());
        if !padding.iter().all_equal() {
            return Err(damaged(format!("it has {excess} more bytes than its header announces")));
        }
        if !padding.is_empty() {
            notes.push(format!("skipped {} of padding at its end", counted(excess, "byte")));
        }
        Ok(())
    }
}

/// The value of an IEEE 754 number of 16 bits.
fn from_half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PlyLayout {
    /// Each record is a line, which may hold more values than the header announces.
    RecordPerLine,
    /// A line holds several whole records, or a record takes several whole lines.
    Free,
}

struct Text<'a, Lines> {
    layout: PlyLayout,
    lines: Lines,
    line: Line<'a>,
    /// What is left of `line`.
    words: Words<'a>,
    may_continue: bool,
    /// How many values the first vertex has beyond those announced.
    vertex_excess: usize,
}

pub fn text<'a>(lines: impl Iterator<Item = Line<'a>>, layout: PlyLayout) -> impl PlyValues {
    let has_values =
        |line: &Line| Words(line.text).next().is_some_and(|word| !word.starts_with('#') && word != "comment");
    let lines = lines.filter(has_values);
    Text {
        layout,
        lines,
        line: Line::default(),
        words: Words::default(),
        may_continue: false,
        vertex_excess: 0,
    }
}

fn count_numbers(words: Words) -> usize {
    words.take_while(|word| !word.starts_with('#')).filter(|word| number::<f64>(word).is_some()).count()
}

fn too_much(line: Line) -> Error {
    damaged(line.error("is more than the header announces, so a count there is wrong"))
}

impl<'a, Lines: Iterator<Item = Line<'a>>> Text<'a, Lines> {
    fn next_line(&mut self) -> Option<()> {
        self.line = self.lines.next()?;
        self.words = Words(self.line.text);
        Some(())
    }
}

impl<'a, Lines: Iterator<Item = Line<'a>>> PlyValues for Text<'a, Lines> {
    fn begin_record(&mut self) -> Option<usize> {
        let begins_line = self.layout == PlyLayout::RecordPerLine || self.words.clone().next().is_none();
        self.may_continue = begins_line && self.layout == PlyLayout::Free;
        if begins_line {
            self.next_line()?;
        }
        Some(self.line.number)
    }

    fn next(&mut self, scalar: Scalar) -> Option<f64> {
        let word = self.words.next().or_else(|| {
            self.may_continue.then(|| self.next_line())??;
            self.words.next()
        })?;
        let value = if scalar == Scalar::Float(4) { number::<f32>(word) } else { number::<f64>(word) };
        Some(value.unwrap_or(f64::NAN))
    }

    fn end_record(&mut self, element: &Element, is_first: bool, notes: &mut Notes) -> Result<()> {
        if self.layout == PlyLayout::Free {
            return Ok(());
        }
        let excess = count_numbers(std::mem::take(&mut self.words));
        if element.kind == PropertyKind::Vertex {
            // A vertex that is longer than the others is a face.
            if is_first {
                self.vertex_excess = excess;
            } else if excess > self.vertex_excess {
                return Err(too_much(self.line));
            }
        }
        if excess > 0 {
            notes.skip("line end", "with values that the header does not announce", self.line);
        }
        Ok(())
    }

    fn error(&self, fault: String) -> Error {
        if self.line.number == 0 { damaged(fault) } else { damaged(format!("{}: {fault}", self.line)) }
    }

    fn finish(self, notes: &mut Notes) -> Result<()> {
        if count_numbers(self.words) > 0 {
            return Err(too_much(self.line));
        }
        for line in self.lines {
            if Words(line.text).next().and_then(number::<f64>).is_some() {
                return Err(too_much(line));
            }
            notes.skip("line", "of text after the last element", line);
        }
        Ok(())
    }
}
