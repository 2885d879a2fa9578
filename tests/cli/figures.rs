//! `run --svg`.

use itertools::Itertools;

use crate::pictures::{run, texts};
use crate::support::{Sandbox, project_file};

/// The width and the height.
fn size(svg: &str) -> [f64; 2] {
    ["width", "height"].map(|side| texts(svg, "svg", Some(side))[0].trim_end_matches("pt").parse().unwrap())
}

/// For each panel its transform without the place that it has in the strip, and what it draws.
fn panels(svg: &str) -> Vec<(&str, &str)> {
    let groups = svg.split("<g transform=").skip(1).map(|rest| rest.split("</g>").next().unwrap());
    groups.map(|group| group.split_once("scale").unwrap().1.split_once('>').unwrap()).collect()
}

fn figure(sandbox: &Sandbox, arguments: &str) -> String {
    run(sandbox, &format!("wavefront-lean {arguments} --svg f.svg")).exits(0);
    sandbox.read("f.svg")
}

#[test]
fn a_figure_shows_the_chosen_moment() {
    let sandbox = Sandbox::new();
    let by_tiles = figure(&sandbox, "ball:2 --svg-tiles 20 --trace t");
    let step = 1 + sandbox.read("t").lines().positions(|line| line.starts_with("place")).nth(19).unwrap();
    assert!(by_tiles.contains(&format!("Step {step}, tile 20.")));
    assert_eq!(figure(&sandbox, &format!("ball:2 --svg-step {step}")), by_tiles);
    assert!(figure(&sandbox, &format!("ball:2 --svg-step {}", step - 1)).contains("tile 19."));
    assert_eq!(figure(&sandbox, "ball:2 --svg-step 0"), figure(&sandbox, "ball:2 --svg-tiles 0"));

    let end = figure(&sandbox, "ball:2");
    let late = run(&sandbox, "wavefront-lean ball:2 --svg f.svg --svg-tiles 1e19").exits(0);
    assert!(late.stderr.contains("the figure shows its end") && sandbox.read("f.svg") == end);
}

#[test]
fn a_figure_has_the_faces_that_are_turned_to_the_viewer_with_the_nearest_last() {
    let sandbox = Sandbox::new();
    // The grey object is at the origin and the green depot at (1, 1, 0); they share one face.
    for (from, expected) in [("3,2,1", "oooooDDDDDD"), ("-3,-2,1", "DDDDDoooooo"), ("0,0,-1", "ooooDDDD")] {
        let svg = figure(&sandbox, &format!("ball:0 --svg-step 0 --view-from {from}"));
        let fills = texts(&svg, "path", Some("fill"));
        let owners = fills.iter().map(|fill| if fill[3..5] > fill[5..7] { 'D' } else { 'o' });
        assert_eq!(owners.collect::<String>(), expected, "from {from}");
    }
}

#[test]
fn a_post_stands_upright_along_the_axis_that_is_up() {
    let sandbox = Sandbox::new();
    let (corners, faces) =
        (["0 0 0", "1 0 0", "0 0 1", "0 9 0"], [[0, 1, 2], [0, 1, 3], [1, 2, 3], [2, 0, 3]]);
    let obj = faces.map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)).concat();
    sandbox.write("post.obj", corners.map(|corner| format!("v {corner}\n")).concat() + &obj);
    sandbox.run(&["object", "post.obj", "--size=18", "-o", "post.txt"]).exits(0);
    let paths = |arguments: &str| texts(&figure(&sandbox, arguments), "path", Some("d"));
    let is_upright =
        |arguments: &str| size(&figure(&sandbox, &format!("{arguments} --no-legend")))[1] == 640.0;
    for (arguments, expected) in [("post.txt", false), ("post.txt --up y", true), ("post.txt --up -Y", true)]
    {
        assert_eq!(is_upright(arguments), expected, "{arguments}");
    }
    assert_eq!(paths("post.obj --size=18"), paths("post.txt --up y"));
    assert_eq!(paths("post.obj --size=18 --up z"), paths("post.txt"));
    // Upside down from the same viewpoint, a picture is turned by half a circle, and not mirrored.
    let [upright, turned] = ["y", "-y"].map(|up| {
        let svg = figure(&sandbox, &format!("post.txt --view-from 1,2,3 --svg-step 99 --up {up}"));
        ["cx", "cy"].map(|name| texts(&svg, "circle", Some(name))[0].parse::<i32>().unwrap())
    });
    assert!(!upright.contains(&0) && turned == upright.map(|c| -c), "{upright:?} {turned:?}");
}

#[test]
fn the_figures_in_the_docs_are_what_their_commands_draw() {
    let read = |file: &str| std::fs::read_to_string(project_file(file)).unwrap().replace('\r', "");
    let (docs, sandbox) = (read("docs/pictures.md"), Sandbox::new());
    for file in ["docs/images/coating.svg", "docs/images/strip.svg"] {
        let command = docs.lines().find_map(|line| line.strip_suffix(&format!(" --svg {file}"))).unwrap();
        run(&sandbox, &format!("{} --svg f.svg", command.strip_prefix("rhombot run ").unwrap())).exits(0);
        assert!(sandbox.read("f.svg") == read(file), "run tools/regenerate");
    }
}

#[test]
fn several_moments_share_one_scale_one_frame_and_one_legend() {
    let sandbox = Sandbox::new();
    let draw = |options: &str| {
        run(&sandbox, &format!("line planar-heap:30,1 --svg f.svg --colour-by type {options}")).exits(0);
        sandbox.read("f.svg")
    };
    let strip = draw("--svg-step 0,40,80 --svg-step end --trace t");
    let end = format!("step {}", sandbox.read("t").lines().count());
    let words = texts(&strip, "text", None).iter().map(|text| text.replace(',', "")).collect_vec();
    assert_eq!(words, ["step 0", "step 40", "step 80", &end, "agent", "Plain", "Path"]);
    assert!(panels(&strip).iter().map(|(frame, _)| frame).all_equal());
    for (moment, (_, drawing)) in ["0", "40", "80", "end"].into_iter().zip_eq(panels(&strip)) {
        assert_eq!(panels(&draw(&format!("--svg-step {moment}")))[0].1, drawing, "{moment}");
    }
    assert_eq!(texts(&draw("--svg-step 0,40 --no-legend"), "text", None), ["step 0", "step 40"]);
}

#[test]
fn a_tile_has_one_colour_in_all_panels() {
    let strip = figure(&Sandbox::new(), "line:9 --svg-tiles 9,10,30 --view-from 3,1,2");
    assert_eq!(texts(&strip, "text", None)[..3], ["9 tiles", "10 tiles", "30 tiles"]);
    let shapes = panels(&strip).iter().map(|(_, drawing)| drawing.lines().collect_vec()).collect_vec();
    // The tenth tile hides or shades a few faces.
    assert!(shapes[0].iter().filter(|shape| !shapes[1].contains(shape)).count() < 15);
}

#[test]
fn commas_between_thousands_keep_their_meaning_if_the_run_gets_that_far() {
    let sandbox = Sandbox::new();
    let steps = |moments: &str| {
        let note =
            run(&sandbox, &format!("wavefront-lean ball:2 --svg f.svg --svg-step {moments}")).exits(0).stderr;
        let words = texts(&sandbox.read("f.svg"), "desc", None).remove(0);
        (words.split("Step ").skip(1).map(|rest| rest.split(',').next().unwrap()).join(" "), !note.is_empty())
    };
    assert_eq!(steps("1,000"), ("1000".into(), false));
    assert_eq!(steps("1,500"), ("1500".into(), true));
    assert_eq!(steps("0,100"), ("0 100".into(), false));
    assert_eq!(steps("100,200,300"), ("100 200 300".into(), false));
    assert_eq!(steps("1_000,2e3"), ("1000 2000".into(), false));
    for moments in ["0,1,000", "1,,2", "last"] {
        run(&sandbox, &format!("wavefront-lean ball:2 --svg f.svg --svg-step {moments}"))
            .refuses(&["0,500,2e4,end"]);
    }
    run(&sandbox, &format!("wavefront-lean ball:2 --svg f.svg --svg-step {}", (0..101).join(",")))
        .refuses(&["at most 100"]);
    for option in ["--fit lncs", "--no-legend"] {
        run(&sandbox, &format!("wavefront-lean ball:2 --html p.html {option}")).refuses(&["--svg <FILE>"]);
    }
}

#[test]
fn a_fitted_figure_stays_within_its_page_and_says_when_its_type_is_small() {
    let sandbox = Sandbox::new();
    for (moments, [width, height], is_legible) in [
        (1, [122, 170], true),
        (3, [122, 170], true),
        (12, [122, 170], true),
        (4, [160, 30], true),
        (9, [10, 10], false),
    ] {
        let options = format!("--svg f.svg --svg-tiles {} --fit {width}x{height}", (0..moments).join(","));
        let note = run(&sandbox, &format!("wavefront-lean ball:1 {options}")).exits(0).stderr;
        let svg = sandbox.read("f.svg");
        let [across, down] = size(&svg).map(|points| points * 25.4 / 72.0);
        let filled = (across / f64::from(width)).max(down / f64::from(height));
        assert!((0.9..=1.0).contains(&filled), "{options}: {across} x {down}");
        assert_eq!([svg.contains("font-size=\"8.0\""), !note.contains("warning")], [is_legible; 2], "{note}");
    }
}

#[test]
fn the_first_tile_types_differ_in_a_grey_print() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task halt; tile_types 4 }\nproc main() {}");
    sandbox.write("heap.csv", "x,y,z,type\n0,0,0,0\n0,1,-1,1\n0,2,-2,2\n0,3,-3,3\n");
    run(&sandbox, "m.agent heap.csv --svg f.svg").exits(0);
    let grey = |fill: &String| {
        let channel = |at: usize| f64::from(u8::from_str_radix(&fill[at..at + 2], 16).unwrap());
        0.3 * channel(1) + 0.59 * channel(3) + 0.11 * channel(5)
    };
    let greys = texts(&sandbox.read("f.svg"), "path", Some("fill")).iter().map(grey).collect_vec();
    assert_eq!(greys.len(), 4);
    assert!(greys.iter().array_combinations().all(|[a, b]| (a - b).abs() > 40.0), "{greys:?}");
}

#[test]
fn the_depot_has_one_colour_in_a_figure_and_in_a_mesh() {
    let sandbox = Sandbox::new();
    for colouring in ["order", "type"] {
        assert!(
            figure(&sandbox, &format!("ball:0 --mesh m.ply --colour-by {colouring}")).contains("#22b573")
        );
    }
    assert!(sandbox.read("m.ply").contains(" 34 181 115"));
}

#[test]
#[ignore = "needs rsvg-convert and poppler"]
fn the_way_into_latex_keeps_the_size_and_the_text() {
    let sandbox = Sandbox::new();
    let [width, height] = size(&figure(&sandbox, "ball:2 --svg-tiles 0,20,end --fit lncs"));
    sandbox.tool("rsvg-convert -f pdf -o f.pdf f.svg");
    assert!(sandbox.tool("pdfinfo f.pdf").contains(&format!("{width} x {height} pts")));
    assert!(sandbox.tool("pdftotext f.pdf -").contains("20 tiles"));
}
