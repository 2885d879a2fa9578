//! Goes down the branch that one view takes in a tree of questions, and grows it from the table if it is new.

use super::budget::cost;
use super::transitions::{Edge, Transition, Transitions};
use crate::interpret::MAX_PASSES;
use crate::lattice::{Cell, VIEW_CELLS, View};
use crate::machine::{Body, ClassId, Effect, MAX_CALL_DEPTH, Question, StateId, Target};
use crate::world::{Bits, FixedCells, Neighbourhood, Site, World};

/// One step is at most an exit and a call for each level of calls, and one more transition. So if
/// no transition passes more states than this, no step reaches the plain interpreter's limit.
const MAX_TRANSITION_PASSES: usize = MAX_PASSES / (2 * MAX_CALL_DEPTH + 4);

/// The roots of this many consecutive states lie together, since a run tends to use them together.
const ROOTS_A_BLOCK: u32 = 32;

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
        loop {
            let mut edge = self.root(*fixed, state).map_or(Edge::Unexplored, |root| self.edges[root]);
            while let Edge::Question { cell, bit, answers } = edge {
                let (bits, value) = tiles.bit(sites[usize::from(cell)], bit);
                edge = self.edges[(answers + value) as usize];
                read(bits);
            }
            match edge {
                Edge::Move(direction, next) => return Transition::Move(direction, Target::State(next)),
                Edge::Leaf(leaf) => return self.leaves[leaf as usize],
                _ => self.explore(world, state, site, *fixed),
            }
        }
    }

    /// Adds the branch for the view from a site.
    #[cold]
    fn explore(&mut self, world: &World, state: StateId, site: Site, fixed: FixedCells) {
        if self.bytes() > self.tuning.max_bytes {
            *self = Self::new(self.machine, self.tuning);
        }
        self.roots
            .entry((fixed, state.0 / ROOTS_A_BLOCK))
            .or_insert_with(|| add_edges(&mut self.edges, ROOTS_A_BLOCK));
        let root = self.root(fixed, state).expect("its block is there");
        let (view, specialised) = (world.view_from(site), self.specialiser.count());
        let branch = Branch { trees: self, world, site, view, fixed, tip: root, asked: [0; _], passes: 0 };
        let (tip, transition) = branch.grow(state);
        self.edges[tip] = match transition {
            Transition::Move(direction, Target::State(next)) => Edge::Move(direction, next),
            _ => Edge::Leaf(self.leaves.insert_full(transition).0 as u32),
        };
        self.work += cost::BRANCH + cost::SPECIALISATION * (self.specialiser.count() - specialised) as u64;
    }

    #[inline]
    fn root(&self, fixed: FixedCells, state: StateId) -> Option<usize> {
        let first = self.roots.get(&(fixed, state.0 / ROOTS_A_BLOCK))?;
        Some((first + state.0 % ROOTS_A_BLOCK) as usize)
    }
}

/// Appends unexplored edges, and gives the index of the first.
fn add_edges(edges: &mut Vec<Edge>, count: u32) -> u32 {
    let first = edges.len();
    edges.resize(first + count as usize, Edge::Unexplored);
    first as u32
}

/// With each question that the table asks, it goes one edge down the tree. The same answers lead to
/// the same questions, so it stays on an old branch as far as that goes, and adds the rest.
struct Branch<'a, 'm> {
    trees: &'a mut Transitions<'m>,
    world: &'a World<'a>,
    site: Site,
    view: View,
    /// What the tree may take for granted of the view.
    fixed: FixedCells,
    /// The index of the edge that it has come to.
    tip: usize,
    /// For each cell, the bits of its word that the branch has asked for.
    asked: [u32; VIEW_CELLS],
    passes: usize,
}

impl Branch<'_, '_> {
    /// Gives the index of the last edge, and the transition to which it is to lead.
    fn grow(mut self, state: StateId) -> (usize, Transition) {
        let is_alone = self.fixed == FixedCells::default()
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
        let mut decision = specialiser.specialise(machine.decisions(), machine.decision(class), self.fixed);
        while let Some(node) = self.trees.specialiser.decisions.node(decision) {
            self.ask(node.question);
            decision = node.answers[node.question.answer(&self.view)];
        }
        decision.as_constant().expect("no question is left") as usize
    }

    /// Goes down the edge for the view's answer to a question, unless the branch knows it already.
    fn ask(&mut self, Question { cell, bit }: Question) {
        let (Transitions { edges, work, .. }, tiles) = (&mut *self.trees, self.world.bits());
        *work += cost::BRANCH_QUESTION;
        let bit = bit.unwrap_or(tiles.type_width);
        if self.asked[usize::from(cell)] & 1 << bit != 0 {
            return;
        }
        self.asked[usize::from(cell)] |= 1 << bit;
        if let Edge::Unexplored = edges[self.tip] {
            edges[self.tip] = Edge::Question { cell, bit, answers: add_edges(edges, 2) };
        }
        let Edge::Question { answers, .. } = edges[self.tip] else {
            unreachable!("the old branch asked too")
        };
        let site = self.world.neighbourhood(self.site).sites[usize::from(cell)];
        self.tip = (answers + tiles.bit(site, bit).1) as usize;
    }
}
