//! An editor, as far as the language server can tell.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Sandbox;

/// Only a test that fails waits so long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub sandbox: Sandbox,
    pub server: Child,
    messages: Receiver<Value>,
    last_id: i64,
    versions: i64,
    texts: HashMap<String, String>,
    /// The latest diagnostics, by URI.
    shown: HashMap<String, Vec<Value>>,
}

impl Editor {
    pub fn new() -> Self {
        let mut editor = Self::uninitialised();
        editor.request("initialize", json!({ "capabilities": {} }));
        editor
    }

    pub fn uninitialised() -> Self {
        let sandbox = Sandbox::new();
        let mut server = sandbox
            .command(&["lsp"])
            .stderr(File::create(sandbox.path("stderr")).unwrap())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || -> Option<()> {
            loop {
                let header = (&mut output).lines().take(2).collect::<Result<String, _>>().ok()?;
                let mut body = vec![0; header.strip_prefix("Content-Length: ")?.parse().unwrap()];
                output.read_exact(&mut body).ok()?;
                sender.send(serde_json::from_slice(&body).unwrap()).ok()?;
            }
        });
        Self {
            sandbox,
            server,
            messages,
            last_id: 0,
            versions: 0,
            texts: HashMap::new(),
            shown: HashMap::new(),
        }
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        let path = self.sandbox.path(name).display().to_string().replace('\\', "/").replace(' ', "%20");
        if name.contains(':') { name.into() } else { format!("file:///{}", path.trim_start_matches('/')) }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(
            json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes(),
        );
    }

    /// Sends a request without waiting, and gives its id.
    pub fn post(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params });
        self.send_body(request.to_string().as_bytes());
        self.last_id
    }

    /// Reads on to the first message that fits.
    pub fn wait_for(&mut self, fits: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).expect("the server says something");
            if let Some(diagnostics) = message["params"]["diagnostics"].as_array() {
                self.shown.insert(message["params"]["uri"].as_str().unwrap().into(), diagnostics.clone());
            }
            if fits(&message) {
                return message;
            }
        }
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.post(method, params);
        self.response(id)
    }

    /// Opens the file with this text, or changes it if it is open.
    pub fn write(&mut self, name: &str, text: &str) {
        self.versions += 1;
        let mut document = json!({ "uri": self.uri(name), "version": self.versions });
        if self.texts.insert(name.into(), text.into()).is_some() {
            let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            self.notify("textDocument/didChange", params);
        } else {
            document["text"] = text.into();
            self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
    }

    pub fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// The result of a request whose cursor is just behind the first occurrence of `before`.
    pub fn ask(&mut self, method: &str, name: &str, before: &str) -> Value {
        let text = &self.texts[name];
        let text = &text[..text.find(before).unwrap() + before.len()];
        let character = text.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": text.matches('\n').count(), "character": character });
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "position": position });
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    pub fn ask_for_hints(&mut self, name: &str) -> i64 {
        let range =
            json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9999, "character": 0 } });
        self.post(
            "textDocument/inlayHint",
            json!({ "textDocument": { "uri": self.uri(name) }, "range": range }),
        )
    }

    /// Each as `LINE: LABEL`. They come only when the table is there.
    pub fn hints(&mut self, name: &str) -> Vec<String> {
        let id = self.ask_for_hints(name);
        let hints = self.response(id)["result"].as_array().cloned().unwrap_or_default();
        hints
            .iter()
            .map(|hint| format!("{}: {}", line(&hint["position"]), hint["label"].as_str().unwrap()))
            .collect()
    }

    /// All diagnostics of a file, with those that need the table.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.hints(name);
        self.shown.get(&self.uri(name)).cloned().unwrap_or_default()
    }

    /// Asserts that the file has just these diagnostics, each given by its line and a part of its message.
    #[track_caller]
    pub fn shows(&mut self, name: &str, wanted: &[(u64, &str)]) {
        let mut found = self.diagnostics(name);
        found.sort_by_key(|diagnostic| line(&diagnostic["range"]["start"]));
        let fits = |(found, (number, words)): (&Value, &(u64, &str))| {
            line(&found["range"]["start"]) == *number && found["message"].as_str().unwrap().contains(words)
        };
        assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(fits), "{:#}", json!(found));
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        let _ = self.server.wait();
        // The server survives a panic, and only prints it.
        let printed = self.sandbox.read("stderr");
        assert!(printed.is_empty() || thread::panicking(), "{printed}");
    }
}

/// The line of a position, counted from 1.
pub fn line(position: &Value) -> u64 {
    position["line"].as_u64().unwrap() + 1
}
