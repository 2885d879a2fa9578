//! The conversation itself: units, malformed messages, cancelling, and the end.

use serde_json::{Value, json};

use super::WALKER;
use super::client::Editor;

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;
const NOT_INITIALISED: i64 = -32002;
const CANCELLED: i64 = -32800;
const CONTENT_MODIFIED: i64 = -32801;

#[test]
fn columns_count_utf_16_unless_the_editor_offers_another_unit() {
    for (offered, unit, column) in [
        (Value::Null, "utf-16", 44),
        (json!(["ebcdic", "utf-8", "utf-16"]), "utf-8", 47),
        (json!(["utf-32"]), "utf-32", 43),
    ] {
        let mut editor = Editor::uninitialised();
        let capabilities = json!({ "capabilities": { "general": { "positionEncodings": offered } } });
        assert_eq!(
            editor.request("initialize", capabilities)["result"]["capabilities"]["positionEncoding"],
            unit
        );
        editor.write("a.agent", "proc main() { assert true, \"ö🐍\"; let n=1;let m=n; move m }");
        let position = json!({ "line": 0, "character": column + 2 });
        let params = json!({ "textDocument": { "uri": editor.uri("a.agent") }, "position": position });
        let range = &editor.request("textDocument/hover", params)["result"]["range"];
        assert_eq!([&range["start"]["character"], &range["end"]["character"]], [column + 2, column + 3]);
    }
}

#[test]
fn no_malformed_message_ends_the_server() {
    let mut editor = Editor::uninitialised();
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], NOT_INITIALISED);
    assert!(editor.request("initialize", json!(7))["result"].is_object());
    editor.write("a.agent", WALKER);
    let next_error =
        |editor: &mut Editor| editor.wait_for(|it| it["error"].is_object())["error"]["code"].take();

    for (body, code) in [
        (&b"{ not json"[..], PARSE_ERROR),
        (b"", PARSE_ERROR),
        (b"\"\xff\xfe\"", PARSE_ERROR),
        ("[".repeat(100_000).as_bytes(), PARSE_ERROR),
        (b"[]", INVALID_REQUEST),
        (br#"{"id": 1, "method": 5}"#, INVALID_REQUEST),
        (br#"{"id": 1.5, "method": "shutdown"}"#, INVALID_REQUEST),
        (br#"{"id": "a", "method": "no/such"}"#, METHOD_NOT_FOUND),
        (br#"{"id": 1, "method": "initialize"}"#, INVALID_REQUEST),
        (br#"{"id": 1, "method": "textDocument/hover", "params": {"position": -1}}"#, INVALID_PARAMS),
        (br#"{"id": 1, "method": "textDocument/inlayHint"}"#, INVALID_PARAMS),
    ] {
        editor.send_body(body);
        assert_eq!(next_error(&mut editor), code, "{}", String::from_utf8_lossy(body));
    }
    for length in ["99999999999999999", "-1", "many", "3"] {
        editor.send_bytes(format!("Content-Length: {length}\r\n\r\n{{\"method\": \"exit\"}}").as_bytes());
        assert_eq!(next_error(&mut editor), PARSE_ERROR);
    }
    editor.send_bytes(b"no header\r\n\r\n\xff\x00{}");
    for method in
        ["textDocument/didOpen", "textDocument/didChange", "textDocument/didClose", "$/cancelRequest"]
    {
        editor.notify(method, json!([1]));
        editor.wait_for(|message| message["method"] == "window/logMessage");
    }
    for (name, method) in [("a.agent", "hover"), ("a.agent", "completion"), ("unopened.agent", "definition")]
    {
        let position = json!({ "line": u32::MAX, "character": u32::MAX });
        let params = json!({ "textDocument": { "uri": editor.uri(name) }, "position": position });
        assert!(editor.request(&format!("textDocument/{method}"), params)["error"].is_null());
    }
    editor.write("large.agent", &"#".repeat(2 << 20));
    editor.shows("large.agent", &[(1, "limit of 1 MB")]);
    assert!(!editor.hints("a.agent").is_empty());

    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], INVALID_REQUEST);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn every_stage_of_typing_a_program_is_answered() {
    let mut editor = Editor::new();
    let text = WALKER.replace("pose", "größe");
    for (typed, _) in text.char_indices() {
        // The program is typed from its start, and then each of its lines anew.
        let rest_of_file = &text[typed + text[typed..].find('\n').unwrap()..];
        for rest in ["", rest_of_file] {
            editor.write("a.agent", &format!("{}{rest}", &text[..typed]));
            assert!(editor.ask("completion", "a.agent", &text[..typed]).is_array());
            assert!(editor.ask("documentSymbol", "a.agent", "").is_array());
            editor.ask("hover", "a.agent", &text[..typed]);
        }
    }
}

/// Its 16 million states would take far longer than the rest of the test, even up to the limit.
const EXPLODING: &str = "proc main() {
    var n: 0..16_000_000 = 0
    loop { if is_tiled(N) { n = (2 * n + 1) % 16_000_000; move N } else { n = 2 * n % 16_000_000; move S } }
}";

/// The processes that the server has started, and that have not ended.
#[cfg(target_os = "linux")]
fn children(editor: &Editor) -> Vec<std::path::PathBuf> {
    let parent = format!("\nPPid:\t{}\n", editor.server.id());
    let processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    processes
        .filter(|it| std::fs::read_to_string(it.join("status")).is_ok_and(|it| it.contains(&parent)))
        .collect()
}

#[test]
#[cfg(target_os = "linux")]
fn an_edit_ends_the_work_on_an_exploding_program() {
    let mut editor = Editor::new();
    editor.write("a.agent", EXPLODING);
    let [cancelled, overtaken] = [(); 2].map(|()| editor.ask_for_hints("a.agent"));
    let compiling = loop {
        assert!(editor.ask("hover", "a.agent", "var n").is_object());
        if let Some(process) = children(&editor).pop() {
            break process;
        }
    };
    // A process that is stopped never ends by itself.
    let id = compiling.file_name().unwrap().to_str().unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -STOP {id}")])
            .status()
            .unwrap()
            .success()
    );

    editor.notify("$/cancelRequest", json!({ "id": cancelled }));
    assert_eq!(editor.response(cancelled)["error"]["code"], CANCELLED);
    editor.write("b.agent", WALKER);
    assert!(!editor.hints("b.agent").is_empty());
    assert!(compiling.exists(), "an edit of another program leaves the work alone");

    editor.write("a.agent", WALKER);
    assert_eq!(editor.response(overtaken)["error"]["code"], CONTENT_MODIFIED);
    assert!(!editor.hints("a.agent").is_empty());
    assert!(!compiling.exists());
}

#[test]
fn the_server_ends_with_its_input() {
    let mut editor = Editor::new();
    editor.write("a.agent", EXPLODING);
    drop(editor.server.stdin.take());
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

#[test]
fn an_editor_that_can_refresh_its_hints_is_told_when_a_table_is_ready() {
    let mut editor = Editor::uninitialised();
    editor.request(
        "initialize",
        json!({ "capabilities": { "workspace": { "inlayHint": { "refreshSupport": true } } } }),
    );
    editor.write("a.agent", WALKER);
    editor.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
}
