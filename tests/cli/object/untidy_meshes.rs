//! One box, written in the ways in which programs depart from the formats.

use itertools::Itertools;

use super::{gives, nodes_of, refuses};

const VERTICES: [[i32; 3]; 8] =
    [[0, 0, 0], [4, 0, 0], [4, 3, 0], [0, 3, 0], [0, 0, 2], [4, 0, 2], [4, 3, 2], [0, 3, 2]];
const QUADS: [[usize; 4]; 6] =
    [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];

fn vertices(write: impl Fn([i32; 3]) -> String) -> String {
    VERTICES.map(write).concat()
}

fn faces(end: &str) -> String {
    QUADS.map(|[a, b, c, d]| format!("4 {a} {b} {c} {d}{end}")).concat()
}

fn obj() -> String {
    let faces = QUADS.map(|quad| format!("f {}\n", quad.iter().map(|corner| corner + 1).join(" ")));
    vertices(|[x, y, z]| format!("v {x} {y} {z}\n")) + &faces.concat()
}

fn the_box() -> String {
    nodes_of("a.obj", obj(), &["--size=8"])
}

const PLY_HEADER: &str = "ply\nformat ascii 1.0\nelement vertex 8\nproperty float x\nproperty float y\n\
    property float z\nelement face 6\nproperty list uchar int vertex_indices\nend_header\n";

fn ply(number: impl Fn(i32) -> String) -> String {
    PLY_HEADER.to_owned() + &vertices(|vertex| vertex.map(&number).join(" ") + "\n") + &faces("\n")
}

#[test]
fn ply_numbers_may_have_any_spelling() {
    let nodes = the_box();
    for spelling in ["N.", ".N", "+N", "NE+000", "N.0D0", "N,50", "0xNp-3", "00N"] {
        gives("a.ply", ply(|c| spelling.replace('N', &c.to_string())), &nodes, "");
    }
    refuses("a.ply", ply(|c| format!("{c},000")), &["line ", ",000"]);
}

#[test]
fn an_untidy_ply_file_gives_the_box() {
    let (clean, nodes) = (ply(|c| c.to_string()), the_box());
    let plain = vertices(|[x, y, z]| format!("{x} {y} {z}\n"));
    let unused = PLY_HEADER.replace("z\n", "z\nproperty float nx\nproperty int64 scalar_(a)[<0.5] b\n");
    let strips = QUADS.map(|[a, b, c, d]| format!("{a} {b} {d} {c}"));
    let with_strips = |indices: String| {
        let header = PLY_HEADER.replace("face 6", "tristrips 1").replace("uchar", "int");
        format!("{header}{plain}{} {indices}\n", indices.split(' ').count())
    };
    let cases = [
        (clean.replace('\n', "\n\n  ").replace("ply", "PLY").replace("element", "Element\t"), ""),
        (
            clean.replace("1.0\n", "1.0\nMade by a program\ncomment end_header\n"),
            "line 3: `Made by a program`",
        ),
        (clean.replace("vertex_indices", "corners"), ""),
        (clean.replace('\n', "\r") + "\0\0\u{1a}", ""),
        (clean.clone() + "The end\n", "of text after"),
        (clean.replace("end_", "element edge 1\nproperty int a\nend_") + "7\n", "`edge`"),
        (clean.replace("face 6", "face 7") + "2 0 1\n", "fewer than three corners"),
        (
            clean.replace("vertex 8", "vertex 9").replacen("\n4 0 3 2", "\nnan 0 0\n4 0 3 2", 1),
            "no face uses",
        ),
        (unused + &vertices(|[x, y, z]| format!("{x} {y} {z} -1.#IND inf\n")) + &faces("\n"), ""),
        (format!("{PLY_HEADER}{plain}{}", faces(" 255 0 0\n")), "does not announce"),
        (format!("{PLY_HEADER}{}{}", plain.replace(' ', "\n"), faces(" ")), ""),
        (with_strips(strips.join(" -1 ")), ""),
        (with_strips(QUADS.map(|[a, b, c, d]| format!("{a} {a} {b} {d} {c} {c}")).join(" ")), ""),
    ];
    for (contents, note) in cases {
        gives("a.ply", contents, &nodes, note);
    }
    refuses("a.ply", &clean[..clean.len() - 3], &["line 23: `4 3 0 4`", "cut short"]);
    refuses("a.ply", clean.replace("4 3 0 4 7\n", ""), &["`face` 6 of 6", "cut short"]);
    refuses("a.ply", clean.replace("property float x", "proprety float w\nproperty float x"), &["line 4"]);
    refuses("a.ply", clean.replace("float z", "float w"), &["no property `z`"]);
    refuses("a.ply", clean.replace("\n4 3 2\n", "\n4 3 two\n"), &["line 16: `4 3 two`"]);
}

#[test]
fn binary_ply_numbers_may_have_any_width() {
    let header = PLY_HEADER.replace("ascii", "binary_big_endian").replace("uchar int", "uint64 int16");
    let header =
        header.replace("float x", "int64 x").replace("float y", "double y").replace("float z", "float16 z");
    let mut bytes = header.replace('\n', "\r\n").into_bytes();
    for [x, y, z] in VERTICES {
        let minus_one_or_one = if z == 0 { [0xbc, 0] } else { [0x3c, 0] };
        bytes.extend(
            [&i64::from(x - 2).to_be_bytes()[..], &f64::from(y).to_be_bytes(), &minus_one_or_one].concat(),
        );
    }
    for quad in QUADS {
        bytes.extend(4_u64.to_be_bytes());
        bytes.extend(quad.iter().flat_map(|&corner| (corner as i16).to_be_bytes()));
    }
    gives("a.ply", &bytes, &the_box(), "");
    refuses("a.ply", &bytes[..bytes.len() - 1], &["`face` 6 of 6 is cut short"]);
}

#[test]
fn a_range_scan_is_the_sheet_between_its_pixels() {
    let corners = "0 0 0\n4 0 0\n0 3 0\n4 3 0\n8 0 0\n";
    let header = PLY_HEADER.replace("vertex 8", "vertex 5");
    let scan = header.replace("element face", "obj_info num_cols 3\nelement range_grid");
    let sheet = format!("{}{corners}4 0 1 3 2\n3 1 4 3\n", header.replace("face 6", "face 2"));
    let nodes = nodes_of("a.ply", sheet, &["--size=8"]);
    gives("a.ply", format!("{scan}{corners}1 0\n1 1\n1 4\n1 2\n1 3\n0\n"), &nodes, "");
}

#[test]
fn an_untidy_stl_file_gives_the_box() {
    let triangles =
        QUADS.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]].map(|face| face.map(|i| VERTICES[i])));
    let facet = |corners: [[i32; 3]; 3]| {
        let vertices = corners.map(|[x, y, z]| format!("vertex {x} {y} {}\n", z - 3)).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let (facets, nodes) = (triangles.clone().map(facet).join(""), the_box());
    let clean = format!("solid box\n{facets}endsolid box\n");
    let cases = [
        (clean.replace('\n', " "), ""),
        (clean.replace(' ', "\n"), ""),
        (clean.replace("end", "End "), ""),
        (clean.replace(" -", "-"), ""),
        (clean.replace("box", "a vertex 1 2 3 facet\0\0") + "\0\0\0", ""),
        (format!("# a facet\n{}", clean.replace("facet normal 0 0 0", "facet")), ""),
        (clean.replace("outer", "color 1 1 1\nouter"), "skipped 12 lines"),
        (clean.replacen("box\n", "box\nits facet and vertex counts are 12 and 36\n", 1), "skipped 1 line"),
        (facets, "without `endsolid`"),
    ];
    for (contents, note) in cases {
        gives("a.stl", contents, &nodes, note);
    }
    let floats =
        |corners: [[i32; 3]; 3]| corners.concat().iter().flat_map(|&c| (c as f32).to_le_bytes()).collect();
    let records = triangles.flat_map(|corners| [vec![0; 12], floats(corners), vec![0; 2]]).concat();
    gives("a.stl", [vec![0; 84], records].concat(), &nodes, "read the 12");

    refuses("a.stl", clean.replacen("vertex 0 3", "vertx 0 3", 1), &["line 2", "fewer than three"]);
    refuses("a.stl", clean.replacen("vertex 0 3", "vertex 0 0 3", 1), &["line 5: `vertex 0 0 3 -3`"]);
    let second = clean.match_indices("facet normal").nth(1).unwrap().0;
    for end in [3, 20, 38, 80] {
        refuses("a.stl", &clean[..second + end], &["line ", "cut short"]);
    }
}

#[test]
fn what_bounds_nothing_in_an_obj_file_is_skipped_with_a_note() {
    let nodes = the_box();
    for (more, note) in [
        ("f 1 2\nf 99\nf\n", "skipped 3 faces"),
        ("v nan nan nan\nv 1 2\nv 1e99 0 0\n", "skipped 3 vertices"),
        ("l 1 7\n", "line 15: `l 1 7`"),
    ] {
        gives("a.obj", obj() + more, &nodes, note);
    }
    refuses("a.obj", obj() + "f 1 2", &["line 15: `f 1 2`", "cut short"]);
    refuses("a.obj", obj() + "v nan 0 0\nf 1 2 9\n", &["line 15: `v nan 0 0`"]);
}

#[test]
fn an_off_file_gives_the_box() {
    let (body, nodes) =
        (vertices(|[x, y, z]| format!("{x} {y} {z} 9 9 9\n")) + &faces(" 1 0 0\n"), the_box());
    for header in ["OFF\n8 6 0\n", "# a box\nCOFF\n\n8 6 12 # counts\n", "OFF8 6 0\n", "8 6\n"] {
        gives("a.off", format!("{header}{body}"), &nodes, "");
    }
    refuses("a.off", format!("OFF\n8 7 0\n{body}"), &["cut short"]);
    refuses("a.off", format!("OFF\n8 5 0\n{body}"), &["line 16", "more than the header"]);
    refuses("a.off", "OFF BINARY\n\0\0\0\x08", &["announces"]);
}
