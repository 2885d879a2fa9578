//! What a statement of the flowchart says. Diagrams are drawn from this, and never search its text.

use itertools::Itertools;

use super::LineId;

/// The head of a compound statement, as in `while is_tiled(N)`, or the simple statements that
/// follow each other on one line, as in `take; move N`.
#[derive(Clone, Debug)]
pub struct Statement {
    pub line: LineId,
    pub text: String,
    pub kind: StatementKind,
    /// The ways in which the procedures that it calls can end the run: with this answer, or with a plain `halt`.
    pub halts_in_calls: Vec<Option<String>>,
}

/// A table stores the line and the text, from which the rest is worked out.
impl PartialEq for Statement {
    fn eq(&self, other: &Self) -> bool {
        (self.line, &self.text) == (other.line, &other.text)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    If(Expression),
    While(Expression),
    Assert(Expression),
    Match(Expression),
    For {
        variable: String,
        list: Expression,
    },
    Repeat(Expression),
    /// Only the last can return, halt or jump. There are none if a stored text is no statement of the language.
    Simple(Vec<SimpleStatement>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct SimpleStatement {
    pub text: String,
    pub kind: SimpleKind,
    /// As in [`Expression::callees`].
    pub callees: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SimpleKind {
    /// `let` or `var`, with the name that it declares.
    Declaration(String),
    /// To this variable, or to a field of it.
    Assignment(String),
    Call,
    /// `move`, `take`, `place` or `retype`: this keyword.
    Action(&'static str),
    /// With its answer, if it gives one.
    Halt(Option<String>),
    /// Also the body of `proc f() -> T = value`, whose text is the value alone.
    Return(Option<Expression>),
    /// `break` or `continue`.
    Jump,
    Enter,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    /// A conjunction, a disjunction or a comparison comes without the brackets around it.
    pub text: String,
    pub form: Form,
    /// The procedures that it calls, named as in [`SourceLine::procedure`](super::SourceLine::procedure).
    /// A call of a module's parameter has one for each procedure that is supplied for it.
    pub callees: Vec<String>,
}

/// The outermost operator of an expression, which decides how it is negated and where it needs brackets.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Not(Box<Expression>),
    And,
    Or,
    /// The left operand, one of `==`, `!=`, `<`, `<=`, `>` and `>=`, and the right operand.
    Comparison(String, &'static str, String),
    /// `x in list`.
    Membership,
    /// `if c then a else b`, which needs brackets beside any operator.
    Conditional,
    /// Whatever binds more tightly than a comparison, such as a name or a call.
    Primary,
}

/// Each comparison beside the one that holds exactly when it does not.
const OPPOSITES: [(&str, &str); 3] = [("==", "!="), ("<", ">="), (">", "<=")];

impl Statement {
    /// What the head of a compound statement evaluates.
    pub fn subject(&self) -> Option<&Expression> {
        use StatementKind::*;
        match &self.kind {
            If(subject) | While(subject) | Assert(subject) | Match(subject) | Repeat(subject) => {
                Some(subject)
            }
            For { list, .. } => Some(list),
            Simple(_) => None,
        }
    }

    /// There are none in the head of a compound statement.
    pub fn simple_statements(&self) -> &[SimpleStatement] {
        if let StatementKind::Simple(simple) = &self.kind { simple } else { &[] }
    }

    /// As in [`Expression::callees`].
    pub fn callees(&self) -> impl Iterator<Item = &str> {
        let of_simple = self.simple_statements().iter().flat_map(|simple| &simple.callees);
        self.subject()
            .into_iter()
            .flat_map(|subject| &subject.callees)
            .chain(of_simple)
            .map(String::as_str)
            .unique()
    }

    /// The word after its own `halt`.
    pub fn answer(&self) -> Option<&str> {
        let SimpleKind::Halt(answer) = &self.simple_statements().last()?.kind else { return None };
        answer.as_deref()
    }
}

impl Expression {
    /// A condition that holds exactly when this one does not.
    pub fn negation(&self) -> String {
        match &self.form {
            Form::Not(operand) => operand.text.clone(),
            Form::Comparison(left, operator, right) => {
                let mut both_ways =
                    OPPOSITES.into_iter().flat_map(|(one, other)| [(one, other), (other, one)]);
                let (_, opposite) = both_ways.find(|(one, _)| one == operator).expect("it is one of the six");
                format!("{left} {opposite} {right}")
            }
            Form::Primary => format!("not {}", self.text),
            _ => format!("not ({})", self.text),
        }
    }
}
