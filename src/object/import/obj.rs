//! Wavefront OBJ meshes. Points, lines, curves and curved surfaces are skipped, and materials are not read.

use std::borrow::Cow;

use super::messages::{Line, Notes, damaged, lines};
use super::polygons::Polygons;
use super::words::{Words, before_comment, position};
use crate::files::Result;
use crate::object::solid::Soup;

/// Geometry that bounds no solid, or that would have to be evaluated.
const NOT_FACES: [&str; 5] = ["p", "l", "curv", "curv2", "surf"];

pub fn read(text: &str, notes: &mut Notes) -> Result<Soup> {
    let mut polygons = Polygons::new(Some(text), 1);
    let mut lines = lines(text).peekable();
    let mut corners = Vec::new();
    while let Some(line) = lines.next() {
        let keyword = Words(before_comment(line.text)).next().unwrap_or_default();
        let is = |name: &str| keyword.eq_ignore_ascii_case(name);
        if !is("v") && !is("f") && !is("fo") {
            if NOT_FACES.into_iter().any(is) {
                notes.skip("statement", "of points, lines, curves or curved surfaces", line);
            }
            continue;
        }
        let statement = continued(line, &mut lines);
        let mut words = Words(&statement);
        words.next();
        if is("v") {
            polygons.add_vertex(position(&mut words), line.number)?;
            continue;
        }
        corners.clear();
        for word in words {
            corners.push(
                corner(word, polygons.vertex_count()).ok_or_else(|| {
                    damaged(line.error("names a vertex that does not exist, counting from 1"))
                })?,
            );
        }
        if corners.len() < 3 && lines.peek().is_none() && !text.ends_with('\n') {
            return Err(damaged(line.error("ends the file within a face, so it is cut short")));
        }
        polygons.add_face(&corners, line.number)?;
    }
    polygons.into_soup(notes)
}

/// A line, joined to those that a backslash at its end draws in.
fn continued<'a>(first: Line<'a>, rest: &mut impl Iterator<Item = Line<'a>>) -> Cow<'a, str> {
    let content = |line: Line<'a>| before_comment(line.text).trim_end();
    let mut statement = Cow::from(content(first));
    while statement.ends_with('\\') {
        statement.to_mut().pop();
        statement.to_mut().extend([" ", rest.next().map_or("", content)]);
    }
    statement
}

/// The vertex of a corner such as `7/2/5`, counting from 0. A negative one counts back from the latest.
fn corner(word: &str, vertices: usize) -> Option<u32> {
    let index: i64 = word.split('/').next()?.parse().ok()?;
    u32::try_from(if index < 0 { vertices as i64 + index } else { index - 1 }).ok()
}
