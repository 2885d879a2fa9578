//! Turns the statements of a routine into a list of instructions with jumps.
//!
//! Afterwards a procedure is called only by [`Operation::Call`], and only [`Operation::Assign`] and
//! [`Operation::Branch`] look at the view. So each instruction is at most one state.

mod expressions;
mod statements;

use rustc_hash::FxHashMap;

use crate::language::Span;
use crate::language::program::*;
use crate::source_map::SiteKind;

#[derive(Default)]
pub struct Flow<'p> {
    pub instructions: Vec<Instruction>,
    pub variables: VariableList<'p>,
    pub first_local: usize,
    /// For the counter of each `for`, its variable.
    pub counters: FxHashMap<usize, usize>,
    /// The statement that declares each local variable, by its position in `variables`.
    pub declarations: FxHashMap<usize, Span>,
    /// The boxes of a procedure's flowchart, and the ways out of them.
    pub statements: Vec<StatementBox<'p>>,
    pub exits: Vec<Exit>,
    /// The statements and the calls of a procedure, one by one.
    pub sites: Vec<Site>,
}

/// The module-level variables (in a procedure), then the locals, then temporaries.
#[derive(Default)]
pub struct VariableList<'p> {
    globals: &'p [(Variable, RoutineId)],
    locals: Vec<Variable>,
}

impl VariableList<'_> {
    pub fn iter(&self) -> impl Iterator<Item = &Variable> {
        self.globals.iter().map(|(global, _)| global).chain(&self.locals)
    }
}

impl std::ops::Index<usize> for VariableList<'_> {
    type Output = Variable;

    fn index(&self, position: usize) -> &Variable {
        self.globals
            .get(position)
            .map_or_else(|| &self.locals[position - self.globals.len()], |(global, _)| global)
    }
}

/// A [site](crate::source_map::Site) that has a span of the source in place of its line. The site of a call
/// refers to the statement around it by that statement's position in [`Flow::sites`].
pub struct Site {
    pub span: Span,
    pub phase: Option<usize>,
    pub text: String,
    pub kind: SiteKind,
}

/// What a box of the flowchart says, and where that stands in the source.
pub struct StatementBox<'p> {
    pub span: Span,
    pub phase: Option<usize>,
    pub text: String,
    pub head: Head<'p>,
}

/// The head of a compound statement, or some simple statements.
#[derive(Clone, Copy)]
pub enum Head<'p> {
    If(&'p Expression),
    While(&'p Expression),
    Assert(&'p Expression),
    Match(&'p Expression),
    For(Slot, &'p Expression),
    Repeat(&'p Expression),
    Simple(&'p [Statement]),
}

impl<'p> Head<'p> {
    /// What the head of a compound statement evaluates.
    pub const fn subject(self) -> Option<&'p Expression> {
        match self {
            Self::If(subject)
            | Self::While(subject)
            | Self::Assert(subject)
            | Self::Match(subject)
            | Self::For(_, subject)
            | Self::Repeat(subject) => Some(subject),
            Self::Simple(_) => None,
        }
    }
}

/// A way out of a box of the flowchart, or into the procedure.
pub struct Exit {
    pub from: Option<usize>,
    pub label: String,
    /// The jump, `return` or `halt` that takes it.
    pub instruction: usize,
}

impl Exit {
    /// A `return` has one exit for each of these, of which its result selects one.
    pub const RETURN_LABELS: [&str; 3] = ["", "false", "true"];
}

pub struct Instruction {
    pub span: Span,
    pub phase: Option<usize>,
    pub operation: Operation,
    /// The box that it belongs to, in [`Flow::statements`]. The jumps between boxes have none.
    pub statement: Option<usize>,
    /// The first of the [`Flow::exits`] that it takes.
    pub exit: Option<usize>,
    /// The statement that it belongs to, or the call that it makes, in [`Flow::sites`].
    pub site: Option<usize>,
    /// Set if this is the last instruction of its statement. An action and a `return` always end their
    /// statement, and need no such mark.
    pub completes: Option<Completion>,
}

/// Where a trail finds the outcome of a statement that has been carried out.
#[derive(Clone, Copy)]
pub enum Completion {
    /// The statement has no outcome.
    Plain,
    /// The statement is an assertion, and holds.
    Holds,
    /// The new value of this variable.
    Variable(Slot),
    /// The label of the exit that the instruction takes.
    Label,
}

pub enum Operation {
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
    /// The end of a `match` that has no arm for this value.
    Unmatched(Expression),
}

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program, routine: &'p Routine) -> Self {
        let is_procedure = routine.kind == RoutineKind::Procedure;
        let globals = if is_procedure { &program.globals[..] } else { &[] };
        let variables = VariableList { globals, locals: routine.locals.clone() };
        let mut builder = Builder {
            program,
            flow: Self { variables, first_local: globals.len(), ..Self::default() },
            labels: vec![0; routine.phases.len()],
            phase: None,
            has_flowchart: is_procedure,
            statement: None,
            site: None,
            heads: Vec::new(),
            loops: Vec::new(),
        };
        builder.jump_by_exit(routine.span, None, "", None);
        builder.block(&routine.body);
        if std::ptr::eq(routine, program.routine(program.main)) {
            builder.begin(routine.end, format!("end of {}", routine.name), SiteKind::Action);
        } else {
            builder.begin(routine.end, String::new(), SiteKind::End);
        }
        builder.emit(routine.span, Operation::Return(None));
        for instruction in &mut builder.flow.instructions {
            if let Operation::Branch(_, target) | Operation::Jump(target) = &mut instruction.operation {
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
        let (next, jump) = match self.instructions[at].operation {
            Operation::Branch(_, target) => (Some(at + 1), Some(target)),
            Operation::Jump(target) => (None, Some(target)),
            Operation::Return(_)
            | Operation::Stuck
            | Operation::Unmatched(_)
            | Operation::Act(Act::Halt(_)) => (None, None),
            Operation::Assign(..) | Operation::Call { .. } | Operation::Act(_) => (Some(at + 1), None),
        };
        next.into_iter().chain(jump)
    }
}

impl Operation {
    pub fn operands(&self) -> Vec<&Expression> {
        match self {
            Self::Assign(_, operand) | Self::Branch(operand, _) | Self::Unmatched(operand) => vec![operand],
            Self::Act(Act::Move(operand) | Act::Place(operand) | Act::RetypeFields { to: operand, .. })
            | Self::Return(Some(operand)) => {
                vec![operand]
            }
            Self::Act(Act::Retype { set, clear }) => vec![set, clear],
            Self::Call { arguments, .. } => arguments.iter().collect(),
            Self::Act(Act::Take | Act::Halt(_)) | Self::Jump(_) | Self::Return(None) | Self::Stuck => {
                Vec::new()
            }
        }
    }
}

struct Builder<'p> {
    program: &'p Program,
    flow: Flow<'p>,
    /// Where each label stands. Jumps name labels until the end; the first are the phases.
    labels: Vec<usize>,
    phase: Option<usize>,
    has_flowchart: bool,
    /// The box that is being emitted.
    statement: Option<usize>,
    /// The statement that is being emitted, in [`Flow::sites`].
    site: Option<usize>,
    /// For each box, its site if it is the head of a compound statement.
    heads: Vec<Option<usize>>,
    /// The labels for `continue` and `break`.
    loops: Vec<(usize, usize)>,
}

impl<'p> Builder<'p> {
    fn emit(&mut self, span: Span, operation: Operation) {
        self.flow.instructions.push(Instruction {
            span,
            phase: self.phase,
            operation,
            statement: self.statement,
            exit: None,
            site: self.site,
            completes: None,
        });
    }

    fn label(&mut self) -> usize {
        self.labels.push(0);
        self.labels.len() - 1
    }

    fn put(&mut self, label: usize) {
        self.labels[label] = self.flow.instructions.len();
    }

    fn temporary(&mut self, name: &str) -> Slot {
        self.flow.variables.locals.push(Variable { name: format!("({name})"), type_: Type::Any });
        Slot::Local(self.flow.variables.locals.len() - 1)
    }

    /// Adds a site, unless the routine is a function: trails do not record what happens within functions.
    fn add_site(&mut self, span: Span, text: String, kind: SiteKind) -> Option<usize> {
        self.has_flowchart.then(|| {
            self.flow.sites.push(Site { span, phase: self.phase, text, kind });
            self.flow.sites.len() - 1
        })
    }

    /// Begins a statement.
    fn begin(&mut self, span: Span, text: String, kind: SiteKind) {
        self.site = self.add_site(span, text, kind);
    }

    /// Marks the instruction that was emitted last as the end of its statement.
    fn complete(&mut self, completion: Completion) {
        if let Some(last) = self.flow.instructions.last_mut().filter(|_| self.has_flowchart) {
            last.completes = Some(completion);
        }
    }

    /// Begins a box of the flowchart. The head of a compound statement is a site as well.
    fn open(&mut self, span: Span, text: String, head: Head<'p>) -> usize {
        let kind = match head {
            Head::For(slot, _) => Some(SiteKind::Iteration { variable: self.name(slot) }),
            Head::Assert(_) => Some(SiteKind::Assertion),
            Head::Simple(_) => None,
            _ => Some(SiteKind::Condition),
        };
        self.site = kind.and_then(|kind| self.add_site(span, text.clone(), kind));
        self.heads.push(self.site);
        self.flow.statements.push(StatementBox { span, phase: self.phase, text, head });
        self.statement = Some(self.flow.statements.len() - 1);
        self.flow.statements.len() - 1
    }

    /// Goes on with the head of a compound statement, after a block within that statement.
    fn reopen(&mut self, statement: usize) {
        (self.statement, self.site) = (Some(statement), self.heads[statement]);
    }

    fn name(&self, slot: Slot) -> String {
        self.flow.variables[self.flow.index(slot)].name.clone()
    }

    /// Leaves a box for a label, or else for what is emitted next.
    fn leave(&mut self, statement: usize, outcome: &str, target: Option<usize>) {
        self.statement = Some(statement);
        self.site = self.heads[statement].or(self.site);
        self.jump_by_exit(self.flow.statements[statement].span, Some(statement), outcome, target);
        if !outcome.is_empty() {
            self.complete(Completion::Label);
        }
        self.statement = None;
    }

    fn jump_by_exit(&mut self, span: Span, from: Option<usize>, outcome: &str, target: Option<usize>) {
        if self.has_flowchart || target.is_some() {
            let next = self.label();
            self.emit(span, Operation::Jump(target.unwrap_or(next)));
            self.put(next);
            self.mark_exits(from, &[outcome]);
        }
    }

    /// Lets the last instruction take exits with these labels.
    fn mark_exits(&mut self, from: Option<usize>, labels: &[&str]) {
        let Flow { instructions, exits, .. } = &mut self.flow;
        let instruction = instructions.len() - 1;
        instructions[instruction].exit = (!labels.is_empty()).then_some(exits.len());
        exits.extend(labels.iter().map(|&label| Exit { from, label: label.into(), instruction }));
    }
}
