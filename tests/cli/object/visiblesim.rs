//! VisibleSim worlds.

use super::{gives, nodes_of, refuses};

fn world(blocks: &str, rest: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<world gridSize=\"9,9,9\">\n<blockList>\n{blocks}</blockList>{rest}</world>"
    )
}

fn blocks(positions: &str) -> String {
    world(&positions.split(' ').map(|at| format!("<block position=\"{at}\"/>\n")).collect::<String>(), "")
}

#[test]
fn cells_become_nodes_on_either_lattice() {
    let column = blocks("2,1,0 2,1,1 2,1,2");
    assert_eq!(nodes_of("a.xml", &column, &[]), "3 -1 0\n3 -1 2\n4 -1 1\n");
    assert_eq!(nodes_of("a.xml", &column, &["--skewed"]), "3 -1 0\n4 -1 1\n5 -1 2\n");
    assert_eq!(nodes_of("a.xml", blocks("0,0,-1"), &[]), "1 0 -1\n");
}

#[test]
fn lines_boxes_and_targets_give_the_same_as_blocks() {
    let lines = r#"<blocksLine plane="1" values="011"/><blocksLine line="1" values="0110"/>"#;
    let target = r#"<targetList><target format="grid">
        <cell position="1,0,1"/><cell position="1,1,1"/><cell position="2, 1, 1"/></target></targetList>"#;
    let worlds = [
        world(lines, ""),
        world(r#"<blockBox boxOrigin="1,0,1" boxSize="2,2,1"/>"#, ""),
        world(r#"<blockBox boxOrigin="1,0,1"/>"#, "").replace("9,9,9", "4,3,3"),
        world(r#"<block position="2,0,1"/>"#, target),
    ];
    let expected = nodes_of("a.xml", blocks("1,0,1 2,0,1 1,1,1 2,1,1"), &[]);
    for world in worlds {
        assert_eq!(nodes_of("a.XML", &world, &[]), expected, "{world}");
    }
}

#[test]
fn xml_is_read_as_visiblesim_reads_it_and_what_is_left_out_gets_a_note() {
    let clean = blocks("1,1,0 2,1,0");
    let nodes = nodes_of("a.xml", &clean, &[]);
    let in_list = |more: &str| clean.replace("</blockList>", &format!("{more}</blockList>"));
    let in_world = |more: &str| clean.replace("</world>", &format!("{more}</world>"));
    let target = |format, inner| {
        in_world(&format!("<targetList><target format='{format}'>{inner}</target></targetList>"))
    };
    let far = "<cell position='7,7,7'/>";
    let cases = [
        (format!("\n<!-- first -->\n<!DOCTYPE world><visuals/>{clean}<other/> text </stray>"), ""),
        (in_list("<!-- ---- <csg/> <block position='7,7,7'/> ---- --><![CDATA[<block>]]>"), ""),
        (in_list("<block orientation=0 name='a & b < c > d'position = 2,1,0/>"), ""),
        (in_list("<block/><block position='2&#44;1&#x2c;0'/>"), ""),
        (in_list("<block position='2.5,1,0'/>"), "fraction"),
        (in_list("<mesh file='a.obj'/>"), "<mesh"),
        (in_list(far), "<cell"),
        (in_world("<blockList><block position='7,7,7'/></blockList>"), "neither blocks nor a target"),
        (in_world("<obstacleList><obstacle position='7,7,7'/></obstacleList>"), "<obstacle"),
        (target("csg", "<csg content='for (i = [0:3]) if (i < 2) cube(i);'/>"), "OpenSCAD"),
        (target("surface", "<method/>"), "a formula"),
        (target("relativeGrid", far), "relative target"),
    ];
    for (world, note) in cases {
        gives("a.xml", world, &nodes, note);
    }
}

#[test]
fn boxes_and_lines_have_the_cells_that_visiblesim_gives_them() {
    let lines = "<targetList><target format='grid'>\
        <targetLine plane='1' values='1'/><targetLine line='1' values='1'/></target></targetList>";
    for (world, cells) in [
        (world("<blockBox boxOrigin='-1,0,0' boxSize='3,1,1'/>", ""), "0,0,0 1,0,0 2,0,0"),
        (world("<blockBox boxOrigin='6,7,7' boxSize='3,3,3'/>", ""), "6,7,7 7,7,7"),
        (world("", lines), "0,0,1 0,1,0"),
        (world("", &lines.replace("grid", "relativeGrid")), "0,0,1 0,1,0"),
    ] {
        gives("a.xml", world, &nodes_of("a.xml", blocks(cells), &[]), "");
    }
    let cubic = nodes_of("a.xml", blocks("0,0,0 0,0,1 1,0,1"), &["--voxels"]);
    assert_eq!(cubic, nodes_of("a.txt", "0 0 0\n0 0 1\n1 0 1\n", &["--voxels"]));
}

#[test]
fn bad_worlds_are_refused() {
    let csg_target = r#"<targetList><target format="csg"/></targetList>"#;
    let vast = world(r#"<blockBox boxSize="9999,9999,9999"/>"#, "").replace("gridSize", "other");
    refuses("a.xml", world(r#"<csg content="cube(3);"/>"#, ""), &["line 4", "plain blocks"]);
    refuses("a.xml", world("", csg_target), &["CSG"]);
    refuses("a.xml", world("", &csg_target.replace("/>", "><csg/></target>")), &["OpenSCAD"]);
    refuses("a.xml", world(r#"<mesh file="a.obj"/>"#, ""), &["line 4", "<mesh", "own file"]);
    refuses("a.xml", blocks("0,0,0").replace("</world>", ""), &["line 2: `<world", "cut short"]);
    refuses("a.xml", blocks("0,0,0").replace("</blockList>", "<!-- <csg/> -->"), &["line 5", "<blockList>"]);
    refuses("a.xml", blocks("0,0,0 1,0,0").replacen("\"/>", "/>", 1), &["line 4", "quotes"]);
    refuses("a.xml", world(r#"<block position="0,0,0" position="1,0,0"/>"#, ""), &["two values"]);
    refuses("a.xml", blocks("0,0,0 1,x,0"), &["line 5", "`position`"]);
    refuses("a.xml", blocks("999999999,999999999,0"), &["line 4", "limit"]);
    refuses("a.xml", blocks("0,0,0 5,5,5"), &["not connected"]);
    refuses("a.xml", vast, &["limit"]);
    refuses("a.xml", world("", ""), &["no blocks"]);
    refuses("a.xml", "<html/>", &["<world>"]);
    refuses("a.xml", "<a b='/>'><!-- </a> -->".repeat(100_000), &["nest"]);
}
