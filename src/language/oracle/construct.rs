//! The parts of the language, so that a test can tell whether its programs have executed them all.

use super::built_in::FUNCTIONS;
use crate::language::parse::expression::LEVELS;
use crate::language::syntax::{Act, Operator, StatementKind};

/// Declares the enum together with the list of its values, so that the two cannot differ.
macro_rules! constructs {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Construct {
            Operator(Operator),
            BuiltIn(&'static str),
            $($name,)*
        }

        const OTHERS: &[Construct] = &[$(Construct::$name),*];
    };
}

constructs! {
    Let Var Assign AssignField Call If ElseIf Match LastArm Loop While For Repeat Break Continue
    Return ReturnValue Assert FailedAssert Phase Enter SkippedDeclaration
    Move Take Halt Answer Place PlaceType Retype RetypeSet RetypeClear RetypeSetAndClear RetypeFields
    None Variant Record Field Coordinate ListWithFor Filter TileEnum TileRecord TileField
    Constant ModuleVariable TypeAlias FunctionCall ProcedureCall CallIntoModule ModuleArgument
}

impl Construct {
    pub fn all() -> impl Iterator<Item = Self> {
        use Operator::*;
        let operators = LEVELS.concat().into_iter().chain([If, Not, Negate, Index, List, Offset]);
        OTHERS.iter().copied().chain(operators.map(Self::Operator)).chain(FUNCTIONS.map(Self::BuiltIn))
    }

    pub(super) fn of_statement(statement: &StatementKind) -> Self {
        match statement {
            StatementKind::Bind { mutable: false, .. } => Self::Let,
            StatementKind::Bind { mutable: true, .. } => Self::Var,
            StatementKind::Assign { .. } => Self::Assign,
            StatementKind::Call(_) => Self::Call,
            StatementKind::If { .. } => Self::If,
            StatementKind::Match { .. } => Self::Match,
            StatementKind::Loop(_) => Self::Loop,
            StatementKind::While(..) => Self::While,
            StatementKind::For(..) => Self::For,
            StatementKind::Repeat(..) => Self::Repeat,
            StatementKind::Break => Self::Break,
            StatementKind::Continue => Self::Continue,
            StatementKind::Return(None) => Self::Return,
            StatementKind::Return(Some(_)) => Self::ReturnValue,
            StatementKind::Assert(_) => Self::Assert,
            StatementKind::Phase(..) => Self::Phase,
            StatementKind::Enter(_) => Self::Enter,
            StatementKind::Act(Act::Move(_)) => Self::Move,
            StatementKind::Act(Act::Take) => Self::Take,
            StatementKind::Act(Act::Halt(None)) => Self::Halt,
            StatementKind::Act(Act::Halt(Some(_))) => Self::Answer,
            StatementKind::Act(Act::Place(None)) => Self::Place,
            StatementKind::Act(Act::Place(Some(_))) => Self::PlaceType,
            StatementKind::Act(Act::Retype(_)) => Self::Retype,
            StatementKind::Act(Act::RetypeBits { clear: None, .. }) => Self::RetypeSet,
            StatementKind::Act(Act::RetypeBits { set: None, .. }) => Self::RetypeClear,
            StatementKind::Act(Act::RetypeBits { .. }) => Self::RetypeSetAndClear,
            StatementKind::Act(Act::RetypeFields(_)) => Self::RetypeFields,
        }
    }
}
