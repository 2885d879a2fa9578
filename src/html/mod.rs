//! What the replay and the explorer share: their look, their drawing of a view, and their form as one
//! HTML file that needs nothing else.

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::dodecahedron;
use crate::figure::escaped;
use crate::lattice::Direction;
use crate::palette;

const STYLE: &str = include_str!("style.css");
const SCRIPTS: [&str; 3] = [include_str!("page.js"), include_str!("colours.js"), include_str!("view.js")];

/// Of zlib's levels 0 to 10. Higher ones take much longer on columns of numbers, and gain little.
const COMPRESSION: u8 = 6;

/// What one kind of page adds to the shared style and scripts.
pub struct Template {
    pub body: &'static str,
    pub style: &'static str,
    /// These become one module, so each stands after those that it imports.
    pub scripts: &'static [&'static str],
}

impl Template {
    /// The HTML text. Its scripts get `data` from `page.js`, with the directions and the palettes added.
    pub fn filled(&self, title: &str, mut data: Value) -> String {
        let directions = Direction::all().map(|direction| {
            let vector = direction.vector().coordinates();
            json!({ "name": direction.name(), "vector": vector, "face": dodecahedron::face(direction) })
        });
        data["directions"] = directions.collect();
        data["palettes"] = json!({ "standard": palette::STANDARD.to_json(), "colourBlind": palette::COLOUR_BLIND.to_json() });
        // In base 64, no name or source line can end the element that holds it.
        let data = miniz_oxide::deflate::compress_to_vec_zlib(data.to_string().as_bytes(), COMPRESSION);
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
{STYLE}{style}</style>
</head>
<body>
{body}<script id="data" type="text/plain">{data}</script>
<script type="module">
{script}
</script>
</body>
</html>
"#,
            title = escaped(title),
            style = self.style,
            body = self.body,
            data = BASE64_STANDARD.encode(data),
            script = SCRIPTS.iter().chain(self.scripts).map(without_imports).format("\n"),
        )
    }
}

/// Each number less the one before it, which compresses well. `runningSums` in `page.js` undoes it.
pub fn differences(numbers: impl IntoIterator<Item = i64>) -> Vec<i64> {
    [0].into_iter().chain(numbers).tuple_windows().map(|(before, number)| number - before).collect()
}
