//! The way from a table back to its program.
//!
//! A table names the lines on which its states look, and no more: `way = -way` has no state, and
//! minimising merges states of different lines. The automaton that the compiler first explored has
//! lost nothing yet. Each of its rules has a [trail](trail), and on every sequence of views it takes the
//! same actions as the table. So the source map keeps it, to answer what the table cannot.

mod account;
mod ancestry;
mod firing;
mod guess;
mod index;
mod line;
mod procedures;
pub mod statechart;
mod trail;

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{LazyLock, Once, OnceLock};

use itertools::Itertools;

use crate::files::Result;
use crate::language::Names;
use crate::machine::{Body, Families, Machine, SourceLine, StateId, unknown_name};
pub use account::{Account, Beginning};
pub use ancestry::Ancestry;
use ancestry::Descendants;
use guess::Predecessors;
use index::Reach;
pub use index::{ByLine, states_by_line};
pub use line::{Line, LineStates, Standing};
pub use procedures::Procedures;
pub use trail::{Event, Recorded, Site, SiteKind, StateTrails, Trails};

/// A machine as a command loads it, once.
pub struct Compiled {
    pub machine: Machine,
    pub source_map: SourceMap,
    /// Is called once, if something asks for the explored automaton and that cannot be verified.
    pub on_fallback: fn(&Machine),
    fallback: Once,
    lookups: Lookups,
}

/// Each is built when it is first needed.
#[derive(Default)]
struct Lookups {
    families: OnceLock<Families>,
    texts: OnceLock<ByLine<String>>,
    states: OnceLock<ByLine<Vec<StateId>>>,
    reach: OnceLock<Reach>,
    descendants: OnceLock<Descendants>,
    predecessors: OnceLock<Predecessors>,
}

/// What is known of a machine's program beyond the table. The default is that of a stored table.
#[derive(Default)]
pub struct SourceMap {
    /// The one that the user named comes first.
    pub files: Vec<SourceFile>,
    /// The declaration of each name in the files. The `file` of its spans is a position in `files`.
    pub names: Names,
    /// The checker's warnings, as a terminal shows them.
    pub warnings: Option<String>,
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
    pub automaton: LazyLock<Verified, Box<dyn FnOnce() -> Verified + Send>>,
    pub ancestry: Ancestry,
}

type Verified = Option<(Machine, Trails)>;

/// The automaton that knows most about a machine's source lines.
#[derive(Clone, Copy)]
pub struct Annotated<'m> {
    pub machine: &'m Machine,
    /// The explored automaton has them, and a table has none.
    pub trails: Option<&'m Trails>,
}

impl Compiled {
    pub fn new(machine: Machine, source_map: SourceMap) -> Self {
        Self { machine, source_map, on_fallback: |_| (), fallback: Once::new(), lookups: Lookups::default() }
    }

    pub fn annotated(&self) -> Annotated<'_> {
        let Some(Explored { automaton, .. }) = &self.source_map.explored else {
            return Annotated::of_table(self);
        };
        let Some((machine, trails)) = automaton.as_ref() else {
            self.fallback.call_once(|| (self.on_fallback)(self));
            return Annotated::of_table(self);
        };
        Annotated { machine, trails: Some(trails) }
    }

    pub fn families(&self) -> &Families {
        self.lookups.families.get_or_init(|| Families::of(self))
    }

    fn reach(&self) -> &Reach {
        self.lookups.reach.get_or_init(|| Reach::of(self))
    }

    /// Whether it is proved that no sequence of views takes the edge at this position of the flowchart.
    pub fn is_dead_edge(&self, edge: usize) -> bool {
        self.reach().dead_edges.contains(edge)
    }

    /// Whether the search for views that take the edge reached its limit, so that the edge may be dead.
    pub fn is_undecided_edge(&self, edge: usize) -> bool {
        self.reach().undecided_edges.contains(edge)
    }

    /// The table's states that do the work of these rules of the explored automaton, in ascending order.
    /// Each rule is a state and the position of one of its rules or resumed exits.
    pub fn states_carrying(&self, rules: impl IntoIterator<Item = (StateId, usize)>) -> Vec<StateId> {
        let Some(Explored { ancestry, .. }) = &self.source_map.explored else { return Vec::new() };
        let explored = self.annotated().machine;
        let with_exits = rules.into_iter().map(|(state, position)| match &explored[state].body {
            Body::Call { resume, .. } => (state, Some(resume[position].0)),
            Body::Rules { .. } => (state, None),
        });
        self.lookups.descendants.get_or_init(|| Descendants::new(ancestry, self)).of(with_exits)
    }

    /// A state of the explored automaton that acts as this one of the table does, with the calls that
    /// flattening has expanded around it, outermost first.
    pub fn explored_state(&self, state: StateId) -> Option<(StateId, Vec<StateId>)> {
        let annotated = self.annotated();
        let (machine, chain) = (annotated.machine, &self[state].origin.explored);
        let own = *chain.first().filter(|_| annotated.has_trails())?;
        // Flattening lets one call stand for all that go on alike, even if they call different procedures.
        let calls_it = |&(inner, caller): &(&StateId, &StateId)| {
            machine[*caller].body.entry().is_some_and(|entry| machine[entry].table == machine[*inner].table)
        };
        let mut calls =
            chain.iter().tuple_windows().take_while(calls_it).map(|(_, &caller)| caller).collect_vec();
        calls.reverse();
        Some((own, calls))
    }

    /// The states that a name in a diagram stands for: one, all of a family such as `EXTEND.2(d)`, or
    /// those of a node of the statechart.
    pub fn find_states(&self, name: &str) -> Result<Vec<StateId>> {
        let in_table =
            self.state_named(name).map_or_else(|| self.families().find(self, name), |state| Ok(vec![state]));
        in_table.or_else(|error| self.find_node(name).unwrap_or(Err(error)))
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
        Self { machine, trails: None }
    }

    /// Whether it knows every statement, and not only the lines on which states look.
    pub fn has_trails(self) -> bool {
        self.trails.is_some()
    }
}
