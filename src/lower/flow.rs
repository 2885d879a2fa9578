//! Turns the statements of a routine into a list of instructions with jumps.
//!
//! Afterwards a procedure is called only by [`Step::Call`], and only [`Step::Assign`] and
//! [`Step::Branch`] look at the view. So each instruction is at most one state.

use std::convert::Infallible;

use crate::language::program::{ExpressionKind as Kind, *};
use crate::language::{Act, Span};

pub struct Flow {
    pub instructions: Vec<Instruction>,
    /// The module-level variables (in a procedure), then the locals, then temporaries.
    pub variables: Vec<Variable>,
    pub first_local: usize,
    /// The counter of each `for`, with its variable.
    pub counters: Vec<(usize, usize)>,
}

pub struct Instruction {
    pub span: Span,
    pub phase: Option<usize>,
    pub step: Step,
}

pub enum Step {
    Assign(Slot, Expression),
    /// Goes on if the condition holds, and otherwise jumps.
    Branch(Expression, usize),
    Jump(usize),
    Call {
        callee: RoutineId,
        arguments: Vec<Expression>,
        result: Option<Slot>,
    },
    Act(Act<Expression>),
    Return(Option<Expression>),
    /// An assertion has failed.
    Stuck,
    Unmatched(Expression),
}

impl Flow {
    pub fn new(program: &Program, routine: &Routine) -> Self {
        let globals = if routine.kind == RoutineKind::Procedure { &program.globals[..] } else { &[] };
        let variables = globals.iter().map(|(global, _)| global).chain(&routine.locals).cloned().collect();
        let flow =
            Self { instructions: Vec::new(), variables, first_local: globals.len(), counters: Vec::new() };
        let labels = vec![0; routine.phases.len()];
        let mut builder = Builder { program, flow, labels, phase: None, loops: Vec::new() };
        builder.block(&routine.body);
        builder.emit(routine.span, Step::Return(None));
        for instruction in &mut builder.flow.instructions {
            if let Step::Branch(_, target) | Step::Jump(target) = &mut instruction.step {
                *target = builder.labels[*target];
            }
        }
        builder.flow
    }

    /// The position of a variable in [`Self::variables`], and so in a frame.
    pub fn index(&self, slot: Slot) -> usize {
        match slot {
            Slot::Global(index) => index,
            Slot::Local(index) => self.first_local + index,
        }
    }

    pub fn successors(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        let (next, jump) = match self.instructions[at].step {
            Step::Branch(_, target) => (Some(at + 1), Some(target)),
            Step::Jump(target) => (None, Some(target)),
            Step::Return(_) | Step::Stuck | Step::Unmatched(_) | Step::Act(Act::Halt) => (None, None),
            Step::Assign(..) | Step::Call { .. } | Step::Act(_) => (Some(at + 1), None),
        };
        next.into_iter().chain(jump)
    }
}

impl Step {
    pub fn operands(&self) -> Vec<&Expression> {
        match self {
            Self::Assign(_, operand) | Self::Branch(operand, _) | Self::Unmatched(operand) => vec![operand],
            Self::Act(Act::Move(operand) | Act::Place(operand)) | Self::Return(Some(operand)) => {
                vec![operand]
            }
            Self::Act(Act::Retype { set, clear }) => vec![set, clear],
            Self::Call { arguments, .. } => arguments.iter().collect(),
            Self::Act(Act::Take | Act::Halt) | Self::Jump(_) | Self::Return(None) | Self::Stuck => Vec::new(),
        }
    }
}

struct Builder<'p> {
    program: &'p Program,
    flow: Flow,
    /// Where each label stands. Jumps name labels until the end; the first are the phases.
    labels: Vec<usize>,
    phase: Option<usize>,
    /// The labels for `continue` and `break`.
    loops: Vec<(usize, usize)>,
}

impl Builder<'_> {
    fn emit(&mut self, span: Span, step: Step) {
        self.flow.instructions.push(Instruction { span, phase: self.phase, step });
    }

    fn label(&mut self) -> usize {
        self.labels.push(0);
        self.labels.len() - 1
    }

    fn put(&mut self, label: usize) {
        self.labels[label] = self.flow.instructions.len();
    }

    fn temporary(&mut self, name: &str) -> Slot {
        self.flow.variables.push(Variable { name: format!("({name})"), type_: Type::Any });
        Slot::Local(self.flow.variables.len() - 1 - self.flow.first_local)
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, &Statement { span, ref kind }: &Statement) {
        let int = |value| Expression::literal(span, Literal::Int(value));
        match kind {
            StatementKind::Assign(slot, value) => self.assign(span, *slot, value),
            StatementKind::Call(call) => drop(self.without_calls(call)),
            StatementKind::If { branches, otherwise } => {
                let end = self.label();
                for (condition, block) in branches {
                    let next = self.label();
                    self.unless(condition, next);
                    self.block(block);
                    self.emit(span, Step::Jump(end));
                    self.put(next);
                }
                self.block(otherwise);
                self.put(end);
            }
            StatementKind::While(condition, body) => self.repeat(span, condition, Vec::new(), body),
            StatementKind::Repeat(count, body) => {
                let left = self.temporary("passes left");
                self.assign(span, left, count);
                let with = |operator, operand| {
                    Expression::apply(span, operator, [Expression::read(span, left), operand])
                };
                self.repeat(
                    span,
                    &with(Operator::Greater, int(0)),
                    vec![(left, with(Operator::Subtract, int(1)))],
                    body,
                );
            }
            StatementKind::For(variable, list, body) => {
                let list = self.saved(list);
                let passes = self.temporary("passes");
                self.flow.counters.push((self.flow.index(passes), self.flow.index(*variable)));
                self.assign(span, passes, &int(0));
                let count = || Expression::read(span, passes);
                let length = Expression::apply(span, Operator::Length, [list.clone()]);
                let opening = vec![
                    (*variable, Expression::apply(span, Operator::Index, [list, count()])),
                    (passes, Expression::apply(span, Operator::Add, [count(), int(1)])),
                ];
                self.repeat(span, &Expression::apply(span, Operator::Less, [count(), length]), opening, body);
            }
            StatementKind::Continue => self.emit(span, Step::Jump(self.loops[self.loops.len() - 1].0)),
            StatementKind::Break => self.emit(span, Step::Jump(self.loops[self.loops.len() - 1].1)),
            StatementKind::Return(value) => {
                let value = value.as_ref().map(|value| self.known(value));
                self.emit(span, Step::Return(value));
            }
            StatementKind::Assert(condition) => {
                let holds = self.label();
                self.unless(&Expression::apply(condition.span, Operator::Not, [condition.clone()]), holds);
                self.emit(span, Step::Stuck);
                self.put(holds);
            }
            StatementKind::Phase(phase, body) => {
                self.put(*phase);
                self.phase = Some(*phase);
                self.block(body);
            }
            StatementKind::Enter(phase) => self.emit(span, Step::Jump(*phase)),
            StatementKind::Act(Act::Retype { set, clear }) => {
                let (set, clear) = (self.saved(set), self.known(clear));
                self.emit(span, Step::Act(Act::Retype { set, clear }));
            }
            StatementKind::Act(act) => {
                let Ok(act) = act.try_map(|operand| Ok::<_, Infallible>(self.known(operand)));
                self.emit(span, Step::Act(act));
            }
            StatementKind::Unmatched(subject) => self.emit(span, Step::Unmatched(subject.clone())),
        }
    }

    /// A loop whose passes begin with some assignments.
    fn repeat(
        &mut self,
        span: Span,
        condition: &Expression,
        opening: Vec<(Slot, Expression)>,
        body: &[Statement],
    ) {
        let (head, end) = (self.label(), self.label());
        self.put(head);
        self.unless(condition, end);
        for (slot, value) in opening {
            self.emit(span, Step::Assign(slot, value));
        }
        self.loops.push((head, end));
        self.block(body);
        self.loops.pop();
        self.emit(span, Step::Jump(head));
        self.put(end);
    }

    fn unless(&mut self, condition: &Expression, label: usize) {
        if !matches!(condition.kind, Kind::Literal(Literal::Bool(true))) {
            let condition = self.without_calls(condition);
            self.emit(condition.span, Step::Branch(condition, label));
        }
    }

    fn assign(&mut self, span: Span, slot: Slot, value: &Expression) {
        let value = self.without_calls(value);
        self.emit(span, Step::Assign(slot, value));
    }

    /// Evaluates now, so that nothing that runs later can change the value.
    fn saved(&mut self, value: &Expression) -> Expression {
        let slot = self.temporary("value");
        self.assign(value.span, slot, value);
        Expression::read(value.span, slot)
    }

    /// An expression of the same value that neither calls a procedure nor looks at the view.
    fn known(&mut self, value: &Expression) -> Expression {
        let value = self.without_calls(value);
        if value.reads_view(self.program) { self.saved(&value) } else { value }
    }

    /// Emits the procedure calls within an expression, from left to right, and returns the rest.
    fn without_calls(&mut self, expression: &Expression) -> Expression {
        let span = expression.span;
        let kind = match &expression.kind {
            _ if !expression.calls_procedure(self.program) => expression.kind.clone(),
            Kind::Literal(_) | Kind::Read(_) => expression.kind.clone(),
            Kind::Apply(operator, operands) => Kind::Apply(*operator, self.operands(operands)),
            Kind::Call(callee, arguments) => {
                let routine = self.program.routine(*callee);
                let arguments = self.operands(arguments);
                if routine.kind != RoutineKind::Procedure {
                    return Expression { span, kind: Kind::Call(*callee, arguments) };
                }
                let arguments = arguments.iter().map(|argument| self.known(argument)).collect();
                let result = (routine.result != Type::Nothing).then(|| self.temporary(&routine.name));
                self.emit(span, Step::Call { callee: *callee, arguments, result });
                result.map_or(Kind::Literal(Literal::None), Kind::Read)
            }
            Kind::If(parts) => {
                let (result, alternative, end) = (self.temporary("value"), self.label(), self.label());
                self.unless(&parts[0], alternative);
                self.assign(parts[1].span, result, &parts[1]);
                self.emit(span, Step::Jump(end));
                self.put(alternative);
                self.assign(parts[2].span, result, &parts[2]);
                self.put(end);
                Kind::Read(result)
            }
            Kind::Gather(gathering, variable, parts) => {
                let mut parts = parts.clone();
                parts[0] = self.without_calls(&parts[0]);
                Kind::Gather(*gathering, *variable, parts)
            }
        };
        Expression { span, kind }
    }

    fn operands(&mut self, operands: &[Expression]) -> Vec<Expression> {
        let last_call =
            operands.iter().rposition(|operand| operand.calls_procedure(self.program)).unwrap_or(0);
        let (earlier, later) = operands.split_at(last_call);
        let mut rest: Vec<_> = earlier.iter().map(|operand| self.saved(operand)).collect();
        rest.extend(later.iter().map(|operand| self.without_calls(operand)));
        rest
    }
}
