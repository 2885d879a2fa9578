//! The diagrams, each with what its nodes stand for, as `script/pictures.js` reads them.

use serde_json::{Value, json};

use crate::diagram::{self, Picture, PictureNode};
use crate::source_map::Compiled;

/// Without Graphviz, the list is empty.
pub fn pictures(machine: &Compiled) -> Vec<Value> {
    let node = |PictureNode { title, name, states, statements }: &PictureNode| {
        let place = match (name, states.first(), statements.first()) {
            (Some(name), Some(&state), _) if machine[state].name == *name => json!({ "state": name }),
            (.., Some(&at)) => json!({ "line": machine[machine.flowchart.statements[at].line].place() }),
            _ => json!({ "group": name }),
        };
        let states: Value = states.iter().map(|state| state.0).collect();
        json!({ "title": title, "name": name, "place": place, "states": states, "statements": statements })
    };
    let picture = |Picture { procedure, svg, nodes }| json!({ "procedure": procedure, "svg": svg, "nodes": nodes.iter().map(node).collect::<Value>() });
    diagram::pictures(machine).into_iter().flatten().map(picture).collect()
}
