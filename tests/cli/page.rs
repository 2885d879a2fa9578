//! `inspect --html` and `run --html`. What the page does in a browser is tested in tools/browser.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};

use crate::pictures::run;
use crate::support::Sandbox;

/// The data of a page, from all its parts.
pub fn data(page: &str) -> Value {
    let text = page.split("type=\"text/plain\">").nth(1).unwrap().split('<').next().unwrap();
    let keys = text.split(' ').flat_map(|part| {
        let json = miniz_oxide::inflate::decompress_to_vec_zlib(&BASE64_STANDARD.decode(part).unwrap());
        serde_json::from_slice::<Map<_, _>>(&json.unwrap()).unwrap()
    });
    keys.collect()
}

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
    let (certificate, verified) = (&data(&first)["certificate"], sandbox.run(&["verify", "m.agent"]).stdout);
    let headings =
        certificate["paragraphs"].as_array().unwrap().iter().map(|it| it["heading"].as_str().unwrap());
    assert!(headings.eq(verified.lines().filter_map(|line| line.strip_suffix(':'))));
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

#[test]
fn html_steps_says_where_the_page_opens() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", "machine m { task build }\nproc main() { repeat 11 { move N; move S } }");
    for (steps, first, is_beyond) in [("7", 7, false), ("20..1e19", 20, false), ("1e6..1e6", 1_000_000, true)]
    {
        let finished = run(&sandbox, &format!("m.agent ball:0 --html p.html --html-steps {steps}")).exits(0);
        assert_eq!(data(&sandbox.read("p.html"))["opening"], json!({ "step": first }));
        assert_eq!(finished.stderr.contains("warning: the run ended before"), is_beyond);
    }
}

#[test]
fn a_page_names_its_machine_without_folders() {
    let sandbox = Sandbox::new();
    sandbox.write("m.agent", PROGRAM);
    sandbox.run(&["inspect", sandbox.path("m.agent").to_str().unwrap(), "--html", "p.html"]).exits(0);
    let data = data(&sandbox.read("p.html"));
    assert_eq!(data["argument"], "m.agent");
    assert!(!data.to_string().contains(sandbox.path("").to_str().unwrap()));
}
