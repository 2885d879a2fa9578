//! A file as it was written, before names and types are known.

use super::source::Span;
use crate::machine::Requirements;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct File {
    pub header: Option<Header>,
    /// What a user of this module must supply.
    pub needs: Vec<Name>,
    pub declarations: Vec<Declaration>,
}

/// The `machine` block.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub name: String,
    pub about: String,
    pub requires: Requirements,
    pub tile_types: Option<u32>,
    pub flat: bool,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    pub definition: Definition,
}

#[derive(Debug)]
pub enum Definition {
    Module { file: Name, arguments: Vec<Expression> },
    Import { module: Name },
    Alias(Type),
    Enum(Vec<Name>),
    Variant { of: Name, position: usize },
    Record(Vec<(Name, Type)>),
    Constant(Binding),
    Variable(Binding),
    Routine { is_procedure: bool, parameters: Vec<(Name, Type)>, result: Option<Type>, body: Block },
}

/// What follows the name in `let`, `var` and `const`.
#[derive(Debug)]
pub struct Binding {
    pub declared: Option<Type>,
    pub value: Expression,
}

#[derive(Debug)]
pub enum Type {
    /// A name, a range or `Offset(R)`, all of which read as expressions.
    Plain(Expression),
    List(Box<Type>),
    Optional(Box<Type>),
}

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Debug)]
pub enum StatementKind {
    Bind { name: Name, mutable: bool, binding: Binding },
    Assign { target: Expression, value: Expression },
    Call(Expression),
    If { branches: Vec<(Expression, Block)>, otherwise: Block },
    Match { subject: Expression, arms: Vec<(Vec<Expression>, Block)>, otherwise: Option<Block> },
    While(Expression, Block),
    For(Name, Expression, Block),
    Repeat(Expression, Block),
    Break,
    Continue,
    Return(Option<Expression>),
    Assert(Expression),
    Phase(Name, Block),
    Enter(Name),
    Act(Act<Expression>),
}

/// One of the five actions, with operands of type `E`.
#[derive(Clone, Debug)]
pub enum Act<E> {
    Move(E),
    Place(E),
    Take,
    Retype { set: E, clear: E },
    Halt,
}

impl<E> Act<E> {
    pub fn try_map<F, Error>(
        &self,
        mut convert: impl FnMut(&E) -> Result<F, Error>,
    ) -> Result<Act<F>, Error> {
        Ok(match self {
            Self::Move(direction) => Act::Move(convert(direction)?),
            Self::Place(tile_type) => Act::Place(convert(tile_type)?),
            Self::Take => Act::Take,
            Self::Retype { set, clear } => Act::Retype { set: convert(set)?, clear: convert(clear)? },
            Self::Halt => Act::Halt,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub span: Span,
    pub kind: ExpressionKind,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Bool(bool),
    Int(i32),
    None,
    Name(Name),
    Member(Box<Expression>, Name),
    Call(Box<Expression>, Vec<Expression>),
    /// An operator by its spelling. `[]` indexes, `[,]` makes a list, `(,)` an offset.
    Operation(&'static str, Vec<Expression>),
    Gather(Box<Gather>),
}

/// `element for variable in list if filter`, in square brackets or as a function's argument.
#[derive(Clone, Debug)]
pub struct Gather {
    pub function: Option<Name>,
    pub element: Expression,
    pub variable: Name,
    pub list: Expression,
    pub filter: Option<Expression>,
}
