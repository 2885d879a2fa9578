//! `rhombot object`: reports, shapes and depots.

use std::fs;

use itertools::Itertools;

use crate::support::{Sandbox, case};

#[test]
fn every_case_has_its_known_figures() {
    let expected: toml::Table = fs::read_to_string(case("expected.toml")).unwrap().parse().unwrap();
    for (name, figures) in expected {
        let figures = serde_json::to_value(figures).unwrap();
        let depot = format!("--depot={}", figures["depot"].as_array().unwrap().iter().join(","));
        let file = case(&format!("{name}.txt"));
        let mut arguments = vec!["object", &file, "--json"];
        if ["skip", "stranded"].contains(&name.as_str()) {
            arguments.push(&depot);
        }
        let report = Sandbox::new().run(&arguments).exits(0).json();
        for key in ["depot", "nodes", "layer", "lower_bound", "narrow_holes", "genus", "max_degree"] {
            assert_eq!(report[key], figures[key], "{key} of {name}");
        }
        assert_eq!(report["smooth"], ["point", "line", "octahedron"].contains(&name.as_str()), "{name}");
    }
}
