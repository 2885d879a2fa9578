//! Numbers as messages and diagrams write them.

use std::fmt::Display;

use itertools::Itertools;

/// A number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    number.to_string().as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

/// A number with its noun, as in `1 state` or `7,794 states`.
pub fn counted(number: impl Display, noun: &str) -> String {
    let number = grouped(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// Two hexadecimal digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
