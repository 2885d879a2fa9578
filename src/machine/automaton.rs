//! A machine as plain data: view classes, tables, states and rules.

use std::ops::Index;

use super::{BitPattern, Flowchart, Guard, Origin, SourceLine, Task, TileNames};
use crate::lattice::{Action, Cell, Direction, TileType, View};

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident indexes $field:ident: $item:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            /// The id of the item at this position.
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position of the item.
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
    /// A position in [`Automaton::states`].
    StateId indexes states: State;
    /// A position in [`Automaton::classes`].
    ClassId indexes classes: Class;
    /// A position in [`Automaton::tables`].
    TableId indexes tables: Table;
    /// A position in [`Automaton::lines`].
    LineId indexes lines: SourceLine;
    /// A position in [`Automaton::answers`].
    AnswerId indexes answers: String;
}

/// One of a table's exits, by its position in [`Table::exits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExitId(pub u32);

/// The data of a machine. A [`Machine`](super::Machine) is one that the verifier has passed.
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    /// For people.
    pub name: String,
    /// A line for people.
    pub about: String,
    /// What it is for.
    pub task: Task,
    /// Which objects it promises to coat.
    pub requires: Requirements,
    /// Tile types are `0..tile_types`, and there are at most 2^16.
    pub tile_types: u32,
    pub(crate) tile_names: TileNames,
    /// The first state.
    pub start: StateId,
    /// Whether the agent has a tile in hand at the start.
    pub starts_carrying: bool,
    /// The words with which it can halt, such as `accept`.
    pub answers: Vec<String>,
    /// The tests that its states make.
    pub classes: Vec<Class>,
    /// A flat machine has one table. A linked one has several, which call each other.
    pub tables: Vec<Table>,
    /// The states of one table stand together, in the order of `tables`.
    pub states: Vec<State>,
    /// The lines of the program that its states stand for.
    pub lines: Vec<SourceLine>,
    /// Empty unless the table says which program it came from.
    pub(crate) flowchart: Flowchart,
}

/// The objects that a machine promises to coat. The default is every connected object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirements {
    /// Only those without a narrow hole.
    pub hole_width: bool,
    /// Only those whose surface has at most this many tunnels.
    pub max_genus: Option<u32>,
    /// Only those whose surface gives no node more neighbours than this.
    pub max_degree: Option<u32>,
}

/// A division of all views into cases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Class {
    /// A class without a name is written out in the rules of each state that uses it.
    pub name: Option<String>,
    /// Every view is in exactly one of them.
    pub cases: Vec<Case>,
}

/// Some views, for which each state of the class has one rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// Unique within a named class, and empty in a class without a name.
    pub label: String,
    pub(crate) guard: Guard,
    /// Its views, as patterns of kinds and bits. This is empty where guards with sets of types would
    /// take over 500,000 of them; [`Machine::rule`](super::Machine::rule) works for every table.
    pub patterns: Vec<BitPattern>,
}

impl Case {
    pub(crate) const fn new(label: String, guard: Guard) -> Self {
        Self { label, guard, patterns: Vec::new() }
    }
}

/// The states of one procedure, or of a whole flat machine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Unique in the machine.
    pub name: String,
    /// The names of the ways in which it can be left.
    pub exits: Vec<String>,
}

/// One state of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// Unique in the whole machine.
    pub name: String,
    /// The table that it is in.
    pub table: TableId,
    /// What it stands for in the program.
    pub origin: Origin,
    /// What it does.
    pub body: Body,
}

/// What a state does: it applies a rule, or it calls a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    /// Looks at the view, and applies the rule for it.
    Rules {
        /// The test that it makes.
        class: ClassId,
        /// One for each case of the class, in the order of the cases.
        rules: Vec<Rule>,
    },
    /// Enters another table, and goes on by the exit that it takes.
    Call {
        /// The state at which it enters.
        entry: StateId,
        /// Sorted by exit. It lists every exit that can be reached from `entry`.
        resume: Vec<(ExitId, Target)>,
    },
}

/// A transition: what a state does on some views.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// Without one, this is an ε-transition: the same view goes on to the target.
    pub effect: Option<Effect>,
    /// Where the automaton goes on.
    pub next: Target,
}

/// An action as a rule gives it. [`Automaton::action`] applies it to a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Steps to a neighbour.
    Move(Direction),
    /// Lays the carried tile here, with this type.
    Place(TileType),
    /// Picks up the tile here, or one from the depot.
    Take,
    /// The new type is `old & !clear | set`; `clear` is all ones to name a type outright.
    Retype {
        /// The bits that become 1.
        set: TileType,
        /// The bits that become 0, unless they are set.
        clear: TileType,
    },
    /// Changes some, but not all, fields of a tile type.
    RetypeFields {
        /// Bit `i` is set if field `i` changes.
        fields: u16,
        /// A type that has the new values in those fields.
        to: TileType,
    },
    /// Halts with this answer. The rule's target is [`Target::Halt`], and the two are one step.
    Answer(AnswerId),
}

impl Effect {
    /// The word with which a statement takes it.
    pub(crate) const fn keyword(self) -> &'static str {
        match self {
            Self::Move(_) => "move",
            Self::Place(_) => "place",
            Self::Take => "take",
            Self::Retype { .. } | Self::RetypeFields { .. } => "retype",
            Self::Answer(_) => "halt",
        }
    }
}

impl Rule {
    /// The answer with which it halts.
    pub const fn answer(self) -> Option<AnswerId> {
        if let Some(Effect::Answer(answer)) = self.effect { Some(answer) } else { None }
    }
}

/// Where the automaton goes on after a rule or an exit.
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
    /// The state, if it is one.
    pub const fn state(self) -> Option<StateId> {
        if let Self::State(state) = self { Some(state) } else { None }
    }
}

impl Automaton {
    /// The ids of all states.
    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// The state with a name such as `FETCH.1`.
    pub fn state_named(&self, name: &str) -> Option<StateId> {
        self.state_ids().find(|&state| self[state].name == name)
    }

    /// The states that `starts` lead to, in the order in which a depth-first search meets them.
    pub(crate) fn depth_first<I: IntoIterator<Item = StateId>>(
        &self,
        starts: impl IntoIterator<Item = StateId>,
        successors: impl Fn(StateId) -> I,
    ) -> Vec<StateId> {
        let (mut seen, mut order) = (vec![false; self.states.len()], Vec::new());
        let mut pending = Vec::from_iter(starts);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state.index()], true) {
                order.push(state);
                let first = pending.len();
                pending.extend(successors(state));
                pending[first..].reverse();
            }
        }
        order
    }

    /// The first state that makes this test.
    pub(crate) fn first_user(&self, id: ClassId) -> Option<StateId> {
        self.state_ids().find(|&state| matches!(self[state].body, Body::Rules { class, .. } if class == id))
    }

    /// The action that an effect stands for on this view. A change of fields that leads beyond
    /// type 65,535 shows as that type here, although a run refuses it.
    pub fn action(&self, effect: Effect, view: &View) -> Action {
        self.exact_action(effect, view).unwrap_or(Action::Retype(TileType::MAX))
    }

    /// Fails with the new type of a `retype`, if that is too large for an [`Action`].
    #[inline]
    pub(crate) fn exact_action(&self, effect: Effect, view: &View) -> Result<Action, u32> {
        let old = || view[0].tile_type().unwrap_or(0);
        Ok(match effect {
            Effect::Move(direction) => Action::Move(direction),
            Effect::Place(tile_type) => Action::Place(tile_type),
            Effect::Take => Action::Take,
            Effect::Retype { set, clear } => Action::Retype(old() & !clear | set),
            Effect::RetypeFields { fields, to } => {
                let new = self.tile_names.overwritten(old(), fields, to);
                Action::Retype(new.try_into().map_err(|_| new)?)
            }
            Effect::Answer(_) => Action::Halt,
        })
    }

    /// Whether the effect leaves a tile of type `old` with one of the machine's types.
    pub(crate) fn stays_in_range(&self, effect: Effect, old: TileType) -> bool {
        match self.exact_action(effect, &[Cell::Tile(old); _]) {
            Ok(Action::Retype(new)) => u32::from(new) < self.tile_types,
            other => other.is_ok(),
        }
    }
}

impl Body {
    /// Where the state's own table goes on, rule by rule or exit by exit.
    pub fn targets(&self) -> impl Iterator<Item = Target> + '_ {
        let resume: &[_] = if let Self::Call { resume, .. } = self { resume } else { &[] };
        self.rules().iter().map(|rule| rule.next).chain(resume.iter().map(|&(_, target)| target))
    }

    /// The state at which a call enters another table.
    pub(crate) const fn entry(&self) -> Option<StateId> {
        if let Self::Call { entry, .. } = self { Some(*entry) } else { None }
    }

    /// The states that this one names, in its own table or in one that it calls.
    pub fn successors(&self) -> impl Iterator<Item = StateId> {
        self.entry().into_iter().chain(self.targets().filter_map(Target::state))
    }

    /// Where a call goes on after an exit of its callee.
    pub fn resumed(&self, exit: ExitId) -> Option<Target> {
        self.resume_entry(exit).map(|(_, target)| target)
    }

    /// [`Self::resumed`], with the position of that exit among those of the call.
    pub(crate) fn resume_entry(&self, exit: ExitId) -> Option<(usize, Target)> {
        let Self::Call { resume, .. } = self else { return None };
        resume.binary_search_by_key(&exit, |&(known, _)| known).ok().map(|at| (at, resume[at].1))
    }

    /// None for a call.
    pub fn rules(&self) -> &[Rule] {
        if let Self::Rules { rules, .. } = self { rules } else { &[] }
    }
}
