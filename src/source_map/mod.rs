//! The way from a table back to its program.
//!
//! A table names the lines on which its states look, and no more: `way = -way` has no state, and
//! minimising merges states of different lines. The automaton that the compiler first explored has
//! lost nothing yet. Each of its rules has a [`Trail`], and on every sequence of views it takes the
//! same actions as the table. So the source map keeps it, to answer what the table cannot.

mod line;

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};

use crate::files::Result;
use crate::machine::{Families, LineId, Machine, SourceLine, StateId, unknown_name};
pub use line::{Line, Standing};

/// A machine as a command loads it, once.
pub struct Compiled {
    pub machine: Machine,
    pub source_map: SourceMap,
    families: OnceLock<Families>,
}

/// What is known of a machine's program beyond the table. The default is that of a stored table.
#[derive(Default)]
pub struct SourceMap {
    /// The one that the user named comes first.
    pub files: Vec<SourceFile>,
    pub uncalled: Vec<Uncalled>,
    /// The full name of each `fn`.
    pub functions: Vec<String>,
    pub explored: Option<Explored>,
}

pub struct SourceFile {
    /// As in [`SourceLine::file`].
    pub name: String,
    /// A built-in source has none.
    pub path: Option<PathBuf>,
    pub text: String,
}

/// A procedure that the program calls on no sequence of views.
pub struct Uncalled {
    pub head: SourceLine,
    /// The line of its last statement.
    pub last: u32,
}

/// The automaton before it was minimised or flattened.
pub struct Explored {
    /// Verified when it is first needed. There is none if it is too intricate for that, although the
    /// minimised table is not.
    pub machine: LazyLock<Option<Machine>, Box<dyn FnOnce() -> Option<Machine> + Send>>,
    /// The origins of its states hold positions in this list.
    pub trails: Vec<Trail>,
    /// What the program carries out before it comes to its first state.
    pub opening: Trail,
}

/// The part of the program that one rule carries out, up to the next state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trail {
    /// The edges of the flowchart up to the action, or all of them if there is none.
    pub before: Vec<usize>,
    /// The line of the action.
    pub action: Option<LineId>,
    pub after: Vec<usize>,
}

/// The automaton that knows most about a machine's source lines.
#[derive(Clone, Copy)]
pub struct Annotated<'m> {
    pub machine: &'m Machine,
    explored: Option<&'m Explored>,
}

impl Compiled {
    pub fn new(machine: Machine, source_map: SourceMap) -> Self {
        Self { machine, source_map, families: OnceLock::new() }
    }

    pub fn annotated(&self) -> Annotated<'_> {
        let explored = self.source_map.explored.as_ref();
        let machine = explored.and_then(|explored| explored.machine.as_ref());
        machine.map_or(Annotated::of_table(self), |machine| Annotated { machine, explored })
    }

    pub fn families(&self) -> &Families {
        self.families.get_or_init(|| Families::of(self))
    }

    /// The states that a name in a diagram stands for: one, or all of a family such as `EXTEND.2(d)`.
    pub fn find_states(&self, name: &str) -> Result<Vec<StateId>> {
        self.state_named(name).map_or_else(|| self.families().find(self, name), |state| Ok(vec![state]))
    }

    /// A state's stored name, and the one that it has in a diagram if that differs.
    pub fn both_names(&self, state: StateId) -> String {
        let stored = &self[state].name;
        self.families().name_of(state).map_or_else(|| stored.clone(), |name| format!("{stored} = {name}"))
    }

    /// The full name of a procedure, with or without states.
    pub fn procedure_named(&self, name: &str) -> Result<&str> {
        let uncalled = self.source_map.uncalled.iter().map(|uncalled| uncalled.head.procedure.as_str());
        let of_lines = self.lines.iter().map(|line| line.procedure.as_str());
        let known = of_lines.chain(self.state_ids().flat_map(|state| self.procedures(state)));
        let called = self.find_procedure(name, known);
        let found = called.or_else(|error| self.find_procedure(name, uncalled).map_err(|_| error));
        found.map_err(|error| {
            let functions = self.source_map.functions.iter().map(String::as_str);
            self.find_procedure(name, functions).map_or(error, |name| {
                let problem = "is a `fn`, which becomes part of the guards and has no states";
                unknown_name(format!("`{name}` {problem}; name a `proc` that uses it"))
            })
        })
    }
}

impl From<Machine> for Compiled {
    fn from(machine: Machine) -> Self {
        Self::new(machine, SourceMap::default())
    }
}

impl Deref for Compiled {
    type Target = Machine;

    fn deref(&self) -> &Machine {
        &self.machine
    }
}

impl<'m> Annotated<'m> {
    pub fn of_table(machine: &'m Machine) -> Self {
        Self { machine, explored: None }
    }

    /// Whether it knows every statement, and not only the lines on which states look.
    pub fn has_trails(self) -> bool {
        self.explored.is_some()
    }

    /// That of a state's rule, or of its resumed exit, at this position.
    pub fn trail(self, state: StateId, position: usize) -> Option<&'m Trail> {
        Some(&self.explored?.trails[*self.machine[state].origin.trails.get(position)? as usize])
    }

    pub fn opening(self) -> Option<&'m Trail> {
        Some(&self.explored?.opening)
    }
}
