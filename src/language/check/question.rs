//! An expression that a user asks about, checked as if it stood in the file that has `main`.

use std::path::Path;

use super::{Checked, Checker, Scope, run};
use crate::files::Error;
use crate::language::parse;
use crate::language::program::{Program, RoutineId, RoutineKind, Statement, StatementKind, Type};
use crate::language::source::Source;

/// Checks a program, and adds to it a procedure that returns the value of `question`.
pub fn check_with_question(
    source: Source,
    folder: Option<&Path>,
    question: Source,
) -> Result<(Program, RoutineId), Error> {
    let checker = Checker { folder, question: Some(question), ..Checker::default() };
    let program = run(checker, source).without_errors()?;
    let question = program.routines.iter().position(|routine| routine.name == NAME).expect("it was added");
    Ok((program, RoutineId(question)))
}

/// No declaration can have this name.
const NAME: &str = "(question)";

impl Checker<'_> {
    pub(super) fn add_question(&mut self, question: Source) -> Checked<()> {
        let file = self.program.sources.add(question);
        let written = parse::lone_expression(file, &self.program.sources.file(file).text);
        let written = written.or_else(|diagnostic| self.report(diagnostic))?;
        let home = &self.program.routine(self.program.main).module;
        let module =
            self.modules.iter().position(|module| module.name == *home).expect("`main` has a module");
        let id = self.add_routine(module, RoutineKind::Procedure, NAME, written.span);
        let (value, type_) = self.expression(&mut Scope::new(module, id), &written)?;
        if type_ == Type::Nothing {
            let remedy = "to see what it does, try one of its states with `--state NAME --view VIEW`";
            return self.fail(written.span, "this procedure has no result", remedy);
        }
        self.require_shallow(&type_, written.span)?;
        let routine = &mut self.program.routines[id.0];
        routine.result = type_;
        routine.body = vec![Statement { span: value.span, kind: StatementKind::Return(Some(value)) }];
        Ok(())
    }
}
