//! The keys of the TOML form.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::machine::TileField;

/// A string that knows where in the file it stands.
pub type Text = Spanned<String>;

pub type Map<V> = IndexMap<Text, V, FxBuildHasher>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    /// It is read before all else, since a newer format may have keys that this one refuses.
    #[serde(rename = "version")]
    _version: IgnoredAny,
    pub name: String,
    #[serde(default)]
    pub about: String,
    pub task: Option<Text>,
    pub tile_types: Spanned<u32>,
    pub tile_fields: Option<Spanned<Vec<TileField>>>,
    pub states: Option<Spanned<usize>>,
    pub start: Text,
    pub start_carrying: Option<Spanned<bool>>,
    #[serde(default)]
    pub requires: Requires,
    pub table: Vec<Table>,
    #[serde(default)]
    pub class: Map<Map<Vec<Text>>>,
    #[serde(default)]
    pub flowchart: Flowchart,
    #[serde(default)]
    pub lines: Map<Line>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Requires {
    #[serde(default)]
    pub hole_width: bool,
    pub max_genus: Option<u32>,
    pub max_degree: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub name: String,
    #[serde(default)]
    pub exits: Vec<String>,
    pub state: Map<State>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    pub at: Option<Text>,
    pub also_at: Option<Text>,
    #[serde(default)]
    pub vars: String,
    pub class: Option<Text>,
    pub rules: Option<Vec<Text>>,
    pub call: Option<Text>,
    pub resume: Option<Vec<Text>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flowchart {
    pub rules_digest: Option<String>,
    pub statements: Vec<Statement>,
    pub edges: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statement {
    pub at: Text,
    pub text: String,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    pub procedure: String,
    pub phase: Option<String>,
    pub text: String,
}
