//! STL meshes, ASCII and binary.
//!
//! Text may have any case and layout, extra lines, several solids, and no `endsolid` after a whole facet.
//! A binary file may have padding, or a count of 0 before whole triangles.

use std::array;

use itertools::Itertools;

use super::messages::{Line, Notes, counted, damaged, lines};
use super::words::{Words, number};
use crate::files::{self, Error, Result};
use crate::object::solid::{MAX_TRIANGLES, NO_POSITION, Soup};

const TITLE_BYTES: usize = 80;
const TRIANGLE_BYTES: usize = 50;

/// Text shows its first facet within this many bytes.
const BEGINNING: usize = 4096;

pub fn read(bytes: &[u8], notes: &mut Notes) -> Result<Soup> {
    let binary = bytes.get(TITLE_BYTES..).and_then(<[u8]>::split_first_chunk);
    let binary = binary.map(|(&count, body)| (u32::from_le_bytes(count) as usize, body));
    match binary {
        // The title of a binary file may begin with `solid` too, so its length decides first.
        Some((claimed, body)) if claimed == body.len() / TRIANGLE_BYTES || !is_text(bytes) => {
            read_binary(claimed, body, notes)
        }
        None if !is_text(bytes) => Err(damaged("it is too short for an STL file")),
        _ => read_text(&files::decode(bytes), notes),
    }
}

fn is_text(bytes: &[u8]) -> bool {
    let beginning = files::decode(&bytes[..bytes.len().min(BEGINNING)]).to_ascii_lowercase();
    beginning.trim_start().starts_with("solid") && !beginning.contains('\0')
        || Words(&beginning).filter(|&word| word == "vertex").count() >= 3
}

fn read_binary(claimed: usize, body: &[u8], notes: &mut Notes) -> Result<Soup> {
    let (records, rest) = body.as_chunks::<TRIANGLE_BYTES>();
    let room = records.len();
    // Some programs pad the file. Anything else after the last triangle means that the count is wrong.
    let is_padded = claimed < room && body[claimed * TRIANGLE_BYTES..].iter().all_equal();
    let count = if claimed == room || is_padded {
        claimed
    } else if claimed == 0 && rest.is_empty() {
        // A program that writes as it goes may never come back to fill in the count.
        notes.push(format!("its header counts no triangles; read the {room} that it holds"));
        room
    } else {
        let limit = if claimed > MAX_TRIANGLES { ", which is beyond the limit" } else { "" };
        return Err(damaged(format!(
            "its header claims {claimed} triangles{limit}, but it has room for {room}"
        )));
    };
    if body.len() > count * TRIANGLE_BYTES {
        let excess = counted(body.len() - count * TRIANGLE_BYTES, "byte");
        notes.push(format!("skipped {excess} after the last triangle"));
    }
    let mut soup = Soup::default();
    for (number, record) in (1..).zip(&records[..count]) {
        // The first three numbers are the normal.
        let numbers = &record.as_chunks::<4>().0[3..];
        let corners: [_; 3] = array::from_fn(|corner| {
            array::from_fn(|axis| f32::from_le_bytes(numbers[3 * corner + axis]).into())
        });
        soup.add(&corners).map_err(|error| Error::new(format!("triangle {number}: {error}")))?;
    }
    Ok(soup)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum StlToken {
    Solid,
    EndSolid,
    Facet,
    EndFacet,
    Vertex,
    /// `normal`, `outer`, `loop` and `endloop`, which tell nothing that the others do not.
    Filler,
    Number,
    Unknown,
}

/// The keywords and numbers of a line, without a comment, the name of a solid, or the rest of a remark.
fn tokens(line: &str) -> impl Iterator<Item = (StlToken, &str)> {
    let is_comment = |word: &str| word.starts_with(['#', ';']) || word.starts_with("//");
    let mut words = Words(line);
    let mut count = 0;
    std::iter::from_fn(move || {
        let word = words.next().filter(|word| !is_comment(word))?;
        count += 1;
        if word.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c)) {
            return Some((StlToken::Number, word));
        }
        let mut keyword = word.to_ascii_lowercase();
        if keyword == "end" {
            keyword += &words.next().unwrap_or("solid").to_ascii_lowercase();
        }
        let token = match keyword.as_str() {
            "facet" | "facetnormal" => StlToken::Facet,
            "endfacet" => StlToken::EndFacet,
            "vertex" => StlToken::Vertex,
            "normal" | "outer" | "loop" | "outerloop" | "endloop" => StlToken::Filler,
            _ if keyword.starts_with("solid") => StlToken::Solid,
            _ if keyword.starts_with("endsolid") => StlToken::EndSolid,
            _ if number::<f32>(word).is_some() => StlToken::Number,
            _ => StlToken::Unknown,
        };
        if matches!(token, StlToken::Solid | StlToken::EndSolid) || (token, count) == (StlToken::Unknown, 1) {
            // A name or a remark runs to the end of the line, unless facets follow on it.
            let begins_facet = |mut words: Words| {
                let is_facet = words.next().is_some_and(|word| word.eq_ignore_ascii_case("facet"));
                is_facet
                    && words.next().is_some_and(|word| word.eq_ignore_ascii_case("normal"))
                    && words.next().is_some_and(|word| number::<f32>(word).is_some())
            };
            while !begins_facet(words.clone()) && words.next().is_some() {}
        }
        Some((token, word))
    })
}

/// The numbers in a word. Columns of a fixed width leave no space before a minus sign.
fn numbers(mut word: &str) -> impl Iterator<Item = f64> {
    std::iter::from_fn(move || {
        let is_joint = |pair: &[u8]| pair[0].is_ascii_digit() && pair[1] == b'-';
        let first;
        (first, word) =
            word.split_at(word.as_bytes().windows(2).position(is_joint).map_or(word.len(), |at| at + 1));
        (!first.is_empty()).then(|| number::<f32>(first).unwrap_or(f64::NAN))
    })
}

fn read_text(text: &str, notes: &mut Notes) -> Result<Soup> {
    let mut tokens = lines(text)
        .flat_map(|line| tokens(line.text).map(move |(token, word)| (token, word, line)))
        .peekable();
    let mut soup = Soup::default();
    let mut facet: Option<Line> = None;
    let (mut corners, mut coordinates) = (Vec::new(), Vec::new());
    let (mut is_ended, mut unknown) = (false, Line::default());
    while let Some((token, _, line)) = tokens.next() {
        match token {
            StlToken::Vertex => {
                let facet = facet.ok_or_else(|| damaged(line.error("is a vertex outside any facet")))?;
                coordinates.clear();
                while let Some((_, word, _)) = tokens.next_if(|&(token, ..)| token == StlToken::Number) {
                    coordinates.extend(numbers(word));
                }
                let position = coordinates[..].try_into().ok().filter(Soup::allows);
                corners.push(position.ok_or_else(|| match tokens.peek() {
                    Some(_) => {
                        damaged(line.error(format!("in the facet of line {} {NO_POSITION}", facet.number)))
                    }
                    None => cut_short(line),
                })?);
            }
            StlToken::Facet | StlToken::EndFacet | StlToken::Solid | StlToken::EndSolid => {
                if let Some(facet) = facet {
                    if corners.len() < 3 {
                        return Err(damaged(facet.error("begins a facet with fewer than three vertices")));
                    }
                    soup.add(&corners).map_err(|error| Error::new(format!("{facet}: {error}")))?;
                    corners.clear();
                }
                facet = (token == StlToken::Facet).then_some(line);
                is_ended = token == StlToken::EndSolid;
            }
            StlToken::Unknown if line.number != unknown.number => {
                notes.skip("line", "with words that are not STL", line);
                unknown = line;
            }
            StlToken::Unknown | StlToken::Filler | StlToken::Number => {}
        }
    }
    if !is_ended {
        let last = lines(text).filter(|line| Words(line.text).next().is_some()).last().unwrap_or_default();
        let ends_within_word = last.number == unknown.number && !text.ends_with('\n');
        if facet.is_some() || ends_within_word {
            return Err(cut_short(last));
        }
        notes.push("it stops without `endsolid`; if it was cut short, facets are missing");
    }
    Ok(soup)
}

fn cut_short(last: Line) -> Error {
    damaged(last.error("ends the file within a facet, so it is cut short"))
}
