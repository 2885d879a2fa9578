//! VisibleSim worlds.

use super::{nodes_of, refuses, survives_damage};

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
        world(r#"<blockBox boxOrigin="1,0,1"/>"#, "").replace("9,9,9", "3,2,2"),
        world(r#"<block position="2,0,1"/>"#, target),
    ];
    let expected = nodes_of("a.xml", blocks("1,0,1 2,0,1 1,1,1 2,1,1"), &[]);
    for world in worlds {
        assert_eq!(nodes_of("a.XML", &world, &[]), expected, "{world}");
        survives_damage("a.xml", world.as_bytes());
    }
}

#[test]
fn bad_worlds_are_refused() {
    let csg_target = r#"<targetList><target format="csg"/></targetList>"#;
    let vast = world(r#"<blockBox boxSize="9999,9999,9999"/>"#, "").replace("gridSize", "other");
    refuses("a.xml", world(r#"<csg content="cube(3);"/>"#, ""), &["line 4", "plain blocks"]);
    refuses("a.xml", world("", csg_target), &["CSG"]);
    refuses("a.xml", blocks("0,0,0 1,x,0"), &["line 5", "`position`"]);
    refuses("a.xml", blocks("999999999,999999999,0"), &["line 4", "limit"]);
    refuses("a.xml", blocks("0,0,0 5,5,5"), &["not connected"]);
    refuses("a.xml", vast, &["limit"]);
    refuses("a.xml", world("", ""), &["no blocks"]);
    refuses("a.xml", "<html/>", &["<world>"]);
    refuses("a.xml", "<a b='/>'><!-- </a> -->".repeat(100_000), &["nest"]);
}
