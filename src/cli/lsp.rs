//! `rhombot lsp`.

use super::{Status, terminal};
use crate::files::Result;
use crate::lsp::{self, Ending};

/// Serve an editor: errors, states beside each line, definitions and completion in .agent files
///
/// An editor starts this command, and talks to it on standard input and output in the Language Server
/// Protocol. docs/editors.md tells how to set that up.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rhombot lsp")]
pub struct Options {
    /// Talk on standard input and output. There is no other way, but many editors ask for it
    #[arg(long)]
    stdio: bool,
    /// Compile one program for a running server
    #[arg(long, hide = true, conflicts_with = "stdio")]
    compile: bool,
}

pub fn execute(options: Options) -> Result<Status> {
    if options.compile {
        return terminal::print(lsp::compile_for_server()?).map(|()| Status::Success);
    }
    if std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        terminal::note("note: this command waits for the messages of an editor; Ctrl-C ends it");
    }
    Ok(match lsp::serve()? {
        Ending::AfterShutdown => Status::Success,
        Ending::Abrupt => Status::Failure,
    })
}
