//! A checked program: every name resolved, every expression typed, every module expanded.

use super::names::Names;
use super::source::{Diagnostic, Sources, Span};
use super::syntax::Header;
use crate::lattice::{Kind, Node};

#[derive(Debug, Default)]
pub struct Program {
    pub sources: Sources,
    pub header: Header,
    pub routines: Vec<Routine>,
    pub main: RoutineId,
    /// Module-level variables, each with the constant that is its first value.
    pub globals: Vec<(Variable, RoutineId)>,
    pub enums: Vec<Enum>,
    pub records: Vec<Record>,
    pub tile: Option<Tile>,
    pub names: Names,
    pub warnings: Vec<Diagnostic>,
}

/// The enum or record whose values name the tile types.
#[derive(Debug)]
pub struct Tile {
    pub type_: Type,
    pub span: Span,
}

/// A position in [`Program::routines`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(pub usize);

#[derive(Debug)]
pub struct Enum {
    pub name: String,
    pub variants: Vec<String>,
}

#[derive(Debug)]
pub struct Record {
    pub name: String,
    pub fields: Vec<Variable>,
}

/// The checker compares types by their shape alone. Bounds and `none` are checked value by value
/// while the program is lowered, which accepts all that an interval analysis would, and more.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// With the constants that are its least and greatest value.
    Int(Option<[RoutineId; 2]>),
    Direction,
    /// With the constant that bounds each coordinate.
    Offset(Option<RoutineId>),
    Enum(usize),
    Record(usize),
    List(Box<Type>),
    Optional(Box<Type>),
    /// What a procedure without a result gives.
    Nothing,
    /// Fits everywhere: what `none` lacks, and what `[]` holds.
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Constant,
    Function,
    Procedure,
}

/// A constant, a function or a procedure.
#[derive(Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub name: String,
    /// The name under which its module was first used; empty in the main file.
    pub module: String,
    pub span: Span,
    /// The last token of its body, which is mostly the closing brace. For a constant, the same as `span`.
    pub end: Span,
    /// How many of the first locals are parameters.
    pub parameters: usize,
    pub locals: Vec<Variable>,
    pub result: Type,
    pub phases: Vec<String>,
    pub body: Vec<Statement>,
    /// Whether it looks at the view, itself or through what it calls.
    pub reads_view: bool,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub type_: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Global(usize),
    Local(usize),
}

#[derive(Debug)]
pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Debug)]
pub enum StatementKind {
    Assign(Slot, Expression),
    Call(Expression),
    If {
        branches: Vec<(Expression, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    /// The subject is kept in `slot`. An arm is its values and its body.
    Match {
        slot: Slot,
        subject: Expression,
        arms: Vec<(Vec<Expression>, Vec<Statement>)>,
        otherwise: Option<Vec<Statement>>,
    },
    Loop(Vec<Statement>),
    While(Expression, Vec<Statement>),
    For(Slot, Expression, Vec<Statement>),
    Repeat(Expression, Vec<Statement>),
    Break,
    Continue,
    Return(Option<Expression>),
    Assert(Expression),
    /// A position in [`Routine::phases`].
    Phase(usize, Vec<Statement>),
    Enter(usize),
    Act(Act<Expression>),
}

/// An action, with operands of type `E`. Tile types are numbers here.
#[derive(Clone, Debug)]
pub enum Act<E> {
    Move(E),
    Place(E),
    Take,
    Retype {
        set: E,
        clear: E,
    },
    /// Each field whose bit is set in `fields` gets the value that it has in the type `to`.
    RetypeFields {
        fields: u16,
        to: E,
    },
    /// With its answer, if it gives one.
    Halt(Option<String>),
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
            Self::RetypeFields { fields, to } => Act::RetypeFields { fields: *fields, to: convert(to)? },
            Self::Halt(answer) => Act::Halt(answer.clone()),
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
    Literal(Literal),
    Read(Slot),
    Call(RoutineId, Vec<Expression>),
    Apply(Operator, Vec<Expression>),
    /// Condition, consequence, alternative. `and` and `or` are written with it.
    If(Box<[Expression; 3]>),
    /// List, filter, element.
    Gather(Gathering, Slot, Box<[Expression; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Bool(bool),
    Int(i32),
    Offset(Node),
    Variant { of: usize, position: usize },
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gathering {
    List,
    Any,
    All,
    Count,
    First,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Not,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    Range,
    Index,
    Length,
    Position,
    Abs,
    Min,
    Max,
    Dot,
    Cross,
    Coordinate(usize),
    Field(usize),
    WithField(usize),
    MakeOffset,
    MakeList,
    MakeRecord(usize),
    /// The number of a value of the tile type.
    TileNumber,
    /// The number of the least tile type that has a value in this field.
    FieldNumber(usize),
    Sense(Sense),
}

/// A question to one cell of the view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    Is(Kind),
    IsTiled,
    /// The bits of its type under a mask.
    TileBits,
    /// Its value of the tile type, or one field of that; `none` without a tile.
    Tile,
    TileField(usize),
}

impl Program {
    pub fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.0]
    }

    /// A type as the user would write it.
    pub fn describe(&self, type_: &Type) -> String {
        let bound = |constant| self.sources.text(self.routine(constant).span);
        match type_ {
            Type::Bool => "bool".into(),
            Type::Int(None) => "int".into(),
            Type::Int(Some([least, greatest])) => format!("{}..{}", bound(*least), bound(*greatest)),
            Type::Direction => "Direction".into(),
            Type::Offset(None) => "Offset".into(),
            Type::Offset(Some(reach)) => format!("Offset({})", bound(*reach)),
            Type::Enum(id) => self.enums[*id].name.clone(),
            Type::Record(id) => self.records[*id].name.clone(),
            Type::List(element) => format!("[{}]", self.describe(element)),
            Type::Optional(inner) if **inner == Type::Any => "none".into(),
            Type::Optional(inner) => format!("{}?", self.describe(inner)),
            Type::Nothing => "no value".into(),
            Type::Any => "_".into(),
        }
    }
}

impl Routine {
    pub fn full_name(&self) -> String {
        if self.module.is_empty() { self.name.clone() } else { format!("{}.{}", self.module, self.name) }
    }
}

impl Expression {
    pub fn literal(span: Span, literal: Literal) -> Self {
        Self { span, kind: ExpressionKind::Literal(literal) }
    }

    pub fn read(span: Span, slot: Slot) -> Self {
        Self { span, kind: ExpressionKind::Read(slot) }
    }

    pub fn apply(span: Span, operator: Operator, operands: impl Into<Vec<Self>>) -> Self {
        Self { span, kind: ExpressionKind::Apply(operator, operands.into()) }
    }

    pub fn operands(&self) -> &[Self] {
        match &self.kind {
            ExpressionKind::Literal(_) | ExpressionKind::Read(_) => &[],
            ExpressionKind::Call(_, operands) | ExpressionKind::Apply(_, operands) => operands,
            ExpressionKind::If(operands) | ExpressionKind::Gather(_, _, operands) => &operands[..],
        }
    }

    /// Whether `test` holds for this expression or for one inside it.
    pub fn contains(&self, test: &impl Fn(&ExpressionKind) -> bool) -> bool {
        test(&self.kind) || self.operands().iter().any(|operand| operand.contains(test))
    }

    pub fn calls_procedure(&self, program: &Program) -> bool {
        self.calls(program, RoutineKind::Procedure)
    }

    pub fn calls(&self, program: &Program, wanted: RoutineKind) -> bool {
        self.contains(&|kind| matches!(kind, ExpressionKind::Call(callee, _) if program.routine(*callee).kind == wanted))
    }

    pub fn reads_view(&self, program: &Program) -> bool {
        self.contains(&|kind| match kind {
            ExpressionKind::Apply(Operator::Sense(_), _) => true,
            ExpressionKind::Call(callee, _) => program.routine(*callee).reads_view,
            _ => false,
        })
    }
}
