//! A machine as plain data: view classes, tables, states and rules.

use std::ops::Index;

use super::Pattern;
use crate::lattice::{Direction, TileType};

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
    pub requires: Requirements,
    /// Tile types are `0..tile_types`, and there are at most 2^16.
    pub tile_types: u32,
    pub start: StateId,
    pub classes: Vec<Class>,
    pub tables: Vec<Table>,
    /// The states of one table stand together, in the order of `tables`.
    pub states: Vec<State>,
    pub lines: Vec<SourceLine>,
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

/// The views that match any of some patterns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// Unique within a named class, and empty in a class without a name.
    pub label: String,
    pub patterns: Vec<Pattern>,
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

/// What a state stands for in the program. It has no bearing on a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Origin {
    /// The state's own line, then those of the calls that were expanded around it.
    pub lines: Vec<LineId>,
    /// The live variables with their values, as `name = value; name = value`.
    pub variables: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceLine {
    /// A file name without folders, so that a table is the same wherever it is compiled.
    pub file: String,
    pub number: u32,
    pub procedure: String,
    pub phase: Option<String>,
    pub text: String,
}

impl Automaton {
    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }
}

impl Body {
    /// Where the state's own table goes on, rule by rule or exit by exit.
    pub fn targets(&self) -> impl Iterator<Item = Target> + '_ {
        let (rules, resume): (&[Rule], &[(ExitId, Target)]) = match self {
            Self::Rules { rules, .. } => (rules, &[]),
            Self::Call { resume, .. } => (&[], resume),
        };
        rules.iter().map(|rule| rule.next).chain(resume.iter().map(|&(_, target)| target))
    }
}
