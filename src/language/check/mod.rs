//! Resolves names, expands modules and checks types. All errors are reported at once.

mod built_in;
mod calls;
mod declaration;
mod expression;
mod module;
mod operator;
mod question;
mod statement;
mod tile;
mod types;

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;

use super::library::Unsaved;
use super::names::Collector;
use super::parse::{self, Recovered};
use super::program::*;
use super::source::{Diagnostic, Source, Span};
use super::syntax;
use crate::files::Error;
#[cfg(test)]
pub use built_in::names as built_in_names;
use module::Module;
pub use question::check_with_question;

/// Checks a program. Its own modules are looked for in `folder`.
pub fn check(source: Source, folder: Option<&Path>) -> Result<Program, Error> {
    run(Checker { folder, ..Checker::default() }, source).without_errors()
}

/// All that the checker finds out about a file and its modules, faulty or not.
pub struct Examined {
    /// It can be lowered only if it has no errors and is no module.
    pub program: Program,
    pub errors: Vec<Diagnostic>,
    /// Whether the file has `needs`, or else has neither `main` nor a `machine` block.
    pub is_module: bool,
}

impl Examined {
    fn without_errors(self) -> Result<Program, Error> {
        if self.errors.is_empty() { Ok(self.program) } else { Err(self.program.sources.report(self.errors)) }
    }
}

/// Checks a file that is being edited. Unlike [`check`], it takes a module too, and passes over
/// whatever depends on the module's `needs`.
pub fn examine(source: Source, folder: Option<&Path>, unsaved: Unsaved) -> Examined {
    run(Checker { folder, unsaved: Some(unsaved), takes_modules: true, ..Checker::default() }, source)
}

fn run(mut checker: Checker, source: Source) -> Examined {
    // Whatever fails has left its diagnostic.
    let _ = checker.whole_program(source);
    checker.program.names = checker.names.finish();
    if !checker.syntax_errors.is_empty() {
        // The lines that were skipped may have declared what the other diagnostics miss.
        checker.diagnostics = checker.syntax_errors;
    } else if checker.diagnostics.is_empty() {
        checker.diagnostics = calls::check(&mut checker.program, &checker.uses);
    }
    Examined { program: checker.program, errors: checker.diagnostics, is_module: checker.is_module }
}

/// A fault whose diagnostic is already recorded. What depends on it fails silently.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Checked<T> = Result<T, Reported>;

type Typed = (Expression, Type);

/// What a module-level name stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Item {
    Module(usize),
    Type(Type),
    Routine(RoutineId),
    Global(usize),
    Variant { of: usize, position: usize },
}

#[derive(Default)]
struct Checker<'a> {
    folder: Option<&'a Path>,
    unsaved: Option<Unsaved<'a>>,
    /// Whether the first file may be a module, and whether it is one.
    takes_modules: bool,
    is_module: bool,
    /// An expression to check along with the program.
    question: Option<Source>,
    program: Program,
    /// Parsed files by module name.
    files: IndexMap<String, Checked<Rc<syntax::File>>>,
    modules: Vec<Module>,
    /// How many declarations are waiting for one another.
    resolving: usize,
    /// The enums and records that are marked `tile`, by the place of their names. Each use of a module
    /// has types of its own, but the tiles are the same for all.
    tile_types: IndexMap<Span, Type>,
    /// Likewise, the enums of the files that declare a tile type.
    shared_enums: IndexMap<Span, Type>,
    uses: calls::Uses,
    names: Collector,
    /// For each of [`Program::records`], the places of the names of its fields.
    field_spans: Vec<Vec<Span>>,
    syntax_errors: Vec<Diagnostic>,
    diagnostics: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn whole_program(&mut self, source: Source) -> Checked<()> {
        let stem = source.stem();
        let file = self.parse(source);
        self.program.header =
            file.header.clone().unwrap_or(syntax::Header { name: stem, ..Default::default() });
        let has_main = file.declarations.iter().any(|declaration| declaration.name.text == "main");
        self.is_module = self.takes_modules && (!file.needs.is_empty() || !has_main && file.header.is_none());
        if let Some(need) = file.needs.first().filter(|_| !self.is_module) {
            let remedy = "compile a program that supplies these with `use MODULE(...)`";
            return self.fail(need.span, "this file is a module, not a machine", remedy);
        }
        self.instantiate(file, String::new(), Vec::new());
        // Any module may declare the tile type, so all are read before the first body is checked.
        let mut module = 0;
        while module < self.modules.len() {
            self.resolve_declarations(module);
            module += 1;
        }
        let _ = self.find_tile_type();
        for module in 0..self.modules.len() {
            self.check_bodies(module);
        }
        if !self.is_module {
            self.find_main()?;
        }
        self.question.take().map_or(Ok(()), |question| self.add_question(question))
    }

    fn find_main(&mut self) -> Checked<()> {
        let remedy = "declare `proc main() { ... }`, without parameters or a result";
        let Some(Item::Routine(main)) = self.item(0, "main").transpose()? else {
            return self.fail(Span::default(), "the program has no `main`", remedy);
        };
        let routine = self.program.routine(main);
        if routine.kind != RoutineKind::Procedure || routine.parameters > 0 || routine.result != Type::Nothing
        {
            return self.fail(routine.span, "the machine cannot start here", remedy);
        }
        self.program.main = main;
        Ok(())
    }

    fn parse(&mut self, source: Source) -> Rc<syntax::File> {
        let position = self.program.sources.add(source);
        let source = self.program.sources.file(position);
        let Recovered { file, mut declared, fault } = parse::recover(position, &source.text);
        declared.push(parse::whole_file(position, source));
        self.names.add(declared);
        self.syntax_errors.extend(fault);
        Rc::new(file)
    }

    /// Adds the type to what is known of the name that is declared at `span`.
    fn note_type(&mut self, span: Span, type_: &Type) {
        if let Some(declaration) = self.names.declaration(span) {
            declaration.type_.get_or_insert_with(|| self.program.describe(type_));
        }
    }

    fn report<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        self.diagnostics.push(diagnostic);
        Err(Reported)
    }

    fn fail<T>(&mut self, span: Span, problem: impl ToString, remedy: impl ToString) -> Checked<T> {
        self.report(Diagnostic::new(span, problem.to_string(), remedy.to_string()))
    }
}

/// The routine that is being checked, and the names in reach at the current statement.
struct Scope {
    module: usize,
    routine: RoutineId,
    /// The innermost comes last.
    locals: Vec<(syntax::Name, Checked<Local>)>,
    /// The [`Routine::phases`], each with the place of its name.
    phases: IndexMap<String, Span>,
    in_loop: bool,
}

#[derive(Clone, Copy)]
struct Local {
    index: usize,
    mutable: bool,
}

impl Scope {
    fn new(module: usize, routine: RoutineId) -> Self {
        Self { module, routine, locals: Vec::new(), phases: IndexMap::new(), in_loop: false }
    }

    fn local(&self, name: &str) -> Option<&(syntax::Name, Checked<Local>)> {
        self.locals.iter().rev().find(|(known, _)| known.text == name)
    }
}

fn declared_twice(name: &syntax::Name) -> Diagnostic {
    Diagnostic::new(name.span, format!("`{}` is declared twice", name.text), "rename one of the two")
}

/// The results of checking several things, once every one of them has had its say.
fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let results: Vec<_> = results.into_iter().collect();
    results.into_iter().collect()
}

#[cfg(test)]
mod tests;
