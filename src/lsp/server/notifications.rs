//! The messages that need no answer: mostly, what has happened to a file.

use lsp_server::{ErrorCode, Notification, RequestId};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, TextDocumentContentChangeEvent as Change,
};
use serde::Deserialize;
use serde::de::Error;
use serde_json::{Value, from_value, json};

use super::Server;
use crate::lsp::documents::{Document, Identity};
use crate::lsp::transport::send;

impl Server {
    pub(super) fn heed(&mut self, Notification { method, params }: Notification) {
        if let Err(error) = self.apply(&method, params) {
            let message = format!("rhombot has ignored a malformed `{method}`: {error}");
            let params = json!({ "type": lsp_types::MessageType::Error, "message": message });
            send(Notification::new("window/logMessage".into(), params));
        }
    }

    fn apply(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            "textDocument/didChange" => return self.change(from_value(params)?),
            "textDocument/didOpen" => {
                let document = Document::deserialize(&params["textDocument"])?;
                self.workspace.documents.insert(Identity::of_uri(&document.uri), document);
            }
            "textDocument/didClose" => {
                let DidCloseTextDocumentParams { text_document } = from_value(params)?;
                self.workspace.documents.retain(|_, document| document.uri != text_document.uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            "$/cancelRequest" => {
                let cancelled = RequestId::deserialize(&params["id"])?;
                self.give_up(ErrorCode::RequestCanceled, |id, _| *id == cancelled);
                return Ok(());
            }
            _ => return Ok(()),
        }
        // After any of these messages, a different program may be the one that uses an open module.
        self.workspace.users_on_disk.clear();
        self.needs_check = true;
        Ok(())
    }

    fn change(&mut self, mut params: DidChangeTextDocumentParams) -> serde_json::Result<()> {
        let uri = params.text_document.text_document_identifier.uri;
        let document = self.workspace.documents.get_mut(&Identity::of_uri(&uri));
        let document = document.ok_or_else(|| Error::custom("the file is not open"))?;
        match params.content_changes.pop() {
            Some(Change::TextDocumentContentChangeWholeDocument(whole)) => document.text = whole.text,
            Some(_) => return Err(Error::custom("the server has asked for whole texts, not for ranges")),
            None => {}
        }
        document.version = params.text_document.version;
        self.needs_check = true;
        self.give_up(ErrorCode::ContentModified, |_, asked| *asked == uri);
        Ok(())
    }
}
