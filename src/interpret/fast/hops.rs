//! The table, specialised to each shape of view as the run meets it.
//!
//! A *hop* leads from a state to the next move, edit, exit, or call that acts. It takes in all
//! rules without an action on the way, and all calls that return without one. For each shape and
//! state, a binary tree asks for just those changeable bits that the hop depends on, each once.

use rustc_hash::FxHashMap;

use super::ground::{Ground, Shape, TILED_BIT, Word};
use crate::interpret::MAX_PASSES;
use crate::lattice::{Direction, Kind, VIEW_CELLS};
use crate::machine::{Body, Decision, Decisions, Effect, ExitId, Fork, MAX_CALL_DEPTH, Machine};
use crate::machine::{StateId, Target, TooIntricate};
use crate::world::Site;

/// One step is at most an exit hop and a call hop for each level and a last one. So if no hop
/// passes more states than this, no step reaches the plain engine's limit.
const MAX_HOP_PASSES: usize = MAX_PASSES / (2 * MAX_CALL_DEPTH + 4);

/// All trees are forgotten when they take more than this.
const MAX_BYTES: usize = if cfg!(test) { 4_000 } else { 200 << 20 };

/// A [`Target`], with every end of the run alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    State(StateId),
    Exit(ExitId),
    End,
}

impl From<Target> for Next {
    fn from(target: Target) -> Self {
        match target {
            Target::State(state) => Self::State(state),
            Target::Exit(exit) => Self::Exit(exit),
            Target::Halt | Target::Stuck(_) => Self::End,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Hop {
    Move(Direction, Next),
    Call {
        caller: StateId,
        entry: StateId,
    },
    Exit(ExitId),
    /// This state's rule is an edit.
    Edit(StateId),
    /// The run ends here, or may.
    End,
}

#[derive(Clone, Copy)]
enum Node {
    Unexplored,
    Ask { cell: u8, bit: u8, then: [u32; 2] },
    Leaf(Hop),
}

const UNEXPLORED: u32 = 0;

pub struct Hops<'a> {
    machine: &'a Machine,
    /// By shape and state. A row is empty until it is needed.
    roots: Vec<Vec<u32>>,
    root_count: usize,
    nodes: Vec<Node>,
    specialiser: Specialiser,
    /// What each call state resumes starts at its entry of `first_resume`.
    resumes: Vec<(ExitId, Next)>,
    first_resume: Vec<u32>,
}

impl<'a> Hops<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let (mut resumes, mut first_resume) = (Vec::new(), vec![0]);
        for state in &machine.states {
            if let Body::Call { resume, .. } = &state.body {
                resumes.extend(resume.iter().map(|&(exit, target)| (exit, Next::from(target))));
            }
            first_resume.push(resumes.len() as u32);
        }
        let (nodes, specialiser) = (vec![Node::Unexplored], Specialiser::default());
        Self { machine, roots: Vec::new(), root_count: 0, nodes, specialiser, resumes, first_resume }
    }

    #[inline]
    pub fn resume(&self, caller: StateId, exit: ExitId) -> Next {
        let [first, end] = [0, 1].map(|i| self.first_resume[caller.index() + i] as usize);
        let resumes = &self.resumes[first..end];
        resumes[resumes.partition_point(|&(other, _)| other < exit)].1
    }

    /// The hop from a state at a site. Each bit that it depends on goes to `read`.
    #[inline]
    pub fn hop(
        &mut self,
        ground: &Ground,
        state: StateId,
        site: Site,
        mut read: impl FnMut(Site, Word),
    ) -> Hop {
        let place = &ground.places[site as usize];
        loop {
            let row = self.roots.get(place.shape as usize);
            let mut node = row.and_then(|row| row.get(state.index())).copied().unwrap_or(UNEXPLORED);
            loop {
                match self.nodes[node as usize] {
                    Node::Ask { cell, bit, then } => {
                        let asked = place.around[usize::from(cell)];
                        read(asked, 1 << bit);
                        node = then[(ground.words[asked as usize] >> bit & 1) as usize];
                    }
                    Node::Leaf(hop) => return hop,
                    Node::Unexplored => break,
                }
            }
            self.explore(ground, state, site);
        }
    }

    /// Adds the branch for the present view to a tree.
    #[cold]
    fn explore(&mut self, ground: &Ground, state: StateId, site: Site) {
        if 4 * self.root_count + size_of::<Node>() * self.nodes.len() > MAX_BYTES {
            (self.roots, self.root_count) = (Vec::new(), 0);
            self.nodes.truncate(1);
        }
        let place = &ground.places[site as usize];
        let words = ground.words_around(site);
        let mut explorer = Explorer {
            machine: self.machine,
            specialiser: &mut self.specialiser,
            shape: (place.shape, &ground.shapes[place.shape as usize]),
            words,
            known: [0; VIEW_CELLS],
            asked: Vec::new(),
            passes: 0,
        };
        let hop = if explorer.is_alone() { Hop::End } else { explorer.follow(state) };
        let asked = explorer.asked;

        let shape = place.shape as usize;
        if self.roots.len() <= shape {
            self.roots.resize(shape + 1, Vec::new());
        }
        if self.roots[shape].is_empty() {
            self.roots[shape] = vec![UNEXPLORED; self.machine.states.len()];
            self.root_count += self.machine.states.len();
        }
        // The same answers lead to the same questions, so the old branch is a prefix of the new.
        let answer = |cell: u8, bit: u8| (words[usize::from(cell)] >> bit & 1) as usize;
        let (mut parent, mut node, mut depth) = (None, self.roots[shape][state.index()], 0);
        while let Node::Ask { cell, bit, then } = self.nodes[node as usize] {
            (parent, node, depth) = (Some(node), then[answer(cell, bit)], depth + 1);
        }
        let fresh = self.nodes.len() as u32;
        match parent.map(|parent| &mut self.nodes[parent as usize]) {
            Some(Node::Ask { cell, bit, then }) => then[answer(*cell, *bit)] = fresh,
            _ => self.roots[shape][state.index()] = fresh,
        }
        for &(cell, bit) in &asked[depth..] {
            let mut then = [UNEXPLORED; 2];
            then[answer(cell, bit)] = self.nodes.len() as u32 + 1;
            self.nodes.push(Node::Ask { cell, bit, then });
        }
        self.nodes.push(Node::Leaf(hop));
    }
}

/// Follows the table on one view, and lists the bits that it needs.
struct Explorer<'a> {
    machine: &'a Machine,
    specialiser: &'a mut Specialiser,
    shape: (u32, &'a Shape),
    words: [Word; VIEW_CELLS],
    known: [Word; VIEW_CELLS],
    asked: Vec<(u8, u8)>,
    passes: usize,
}

impl Explorer<'_> {
    /// Observers are told of each move to such a view, so it is left to the plain interpreter.
    fn is_alone(&mut self) -> bool {
        self.shape.1.iter().all(Option::is_none) && (0..VIEW_CELLS).all(|cell| self.ask(cell, TILED_BIT) == 0)
    }

    fn ask(&mut self, cell: usize, bit: u8) -> usize {
        if self.known[cell] >> bit & 1 == 0 {
            self.known[cell] |= 1 << bit;
            self.asked.push((cell as u8, bit));
        }
        (self.words[cell] >> bit & 1) as usize
    }

    fn follow(&mut self, mut state: StateId) -> Hop {
        loop {
            // A call is passed on the way in and on the way out.
            self.passes += 2;
            if self.passes > MAX_HOP_PASSES {
                return Hop::End;
            }
            let next = match &self.machine[state].body {
                Body::Rules { class, rules } => {
                    let rule = rules[self.case(self.machine.decision(*class))];
                    match rule.effect {
                        Some(Effect::Move(direction)) => return Hop::Move(direction, rule.next.into()),
                        Some(_) => return Hop::Edit(state),
                        None => rule.next,
                    }
                }
                Body::Call { entry, resume } => match self.follow(*entry) {
                    Hop::Exit(exit) => resume[resume.partition_point(|&(other, _)| other < exit)].1,
                    Hop::End => return Hop::End,
                    _ => return Hop::Call { caller: state, entry: *entry },
                },
            };
            match next.into() {
                Next::State(next) => state = next,
                Next::Exit(exit) => return Hop::Exit(exit),
                Next::End => return Hop::End,
            }
        }
    }

    fn case(&mut self, class: Decision) -> usize {
        let mut decision = self.specialiser.specialise(self.machine.decisions(), class, self.shape);
        while let Some(Fork { question, answers }) = self.specialiser.decisions.fork(decision) {
            decision = answers[self.ask(usize::from(question.cell), question.bit.unwrap_or(TILED_BIT))];
        }
        decision.as_constant().expect("a decision ends in a case") as usize
    }
}

/// Classes with all questions about the shape answered, and those that then make no difference
/// left out. A fork on a kind has the answers for empty and tiled, twice, like one on a bit.
#[derive(Default)]
struct Specialiser {
    decisions: Decisions,
    known: FxHashMap<(u32, Decision), Decision>,
}

impl Specialiser {
    fn specialise(&mut self, general: &Decisions, class: Decision, shape: (u32, &Shape)) -> Decision {
        if self.known.len() > MAX_BYTES / 64 {
            self.known = FxHashMap::default();
        }
        self.restrict(general, class, shape).unwrap_or_else(|TooIntricate| {
            *self = Self::default();
            self.restrict(general, class, shape).expect("it has no more forks than the class")
        })
    }

    fn restrict(
        &mut self,
        general: &Decisions,
        decision: Decision,
        shape: (u32, &Shape),
    ) -> Result<Decision, TooIntricate> {
        let Some(Fork { question, answers }) = general.fork(decision) else { return Ok(decision) };
        let open = match (question.bit, shape.1[usize::from(question.cell)]) {
            (None, Some(kind)) => [answers[kind as usize]; 2],
            (None, None) => [answers[Kind::Empty as usize], answers[Kind::Tile as usize]],
            (Some(_), Some(Kind::Object)) => [answers[0]; 2],
            (Some(_), _) => [answers[0], answers[1]],
        };
        if open[0] == open[1] {
            return self.restrict(general, open[0], shape);
        }
        if let Some(&known) = self.known.get(&(shape.0, decision)) {
            return Ok(known);
        }
        let (no, yes) = (self.restrict(general, open[0], shape)?, self.restrict(general, open[1], shape)?);
        let restricted = self.decisions.branch(question, [no, yes, no, yes])?;
        self.known.insert((shape.0, decision), restricted);
        Ok(restricted)
    }
}
