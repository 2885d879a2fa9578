//! `rhombot completions`.

use clap::{Arg, CommandFactory, ValueHint};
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
    // Only with this hint does bash end a folder with a slash, and keep a name with a space whole.
    let as_file = |flag: Arg| match flag.get_value_hint() {
        ValueHint::AnyPath => flag.value_hint(ValueHint::FilePath),
        _ if matches!(flag.get_long(), Some("same-as" | "judge")) => flag.value_hint(ValueHint::FilePath),
        _ => flag,
    };
    let mut program = Command::command().mut_subcommands(|command| command.mut_args(as_file));
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut program, "rhombot", &mut script);
    terminal::print(String::from_utf8_lossy(&script))?;
    Ok(Status::Success)
}
