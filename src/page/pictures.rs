//! The diagrams, each with what its nodes stand for, as `script/pictures.js` reads them.

use serde_json::{Value, json};

use crate::diagram::{Diagram, Key, Options, Subject};
use crate::source_map::Compiled;

/// There are none without Graphviz.
pub fn pictures(machine: &Compiled) -> Vec<Value> {
    let overview = Diagram::new(machine, &Subject::Overview, Options::default());
    let Ok((svg, nodes)) = overview.and_then(|diagram| diagram.to_svg_with_nodes()) else {
        return Vec::new();
    };
    let nodes = nodes.into_iter().filter_map(|(title, key)| {
        let (place, states) = match key {
            Key::State(state) => (json!({ "state": machine[state].name }), vec![state.0]),
            Key::Statement(at) => {
                (json!({ "line": machine[machine.flowchart.statements[at].line].place() }), Vec::new())
            }
            Key::Group(name) => (json!({ "group": name }), Vec::new()),
            _ => return None,
        };
        Some(json!({ "title": title, "place": place, "states": states, "statements": [] }))
    });
    vec![json!({ "procedure": null, "svg": svg, "nodes": nodes.collect::<Value>() })]
}
