//! Users' text as text for LaTeX, in any font encoding and without a package.

/// Characters that pdflatex has only in mathematics, and their commands.
const SYMBOLS: [(char, &str); 7] =
    [('≠', "neq"), ('∈', "in"), ('∉', "notin"), ('…', "ldots"), ('≤', "leq"), ('≥', "geq"), ('→', "to")];

/// The names of the Greek letters from α on. The omicron is a Latin `o`.
const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi \
                     rho varsigma sigma tau upsilon varphi chi psi omega";

fn in_mathematics(c: char) -> Option<&'static str> {
    let greek = (c as usize).checked_sub('α' as usize).and_then(|position| GREEK.split(' ').nth(position));
    greek.or(SYMBOLS.iter().find(|symbol| symbol.0 == c).map(|symbol| symbol.1))
}

/// Writes a character that pdflatex would refuse as its code point, as in `[U+72B6]`. This comes
/// before the layout, which must know how long the text is.
pub fn printable(text: &str) -> String {
    let is_accented = |c: char| ('À'..='ÿ').contains(&c) && !"Ð×Þð÷þ".contains(c);
    let is_known = |c: char| (' '..='~').contains(&c) || is_accented(c) || in_mathematics(c).is_some();
    text.chars().map(|c| if is_known(c) { c.into() } else { format!("[U+{:04X}]", u32::from(c)) }).collect()
}

/// One line of [`printable`] text.
pub fn escaped(line: &str) -> String {
    let words = line.trim_start_matches(' ');
    let indent = if words.len() < line.len() { "\\hspace*{1em}" } else { "" };
    let character = |c: char| match c {
        '#' | '%' | '&' | '_' => format!("\\{c}"),
        '{' | '}' => format!("$\\{c}$"),
        '<' | '>' | '|' => format!("${c}$"),
        // Of the standard fonts, only the typewriter has all of ASCII in its usual places.
        '\\' | '"' | '$' | '^' | '~' | '`' => format!("\\texttt{{\\symbol{{{}}}}}", u32::from(c)),
        _ => in_mathematics(c).map_or_else(|| c.into(), |command| format!("$\\{command}$")),
    };
    // A line break would take a leading bracket or star for its own.
    let mut text = String::from(if line.starts_with(['[', '*']) { "{}" } else { indent });
    for c in words.chars() {
        // Two of these would join into a dash or a quotation mark.
        if "-',".contains(c) && text.ends_with(c) {
            text += "{}";
        }
        text += &character(c);
    }
    text
}
