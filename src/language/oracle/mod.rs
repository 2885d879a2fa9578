//! An interpreter of the syntax tree, which tells the tests what a program means.
//!
//! It follows docs/language.md and shares only the parser with the compiler. Keep it that way:
//! whatever the two share, the tests cannot find wrong. It checks no types in advance and infers
//! none. So it notices a broken rule only if the run gets there, and holds a value only to a type
//! that is written out.

mod action;
mod built_in;
mod construct;
mod expression;
mod modules;
mod operator;
mod statement;
mod types;
mod value;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Span;
use super::syntax::Definition;
use crate::lattice::{Action, View};
pub use construct::Construct;
pub use modules::Files;
use modules::{Declared, Meaning, ModuleId, Modules};
use types::Type;
use value::Value;

/// What the program runs in.
pub trait Surroundings {
    fn view(&self) -> View;

    /// Carries out an action, and tells whether the run may go on.
    fn act(&mut self, action: Action) -> bool;

    fn observe(&mut self, _event: Event) {}
}

/// What an observer learns besides the actions. All but the first happen only in procedures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Executed(Construct),
    Called,
    /// Control has come to a statement other than `loop` and `phase`, or to an `else if`.
    Reached(Span),
    /// A condition or a result was true or false, or a `for` or `repeat` had another pass or none.
    Decided(bool),
    /// What a statement came to: the outcome of its condition, or the value that it assigned or returned.
    Gave(String),
    /// A `match` took the arm with the values at these places, or without any its last arm.
    Matched(Vec<Span>),
    Returned,
}

/// Why a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// With its answer, if it gave one.
    Halted(Option<String>),
    /// The `assert` at this place failed.
    Stuck(Span),
    /// The surroundings did not let it go on.
    Interrupted,
    /// The program broke a rule of the language here, so the compiler must refuse it.
    Fault(Span, &'static str),
}

type Evaluated<T = Value> = Result<T, Stop>;

/// Runs the program from its start.
pub fn run(files: &Files, surroundings: &mut dyn Surroundings) -> Stop {
    let mut interpreter = Interpreter {
        modules: Modules::new(files),
        surroundings,
        globals: FxHashMap::default(),
        types: FxHashMap::default(),
        tile_values: Vec::new(),
        views: IndexSet::default(),
        view: 0,
        function_results: FxHashMap::default(),
        passes_since_action: 0,
    };
    interpreter.run().err().unwrap_or_else(|| interpreter.halt(None))
}

struct Interpreter<'a> {
    modules: Modules<'a>,
    surroundings: &'a mut dyn Surroundings,
    /// The constants and variables of the modules.
    globals: FxHashMap<Declared, Value>,
    /// The types that have been worked out, by where they are written.
    types: FxHashMap<(ModuleId, Span), Type>,
    /// The value of each tile type that has a name.
    tile_values: Vec<Value>,
    /// Every view so far, and the position of the present one among them.
    views: IndexSet<View, FxBuildHasher>,
    view: usize,
    /// A `fn` depends only on the view and its arguments. Without this cache, the largest built-in
    /// machine would take only a few steps a second.
    function_results: FxHashMap<(Declared, usize, Vec<Value>), Value>,
    passes_since_action: u32,
}

/// One call of a routine, or the top level of a module.
struct Scope<'a> {
    module: ModuleId,
    is_procedure: bool,
    /// The innermost is last.
    locals: Vec<Local<'a>>,
}

struct Local<'a> {
    name: &'a str,
    /// Missing if an `enter` has jumped over the declaration.
    value: Option<Value>,
    declared: Option<Type>,
}

impl Scope<'_> {
    fn of_module(module: ModuleId) -> Self {
        Self { module, is_procedure: false, locals: Vec::new() }
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.locals.iter().rposition(|local| local.name == name)
    }
}

impl Interpreter<'_> {
    fn run(&mut self) -> Evaluated<()> {
        self.look();
        self.tile_values = self.name_tile_types()?;
        for declared in self.modules.declarations() {
            if let Definition::Constant(_) | Definition::Variable(_) = self.modules.definition(declared) {
                self.global(declared)?;
            }
        }
        let Some(Meaning::Declared(main)) = self.modules.meaning(ModuleId::MAIN, "main") else {
            return Err(Stop::Fault(Span::default(), "there is no `main`"));
        };
        self.call_routine(main, Vec::new(), Span::default()).map(drop)
    }

    fn global(&mut self, declared: Declared) -> Evaluated {
        if let Some(value) = self.globals.get(&declared) {
            return Ok(value.clone());
        }
        let (Definition::Constant(binding) | Definition::Variable(binding)) =
            self.modules.definition(declared)
        else {
            unreachable!("only constants and variables are stored")
        };
        let (value, _) = self.bind(binding, &mut Scope::of_module(declared.module))?;
        self.globals.insert(declared, value.clone());
        Ok(value)
    }

    fn look(&mut self) {
        self.view = self.views.insert_full(self.surroundings.view()).0;
    }

    fn halt(&mut self, answer: Option<String>) -> Stop {
        self.surroundings.act(Action::Halt);
        Stop::Halted(answer)
    }

    fn act(&mut self, action: Action) -> Evaluated<()> {
        if !self.surroundings.act(action) {
            return Err(Stop::Interrupted);
        }
        self.passes_since_action = 0;
        self.look();
        Ok(())
    }

    fn executed(&mut self, construct: Construct) {
        self.surroundings.observe(Event::Executed(construct));
    }

    fn report_value(&mut self, value: &Value, scope: &Scope) {
        if scope.is_procedure {
            self.surroundings.observe(Event::Gave(self.in_words(value, 4)));
        }
    }

    /// As a state shows it: a long list by its length, and only so many `levels` deep.
    fn in_words(&self, value: &Value, levels: usize) -> String {
        let inner = |value| self.in_words(value, levels - 1);
        match value {
            Value::None => "none".into(),
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Offset([0, 0, 0]) => "HERE".into(),
            Value::Offset([x, y, z]) => {
                value.direction().map_or(format!("({x}, {y}, {z})"), |way| way.to_string())
            }
            Value::List(elements) if elements.len() > 4 => format!("[{} values]", elements.len()),
            Value::List(_) if levels == 0 => "[...]".into(),
            Value::List(elements) => format!("[{}]", elements.iter().map(inner).join(", ")),
            Value::Variant(of, position) => match self.modules.definition(*of) {
                Definition::Enum(variants) => variants[*position].text.clone(),
                _ => unreachable!("a variant belongs to an enum"),
            },
            Value::Record(of, values) => match (self.modules.name(*of), self.modules.definition(*of)) {
                (name, _) if levels == 0 => format!("{name}(...)"),
                (name, Definition::Record(fields)) => {
                    let fields = fields
                        .iter()
                        .zip(values)
                        .map(|((field, _), value)| format!("{}={}", field.text, inner(value)));
                    format!("{name}({})", fields.collect_vec().join(", "))
                }
                _ => unreachable!("a record is declared as one"),
            },
        }
    }

    fn report(&mut self, event: Event, scope: &Scope) {
        if scope.is_procedure {
            self.surroundings.observe(event);
        }
    }
}

/// Gives a place to the reason for which a value will not do.
trait At<T> {
    fn at(self, span: Span) -> Evaluated<T>;
}

impl<T> At<T> for Result<T, &'static str> {
    fn at(self, span: Span) -> Evaluated<T> {
        self.map_err(|reason| Stop::Fault(span, reason))
    }
}
