//! `inspect --html`. What the page does in a browser is tested in tools/browser.

use serde_json::json;

use crate::pictures::recording as data;
use crate::support::Sandbox;

const PROGRAM: &str = "proc main() {\n while is_empty(N) { move N } # 3\n place }";

#[test]
fn the_page_is_the_same_each_time_and_holds_the_certificate_of_verify() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", PROGRAM);
    let [first, second] = [(); 2].map(|()| {
        sandbox.run(&["inspect", "m.agent", "--html", "p.html", "--line", "L3"]).exits(0);
        sandbox.read("p.html")
    });
    assert!(first == second);
    assert_eq!(data(&first)["certificate"], sandbox.run(&["verify", "m.agent"]).stdout);
    assert_eq!(data(&first)["opening"], json!({ "line": "m.agent:2" }));
}

#[test]
fn bad_options_leave_no_page() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", PROGRAM);
    for (options, reason) in [
        (["--html=p.html", "--state=NONE"], "has no state"),
        (["--html=p.html", "--line=other:1"], "has no line"),
        (["--html=p.html", "--json"], "cannot be used with"),
        (["--html=p.svg", "--line=2"], "p.svg"),
        (["--html=no/p.html", "--line=2"], "cannot write"),
    ] {
        sandbox.run(&[&["inspect", "m.agent"], &options[..]].concat()).refuses(&[reason]);
        assert!(!sandbox.path("p.html").exists());
    }
}
