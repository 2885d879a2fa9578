//! The number of states beside each line.

use lsp_types::{InlayHint, Label, Range, Tooltip};

use super::findings::LineFacts;
use super::workspace::InFile;
use crate::numbers::counted;

pub fn within(file: InFile, range: Range) -> Vec<InlayHint> {
    let lines = file.analysis.findings().map_or(&[][..], |findings| findings.lines_of(file.file));
    let hint = |line: &LineFacts| InlayHint {
        position: file.range(file.analysis.sources().code_on_line(file.file, line.number)).end,
        label: Label::String(counted(line.states, "state")),
        kind: None,
        text_edits: None,
        tooltip: in_words(file, line.number).map(Tooltip::String),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    let is_asked = |line: &&LineFacts| (range.start.line..=range.end.line).contains(&(line.number - 1));
    lines.iter().filter(|line| line.states > 0 && line.are_its_own).filter(is_asked).map(hint).collect()
}

/// A sentence on the states of the line with this number.
pub fn in_words(file: InFile, number: u32) -> Option<String> {
    let findings = file.analysis.findings()?;
    let lines = findings.lines_of(file.file);
    let line = &lines[lines.binary_search_by_key(&number, |line| line.number).ok()?];
    let (states, all) = (counted(line.states, "state"), counted(findings.states, "state"));
    let whole = format!("{} has {all} in all.", file.analysis.sources().file(0).file_name());
    match (line.states, line.are_its_own) {
        (0, _) => None,
        (_, true) => Some(format!("This line has {states}. {whole}")),
        (_, false) => Some(format!(
            "This line has no state of its own: it is carried out by rules of {states}. {whole}"
        )),
    }
}
