//! The command line, tested as users meet it. One test binary keeps the build short.

mod account;
mod answers;
mod architecture;
mod build;
mod compile;
mod dot;
mod figures;
mod format;
mod inspect;
#[cfg(unix)]
mod judge;
mod library;
mod lsp;
mod machines;
mod object;
mod options;
#[cfg(unix)]
mod outputs;
mod own_machines;
mod page;
mod pictures;
mod reference;
mod release;
mod run;
mod slips;
mod smooth_objects;
mod support;
mod sweep;
mod table_words;
mod transcript;
mod verify;
