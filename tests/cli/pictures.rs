//! `run --html`, `--svg` and `--mesh`. What the page does in a browser is tested in tools/browser.

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use serde_json::Value;

use crate::support::{Finished, Sandbox, case};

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

pub fn recording(page: &str) -> Value {
    let text = page.split("type=\"text/plain\">").nth(1).unwrap().split('<').next().unwrap();
    let json = miniz_oxide::inflate::decompress_to_vec_zlib(&BASE64_STANDARD.decode(text).unwrap()).unwrap();
    serde_json::from_slice(&json).unwrap()
}

fn length(recording: &Value, column: &str) -> usize {
    recording["timeline"][column].as_array().unwrap().len()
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
        let options = "--html p.html --html-steps 500..600 --svg f.svg --svg-step 777 --mesh m.obj";
        run(&sandbox, &format!("wavefront-lean torus:4,1 {options} --engine {engine}")).exits(0);
        ["p.html", "f.svg", "m.obj"].map(|name| sandbox.read(name))
    });
    assert!(pictures[0] == pictures[1]);
    assert!(!pictures[0][0].contains("://"), "the page names no address");
}

#[test]
fn single_steps_are_recorded_from_the_start_or_in_a_window() {
    let sandbox = Sandbox::new();
    let record = |arguments: &str| {
        let finished = run(&sandbox, &format!("wavefront-lean {arguments} --html p.html --json")).exits(0);
        let (summary, recording) = (finished.json(), recording(&sandbox.read("p.html")));
        assert_eq!(summary["tiled"], length(&recording, "tileFrames") + 1);
        (summary["steps"].as_u64().unwrap() as usize, length(&recording, "stepFrames"), finished.stderr)
    };
    let (steps, single, _) = record("ball:2");
    assert_eq!(single, steps);
    assert!(matches!(record("ball:12"), (100_001.., 100_000, _)));
    assert_eq!(record("ball:12 --html-steps 1e5..100,099").1, 100);
    assert_eq!(record("ball:2 --html-steps 11..1e5").1, steps - 10);
    assert!(record("ball:2 --html-steps 1e6..1e6").2.contains("warning: the run ended before"));
}

#[test]
fn only_an_object_with_a_surface_has_links() {
    let sandbox = Sandbox::new();
    for (object, has_links) in [("ring.txt", true), ("narrow.txt", false)] {
        sandbox.run(&["run", "wavefront-lean", &case(object), "--html", "p.html"]).exits(0);
        let recording = recording(&sandbox.read("p.html"));
        assert_eq!(recording["timeline"]["hasLinks"], has_links);
        assert_eq!(length(&recording, "toggledLinks") > 0, has_links);
    }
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
        assert_eq!(recording(&page)["outcome"], outcome);
        assert_eq!((page.matches("</script>").count(), page.matches("<b>").count()), (2, 0));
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
    let recording = recording(&sandbox.read("p.html"));
    assert_eq!([length(&recording, "untiled"), length(&recording, "stray")], [10, 1]);
}

#[test]
fn named_types_and_a_halt_go_by_their_names() {
    let sandbox = Sandbox::new();
    let program = "machine m { task halt }\ntile enum Mark { Plain, Unused, Seen }
        proc main() { retype Seen; if is_tiled(N) { move N } }";
    sandbox.write("m.agent", program);
    run(&sandbox, "m.agent line:3 --html p.html --svg f.svg").exits(0);
    assert_eq!(texts(&sandbox.read("f.svg"), "text", None), ["agent", "Plain", "Seen"]);
    let timeline = &recording(&sandbox.read("p.html"))["timeline"];
    assert_eq!(timeline["typeNames"], serde_json::json!({ "0": "Plain", "2": "Seen" }));
    let effects = timeline["automaton"]["rules"].as_array().unwrap().iter().map(|rule| &rule["words"]);
    assert_eq!(effects.collect_vec(), ["any: retype Seen -> main.2", "N not tiled: -> halt"]);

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
        assert_eq!(recording(&sandbox.read("p.html"))["isFlat"], is_flat, "{body}{options}");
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
        ("--html p --html-steps 7..1e19", "such as 7..100006"),
    ] {
        run(&sandbox, &format!("m.toml ball:0 --trace t {options}")).refuses(&[reason]);
        assert!(!sandbox.path("t").exists(), "{options}");
    }
}
