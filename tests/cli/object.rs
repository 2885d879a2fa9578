//! `rhombot object`: reports, shapes, depots, repair and export. Each kind of file has a module.

mod lists;
mod meshes;
mod untidy_meshes;
mod visiblesim;
mod vox;

use std::fs;

use itertools::Itertools;

use crate::support::{Finished, Sandbox, case};

/// Runs `rhombot object` on a file with these contents. The nodes go to `out.txt`.
fn import(sandbox: &Sandbox, name: &str, contents: impl AsRef<[u8]>, options: &[&str]) -> Finished {
    sandbox.write(name, contents);
    sandbox.run(&[&["object", name, "--json", "-o", "out.txt"], options].concat())
}

/// The nodes that a file gives, as a clean list.
#[track_caller]
fn nodes_of(name: &str, contents: impl AsRef<[u8]>, options: &[&str]) -> String {
    let sandbox = Sandbox::new();
    import(&sandbox, name, contents, options).exits(0);
    sandbox.read("out.txt")
}

#[track_caller]
fn refuses(name: &str, contents: impl AsRef<[u8]>, parts: &[&str]) {
    import(&Sandbox::new(), name, contents, &[]).refuses(&[&[name], parts].concat());
}

/// Asserts that a file gives these nodes, with a note that holds `note`.
#[track_caller]
fn gives(name: &str, contents: impl AsRef<[u8]>, nodes: &str, note: &str) {
    let sandbox = Sandbox::new();
    let shown = contents.as_ref().escape_ascii().to_string();
    let finished = import(&sandbox, name, contents, &["--size=8"]);
    assert!(finished.status == Some(0) && finished.stderr.contains(note), "{shown}: {finished:?}");
    assert!(sandbox.read("out.txt") == nodes, "other nodes from {shown}");
}

#[test]
fn a_git_lfs_pointer_is_named_as_one_in_place_of_any_file() {
    let pointer = format!("version https://git-lfs.github.com/spec/v1\noid sha256:{:064}\nsize 381\n", 0);
    for extension in ["stl", "obj", "off", "ply", "vox", "xml", "csv"] {
        refuses(&format!("a.{extension}"), &pointer, &["git lfs pull"]);
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", pointer);
    sandbox.run(&["verify", "a.toml"]).refuses(&["git lfs pull"]);
}

#[test]
fn every_case_has_its_known_figures() {
    let expected: toml::Table = fs::read_to_string(case("expected.toml")).unwrap().parse().unwrap();
    for (name, figures) in expected {
        let figures = serde_json::to_value(figures).unwrap();
        let depot = format!("--depot={}", figures["depot"].as_array().unwrap().iter().join(","));
        let file = case(&format!("{name}.txt"));
        let mut arguments = vec!["object", &file, "--json"];
        if ["skip", "stranded"].contains(&name.as_str()) {
            arguments.push(&depot);
        }
        let report = Sandbox::new().run(&arguments).exits(0).json();
        for key in ["depot", "nodes", "layer", "lower_bound", "narrow_holes", "genus", "max_degree"] {
            assert_eq!(report[key], figures[key], "{key} of {name}");
        }
        assert_eq!(report["smooth"], ["point", "line", "octahedron"].contains(&name.as_str()), "{name}");
    }
}

#[test]
fn the_report_shows_the_surface_or_the_holes() {
    let sandbox = Sandbox::new();
    let ring = sandbox.run(&["object", "torus:4,1"]).exits(0).stdout;
    assert!(ring.contains("layer         124\n") && ring.contains("genus         1\n"), "{ring}");
    let narrow = sandbox.run(&["object", &case("narrow.txt")]).exits(0).stdout;
    assert!(narrow.contains("between (") && narrow.contains("and 36 more"), "{narrow}");
}

#[test]
fn bad_shapes_sizes_and_depots_are_refused() {
    let cases: [(&[&str], &str); 18] = [
        (&["every:4"], "family of 475 objects; name one, from every:4,1 to every:4,475, or run the whole"),
        (&["every:4,0"], "from 1 to 475"),
        (&["every:4,476"], "from 1 to 475"),
        (&["every:9"], "limit of 8"),
        (&["every:9,1"], "limit of 8"),
        (&["bal:3"], "did you mean `ball`?"),
        (&["ball"], "ball:R"),
        (&["ball:-1"], "whole number"),
        (&["ball:2.5"], "whole number"),
        (&["ball:99999999999999999999999"], "limit"),
        (&["torus:1000,100"], "limit"),
        (&["torus:5,4"], "tunnel"),
        (&["tangle:30"], "tangle:SIZE,SEED"),
        (&["missing.stl", "--size=1000000"], "1..=1000"),
        (&["ball:2", "--depot=0,0,0"], "inside the object"),
        (&["ball:2", "--depot", "-8,0,0"], "does not touch"),
        (&["ball:2", "--depot=3,0,0"], "odd sum"),
        (&["ball:2", "--depot=2147483646,0,0"], "limit"),
    ];
    for (arguments, part) in cases {
        Sandbox::new().run(&[&["object"], arguments].concat()).refuses(&[part]);
    }
}

#[test]
fn a_list_is_repaired_only_on_request() {
    let narrow = fs::read_to_string(case("narrow.txt")).unwrap();
    assert!(nodes_of("a.txt", &narrow, &[]).lines().eq(narrow.lines().skip(1)));
    let finished = import(&Sandbox::new(), "a.txt", narrow + "100 0 0\n", &["--repair"]).exits(0);
    assert_eq!(finished.json()["narrow_holes"], 0);
    assert!(
        finished.stderr.contains("to its 61") && finished.stderr.contains("dropped 1 node\n"),
        "{finished:?}"
    );
}

#[test]
fn an_exported_mesh_has_three_colours_and_reads_back_as_a_solid() {
    let sandbox = Sandbox::new();
    for name in ["ring.ply", "ring.OBJ"] {
        sandbox.run(&["object", "torus:8,1", "-o", name]).exits(0);
        assert_eq!(sandbox.run(&["object", name, "--json"]).exits(0).json()["genus"], 1);
    }
    sandbox.run(&["object", "ball:0", "-o", "point.ply"]).exits(0);
    let ply = sandbox.read("point.ply");
    let rows = ply.lines().map(|line| line.split(' ').collect_vec());
    let colours = rows.filter(|row| row.len() == 6).map(|row| row[3..].join(" ")).dedup_with_count();
    let vertices = colours.map(|(count, _)| count).collect_vec();
    assert!(matches!(vertices[..], [14, _, 14]), "{vertices:?}");
    // Twelve faces for each of 13 nodes, less two for each of the 20 pairs of tiles that touch.
    assert!(ply.contains("element face 116\n"));
    sandbox.run(&["object", "ball:0", "-o", "point.stl"]).refuses(&["point.stl", ".ply"]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    refuses("a.glb", "glTF\x02\0\0\0", &["glTF, which is not read", "convert"]);
    refuses("a.3mf", "PK\x03\x04\0", &["3MF"]);
    refuses("a.STEP", "ISO-10303-21;\nHEADER;\n#1=POINT(0.5,0.,0.);\n", &["STEP", ".stl"]);
    assert_eq!(nodes_of("list.step", "0 0 0\n", &[]), "0 0 0\n");
}
