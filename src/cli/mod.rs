//! The command line: one file a command.

mod compile;
mod completions;
mod dot;
mod inspect;
mod list;
mod load;
mod lsp;
mod object;
mod run;
mod slips;
mod source;
mod sweep;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Compile agent programs for programmable matter into finite automata, and run them.
#[derive(Parser)]
#[command(
    name = "rhombot",
    version,
    after_help = "Examples:
  rhombot run universal torus:5,2 --html replay.html
  rhombot dot simple -o simple.svg
  rhombot list

Exit status: 0 success, 1 a run that did not coat or a check that failed, 2 bad input or usage."
)]
enum Command {
    Run(Box<run::Options>),
    Compile(compile::Options),
    Verify(verify::Options),
    Inspect(inspect::Options),
    Dot(dot::Options),
    Object(object::Options),
    Sweep(sweep::Options),
    List(list::Options),
    Source(source::Options),
    Lsp(lsp::Options),
    Completions(completions::Options),
}

/// How a command with usable input ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// A run that did not coat, or a check that failed.
    Failure = 1,
}

const BAD_INPUT: u8 = 2;

/// What shells report for a process that Ctrl-C ended.
const KILLED: i32 = 130;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = Command::try_parse().unwrap_or_else(|error| {
        let arguments: Vec<String> =
            std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
        let mut program = Command::command();
        program.build();
        slips::with_tips(error, &program, &arguments).exit()
    });
    let ended = match command {
        Command::Run(options) => run::execute(*options),
        Command::Compile(options) => compile::execute(options),
        Command::Verify(options) => verify::execute(options),
        Command::Inspect(options) => inspect::execute(options),
        Command::Dot(options) => dot::execute(options),
        Command::Object(options) => object::execute(options),
        Command::Sweep(options) => sweep::execute(options),
        Command::List(options) => list::execute(options),
        Command::Source(options) => source::execute(options),
        Command::Lsp(options) => lsp::execute(options),
        Command::Completions(options) => completions::execute(options),
    };
    match ended {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => {
            terminal::note(format!("error: {error}"));
            ExitCode::from(BAD_INPUT)
        }
    }
}
