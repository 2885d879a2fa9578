//! The command line, tested as users meet it. One test binary keeps the build short.

mod architecture;
mod compile;
mod dot;
mod inspect;
mod machines;
mod object;
mod own_machines;
mod pictures;
mod reference;
mod run;
mod smooth_objects;
mod support;
mod sweep;
mod transcript;
mod verify;
