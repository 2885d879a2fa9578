//! Grows one branch of a tree of questions, by following the table on one view.

use super::transitions::{Asking, Edge, Transition, Transitions, add_edges};
use crate::interpret::MAX_PASSES;
use crate::lattice::{Cell, VIEW_CELLS, View};
use crate::machine::{Body, ClassId, Decision, Effect, MAX_CALL_DEPTH, Question, StateId, Target};
use crate::world::{FixedCells, Site, World};

/// One step is at most an exit and a call for each level of calls, and one more transition. So if
/// no transition passes more states than this, no step reaches the plain interpreter's limit.
const MAX_TRANSITION_PASSES: usize = MAX_PASSES / (2 * MAX_CALL_DEPTH + 4);

/// All on which the rest of a transition depends, if nothing is known of the neighbours' tiles.
/// The agent's own cell is kept in mind, since tables tend to compare each neighbour with it.
#[derive(PartialEq, Eq, Hash)]
pub struct Residual {
    fixed: FixedCells,
    state: StateId,
    decision: Decision,
    here: Option<Cell>,
    passes: usize,
}

/// With each question that the table asks, it goes one edge down the tree. The same answers lead to
/// the same questions, so it stays on an old branch as far as that goes, and adds the rest.
pub struct Branch<'a, 'm> {
    trees: &'a mut Transitions<'m>,
    world: &'a World<'a>,
    site: Site,
    view: View,
    fixed: FixedCells,
    /// The index of the edge that it has come to.
    tip: usize,
    /// For each cell, the first bits of the questions that need not be asked again.
    asked: [u32; VIEW_CELLS],
    passes: usize,
}

impl<'a, 'm> Branch<'a, 'm> {
    /// `fixed` is what the tree may take for granted of the view.
    pub fn new(
        trees: &'a mut Transitions<'m>,
        root: usize,
        world: &'a World<'a>,
        site: Site,
        fixed: FixedCells,
    ) -> Self {
        Self { trees, world, site, view: world.view_from(site), fixed, tip: root, asked: [0; _], passes: 0 }
    }

    /// Gives the index of the last edge, and the transition to which it is to lead.
    pub fn grow(mut self, state: StateId) -> (usize, Transition) {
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
            let store = if asking == Asking::Bits { self.trees.specialiser.decisions() } else { general };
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
            Asking::Bits => bit.unwrap_or(self.world.bits().word_size().type_bits),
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
