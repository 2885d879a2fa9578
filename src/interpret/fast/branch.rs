//! Goes down the branch that one view takes in a tree of questions, and grows it from the table if it is new.

use super::budget::cost;
use super::edges::{Edge, LARGE_LIMIT, PackedEdge};
use super::roots::ROOTS_A_BLOCK;
use super::transitions::{Transition, Transitions};
use crate::interpret::MAX_PASSES;
use crate::lattice::{Cell, VIEW_CELLS, View};
use crate::machine::{Body, ClassId, DecisionNode, Effect, MAX_CALL_DEPTH, Question, StateId, Target};
use crate::world::{Bits, FixedCells, Neighbourhood, START, Site, TileBits, World};

/// One step is at most an exit and a call for each level of calls, and one more transition. So if
/// no transition passes more states than this, no step reaches the plain interpreter's limit.
const MAX_TRANSITION_PASSES: usize = MAX_PASSES / (2 * MAX_CALL_DEPTH + 4);

impl Transitions<'_> {
    /// The transition from a state at a site. The bits that it depends on go to `read`.
    // Within the lookahead's large loop, the compiler keeps the edge on the stack, which is slower.
    #[inline(never)]
    pub fn find(
        &mut self,
        world: &World,
        state: StateId,
        site: Site,
        mut read: impl FnMut(Bits),
    ) -> Transition {
        let (Neighbourhood { sites, fixed, .. }, tiles) = (world.neighbourhood(site), world.bits());
        let mut edge = self.edges.get(self.roots.get(*fixed, state));
        loop {
            while let Edge::Question { cell, bit, answers } = edge.unpack() {
                let (bits, value) = tiles.bit(sites[usize::from(cell)], bit);
                edge = self.edges.answer(answers, value);
                read(bits);
            }
            match edge.unpack() {
                Edge::Move(direction, next) => return Transition::Move(direction, Target::State(next)),
                Edge::Leaf(leaf) => return self.leaves[leaf],
                _ => edge = self.pass_rare_edge(edge, world, state, site),
            }
        }
    }

    // With these cases in `find`, the compiler takes each question through a table of jumps, which is slower.
    #[inline(never)]
    fn pass_rare_edge(&mut self, edge: PackedEdge, world: &World, state: StateId, site: Site) -> PackedEdge {
        let Edge::IsDepot { cell, answers } = edge.unpack() else { return self.explore(world, state, site) };
        let is_depot = world.neighbourhood(site).sites[usize::from(cell)] == START;
        self.edges.answer(answers, is_depot.into())
    }

    /// Adds the branch for the view from a site, and gives the root of its tree.
    #[cold]
    fn explore(&mut self, world: &World, state: StateId, site: Site) -> PackedEdge {
        if self.is_full() {
            *self = Self::new(self.machine, self.tuning);
        }
        let (around, bytes) = (world.neighbourhood(site), self.roots.bytes());
        let root = self.roots.get_or_add(around.fixed, state, || self.edges.add(ROOTS_A_BLOCK) as u32);
        let (view, specialised) = (world.view_from(site), self.specialiser.count());
        let branch =
            Branch { trees: self, tiles: world.bits(), around, view, tip: root, asked: [0; _], passes: 0 };
        let (tip, transition) = branch.grow(state);
        let edge = match transition {
            Transition::Move(direction, Target::State(next)) if next.index() < LARGE_LIMIT => {
                Edge::Move(direction, next)
            }
            _ => Edge::Leaf(self.leaves.insert_full(transition).0),
        };
        self.edges.set(tip, edge);
        self.work += cost::BRANCH
            + cost::SPECIALISATION * (self.specialiser.count() - specialised) as u64
            + cost::ROOT_BYTE * (self.roots.bytes() - bytes) as u64;
        self.edges.get(root)
    }
}

/// A bit that no word has.
const ASKED_FOR_DEPOT: u32 = 1 << 31;

/// With each question that the table asks, it goes one edge down the tree. The same answers lead to
/// the same questions, so it stays on an old branch as far as that goes, and adds the rest.
struct Branch<'a, 'm> {
    trees: &'a mut Transitions<'m>,
    tiles: &'a TileBits,
    around: &'a Neighbourhood,
    view: View,
    /// The index of the edge that it has come to.
    tip: usize,
    /// For each cell, the bits of its word that the branch has asked for, and [`ASKED_FOR_DEPOT`].
    asked: [u32; VIEW_CELLS],
    passes: usize,
}

impl Branch<'_, '_> {
    /// Gives the index of the last edge, and the transition to which it is to lead.
    fn grow(mut self, state: StateId) -> (usize, Transition) {
        let is_alone = self.around.fixed == FixedCells::default()
            && (0..VIEW_CELLS as u8).all(|cell| {
                self.ask(Question { cell, bit: None });
                self.view[usize::from(cell)] == Cell::Empty
            });
        let transition = if is_alone { Transition::GiveWay } else { self.follow(state) };
        (self.tip, transition)
    }

    fn follow(&mut self, mut state: StateId) -> Transition {
        let machine = self.trees.machine;
        loop {
            // A call is passed on the way in and on the way out.
            self.passes += 2;
            self.trees.work += cost::BRANCH_QUESTION;
            if self.passes > MAX_TRANSITION_PASSES {
                return Transition::GiveWay;
            }
            let next = match &machine[state].body {
                Body::Rules { class, rules } => {
                    let rule = rules[self.case(*class)];
                    match rule.effect {
                        Some(Effect::Move(direction)) => return Transition::Move(direction, rule.next),
                        Some(Effect::Answer(_)) => return Transition::GiveWay,
                        Some(effect) => return Transition::Edit { state, effect, next: rule.next },
                        None => rule.next,
                    }
                }
                &Body::Call { entry, .. } => match self.follow(entry) {
                    Transition::Exit(exit) => self.trees.resumes.after(state, exit),
                    Transition::GiveWay => return Transition::GiveWay,
                    _ => return Transition::Call { caller: state, entry },
                },
            };
            match next {
                Target::State(next) => state = next,
                Target::Exit(exit) => return Transition::Exit(exit),
                Target::Halt | Target::Stuck(_) => return Transition::GiveWay,
            }
        }
    }

    /// The view's case in a class.
    fn case(&mut self, class: ClassId) -> usize {
        let Transitions { machine, specialiser, .. } = self.trees;
        let mut decision =
            specialiser.specialise(machine.decisions(), machine.decision(class), self.around.fixed);
        while let Some(node) = self.trees.specialiser.decisions.node(decision) {
            let DecisionNode { question, answers } = node;
            let [empty, _, tile, depot] = answers;
            let is_about_depot = question.bit.is_none() && tile != depot;
            let is_depot = is_about_depot && self.ask_for_depot(question.cell);
            if !is_about_depot || !is_depot && empty != tile {
                self.ask(question);
            }
            decision = answers[question.answer(&self.view)];
        }
        decision.as_constant().expect("no question is left") as usize
    }

    fn ask(&mut self, Question { cell, bit }: Question) {
        let bit = bit.unwrap_or(self.tiles.type_width);
        let answer = self.tiles.bit(self.around.sites[usize::from(cell)], bit).1;
        self.descend(cell, 1 << bit, |answers| Edge::Question { cell, bit, answers }, answer);
    }

    fn ask_for_depot(&mut self, cell: u8) -> bool {
        let is_depot = self.around.sites[usize::from(cell)] == START;
        self.descend(cell, ASKED_FOR_DEPOT, |answers| Edge::IsDepot { cell, answers }, is_depot.into());
        is_depot
    }

    /// Goes down the edge for the answer to a question, unless the branch has asked it already.
    fn descend(&mut self, cell: u8, asked: u32, question: impl FnOnce(usize) -> Edge, answer: u32) {
        let Transitions { edges, work, .. } = &mut *self.trees;
        *work += cost::BRANCH_QUESTION;
        if self.asked[usize::from(cell)] & asked != 0 {
            return;
        }
        self.asked[usize::from(cell)] |= asked;
        let answers = match edges.get(self.tip).unpack() {
            Edge::Question { answers, .. } | Edge::IsDepot { answers, .. } => answers,
            Edge::Unexplored => {
                let answers = edges.add(2);
                edges.set(self.tip, question(answers));
                answers
            }
            Edge::Move(..) | Edge::Leaf(_) => unreachable!("the old branch asked too"),
        };
        self.tip = answers + answer as usize;
    }
}
