//! The top level of a file, and types.

use super::{Parsed, Parser};
use crate::language::source::Diagnostic;
use crate::language::syntax::*;
use crate::language::token::TokenKind;
use crate::machine::{Requirements, Task};

const MAX_TILE_TYPES: u32 = 1 << 16;

impl Parser<'_> {
    pub(super) fn file(mut self) -> Parsed<File> {
        let mut file = File::default();
        while self.peek().kind != TokenKind::End {
            self.declaration(&mut file)?;
            self.end_of_line()?;
        }
        Ok(file)
    }

    fn declaration(&mut self, file: &mut File) -> Parsed<()> {
        let mut declare = |name, definition| file.declarations.push(Declaration { name, definition });
        let keyword = self.peek();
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
            file.needs.extend(self.names()?);
        } else if self.eat("use") {
            let file = self.new_name()?;
            let arguments =
                if self.eat_on_this_line("(") { self.list(")", Self::expression)? } else { vec![] };
            let name = if self.eat("as") { self.new_name()? } else { file.clone() };
            declare(name, Definition::Module { file, arguments });
        } else if self.eat("from") {
            let module = self.name()?;
            self.expect("use")?;
            for name in self.names()? {
                declare(name, Definition::Import { module: module.clone() });
            }
        } else if self.eat("type") {
            let name = self.new_name()?;
            self.expect("=")?;
            declare(name, Definition::Alias(self.type_()?));
        } else if self.eat("enum") {
            let name = self.new_name()?;
            self.expect("{")?;
            let variants = self.list("}", Self::new_name)?;
            for (position, variant) in variants.iter().enumerate() {
                declare(variant.clone(), Definition::Variant { of: name.clone(), position });
            }
            declare(name, Definition::Enum(variants));
        } else if self.eat("record") {
            let name = self.new_name()?;
            self.expect("{")?;
            declare(name, Definition::Record(self.list("}", Self::typed_name)?));
        } else if self.eat("const") {
            declare(self.new_name()?, Definition::Constant(self.binding()?));
        } else if self.eat("var") {
            declare(self.new_name()?, Definition::Variable(self.binding()?));
        } else if self.eat("fn") || self.eat("proc") {
            declare(self.new_name()?, self.routine(keyword.text == "proc")?);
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

    fn routine(&mut self, is_procedure: bool) -> Parsed<Definition> {
        self.expect("(")?;
        let parameters = self.list(")", Self::typed_name)?;
        let result = if self.eat("->") { Some(self.type_()?) } else { None };
        if result.is_none() && !is_procedure {
            let remedy = "a `fn` states its result, as in `-> bool`; to act, declare a `proc`";
            return Err(self.expected("`->`", remedy));
        }
        let body = if self.eat("=") {
            let value = self.expression()?;
            vec![Statement { span: value.span, kind: StatementKind::Return(Some(value)) }]
        } else {
            self.block()?
        };
        Ok(Definition::Routine { is_procedure, parameters, result, body })
    }

    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        let declared = if self.eat(":") { Some(self.type_()?) } else { None };
        if !self.eat("=") {
            return Err(self.expected("`=`", "give it a first value, as in `var count: 0..3 = 0`"));
        }
        Ok(Binding { declared, value: self.expression()? })
    }

    fn names(&mut self) -> Parsed<Vec<Name>> {
        let mut names = vec![self.new_name()?];
        while self.eat(",") {
            names.push(self.new_name()?);
        }
        Ok(names)
    }

    fn typed_name(&mut self) -> Parsed<(Name, Type)> {
        let name = self.new_name()?;
        if !self.eat(":") {
            return Err(self.expected("`:`", format!("state the type, as in `{}: Direction`", name.text)));
        }
        Ok((name, self.type_()?))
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
