//! A machine as plain data: view classes, tables, states and rules.

use std::ops::Index;

use super::{Flowchart, Guard, Origin, Pattern, SourceLine, TileNames};
use crate::lattice::{Action, Direction, TileType, View};

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident indexes $field:ident: $item:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Automaton {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }
    )*};
}

ids! {
    StateId indexes states: State;
    ClassId indexes classes: Class;
    TableId indexes tables: Table;
    LineId indexes lines: SourceLine;
}

/// One of a table's exits, by its position in [`Table::exits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExitId(pub u32);

/// A machine that nobody has verified yet.
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    pub name: String,
    pub about: String,
    pub task: Task,
    pub requires: Requirements,
    /// Tile types are `0..tile_types`, and there are at most 2^16.
    pub tile_types: u32,
    pub tile_names: TileNames,
    pub start: StateId,
    pub classes: Vec<Class>,
    pub tables: Vec<Table>,
    /// The states of one table stand together, in the order of `tables`.
    pub states: Vec<State>,
    pub lines: Vec<SourceLine>,
    /// Empty unless the table says which program it came from.
    pub flowchart: Flowchart,
}

/// What a machine is for: the world that it starts in, and what counts as success.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Cover an object with one layer of tiles, which come from a depot.
    #[default]
    Coat,
    /// Rearrange a heap of tiles into a straight line.
    Line,
    /// Start on a heap of tiles, and halt.
    Halt,
}

impl Task {
    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::Coat, Self::Line, Self::Halt].into_iter().find(|task| task.name() == name)
    }

    /// The word for it in a program and in a table.
    pub const fn name(self) -> &'static str {
        ["coat", "line", "halt"][self as usize]
    }
}

/// The objects that a machine promises to coat. The default is every connected object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Requirements {
    pub hole_width: bool,
    pub max_genus: Option<u32>,
    pub max_degree: Option<u32>,
}

/// A division of all views into cases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    /// A class without a name is written out in the rules of each state that uses it.
    pub name: Option<String>,
    pub cases: Vec<Case>,
}

/// Some views, for which each state of the class has one rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// Unique within a named class, and empty in a class without a name.
    pub label: String,
    pub guard: Guard,
    /// The same views as patterns of bits, for the Rust programs that read this field. The verifier
    /// fills it in, unless a guard with sets of types would take too many.
    pub patterns: Vec<Pattern>,
}

impl Case {
    pub const fn new(label: String, guard: Guard) -> Self {
        Self { label, guard, patterns: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub name: String,
    pub exits: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// Unique in the whole machine.
    pub name: String,
    pub table: TableId,
    pub origin: Origin,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    /// One rule for each case of the class, in the order of the cases.
    Rules { class: ClassId, rules: Vec<Rule> },
    /// Enters another table, and goes on by the exit that it takes. `resume` is sorted by exit
    /// and lists every exit that can be reached from `entry`.
    Call { entry: StateId, resume: Vec<(ExitId, Target)> },
}

/// What a state does on some views. Without an effect, the same view goes on to the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub effect: Option<Effect>,
    pub next: Target,
}

/// An action after which the run goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Move(Direction),
    Place(TileType),
    Take,
    /// The new type is `old & !clear | set`; `clear` is all ones to name a type outright.
    Retype {
        set: TileType,
        clear: TileType,
    },
    /// Each field whose bit is set in `fields` gets the value that it has in the type `to`.
    RetypeFields {
        fields: u16,
        to: TileType,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// A state of the same table.
    State(StateId),
    /// Leaves this table for the state that called it.
    Exit(ExitId),
    /// Takes the action `halt`, as a step of its own.
    Halt,
    /// Ends the run at a view that the program excludes, on this line.
    Stuck(Option<LineId>),
}

impl Target {
    pub const fn state(self) -> Option<StateId> {
        if let Self::State(state) = self { Some(state) } else { None }
    }
}

impl Automaton {
    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// The action that an effect stands for on this view.
    #[inline]
    pub(crate) fn action(&self, effect: Effect, view: &View) -> Action {
        let old = || view[0].tile_type().unwrap_or(0);
        match effect {
            Effect::Move(direction) => Action::Move(direction),
            Effect::Place(tile_type) => Action::Place(tile_type),
            Effect::Take => Action::Take,
            Effect::Retype { set, clear } => Action::Retype(old() & !clear | set),
            Effect::RetypeFields { fields, to } => {
                Action::Retype(self.tile_names.overwritten(old(), fields, to))
            }
        }
    }
}

impl Body {
    /// Where the state's own table goes on, rule by rule or exit by exit.
    pub fn targets(&self) -> impl Iterator<Item = Target> + '_ {
        let resume: &[_] = if let Self::Call { resume, .. } = self { resume } else { &[] };
        self.rules().iter().map(|rule| rule.next).chain(resume.iter().map(|&(_, target)| target))
    }

    /// The states that this one names, in its own table or in one that it calls.
    pub fn successors(&self) -> impl Iterator<Item = StateId> {
        let entry = if let Self::Call { entry, .. } = self { Some(*entry) } else { None };
        entry.into_iter().chain(self.targets().filter_map(Target::state))
    }

    /// Where a call goes on after an exit of its callee.
    pub fn resumed(&self, exit: ExitId) -> Option<Target> {
        let Self::Call { resume, .. } = self else { return None };
        resume.iter().find(|&&(known, _)| known == exit).map(|&(_, target)| target)
    }

    /// None for a call.
    pub fn rules(&self) -> &[Rule] {
        if let Self::Rules { rules, .. } = self { rules } else { &[] }
    }
}
