//! STL, OBJ, OFF and PLY files.

use std::f32::consts::TAU;

use itertools::{Itertools, iproduct};

use super::{import, nodes_of, refuses};
use crate::support::Sandbox;

struct Mesh {
    vertices: Vec<[f32; 3]>,
    quads: Vec<[usize; 4]>,
}

fn torus(steps: usize) -> Mesh {
    let angle = |step: usize| step as f32 * TAU / steps as f32;
    let vertex = |(i, j)| {
        let radius = 3.0 + angle(j).cos();
        // Sixteenths are the same in every format.
        [radius * angle(i).cos(), radius * angle(i).sin(), angle(j).sin()].map(|c| (c * 16.0).round() / 16.0)
    };
    let quad =
        |(i, j)| [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| i % steps * steps + j % steps);
    let grid = || iproduct!(0..steps, 0..steps);
    Mesh { vertices: grid().map(vertex).collect(), quads: grid().map(quad).collect() }
}

impl Mesh {
    fn triangles(&self) -> impl Iterator<Item = [[f32; 3]; 3]> {
        let halves = self.quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
        halves.map(|corners| corners.map(|corner| self.vertices[corner]))
    }

    fn ascii_stl(&self) -> String {
        let facet = |corners: [[f32; 3]; 3]| {
            let vertices = corners.map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).concat();
            format!("facet normal nan nan nan\nouter loop\n{vertices}endloop\nendfacet\n")
        };
        format!("solid\n{}endsolid\n", self.triangles().map(facet).join(""))
    }

    fn binary_stl(&self) -> Vec<u8> {
        let mut bytes = format!("{:80}", "solid and yet binary\n").into_bytes();
        bytes.extend((2 * self.quads.len() as u32).to_le_bytes());
        for corners in self.triangles() {
            bytes.extend([0; 12]);
            bytes.extend(corners.as_flattened().iter().flat_map(|c| c.to_le_bytes()));
            bytes.extend([0; 2]);
        }
        bytes
    }

    /// With a missing material file, vertex colours, negative indices and a continued line.
    fn obj(&self) -> String {
        let vertices = self.vertices.iter().map(|[x, y, z]| format!("v {x} {y} {z} 1 0 0 1\n")).join("");
        let face = |&[a, b, c, d]: &[usize; 4]| {
            format!("f {}/1 {}//1 \\\n {} -{} # a quad\n", a + 1, b + 1, c + 1, self.vertices.len() - d)
        };
        format!("mtllib gone.mtl\nusemtl\nvt 0\n{vertices}g side\n{}", self.quads.iter().map(face).join(""))
    }

    fn ply_header(&self, format: &str) -> String {
        format!(
            "ply\nformat {format} 1.0\ncomment é\nelement vertex {}\nproperty float x\nproperty float y\n\
             property float z\nelement face {}\nproperty list uchar uint vertex_indices\nend_header\n",
            self.vertices.len(),
            self.quads.len()
        )
    }

    fn ascii_ply(&self) -> String {
        let vertices = self.vertices.iter().map(|[x, y, z]| format!("{x} {y} {z}\n"));
        let faces = self.quads.iter().map(|[a, b, c, d]| format!("4 {a} {b} {c} {d}\n"));
        self.ply_header("ascii") + &vertices.chain(faces).join("")
    }

    fn binary_ply(&self, format: &str, encode: fn(u32) -> [u8; 4]) -> Vec<u8> {
        let mut bytes = self.ply_header(format).into_bytes();
        bytes.extend(self.vertices.as_flattened().iter().flat_map(|c| encode(c.to_bits())));
        for quad in &self.quads {
            bytes.push(4);
            bytes.extend(quad.iter().flat_map(|&corner| encode(corner as u32)));
        }
        bytes
    }

    /// With `unused` values after each position, and `after_face` after each face.
    fn binary_off(
        &self,
        keyword: &str,
        unused: usize,
        after_face: &[u32],
        encode: fn(u32) -> [u8; 4],
    ) -> Vec<u8> {
        let mut words = vec![self.vertices.len() as u32, self.quads.len() as u32, 0];
        words.extend(
            self.vertices.iter().flat_map(|at| [&at.map(f32::to_bits)[..], &vec![0; unused]].concat()),
        );
        words.extend(
            self.quads
                .iter()
                .flat_map(|quad| [&[4][..], &quad.map(|corner| corner as u32), after_face].concat()),
        );
        format!("{keyword} BINARY\n").bytes().chain(words.into_iter().flat_map(encode)).collect()
    }

    /// With `gap` between any two numbers.
    fn off(&self, gap: &str) -> String {
        let faces = self.quads.iter().map(|quad| format!("4{gap}{}", quad.iter().join(gap))).join(gap);
        let vertices = self.vertices.as_flattened().iter().join(gap);
        format!("OFF\n{} {} 0\n{vertices}{gap}{faces}\n", self.vertices.len(), self.quads.len())
    }

    fn files(&self) -> [(&'static str, Vec<u8>); 6] {
        [
            ("ascii.stl", self.ascii_stl().into()),
            ("binary.STL", self.binary_stl()),
            ("mesh.obj", self.obj().into()),
            ("ascii.ply", self.ascii_ply().into()),
            ("little.ply", self.binary_ply("binary_little_endian", u32::to_le_bytes)),
            ("big.ply", self.binary_ply("binary_big_endian", u32::to_be_bytes)),
        ]
    }
}

#[test]
fn a_torus_is_the_same_object_of_genus_one_in_every_format() {
    let mesh = torus(16);
    let windows = |text: String| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes();
    let two_solids = mesh.ascii_stl().replacen("endfacet\n", "endfacet\nendsolid a\nsolid b\n", 1);
    let variants = [
        ("upper.stl", windows(two_solids.to_uppercase())),
        ("padded.stl", [mesh.binary_stl(), vec![0; 200]].concat()),
        ("windows.obj", windows(mesh.obj())),
        ("windows.ply", windows(mesh.ascii_ply())),
        ("tall.off", mesh.off("\n").into()),
        ("wide.off", mesh.off(" ").into()),
        ("geomview.off", mesh.binary_off("OFF", 0, &[0], u32::to_be_bytes)),
        ("coloured.off", mesh.binary_off("# a torus\nCNOFF", 7, &[3, 0, 0, 0], u32::to_be_bytes)),
        ("pmp-old.off", mesh.binary_off("OFF", 0, &[], u32::to_le_bytes)),
        ("pmp-new.off", mesh.binary_off("OFF", 0, &[], u32::to_be_bytes)),
    ];
    let sandbox = Sandbox::new();
    let lists = mesh.files().into_iter().chain(variants).map(|(name, bytes)| {
        let report = import(&sandbox, name, bytes, &[]).exits(0).json();
        assert_eq!([&report["genus"], &report["narrow_holes"]], [1, 0], "{name}");
        sandbox.read("out.txt")
    });
    assert!(lists.collect_vec().iter().all_equal());
}

#[test]
fn size_is_the_longest_side() {
    let list = nodes_of("a.obj", torus(16).obj(), &["--size", "24"]);
    let xs = list.lines().map(|line| line.split(' ').next().unwrap().parse::<i32>().unwrap());
    assert_eq!(xs.minmax().into_option(), Some((0, 24)));
}

#[test]
fn a_loose_part_is_dropped_and_reported() {
    let with_crumb = torus(8).obj() + "v 9 0 0\nv 9 0.1 0\nv 9 0 0.1\nf -1 -2 -3\n";
    let finished = import(&Sandbox::new(), "a.obj", with_crumb, &[]).exits(0);
    assert!(finished.stderr.contains("a.obj: kept the largest of 2 parts"), "{finished:?}");
}

#[test]
fn bad_meshes_are_refused_with_the_place() {
    let mesh = torus(4);
    let patched = |at: usize, word: [u8; 4]| {
        let mut bytes = mesh.binary_stl();
        bytes[at..at + 4].copy_from_slice(&word);
        bytes
    };
    refuses("a.stl", patched(80, [0xff; 4]), &["claims 4294967295 triangles"]);
    refuses("a.stl", patched(80, [3, 0, 0, 0]), &["claims 3 triangles"]);
    refuses("a.stl", patched(146, f32::NAN.to_le_bytes()), &["triangle 2", "NaN"]);
    refuses("a.stl", "", &["too short"]);
    refuses("a.stl", &mesh.ascii_stl()[..200], &["line ", "cut short"]);
    refuses("a.stl", mesh.ascii_stl().replacen("vertex 4", "vertex inf", 1), &["line 2", "finite"]);
    refuses("a.off", mesh.off("\n") + "7\n", &["line "]);
    refuses("a.off", &mesh.binary_off("OFF", 0, &[0], u32::to_be_bytes)[..400], &["announces"]);
    refuses("a.obj", "v 0 0 0\nv 1 nan 0\n", &["line 2", "finite"]);
    refuses("a.obj", "v 0 0 0\nv 1e308 0 0\n", &["line 2", "limit"]);
    refuses("a.obj", "v 0 0 0\nf 1 1 7\n", &["line 2", "vertex 7"]);
    refuses("a.obj", "v 0 0 0\nf 1 1 -2\n", &["line 2", "does not exist"]);
    refuses("a.obj", "v 0 0 0\nv 1 1 1\n", &["no faces"]);
    refuses("a.obj", "v 0 0 0\nf 1 1 1\n", &["one point"]);
    refuses("a.ply", mesh.ascii_ply().replace("face 16", "face 4000000000"), &["4000000000", "limit"]);
    refuses("a.ply", mesh.ascii_ply().replace("face 16", "face 15"), &["line ", "more than the header"]);
    let shifted = mesh.ascii_ply().replace("vertex 16", "vertex 17").replace("face 16", "face 15");
    refuses("a.ply", shifted, &["`4 0 4", "more than the header"]);
    let longer = [mesh.binary_ply("binary_little_endian", u32::to_le_bytes), vec![3, 0, 1, 2]].concat();
    let sandbox = Sandbox::new();
    sandbox.write("b.ply", longer);
    sandbox.run(&["object", "b.ply"]).refuses(&["4 more bytes"]);
    refuses("a.ply", mesh.ascii_ply().replace("face 16", "face 100000"), &["room"]);
    refuses("a.ply", mesh.ascii_ply().replace("\n4 0 4", "\n4 16 4"), &["face 1", "does not exist"]);
    import(&Sandbox::new(), "a.obj", mesh.obj(), &["--size=1000"]).refuses(&["limit", "--size"]);
}
