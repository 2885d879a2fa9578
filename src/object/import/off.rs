//! OFF meshes, as text.

use itertools::Itertools;

use super::messages::{Line, Notes, damaged, lines};
use super::polygons::Polygons;
use super::words::{Words, before_comment, natural, number, position};
use crate::files::Result;
use crate::object::solid::Soup;

pub fn read(text: &str, notes: &mut Notes) -> Result<Soup> {
    let naturals = |text| Words(text).map(|word| number::<f64>(word).and_then(natural));
    let mut lines = lines(text)
        .map(|line| Line { text: before_comment(line.text), ..line })
        .filter(|line| Words(line.text).next().is_some());
    let mut next = |wanted| lines.next().ok_or_else(|| damaged(format!("it is cut short before {wanted}")));

    // The keyword is optional, and the counts may follow it without a space. Letters before it announce
    // colours, normals or texture coordinates, which come after a position.
    let mut header = next("its counts")?;
    let mut counts = header.text.trim().trim_start_matches(['S', 'T', 'C', 'N']);
    counts = counts.get(..3).filter(|word| word.eq_ignore_ascii_case("OFF")).map_or(counts, |_| &counts[3..]);
    if counts.trim().is_empty() {
        header = next("its counts")?;
        counts = header.text;
    }
    let Some([Some(vertices), Some(faces)]) = naturals(counts).next_array() else {
        return Err(
            header.error("is not the numbers of vertices and faces; export it as text OFF, or as PLY")
        );
    };

    let mut polygons = Polygons::new(Some(text), 0);
    for _ in 0..vertices {
        let line = next("its last vertex")?;
        polygons.add_vertex(position(&mut Words(line.text)), line.number)?;
    }
    for _ in 0..faces {
        let line = next("its last face")?;
        let mut values = naturals(line.text);
        let corners: Option<Vec<u32>> =
            values.next().flatten().and_then(|count| (0..count).map(|_| values.next().flatten()).collect());
        let corners = corners.ok_or_else(|| damaged(line.error("is not a count and that many vertices")))?;
        polygons.add_face(&corners, line.number)?;
    }
    match lines.next() {
        Some(line) => {
            Err(damaged(line.error("is more than the header announces, so a count there is wrong")))
        }
        None => polygons.into_soup(notes),
    }
}
