//! The TOML form as `compile` writes it: its versions, its length, and that it can be read back.

use std::fs;

use itertools::Itertools;
use rhombot::Machine;

use crate::support::{Sandbox, case, project_file};

fn table_of(program: &str, flags: &[&str]) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", program);
    sandbox.run(&[&["compile", "m.agent"], flags].concat()).exits(0).stdout
}

const FIND_MY_CHILD: &str = "machine m { tile_types 13 }
proc main() {
    let child = first(d for d in DIRECTIONS if tile_type(d) == position(-d, DIRECTIONS) + 1)
    if child != none { move child }
}";

#[test]
fn a_guard_is_about_as_long_as_its_test() {
    let numbers = "machine m { tile_types 16 }";
    let record = "tile record T { back: Direction?, depth: 0..4 }";
    for (declaration, test, guard) in [
        (numbers, "tile_type(N) == 11", "N tiled type 11"),
        (numbers, "tile_type(N) in [1, 5, 6, 7, 11]", "N tiled type 1 or 5..7 or 11"),
        (numbers, "is_tiled(N) and tile_type(N) != 3", "N tiled type not 3"),
        (numbers, "tile_bits(N, 2) != 0", "N tiled bits 1?"),
        (numbers, "is_empty(N) or tile_type(N) == 2", "N empty or tiled type 2"),
        (numbers, "is_object(N) or is_object(S)", "N object | S object"),
        ("tile enum T { Red, Green, Blue }", "tile(N) == Green", "N tiled type Green"),
        (record, "tile(N).back == S and tile(N).depth in 1..2", "N tiled back=S depth=1..2"),
        (record, "is_tiled(N) and tile(N).back != none", "N tiled back!=none"),
    ] {
        let table = table_of(&format!("{declaration}\nproc main() {{ if {test} {{ take }} }}"), &[]);
        assert!(table.contains(&format!("\"{guard}: take -> halt\"")), "no `{guard}` in\n{table}");
    }
}

#[test]
fn tables_are_short_and_begin_with_their_start_state() {
    let table = table_of(FIND_MY_CHILD, &[]);
    assert!(
        table.lines().count() <= 100 && table.contains("[class.\"first(d for d in DIRECTIONS if"),
        "{table}"
    );
    let wavefront = fs::read_to_string(project_file("machines/wavefront.toml")).unwrap();
    assert!(wavefront.lines().count() <= 3_000);
    let headers = wavefront.lines().filter(|line| line.starts_with('[')).collect_vec();
    assert_eq!(headers[..3], ["[requires]", "[[table]]", "[table.state.\"FETCH.1\"]"]);
    assert!(wavefront.contains("retype flag=Retired") && !wavefront.contains(" bits "));
}

#[test]
fn version_2_is_written_only_where_it_is_needed_or_wanted() {
    let plain = "machine m { tile_types 2 }\nproc main() { if tile_type(N) == 1 { move N }\n if is_empty(S) { move S } }";
    let named = "tile enum T { A, B }\nproc main() { take; move N; place B }";
    let line = "machine m { task line }\nproc main() { take }";
    for (program, flags, version) in [
        (plain, &[][..], 1),
        (plain, &["--format", "2"], 2),
        (named, &[], 2),
        (named, &["--format", "1"], 1),
        (FIND_MY_CHILD, &[], 2),
        (FIND_MY_CHILD, &["--format", "1"], 1),
        (line, &[], 2),
    ] {
        let table = table_of(program, flags);
        let keys: toml::Table = table.parse().unwrap();
        assert_eq!(keys["version"].as_integer(), Some(version), "{table}");
        assert_eq!(keys.contains_key("flowchart"), version == 2, "{table}");
        Machine::from_toml(&table).unwrap();
    }
    let sandbox = Sandbox::new();
    sandbox.write("line.agent", line);
    sandbox.run(&["compile", "line.agent", "--format", "1"]).refuses(&["the task `line`", "leave out"]);
    sandbox.run(&["compile", "line.agent", "--format", "99"]).refuses(&["possible values"]);
}

#[test]
fn a_merged_state_keeps_all_its_lines_in_both_versions() {
    let program = "proc main() { loop {\n if is_empty(N) { move N } else { move N }\n move N\n} }";
    for format in ["1", "2"] {
        let machine = Machine::from_toml(&table_of(program, &["--format", format])).unwrap();
        let [only] = &machine.states[..] else { panic!("{} states", machine.states.len()) };
        assert_eq!(only.origin.all_lines().map(|line| machine[line].number).sorted().collect_vec(), [2, 3]);
    }
}

#[test]
fn an_edited_table_is_not_drawn_from_its_program() {
    for format in ["1", "2"] {
        let sandbox = Sandbox::new();
        let table = table_of("proc main() {\n while is_empty(N) { move N }\n take\n}", &["--format", format]);
        for (table, is_program) in [(table.clone(), true), (table.replace("move N ->", "move S ->"), false)] {
            sandbox.write("m.toml", table);
            let drawn = sandbox.run(&["dot", "m.toml", "--procedure", "main"]).exits(0).stdout;
            assert_eq!(
                (drawn.contains("true"), drawn.contains("move S")),
                (is_program, !is_program),
                "{drawn}"
            );
        }
    }
}

#[test]
fn a_comment_that_looks_like_one_of_ours_is_no_fault() {
    let table = table_of("proc main() { take }", &[]) + "#v2 is what comes next\n";
    assert_eq!(Machine::from_toml(&table).unwrap().states.len(), 1);
}

#[test]
fn whatever_is_written_is_read_back_whatever_its_names_and_its_size() {
    let pieces =
        ["a", "1", ", ", " ", "#2", "->", "'", "é", ".", "halt", "stuck ", "[", "=", "#v2 ", "x.agent"];
    // Windows allows none of these in a file name.
    let pieces =
        [&pieces[..], if cfg!(unix) { &[":", ":3, ", "\"", "\\", "|", "\n", "\x7f", "\t"] } else { &[] }]
            .concat();
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..40 {
        let mut text = || (0..rng.usize(1..5)).map(|_| rng.choice(&pieces).unwrap()).join("");
        let (file, about) = (format!("./{}x.agent", text()), text().replace(['"', '\n'], ""));
        let procedure = ["exit", "stuck", "otherwise", "any", "größe"][round % 5];
        let sandbox = Sandbox::new();
        let header = if round % 2 == 0 {
            format!("machine \"{about}\" {{ about \"{about}\" }}")
        } else {
            String::new()
        };
        let program = format!(
            "{header}
             proc {procedure}() {{ move N; assert count(is_empty(d) for d in [N, S, NW]) > 1, \"{about}\" # {about}
                 if is_tiled(S) {{ take }}; assert is_empty(HERE) }}
             proc main() {{ repeat {} {{ {procedure}() }}
                 {procedure}() }}",
            [0, 1, 7, 150][round % 4]
        );
        sandbox.write(&file, program);
        let flags = [&[][..], &["--flat"], &["--flat", "--format", "2"]][round % 3];
        sandbox.run(&[&["compile", &file, "-o", "first.toml"], flags].concat()).exits(0);
        let again = sandbox.run(&[&["compile", "first.toml"], flags].concat()).exits(0).stdout;
        assert!(again == sandbox.read("first.toml"), "{file:?}");
    }
}

#[test]
fn a_table_too_large_to_be_read_is_not_written() {
    // A long name makes few states take much room.
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.agent",
        format!("proc main() {{ phase {} {{ repeat 700 {{ move N }} }} }}", "P".repeat(100_000)),
    );
    sandbox.run(&["compile", "m.agent", "-o", "m.toml"]).refuses(&["m.agent", "at most 128 MB"]);
    assert!(!sandbox.path("m.toml").exists());
}

#[test]
fn type_belongs_to_all_the_kinds_before_it() {
    let sandbox = Sandbox::new();
    let rules = "['HERE depot or tile type 1: move N -> halt', 'HERE tiled type 0 | HERE empty or object: move S -> halt']";
    let table = format!(
        "version = 1\nname = 'm'\ntile_types = 2\nstart = 'a'\n[[table]]\nname = 'main'\n[table.state.a]\nrules = {rules}"
    );
    sandbox.write("m.toml", table);
    sandbox.run(&["run", "m.toml", "line:1", "--trace", "trace"]).exits(1);
    assert_eq!(sandbox.read("trace"), "move S\nhalt\n");
}

#[test]
#[ignore = "needs Python"]
fn the_second_interpreter_runs_version_2() {
    let sandbox = Sandbox::new();
    let odd_names = "tile record T { bits: -1..1, empty: Offset(1)?, tile: bool }
        proc main() { loop { take; move N; place T(0, (1, 0, 0), false)
            while tile(HERE).bits != -1 { retype bits = -1, tile = true }
            if tile_type(HERE) % 7 != 3 { halt } } }";
    sandbox.write("odd.agent", odd_names);
    let unnamed =
        "proc main() { retype 7; retype b = true; retype a = 0, b = true; retype 6; retype M(1, false) }";
    sandbox.write("unnamed.agent", format!("machine m {{ tile_types 12 }}\n{RECORD}\n{unnamed}"));
    for machine in ["wavefront", "wavefront-lean", "snake", "rotor", "odd.agent", "unnamed.agent"] {
        sandbox.run(&["compile", machine, "-o", "table.toml"]).exits(0);
        sandbox.run(&["run", machine, &case("line.txt"), "--trace", "trace"]);
        let trace = sandbox.python_trace("tools/run_table.py", "table.toml", &case("line.txt"));
        assert!(trace == sandbox.read("trace") && trace.len() > 20, "{machine}");
    }
}

const RECORD: &str = "tile record M { a: 0..2, b: bool }";

#[test]
fn a_type_out_of_range_is_an_illegal_action_that_is_named() {
    let sandbox = Sandbox::new();
    for (types, actions, named) in
        [(65_536, "retype 65535; retype a = 2", "65537"), (5, "retype a = 2; retype b = true", "5")]
    {
        sandbox.write(
            "m.agent",
            format!("machine m {{ tile_types {types} }}\n{RECORD}\nproc main() {{ {actions} }}"),
        );
        assert_ne!(sandbox.run(&["verify", "m.agent", "--json"]).json()["legality"]["proved"], 2);
        for (format, engine) in [(if types == 5 { "1" } else { "2" }, "fast"), ("2", "plain")] {
            sandbox.run(&["compile", "m.agent", "--format", format, "-o", "m.toml"]).exits(0);
            let run = sandbox.run(&["run", "m.toml", "line:1", "--engine", engine, "--json"]).exits(1).json();
            assert_eq!((&run["outcome"], &run["steps"]), (&"illegal".into(), &1.into()));
            let reason = run["reason"].as_str().unwrap();
            let has_name = types == 5 && format == "2" && reason.starts_with("`retype a=2 b=true`");
            assert!(has_name || reason.starts_with(&format!("`retype {named}`")), "{reason}");
        }
    }
}

#[test]
fn machines_whose_runs_differ_are_not_alike() {
    let sandbox = Sandbox::new();
    for (settings, difference) in [
        (["tile_types 3", "tile_types 4"], "retype 3, which is out of range"),
        (["tile_types 3", "tile_types 3; task halt"], "starts on a depot, and b.agent on a heap"),
    ] {
        for (file, settings) in ["a.agent", "b.agent"].into_iter().zip(settings) {
            sandbox
                .write(file, format!("machine m {{ {settings} }}\nproc main() {{ retype 2; retype set 1 }}"));
        }
        let compared = sandbox.run(&["verify", "a.agent", "--same-as", "b.agent"]).exits(1);
        assert!(compared.stdout.contains(difference), "{compared:?}");
    }
}

#[test]
fn a_table_that_a_formatter_has_saved_keeps_its_flowchart() {
    fn sorted(value: &mut toml::Value) {
        if let Some(table) = value.as_table_mut() {
            *table = std::mem::take(table).into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).collect();
            table.iter_mut().for_each(|(_, inner)| sorted(inner));
        }
        value.as_array_mut().into_iter().flatten().for_each(sorted);
    }
    let sandbox = Sandbox::new();
    let drawn = |table: &str| {
        sandbox.write("m.toml", table);
        sandbox.run(&["dot", "m.toml", "--procedure", "main"]).exits(0).stdout
    };
    let linked = project_file("tests/release/linked.agent");
    let first = sandbox.run(&["compile", &linked, "--format", "1"]).stdout;
    assert_eq!(drawn(&first.replace('\n', "\r\n  ")), drawn(&first));
    for machine in [&linked, "snake"] {
        let second = sandbox.run(&["compile", machine, "--format", "2"]).stdout;
        let mut keys = toml::Value::Table(second.parse().unwrap());
        sorted(&mut keys);
        assert_eq!(drawn(&toml::to_string(&keys).unwrap()), drawn(&second));
    }
}

#[test]
fn the_name_of_a_class_leaves_out_what_is_known() {
    let differ = "is_tiled(N) != is_tiled(S)";
    for (test, name) in [
        ("if is_object(d) then no else yes and DIFFER", "not is_object(N) and DIFFER"),
        ("if is_object(d) then yes else yes and DIFFER", "is_object(N) or DIFFER"),
        (
            "if is_object(d) or is_depot(S) then no else DIFFER",
            "not (is_object(N) or is_depot(S)) and DIFFER",
        ),
        ("is_empty(NW) and (no or is_depot(S) or DIFFER)", "is_empty(NW) and (is_depot(S) or DIFFER)"),
        ("if is_empty(NW) then DIFFER else no and is_depot(S)", "is_empty(NW) and DIFFER"),
    ] {
        let [test, name] = [test, name].map(|text| text.replace("DIFFER", differ));
        let program =
            format!("proc main() {{ let d = N; let yes = true; let no = false\n if {test} {{ take }} }}");
        let table = table_of(&program, &[]);
        assert!(table.contains(&format!("[class.\"{name}\"]")), "no `{name}` in\n{table}");
    }
}
