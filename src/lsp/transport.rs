//! Messages on standard input and output, each behind a `Content-Length` header.
//!
//! `lsp_server::Connection` would do this too, but it ends at the first malformed message.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// Far more than the largest source file takes, however it is escaped.
const MAX_MESSAGE_BYTES: u64 = 64 << 20;

const LENGTH_HEADER: &str = "content-length:";

/// Input that is no message of the protocol.
#[derive(Debug)]
pub struct Malformed {
    /// Null, unless the input was meant as a request and its id can be read.
    id: Value,
    code: ErrorCode,
    problem: String,
}

impl Malformed {
    fn unparsed(problem: impl ToString) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, problem: problem.to_string() }
    }

    pub fn response(self) -> Value {
        json!({ "id": self.id, "error": { "code": self.code as i32, "message": self.problem } })
    }
}

/// The next message, or `None` at the end of the input.
pub fn receive(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    // `Content-Length` is also recognised after other text on its line, so that the server finds the next
    // message after one whose length was wrong or missing.
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        input.take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = Some(number.trim().parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES));
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            break length;
        }
    };
    let Some(length) = length else {
        let problem = format!("Content-Length must be a number of at most {MAX_MESSAGE_BYTES}");
        return Some(Err(Malformed::unparsed(problem)));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(serde_json::from_slice(&body).map_err(Malformed::unparsed).and_then(message))
}

fn message(value: Value) -> Result<Message, Malformed> {
    let id = value.get("id").filter(|id| id.is_number() || id.is_string());
    match Message::deserialize(&value) {
        // A request whose id does not fit would pass for a notification, and never be answered.
        Ok(message) if id.is_none() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(Malformed {
            id: id.cloned().unwrap_or_default(),
            code: ErrorCode::InvalidRequest,
            problem: "this is no request, response or notification".into(),
        }),
    }
}

pub fn send(message: impl Serialize) {
    let mut message = json!(message);
    message["jsonrpc"] = "2.0".into();
    let (body, mut output) = (message.to_string(), io::stdout().lock());
    // If the editor is gone, the end of the input will stop the server.
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}
