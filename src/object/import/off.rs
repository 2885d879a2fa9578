//! OFF meshes, as text or binary.

use itertools::{Itertools, iproduct};

use super::messages::{Line, Notes, damaged, lines};
use super::polygons::{MAX_ELEMENTS, Polygons};
use super::words::{Words, before_comment, natural, number, position};
use crate::files::{self, Result};
use crate::object::solid::Soup;

pub fn read(bytes: Vec<u8>, notes: &mut Notes) -> Result<Soup> {
    if let Some(polygons) = binary(&bytes) {
        return polygons?.into_soup(notes);
    }
    let text = files::decode(&bytes);
    drop(bytes);
    let mut lines = lines(&text)
        .map(|line| Line { text: before_comment(line.text), ..line })
        .filter(|line| Words(line.text).next().is_some());
    let first = lines.next().unwrap_or_default();
    let (unused, rest) = after_keyword(first.text);
    let lines = Words(rest).next().map(|_| Line { text: rest, ..first }).into_iter().chain(lines);
    // Colours of any length may end a line, so the line breaks are ignored only if they make no sense.
    let polygons = line_by_line(&text, lines.clone()).or_else(|error| {
        let numbers = lines.flat_map(|line| {
            let reals = Words(line.text).map(|word| number::<f64>(word).unwrap_or(f64::NAN));
            reals.map(move |real| Number { real, natural: natural(real), line: line.number })
        });
        number_by_number(Some(&text), numbers, unused, false).ok_or(error)
    });
    polygons?.into_soup(notes)
}

/// Splits off the keyword, which is optional and may touch the counts. Letters before `OFF` announce
/// texture coordinates, a colour or a normal after each position: this also counts those values.
fn after_keyword(line: &str) -> (usize, &str) {
    let word = line.trim().trim_start_matches(['S', 'T', 'C', 'N']);
    let letters = &line.trim()[..line.trim().len() - word.len()];
    let unused =
        [("ST", 2), ("C", 4), ("N", 3)].map(|(name, count)| count * usize::from(letters.contains(name)));
    match word.split_at_checked(3) {
        Some((keyword, rest)) if keyword.eq_ignore_ascii_case("OFF") => (unused.iter().sum(), rest),
        _ => (0, line),
    }
}

fn line_by_line<'a>(text: &'a str, mut lines: impl Iterator<Item = Line<'a>>) -> Result<Polygons<'a>> {
    let naturals = |text| Words(text).map(|word| number::<f64>(word).and_then(natural));
    let mut next = |wanted| lines.next().ok_or_else(|| damaged(format!("it is cut short before {wanted}")));
    let header = next("its counts")?;
    let Some([Some(vertices), Some(faces)]) = naturals(header.text).next_array() else {
        return Err(
            header.error("is not the numbers of vertices and faces; export it as OFF in 3D, or as PLY")
        );
    };
    let mut polygons = Polygons::new(Some(text), 0);
    for _ in 0..vertices {
        let line = next("its last vertex")?;
        polygons.add_vertex(position(&mut Words(line.text)), line.number)?;
    }
    for _ in 0..faces {
        let line = next("its last face")?;
        let mut numbers = naturals(line.text);
        let corners: Option<Vec<u32>> =
            numbers.next().flatten().and_then(|count| (0..count).map(|_| numbers.next().flatten()).collect());
        let corners = corners.ok_or_else(|| damaged(line.error("is not a count and that many vertices")))?;
        polygons.add_face(&corners, line.number)?;
    }
    match lines.next() {
        Some(line) => {
            Err(damaged(line.error("is more than the header announces, so a count there is wrong")))
        }
        None => Ok(polygons),
    }
}

/// `None` for a text file. Nothing says which byte order a file has, or whether each face ends with a
/// number of colours, as Geomview's do and pmp-library's do not. The reading that fits is taken.
fn binary(bytes: &[u8]) -> Option<Result<Polygons<'_>>> {
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let mut start = 0;
    let first = lines.find(|line| {
        start += line.len();
        line.trim_ascii().first().is_some_and(|&byte| byte != b'#')
    })?;
    let (unused, rest) = after_keyword(str::from_utf8(first).ok()?);
    Words(before_comment(rest)).next().filter(|word| word.eq_ignore_ascii_case("BINARY"))?;
    let words = bytes[start..].as_chunks().0;
    let polygons =
        iproduct!([u32::from_be_bytes, u32::from_le_bytes], [true, false]).find_map(|(decode, coloured)| {
            let value = |bits| Number { real: f32::from_bits(bits).into(), natural: Some(bits), line: 0 };
            number_by_number(None, words.iter().copied().map(decode).map(value), unused, coloured)
        });
    Some(polygons.ok_or_else(|| {
        damaged(format!("it holds other vertices and faces than it announces, or over {MAX_ELEMENTS}"))
    }))
}

/// A word of a text, or four bytes, read as a coordinate and as a count or index.
struct Number {
    real: f64,
    natural: Option<u32>,
    line: usize,
}

/// `None` unless the values are exactly the three counts, the vertices and the faces.
fn number_by_number(
    text: Option<&str>,
    mut numbers: impl Iterator<Item = Number>,
    unused_per_vertex: usize,
    has_colour_counts: bool,
) -> Option<Polygons<'_>> {
    let mut polygons = Polygons::new(text, 0);
    let [vertices, faces, _edges] = numbers.next_array()?;
    for _ in 0..vertices.natural? {
        let [x, y, z] = numbers.next_array()?;
        polygons.add_vertex([x.real, y.real, z.real], x.line).ok()?;
        (0..unused_per_vertex).try_for_each(|_| numbers.next().map(drop))?;
    }
    for _ in 0..faces.natural? {
        let count = numbers.next()?;
        let corners: Option<Vec<u32>> = (0..count.natural?).map(|_| numbers.next()?.natural).collect();
        polygons.add_face(&corners?, count.line).ok()?;
        if has_colour_counts {
            (0..numbers.next()?.natural?).try_for_each(|_| numbers.next().map(drop))?;
        }
    }
    numbers.next().is_none().then_some(polygons)
}
