//! The layout of the TOML form, which docs/table.md describes.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use toml::Spanned;

pub const VERSION: u32 = 1;

/// Between the source lines in `at`.
pub const LINE_SEPARATOR: &str = ", ";

/// A string that knows where in the file it stands.
pub type Text = Spanned<String>;

pub type Map<V> = IndexMap<Text, V, FxBuildHasher>;

/// A file that was cut short is always noticed: `states` comes early, the states come last, and
/// the last key of each is one that it needs.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    pub version: u32,
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub about: String,
    pub tile_types: u32,
    pub states: Option<Spanned<usize>>,
    pub start: Text,
    #[serde(default)]
    pub requires: Requires,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    pub lines: Map<Line>,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    pub class: Map<Map<Vec<Text>>>,
    pub table: Vec<Table>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Requires {
    #[serde(default)]
    pub hole_width: bool,
    pub max_genus: Option<u32>,
    pub max_degree: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    pub procedure: String,
    pub phase: Option<String>,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exits: Vec<String>,
    pub state: Map<State>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    pub at: Option<Text>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub vars: String,
    pub class: Option<Text>,
    pub rules: Option<Vec<Text>>,
    pub call: Option<Text>,
    pub resume: Option<Vec<Text>>,
}
