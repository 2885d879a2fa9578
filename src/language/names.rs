//! The declarations of a program, and which of them each name in its source stands for.
//!
//! The parser lists the declarations, and the checker links each name that it resolves. Both go on
//! past a fault, so a program that is half written has an index too.

use std::ops::Index;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::source::Span;

/// What a name is declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    /// A whole file. The name of a module leads here.
    File,
    /// The name that `use` gives to a module.
    Module,
    /// A name after `from MODULE use`.
    Import,
    /// A name after `needs`.
    Need,
    Alias,
    Enum,
    Variant,
    Record,
    Field,
    Constant,
    /// A `var`, of a module or within a routine.
    Variable,
    /// A `let`, or the variable of a `for`.
    Value,
    Parameter,
    Function,
    Procedure,
    Phase,
}

impl NameKind {
    pub const fn in_words(self) -> &'static str {
        match self {
            Self::File | Self::Module => "module",
            Self::Import => "import",
            Self::Need => "parameter of the module",
            Self::Alias => "type",
            Self::Enum => "enum",
            Self::Variant => "value of an enum",
            Self::Record => "record",
            Self::Field => "field",
            Self::Constant => "constant",
            Self::Variable => "variable",
            Self::Value => "named value",
            Self::Parameter => "parameter",
            Self::Function => "function",
            Self::Procedure => "procedure",
            Self::Phase => "phase",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: NameKind,
    /// The place of the name. For a file, this is the empty span at its start.
    pub span: Span,
    /// The whole declaration, with its body.
    pub extent: Span,
    /// The part of the file in which the name is known, if that is not the whole file.
    pub scope: Option<Span>,
    /// The declaration on one line and without its body, such as `proc walk(ways: [Direction])`.
    pub text: String,
    /// The comment on the lines just above it, or else at the end of its line, without the `#`.
    pub comment: String,
    /// The type of a variable, a value, a field or a constant, if the checker came to know it.
    pub type_: Option<String>,
    /// The file of the module that the name stands for, if it stands for one.
    pub module_file: Option<usize>,
}

/// A name in the source, with a declaration that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mention {
    pub span: Span,
    /// A position in [`Names::declarations`].
    pub declaration: usize,
}

/// The index of a program's names. Every lookup is a binary search.
///
/// An imported name leads to the declaration in the module that it comes from. The name in any other
/// declaration leads to itself. Built-in names, such as `N` and `is_tiled`, have no declaration.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Sorted by their spans.
    declarations: Vec<Declaration>,
    /// Sorted likewise.
    mentions: Vec<Mention>,
}

impl Names {
    /// All declarations, file by file and in the order of the source.
    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    pub fn declarations_in(&self, file: usize) -> &[Declaration] {
        let before = |file| self.declarations.partition_point(|declaration| declaration.span.file < file);
        &self.declarations[before(file)..before(file + 1)]
    }

    /// The names of a file, in the order of the source.
    ///
    /// A name can have several mentions in a row: `surface.turn` stands for two procedures if its
    /// module is used with two surfaces.
    pub fn mentions_in(&self, file: usize) -> &[Mention] {
        let before = |file| self.mentions.partition_point(|mention| mention.span.file < file);
        &self.mentions[before(file)..before(file + 1)]
    }

    /// The mentions of the name that holds the byte at `offset`, or that ends just before this byte.
    pub fn mentions_at(&self, file: usize, offset: u32) -> &[Mention] {
        let mentions = self.mentions_in(file);
        let rest = &mentions[mentions.partition_point(|mention| mention.span.end < offset)..];
        &rest[..rest.partition_point(|mention| mention.span.start <= offset)]
    }
}

impl Index<&Mention> for Names {
    type Output = Declaration;

    fn index(&self, mention: &Mention) -> &Declaration {
        &self.declarations[mention.declaration]
    }
}

/// Collects [`Names`] while a program is checked. A declaration is known by the span of its name.
#[derive(Default)]
pub(super) struct Collector {
    declarations: FxHashMap<Span, Declaration>,
    links: FxHashMap<Span, Vec<Span>>,
}

impl Collector {
    pub fn add(&mut self, declarations: Vec<Declaration>) {
        self.declarations.extend(declarations.into_iter().map(|declaration| (declaration.span, declaration)));
    }

    pub fn declaration(&mut self, declared: Span) -> Option<&mut Declaration> {
        self.declarations.get_mut(&declared)
    }

    /// Notes that the name at `used` stands for the one that is declared at `declared`.
    pub fn link(&mut self, used: Span, declared: Span) {
        if used != declared {
            let targets = self.links.entry(used).or_default();
            if !targets.contains(&declared) {
                targets.push(declared);
            }
        }
    }

    pub fn finish(mut self) -> Names {
        let declarations = self.declarations.drain().map(|(_, declaration)| declaration);
        let declarations = declarations.sorted_by_key(|declaration| declaration.span).collect_vec();
        let declared = declarations.iter().filter(|it| it.kind != NameKind::File).map(|it| it.span);
        let mut mentions = Vec::new();
        for span in declared.chain(self.links.keys().copied()).sorted().dedup() {
            let found = self.origins(span).into_iter().sorted();
            let found = found.flat_map(|origin| declarations.binary_search_by_key(&origin, |it| it.span));
            mentions.extend(found.map(|declaration| Mention { span, declaration }));
        }
        Names { declarations, mentions }
    }

    /// Where the links from a name end. They may lead through several imports, or in a circle.
    fn origins(&self, name: Span) -> Vec<Span> {
        let (mut passed, mut next) = (indexmap::indexset! {name}, 0);
        while let Some(span) = passed.get_index(next) {
            passed.extend(self.links.get(span).into_iter().flatten());
            next += 1;
        }
        passed.into_iter().filter(|span| !self.links.contains_key(span)).collect()
    }
}
