//! The built-in machines against known answers, and their stored tables.

use std::fs;

use itertools::Itertools;
use rhombot::{Machine, Node, Object, Outcome, Report};
use sha2::{Digest, Sha256};

use crate::support::{Sandbox, built_in, case, project_file};

const WITHOUT_TUNNELS: [&str; 6] = ["point", "line", "octahedron", "cube", "ball", "hollow"];
const WITH_TUNNELS: [&str; 4] = ["ring", "pretzel", "skip", "stranded"];

fn run_case(machine: &Machine, name: &str) -> Report {
    let expected: toml::Table = fs::read_to_string(case("expected.toml")).unwrap().parse().unwrap();
    let depot: [i32; 3] = expected[name]["depot"].clone().try_into().unwrap();
    rhombot::run(machine, &Object::load(&case(&format!("{name}.txt"))).unwrap(), Some(depot.into())).unwrap()
}

#[track_caller]
fn assert_order(report: &Report, file: &str) {
    let order: String = report.order().map(|Node { x, y, z }| format!("{x} {y} {z}\n")).collect();
    assert!(
        order.lines().eq(fs::read_to_string(case(file)).unwrap().lines()),
        "the order is not that of {file}"
    );
}

/// Asserts that the table in docs/machines.md has the machine's tile types and states.
fn assert_listed(machine: &Machine) {
    let page = fs::read_to_string(project_file("docs/machines.md")).unwrap().replace(',', "");
    let row = page.lines().find(|row| row.starts_with(&format!("| `{}` |", machine.name))).unwrap();
    let figures = format!("| {} | {} ", machine.tile_types, machine.states.len());
    assert!(row.contains(&figures), "no `{figures}` in {row}");
}

fn assert_fingerprint(machine: &Machine, name: &str) {
    assert_listed(machine);
    let digest = Sha256::digest(machine.to_toml()).iter().map(|byte| format!("{byte:02x}")).join("");
    let pinned = fs::read_to_string(project_file("machines/SHA256SUMS")).unwrap();
    assert!(
        pinned.lines().contains(&*format!("{digest}  {name}.toml")),
        "{name} has changed; run tools/regenerate"
    );
}

#[test]
fn the_stored_tables_are_fresh_flat_and_small() {
    for (name, most_states) in [
        ("simple", 20_000_u32),
        ("snake", 60),
        ("geodesic", 1_000),
        ("rotor", 1_000),
        ("wavefront", 1_000),
        ("wavefront-lean", 1_000),
    ] {
        let path = project_file(&format!("machines/{name}.toml"));
        let checked = Sandbox::new().run(&["compile", name, "--check", "-o", &path]);
        assert_eq!(checked.status, Some(0), "{}run tools/regenerate", checked.stdout);
        let machine = Machine::load(path.as_ref()).unwrap();
        assert_listed(&machine);
        assert_eq!(machine.call_depth(), 0);
        assert!(machine.flat_states() <= most_states.into() && machine.to_toml().len() <= 3_000_000);
    }
}

#[test]
fn simple_tiles_in_the_known_order_from_its_stored_table() {
    let machine = Machine::load(project_file("machines/simple.toml").as_ref()).unwrap();
    for name in WITHOUT_TUNNELS {
        let report = run_case(&machine, name);
        assert_eq!((report.outcome, report.units), (Outcome::Coated, report.layer), "{name}");
        assert_order(&report, &format!("{name}.direct.order"));
    }
    assert!(run_case(&machine, "octahedron").steps < 30_000 && run_case(&machine, "ball").steps < 800_000);
}

#[test]
fn simple_gives_one_trace_unminimised_minimised_and_reloaded() {
    let sandbox = Sandbox::new();
    sandbox.run(&["compile", "simple", "--no-minimise", "-o", "large.toml"]).exits(0);
    let stored = project_file("machines/simple.toml");
    assert!(sandbox.read("large.toml").len() > fs::read_to_string(&stored).unwrap().len());
    let traces = ["large.toml", "simple", &stored].map(|machine| {
        sandbox.run(&["run", machine, &case("cube.txt"), "--trace", "trace"]).exits(0);
        sandbox.read("trace")
    });
    assert!(traces.iter().all_equal());
}

#[test]
fn smooth_tiles_in_the_known_order_even_where_that_strands_it() {
    let machine = built_in("smooth");
    for name in WITHOUT_TUNNELS.into_iter().chain(WITH_TUNNELS) {
        let report = run_case(machine, name);
        assert_eq!(
            report.outcome,
            if name == "stranded" { Outcome::Incomplete } else { Outcome::Coated },
            "{name}"
        );
        assert_order(&report, &format!("{name}.direct.order"));
    }
    assert_fingerprint(machine, "smooth");
}

#[test]
fn universal_tiles_in_the_known_order_of_the_emulation() {
    let machine = built_in("universal");
    for name in WITHOUT_TUNNELS.into_iter().chain(WITH_TUNNELS) {
        let report = run_case(machine, name);
        assert_eq!(report.outcome, Outcome::Coated, "{name}");
        assert_order(&report, &format!("{name}.emulated.order"));
        assert_eq!(report.units, report.layer + 1, "{name}");
    }
    assert_fingerprint(machine, "universal");
}

#[test]
fn the_fingerprint_of_pods_is_fresh() {
    assert_fingerprint(built_in("pods"), "pods");
}

#[test]
fn the_manual_has_the_size_of_line() {
    assert_listed(built_in("line"));
}

#[test]
fn a_machine_too_large_to_flatten_is_refused_with_its_flat_size() {
    let calls = (0..40).map(|level| format!("proc p{level}() {{ p{0}(); p{0}() }}\n", level + 1)).join("");
    let program = format!("proc main() {{ p0() }}\n{calls}proc p40() {{ move N }}");
    let (sandbox, flat_states) = (Sandbox::new(), rhombot::compile(&program).unwrap().flat_states());
    assert!(flat_states >= (1_u64 << 40).into());
    sandbox.write("m.agent", program);
    sandbox.run(&["compile", "m.agent", "--flat"]).refuses(&[&flat_states.to_string(), "keep it linked"]);
}

#[test]
fn both_wavefronts_coat_every_case() {
    for (name, tile_types, times_the_bound) in [("wavefront", 15, 2), ("wavefront-lean", 6, 8)] {
        let machine = built_in(name);
        for case in WITHOUT_TUNNELS.into_iter().chain(WITH_TUNNELS).chain(["narrow"]) {
            let report = run_case(machine, case);
            assert_eq!(report.outcome, Outcome::Coated, "{name} on {case}");
            assert!(report.tile_types <= tile_types);
            assert!(
                report.layer < 400 || report.steps <= times_the_bound * report.lower_bound,
                "{name} on {case}"
            );
        }
    }
}

#[test]
fn wavefront_stays_within_twice_the_bound_on_faces_whose_nodes_form_squares() {
    let report = rhombot::run(built_in("wavefront"), &Object::load("cube:8").unwrap(), None).unwrap();
    assert_eq!(report.outcome, Outcome::Coated);
    assert!(report.steps <= 2 * report.lower_bound);
}

#[test]
fn units_are_those_taken_from_the_depot_and_the_one_that_stays() {
    let sandbox = Sandbox::new();
    sandbox.write("helped.agent", "machine helped { start carrying }\nproc main() { move S; place; take }");
    let snake = &*project_file("machines/snake.toml");
    for (machine, limit, units) in [(snake, "1e9", 13), (snake, "1", 2), ("helped.agent", "9", 1)] {
        for engine in ["plain", "fast"] {
            let run = ["run", machine, "ball:0", "--json", "--max-steps", limit, "--engine", engine];
            assert_eq!(sandbox.run(&run).json()["units"], units, "{machine}, {engine}");
        }
    }
}

#[test]
fn a_refusal_names_the_reason_and_the_machines_that_fit() {
    let sandbox = Sandbox::new();
    let with_tunnel = ["genus", "use `universal`", "`pods`", "--force"];
    sandbox.run(&["run", "simple", &case("ring.txt")]).refuses(&with_tunnel);
    sandbox
        .run(&["run", "simple", &case("narrow.txt")])
        .refuses(&["narrow hole", "use `snake` or `geodesic`"]);
    sandbox.run(&["run", "simpel", "ball:2"]).refuses(&["did you mean `simple`"]);
}
