//! Vertices, and faces that name them by index: what OBJ, OFF and PLY have in common.

use std::fmt;

use super::messages::{Notes, damaged, lines};
use crate::files::{Error, Result};
use crate::object::solid::{MAX_TRIANGLES, NO_POSITION, Soup};

/// Enough for the most triangles, each with three vertices of its own.
pub const MAX_ELEMENTS: usize = 4 * MAX_TRIANGLES;

/// Faces are judged at the end, since one may come before its vertices, and a bad vertex is harmless
/// unless a face uses it.
pub struct Polygons<'a> {
    /// The whole file, if it is text.
    text: Option<&'a str>,
    /// The index by which the file names its first vertex.
    first_index: usize,
    vertices: Vec<ListedVertex>,
    faces: Vec<Face>,
    /// Those of all faces, one after the other, counting from 0.
    corners: Vec<u32>,
}

struct ListedVertex {
    position: [f64; 3],
    line: u32,
}

struct Face {
    corners: u32,
    line: u32,
}

impl<'a> Polygons<'a> {
    pub fn new(text: Option<&'a str>, first_index: usize) -> Self {
        Self { text, first_index, vertices: Vec::new(), faces: Vec::new(), corners: Vec::new() }
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// `line` does not matter in a binary file.
    pub fn add_vertex(&mut self, position: [f64; 3], line: usize) -> Result<()> {
        self.vertices.push(ListedVertex { position, line: line as u32 });
        self.check_size()
    }

    pub fn add_face(&mut self, corners: &[u32], line: usize) -> Result<()> {
        self.corners.extend(corners);
        self.faces.push(Face { corners: corners.len() as u32, line: line as u32 });
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        if (self.vertices.len() + self.faces.len()).max(self.corners.len()) > MAX_ELEMENTS {
            return Err(Error::new(format!(
                "the mesh is beyond the limit of {MAX_ELEMENTS} vertices and faces, or corners; simplify it"
            )));
        }
        Ok(())
    }

    pub fn into_soup(self, notes: &mut Notes) -> Result<Soup> {
        let vertex_place =
            |index: usize| self.place("vertex", index + self.first_index, self.vertices[index].line);
        let bad_vertex = |index| damaged(format!("{} {NO_POSITION}", vertex_place(index)));
        let mut soup = Soup::default();
        let (mut rest, mut positions) = (self.corners.as_slice(), Vec::new());
        for (number, face) in (1..).zip(&self.faces) {
            let corners;
            (corners, rest) = rest.split_at(face.corners as usize);
            let place = self.place("face", number, face.line);
            if corners.len() < 3 {
                notes.skip("face", "with fewer than three corners", place);
                continue;
            }
            positions.clear();
            for index in corners.iter().map(|&index| index as usize) {
                let vertex = self.vertices.get(index).ok_or_else(|| {
                    let (named, count) = (index + self.first_index, self.vertices.len());
                    damaged(format!("{place} names vertex {named}, which does not exist: there are {count}"))
                })?;
                positions.push(Some(vertex.position).filter(Soup::allows).ok_or_else(|| bad_vertex(index))?);
            }
            soup.add(&positions).map_err(|error| Error::new(format!("{place}: {error}")))?;
        }
        for index in (0..self.vertices.len()).filter(|&index| !Soup::allows(&self.vertices[index].position)) {
            if self.faces.is_empty() {
                return Err(bad_vertex(index));
            }
            notes.skip("vertex", "without a position, which no face uses", vertex_place(index));
        }
        Ok(soup)
    }

    /// The line is looked up only if the place is shown.
    fn place(&self, noun: &str, number: usize, line: u32) -> impl fmt::Display {
        fmt::from_fn(move |f| match self.text.and_then(|text| lines(text).nth(line as usize - 1)) {
            Some(line) => write!(f, "{noun} {number} in {line}"),
            None => write!(f, "{noun} {number}"),
        })
    }
}
