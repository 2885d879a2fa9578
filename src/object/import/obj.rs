//! Wavefront OBJ meshes.

use itertools::Itertools;

use super::{at_line, damaged, excerpt};
use crate::files::Result;
use crate::object::solid::Soup;

pub fn read(text: String) -> Result<Soup> {
    let geometry = geometry(text)?;
    let options = tobj::LoadOptions { ignore_points: true, ignore_lines: true, ..Default::default() };
    let (models, _) =
        tobj::load_obj_buf(&mut geometry.as_bytes(), &options, |_| Err(tobj::LoadError::OpenFileFailed))
            .map_err(damaged)?;
    let mut soup = Soup::default();
    for tobj::Model { mesh, .. } in models {
        let (positions, _) = mesh.positions.as_chunks::<3>();
        let mut corners = mesh.indices.iter().map(|&index| positions[index as usize]).peekable();
        // A mesh of triangles alone lists no arities.
        let mut arities = mesh.face_arities.iter();
        while corners.peek().is_some() {
            let arity = arities.next().map_or(3, |&arity| arity as usize);
            soup.add(&corners.by_ref().take(arity).collect_vec())?;
        }
    }
    Ok(soup)
}

/// The vertices and faces alone, checked here because the parser names no lines. What is left out
/// cannot fail: materials, colours, normals and texture coordinates.
fn geometry(text: String) -> Result<String> {
    let mut kept = String::new();
    let mut vertices = 0;
    // A face may come before its vertices, so the greatest index is judged at the end.
    let mut greatest = (0, 0);
    let mut lines =
        (1..).zip(text.lines().map(|content| content.split('#').next().unwrap_or_default().trim_end()));
    while let Some((line, first)) = lines.next() {
        if !matches!(first.split_whitespace().next(), Some("v" | "f")) {
            continue;
        }
        let mut statement = first.to_owned();
        while statement.ends_with('\\') {
            statement.pop();
            statement.extend([" ", lines.next().map_or("", |(_, content)| content)]);
        }
        let fault = |what| at_line(line, damaged(format!("{} {what}", excerpt(&statement))));
        let words = statement.split_whitespace().collect_vec();
        if words[0] == "v" {
            let is_coordinate = |word: &&str| word.parse().is_ok_and(Soup::allows);
            let position = words.get(1..4).filter(|words| words.iter().all(is_coordinate));
            let position =
                position.ok_or_else(|| fault("is not a vertex of three finite numbers within the limit"))?;
            kept.extend(["v ", &position.join(" ")]);
            vertices += 1;
        } else {
            kept.push('f');
            for corner in words[1..].iter().filter_map(|word| word.split('/').next()) {
                let index = corner.parse::<i64>().ok().filter(|&index| index != 0 && index >= -vertices);
                greatest = greatest.max((
                    index.ok_or_else(|| fault("names a vertex that does not exist, counting from 1"))?,
                    line,
                ));
                kept.extend([" ", corner]);
            }
            if words.len() < 4 {
                return Err(fault("is a face with fewer than three corners"));
            }
        }
        kept.push('\n');
    }
    match greatest {
        (index, line) if index > vertices => {
            Err(at_line(line, damaged(format!("a face names vertex {index}, but there are only {vertices}"))))
        }
        _ => Ok(kept),
    }
}
