//! XML as TinyXML takes it, which is the parser of VisibleSim.
//!
//! Beyond the standard, it allows several elements at the top, a declaration anywhere, `--` in a
//! comment, a bare `<` or `&` in a value, and values without quotes.

use std::borrow::Cow;

use super::messages::Line;
use crate::files::{Error, Result};

const MAX_NESTING: usize = 100;
const MAX_ELEMENTS: usize = 10_000_000;

pub struct XmlElement<'a> {
    /// Without the prefix of a namespace.
    pub name: &'a str,
    /// The index of the element around it.
    pub parent: Option<usize>,
    /// Its start tag, and the line on which that begins.
    pub tag: Line<'a>,
}

impl<'a> XmlElement<'a> {
    pub fn attribute(&self, wanted: &str) -> Result<Option<Cow<'a, str>>> {
        let (_, mut rest) = split_name(&self.tag.text[1..]);
        let attributes = std::iter::from_fn(|| take_attribute(&mut rest));
        let mut values = attributes.filter(|&(name, _)| name == wanted).map(|(_, value)| value);
        let first = values.next();
        if values.any(|other| Some(other) != first) {
            return Err(Error::new(format!("`{wanted}` has two values; keep one")));
        }
        Ok(first.map(with_characters))
    }
}

/// All elements, in the order of their start tags.
pub fn elements(text: &str) -> Result<Vec<XmlElement<'_>>> {
    let mut elements: Vec<XmlElement> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let (mut rest, mut number, mut counted_to) = (text, 1, 0);
    while let Some(start) = rest.find('<') {
        let markup = &rest[start..];
        let at = text.len() - markup.len();
        number += text[counted_to..at].matches('\n').count();
        counted_to = at;
        let line = || Line { number, text: markup.lines().next().unwrap_or_default() };
        let after = |end| markup.split_once(end).map_or("", |(_, rest)| rest);
        rest = if let Some(comment) = markup.strip_prefix("<!--") {
            comment.split_once("-->").map_or("", |(_, rest)| rest)
        } else if markup.starts_with("<![CDATA[") {
            after("]]>")
        } else if let Some(end_tag) = markup.strip_prefix("</") {
            if let Some(XmlElement { name, tag, .. }) = open.pop().map(|index| &elements[index])
                && local(split_name(end_tag).0) != *name
            {
                return Err(line().error(format!("does not end the element of {tag}; end that one first")));
            }
            after(">")
        } else if markup[1..].starts_with(|c: char| c.is_alphabetic() || c == '_') {
            let (name, mut tail) = split_name(&markup[1..]);
            while take_attribute(&mut tail).is_some() {}
            let tail = tail.trim_start();
            let Some(rest) = tail.strip_prefix("/>").or(tail.strip_prefix('>')) else {
                return Err(
                    line().error("begins a tag that is malformed or cut short; check its quotes and its `>`")
                );
            };
            let tag = Line { number, text: &markup[..markup.len() - rest.len()] };
            elements.push(XmlElement { name: local(name), parent: open.last().copied(), tag });
            open.extend(tail.starts_with('>').then_some(elements.len() - 1));
            if open.len() > MAX_NESTING || elements.len() > MAX_ELEMENTS {
                return Err(Error::new(format!(
                    "its elements nest beyond the limit of {MAX_NESTING} levels, or number more than \
                     {MAX_ELEMENTS}; simplify the file"
                )));
            }
            rest
        } else {
            after(">")
        };
    }
    match open.last() {
        Some(&index) => {
            Err(elements[index].tag.error("has no end tag, so the file may be cut short; add one"))
        }
        None => Ok(elements),
    }
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && !"_-.:".contains(c)).unwrap_or(text.len()))
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Takes a name and its value from the beginning of the text, or leaves the text as it is.
fn take_attribute<'a>(text: &mut &'a str) -> Option<(&'a str, &'a str)> {
    let (name, rest) = split_name(text.trim_start());
    let rest = rest.trim_start().strip_prefix('=').filter(|_| !name.is_empty())?.trim_start();
    let value;
    (value, *text) = match rest.chars().next()? {
        quote @ ('"' | '\'') => rest[1..].split_once(quote)?,
        _ => rest.split_at(rest.find(|c: char| c.is_whitespace() || "/>\"'".contains(c))?),
    };
    Some((name, value))
}

/// Resolves references such as `&#44;`. Those with a name stand for nothing that a number could hold.
fn with_characters(value: &str) -> Cow<'_, str> {
    let Some((first, rest)) = value.split_once("&#") else { return value.into() };
    let resolved = |piece: &str| {
        let (code, text) = piece.split_once(';')?;
        let code = code.strip_prefix('x').map_or(code.parse(), |digits| u32::from_str_radix(digits, 16));
        Some(format!("{}{text}", char::from_u32(code.ok()?)?))
    };
    let pieces = rest.split("&#").map(|piece| resolved(piece).unwrap_or_else(|| format!("&#{piece}")));
    (first.to_owned() + &pieces.collect::<String>()).into()
}
