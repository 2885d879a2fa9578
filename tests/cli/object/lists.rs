//! Lists of nodes and of voxels.

use std::fmt::Write;

use super::{gives, import, nodes_of, refuses};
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
        "x,y,z,note\n0,0,0,\"two\r\n4,4,0, \"\"lines\"\"\"\n1,-1,0,5\" wide\n2,0,0,6\"\n",
        "\"long\nname\";x;y;z\n\"see\n#7\";0;0;0\n\"file://a\";1;-1;0\n\"\n\";2;0;0\n",
        "# cut, \"here\n0,0,0,\"# first, of three\",\n1,-1,0\n2,0,0\n",
        "\"\"\"\n0 0 0\n1 -1 0\n2 0 0\n\"\"\"\n",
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
fn the_lists_of_other_programs_give_the_clean_list() {
    let reordered = "took the order of the columns from line ";
    let cases = [
        // NumPy and pandas.
        ("# z y x\n0 0 0\n0 -1 1\n0 0 2\n", reordered),
        ("# my nodes\n# z,y,x\n0 0 0\n0 -1 1\n0 0 2\n", reordered),
        ("# Y X Z\n0,0,0\n-1,1,0\n0,2,0\n", reordered),
        ("% columns: z, y, x\n0 0 0\n0 -1 1\n0 0 2\n", reordered),
        ("# z y x (in lattice units)\n[[0,0,0],[0,-1,1],[0,0,2]]", reordered),
        ("# x y z\n0 0 0\n1 -1 0\n# z y x\n0 0 2\n", reordered),
        ("# id x y z\n7 0 0 0\n8 1 -1 0\n9 2 0 0\n", ""),
        ("pos_z,pos_y,pos_x\n0,0,0\n0,-1,1\n0,0,2\n", ""),
        ("array([[ 0,  0,  0],\n       [ 1, -1,  0],\n       [ 2,  0,  0]], dtype=int32)\n", ""),
        ("[(0, 0, 0), (np.int64(1), np.int64(-1), np.int64(0)), (2, 0, 0)]", ""),
        (",0,1,2\n0,0,0,0\n1,1,-1,0\n2,2,0,0\n", ""),
        ("   x  y  z\n0  0  0  0\n1  1 -1  0\n2  2  0  0\n", "names the rows"),
        ("a,b,c,x,y,z\np,q,r,0,0,0\np,q,r,1,-1,0\np,q,r,2,0,0\nTotal,,,3,-1,0\n", "totals"),
        // R.
        ("\"z\" \"y\" \"x\"\n\"7\" 0 0 0\n\"3\" 0 -1 1\n\"a\" 0 0 2\n", "names the rows"),
        ("x\ty\tz\n1\t0\t0\t0\n2\t1\t-1\t0\n3\t2\t0\t0\n", "names the rows"),
        ("\"V1\" \"V2\" \"V3\"\n\"1\" 0 0 0\n\"2\" 1 -1 0\n\"3\" 2 0 0\n", "names the rows"),
        ("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,0,0\n\"2\",1,-1,0\n\"3\",2,0,0\n", ""),
        ("\"1\" 0 0 0\n\"2\" 1 -1 0\n\"3\" 2 0 0\n", ""),
        ("     [,1] [,2] [,3]\n[1,]    0    0    0\n[2,]    1   -1    0\n[3,]    2    0    0\n", ""),
        // CloudCompare and Goxel.
        ("//X,Y,Z,R,G,B\n3\n0,0,0,9,9,9\n1,-1,0,9,9,9\n2,0,0,9,9,9\n", "number of nodes"),
        (
            "# Goxel 0.15\n# One line per voxel\n# X Y Z RRGGBB\n0 0 0 ffffff\n1 -1 0 00ff00\n2 0 0 123456\n",
            "",
        ),
        // Comments that are no header.
        ("# sorted by z, y and x\n0 0 0\n1 -1 0\n2 0 0\n", "skipped 1 comment"),
        ("# the nodes as x y z\n(0, 0, 0) (1, -1, 0)\n(2, 0, 0)\n", ""),
        ("# z y x\nx y z\n0 0 0\n1 -1 0\n2 0 0\n", ""),
    ];
    for (contents, note) in cases {
        gives("a.txt", contents, CLEAN, note);
    }
    refuses("a.txt", "//X Y Z\n3\n0 0 0\n1 1 0\n", &["line 2: `3`", "which is 2"]);
    refuses("a.txt", "x y z\n0 0 0 7\n1 1 0 7\n", &["line 2", "not three numbers"]);
    refuses("a.csv", "x,y,z,note\n0,0,0,\"a\nb\"\n1,0,0,c\n", &["line 4", "odd sum"]);
    refuses("a.csv", "name,x,y,z\na,n/a,0,0\nb,1,1,0\n", &["line 2", "`n/a`"]);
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

#[test]
fn voxels_say_that_they_have_no_types() {
    let sandbox = crate::support::Sandbox::new();
    sandbox.write("a.csv", "x,y,z,type\n0,0,0,1\n");
    assert!(sandbox.run(&["object", "a.csv", "--voxels"]).exits(0).stderr.contains("`type` has no effect"));
}
