//! The server's loop: takes messages and finished compilations in turn, and keeps the editor up to date.

mod notifications;
mod requests;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;
use std::{io, thread};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::{InlayHintParams, PublishDiagnosticsParams};

use super::compilation::{Finished, OWN_BINARY};
use super::documents::Identity;
use super::transport::{self, Malformed, send};
use super::workspace::Workspace;
use super::{diagnostics, hints};
use crate::files::{Error, Result};
use crate::stack::with_deep_stack;

/// The protocol counts an `exit` without a `shutdown` before it as a failure.
pub enum Ending {
    AfterShutdown,
    Abrupt,
}

enum Event {
    Received(std::result::Result<Message, Malformed>),
    Compiled(Finished),
    EndOfInput,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Uninitialised,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    workspace: Workspace,
    /// Whether a file has changed since the workspace was checked.
    needs_check: bool,
    /// Whether the editor may show older diagnostics and hints than the workspace has.
    has_news: bool,
    /// The diagnostics that the editor was last given.
    published: BTreeMap<Identity, PublishDiagnosticsParams>,
    /// Requests for hints, which are answered when the table is there.
    waiting: Vec<(RequestId, InlayHintParams)>,
    takes_markdown: bool,
    /// Whether the editor can be told to ask for hints again, and how often it has been.
    refreshes_hints: bool,
    refreshes: i32,
}

/// Serves one editor on standard input and output, until it says `exit` or goes away.
pub fn serve() -> Result<Ending> {
    LazyLock::force(&OWN_BINARY);
    let (sender, events) = mpsc::channel();
    let from_editor = sender.clone();
    thread::spawn(move || {
        let messages = std::iter::from_fn(|| transport::receive(&mut io::stdin().lock()));
        messages
            .map(Event::Received)
            .chain([Event::EndOfInput])
            .try_for_each(|event| from_editor.send(event).ok())
    });
    with_deep_stack(move || Server::default().run(&events, &sender))
        .map_err(|error| Error::new(format!("cannot start the server's thread: {error}; free some memory")))
}

impl Server {
    fn run(mut self, events: &Receiver<Event>, sender: &Sender<Event>) -> Ending {
        loop {
            // Edits that have piled up are taken together, and checked once.
            let event = events.try_recv().ok().or_else(|| {
                survive(|| self.catch_up(sender));
                match self.workspace.next_due() {
                    Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
                    None => events.recv().ok(),
                }
            });
            match event {
                Some(Event::Received(Ok(Message::Notification(it)))) if it.method == "exit" => break,
                Some(Event::EndOfInput) => break,
                Some(Event::Received(Ok(message))) => self.receive(message),
                Some(Event::Received(Err(malformed))) => send(malformed.response()),
                Some(Event::Compiled(finished)) => self.accept(finished),
                None => {}
            }
        }
        if self.stage == Stage::ShutDown { Ending::AfterShutdown } else { Ending::Abrupt }
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Request(request) => {
                let id = request.id.clone();
                if survive(|| self.answer(request)).is_none() {
                    refuse(id, ErrorCode::InternalError, "rhombot has a bug; its standard error says where");
                }
            }
            Message::Notification(it) if self.stage == Stage::Serving => _ = survive(|| self.heed(it)),
            Message::Notification(_) | Message::Response(_) => {}
        }
    }

    fn checked(&mut self) -> &Workspace {
        if std::mem::take(&mut self.needs_check) {
            self.workspace.check();
            self.has_news = true;
        }
        &self.workspace
    }

    /// The work that is done whenever no message waits.
    fn catch_up(&mut self, sender: &Sender<Event>) {
        self.checked();
        let sender = sender.clone();
        self.workspace.start_due(move |finished| _ = sender.send(Event::Compiled(finished)));
        if std::mem::take(&mut self.has_news) {
            self.publish_diagnostics();
        }
        self.waiting.retain(|(id, InlayHintParams { text_document, range, .. })| {
            let file = self.workspace.file(&text_document.uri);
            let must_wait = file.is_some_and(|file| file.analysis.awaits_table());
            if !must_wait {
                send(Response::new_ok(id.clone(), file.map(|file| hints::within(file, *range))));
            }
            must_wait
        });
    }

    fn publish_diagnostics(&mut self) {
        let publish = |file: &PublishDiagnosticsParams| {
            send(Notification::new("textDocument/publishDiagnostics".into(), file));
        };
        let mut earlier = std::mem::replace(&mut self.published, diagnostics::of(&self.workspace));
        for (identity, file) in &self.published {
            if earlier.remove(identity).as_ref() != Some(file) {
                publish(file);
            }
        }
        for PublishDiagnosticsParams { uri, .. } in earlier.into_values() {
            publish(&PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() });
        }
    }

    fn accept(&mut self, finished: Finished) {
        let is_current = self.workspace.accept(finished);
        self.has_news |= is_current;
        // An editor asks again by itself only for the file that was edited, but a new table changes the
        // hints in all files of the program.
        if is_current && self.refreshes_hints {
            self.refreshes = self.refreshes.wrapping_add(1);
            send(Request::new(self.refreshes.into(), "workspace/inlayHint/refresh".into(), ()));
        }
    }
}

fn refuse(id: RequestId, code: ErrorCode, reason: impl ToString) {
    send(Response::new_err(id, code as i32, reason.to_string()));
}

/// Catches a panic, so that a bug which one text brings out does not end the server. Rust has already
/// printed the panic to standard error.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
