//! Seeded random machines for tests.
//!
//! A table drawn blindly breaks a rule or repeats itself within a few steps. Here odd states and
//! exits are those in which the agent carries material, moves avoid the object, and some states
//! count in a tile, so that a run can go the same way many times before it takes another.

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::lattice::{Direction, Kind, TileType};

const EXITS: [&str; 4] = ["(1, 0)", "-1", "true", "Site(N, none)"];

/// A machine of several tables, or of one.
pub fn machine(rng: &mut Rng, linked: bool) -> Machine {
    std::iter::repeat_with(|| Machine::verify(automaton(rng, linked))).find_map(Result::ok).unwrap()
}

/// Well formed, but it may have a cycle without an action.
pub fn automaton(rng: &mut Rng, linked: bool) -> Automaton {
    let (tables, size) =
        if linked { (rng.usize(2..5), 2 * rng.usize(3..12)) } else { (1, 2 * rng.usize(2..50)) };
    let tile_types = [1, 5, 64, 64, 64][rng.usize(..5)];
    let (edits, wildness) = ([0, 4, 16, 64][rng.usize(..4)], [0, 0, 1, 20][rng.usize(..4)]);
    let mut drawer = Drawer { rng, tables, size, tile_types, edits, wildness, classes: Vec::new() };
    let states = (0..tables * size).map(|state| drawer.state(state)).collect();
    let line = |procedure: &str| SourceLine {
        file: "a, b.agent".into(),
        number: 7,
        procedure: procedure.into(),
        phase: linked.then(|| "PHASE".into()),
        text: "move d".into(),
    };
    Automaton {
        name: "random".into(),
        about: String::new(),
        task: Task::Coat,
        tile_names: TileNames::default(),
        flowchart: Flowchart::default(),
        requires: Requirements::default(),
        tile_types,
        start: StateId(0),
        starts_carrying: false,
        answers: Vec::new(),
        classes: drawer.classes,
        tables: (0..tables)
            .map(|i| Table { name: format!("t{i}"), exits: EXITS.map(String::from).into() })
            .collect(),
        states,
        lines: vec![line("one"), line("two")],
    }
}

struct Drawer<'a> {
    rng: &'a mut Rng,
    tables: usize,
    /// The states in each table.
    size: usize,
    tile_types: u32,
    /// The chances, in 256, of an edit and of a rule that heeds nothing.
    edits: u8,
    wildness: u8,
    classes: Vec<Class>,
}

impl Drawer<'_> {
    fn state(&mut self, state: usize) -> State {
        let table = state / self.size;
        let body = if state % self.size >= self.size - 2 && table == 0 {
            self.first_free_move(state)
        } else if state % self.size >= self.size - 4 && table == 0 {
            self.count_in_tile(state)
        } else if table + 1 < self.tables && self.rng.bool() {
            let entry = self.rng.usize((table + 1) * self.size..self.tables * self.size) & !1 | state & 1;
            let resume = (0..EXITS.len()).map(|exit| (ExitId(exit as u32), self.target(state, exit, true)));
            Body::Call { entry: StateId::new(entry), resume: resume.collect() }
        } else {
            self.look_at_one_neighbour(state)
        };
        let origin = Origin {
            lines: (0..self.rng.u32(..3)).map(LineId).collect(),
            variables: format!("n = {state}"),
            ..Origin::default()
        };
        State { name: format!("t.\"ü\\ {state}: ->"), table: TableId::new(table), origin, body }
    }

    /// A target with the parity of `carrying`. It mostly lies just ahead, which makes cycles long.
    fn target(&mut self, from: usize, carrying: usize, without_action: bool) -> Target {
        let (first, wild) = (from - from % self.size, self.rng.u8(..) < self.wildness);
        let with_parity = |number: usize| number & !1 | carrying & 1;
        let ahead = from + if from + 8 < first + self.size { self.rng.usize(2..5) } else { 2 };
        let next = match self.rng.usize(..60) {
            end @ 0..3 if wild => {
                return [Target::Halt, Target::Stuck(None), Target::Stuck(Some(LineId(1)))][end];
            }
            3..6 if !without_action || wild => self.rng.usize(first..first + self.size),
            draw if first > 0 && (draw > 50 || ahead >= first + self.size) => {
                return Target::Exit(ExitId(with_parity(draw % EXITS.len()) as u32));
            }
            _ => first + ahead % self.size,
        };
        Target::State(StateId::new(with_parity(next)))
    }

    fn first_free_move(&mut self, state: usize) -> Body {
        let mut directions = Direction::all().collect_vec();
        self.rng.shuffle(&mut directions);
        let (mut blocked, mut rules) = (BitPattern::ANY, Vec::new());
        for direction in directions {
            let mut free = blocked;
            free.0[direction.cell()] = kinds(&[Kind::Empty, Kind::Tile, Kind::Depot]);
            blocked.0[direction.cell()] = kinds(&[Kind::Object]);
            rules.push((
                free,
                Rule { effect: Some(Effect::Move(direction)), next: self.target(state, state, false) },
            ));
        }
        rules.push((blocked, Rule { effect: None, next: Target::Halt }));
        self.body(rules)
    }

    fn count_in_tile(&mut self, state: usize) -> Body {
        let on =
            |here| BitPattern(std::array::from_fn(|cell| if cell == 0 { here } else { CellBitPattern::ANY }));
        let (types, next) = (self.tile_types as TileType, self.target(state, state, false));
        let counts = (0..types).map(|value| {
            let effect = Some(Effect::Retype { set: (value + 1) % types, clear: TileType::MAX });
            (
                on(CellBitPattern { mask: TileType::MAX, value, ..CellBitPattern::TILED }),
                Rule { effect, next },
            )
        });
        let otherwise = Rule { effect: None, next: self.target(state, state, true) };
        self.body(counts.chain([(on(kinds(&[Kind::Empty, Kind::Object])), otherwise)]).collect())
    }

    fn look_at_one_neighbour(&mut self, state: usize) -> Body {
        let direction = Direction::all().nth(self.rng.usize(..12)).unwrap();
        let mask: TileType = if self.tile_types > 1 {
            1 << self.rng.u32(self.tile_types.ilog2() / 2..self.tile_types.ilog2())
        } else {
            0
        };
        let typed = |tiled: CellBitPattern| {
            [0, mask].into_iter().dedup().map(move |value| CellBitPattern { mask, value, ..tiled })
        };
        let here =
            typed(kinds(&[Kind::Tile])).chain([kinds(&[Kind::Empty, Kind::Object]), kinds(&[Kind::Depot])]);
        let there = typed(CellBitPattern::TILED).chain([kinds(&[Kind::Empty]), kinds(&[Kind::Object])]);
        let rules = here.cartesian_product(there).map(|(here, there)| {
            let mut pattern = BitPattern::ANY;
            (pattern.0[0], pattern.0[direction.cell()]) = (here, there);
            let effect = if self.rng.u8(..) < self.edits {
                self.edit(here, state & 1 == 1)
            } else {
                (!there.allows(Kind::Object) && self.rng.u8(..4) > 0).then_some(Effect::Move(direction))
            };
            let carrying = state ^ usize::from(matches!(effect, Some(Effect::Take | Effect::Place(_))));
            (pattern, Rule { effect, next: self.target(state, carrying, effect.is_none()) })
        });
        let rules = rules.collect();
        self.body(rules)
    }

    fn edit(&mut self, here: CellBitPattern, carrying: bool) -> Option<Effect> {
        let tile_type = self.rng.u32(..self.tile_types) as TileType;
        let carrying = carrying ^ (self.rng.u8(..) < self.wildness);
        match (here.allows(Kind::Empty), carrying, self.rng.u8(..4)) {
            (true, _, _) => carrying.then_some(Effect::Place(tile_type)),
            (false, false, 0 | 1) => Some(Effect::Take),
            (false, _, 2) => Some(Effect::Retype { set: tile_type, clear: TileType::MAX }),
            _ => Some(Effect::Retype { set: here.value ^ here.mask, clear: here.mask }),
        }
    }

    fn body(&mut self, rules: Vec<(BitPattern, Rule)>) -> Body {
        let name = self.rng.bool().then(|| format!("class({})", self.classes.len()));
        let cases = rules.iter().enumerate().map(|(case, (pattern, _))| {
            let label = if name.is_some() { format!("({case})") } else { String::new() };
            Case::new(
                label,
                Guard::AnyOf(vec![Pattern::of_bit_pattern(pattern, self.tile_types); self.rng.usize(1..3)]),
            )
        });
        let cases = cases.collect();
        self.classes.push(Class { name, cases });
        Body::Rules {
            class: ClassId::new(self.classes.len() - 1),
            rules: rules.into_iter().map(|(_, rule)| rule).collect(),
        }
    }
}

fn kinds(kinds: &[Kind]) -> CellBitPattern {
    CellBitPattern::of_kinds(kinds.iter().map(|&kind| 1 << kind as u8).sum())
}
