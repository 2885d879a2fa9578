//! `rhombot completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Command, Status, terminal};
use crate::files::Result;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(rhombot completions bash)
  rhombot completions fish > ~/.config/fish/completions/rhombot.fish")]
pub struct Options {
    /// The shell that will read the script
    shell: Shell,
}

pub fn execute(options: Options) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut Command::command(), "rhombot", &mut script);
    terminal::print(String::from_utf8_lossy(&script))?;
    Ok(Status::Success)
}
