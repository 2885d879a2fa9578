//! Runs a checked program as it stands, sharing no code with the compiler.

use crate::language::Act;
use crate::language::program::*;
use crate::lattice::{Action, Direction, Node, VIEW_CELLS, View, cell_offset};

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Plain(Literal),
    Parts(Vec<Value>),
}

const NONE: Value = Value::Plain(Literal::None);

fn int(value: i32) -> Value {
    Value::Plain(Literal::Int(value))
}

fn truth(value: bool) -> Value {
    Value::Plain(Literal::Bool(value))
}

impl Value {
    fn int(&self) -> i32 {
        let Self::Plain(Literal::Int(value)) = self else { panic!("{self:?} is no int") };
        *value
    }

    fn offset(&self) -> Node {
        let Self::Plain(Literal::Offset(value)) = self else { panic!("{self:?} is no offset") };
        *value
    }

    fn parts(&self) -> Vec<Value> {
        let Self::Parts(parts) = self else { panic!("{self:?} has no parts") };
        parts.clone()
    }
}

/// Why control leaves a statement early.
enum Jump {
    Break,
    Continue,
    Return(Value),
    Enter(usize),
    End,
}

type Flowing<T> = Result<T, Jump>;

struct Direct<'a> {
    program: &'a Program,
    views: &'a [View],
    globals: Vec<Value>,
    actions: Vec<Action>,
}

/// The action on each view, until the views run out or the program halts or is stuck.
pub fn actions(program: &Program, views: &[View]) -> Vec<Action> {
    let mut direct = Direct { program, views, globals: Vec::new(), actions: Vec::new() };
    for &(_, constant) in &program.globals {
        let value = direct.call(constant, Vec::new()).ok().unwrap();
        direct.globals.push(value);
    }
    if direct.call(program.main, Vec::new()).is_ok() {
        direct.actions.push(Action::Halt);
    }
    direct.actions
}

impl Direct<'_> {
    fn call(&mut self, id: RoutineId, mut locals: Vec<Value>) -> Flowing<Value> {
        let routine = self.program.routine(id);
        locals.resize(routine.locals.len(), NONE);
        let mut from = 0;
        loop {
            match self.block(&routine.body[from..], &mut locals) {
                Ok(()) => return Ok(NONE),
                Err(Jump::Return(value)) => return Ok(value),
                Err(Jump::Enter(phase)) => from = routine.body.len() - routine.phases.len() + phase,
                Err(jump) => return Err(jump),
            }
        }
    }

    fn block(&mut self, block: &[Statement], locals: &mut Vec<Value>) -> Flowing<()> {
        block.iter().try_for_each(|statement| self.statement(&statement.kind, locals))
    }

    /// Whether the loop goes on.
    fn pass(&mut self, body: &[Statement], locals: &mut Vec<Value>) -> Flowing<bool> {
        match self.block(body, locals) {
            Ok(()) | Err(Jump::Continue) => Ok(true),
            Err(Jump::Break) => Ok(false),
            Err(jump) => Err(jump),
        }
    }

    fn variable<'a>(&'a mut self, slot: Slot, locals: &'a mut [Value]) -> &'a mut Value {
        match slot {
            Slot::Global(index) => &mut self.globals[index],
            Slot::Local(index) => &mut locals[index],
        }
    }

    fn statement(&mut self, statement: &StatementKind, locals: &mut Vec<Value>) -> Flowing<()> {
        match statement {
            StatementKind::Assign(slot, value) => {
                *self.variable(*slot, locals) = self.value(value, locals)?
            }
            StatementKind::Call(call) => drop(self.value(call, locals)?),
            StatementKind::If { branches, otherwise } => {
                for (condition, block) in branches {
                    if self.holds(condition, locals)? {
                        return self.block(block, locals);
                    }
                }
                self.block(otherwise, locals)?;
            }
            StatementKind::While(condition, body) => {
                while self.holds(condition, locals)? && self.pass(body, locals)? {}
            }
            StatementKind::For(slot, list, body) => {
                for element in self.value(list, locals)?.parts() {
                    *self.variable(*slot, locals) = element;
                    if !self.pass(body, locals)? {
                        break;
                    }
                }
            }
            StatementKind::Repeat(count, body) => {
                let mut left = self.value(count, locals)?.int();
                while left > 0 && self.pass(body, locals)? {
                    left -= 1;
                }
            }
            StatementKind::Break => return Err(Jump::Break),
            StatementKind::Continue => return Err(Jump::Continue),
            StatementKind::Return(None) => return Err(Jump::Return(NONE)),
            StatementKind::Return(Some(value)) => return Err(Jump::Return(self.value(value, locals)?)),
            StatementKind::Assert(condition) => {
                self.holds(condition, locals)?.then_some(()).ok_or(Jump::End)?
            }
            StatementKind::Phase(_, body) => self.block(body, locals)?,
            StatementKind::Enter(phase) => return Err(Jump::Enter(*phase)),
            StatementKind::Act(act) => {
                let action = match act.try_map(|operand| self.value(operand, locals))? {
                    Act::Move(direction) => Action::Move(Direction::along(direction.offset()).unwrap()),
                    Act::Place(tile_type) => Action::Place(tile_type.int() as u16),
                    Act::Take => Action::Take,
                    Act::Retype { set, clear } => {
                        let old = self.views[self.actions.len()][0].tile_type().unwrap_or(0);
                        Action::Retype(old & !clear.int() as u16 | set.int() as u16)
                    }
                    Act::Halt => Action::Halt,
                };
                self.actions.push(action);
                if action == Action::Halt || self.actions.len() == self.views.len() {
                    return Err(Jump::End);
                }
            }
            StatementKind::Unmatched(_) => panic!("the compiler let an open match pass"),
        }
        Ok(())
    }

    fn holds(&mut self, condition: &Expression, locals: &mut Vec<Value>) -> Flowing<bool> {
        Ok(self.value(condition, locals)? == truth(true))
    }

    fn values(&mut self, operands: &[Expression], locals: &mut Vec<Value>) -> Flowing<Vec<Value>> {
        operands.iter().map(|operand| self.value(operand, locals)).collect()
    }

    fn value(&mut self, expression: &Expression, locals: &mut Vec<Value>) -> Flowing<Value> {
        Ok(match &expression.kind {
            ExpressionKind::Literal(literal) => Value::Plain(*literal),
            ExpressionKind::Read(slot) => self.variable(*slot, locals).clone(),
            ExpressionKind::Call(callee, arguments) => {
                let arguments = self.values(arguments, locals)?;
                self.call(*callee, arguments)?
            }
            ExpressionKind::Apply(operator, operands) => {
                let operands = self.values(operands, locals)?;
                self.apply(*operator, &operands)
            }
            ExpressionKind::If(parts) => {
                let chosen = if self.holds(&parts[0], locals)? { &parts[1] } else { &parts[2] };
                self.value(chosen, locals)?
            }
            ExpressionKind::Gather(gathering, slot, parts) => {
                let mut elements = Vec::new();
                for item in self.value(&parts[0], locals)?.parts() {
                    *self.variable(*slot, locals) = item;
                    if !self.holds(&parts[1], locals)? {
                        continue;
                    }
                    match (gathering, self.value(&parts[2], locals)?) {
                        (Gathering::First, element) => return Ok(element),
                        (Gathering::Any, element) if element == truth(true) => return Ok(element),
                        (Gathering::All, element) if element == truth(false) => return Ok(element),
                        (_, element) => elements.push(element),
                    }
                }
                match gathering {
                    Gathering::List => Value::Parts(elements),
                    Gathering::Count => {
                        int(elements.iter().filter(|element| **element == truth(true)).count() as i32)
                    }
                    Gathering::First => NONE,
                    Gathering::Any | Gathering::All => truth(*gathering == Gathering::All),
                }
            }
        })
    }

    fn apply(&self, operator: Operator, operands: &[Value]) -> Value {
        match (operator, operands) {
            (Operator::MakeList | Operator::MakeRecord(_), _) => Value::Parts(operands.to_vec()),
            (Operator::Field(field), [record]) => record.parts()[field].clone(),
            (Operator::WithField(field), [record, value]) => {
                let mut fields = record.parts();
                fields[field] = value.clone();
                Value::Parts(fields)
            }
            (Operator::Index, [list, index]) => list.parts()[index.int() as usize].clone(),
            (Operator::Length, [list]) => int(list.parts().len() as i32),
            (Operator::In, [element, list]) => truth(list.parts().contains(element)),
            (Operator::Not, [a]) => truth(*a == truth(false)),
            (Operator::Negate, [a]) => Value::Plain(Literal::Offset(-a.offset())),
            (Operator::Equal, [a, b]) => truth(a == b),
            (Operator::Less, [a, b]) => truth(a.int() < b.int()),
            (Operator::Add, [a, b]) => int(a.int() + b.int()),
            (Operator::Subtract, [a, b]) => int(a.int() - b.int()),
            (Operator::Remainder, [a, b]) => int(a.int().rem_euclid(b.int())),
            (Operator::Sense(sense), [at, mask @ ..]) => {
                let index = (0..VIEW_CELLS).position(|cell| cell_offset(cell) == at.offset()).unwrap();
                let cell = self.views[self.actions.len()][index];
                match sense {
                    Sense::Is(kind) => truth(cell.kind() == kind),
                    Sense::IsTiled => truth(cell.tile_type().is_some()),
                    Sense::TileBits => int(i32::from(cell.tile_type().unwrap_or(0)) & mask[0].int()),
                }
            }
            _ => panic!("random programs do not use {operator:?}"),
        }
    }
}
