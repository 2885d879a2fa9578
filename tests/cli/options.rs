//! An option that can have no effect says so, and the command still works.

use crate::support::Sandbox;
use crate::sweep::shell;

#[test]
fn an_idle_option_gets_a_note_and_a_working_one_gets_none() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task build }\nproc main() {}");
    sandbox.write("picky.agent", "machine m { task build; requires hole_width }\nproc main() {}");
    let linked = "proc hop() { if is_empty(N) { move N; move S } }\nproc main() { hop(); take; hop() }";
    sandbox.write("linked.agent", linked);
    sandbox.write("p.txt", "0 0 0");
    shell(&sandbox, "compile m.agent -o flat.toml").exits(0);
    shell(&sandbox, "compile linked.agent -o linked.toml").exits(0);
    for (option, idle, working) in [
        ("--force", "run m.agent ball:0", "run picky.agent ball:0"),
        ("--force", "sweep m.agent ball:0", "sweep m.agent,picky.agent ball:0"),
        ("--seed 0", "sweep m.agent ball:0 --depots all", "sweep m.agent ball:0 --depots 2"),
        ("--voxels", "object ball:0", "object p.txt"),
        ("--voxels", "run m.agent ball:0", "run m.agent p.txt"),
        ("--voxels", "sweep m.agent every:2", "sweep m.agent p.txt"),
        ("--size 4", "sweep m.agent every:2", "sweep m.agent p.txt --voxels"),
        ("--size 4", "object ball:0", "object p.txt --voxels"),
        ("--max-states 99", "compile linked.toml", "compile linked.toml --flat"),
        ("--max-states 99", "compile flat.toml --flat", "compile m.agent"),
        ("--no-minimise", "compile linked.toml --check", "compile linked.toml --flat"),
    ] {
        let note = format!("{} has no effect", option.split(' ').next().unwrap());
        let notes =
            |command| shell(&sandbox, &format!("{command} {option}")).exits(0).stderr.matches(&note).count();
        assert_eq!([idle, working].map(notes), [1, 0], "{idle} {option}");
    }
    for (command, note) in [
        ("object ball:0 --skewed", "--skewed has no effect"),
        ("sweep m.agent every:2 --skewed", "--skewed has no effect"),
        ("sweep m.agent ball:0 --shrink small", "nothing to shrink"),
    ] {
        assert!(shell(&sandbox, command).exits(0).stderr.contains(note), "{command}");
    }
}
