//! The messages that the editor wants an answer to.

use lsp_server::{ErrorCode, Request, RequestId, Response};
use lsp_types::{DocumentSymbolParams, MarkupKind, TextDocumentPositionParams};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Server, Stage, refuse};
use crate::lsp::positions::Unit;
use crate::lsp::transport::send;
use crate::lsp::workspace::{InFile, Workspace};
use crate::lsp::{completion, navigation};

type Answer<T = Value> = Result<T, (ErrorCode, String)>;

impl Server {
    pub(super) fn answer(&mut self, Request { id, method, params }: Request) {
        let answer = match (self.stage, method.as_str()) {
            (Stage::Uninitialised, "initialize") => Ok(self.initialise(&params["capabilities"])),
            (Stage::Uninitialised, _) => {
                Err((ErrorCode::ServerNotInitialized, "send `initialize` first".into()))
            }
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server is shut down".into())),
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "the server is initialised already".into())),
            (_, "shutdown") => {
                (self.stage, self.workspace) = (Stage::ShutDown, Workspace::default());
                Ok(Value::Null)
            }
            (_, "textDocument/inlayHint") => match parsed(params) {
                Ok(params) => return self.waiting.push((id, params)),
                Err(refusal) => Err(refusal),
            },
            (_, method) => self.look_up(method, params),
        };
        match answer {
            Ok(result) => send(Response::new_ok(id, result)),
            Err((code, reason)) => refuse(id, code, reason),
        }
    }

    /// Reads only those capabilities of the editor that the server needs, one by one, so that a malformed
    /// capability among the others does no harm.
    fn initialise(&mut self, client: &Value) -> Value {
        let listed = |list: &Value| list.as_array().cloned().unwrap_or_default();
        let units = listed(&client["general"]["positionEncodings"]);
        self.workspace.unit = units.iter().find_map(|name| Unit::named(name.as_str()?)).unwrap_or_default();
        self.takes_markdown =
            listed(&client["textDocument"]["hover"]["contentFormat"]).contains(&json!("markdown"));
        self.refreshes_hints = client["workspace"]["inlayHint"]["refreshSupport"] == true;
        self.stage = Stage::Serving;
        json!({
            "serverInfo": { "name": "rhombot", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.workspace.unit.name(),
                "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::Full, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "inlayHintProvider": true,
                "completionProvider": { "triggerCharacters": ["."] },
            },
        })
    }

    /// The requests that need no table. For a file that is not open, the answer is null.
    fn look_up(&mut self, method: &str, params: Value) -> Answer {
        let format = if self.takes_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        match method {
            "textDocument/hover" => {
                self.at_cursor(params, |file, at| Ok(json!(navigation::hover(file, at, format))))
            }
            "textDocument/completion" => {
                self.at_cursor(params, |file, at| Ok(json!(completion::at(file, at))))
            }
            "textDocument/definition" => self.at_cursor(params, |file, at| {
                let found = navigation::definitions(file, at);
                Ok(json!(found.map_err(|error| (ErrorCode::RequestFailed, error.to_string()))?))
            }),
            "textDocument/documentSymbol" => {
                let DocumentSymbolParams { text_document, .. } = parsed(params)?;
                Ok(json!(self.checked().file(&text_document.uri).map(navigation::outline)))
            }
            _ => Err((ErrorCode::MethodNotFound, format!("rhombot does not offer `{method}`"))),
        }
    }

    fn at_cursor(
        &mut self,
        params: Value,
        answer: impl FnOnce(InFile, lsp_types::Position) -> Answer,
    ) -> Answer {
        let TextDocumentPositionParams { text_document, position } = parsed(params)?;
        self.checked().file(&text_document.uri).map_or(Ok(Value::Null), |file| answer(file, position))
    }

    /// Refuses some of the requests that wait for a table.
    pub(super) fn give_up(
        &mut self,
        code: ErrorCode,
        is_meant: impl Fn(&RequestId, &lsp_types::Uri) -> bool,
    ) {
        for (id, _) in self.waiting.extract_if(.., |(id, params)| is_meant(id, &params.text_document.uri)) {
            refuse(id, code, "these hints are no longer wanted");
        }
    }
}

fn parsed<T: DeserializeOwned>(params: Value) -> Answer<T> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}
