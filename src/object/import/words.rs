//! The words and numbers of meshes that are written as text.

use std::str::FromStr;

/// The words of a text. Besides white space, what pads or joins files separates them: NUL, Ctrl-Z and
/// byte-order marks.
#[derive(Clone, Default)]
pub struct Words<'a>(pub &'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let is_gap = |c: char| c <= ' ' || !c.is_ascii() && (c.is_whitespace() || c == '\u{feff}');
        let text = self.0.trim_start_matches(is_gap);
        let word;
        (word, self.0) = text.split_at(text.find(is_gap).unwrap_or(text.len()));
        (!word.is_empty()).then_some(word)
    }
}

/// The part of a line before any `#`.
pub fn before_comment(line: &str) -> &str {
    line.split_once('#').map_or(line, |(content, _)| content)
}

/// A number as C, Fortran or a program in a locale with decimal commas writes it. `T` is the precision
/// that the format gives it, so that text and binary files of one mesh agree.
pub fn number<T: FromStr + Into<f64>>(word: &str) -> Option<f64> {
    let parse = |word: &str| word.parse::<T>().ok().map(Into::into);
    parse(word).or_else(|| {
        let word = word.to_ascii_lowercase().replace('−', "-");
        let digits = word.trim_start_matches(['-', '+']);
        if let Some(hexadecimal) = digits.strip_prefix("0x") {
            return Some(from_hexadecimal(hexadecimal)? * if word.starts_with('-') { -1.0 } else { 1.0 });
        }
        if digits.starts_with("1.#") || digits.starts_with("nan(") {
            return Some(f64::NAN);
        }
        // In `1,000` the comma may as well mark thousands.
        let is_ambiguous = digits
            .split_once(',')
            .is_some_and(|(whole, rest)| whole != "0" && whole.len() <= 3 && rest.len() == 3);
        parse(&word.replace(',', ".").replace('d', "e")).filter(|_| !is_ambiguous)
    })
}

/// Reads what follows the `0x` of C's `%a`.
fn from_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u64::from_str_radix(&[whole, fraction].concat(), 16).ok()?;
    let exponent = f64::from(exponent.parse::<i32>().ok()?) - 4.0 * fraction.len() as f64;
    Some(mantissa as f64 * exponent.exp2())
}

/// The value as a count or an index, if it is one.
pub fn natural(value: f64) -> Option<u32> {
    Some(value as u32).filter(|&natural| f64::from(natural) == value)
}

/// The first three words as a position. It is NaN where a word is missing or no number.
pub fn position(words: &mut Words) -> [f64; 3] {
    [(); 3].map(|()| words.next().and_then(number::<f64>).unwrap_or(f64::NAN))
}
