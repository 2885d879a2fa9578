//! Modules and their names. A name is resolved on first use, so declarations may come in any order.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Checked, Checker, Item, Reported, all, built_in, declared_twice};
use crate::files::suggestion;
use crate::language::library;
use crate::language::program::{Tile, Type};
use crate::language::source::Span;
use crate::language::syntax::{Definition, Expression, ExpressionKind, File, Name};
use crate::lattice::Direction;

const MAX_MODULES: usize = 256;
const MAX_DEPENDENT_DECLARATIONS: usize = 200;

/// A suggestion compares an unknown name with all known ones. After so many errors none is sought.
const MAX_SEARCHES: usize = 100;

/// A file together with what was supplied for its `needs`.
pub struct Module {
    pub name: String,
    pub file: Rc<File>,
    arguments: Vec<Item>,
    names: IndexMap<String, Entry>,
    /// Where each of the names is declared.
    name_spans: Vec<Span>,
}

enum Entry {
    /// With the position of its declaration.
    Unresolved(usize),
    Resolving(usize),
    Resolved(Checked<Item>),
}

impl Checker<'_> {
    pub(super) fn instantiate(&mut self, file: Rc<File>, name: String, arguments: Vec<Item>) -> usize {
        // A module that is checked on its own has no arguments.
        let argument = |at: usize| Entry::Resolved(arguments.get(at).cloned().ok_or(Reported));
        let supplied = file.needs.iter().enumerate().map(|(at, need)| (need, argument(at)));
        let declared =
            file.declarations.iter().enumerate().map(|(at, known)| (&known.name, Entry::Unresolved(at)));
        let (mut names, mut name_spans) = (IndexMap::new(), Vec::new());
        for (name, entry) in supplied.chain(declared) {
            if names.contains_key(&name.text) {
                self.diagnostics.push(declared_twice(name));
            } else {
                names.insert(name.text.clone(), entry);
                name_spans.push(name.span);
            }
        }
        for (need, argument) in file.needs.iter().zip(&arguments) {
            self.note_module(need.span, argument);
        }
        self.modules.push(Module { name, file, arguments, names, name_spans });
        self.modules.len() - 1
    }

    /// Notes which module the name that is declared at `span` stands for, if `item` is one.
    pub(super) fn note_module(&mut self, span: Span, item: &Item) {
        if let (Item::Module(module), Some(declaration)) = (item, self.names.declaration(span)) {
            declaration.module_file.get_or_insert(self.modules[*module].file.position);
        }
    }

    /// The module that `use file(arguments) as name` stands for.
    pub(super) fn use_module(
        &mut self,
        user: usize,
        name: &Name,
        file: &Name,
        arguments: &[Expression],
    ) -> Checked<Item> {
        let parsed = self.module_file(file)?;
        self.names.link(file.span, Span { file: parsed.position, ..Span::default() });
        let arguments = all(arguments.iter().map(|argument| self.module_argument(user, argument)))?;
        if arguments.len() != parsed.needs.len() {
            let needs = parsed.needs.iter().map(|need| &need.text).join(", ");
            let problem =
                format!("`{}` needs {} arguments, not {}", file.text, parsed.needs.len(), arguments.len());
            return self.fail(file.span, problem, format!("write `use {}({needs})`", file.text));
        }
        let same = |module: &Module| Rc::ptr_eq(&module.file, &parsed) && module.arguments == arguments;
        if let Some(known) = self.modules.iter().position(same) {
            return Ok(Item::Module(known));
        }
        if self.modules.len() >= MAX_MODULES {
            let problem = format!("the program uses more than {MAX_MODULES} modules");
            return self.fail(file.span, problem, "does a module use itself, with new arguments each time?");
        }
        let mut unique = name.text.clone();
        if self.modules.iter().any(|module| module.name == unique) {
            unique += &format!("#{}", self.modules.len());
        }
        Ok(Item::Module(self.instantiate(parsed, unique, arguments)))
    }

    fn module_argument(&mut self, user: usize, argument: &Expression) -> Checked<Item> {
        match &argument.kind {
            ExpressionKind::Name(name) if built_in::constant(name).is_none() => {
                let built_in = built_in::type_(name).filter(|_| self.item(user, &name.text).is_none());
                built_in.map_or_else(|| self.path(user, argument), |type_| Ok(Item::Type(type_)))
            }
            ExpressionKind::Member(owner, _) if self.as_module(user, owner)?.is_some() => {
                self.path(user, argument)
            }
            _ => self.constant(user, "(argument)", argument.span, None, argument).map(Item::Routine),
        }
    }

    fn module_file(&mut self, name: &Name) -> Checked<Rc<File>> {
        if let Some(known) = self.files.get(&name.text) {
            return known.clone();
        }
        let parsed = match library::module(self.folder, &name.text, self.unsaved) {
            Some(Ok(source)) => Ok(self.parse(source)),
            Some(Err(error)) => self.fail(name.span, "this module cannot be read", error),
            None => {
                let close = suggestion(&name.text, library::MODULES.iter().map(|&(known, _)| known));
                let remedy = format!("put `{}.agent` beside the program{close}", name.text);
                self.fail(name.span, format!("there is no module `{}`", name.text), remedy)
            }
        };
        self.files.insert(name.text.clone(), parsed.clone());
        parsed
    }

    /// What a module declares under this name, if anything.
    pub(super) fn item(&mut self, module: usize, name: &str) -> Option<Checked<Item>> {
        let file = Rc::clone(&self.modules[module].file);
        let entry = self.modules[module].names.get_mut(name)?;
        let position = match *entry {
            Entry::Resolved(ref item) => return Some(item.clone()),
            Entry::Resolving(position) => {
                let problem = format!("`{name}` is defined in terms of itself");
                return Some(self.fail(file.declarations[position].name.span, problem, "break the circle"));
            }
            Entry::Unresolved(position) => position,
        };
        *entry = Entry::Resolving(position);
        let declaration = &file.declarations[position];
        self.resolving += 1;
        let item = if self.resolving > MAX_DEPENDENT_DECLARATIONS {
            let problem = format!("more than {MAX_DEPENDENT_DECLARATIONS} declarations wait for one another");
            self.fail(declaration.name.span, problem, "declare each before the one that uses it")
        } else {
            self.declare(module, declaration)
        };
        self.resolving -= 1;
        self.modules[module].names[name] = Entry::Resolved(item.clone());
        Some(item)
    }

    /// Like [`Self::item`], for a name in the source, which it links to its declaration.
    fn mentioned_item(&mut self, module: usize, name: &Name) -> Option<Checked<Item>> {
        let Module { names, name_spans, .. } = &self.modules[module];
        self.names.link(name.span, name_spans[names.get_index_of(&name.text)?]);
        self.item(module, &name.text)
    }

    /// Whether a module has a type of its own under this name. Within that type's declaration it
    /// has none yet, so `type Direction = Direction?` means the built-in type on the right.
    pub(super) fn declares_type(&mut self, module: usize, name: &str) -> bool {
        let Module { file, names, .. } = &self.modules[module];
        let may_be_type = match names.get(name) {
            None | Some(Entry::Resolving(_)) => false,
            // Resolving a value could lead back to the declaration that is asking.
            Some(&Entry::Unresolved(position)) => !matches!(
                file.declarations[position].definition,
                Definition::Constant(_) | Definition::Variable(_) | Definition::Routine { .. }
            ),
            Some(Entry::Resolved(_)) => true,
        };
        may_be_type && matches!(self.item(module, name), Some(Ok(Item::Type(_))))
    }

    /// Like [`Self::item`], but the name must exist. `locals` only feed the suggestion.
    pub(super) fn required_item(&mut self, module: usize, name: &Name, locals: &[&str]) -> Checked<Item> {
        self.mentioned_item(module, name).unwrap_or_else(|| {
            let remedy = self.where_to_find(module, &name.text, locals);
            self.fail(name.span, format!("unknown name `{}`", name.text), remedy)
        })
    }

    fn where_to_find(&self, module: usize, name: &str, locals: &[&str]) -> String {
        if self.diagnostics.len() > MAX_SEARCHES {
            return "declare it, or correct the spelling".into();
        }
        let names = &self.modules[module].names;
        let has_it = |entry: &Entry| matches!(entry, Entry::Resolved(Ok(Item::Module(used))) if self.modules[*used].names.contains_key(name));
        if let Some((owner, _)) = names.iter().find(|(_, entry)| has_it(entry)) {
            return format!("write `{owner}.{name}`, or add `from {owner} use {name}`");
        }
        if let Some(Tile { type_: Type::Record(id), .. }) = self.program.tile
            && self.program.records[id].fields.iter().any(|field| field.name == name)
        {
            return format!("that is a field of the tiles; read it as `tile(HERE).{name}`");
        }
        if is_like_a_direction(name) {
            return format!(
                "declare it; the directions are {}",
                Direction::all().map(Direction::name).join(" ")
            );
        }
        let known = names
            .keys()
            .map(String::as_str)
            .chain(locals.iter().copied())
            .chain(built_in::names().map(|name| name as &str));
        format!("declare it, or correct the spelling{}", suggestion(name, known))
    }

    pub(super) fn member(&mut self, module: usize, name: &Name) -> Checked<Item> {
        self.mentioned_item(module, name).unwrap_or_else(|| {
            let Module { name: owner, names, .. } = &self.modules[module];
            let close = suggestion(&name.text, names.keys().map(String::as_str));
            let problem = format!("the module `{owner}` has no `{}`", name.text);
            self.fail(name.span, problem, format!("declare it there, or correct the spelling{close}"))
        })
    }

    /// The module that an expression names, unless it is a value.
    pub(super) fn as_module(&mut self, user: usize, written: &Expression) -> Checked<Option<usize>> {
        let item = match &written.kind {
            ExpressionKind::Name(name) => self.mentioned_item(user, name),
            ExpressionKind::Member(owner, name) => {
                self.as_module(user, owner)?.and_then(|owner| self.mentioned_item(owner, name))
            }
            _ => None,
        };
        Ok(if let Some(Item::Module(module)) = item.transpose()? { Some(module) } else { None })
    }

    /// The item that `name` or `module.name` stands for.
    pub(super) fn path(&mut self, module: usize, path: &Expression) -> Checked<Item> {
        match &path.kind {
            ExpressionKind::Name(name) => self.required_item(module, name, &[]),
            ExpressionKind::Member(owner, name) => match self.path(module, owner)? {
                Item::Module(owner) => self.member(owner, name),
                _ => self.fail(owner.span, "this is not a module", format!("write `{}` alone", name.text)),
            },
            _ => self.fail(
                path.span,
                "expected a name",
                "declare this with `const` or `type`, and write its name",
            ),
        }
    }
}

/// Such as `north`, `U` or `DSE`. The nearest spelling of those would point somewhere else.
fn is_like_a_direction(name: &str) -> bool {
    let axes = [['U', 'D'], ['N', 'S'], ['E', 'W']];
    axes.iter().fold(name, |rest, axis| rest.strip_prefix(axis).unwrap_or(rest)).is_empty()
        || ["north", "south", "east", "west", "up", "down", "e", "w"].contains(&name.to_lowercase().as_str())
}
