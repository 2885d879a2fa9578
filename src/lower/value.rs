//! Values at compile time. Each is stored once, so a number stands for it.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::language::program::{Literal, Program, Record};
use crate::language::{Diagnostic, Span};
use crate::lattice::{Direction, Node};
use crate::machine::{Decision, Value as Shown};

/// Longer lists are shown by their length.
const MAX_SHOWN_ELEMENTS: usize = 4;

/// It covers the sum of two tile types.
const MAX_SMALL_INT: i32 = 1 << 17;

pub const HOW_TO_EXCLUDE_NONE: &str =
    "test for `none` first, or assert `!= none`; keep what you read of the view in a `let`, and test that";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId(pub u32);

impl ValueId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const NONE: Self = Self(2);

    /// Stands in a gathering for an element that the filter rejects.
    pub const LEFT_OUT: Self = Self(3);

    /// What a variable holds before its declaration has run.
    pub const UNSET: Self = Self(4);

    pub const fn of_bool(value: bool) -> Self {
        Self(value as u32)
    }

    /// This value, on every view.
    pub const fn always(self) -> Decision {
        Decision::constant(self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Plain(Literal),
    Record(usize, Rc<[ValueId]>),
    List(Rc<[ValueId]>),
    /// Failures are values, so that those on which no view insists drop out of a decision.
    Failure(Failure),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// An assertion: the machine is stuck on such a view.
    Excluded(Span),
    /// The program is wrong.
    Error(Rc<Diagnostic>),
}

pub struct Values {
    all: IndexSet<Value, FxBuildHasher>,
    /// The id of each integer from 0 up, or [`ValueId::UNSET`] if it has not occurred. Most results of a long
    /// computation are such integers, and are found here without hashing.
    small_ints: Vec<ValueId>,
}

impl Values {
    pub fn new() -> Self {
        let [left_out, unset] = [0, 1].map(|position| Literal::Variant { of: usize::MAX, position });
        let first = [Literal::Bool(false), Literal::Bool(true), Literal::None, left_out, unset];
        Self { all: first.into_iter().map(Value::Plain).collect(), small_ints: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, id: ValueId) -> &Value {
        &self.all[id.0 as usize]
    }

    pub fn add(&mut self, value: Value) -> ValueId {
        let mut store = |value| ValueId(self.all.insert_full(value).0 as u32);
        let Value::Plain(Literal::Int(int @ 0..=MAX_SMALL_INT)) = value else { return store(value) };
        let position = int as usize;
        if position >= self.small_ints.len() {
            self.small_ints.resize(position + 1, ValueId::UNSET);
        }
        if self.small_ints[position] == ValueId::UNSET {
            self.small_ints[position] = store(value);
        }
        self.small_ints[position]
    }

    pub fn int(&mut self, value: i32) -> ValueId {
        self.add(Value::Plain(Literal::Int(value)))
    }

    pub fn error(&mut self, span: Span, problem: impl ToString, remedy: impl ToString) -> ValueId {
        let diagnostic = Diagnostic::new(span, problem.to_string(), remedy.to_string());
        self.add(Value::Failure(Failure::Error(diagnostic.into())))
    }

    /// The error for `none` where a value is needed.
    pub fn missing(&mut self, span: Span) -> ValueId {
        self.error(span, "this can meet `none` where it needs a value", HOW_TO_EXCLUDE_NONE)
    }

    pub fn failure(&self, id: ValueId) -> Option<&Failure> {
        if let Value::Failure(failure) = self.get(id) { Some(failure) } else { None }
    }

    pub fn as_int(&self, id: ValueId) -> Option<i32> {
        if let Value::Plain(Literal::Int(value)) = self.get(id) { Some(*value) } else { None }
    }

    /// A number below `u32::MAX` that no other value of the same type has, and that grows with an integer.
    /// `none` and failures have no rank, and neither has the greatest integer.
    pub fn rank(&self, id: ValueId) -> Option<u32> {
        match self.get(id) {
            Value::Plain(Literal::Int(value)) => (*value < i32::MAX).then(|| value.abs_diff(i32::MIN)),
            Value::Plain(Literal::None) | Value::Failure(_) => None,
            _ => Some(id.0),
        }
    }

    pub fn as_offset(&self, id: ValueId) -> Option<Node> {
        if let Value::Plain(Literal::Offset(offset)) = self.get(id) { Some(*offset) } else { None }
    }

    pub fn as_list(&self, id: ValueId) -> Option<&Rc<[ValueId]>> {
        if let Value::List(elements) = self.get(id) { Some(elements) } else { None }
    }

    /// Whether [`Self::show`] gives only its length.
    pub fn is_long_list(&self, id: ValueId) -> bool {
        self.as_list(id).is_some_and(|elements| elements.len() > MAX_SHOWN_ELEMENTS)
    }

    /// A value as the user would write it, except that a record names its fields.
    pub fn show(&self, program: &Program, id: ValueId) -> String {
        self.shown(program, id).to_string()
    }

    /// The value as a state keeps it, with what is too long or nests too deeply abbreviated.
    pub fn shown(&self, program: &Program, id: ValueId) -> Shown {
        self.show_nested(program, id, 4)
    }

    /// Like [`Self::show`], without the fields of a record that are `none`. It labels a case.
    pub fn show_briefly(&self, program: &Program, id: ValueId) -> String {
        let Value::Record(of, values) = self.get(id) else { return self.show(program, id) };
        let Record { name, fields } = &program.records[*of];
        let given = fields.iter().zip(values.iter()).filter(|&(_, &value)| value != ValueId::NONE);
        format!(
            "{name}({})",
            given.map(|(field, &value)| format!("{}={}", field.name, self.show(program, value))).join(", ")
        )
    }

    fn show_nested(&self, program: &Program, id: ValueId, levels: usize) -> Shown {
        let show = |&part: &ValueId| self.show_nested(program, part, levels - 1);
        Shown::Other(match self.get(id) {
            Value::Plain(Literal::Bool(value)) => value.to_string(),
            Value::Plain(Literal::Int(value)) => value.to_string(),
            Value::Plain(Literal::Offset(offset)) if *offset == Node::default() => "HERE".into(),
            Value::Plain(Literal::Offset(offset)) => match Direction::along(*offset) {
                Some(direction) => return Shown::Direction(direction),
                None => offset.to_string(),
            },
            Value::Plain(Literal::Variant { of, position }) => program.enums[*of].variants[*position].clone(),
            Value::Plain(Literal::None) => return Shown::None,
            Value::Record(of, _) if levels == 0 => format!("{}(...)", program.records[*of].name),
            Value::Record(of, values) => {
                let Record { name, fields } = &program.records[*of];
                let fields = fields.iter().map(|field| field.name.clone()).zip(values.iter().map(show));
                return Shown::Record(name.clone(), fields.collect());
            }
            Value::List(elements) if self.is_long_list(id) => format!("[{} values]", elements.len()),
            Value::List(_) if levels == 0 => "[...]".into(),
            Value::List(elements) => return Shown::List(elements.iter().map(show).collect()),
            Value::Failure(_) => "excluded".into(),
        })
    }
}
