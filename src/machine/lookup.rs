//! The classes of a machine, in a form that finds a view's case with about one look-up for each cell.
//!
//! A decision diagram asks for one bit of a type at a time. With 312 types, "is the tile here
//! full?" is up to ten questions, each of which waits for the one before. So the questions that
//! follow each other about one cell are merged into one. A *partition* lists, for each thing that
//! the cell may hold, the number of the answer. Most merged questions differ only in their cell and
//! in what follows, so that a few partitions serve them all.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{ClassId, Decision, Decisions, Question};
use crate::lattice::{KIND_BITS, View};

/// A merged question asks for at most this many bits of a cell's [code](crate::lattice::Cell::code),
/// which is enough for 1,024 types.
const MAX_WIDTH: u8 = 12;

/// Once merging has listed this many items, the remaining questions stay single. That costs only speed.
const ROOM: usize = 1 << 24;

/// The first bit of the code that a question asks for, and the bit after the last.
fn bits_of(question: Question) -> (u8, u8) {
    question.bit.map_or((0, KIND_BITS), |bit| (KIND_BITS + bit, KIND_BITS + bit + 1))
}

/// A merged question, which asks for `code >> shift & mask`. With the mask 0 it is a leaf.
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    cell: u8,
    shift: u8,
    mask: u16,
    /// Where its partition begins in `Lookup::partitions`.
    partition: u32,
    /// Where the nodes for its answers begin in `Lookup::nodes`. A leaf has its case here.
    answers: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Lookup {
    /// The first node of each class, and then all others.
    nodes: Vec<Node>,
    partitions: Vec<u16>,
}

impl Lookup {
    pub fn new(decisions: &Decisions, classes: &[Decision]) -> Self {
        Self::with_room(decisions, classes, ROOM)
    }

    fn with_room(decisions: &Decisions, classes: &[Decision], room: usize) -> Self {
        let (lookup, merged, partitions) = Default::default();
        let mut merger = Merger { decisions, room, lookup, merged, partitions };
        merger.add_nodes(classes);
        merger.lookup
    }

    /// The number of the one case of a class that holds this view.
    #[inline]
    pub fn case(&self, class: ClassId, view: &View) -> usize {
        self.descend(class, view).0
    }

    /// How many look-ups [`Self::case`] takes.
    pub fn questions(&self, class: ClassId, view: &View) -> u64 {
        self.descend(class, view).1
    }

    #[inline]
    fn descend(&self, class: ClassId, view: &View) -> (usize, u64) {
        let (mut node, mut questions) = (&self.nodes[class.index()], 0);
        while node.mask != 0 {
            questions += 1;
            let value = view[usize::from(node.cell)].code() >> node.shift & u32::from(node.mask);
            let answer = self.partitions[node.partition as usize + value as usize];
            node = &self.nodes[node.answers as usize + usize::from(answer)];
        }
        (node.answers as usize, questions)
    }
}

/// One of the decisions that a merged question passes or leads to. It names the others by their
/// places in a list that begins with the first, and names no cell, so that equal lists have equal
/// partitions.
#[derive(PartialEq, Eq, Hash)]
enum Part {
    /// Goes on by `value >> shift & 3`, where `value` is what the merged question has asked for.
    Question {
        shift: u8,
        next: [u16; 4],
    },
    Answer(u16),
}

struct Merger<'a> {
    decisions: &'a Decisions,
    room: usize,
    lookup: Lookup,
    merged: FxHashMap<Decision, Node>,
    /// Where the partition for some parts and a mask begins.
    partitions: FxHashMap<(Vec<Part>, u16), u32>,
}

impl Merger<'_> {
    /// Appends a node for each decision, and gives the index of the first.
    fn add_nodes(&mut self, decisions: &[Decision]) -> u32 {
        let first = self.lookup.nodes.len();
        self.lookup.nodes.resize(first + decisions.len(), Node::default());
        for (index, &decision) in (first..).zip(decisions) {
            self.lookup.nodes[index] = self.node(decision);
        }
        first as u32
    }

    fn node(&mut self, decision: Decision) -> Node {
        if let Some(case) = decision.as_constant() {
            return Node { answers: case, ..Node::default() };
        }
        if let Some(&known) = self.merged.get(&decision) {
            return known;
        }
        let node = self.merge(decision);
        self.merged.insert(decision, node);
        node
    }

    /// Merges the first question of a decision with those that follow it about the same cell.
    fn merge(&mut self, decision: Decision) -> Node {
        let first = self.decisions.node(decision).expect("it is no constant").question;
        let (cell, (shift, mut end)) = (first.cell, bits_of(first));
        let limit = if self.room > 0 { shift + MAX_WIDTH } else { end };

        let mut met = IndexSet::<_, FxBuildHasher>::from_iter([decision]);
        let (mut parts, mut answers) = (Vec::new(), Vec::new());
        while let Some(&next) = met.get_index(parts.len()) {
            let is_within =
                |question: Question| question.cell == cell && (shift..limit).contains(&bits_of(question).0);
            parts.push(
                if let Some(node) = self.decisions.node(next).filter(|node| is_within(node.question)) {
                    let (from, to) = bits_of(node.question);
                    end = end.max(to);
                    let next = node.answers.map(|answer| met.insert_full(answer).0 as u16);
                    Part::Question { shift: from - shift, next }
                } else {
                    answers.push(next);
                    Part::Answer(answers.len() as u16 - 1)
                },
            );
        }
        let mask = (1 << (end - shift)) - 1;
        let partition = self.partition(parts, mask);
        Node { cell, shift, mask, partition, answers: self.add_nodes(&answers) }
    }

    fn partition(&mut self, parts: Vec<Part>, mask: u16) -> u32 {
        self.room = self.room.saturating_sub(parts.len());
        *self.partitions.entry((parts, mask)).or_insert_with_key(|(parts, _)| {
            let answer = |value: u16| {
                let mut part = &parts[0];
                loop {
                    match *part {
                        Part::Question { shift, ref next } => {
                            part = &parts[usize::from(next[usize::from(value >> shift & 3)])];
                        }
                        Part::Answer(answer) => return answer,
                    }
                }
            };
            let first = self.lookup.partitions.len();
            self.lookup.partitions.extend((0..=mask).map(answer));
            self.room = self.room.saturating_sub(mask.into());
            first as u32
        })
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::lattice::{Cell, Kind};

    /// It asks about the first three cells, for their kinds and for some of the first `bits` bits.
    fn random_decision(store: &mut Decisions, rng: &mut Rng, bits: u8, depth: u32) -> Decision {
        if depth == 0 {
            return Decision::constant(rng.u32(..300));
        }
        let bit = (bits > 0 && rng.u8(..4) > 0).then(|| rng.u8(..bits));
        let [a, b] = [(); 2].map(|()| random_decision(store, rng, bits, depth - 1));
        let answers =
            if bit.is_some() { [a, b, a, b] } else { [(); 4].map(|()| if rng.bool() { a } else { b }) };
        store.branch(Question { cell: rng.u8(..3), bit }, answers).unwrap()
    }

    #[test]
    fn a_lookup_gives_the_value_of_the_decision_however_little_room_it_has() {
        let mut rng = Rng::with_seed(0);
        for (bits, room) in itertools::iproduct!([0, 1, 4, 10, 11, 16], [0, 5_000, ROOM]) {
            let mut store = Decisions::default();
            let classes = [0, 1, 2, 3, 4, 4].map(|depth| random_decision(&mut store, &mut rng, bits, depth));
            let lookup = Lookup::with_room(&store, &classes, room);
            for _ in 0..500 {
                let view = [(); 13].map(|()| Cell::new(Kind::ALL[rng.usize(..4)], rng.u16(..)));
                for (class, &decision) in classes.iter().enumerate() {
                    let expected = store.evaluate(decision, &view) as usize;
                    assert_eq!(lookup.case(ClassId::new(class), &view), expected, "{bits} bits, {view:?}");
                }
            }
        }
    }
}
