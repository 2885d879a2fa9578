//! Lists of nodes and of voxels.

use std::fmt::Write;

use super::{import, nodes_of, refuses, survives_damage};
use crate::support::Sandbox;

const CLEAN: &str = "0 0 0\n1 -1 0\n2 0 0\n";

#[test]
fn every_spelling_gives_the_clean_list() {
    let spellings = [
        "\u{feff}0\t0\t0\r\n1\t-1\t0\r\n2\t0\t0",
        "x,y,z\n0,0,0\n1,-1,0\n,,\n2,0,0,\n",
        "My 3 nodes\n\n\"X\";\"Y\";\"Z\"\n0;0;0\n1;-1;0\n2;0;0\n",
        "# a comment\n(0, 0, 0),\n(1, -1, 0), // another\n% a third\n(2, 0, 0)\n",
        "```\n0 0 0\n1 -1 0\n2 0 0\n```\n",
        "[[0,0,0],[1,-1,0],[2,0,0]]",
        "[\n [\n  0,\n  0,\n  0\n ],\n [\n  1,\n  -1,\n  0\n ],\n [2, 0,\n 0]\n]\n",
        "nodes = [\n0 0 0\n1 -1 0\n2 0 0\n]",
        "2.0 0.0 -0.0\n+1 \u{2212}1 0\n0 0 0\n2.000e+00 0 0\n",
        "0,0;0,0;0,0\n1,0;-1,0;0,0\n2,0;0,0;0,0\n",
        ",x,y,z\n0,0,0,0\n1,1,-1,0\n2,2,0,0\n",
        "name,z,y,x\n\"a, b\",0,0,0\n,0,-1,1\nname,z,y,x\nc,0,0,2\n",
        "id x y z\n7 0 0 0\n8 1 -1 0\n9 2 0 0\n",
        "| x | y | z |\n|---|---|---|\n| 0 | 0 | 0 |\n| 1 | -1 | 0 |\n| 2 | 0 | 0 |\n",
    ];
    for spelling in spellings {
        assert_eq!(nodes_of("NODES.CSV", spelling, &[]), CLEAN, "{spelling}");
    }
    let utf16: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(nodes_of("nodes", utf16, &[]), CLEAN);
}

#[test]
fn a_bad_line_is_refused_with_its_number() {
    let cases: [(&str, &[&str]); 16] = [
        ("0 0 0\n\n1 0 0\n", &["line 3", "odd sum", "--voxels"]),
        ("0 0 0\n1 1\n", &["line 2", "three numbers"]),
        ("0 0 0 1\n", &["line 1", "header"]),
        ("0 0 O\n1 1 0\n", &["line 1", "`O`"]),
        ("0 0 0\nthe end\n", &["line 2"]),
        ("[{\"x\":0,\"y\":0,\"z\":0}]\n", &["line 1", "one node a line"]),
        ("only words\n", &["line 1"]),
        ("0.5 0.5 1\n", &["line 1", "whole number"]),
        ("NaN 0 0\n", &["line 1", "whole number"]),
        ("4294967296 0 0\n", &["line 1", "limit"]),
        ("1,000;1;0\n", &["line 1", "thousands"]),
        ("0,0,0\n#VALUE!,1,0\n", &["line 2", "#VALUE!"]),
        ("0,0,0\n1,0,(1)\n", &["line 2", "minus"]),
        ("# nothing\n", &["no nodes"]),
        ("0 0 0\n1000000 0 0\n", &["not connected", "--repair"]),
        ("glTF\x02\0\0\0", &[".stl"]),
    ];
    for (contents, parts) in cases {
        refuses("bad.txt", contents, parts);
    }
    survives_damage("a.csv", b"id,x,y,z\n1,0,0,0\n2,1,1,0\n");
    survives_damage("a.txt", b"[(0, 0, 0),\n(1, 1, 0)]\n");
}

#[test]
fn a_long_diagonal_is_not_held_as_its_box() {
    let mut list = String::new();
    for i in 0..10_000 {
        writeln!(list, "{0} {0} {0}\n{1} {1} {0}\n{2} {1} {1}", 2 * i, 2 * i + 1, 2 * i + 2).unwrap();
    }
    assert_eq!(import(&Sandbox::new(), "a.txt", list, &[]).exits(0).json()["nodes"], 30_000);
}

#[test]
fn a_voxel_is_the_cubic_cell_and_a_corner_joins_two() {
    assert_eq!(nodes_of("a.txt", "1 0 0\n", &["--voxels"]).lines().count(), 14);
    let pair = nodes_of("a.txt", "0 0 0\n1 1 1\n", &["--voxels"]);
    assert!(pair.starts_with("0 0 0\n") && pair.ends_with("4 4 4\n"), "{pair}");
    assert_eq!(nodes_of("a.txt", "5 5 5\n", &["--voxels", "--size=6"]).lines().count(), 172);
    import(&Sandbox::new(), "a.txt", "0 0 0\n", &["--voxels", "--size=1000"]).refuses(&["limit"]);
}
