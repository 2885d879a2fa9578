//! The names that can stand at the cursor.
//!
//! The line under the cursor seldom parses. So its tokens alone tell what kind of name is wanted, and
//! the names come from the other lines.

use std::fs;

use itertools::Itertools;
use lsp_types::{CompletionItem, CompletionItemKind as Kind, Documentation, Position};

use super::built_in;
use super::workspace::InFile;
use crate::files;
use crate::language::{CONTEXT_WORDS, Declaration, KEYWORDS, NameKind, Span, library, tokens_before_word};

#[derive(Clone, Copy)]
struct Cursor<'w> {
    file: InFile<'w>,
    offset: u32,
    /// Where the text before the cursor ends, without its last spaces.
    end_of_text: u32,
}

pub fn at(file: InFile, position: Position) -> Vec<CompletionItem> {
    let (sources, offset) = (file.analysis.sources(), file.offset(position));
    let line = sources.line(file.file, position.line.saturating_add(1));
    let before = sources.text(Span { end: offset, ..line });
    let cursor = Cursor { file, offset, end_of_text: line.start + before.trim_end().len() as u32 };
    let Some(tokens) = tokens_before_word(before) else { return Vec::new() };
    let statement = tokens.rsplit(|token| [";", "{", "}", "=>"].contains(token)).next().unwrap_or_default();
    let of_kind = |wanted: fn(&Declaration) -> bool| cursor.visible().filter(move |it| wanted(it));
    let items = match statement {
        [owner @ .., "."] => cursor.after_dot(owner),
        ["use"] => module_files(file),
        ["from"] => cursor.items(of_kind(|it| it.module_file.is_some())),
        ["from", module, "use", ..] => cursor.after_dot(&[module]),
        ["enter"] => cursor.items(of_kind(|it| it.kind == NameKind::Phase)),
        // After these keywords the user makes up a new name, so there is nothing to offer.
        [.., "halt" | "let" | "var" | "const" | "for" | "as" | "needs" | "machine" | "phase"]
        | [.., "proc" | "fn" | "type" | "enum" | "record"] => Vec::new(),
        ["retype"] | ["retype", .., ","] => [cursor.tile_fields(), cursor.anything()].concat(),
        _ => cursor.anything(),
    };
    // Of two names that are spelt alike, the first hides the other.
    items.into_iter().unique_by(|item| item.label.clone()).collect()
}

impl<'w> Cursor<'w> {
    /// The declarations that are in scope at the cursor, the innermost first.
    fn visible(self) -> impl Iterator<Item = &'w Declaration> {
        let declared = self.file.analysis.names().declarations_in(self.file.file);
        let reaches = move |scope: Span| scope.start < self.offset && self.end_of_text <= scope.end;
        let locals = declared.iter().rev().filter(move |it| it.scope.is_some_and(reaches));
        locals
            .chain(self.members(self.file.file))
            .filter(|it| !matches!(it.kind, NameKind::Field | NameKind::File))
    }

    fn members(self, file: usize) -> impl Iterator<Item = &'w Declaration> {
        self.file.analysis.names().declarations_in(file).iter().filter(|it| it.scope.is_none())
    }

    fn anything(self) -> Vec<CompletionItem> {
        let mut items = self.items(self.visible().filter(|it| it.kind != NameKind::Phase));
        items.extend(built_in::all().map(|it| described(it.name, it.kind, &it.form, it.meaning)));
        items.extend(KEYWORDS.iter().chain(&CONTEXT_WORDS).map(|word| item(word, Kind::Keyword)));
        items
    }

    /// What can follow a dot: the members of a module, or the fields of a value. `owner` is the tokens
    /// before the dot.
    fn after_dot(self, owner: &[&str]) -> Vec<CompletionItem> {
        let declaration = self.resolve(owner);
        if let Some(module) = declaration.and_then(|it| it.module_file) {
            return self.items(self.members(module));
        }
        let coordinates = || ["x", "y", "z"].map(|axis| item(axis, Kind::Field)).to_vec();
        match declaration.and_then(type_of) {
            Some(type_) if type_ == "Direction" || type_.starts_with("Offset") => coordinates(),
            Some(type_) => self.items(self.fields(|record| record.name == type_)),
            None if matches!(owner, [.., "tile", "(", _, ")"]) => self.tile_fields(),
            // The type of a call or of an element is not known here, so any field may fit.
            None => [self.items(self.fields(|_| true)), coordinates()].concat(),
        }
    }

    /// The declaration of the name, or of the names joined by dots, in which the tokens end.
    fn resolve(self, tokens: &[&str]) -> Option<&'w Declaration> {
        let found = match tokens {
            [owner @ .., ".", name] => {
                let owner = self.resolve(owner)?;
                match owner.module_file {
                    Some(module) => self.members(module).find(|it| it.name == *name),
                    None => self.fields(|it| type_of(owner) == Some(&it.name)).find(|it| it.name == *name),
                }
            }
            [.., name] => self.visible().find(|it| it.name == *name),
            [] => None,
        };
        found.map(|declaration| self.origin(declaration))
    }

    fn tile_fields(self) -> Vec<CompletionItem> {
        let tile = self.file.analysis.program.tile.as_ref();
        self.items(self.fields(|record| tile.is_some_and(|tile| tile.span == record.span)))
    }

    fn fields(self, is_wanted: impl Fn(&Declaration) -> bool) -> impl Iterator<Item = &'w Declaration> {
        let declared = self.file.analysis.names().declarations();
        // The fields of a record come right after it.
        let records = declared.iter().positions(move |it| it.kind == NameKind::Record && is_wanted(it));
        records.flat_map(|at| declared[at + 1..].iter().take_while(|it| it.kind == NameKind::Field))
    }

    /// For an imported name, its declaration in the module that it comes from.
    fn origin(self, declaration: &'w Declaration) -> &'w Declaration {
        let names = self.file.analysis.names();
        let mention = names.mentions_at(declaration.span.file, declaration.span.start).first();
        mention.map_or(declaration, |mention| &names[mention])
    }

    fn items(self, declarations: impl Iterator<Item = &'w Declaration>) -> Vec<CompletionItem> {
        let item = |declaration: &'w Declaration| {
            let origin = self.origin(declaration);
            described(&declaration.name, kind_of(origin.kind), &origin.text, &origin.comment)
        };
        declarations.map(item).collect()
    }
}

/// The type of a declaration, without the `?` of an optional type.
fn type_of(declaration: &Declaration) -> Option<&str> {
    Some(declaration.type_.as_ref()?.trim_end_matches('?'))
}

/// What can follow `use`: the user's own files, and the standard modules.
fn module_files(file: InFile) -> Vec<CompletionItem> {
    let folders = file.analysis.folder().into_iter().flat_map(|folder| [folder.join("modules"), folder]);
    let paths = folders.flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let itself = &file.analysis.sources().file(file.file).path;
    let own = paths.filter(|path| files::extension(path) == "agent" && path != itself).sorted();
    let own = own.filter_map(|path| Some(item(path.file_stem()?.to_str()?, Kind::Module)));
    own.chain(library::MODULES.iter().map(|(name, _)| item(name, Kind::Module))).collect()
}

fn item(label: &str, kind: Kind) -> CompletionItem {
    CompletionItem { label: label.into(), kind: Some(kind), ..CompletionItem::default() }
}

fn described(label: &str, kind: Kind, form: &str, comment: &str) -> CompletionItem {
    let documentation = (!comment.is_empty()).then(|| Documentation::String(comment.into()));
    CompletionItem { detail: Some(form.into()), documentation, ..item(label, kind) }
}

const fn kind_of(kind: NameKind) -> Kind {
    match kind {
        NameKind::File | NameKind::Module => Kind::Module,
        NameKind::Import | NameKind::Need | NameKind::Phase => Kind::Reference,
        NameKind::Alias | NameKind::Record => Kind::Struct,
        NameKind::Enum => Kind::Enum,
        NameKind::Variant => Kind::EnumMember,
        NameKind::Field => Kind::Field,
        NameKind::Constant => Kind::Constant,
        NameKind::Variable | NameKind::Value | NameKind::Parameter => Kind::Variable,
        NameKind::Function => Kind::Function,
        NameKind::Procedure => Kind::Method,
    }
}
