//! The top level of a file, and types.

use super::{Parsed, Parser};
use crate::language::names::NameKind;
use crate::language::source::Diagnostic;
use crate::language::syntax::*;
use crate::language::token::TokenKind;
use crate::machine::{Requirements, Task};

const MAX_TILE_TYPES: u32 = 1 << 16;

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut file = File { position: self.peek().span.file, ..File::default() };
        while self.peek().kind != TokenKind::End {
            if self.line(|parser| parser.declaration(&mut file)).is_none() {
                self.skip_line();
            }
        }
        file
    }

    fn declaration(&mut self, file: &mut File) -> Parsed<()> {
        let mut define = |name, definition| file.declarations.push(Declaration { name, definition });
        let (first, keyword) = (self.position, self.peek());
        // `tile` is no keyword, so that it stays free as a name.
        if self.eat("tile") {
            if !self.eat("enum") && !self.eat("record") {
                return Err(
                    self.expected("`enum` or `record`", "write it like `tile enum Colour { Red, Blue }`")
                );
            }
            file.tile_types.push(self.new_name()?);
            self.position -= 2;
        }
        if self.eat("machine") {
            if file.header.replace(self.header()?).is_some() {
                return Err(Diagnostic::new(
                    keyword.span,
                    "a second `machine` block",
                    "merge it into the first",
                ));
            }
        } else if self.eat("needs") {
            file.needs.extend(self.names(NameKind::Need)?);
        } else if self.eat("use") {
            let file = self.new_name()?;
            let arguments =
                if self.eat_on_this_line("(") { self.list(")", Self::expression)? } else { vec![] };
            let name = if self.eat("as") { self.new_name()? } else { file.clone() };
            self.declare(&name, NameKind::Module, first);
            define(name, Definition::Module { file, arguments });
        } else if self.eat("from") {
            let module = self.name()?;
            self.expect("use")?;
            for name in self.names(NameKind::Import)? {
                define(name, Definition::Import { module: module.clone() });
            }
        } else if self.eat("type") {
            let name = self.new_name()?;
            self.expect("=")?;
            let type_ = self.type_()?;
            self.declare(&name, NameKind::Alias, first);
            define(name, Definition::Alias(type_));
        } else if self.eat("enum") {
            let name = self.new_name()?;
            self.expect("{")?;
            let variants = self.list("}", |parser| parser.bare_name(NameKind::Variant))?;
            for (position, variant) in variants.iter().enumerate() {
                define(variant.clone(), Definition::Variant { of: name.clone(), position });
            }
            self.declare(&name, NameKind::Enum, first);
            define(name, Definition::Enum(variants));
        } else if self.eat("record") {
            let name = self.new_name()?;
            self.expect("{")?;
            let fields =
                self.scoped(|parser| parser.list("}", |parser| parser.typed_name(NameKind::Field)))?;
            self.declare(&name, NameKind::Record, first);
            define(name, Definition::Record(fields));
        } else if self.eat("const") {
            let (name, binding) = (self.new_name()?, self.binding()?);
            self.declare(&name, NameKind::Constant, first);
            define(name, Definition::Constant(binding));
        } else if self.eat("var") {
            let (name, binding) = (self.new_name()?, self.binding()?);
            self.declare(&name, NameKind::Variable, first);
            define(name, Definition::Variable(binding));
        } else if self.eat("fn") || self.eat("proc") {
            let name = self.new_name()?;
            let definition = self.scoped(|parser| parser.routine(&name, keyword.text == "proc", first))?;
            define(name, definition);
        } else {
            let remedy = "start with `proc`, `fn`, `const`, `var`, `type`, `enum`, `record` or `use`; \
                          statements go inside `proc main() { ... }`";
            return Err(self.expected("a declaration", remedy));
        }
        Ok(())
    }

    fn header(&mut self) -> Parsed<Header> {
        let span = self.peek().span;
        let name = if self.peek().kind == TokenKind::Text { self.text()? } else { self.name()?.text };
        let mut header = Header { name, ..Header::default() };
        self.braced(|parser| parser.setting(&mut header))?;
        if header.task.starts_from_heap() && header.requires != Requirements::default() {
            let problem = format!(
                "`requires` is about objects, but the task `{}` starts from a heap",
                header.task.name()
            );
            return Err(Diagnostic::new(span, problem, "remove the requirement"));
        }
        Ok(header)
    }

    fn setting(&mut self, header: &mut Header) -> Parsed<()> {
        if self.eat("about") {
            header.about = self.text()?;
        } else if self.eat("flat") {
            header.flat = true;
        } else if self.eat("start") {
            self.expect("carrying")?;
            header.starts_carrying = true;
        } else if self.eat("task") {
            let task = Task::named(self.peek().text);
            header.task = task.ok_or_else(|| self.expected("a task", Task::CHOICES))?;
            self.advance();
        } else if self.eat("tile_types") {
            let span = self.peek().span;
            let count = self.number()? as u32;
            if !(1..=MAX_TILE_TYPES).contains(&count) {
                let remedy = format!("choose a number from 1 to {MAX_TILE_TYPES}");
                return Err(Diagnostic::new(
                    span,
                    format!("a machine cannot have {count} tile types"),
                    remedy,
                ));
            }
            header.tile_types = Some(count);
        } else if !self.eat("requires") {
            return Err(self.expected(
                "a setting",
                "the settings are `about`, `task`, `start carrying`, `flat`, `tile_types` and `requires`",
            ));
        } else if self.eat("hole_width") {
            header.requires.hole_width = true;
        } else {
            let bound = match self.peek().text {
                "genus" => &mut header.requires.max_genus,
                "degree" => &mut header.requires.max_degree,
                _ => {
                    return Err(
                        self.expected("a requirement", "write `hole_width`, `genus <= N` or `degree <= N`")
                    );
                }
            };
            self.advance();
            self.expect("<=")?;
            *bound = Some(self.number()? as u32);
        }
        Ok(())
    }

    /// What follows the name of a routine whose keyword is the token at `first`.
    fn routine(&mut self, name: &Name, is_procedure: bool, first: usize) -> Parsed<Definition> {
        self.expect("(")?;
        let parameters = self.list(")", |parser| parser.typed_name(NameKind::Parameter))?;
        let result = if self.eat("->") { Some(self.type_()?) } else { None };
        if result.is_none() && !is_procedure {
            let remedy = "a `fn` states its result, as in `-> bool`; to act, declare a `proc`";
            return Err(self.expected("`->`", remedy));
        }
        self.declare(name, if is_procedure { NameKind::Procedure } else { NameKind::Function }, first);
        let body = self.body(Self::routine_body)?;
        Ok(Definition::Routine {
            is_procedure,
            parameters,
            result,
            body,
            end: self.tokens[self.position - 1].span,
        })
    }

    fn routine_body(&mut self) -> Parsed<Block> {
        if !self.eat("=") {
            return self.block();
        }
        let value = self.expression()?;
        Ok(vec![Statement { span: value.span, kind: StatementKind::Return(Some(value)) }])
    }

    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        let declared = if self.eat(":") { Some(self.type_()?) } else { None };
        if !self.eat("=") {
            return Err(self.expected("`=`", "give it a first value, as in `var count: 0..3 = 0`"));
        }
        Ok(Binding { declared, value: self.expression()? })
    }

    fn names(&mut self, kind: NameKind) -> Parsed<Vec<Name>> {
        let mut names = vec![self.bare_name(kind)?];
        while self.eat(",") {
            names.push(self.bare_name(kind)?);
        }
        Ok(names)
    }

    /// A name that is its own whole declaration.
    fn bare_name(&mut self, kind: NameKind) -> Parsed<Name> {
        let name = self.new_name()?;
        self.declare(&name, kind, self.position - 1);
        Ok(name)
    }

    fn typed_name(&mut self, kind: NameKind) -> Parsed<(Name, Type)> {
        let (first, name) = (self.position, self.new_name()?);
        if !self.eat(":") {
            return Err(self.expected("`:`", format!("state the type, as in `{}: Direction`", name.text)));
        }
        let type_ = self.type_()?;
        self.declare(&name, kind, first);
        Ok((name, type_))
    }

    fn type_(&mut self) -> Parsed<Type> {
        let required = if self.eat("[") {
            let element = self.nested(Self::type_)?;
            self.expect("]")?;
            Type::List(element.into())
        } else {
            Type::Plain(self.range()?)
        };
        Ok(if self.eat("?") { Type::Optional(required.into()) } else { required })
    }
}
