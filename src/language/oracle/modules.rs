//! Files, the modules that are made from them, and what a name means in each.

use std::path::Path;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::value::Value;
use crate::language::parse::parse;
use crate::language::source::Sources;
use crate::language::syntax::{Definition, Expression, ExpressionKind, File, Type};
use crate::language::{Source, Span, library};

/// A program and all the files that it uses, parsed.
pub struct Files {
    sources: Sources,
    /// By the name that follows `use`. The program itself is first, and has no name.
    trees: IndexMap<String, File>,
}

impl Files {
    /// Panics if a file is missing or does not parse.
    pub fn load(program: Source, folder: Option<&Path>) -> Self {
        let mut files = Self { sources: Sources::default(), trees: IndexMap::new() };
        let mut waiting = vec![(String::new(), program)];
        while let Some((name, source)) = waiting.pop() {
            if files.trees.contains_key(&name) {
                continue;
            }
            let number = files.sources.add(source);
            let tree = parse(number, &files.sources.file(number).text)
                .unwrap_or_else(|diagnostic| panic!("{}", files.sources.report([diagnostic])));
            for declaration in &tree.declarations {
                if let Definition::Module { file, .. } = &declaration.definition {
                    waiting.push((file.text.clone(), find(&file.text, folder)));
                }
            }
            files.trees.insert(name, tree);
        }
        files
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }

    /// `file:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.sources.file(span.file).file_name(), self.sources.line_number(span))
    }
}

fn find(module: &str, folder: Option<&Path>) -> Source {
    let paths = [format!("{module}.agent"), format!("modules/{module}.agent")];
    let own = paths.iter().filter_map(|path| crate::language::read(&folder?.join(path)).ok()).next();
    own.or_else(|| library::find(library::MODULES, module)).unwrap_or_else(|| panic!("no module `{module}`"))
}

/// A file with one set of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(usize);

impl ModuleId {
    pub const MAIN: Self = Self(0);
}

/// One of the declarations of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Declared {
    pub module: ModuleId,
    position: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Module(ModuleId),
    Declared(Declared),
    /// An argument of a `use` that names no declaration.
    Argument {
        of: Declared,
        position: usize,
    },
}

/// Two arguments are the same if this is. A type is the same under all its names.
#[derive(PartialEq)]
enum Identity<'a> {
    Of(Meaning),
    BuiltInType(&'a str),
    /// A range or an `Offset(R)`, by where it is written.
    BoundedType(ModuleId, Span),
    List(Box<Self>),
    Optional(Box<Self>),
}

struct Module<'a> {
    file: &'a File,
    arguments: Vec<Meaning>,
    identities: Vec<Identity<'a>>,
    /// The names that have been looked up.
    meanings: FxHashMap<&'a str, Option<Meaning>>,
}

pub struct Modules<'a> {
    files: &'a Files,
    modules: Vec<Module<'a>>,
}

impl<'a> Modules<'a> {
    /// Every module that the program uses, directly or through others.
    pub fn new(files: &'a Files) -> Self {
        let mut modules = Self { files, modules: Vec::new() };
        modules.instance(&files.trees[0], Vec::new());
        let mut next = 0;
        while let Some(module) = modules.modules.get(next) {
            for declaration in &module.file.declarations {
                modules.meaning(ModuleId(next), &declaration.name.text);
            }
            next += 1;
        }
        modules
    }

    pub fn declarations(&self) -> Vec<Declared> {
        let of_module = |(number, module): (usize, &Module)| {
            (0..module.file.declarations.len())
                .map(move |position| Declared { module: ModuleId(number), position })
        };
        self.modules.iter().enumerate().flat_map(of_module).collect()
    }

    pub fn definition(&self, declared: Declared) -> &'a Definition {
        &self.modules[declared.module.0].file.declarations[declared.position].definition
    }

    pub fn name(&self, declared: Declared) -> &'a str {
        &self.modules[declared.module.0].file.declarations[declared.position].name.text
    }

    pub fn is_type(&self, declared: Declared) -> bool {
        matches!(
            self.definition(declared),
            Definition::Alias(_) | Definition::Enum(_) | Definition::Record(_)
        )
    }

    pub fn argument(&self, of: Declared, position: usize) -> &'a Expression {
        let Definition::Module { arguments, .. } = self.definition(of) else {
            unreachable!("only a `use` has arguments")
        };
        &arguments[position]
    }

    /// The enum or record that is marked `tile`.
    pub fn tile_declaration(&mut self) -> Option<Declared> {
        let (number, name) = self
            .modules
            .iter()
            .enumerate()
            .find_map(|(number, module)| module.file.tile_types.first().map(|name| (number, name)))?;
        self.declared(ModuleId(number), &name.text)
    }

    pub fn declared(&mut self, module: ModuleId, name: &'a str) -> Option<Declared> {
        if let Meaning::Declared(declared) = self.meaning(module, name)? { Some(declared) } else { None }
    }

    /// Nothing for the names that are built in.
    pub fn meaning(&mut self, module: ModuleId, name: &'a str) -> Option<Meaning> {
        if let Some(&meaning) = self.modules[module.0].meanings.get(name) {
            return meaning;
        }
        let meaning = self.look_up(module, name);
        self.modules[module.0].meanings.insert(name, meaning);
        meaning
    }

    /// What `name` or `module.name` stands for at the top level of a module.
    pub fn meaning_of_path(&mut self, module: ModuleId, path: &'a Expression) -> Option<Meaning> {
        match &path.kind {
            ExpressionKind::Name(name) => self.meaning(module, &name.text),
            ExpressionKind::Member(owner, name) => match self.meaning_of_path(module, owner)? {
                Meaning::Module(owner) => self.meaning(owner, &name.text),
                _ => None,
            },
            _ => None,
        }
    }

    fn look_up(&mut self, module: ModuleId, name: &'a str) -> Option<Meaning> {
        let file = self.modules[module.0].file;
        if let Some(position) = file.needs.iter().position(|needed| needed.text == name) {
            return Some(self.modules[module.0].arguments[position]);
        }
        let position = file.declarations.iter().position(|declaration| declaration.name.text == name)?;
        let declared = Declared { module, position };
        match self.definition(declared) {
            Definition::Import { module: from } => match self.meaning(module, &from.text)? {
                Meaning::Module(from) => self.meaning(from, name),
                _ => None,
            },
            Definition::Module { file, arguments } => {
                let arguments = arguments.iter().enumerate().map(|(position, argument)| {
                    self.meaning_of_path(module, argument)
                        .unwrap_or(Meaning::Argument { of: declared, position })
                });
                let arguments = arguments.collect_vec();
                Some(Meaning::Module(self.instance(&self.files.trees[&file.text], arguments)))
            }
            Definition::Enum(_) if !file.tile_types.is_empty() => Some(self.in_first_use(declared)),
            _ if file.tile_types.iter().any(|tile| tile.text == name) => Some(self.in_first_use(declared)),
            _ => Some(Meaning::Declared(declared)),
        }
    }

    /// The same declaration in the first module that was made from its file.
    fn in_first_use(&self, declared: Declared) -> Meaning {
        let file = self.modules[declared.module.0].file;
        let first = self.modules.iter().position(|module| std::ptr::eq(module.file, file));
        Meaning::Declared(Declared { module: first.map_or(declared.module, ModuleId), ..declared })
    }

    fn instance(&mut self, file: &'a File, arguments: Vec<Meaning>) -> ModuleId {
        let identities = arguments.iter().map(|&argument| self.identity(argument)).collect_vec();
        let is_same =
            |module: &Module<'a>| std::ptr::eq(module.file, file) && module.identities == identities;
        ModuleId(self.modules.iter().position(is_same).unwrap_or_else(|| {
            self.modules.push(Module { file, arguments, identities, meanings: FxHashMap::default() });
            self.modules.len() - 1
        }))
    }

    fn identity(&mut self, meaning: Meaning) -> Identity<'a> {
        match meaning {
            Meaning::Declared(declared) if let Definition::Alias(type_) = self.definition(declared) => {
                self.identity_of_type(declared.module, type_)
            }
            Meaning::Argument { of, position }
                if let ExpressionKind::Name(name) = &self.argument(of, position).kind
                    && Value::named(&name.text).is_none() =>
            {
                Identity::BuiltInType(&name.text)
            }
            _ => Identity::Of(meaning),
        }
    }

    fn identity_of_type(&mut self, module: ModuleId, written: &'a Type) -> Identity<'a> {
        match written {
            Type::List(inner) => Identity::List(self.identity_of_type(module, inner).into()),
            Type::Optional(inner) => Identity::Optional(self.identity_of_type(module, inner).into()),
            Type::Plain(plain) => match (self.meaning_of_path(module, plain), &plain.kind) {
                (Some(meaning), _) => self.identity(meaning),
                (None, ExpressionKind::Name(name)) => Identity::BuiltInType(&name.text),
                (None, _) => Identity::BoundedType(module, plain.span),
            },
        }
    }
}
