//! The program's files, row by row, as `script/explorer/program.js` lists them.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::certificate::mark;
use super::html::differences;
use crate::analysis::Verdicts;
use crate::language::{Source, Sources, Span};
use crate::machine::split_label;
use crate::source_map::{Compiled, LineStates, SourceMap, Standing};

/// The lines of the program or, for a stored table, the lines that the table names. The file that has `main` is first.
pub fn files(machine: &Compiled, verdicts: &Verdicts) -> Value {
    let (verdicts, names) = (verdicts.by_line(), names(&machine.source_map));
    let written =
        machine.source_map.files.iter().flat_map(|file| {
            file.text.lines().zip(1..).map(|(text, number)| (file.name.as_str(), number, text))
        });
    let named = machine.lines.iter().map(|line| (line.file.as_str(), line.number, line.text.as_str()));
    let lines = written.chain(named).unique_by(|&(file, number, _)| (file, number));
    let main = machine.main_file();
    let lines = lines.sorted_by_key(|&(file, number, _)| (Some(file) != main, file, number)).collect_vec();
    let row = |&(file, number, text): &(&str, u32, &str)| {
        let line = machine.line(file, number);
        let states = machine.states_of_line(&line);
        json!({
            "number": number,
            "text": text,
            "names": names.get(&(file, number)).map_or(&[][..], Vec::as_slice),
            "label": split_label(text).1,
            "states": differences(states.states().iter().map(|state| state.0.into())),
            "areItsOwn": matches!(states, LineStates::Own(_)),
            "isDead": line.standing == Standing::Dead,
            "holdsStatement": line.standing != Standing::NoStatement,
            "standing": line.standing.in_words(),
            "verdict": verdicts.get(&(file, number)).and_then(|&verdict| mark(verdict)),
        })
    };
    let files = lines.chunk_by(|a, b| a.0 == b.0);
    files
        .map(|lines| json!({ "name": lines[0].0, "rows": lines.iter().map(row).collect::<Vec<_>>() }))
        .collect()
}

/// For each line, by file and number, the names on it that are declared elsewhere. Each is given by its
/// offset in the line, in UTF-16 as a script counts, and by the place of its declaration.
fn names(SourceMap { files, names, .. }: &SourceMap) -> FxHashMap<(&str, u32), Vec<(usize, String)>> {
    let mut sources = Sources::default();
    for file in files {
        sources.add(Source { path: file.name.clone().into(), text: file.text.clone() });
    }
    let mut by_line = FxHashMap::<_, Vec<_>>::default();
    for (position, file) in files.iter().enumerate() {
        // A name in a module that is used with several arguments leads to the first of its declarations.
        for mention in names.mentions_in(position).iter().dedup_by(|a, b| a.span == b.span) {
            let (line, declared) = (sources.line_number(mention.span), names[mention].span);
            if declared != mention.span {
                let before = sources.text(Span { end: mention.span.start, ..sources.line(position, line) });
                let place = format!("{}:{}", files[declared.file].name, sources.line_number(declared));
                by_line
                    .entry((file.name.as_str(), line))
                    .or_default()
                    .push((before.encode_utf16().count(), place));
            }
        }
    }
    by_line
}
