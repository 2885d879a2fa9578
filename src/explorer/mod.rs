//! A machine as a page in which one can click through its program, its states and its rules.

mod table;

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::analysis::{Verdict, Verdicts};
use crate::diagram::{Diagram, Key, Options, Subject};
use crate::files::{Error, Result};
use crate::html::{Template, differences};
use crate::inspect::{Selected, Selection};
use crate::language::KEYWORDS;
use crate::machine::{Machine, split_label};
use crate::numbers::grouped;
use crate::source_map::{Compiled, LineStates, Standing};

const TEMPLATE: Template = Template {
    body: include_str!("page/body.html"),
    style: include_str!("page/style.css"),
    scripts: &[
        include_str!("page/machine.js"),
        include_str!("page/parts.js"),
        include_str!("page/program.js"),
        include_str!("page/selection.js"),
        include_str!("page/try.js"),
        include_str!("page/state.js"),
        include_str!("page/front.js"),
        include_str!("page/search.js"),
        include_str!("page/main.js"),
    ],
};

/// The most states, rules and patterns together. A browser holds them all, in about 150 bytes each.
const MAX_SIZE: usize = 2_000_000;

/// The place at which a page opens, unless its address names one.
#[derive(serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Opening {
    State(String),
    Line(String),
}

impl Opening {
    pub fn at(machine: &Machine, selection: &Selection, selected: &Selected) -> Option<Self> {
        match (&selection.state, &selected.states[..]) {
            (Some(_), &[state]) => Some(Self::State(machine[state].name.clone())),
            (Some(family), _) => Some(Self::State(family.clone())),
            (None, _) => {
                selected.line.as_ref().map(|line| Self::Line(format!("{}:{}", line.file, line.number)))
            }
        }
    }
}

/// The HTML text. `certify` gives the text of `verify`, which is the page's front.
pub fn page(
    machine: &Compiled,
    opening: Option<Opening>,
    certify: fn(&Compiled, &Verdicts) -> String,
) -> Result<String> {
    require_room(machine, MAX_SIZE)?;
    let legality = Verdicts::of(machine);
    let mut data = json!({
        "name": machine.name,
        "about": machine.about,
        "opening": opening,
        "keywords": KEYWORDS[..],
        "certificate": certify(machine, &legality),
        "diagram": overview(machine).ok(),
    });
    data["files"] = files(machine, &legality);
    data["table"] = table::table(machine, &legality);
    Ok(TEMPLATE.filled(&machine.name, data))
}

fn require_room(machine: &Machine, most: usize) -> Result<()> {
    let rules = machine.states.iter().map(|state| 1 + state.body.targets().count());
    let cases = machine.classes.iter().flat_map(|class| &class.cases);
    let size: usize = rules.chain(cases.map(|case| case.guard.patterns().len())).sum();
    if size <= most {
        return Ok(());
    }
    Err(Error::new(format!(
        "`{}` has {} states, rules and patterns together, and a page holds at most {}; \
         leave out --html to inspect it here, or compile its program without `flat`",
        machine.name,
        grouped(size),
        grouped(most)
    )))
}

/// The lines of the program or, for a stored table, those that it names. The file that has `main` is first.
fn files(machine: &Compiled, verdicts: &Verdicts) -> Value {
    let verdicts = verdicts.by_line();
    let written =
        machine.source_map.files.iter().flat_map(|file| {
            file.text.lines().zip(1..).map(|(text, number)| (file.name.as_str(), number, text))
        });
    let named = machine.lines.iter().map(|line| (line.file.as_str(), line.number, line.text.as_str()));
    let lines = written.chain(named).unique_by(|&(file, number, _)| (file, number));
    let main = machine.main_file();
    let lines = lines.sorted_by_key(|&(file, number, _)| (Some(file) != main, file, number)).collect_vec();
    let row = |&(file, number, text): &(&str, u32, &str)| {
        let line = machine.line(file, number);
        let states = machine.states_of_line(&line);
        json!({
            "number": number,
            "text": text,
            "label": split_label(text).1,
            "states": differences(states.states().iter().map(|state| state.0.into())),
            "areItsOwn": matches!(states, LineStates::Own(_)),
            "isDead": line.standing == Standing::Dead,
            "standing": line.standing.in_words(),
            "verdict": verdicts.get(&(file, number)).and_then(|&verdict| mark(verdict)),
        })
    };
    let files = lines.chunk_by(|a, b| a.0 == b.0);
    files
        .map(|lines| json!({ "name": lines[0].0, "rows": lines.par_iter().map(row).collect::<Vec<_>>() }))
        .collect()
}

/// The picture, and the place that each of its nodes leads to.
fn overview(machine: &Machine) -> Result<Value> {
    let (svg, nodes) = Diagram::new(machine, &Subject::Overview, Options::default())?.to_svg_with_nodes()?;
    let places = nodes.into_iter().filter_map(|(id, key)| {
        let place = match key {
            Key::State(state) => json!({ "state": machine[state].name }),
            Key::Statement(at) => json!({ "line": machine[machine.flowchart.statements[at].line].place() }),
            Key::Group(name) => json!({ "group": name }),
            _ => return None,
        };
        Some((id, place))
    });
    Ok(json!({ "svg": svg, "places": places.collect::<Value>() }))
}

/// The word beside an action that is not proved legal.
fn mark(verdict: Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::Proved => None,
        Verdict::Illegal => Some("illegal"),
        Verdict::Open => Some("open"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn states_rules_and_patterns_count_towards_the_limit() {
        let machine = crate::compile("proc main() { while is_empty(N) { move N } }").unwrap();
        assert!(super::require_room(&machine, 5).is_ok());
        assert!(super::require_room(&machine, 4).unwrap_err().to_string().contains("has 5 states, rules"));
    }
}
