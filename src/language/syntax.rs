//! A file as it was written, before names and types are known.

use super::source::Span;
use crate::machine::{Requirements, Task};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct File {
    /// Its position among the sources of the program.
    pub position: usize,
    pub header: Option<Header>,
    /// What a user of this module must supply.
    pub needs: Vec<Name>,
    /// The enums and records that are marked `tile`.
    pub tile_types: Vec<Name>,
    pub declarations: Vec<Declaration>,
}

/// The `machine` block.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub name: String,
    pub about: String,
    pub task: Task,
    pub requires: Requirements,
    pub tile_types: Option<u32>,
    pub flat: bool,
    pub starts_carrying: bool,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: Name,
    pub definition: Definition,
}

#[derive(Debug)]
pub enum Definition {
    Module {
        file: Name,
        arguments: Vec<Expression>,
    },
    Import {
        module: Name,
    },
    Alias(Type),
    Enum(Vec<Name>),
    Variant {
        of: Name,
        position: usize,
    },
    Record(Vec<(Name, Type)>),
    Constant(Binding),
    Variable(Binding),
    Routine {
        is_procedure: bool,
        parameters: Vec<(Name, Type)>,
        result: Option<Type>,
        body: Block,
        end: Span,
    },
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
    Loop(Block),
    While(Expression, Block),
    For(Name, Expression, Block),
    Repeat(Expression, Block),
    Break,
    Continue,
    Return(Option<Expression>),
    Assert(Expression),
    Phase(Name, Block),
    Enter(Name),
    Act(Act),
}

#[derive(Debug)]
pub enum Act {
    Move(Expression),
    Place(Option<Expression>),
    Take,
    Retype(Expression),
    RetypeBits {
        set: Option<Expression>,
        clear: Option<Expression>,
    },
    RetypeFields(Vec<(Name, Expression)>),
    /// With its answer, if it gives one.
    Halt(Option<String>),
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
    Operation(Operator, Vec<Expression>),
    Gather(Box<Gather>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    If,
    Or,
    And,
    Not,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    Range,
    BitOr,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Index,
    List,
    Offset,
}

impl Operator {
    pub const fn spelling(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::Or => "or",
            Self::And => "and",
            Self::Not => "not",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::In => "in",
            Self::Range => "..",
            Self::BitOr => "|",
            Self::BitAnd => "&",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Add => "+",
            Self::Subtract | Self::Negate => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Index => "list[i]",
            Self::List => "[a, b]",
            Self::Offset => "(x, y, z)",
        }
    }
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
