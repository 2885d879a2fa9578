//! The replay as one HTML file that needs nothing else.

use serde_json::json;

use super::Subject;
use super::timeline::timeline;
use crate::figure::{Colouring, MOST_FAINT_MARKS, Pose};
use crate::html::Template;

const TEMPLATE: Template = Template {
    body: include_str!("page/body.html"),
    style: include_str!("page/style.css"),
    scripts: &[
        include_str!("page/timeline.js"),
        include_str!("page/camera.js"),
        include_str!("page/shaders.js"),
        include_str!("page/renderer.js"),
        include_str!("page/scene.js"),
        include_str!("page/panel.js"),
        include_str!("page/player.js"),
        include_str!("page/main.js"),
    ],
};

/// The HTML text that replays a recording, first seen from this pose and in these colours.
pub fn page(subject: &Subject, pose: Pose, colouring: Colouring) -> String {
    let &Subject { title, trial, report, .. } = subject;
    let mut data = json!({
        "outcome": report.conclusion.name(),
        "answer": report.answer,
        "isSuccess": report.conclusion.is_success(),
        "heapTiles": report.heap_at_start.map(|heap| heap.tiles),
        "ending": report.reason(trial.machine),
        "layer": report.layer,
        "tiled": report.tiled,
        "colouring": colouring,
        "mostFaintMarks": MOST_FAINT_MARKS,
        "viewpoint": pose.viewpoint,
        "frame": pose.frame,
        "isFlat": pose.is_flat,
    });
    data["timeline"] = timeline(subject);
    TEMPLATE.filled(title, data)
}
