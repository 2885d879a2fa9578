//! The replay as one HTML file that needs nothing else.

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use serde_json::json;

use super::palette::{COLOUR_BLIND, STANDARD};
use super::timeline::timeline;
use super::{Colouring, MOST_FAINT_MARKS, Pose, Subject, escaped};
use crate::dodecahedron;
use crate::lattice::Direction;

const TEMPLATE: &str = include_str!("page/index.html");
const STYLE: &str = include_str!("page/style.css");

/// These become one module, so each stands after those that it imports, and imports on single lines.
const SCRIPTS: [&str; 9] = [
    include_str!("page/timeline.js"),
    include_str!("page/colours.js"),
    include_str!("page/camera.js"),
    include_str!("page/shaders.js"),
    include_str!("page/renderer.js"),
    include_str!("page/scene.js"),
    include_str!("page/panel.js"),
    include_str!("page/player.js"),
    include_str!("page/main.js"),
];

/// Of zlib's levels 0 to 10. Higher ones take much longer on columns of numbers, and gain little.
const COMPRESSION: u8 = 6;

/// The HTML text that replays a recording, first seen from this pose and in these colours.
pub fn page(subject: &Subject, pose: Pose, colouring: Colouring) -> String {
    let &Subject { title, trial, report, .. } = subject;
    let directions = Direction::all().map(|direction| {
        let vector = direction.vector().coordinates();
        json!({ "name": direction.name(), "vector": vector, "face": dodecahedron::face(direction) })
    });
    let mut data = json!({
        "outcome": report.conclusion.name(),
        "isSuccess": report.conclusion.is_success(),
        "heapTiles": report.heap_at_start.map(|heap| heap.tiles),
        "ending": report.reason(trial.machine),
        "layer": report.layer,
        "tiled": report.tiled,
        "colouring": colouring,
        "mostFaintMarks": MOST_FAINT_MARKS,
        "viewpoint": pose.viewpoint,
        "frame": pose.frame,
        "directions": directions.collect_vec(),
        "palettes": { "standard": STANDARD.to_json(), "colourBlind": COLOUR_BLIND.to_json() },
    });
    data["timeline"] = timeline(subject);
    // In base 64, no name or source line can end the element that holds it.
    let data = miniz_oxide::deflate::compress_to_vec_zlib(data.to_string().as_bytes(), COMPRESSION);
    let script = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
    // The title is last, so that nothing in it is taken for a placeholder.
    TEMPLATE
        .replace("<!-- style -->", &format!("<style>\n{STYLE}</style>"))
        .replace("<!-- script -->", &format!("<script type=\"module\">\n{}\n</script>", script.format("\n")))
        .replace("RUN-RECORDING", &BASE64_STANDARD.encode(data))
        .replace("RUN-TITLE", &escaped(title))
}
