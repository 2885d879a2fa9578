//! How the text of a diagram is broken into lines, in DOT and in TikZ alike.

use itertools::Itertools;
use textwrap::{Options, WordSplitter};

use super::graph::{Edge, Node, Shape};
use crate::numbers::counted;

/// The width in characters of a caption that is not laid out here.
const CAPTION_COLUMNS: usize = 80;

/// A shorter piece gets no line of its own.
const MIN_COLUMNS: usize = 5;

/// Where code is broken, the best place first: what ends the one line, what begins the next, and
/// within how many brackets.
const BREAKS: [(&str, &str, i32); 12] = [
    ("", "/ ", 0),
    ("", "{ ", 0),
    (";", "", 0),
    ("", "| ", 0),
    ("", "[", 0),
    ("", "or ", 0),
    ("", "and ", 0),
    (",", "", 0),
    ("", "else ", 0),
    ("", "for ", 1),
    ("", "if ", 1),
    (",", "", 1),
];

/// A longer word is broken, and a text of more lines is cut. Graphviz reads no string beyond 16 KB.
const MAX_COLUMNS: usize = 80;
const MAX_LINES: usize = 36;

/// Sets off the further lines of one statement or rule.
const INDENT: &str = "    ";

impl Node {
    /// Code is set flush left, like a listing.
    pub fn is_flush_left(&self) -> bool {
        self.has_code || matches!(self.shape, Shape::Statement | Shape::Condition | Shape::Return)
    }

    /// A number of states goes on the line that it is about if there is room, and otherwise below it.
    pub fn text(&self, columns: usize) -> Vec<String> {
        let indent = if self.is_flush_left() { INDENT } else { "" };
        cut(self.lines.iter().enumerate().flat_map(|(position, line)| {
            let mut lines = broken(line, columns, indent);
            let count = self.counts.get(&position).map(|&states| format!("({})", counted(states, "state")));
            match (lines.last_mut(), count) {
                (Some(last), Some(count)) if width(last) + width(&count) < with_spare(columns) => {
                    *last = format!("{last} {count}");
                }
                (_, count) => lines.extend(count.map(|count| format!("{indent}{count}"))),
            }
            lines
        }))
    }
}

impl Edge {
    pub fn text(&self, columns: usize) -> Vec<String> {
        cut(self.labels.iter().flat_map(|label| broken(label, columns * 3 / 4, INDENT)))
    }
}

/// A line may be this long, rather than be broken within brackets or at just any space.
const fn with_spare(columns: usize) -> usize {
    columns * 4 / 3
}

fn width(text: &str) -> usize {
    text.chars().count()
}

/// The words of a caption, each with the space after it.
pub fn words(text: &str) -> Vec<String> {
    caption(text).iter().flat_map(|line| line.split_whitespace()).map(|word| format!("{word} ")).collect()
}

/// Words of known widths in lines of at most this width, and the width of the longest.
pub fn filled(words: &[(String, f64)], most: f64) -> (Vec<String>, f64) {
    let mut lines: Vec<(String, f64)> = Vec::new();
    for (word, width) in words {
        match lines.last_mut().filter(|line| line.1 + width <= most) {
            Some(line) => *line = (format!("{}{word}", line.0), line.1 + width),
            None => lines.push((word.clone(), *width)),
        }
    }
    (
        lines.iter().map(|line| line.0.trim_end().into()).collect(),
        lines.iter().map(|line| line.1).fold(0.0, f64::max),
    )
}

pub fn caption(text: &str) -> Vec<String> {
    if text.is_empty() { Vec::new() } else { cut(wrapped(text, CAPTION_COLUMNS)) }
}

/// The heading of a frame, on one line.
pub fn title(name: &str) -> String {
    name.chars().take(MAX_COLUMNS).collect()
}

/// Code in lines, of which all but the first are indented.
fn broken(code: &str, columns: usize, indent: &str) -> Vec<String> {
    let mut lines = broken_at(code, columns, &BREAKS);
    lines.iter_mut().skip(1).for_each(|line| line.insert_str(0, indent));
    lines
}

fn broken_at(code: &str, columns: usize, breaks: &[(&str, &str, i32)]) -> Vec<String> {
    let nearly_fits = width(code) <= with_spare(columns);
    let next = breaks.split_first().filter(|&(&(_, _, brackets), _)| brackets == 0 || !nearly_fits);
    let Some((&(end, beginning, brackets), weaker)) = next else {
        let mut lines = wrapped(code, if nearly_fits { MAX_COLUMNS } else { columns });
        if lines.len() > 1 && width(&lines[0]) < MIN_COLUMNS {
            let short = lines.remove(0);
            lines[0] = format!("{short} {}", lines[0]);
        }
        return lines;
    };
    // The comma in `L1, L2: take` belongs to the numbers of the line.
    let numbers = code.find(|c: char| !c.is_ascii_digit() && !"L, ".contains(c)).unwrap_or(0);
    let mut depth = 0;
    let spaces = code.char_indices().filter(|&(at, c)| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == ' '
            && at > numbers
            && depth == brackets
            && code[..at].ends_with(end)
            && code[at + 1..].starts_with(beginning)
    });
    // Each line takes as many pieces as fit.
    let (mut lines, mut start, mut last) = (Vec::new(), 0, None);
    for at in spaces.map(|(at, _)| at).chain([code.len()]) {
        if let Some(last) =
            last.filter(|&last| last - start >= MIN_COLUMNS && width(&code[start..at]) > columns)
        {
            lines.push(&code[start..last]);
            start = last + 1;
        }
        last = Some(at);
    }
    lines.push(&code[start..]);
    lines.into_iter().flat_map(|line| broken_at(line, columns, weaker)).collect()
}

fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let options = |columns| Options::new(columns).word_splitter(WordSplitter::NoHyphenation);
    let lines = textwrap::wrap(text, options(columns).break_words(false));
    lines.iter().flat_map(|line| textwrap::wrap(line, options(MAX_COLUMNS))).map(String::from).collect()
}

fn cut(lines: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines = lines.into_iter().collect_vec();
    if lines.len() > MAX_LINES {
        let cut = lines.split_off(MAX_LINES - 1).len();
        lines.push(format!("… and {cut} more lines"));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_broken_where_a_person_would_break_it() {
        let lines = |code: &str| broken(code, 32, "").join("\n");
        assert_eq!(lines("1, 2: p = gather_and_go_to_start()"), "1, 2: p = gather_and_go_to_start()");
        assert_eq!(
            lines("if is_generator(p) and not next_is_link_or_start(p, R)"),
            "if is_generator(p)\nand not next_is_link_or_start(p, R)"
        );
        assert_eq!(
            lines("false [d ≠ DE] / move -d; d := next(d)"),
            "false [d ≠ DE]\n/ move -d; d := next(d)"
        );
    }

    #[test]
    fn no_text_grows_beyond_what_graphviz_reads() {
        let edge = Edge { labels: ["é".repeat(10_000)].into(), ..Edge::default() };
        let lines = edge.text(32);
        assert!(lines.concat().len() < 16_000 && lines[MAX_LINES - 1].ends_with("more lines"));
    }
}
