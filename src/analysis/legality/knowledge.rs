//! What the agent knows of the world, and what its actions make of that.

use std::sync::LazyLock;

use itertools::Itertools;

use super::Verdict;
use crate::lattice::{Direction, Kind, Node, TileType, VIEW_CELLS, cell_offset};
use crate::machine::{Automaton, Effect, Question, Task};

const HERE: usize = 0;

/// How many bits of a tile type are followed, from the lowest up.
pub const TYPE_BITS: usize = 4;

/// The 55 nodes within two moves of the agent, those of its view first and in their order.
static NEARBY: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let view = (0..VIEW_CELLS).map(cell_offset);
    view.clone().chain(view.flat_map(Node::neighbours)).unique().collect()
});

/// For each direction, the position in [`NEARBY`] that each node has after a move, if it keeps one.
static SHIFTS: LazyLock<Vec<Vec<Option<usize>>>> = LazyLock::new(|| {
    let position = |node: Node| NEARBY.iter().position(|&near| near == node);
    let shift =
        |direction: Direction| NEARBY.iter().map(|&node| position(node - direction.vector())).collect();
    Direction::all().map(shift).collect()
});

/// A set of positions in [`NEARBY`], one bit for each.
type Cells = u64;

/// What the nodes near the agent may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Surroundings {
    /// For each [`Kind`], the cells that are known not to be of it.
    not_of_kind: [Cells; 4],
    /// For each bit of the type, the cells in which it is known not to be 0, and not to be 1. As in
    /// a decision, a cell without a type counts as type 0.
    not_with_bit: [[Cells; 2]; TYPE_BITS],
}

impl Surroundings {
    /// Those of a place that no run reaches.
    pub const IMPOSSIBLE: Self = Self { not_of_kind: [Cells::MAX; _], not_with_bit: [[Cells::MAX; _]; _] };

    /// What is known once a decision has got this answer, unless it cannot get it.
    pub fn given(self, Question { cell, bit }: Question, answer: usize) -> Option<Self> {
        let cell = usize::from(cell);
        match bit.map(usize::from) {
            None => self.may_hold(cell, Kind::ALL[answer]).then(|| self.with(cell, Kind::ALL[answer])),
            Some(TYPE_BITS..) => Some(self),
            Some(bit) => (self.not_with_bit[bit][answer] >> cell & 1 == 0)
                .then(|| self.with_bit(cell, bit, Some(answer == 1))),
        }
    }

    /// What is known if either holds.
    pub fn join(self, other: Self) -> Self {
        self.combined(other, |a, b| a & b)
    }

    /// What is known if both hold.
    pub fn meet(self, other: Self) -> Self {
        self.combined(other, |a, b| a | b)
    }

    /// With nothing known beyond the view.
    pub fn in_view(self) -> Self {
        self.mapped(|cells| cells & ((1 << VIEW_CELLS) - 1))
    }

    /// All that a task says of its worlds: a heap has neither object nor depot.
    fn of_task(task: Task) -> Self {
        let exists = |kind| !task.starts_from_heap() || matches!(kind, Kind::Empty | Kind::Tile);
        let not_of_kind = Kind::ALL.map(|kind| if exists(kind) { 0 } else { (1 << NEARBY.len()) - 1 });
        Self { not_of_kind, not_with_bit: Default::default() }
    }

    fn may_hold(self, cell: usize, kind: Kind) -> bool {
        self.not_of_kind[kind as usize] >> cell & 1 == 0
    }

    fn with(mut self, cell: usize, kind: Kind) -> Self {
        self.not_of_kind.iter_mut().for_each(|cells| *cells |= 1 << cell);
        self.not_of_kind[kind as usize] &= !(1 << cell);
        self
    }

    fn without(mut self, cell: usize, kind: Kind) -> Self {
        self.not_of_kind[kind as usize] |= 1 << cell;
        self
    }

    /// `None` forgets the bit.
    fn with_bit(mut self, cell: usize, bit: usize, value: Option<bool>) -> Self {
        for (cells, ruled_out) in self.not_with_bit[bit].iter_mut().zip([false, true]) {
            *cells = *cells & !(1 << cell) | Cells::from(value == Some(!ruled_out)) << cell;
        }
        self
    }

    /// With the bits under `mask` of the type at the agent's node overwritten, or forgotten.
    fn with_type_here(self, mask: TileType, tile_type: Option<TileType>) -> Self {
        let bits = (0..TYPE_BITS).filter(|bit| mask >> bit & 1 == 1);
        bits.fold(self, |known, bit| known.with_bit(HERE, bit, tile_type.map(|new| new >> bit & 1 == 1)))
    }

    fn with_here(self, kind: Kind, tile_type: TileType) -> Self {
        self.with(HERE, kind).with_type_here(TileType::MAX, Some(tile_type))
    }

    fn after_move(self, direction: Direction) -> Self {
        let shift = &SHIFTS[direction.index()];
        self.mapped(|mut before| {
            let mut after = 0;
            while before != 0 {
                after |= shift[before.trailing_zeros() as usize].map_or(0, |position| 1 << position);
                before &= before - 1;
            }
            after
        })
    }

    fn mapped(self, change: impl Fn(Cells) -> Cells) -> Self {
        self.combined(self, |cells, _| change(cells))
    }

    fn combined(mut self, other: Self, operation: impl Fn(Cells, Cells) -> Cells) -> Self {
        for kind in 0..self.not_of_kind.len() {
            self.not_of_kind[kind] = operation(self.not_of_kind[kind], other.not_of_kind[kind]);
        }
        for (own, [clear, set]) in self.not_with_bit.iter_mut().zip(other.not_with_bit) {
            *own = [operation(own[0], clear), operation(own[1], set)];
        }
        self
    }
}

#[derive(Clone, Copy)]
pub struct Knowledge {
    pub is_carrying: bool,
    pub last_move: Option<Direction>,
    pub surroundings: Surroundings,
}

impl Knowledge {
    pub fn at_start(&Automaton { task, starts_carrying, .. }: &Automaton) -> Self {
        // The tiles of a heap may begin with any type.
        let world = Surroundings::of_task(task);
        let surroundings = if task.starts_from_heap() {
            world.with(HERE, Kind::Tile)
        } else {
            world.with_here(Kind::Depot, 0)
        };
        Self { is_carrying: starts_carrying, last_move: None, surroundings }
    }

    /// Judges an action by all but the range of its tile type.
    pub fn judge(self, effect: Effect) -> Verdict {
        let (cell, allowed) = precondition(effect);
        let has_wrong_hands = match effect {
            Effect::Take => self.is_carrying,
            Effect::Place(_) => !self.is_carrying,
            _ => false,
        };
        let kinds = Kind::ALL.into_iter().filter(|&kind| self.surroundings.may_hold(cell, kind));
        let verdict = |kind| {
            if allowed.contains(&kind) && !has_wrong_hands { Verdict::Proved } else { Verdict::Illegal }
        };
        kinds.map(verdict).reduce(Verdict::join).expect("every node holds something")
    }

    /// What is known once an action has succeeded. If it cannot, its cell is taken to have allowed it.
    pub fn after(self, effect: Effect, task: Task) -> Self {
        let (cell, allowed) = precondition(effect);
        let mut before = self.surroundings;
        if !allowed.iter().any(|&kind| before.may_hold(cell, kind)) {
            before = before.with(cell, allowed[0]);
        }
        let forbidden = Kind::ALL.into_iter().filter(|kind| !allowed.contains(kind));
        let before = forbidden.fold(before, |known, kind| known.without(cell, kind));
        let surroundings = match effect {
            Effect::Move(direction) => before.after_move(direction).meet(Surroundings::of_task(task)),
            Effect::Place(tile_type) => before.with_here(Kind::Tile, tile_type),
            Effect::Take => {
                let if_depot = before.may_hold(HERE, Kind::Depot).then(|| before.with(HERE, Kind::Depot));
                let if_tile = before.may_hold(HERE, Kind::Tile).then(|| before.with_here(Kind::Empty, 0));
                if_depot.into_iter().chain(if_tile).fold(Surroundings::IMPOSSIBLE, Surroundings::join)
            }
            Effect::Retype { set, clear } => before.with_type_here(set | clear, Some(set)),
            Effect::RetypeFields { .. } => before.with_type_here(TileType::MAX, None),
            Effect::Answer(_) => before,
        };
        match effect {
            Effect::Move(direction) => Self { surroundings, last_move: Some(direction), ..self },
            Effect::Place(_) | Effect::Take => {
                Self { surroundings, is_carrying: effect == Effect::Take, ..self }
            }
            _ => Self { surroundings, ..self },
        }
    }
}

/// The cell of the view that an action depends on, and the kinds that allow it.
fn precondition(effect: Effect) -> (usize, &'static [Kind]) {
    match effect {
        Effect::Move(direction) => (direction.cell(), &[Kind::Empty, Kind::Tile, Kind::Depot]),
        Effect::Place(_) => (HERE, &[Kind::Empty]),
        Effect::Answer(_) => (HERE, &Kind::ALL),
        Effect::Take | Effect::Retype { .. } | Effect::RetypeFields { .. } => {
            (HERE, &[Kind::Tile, Kind::Depot])
        }
    }
}
