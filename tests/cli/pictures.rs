//! `run --html`, `--svg` and `--mesh`. What the page does in a browser is tested in tools/browser.

use itertools::Itertools;

use crate::page::data;
use crate::support::{Finished, Sandbox};

const MARKUP: &str = "</script><b>&amp;]]>";

pub fn run(sandbox: &Sandbox, arguments: &str) -> Finished {
    sandbox.run(&["run"].into_iter().chain(arguments.split(' ')).collect_vec())
}

/// Writes `m.toml`, which takes a unit, steps off the depot and then follows this rule.
fn write_machine(sandbox: &Sandbox, rule: &str) {
    let table = format!(
        "version = 1\nname = '{MARKUP}'\ntile_types = 1\nstart = 'a'\n[[table]]\nname = 'main'\n\
         state.a.rules = ['any: take -> b']\nstate.b.rules = ['any: move S -> c']\n\
         state.c.rules = ['any: {rule}']\nstate.d.rules = ['any: move N -> b']\n"
    );
    sandbox.write("m.toml", table);
}

pub fn texts(svg: &str, tag: &str, attribute: Option<&str>) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let elements = document.descendants().filter(|element| element.has_tag_name(tag));
    elements.map(|each| attribute.map_or(each.text(), |name| each.attribute(name)).unwrap().into()).collect()
}

#[test]
fn pictures_are_the_same_on_every_run_and_on_both_engines() {
    let sandbox = Sandbox::new();
    let pictures = ["plain", "fast"].map(|engine| {
        let options = "--html p.html --checkpoint-every 99 --svg f.svg --svg-step 777 --mesh m.obj";
        run(&sandbox, &format!("wavefront-lean torus:4,1 {options} --engine {engine}")).exits(0);
        ["p.html", "f.svg", "m.obj"].map(|name| sandbox.read(name))
    });
    assert!(pictures[0] == pictures[1]);
    let page = pictures[0][0].replace("http://www.w3.org/2000/svg", "");
    assert!(!page.contains("://"), "the page names no address but that of a namespace");
}

#[test]
fn failed_runs_have_pictures_in_which_names_stay_text() {
    let sandbox = Sandbox::new();
    for (rule, limit, outcome) in [
        ("stuck", 99, "stuck"),
        ("take -> d", 99, "illegal"),
        ("-> d", 99, "loop"),
        ("-> d", 0, "limit"),
        ("place 0 -> halt", 99, "incomplete"),
    ] {
        write_machine(&sandbox, rule);
        run(&sandbox, &format!("m.toml ball:0 --html p.html --svg f.svg --max-steps {limit}")).exits(1);
        let page = sandbox.read("p.html");
        assert_eq!(data(&page)["recording"]["outcome"]["name"], outcome);
        assert_eq!((page.matches("</script>").count(), page.matches("<b>&").count()), (2, 0));
        assert_eq!(texts(&sandbox.read("f.svg"), "title", None), [format!("{MARKUP} on ball:0")]);
    }
}

#[test]
fn the_end_of_a_failed_run_has_all_its_flaws_marked() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "proc main() { take; move SW; place; move NE; take; move UNE; place }");
    let marks = |options: &str| {
        run(&sandbox, &format!("m.agent ball:0 --html p.html --svg f.svg{options}")).exits(1);
        let fills = texts(&sandbox.read("f.svg"), "circle", Some("fill")).into_iter().counts();
        // Each disc is drawn a second time, faintly.
        ["#e0001b", "#1c1830"].map(|fill| fills.get(fill).map_or(0, |count| count / 2))
    };
    assert_eq!([marks(""), marks(" --svg-step 7")], [[10, 1], [0, 0]]);
}

#[test]
fn named_types_and_a_halt_go_by_their_names() {
    let sandbox = Sandbox::new();
    let program = "machine m { task halt }\ntile enum Mark { Plain, Unused, Seen }
        proc main() { retype Seen; if is_tiled(N) { move N } }";
    sandbox.write("m.agent", program);
    run(&sandbox, "m.agent line:3 --html p.html --svg f.svg").exits(0);
    assert_eq!(texts(&sandbox.read("f.svg"), "text", None), ["agent", "Plain", "Seen"]);

    run(&sandbox, "m.agent line:3 --svg f.svg --colour-by order").exits(0);
    assert_eq!(texts(&sandbox.read("f.svg"), "text", None), ["agent", "other tiles"]);
}

#[test]
fn a_heap_is_drawn_as_tiles_that_move() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task halt }\nproc main() { take }");
    for (step, faces) in [(0, 6), (1, 0)] {
        run(&sandbox, &format!("m.agent ball:0 --svg f.svg --svg-step {step} --view-from 4,2,1")).exits(0);
        assert_eq!(texts(&sandbox.read("f.svg"), "path", Some("d")).len(), faces);
    }
    run(&sandbox, "m.agent ball:0 --mesh m.ply").refuses(&["m.ply", "use --svg or --order"]);
}

#[test]
fn a_run_in_the_plane_is_drawn_as_hexagons_with_north_up() {
    let sandbox = Sandbox::new();
    sandbox.write("heap.txt", "0 0 0\n0 1 -1\n1 0 -1\n");
    let draw = |body: &str, options: &str| {
        sandbox.write("m.agent", format!("machine m {{ task halt }}\nproc main() {{ {body} }}"));
        run(&sandbox, &format!("m.agent heap.txt --start 0,0,0 --svg f.svg --html p.html{options}"));
        let paths = texts(&sandbox.read("f.svg"), "path", Some("d"));
        let is_flat = paths.len() == 3 && paths.iter().all(|path| path.split(' ').count() == 11);
        assert_eq!(data(&sandbox.read("p.html"))["look"]["isFlat"], is_flat, "{body}{options}");
        is_flat
    };
    assert!(draw("move N", ""));
    assert_eq!(
        ["cx", "cy"].map(|name| texts(&sandbox.read("f.svg"), "circle", Some(name)).remove(0)),
        ["0", "-71"]
    );
    assert!(!draw("move N", " --view-from 3,-1,2") && !draw("move N", " --up z") && !draw("move UNE", ""));
    assert!(!draw("take; move UNE; place; take; move DSW; place", " --html-steps 7..7"));
}

#[test]
fn the_mesh_holds_the_tiles_that_the_run_left() {
    let sandbox = Sandbox::new();
    write_machine(&sandbox, "place 0 -> halt");
    run(&sandbox, "m.toml ball:0 --mesh one.ply").exits(1);
    assert!(sandbox.read("one.ply").contains("element face 36\n"), "object, depot and one tile");
    run(&sandbox, "wavefront-lean ball:2 --mesh run.ply").exits(0);
    sandbox.run(&["object", "ball:2", "-o", "layer.ply"]).exits(0);
    assert_eq!(sandbox.read("run.ply"), sandbox.read("layer.ply"));
}

#[test]
fn bad_options_are_refused_before_the_run() {
    let sandbox = Sandbox::new();
    write_machine(&sandbox, "stuck");
    for (options, reason) in [
        ("--html no/p.html", "cannot write"),
        ("--svg no/f.svg", "cannot write"),
        ("--mesh no/m.ply", "cannot write"),
        ("--mesh m.stl", "use .ply or .obj"),
        ("--svg-step 1", "--svg <FILE>"),
        ("--html-steps 1..2", "--html <FILE>"),
        ("--view-from 1,1,1", "--html <FILE>|--svg <FILE>"),
        ("--svg f --svg-step 1 --svg-tiles 1", "cannot be used with"),
        ("--svg f --view-from 0,0,0", "three numbers"),
        ("--svg f --view-from 1,2", "three numbers"),
        ("--svg f --view-from 1,nan,inf", "three numbers"),
        ("--svg f --up w", "x, y or z"),
        ("--up y", "--html <FILE>|--svg <FILE>"),
        ("--html p --html-steps 7..", "whole number"),
        ("--colour-by type", "--html <FILE>|--svg <FILE>"),
        ("--html p --html-steps 7..6", "comes before"),
    ] {
        run(&sandbox, &format!("m.toml ball:0 --trace t {options}")).refuses(&[reason]);
        assert!(!sandbox.path("t").exists(), "{options}");
    }
}
