//! Goes down the branch that one view takes in a tree of questions, and grows it from the table if it is new.

use super::recent::{Answer, Key};
use super::transitions::{Asking, Edge, Residual, Transition, Transitions};
use crate::interpret::MAX_PASSES;
use crate::lattice::{Cell, CellSet, VIEW_CELLS, View};
use crate::machine::{Body, ClassId, Decision, Effect, MAX_CALL_DEPTH, Question, StateId, Target};
use crate::world::{Bits, FixedCells, Site, World};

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
        let (around, tiles) = (world.neighbourhood(site), world.bits());
        if self.asking == Asking::Bits {
            let leaf = self.descend(world, state, site, around.fixed, |_, bits| read(bits));
            return self.leaves[leaf as usize];
        }
        let fixed = around.fixed.without_object();
        let key = Key::new(state, fixed, around, tiles);
        let Answer { leaf, cells } = self.recent.get(key).unwrap_or_else(|| {
            let mut cells = CellSet::default();
            let leaf = self.descend(world, state, site, fixed, |cell, _| cells.insert(cell));
            self.recent.insert(key, Answer { leaf, cells });
            Answer { leaf, cells }
        });
        cells.iter().for_each(|cell| read(tiles.word(around.sites[cell])));
        self.leaves[leaf as usize]
    }

    /// Answers a tree's questions down to a leaf. Each cell and its bits go to `asked`.
    #[inline]
    fn descend(
        &mut self,
        world: &World,
        state: StateId,
        site: Site,
        fixed: FixedCells,
        mut asked: impl FnMut(usize, Bits),
    ) -> u32 {
        let sites = &world.neighbourhood(site).sites;
        loop {
            let mut edge = self.root(fixed, state).map_or(Edge::Unexplored, |root| self.edges[root]);
            while let Edge::Question { cell, first_bit, answers } = edge {
                let (bits, value) = world.bits().field(sites[usize::from(cell)], first_bit, self.width);
                edge = self.edges[(answers + value) as usize];
                asked(cell.into(), bits);
            }
            match edge {
                Edge::Leaf(leaf) => return leaf,
                _ => self.explore(world, state, site, fixed),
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
        let view = world.view_from(site);
        let branch = Branch { trees: self, world, site, view, fixed, tip: root, asked: [0; _], passes: 0 };
        let (tip, transition) = branch.grow(state);
        self.edges[tip] = Edge::Leaf(self.leaves.insert_full(transition).0 as u32);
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
    /// For each cell, the first bits of the questions that need not be asked again.
    asked: [u32; VIEW_CELLS],
    passes: usize,
}

impl Branch<'_, '_> {
    /// Gives the index of the last edge, and the transition to which it is to lead.
    fn grow(mut self, state: StateId) -> (usize, Transition) {
        let is_alone = self.fixed == FixedCells::default()
            && (0..VIEW_CELLS as u8).all(|cell| {
                self.ask(Question { cell, bit: None }, None);
                self.view[usize::from(cell)] == Cell::Empty
            });
        let transition = if is_alone { Transition::GiveWay } else { self.follow(state, false) };
        (self.tip, transition)
    }

    fn follow(&mut self, mut state: StateId, is_in_call: bool) -> Transition {
        let machine = self.trees.machine;
        loop {
            // A call is passed on the way in and on the way out.
            self.passes += 2;
            if self.passes > MAX_TRANSITION_PASSES {
                return Transition::GiveWay;
            }
            let next = match &machine[state].body {
                Body::Rules { class, rules } => {
                    let rule = rules[self.case(*class, (!is_in_call).then_some(state))];
                    match rule.effect {
                        Some(Effect::Move(direction)) => return Transition::Move(direction, rule.next),
                        Some(Effect::Answer(_)) => return Transition::GiveWay,
                        Some(effect) => return Transition::Edit { state, effect, next: rule.next },
                        None => rule.next,
                    }
                }
                &Body::Call { entry, .. } => match self.follow(entry, true) {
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

    /// The view's case in the class of a state. The state is left out within a call, where
    /// what follows also depends on the caller.
    fn case(&mut self, class: ClassId, state: Option<StateId>) -> usize {
        let (general, asking) = (self.trees.machine.decisions(), self.trees.asking);
        let mut decision = self.trees.machine.decision(class);
        if asking == Asking::Bits {
            decision = self.trees.specialiser.specialise(general, decision, self.fixed);
        }
        loop {
            let store = if asking == Asking::Bits { &self.trees.specialiser.decisions } else { general };
            let Some(node) = store.node(decision) else { break };
            self.ask(node.question, state.filter(|_| asking == Asking::Words).map(|state| (state, decision)));
            decision = node.answers[node.question.answer(&self.view)];
        }
        decision.as_constant().expect("no question is left") as usize
    }

    /// Goes down the edge for the view's answer to a question, unless the branch knows it already.
    /// With a state and what is left of its class, the question may be shared with other branches.
    fn ask(&mut self, Question { cell, bit }: Question, shared_at: Option<(StateId, Decision)>) {
        let Transitions { asking, width, edges, subtrees, .. } = self.trees;
        let first_bit = match asking {
            Asking::Bits => bit.unwrap_or(self.world.bits().type_width),
            Asking::Words => 0,
        };
        if self.asked[usize::from(cell)] & 1 << first_bit != 0 {
            return;
        }
        if let Edge::Unexplored = edges[self.tip] {
            let mut new_question =
                || Edge::Question { cell, first_bit, answers: add_edges(edges, 1 << *width) };
            edges[self.tip] = match shared_at {
                Some((state, decision)) => {
                    let here = (self.asked[0] != 0).then_some(self.view[0]);
                    let residual = Residual { fixed: self.fixed, state, decision, here, passes: self.passes };
                    *subtrees.entry(residual).or_insert_with(new_question)
                }
                None => new_question(),
            };
        }
        if shared_at.is_some() {
            // Other branches come to this question with other neighbours.
            self.asked[1..].fill(0);
        }
        self.asked[usize::from(cell)] |= 1 << first_bit;
        let Edge::Question { answers, .. } = edges[self.tip] else {
            unreachable!("the old branch asked too")
        };
        let site = self.world.neighbourhood(self.site).sites[usize::from(cell)];
        self.tip = (answers + self.world.bits().field(site, first_bit, *width).1) as usize;
    }
}
