//! The page as one HTML file that needs nothing else.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use serde::Serialize;

use crate::figure::escaped;

macro_rules! texts {
    ($folder:literal, $extension:literal: $($name:literal)*) => {
        &[$(include_str!(concat!($folder, "/", $name, ".", $extension))),*]
    };
}

const STYLES: &[&str] =
    texts!("style", "css": "base" "view" "program" "explorer" "world" "debugger" "layout");

/// These become one module without their imports. So no two scripts may declare the same name, and each
/// must stand after the scripts that it needs while it loads.
const SCRIPTS: &[&str] = texts!("script", "js":
    "page" "colours" "view" "types" "address" "keys" "jobs" "pictures"
    "run/automaton" "run/sites" "run/control" "run/world" "run/execution" "run/checkpoints" "run/cursor"
    "run/loops" "run/outcome" "run/surface" "run/run"
    "scene/camera" "scene/steer" "scene/shaders" "scene/renderer" "scene/scene" "scene/picking"
    "scene/legend" "scene/stage"
    "explorer/machine" "explorer/parts" "explorer/program" "explorer/selection" "explorer/try"
    "explorer/state" "explorer/front" "explorer/search" "explorer/places"
    "debugger/explored" "debugger/account" "debugger/telling"
    "debugger/targets" "debugger/player" "debugger/controls" "debugger/panel"
    "debugger/steps" "debugger/diagram" "debugger/debugger"
    "builder/plan" "builder/worlds" "builder/builder"
    "shortcuts" "main"
);

/// The level of compression, from 0 to 10. Higher ones take much longer on columns of numbers, and gain little.
const COMPRESSION: u8 = 5;

/// A JSON object, compressed. The scripts get the keys of all parts as one object.
pub struct Part(String);

impl Part {
    /// An object with one key.
    pub fn named(key: &str, value: &impl Serialize) -> Self {
        Self::of(&BTreeMap::from([(key, value)]))
    }

    pub fn of(object: &impl Serialize) -> Self {
        let json = serde_json::to_vec(object).expect("every key is a string");
        // In base 64, no name or source line can end the element that holds it.
        Self(BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&json, COMPRESSION)))
    }
}

pub fn text<'a>(title: &str, parts: impl IntoIterator<Item = &'a Part>) -> String {
    let without_imports = |script: &&'static str| script.rsplit(".js\";").next().unwrap_or(script);
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{style}</style>
</head>
<body data-layout="watch">
{body}<script id="data" type="text/plain">{data}</script>
<script type="module">
{script}
</script>
</body>
</html>
"#,
        title = escaped(title),
        style = STYLES.join("\n"),
        body = include_str!("body.html"),
        data = parts.into_iter().map(|Part(text)| text).format(" "),
        script = SCRIPTS.iter().map(without_imports).format("\n"),
    )
}

/// Each number less the one before it, which compresses well. `runningSums` in `script/page.js` undoes it.
pub fn differences(numbers: impl IntoIterator<Item = i64>) -> Vec<i64> {
    [0].into_iter().chain(numbers).tuple_windows().map(|(before, number)| number - before).collect()
}
