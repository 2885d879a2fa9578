//! `dot --fit`, measured on what pdflatex and Graphviz make of it.

use std::collections::HashMap;
use std::fs;

use itertools::{Itertools, izip};
use serde_json::Value;

use super::rendering::typeset;
use super::statechart::PATROL;
use crate::support::{Sandbox, project_file};

type Point = [f64; 2];

/// Returns what the command reports.
fn fitted(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.run(&["dot"].into_iter().chain(arguments.split(' ')).collect_vec()).exits(0).stderr
}

/// The width and the height of each figure in millimetres and its smallest type in points, on a page of its
/// own size that no text may stand beyond. The pages are magnified, since poppler rounds.
fn printed(sandbox: &Sandbox, figures: &[impl AsRef<str>]) -> Vec<[f64; 3]> {
    let page = "\\pdfpagewidth\\wd0 \\pdfpageheight\\ht0 \\pdfhorigin0pt \\pdfvorigin0pt \\shipout\\box0";
    let on_page = |figure| format!("\\setbox0\\hbox{{\\scalebox{{20}}{{{figure}}}}}{page}");
    typeset(sandbox, "", &figures.iter().map(AsRef::as_ref).map(on_page).join("\n")).unwrap();
    let xml = sandbox.tool("pdftohtml -xml -i -stdout -zoom 2 paper.pdf");
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&xml, options).unwrap();
    let all = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    let points = |node: roxmltree::Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap() / 40.0;
    // A font is described only on the first page that has it.
    let sizes: HashMap<_, _> = all("fontspec").map(|it| (it.attribute("id"), points(it, "size"))).collect();
    let measure = |page: roxmltree::Node| {
        let [width, height] = ["width", "height"].map(|name| points(page, name));
        let texts = page.children().filter(|node| node.has_tag_name("text")).inspect(|&text| {
            let left = points(text, "left");
            assert!(left >= 0.0 && left + points(text, "width") <= width, "{text:?}");
        });
        let smallest = texts.map(|text| sizes[&text.attribute("font")]).reduce(f64::min).unwrap();
        [width * 25.4 / 72.0, height * 25.4 / 72.0, smallest]
    };
    assert_eq!(all("page").count(), figures.len());
    all("page").map(measure).collect()
}

#[test]
#[ignore = "needs Graphviz, pdflatex and poppler"]
fn every_built_in_overview_is_legible_in_a_column_of_lncs() {
    let sandbox = Sandbox::new();
    let files = fs::read_dir(project_file("machines")).unwrap().map(|entry| entry.unwrap().file_name());
    let names =
        files.filter_map(|file| Some(file.to_str()?.strip_suffix(".agent")?.to_owned())).collect_vec();
    assert!(names.len() >= 9);
    let reports = names.iter().map(|name| fitted(&sandbox, &format!("{name} --fit lncs -o {name}.tex")));
    let reports = reports.collect_vec();
    let mut figures = names.iter().map(|name| format!("\\input{{{name}}}")).collect_vec();
    figures.push("\\scalebox{0.6}{\\input{snake}}".into());
    let mut sizes = printed(&sandbox, &figures);
    assert!(sizes.pop().unwrap()[2] < 7.0, "the measurement notices a figure that has been shrunk");
    for (name, report, [width, height, smallest]) in izip!(names, reports, sizes) {
        assert!(
            width <= 122.0 && height <= 170.0 && smallest >= 7.0,
            "{name}: {width} x {height}, {smallest}"
        );
        let reported: f64 = report.rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert!((reported - smallest).abs() < 0.15, "{name}: {smallest}, {report}");
        assert!(
            !(["snake", "simple", "universal"].contains(&&*name) && report.contains("coarser")),
            "{report}"
        );
    }
}

#[test]
#[ignore = "needs Graphviz, pdflatex and poppler"]
fn an_overview_gets_coarser_to_fit_and_any_other_level_is_drawn_with_a_warning() {
    let sandbox = Sandbox::new();
    let report = fitted(&sandbox, "snake --fit 90x90 -o d.pdf");
    let [width, height, smallest] = printed(&sandbox, &["\\includegraphics{d.pdf}"])[0];
    assert!(report.contains("the coarser `--") && !report.contains("warning"), "{report}");
    assert!(width <= 90.0 && height <= 90.0 && smallest >= 7.0, "{width} x {height}, {smallest}");

    let report = fitted(&sandbox, "snake --level all --fit 90x90 -o d.pdf");
    let [width, height, smallest] = printed(&sandbox, &["\\includegraphics{d.pdf}"])[0];
    assert!(!report.contains("coarser") && report.contains("warning") && report.contains("--level phases"));
    assert!(width <= 90.0 && height <= 90.0 && smallest < 7.0, "{width} x {height}, {smallest}");

    fitted(&sandbox, "snake --level phases --fit 25.4x200 -o d.png");
    let png = fs::read(sandbox.path("d.png")).unwrap();
    assert!(
        (280..=300).contains(&u32::from_be_bytes(png[16..20].try_into().unwrap())) && &png[37..41] == b"pHYs"
    );
}

#[test]
#[ignore = "needs Graphviz, pdflatex and poppler"]
fn statecharts_are_legible_with_all_their_procedures_or_name_those_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write("patrol.agent", PATROL);
    let examples = ["parallelogram", "triangle"].map(|name| project_file(&format!("examples/{name}.agent")));
    let machines = [&examples[0], &examples[1], "patrol.agent", "rotor"];
    let figures = machines.iter().enumerate().map(|(number, machine)| {
        let file = format!("d{number}.tex");
        let options = ["--level", "statechart", "--fit", "lncs", "--no-caption", "-o", &file];
        let report = sandbox.run(&[&["dot", machine][..], &options].concat()).exits(0).stderr;
        assert!(!report.contains("left out"), "{machine}: {report}");
        format!("\\input{{{file}}}")
    });
    for (machine, [width, height, smallest]) in izip!(machines, printed(&sandbox, &figures.collect_vec())) {
        assert!(
            width <= 122.0 && height <= 170.0 && smallest >= 7.0,
            "{machine}: {width} x {height}, {smallest}"
        );
    }
    let report = fitted(&sandbox, "patrol.agent --level statechart --fit 90x100 -o d.dot");
    assert!(
        sandbox.read("d.dot").replace("\\l", " ").contains("left out: advance.")
            && !report.contains("warning")
    );
}

/// The labels and the names of phases that touch an edge, or are no nearer to their own than to another.
fn misplaced(sandbox: &Sandbox, file: &str) -> Vec<String> {
    let drawn: Value = serde_json::from_str(&sandbox.tool(&format!("dot -Tjson {file}"))).unwrap();
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let point = |value: &Value| [0, 1].map(|axis| value[axis].as_f64().unwrap());
    let curve = |edge: &Value| {
        let controls = list(&edge["_draw_"]).iter().flat_map(|step| list(&step["points"])).collect_vec();
        let pieces = controls.iter().map(point).tuple_windows().step_by(3).cartesian_product(0..=200);
        let at = |((a, b, c, d), step): ((Point, Point, Point, Point), u8)| {
            let (t, s) = (f64::from(step) / 200.0, 1.0 - f64::from(step) / 200.0);
            [0, 1].map(|i| s.powi(3) * a[i] + 3.0 * s * t * (s * b[i] + t * c[i]) + t.powi(3) * d[i])
        };
        pieces.map(at).collect_vec()
    };
    let distance = |label: &Value, curve: &Vec<[f64; 2]>, width_of_space: f64| {
        let lines = label["_ldraw_"].as_array().into_iter().flatten().filter(|step| step["op"] == "T");
        let gaps = lines.flat_map(|line| {
            // A line has a space at each end, and its letters stand on the baseline.
            let (half, [anchor, base]) = (line["width"].as_f64().unwrap() / 2.0, point(&line["pt"]));
            let middle = if line["align"] == "l" { anchor + half } else { anchor };
            // Further spaces indent it. Each takes `width_of_space` off the line.
            let spaces = line["text"].as_str().unwrap().chars().take_while(|&c| c == ' ').count();
            let indent = width_of_space * spaces.saturating_sub(1) as f64;
            let (middle, half) = (middle + indent / 2.0, half - indent / 2.0);
            curve.iter().map(move |[x, y]| {
                ((x - middle).abs() - half + 2.5).max(0.0).hypot(((y - base - 3.0).abs() - 4.0).max(0.0))
            })
        });
        gaps.fold(f64::INFINITY, f64::min)
    };
    let edges = list(&drawn["edges"]);
    let curves = edges.iter().map(curve).collect_vec();
    let phases =
        list(&drawn["objects"]).into_iter().filter(|object| object["nodes"].is_array()).collect_vec();
    let is_misplaced = |&(own, label): &(usize, &Value)| {
        let distances = curves.iter().map(|curve| distance(label, curve, 0.0)).collect_vec();
        let nearest = distances.iter().position_min_by(|a, b| a.total_cmp(b)).unwrap();
        // A label belongs to the edge nearest to its block of text, but only its letters must not be crossed.
        let is_crossed = curves.iter().any(|curve| distance(label, curve, 2.8) == 0.0);
        is_crossed || distances[nearest].is_finite() && own < edges.len() && nearest != own
    };
    edges
        .iter()
        .chain(&phases)
        .enumerate()
        .filter(is_misplaced)
        .map(|(_, label)| label["label"].to_string())
        .collect()
}

#[test]
#[ignore = "needs Graphviz"]
fn labels_stand_beside_their_own_edges() {
    let sandbox = Sandbox::new();
    for subject in ["snake", "rotor", "rotor --procedure main", "wavefront", "simple --state FETCH.turn.1"] {
        fitted(&sandbox, &format!("{subject} --fit lncs -o d.dot"));
        assert_eq!(misplaced(&sandbox, "d.dot"), [""; 0], "{subject}");
    }
    fitted(&sandbox, "snake -o plain.dot");
    assert!(!misplaced(&sandbox, "plain.dot").is_empty());
}
