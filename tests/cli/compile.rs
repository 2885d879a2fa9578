//! `compile`: the language's errors, modules, and stored tables.

use crate::support::{Finished, Sandbox};

fn compile(program: &str) -> Finished {
    let sandbox = Sandbox::new();
    sandbox.write("test.agent", program);
    sandbox.run(&["compile", "test.agent"])
}

#[test]
fn each_fault_in_a_program_is_shown_with_its_place_and_a_remedy() {
    // The fault is on the second line of each.
    let cases = [
        ("proc main() {\n move 3 }", "expected Direction, found int"),
        ("proc main() {\n if N { take } }", "is_tiled(N)"),
        ("proc main() {\n move NN }", "did you mean `N`"),
        ("proc main() {\n mvoe N }", "the actions are"),
        ("proc main() {\n move north }", "the directions are UNE"),
        ("proc main() {\n move U }", "the directions are UNE"),
        (
            "fn f(d: Direction) -> bool = true\nproc main() { if f(HERE) { take } }",
            "the type `Offset` also holds `HERE`",
        ),
        (
            "proc main() { enter GO; let way = N\n phase GO { move way } }",
            "an `enter` jumps over its declaration",
        ),
        ("proc main() {\n place position(N, [S]) }", "test for `none` first"),
        ("proc main() {\n retype clear -1 }", "from 0 to 0xffff"),
        ("use geometry\nproc main() { move shared(N)[0] }", "write `geometry.shared`"),
        ("proc main() {\n take() }", "needs no `()`"),
        ("proc main() {\n if true {} elif true {} }", "`else if`"),
        ("proc main() {\n if N not in [S] {} }", "put `not` first"),
        ("proc main() {\n let p = P { way: N } }", "by position"),
        ("proc main() {\n let p = P(way: N) }", "by position"),
        ("proc main() {\n retype clear 1 set 2 }", "`set` comes before"),
        ("machine m {\n tile_types = 3 }", "after a space"),
        ("proc main() {}\nconst S = N", "the lattice's name"),
        ("proc main() {}\nenum Compass { E, S }", "the lattice's name"),
        ("proc main() {}\nproc go(HERE: Direction) {}", "the lattice's name"),
        ("proc main() {\n for N in [S] { move N } }", "the lattice's name"),
        ("proc main() {\n let DIRECTIONS = [S] }", "the lattice's name"),
        (
            "proc main() { if tile_type(N) > 0 {\n move [N][tile_type(N) - 1] } }\nmachine m { tile_types 2 }",
            "in a `let`",
        ),
        ("proc main() {\n var n = 0 }", "has no bounds"),
        ("proc main() { let n = 0\n n = 1 }", "cannot change"),
        ("proc main() { var n: 0..3 = 0; loop { move N\n n += 1 } }", "it becomes 4, but its type is 0..3"),
        ("proc main() { var at: Offset(2) = HERE; loop { move N\n at += N } }", "it becomes (0, 3, -3)"),
        ("proc main() {\n move N + N }", "the direction can leave its range"),
        ("proc main() {\n move first(d for d in DIRECTIONS if is_empty(d)) }", "it becomes none"),
        ("proc main() {\n place 1 }", "tile_types"),
        ("proc main() {\n if is_tiled(N + N) { take } }", "out of sight"),
        ("proc main() {\n move [N][1] }", "the index can leave its range"),
        ("proc main() {\n place 1 / 0 }", "divide by zero"),
        ("proc main() {\n place 2147483647 + 1 }", "32 bits"),
        ("proc main() {\n place 99999999999 }", "below 2^31"),
        ("proc main() { a() }\nproc a() { b() }\nproc b() { a() }", "recursion: `a` calls itself"),
        ("proc main() {}\nfn f() -> bool = f()", "recursion"),
        ("proc main() {}\nconst A = B\nconst B = A", "in terms of itself"),
        ("proc main() {\n loop {} }", "spin without acting"),
        ("proc main() {\n while is_empty(N) {} }", "spin without acting"),
        (
            "proc main() {\n while peek() {} }\nproc peek() -> bool { if is_tiled(N) { take }; return is_empty(S) }",
            "spin",
        ),
        ("proc main() {}\nconst C = is_empty(N)", "no view to look at"),
        ("proc main() {}\nfn f() -> bool { take }", "a function cannot act"),
        ("var g = true\nfn f() -> bool = g\nproc main() {}", "a function cannot read"),
        (
            "proc main() { if f() { take } }\nfn f() -> bool { if is_empty(N) { return true } }",
            "without a result",
        ),
        ("enum E { A, B }\nproc main() { match if is_empty(N) then A else B { A => take } }", "no arm for B"),
        ("proc main() {\n enter NOWHERE }", "no phase"),
        ("proc main() {\n break }", "not inside a loop"),
        ("proc main() {}\nuse geometri", "did you mean `geometry`"),
        ("proc main() {}\nuse boundary", "use boundary(surface)"),
        ("proc main() {}\nproc main() {}", "declared twice"),
        ("\nproc main() { take", "never closed"),
        ("proc main() {\n if !is_empty(N) { take } }", "write `not`"),
        ("proc main() {\n // walk\n}", "start a comment with `#`"),
        ("machine m {\n tile_types 70000 }", "from 1 to 65536"),
    ];
    for (program, message) in cases {
        compile(program).refuses(&["test.agent:2:", message, "help: "]);
    }
    compile("").refuses(&["test.agent", "no `main`"]);
}

#[test]
fn so_is_each_fault_around_named_tile_types() {
    let (colour, mark) =
        ("tile enum Colour { Red, Blue }", "tile record Mark { level: 0..2, is_done: bool }");
    let fields = (0..17).map(|field| format!("f{field}: 0..0, ")).collect::<String>();
    let too_wide = format!("tile record Mark {{ {fields} }}");
    let main = "proc main() {}";
    for (first_line, second_line, message) in [
        ("", "proc main() { if tile(N) == none { take } }", "tile types have no names"),
        ("", "proc main() { retype level = 1 }", "tile types have no names"),
        (main, "tile type Level = 0..2", "expected `enum` or `record`"),
        (mark, "proc main() { retype level = level + 1 }", "read it as `tile(HERE).level`"),
        (mark, "proc main() { retype level += 1 }", "write it out"),
        (mark, "proc main() { retype level == 1 }", "to change a field, write `=`"),
        (mark, "proc main() { retype level = 1 is_done = true }", "separate fields with `,`"),
        (mark, "proc main() { retype true }", "`retype FIELD = VALUE`"),
        (mark, "proc main() { place level = 1 }", "takes a whole value"),
        (mark, "proc main() { place Mark(level = 1) }", "by position"),
        (mark, "proc main() { if is_tiled(N) { place tile(N).level } }", "in a `let`"),
        ("enum Colour { Red }", "proc main() { place Red }", "put `tile` before"),
        (main, "task line", "inside `machine NAME"),
        (main, "machine m { task line; requires hole_width }", "remove the requirement"),
        ("", "proc main() { goto A }", "`enter`"),
        (main, "tile enum Colour {}", "has no value"),
        (main, "tile record Mark {}", "1 to 16 fields"),
        (main, &too_wide, "1 to 16 fields"),
        (main, "tile record Mark { level: int }", "fields with bounds"),
        (main, "tile record Mark { ways: [Direction] }", "no list"),
        (main, "tile record Mark { level: 0..65536 }", "65536 combinations"),
        (colour, "tile enum Shade { Dark }; proc main() {}", "a second tile type"),
        (colour, "const FIRST = tile(HERE); proc main() {}", "no view to look at"),
        (colour, "proc main() { place N }", "expected Colour, found Direction"),
        (colour, "proc main() { retype tile(N) }", "test for `none` first"),
        (colour, "proc main() { if tile(N) == 1 { take } }", "expected Colour?, found int"),
        (colour, "proc main() { retype level = 1 }", "is an enum, and has no fields"),
        (colour, "machine m { tile_types 1 }; proc main() { place Blue }", "the types 0..0"),
        (mark, "proc main() { retype levl = 1 }", "did you mean `level`"),
        (mark, "proc main() { retype level = 1, level = 2 }", "given twice"),
        (mark, "proc main() { retype level = 3 }", "it becomes 3, but its type is 0..2"),
        (mark, "proc main() { tile(HERE).level = 1 }", "`retype FIELD = VALUE`"),
        (mark, "proc main() { if tile(N).is_done { take } }", "test for `none` first"),
    ] {
        compile(&format!("{first_line}\n{second_line}")).refuses(&["test.agent:2:", message, "help: "]);
    }
}

#[test]
fn all_type_errors_are_shown_at_once() {
    compile("proc main() {\n move 1\n place N\n}").refuses(&["test.agent:2:", "test.agent:3:"]);
}

#[test]
fn a_loop_that_no_view_can_keep_spinning_is_accepted() {
    let program = "proc main() {
        assert is_empty(N) or is_empty(S)
        var d = N
        while not is_empty(d) and is_empty(-d) { d = -d }
        move d
    }";
    compile(program).exits(0);
}

#[test]
fn deep_or_endless_programs_are_refused() {
    let deep = format!("proc main() {{ place {}0{} }}", "(".repeat(50_000), ")".repeat(50_000));
    compile(&deep).refuses(&["levels deep"]);
    compile(&format!("proc main() {{ place 0{} }}", " + 0".repeat(50_000))).refuses(&["levels deep"]);
    let chain: String = (0..100).map(|i| format!("proc p{i}() {{ take; p{}() }}\n", i + 1)).collect();
    compile(&format!("proc main() {{ p0() }}\n{chain}proc p100() {{}}")).refuses(&["nest more than"]);
    let sandbox = Sandbox::new();
    for slow in [
        "proc main() { repeat 2000000000 {} }",
        "const T = [[i * j for i in 0..9999] for j in 0..9999]; proc main() {}",
        "proc main() { if tile_type(N) == tile_type(S) { take } }\nmachine m { tile_types 65536 }",
    ] {
        sandbox.write("slow.agent", slow);
        sandbox.run(&["compile", "slow.agent", "--max-states", "1"]).refuses(&["slow.agent:1:", "more work"]);
    }
}

#[test]
fn the_state_limit_names_the_procedure_and_the_variables_that_multiply() {
    let sandbox = Sandbox::new();
    let program = "proc main() { take; wander() }
        proc wander() {
            var wide: 0..999 = 0
            var tall: 0..99 = 0
            loop {
                if is_empty(N) { wide = (wide + 1) % 1000 } else { tall = (tall + 1) % 100 }
                move if wide == tall then N else S
            }
        }";
    sandbox.write("big.agent", program);
    sandbox.run(&["compile", "big.agent", "--max-states", "5000"]).refuses(&[
        "big.agent",
        "wander: 49",
        "`wide` (",
        "`tall` (",
        "of them at big.agent:6",
    ]);
}

#[test]
fn a_failed_assertion_ends_the_run_as_stuck_with_its_line() {
    let sandbox = Sandbox::new();
    sandbox.write("picky.agent", "proc main() {\n take\n assert is_empty(DSW), \"no object here\"\n}");
    let run = sandbox.run(&["run", "picky.agent", "line:1"]).exits(1);
    let said = run.stdout + &run.stderr;
    assert!(said.contains("picky.agent:3") && said.contains("no object here"), "{said}");
    assert_eq!(sandbox.run(&["run", "picky.agent", "line:1", "--json"]).json()["outcome"], "stuck");
}

#[test]
fn line_ends_and_encodings_do_not_change_the_table() {
    let program = "# Größe\nproc main() {\n    while is_empty(N) { move N }\n}\n";
    let clean = compile(program).exits(0).stdout;
    assert_eq!(compile(&format!("\u{feff}{}", program.replace('\n', "\r\n"))).exits(0).stdout, clean);
}

#[test]
fn check_finds_a_stale_table_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.agent", "proc main() { move N }");
    sandbox.run(&["compile", "a.agent", "-o", "a.toml", "--check"]).exits(1);
    sandbox.run(&["compile", "a.agent", "-o", "a.toml"]).exits(0);
    sandbox.run(&["compile", "a.agent", "--check"]).exits(0);
    let stored = sandbox.read("a.toml");
    sandbox.write("a.agent", "proc main() { move S }");
    assert!(sandbox.run(&["compile", "a.agent", "--check"]).exits(1).stdout.contains("stale"));
    assert_eq!(sandbox.read("a.toml"), stored);
}

#[test]
fn a_linked_table_flattens_from_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.agent", "proc main() { twice(); take; twice() }\nproc twice() { move UNE; move DSW }");
    sandbox.run(&["compile", "a.agent", "-o", "linked.toml"]).exits(0);
    sandbox.run(&["compile", "linked.toml", "--flat", "-o", "flat.toml"]).exits(0);
    assert!(
        sandbox.read("linked.toml").contains("call = ") && !sandbox.read("flat.toml").contains("call = ")
    );
    sandbox.run(&["run", "flat.toml", "line:1", "--trace", "trace"]).exits(1);
    assert_eq!(sandbox.read("trace"), "move UNE\nmove DSW\ntake\nmove UNE\nmove DSW\nhalt\n");
}

#[test]
fn a_copied_module_takes_the_place_of_the_standard_one() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run(&["list"]).exits(0).stdout.contains("algorithm1"));
    sandbox.run(&["source", "simple", "-o", "mine.agent"]).exits(0);
    sandbox.run(&["source", "algorithm1", "-o", "algorithm1.agent"]).exits(0);
    sandbox.run(&["source", "algorithm1", "-o", "algorithm1.agent"]).refuses(&["exists"]);
    sandbox.run(&["run", "mine.agent", "line:2"]).exits(0);
    sandbox.write("algorithm1.agent", sandbox.read("algorithm1.agent").replace("lay_tile(p); halt", "halt"));
    assert_eq!(
        sandbox.run(&["run", "mine.agent", "line:2", "--json"]).exits(1).json()["outcome"],
        "incomplete"
    );
    sandbox.run(&["run", "simple", "line:2"]).exits(0);
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let sandbox = Sandbox::new();
    let completions = sandbox.run(&["completions", "bash"]).exits(0).stdout;
    for command in
        ["run", "compile", "verify", "inspect", "dot", "object", "sweep", "list", "source", "completions"]
    {
        let help = sandbox.run(&[command, "--help"]).exits(0).stdout;
        assert!(help.split_once("Example").unwrap().1.contains(&format!("rhombot {command}")), "{command}");
        assert!(completions.contains(&format!("rhombot,{command})")), "{command}");
    }
}
