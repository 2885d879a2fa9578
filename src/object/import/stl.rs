//! STL meshes, ASCII and binary.

use std::io::Cursor;

use itertools::Itertools;

use super::{at_line, damaged, text};
use crate::files::{self, Error, Result};
use crate::object::solid::{MAX_TRIANGLES, Soup};

const TITLE_BYTES: usize = 80;
const HEADER_BYTES: usize = TITLE_BYTES + 4;
const TRIANGLE_BYTES: u64 = 50;

pub fn read(mut bytes: Vec<u8>) -> Result<Soup> {
    let claimed =
        bytes.get(TITLE_BYTES..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count));
    let room = bytes.len().saturating_sub(HEADER_BYTES) as u64 / TRIANGLE_BYTES;
    // The title of a binary file may begin with `solid` too, so its length decides first.
    let is_binary = claimed.map(u64::from) == Some(room);
    let beginning = files::decode(&bytes[..bytes.len().min(1000)]).to_ascii_lowercase();
    if !is_binary && beginning.trim_start().starts_with("solid") && !beginning.contains('\0') {
        return read_ascii(&text(bytes));
    }
    let Some(claimed) = claimed else { return Err(damaged("it is too short for an STL file")) };
    // Some programs pad the file. Anything else after the last triangle means that the count is wrong.
    let end =
        usize::try_from(u64::from(claimed) * TRIANGLE_BYTES + HEADER_BYTES as u64).unwrap_or(usize::MAX);
    if !is_binary && !bytes.get(end..).is_some_and(|padding| padding.iter().all_equal()) {
        let limit = if claimed as usize > MAX_TRIANGLES { ", which is beyond the limit" } else { "" };
        return Err(damaged(format!(
            "its header claims {claimed} triangles{limit}, but it has room for {room}"
        )));
    }
    bytes[..TITLE_BYTES].fill(0);
    triangles(bytes).map_err(|(index, error)| Error::new(format!("triangle {}: {error}", index + 1)))
}

/// Rewrites the text in the one spelling that the parser knows: a single solid, in lower case.
/// Normals are not needed, and are often NaN.
fn read_ascii(text: &str) -> Result<Soup> {
    let mut plain = String::from("solid mesh\n");
    let mut facet_lines = Vec::new();
    let mut is_ended = false;
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.to_ascii_lowercase();
        let Some(keyword) = content.split_whitespace().next() else { continue };
        is_ended = keyword.starts_with("endsolid") || keyword == "end" || is_ended && keyword == "\u{1a}";
        if keyword == "facet" {
            facet_lines.push(line);
            plain += "facet normal 0 0 0\n";
        } else if !is_ended && !keyword.starts_with("solid") {
            plain.extend([&content, "\n"]);
        }
    }
    if !is_ended {
        return Err(damaged("it stops without `endsolid`, so it may be cut short"));
    }
    plain += "endsolid\n";
    triangles(plain.into_bytes()).map_err(|(index, error)| {
        let line = facet_lines.get(index).or(facet_lines.last()).unwrap_or(&1);
        at_line(*line, format!("in or next to this facet, {error}"))
    })
}

/// An error comes with the index of its triangle.
fn triangles(bytes: Vec<u8>) -> std::result::Result<Soup, (usize, Error)> {
    let unreadable = |error: std::io::Error| damaged(error.to_string().chars().take(120).collect::<String>());
    let mut soup = Soup::default();
    let mut cursor = Cursor::new(bytes);
    let reader = stl_io::create_stl_reader(&mut cursor).map_err(|error| (0, unreadable(error)))?;
    for (index, triangle) in reader.enumerate() {
        triangle
            .map_err(unreadable)
            .and_then(|triangle| soup.add(&triangle.vertices.map(|vertex| vertex.0.map(f64::from))))
            .map_err(|error| (index, error))?;
    }
    Ok(soup)
}
