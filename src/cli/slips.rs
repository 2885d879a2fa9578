//! Tips for a command or a flag that does not exist. They are drawn from the help, so they need no list.

use std::fmt::Display;

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, Error, ErrorKind};
use clap::{Arg, Command};
use itertools::Itertools;

use crate::files::extension;

/// Adds to clap's error, which knows only of misspellings. `arguments` are those after the program's name.
pub fn with_tips(mut error: Error, program: &Command, arguments: &[String]) -> Error {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let (word, flag) = (context(ContextKind::InvalidSubcommand), context(ContextKind::InvalidArg));
    let is_flag = flag.starts_with('-') && flag.trim_start_matches('-').starts_with(char::is_alphabetic);
    let (guesses, others) = match arguments.first().and_then(|name| program.find_subcommand(name)) {
        None => {
            let commands = program.get_subcommands().filter(|command| mentions(command.get_about(), &word));
            (commands.map(|command| guess(command.get_name(), command.get_about())).collect(), None)
        }
        Some(command) if is_flag && error.kind() == ErrorKind::UnknownArgument => {
            // This drops clap's advice to pass the flag as a value, after `--`.
            error.remove(ContextKind::Suggested);
            let value = arguments.iter().skip_while(|&argument| *argument != flag).nth(1);
            let format = value.map(|value| extension(value.as_ref())).unwrap_or_default();
            let word = if flag == "-o" { "output" } else { flag.trim_start_matches('-') };
            (flags_meant(command, word, &format), owners(program, &flag))
        }
        Some(_) => return error,
    };
    if !guesses.is_empty() {
        error.remove(ContextKind::SuggestedSubcommand);
        error.remove(ContextKind::SuggestedArg);
    }
    let tips = guesses.into_iter().chain(others).map_into().collect_vec();
    if !tips.is_empty() {
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
    }
    error
}

/// The flags that fit `word` in the first way in which any does. `format` is the extension of its value.
fn flags_meant(command: &Command, word: &str, format: &str) -> Vec<String> {
    let matching = |fits: &dyn Fn(&Arg) -> bool| {
        flags(command).filter(|flag| fits(flag)).map(|flag| guess(flag, flag.get_help())).collect_vec()
    };
    let is_output = |flag: &Arg| {
        ["output", "out", "save"].contains(&word)
            && flag.get_value_names().is_some_and(|names| names == ["FILE"])
    };
    let choices = flags(command).flat_map(|flag| {
        let name = flag.get_long().unwrap_or_default();
        let values =
            flag.get_possible_values().into_iter().filter(|value| mentions(Some(value.get_name()), word));
        values.map(move |value| guess(format!("--{name} {}", value.get_name()), value.get_help()))
    });
    let ways = [
        matching(&|flag| {
            is_output(flag) && (mentions(flag.get_long(), format) || mentions(flag.get_help(), format))
        }),
        matching(&is_output),
        matching(&|flag| word.split('-').any(|part| mentions(flag.get_long(), part))),
        choices.collect(),
        matching(&|flag| mentions(flag.get_help(), word)),
    ];
    ways.into_iter().find(|guesses| !guesses.is_empty()).unwrap_or_default()
}

/// Says which commands have this long flag, if any has.
fn owners(program: &Command, typed: &str) -> Option<String> {
    let long = typed.strip_prefix("--")?;
    let owners =
        program.get_subcommands().filter(|command| flags(command).any(|flag| flag.get_long() == Some(long)));
    let owners = owners.map(|command| format!("'{}'", command.get_name())).join(", ");
    (!owners.is_empty()).then(|| format!("'{typed}' is a flag of {owners}"))
}

fn flags(command: &Command) -> impl Iterator<Item = &Arg> {
    command.get_arguments().filter(|flag| !flag.is_positional() && !flag.is_hide_set())
}

/// Whether a text has this word, in the singular or the plural. Words such as "no" and "to" say nothing.
fn mentions(text: Option<impl ToString>, word: &str) -> bool {
    let stem = |word: &str| word.trim_end_matches('s').to_lowercase();
    let text = text.map(|text| text.to_string()).unwrap_or_default();
    word.len() > 2 && text.split(|c: char| !c.is_alphanumeric()).any(|other| stem(other) == stem(word))
}

fn guess(name: impl Display, help: Option<&StyledStr>) -> String {
    let help = help.map(ToString::to_string).unwrap_or_default();
    format!("did you mean '{name}'? {}", help.split(" [default").next().unwrap_or_default())
}
