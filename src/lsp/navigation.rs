//! From a name to its declaration: hover, go to definition, and the outline of a file.

use itertools::Itertools;
use lsp_types::{Contents, DocumentSymbol, Hover, Location, MarkupContent, MarkupKind, Position, SymbolKind};

use super::workspace::InFile;
use super::{built_in, hints};
use crate::files::Result;
use crate::language::{Declaration, NameKind, Span, word_at};

pub fn definitions(file: InFile, position: Position) -> Result<Vec<Location>> {
    let names = file.analysis.names();
    let mentions = names.mentions_at(file.file, file.offset(position));
    mentions.iter().map(|mention| file.location(names[mention].span)).collect()
}

/// The declarations of the name under the cursor, and the states of its line.
pub fn hover(file: InFile, position: Position, format: MarkupKind) -> Option<Hover> {
    let (names, sources, offset) = (file.analysis.names(), file.analysis.sources(), file.offset(position));
    let line = sources.line(file.file, position.line.saturating_add(1));
    let mentions = names.mentions_at(file.file, offset);
    // Within a block of code, Markdown takes nothing in a user's comment for markup.
    let as_code = |code| if format == MarkupKind::Markdown { format!("```agent\n{code}\n```") } else { code };
    let mut paragraphs = Vec::new();
    for declaration in mentions.iter().map(|mention| &names[mention]) {
        paragraphs.extend([as_code(with_comment(declaration)), kind_and_place(file, declaration)]);
    }
    if mentions.is_empty() {
        let word = word_at(sources.text(line), (offset - line.start) as usize);
        let known = word.and_then(built_in::named);
        paragraphs.extend(known.map(|known| as_code(format!("# {}\n{}", known.meaning, known.form))));
    }
    paragraphs.extend(hints::in_words(file, sources.line_number(Span { start: offset, ..line })));
    let range = mentions.first().map(|mention| file.range(mention.span));
    let contents = Contents::MarkupContent(MarkupContent { kind: format, value: paragraphs.join("\n\n") });
    (!paragraphs.is_empty()).then_some(Hover { contents, range })
}

fn with_comment(declaration: &Declaration) -> String {
    let comment = declaration.comment.lines().map(|line| format!("# {line}").trim_end().to_owned());
    comment.chain([declaration.text.clone()]).join("\n")
}

/// Such as "variable of type `0..2`, in `holes.agent:12`".
fn kind_and_place(file: InFile, declaration: &Declaration) -> String {
    let sources = file.analysis.sources();
    let type_ = declaration.type_.as_ref().map_or(String::new(), |type_| format!(" of type `{type_}`"));
    let (name, line) =
        (sources.file(declaration.span.file).file_name(), sources.line_number(declaration.span));
    format!("{}{type_}, in `{name}:{line}`", declaration.kind.in_words())
}

/// The declarations of a file, with the phases below their procedures.
pub fn outline(file: InFile) -> Vec<DocumentSymbol> {
    let mut symbols: Vec<DocumentSymbol> = Vec::new();
    for declaration in file.analysis.names().declarations_in(file.file) {
        let kind = match declaration.kind {
            NameKind::Phase => SymbolKind::Namespace,
            _ if declaration.scope.is_some() => continue,
            NameKind::Procedure => SymbolKind::Method,
            NameKind::Function => SymbolKind::Function,
            NameKind::Constant => SymbolKind::Constant,
            NameKind::Variable => SymbolKind::Variable,
            NameKind::Enum => SymbolKind::Enum,
            NameKind::Record => SymbolKind::Struct,
            NameKind::Alias => SymbolKind::TypeParameter,
            _ => continue,
        };
        #[expect(deprecated, reason = "the protocol's type still has this field")]
        let symbol = DocumentSymbol {
            name: declaration.name.clone(),
            detail: Some(declaration.text.clone()),
            kind,
            tags: None,
            deprecated: None,
            range: file.range(declaration.extent),
            selection_range: file.range(declaration.span),
            children: None,
        };
        match symbols.last_mut().filter(|_| declaration.kind == NameKind::Phase) {
            Some(procedure) => procedure.children.get_or_insert_default().push(symbol),
            None => symbols.push(symbol),
        }
    }
    symbols
}
