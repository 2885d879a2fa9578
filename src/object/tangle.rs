//! Seeded random objects. A seed stands for its object for good: tests pin the results.

use indexmap::IndexSet;

use super::dice::Dice;
use super::holes;
use super::node_set::NodeSet;
use crate::files::Result;
use crate::lattice::Node;

/// Draws connected nodes, and stops at a given number.
struct Pen {
    drawn: IndexSet<Node>,
    size: usize,
    at: Node,
}

impl Pen {
    fn new(size: usize) -> Self {
        Self { drawn: IndexSet::from([Node::default()]), size, at: Node::default() }
    }

    fn is_done(&self) -> bool {
        self.drawn.len() >= self.size
    }

    /// Goes back to one of the last few nodes drawn.
    fn go_back(&mut self, dice: &mut Dice, among: usize) {
        self.at = self.drawn[self.drawn.len() - 1 - dice.below(among.min(self.drawn.len()))];
    }

    fn stroke(&mut self, vector: Node, length: usize) {
        for _ in 0..length {
            if !self.is_done() {
                self.at = self.at + vector;
                self.drawn.insert(self.at);
            }
        }
    }
}

/// `size` nodes in arms, lumps and loops, and then as many as the hole-width rule needs.
pub fn tangle(size: usize, seed: u64) -> Result<NodeSet> {
    let mut dice = Dice::new(size, seed);
    let mut pen = Pen::new(size);
    // Of ten pieces. Many objects get no loop, so that genus 0 is common at every size.
    let loops = [0, 0, 3, 7][dice.below(4)];
    // A drift keeps a large tangle from crowding itself, which would fill it into one lump.
    let drift = dice.vector();
    while !pen.is_done() {
        pen.go_back(&mut dice, 12);
        if dice.below(10) < loops {
            let sides = [(); 2].map(|()| (dice.vector(), 3 + dice.below(3)));
            sides.iter().for_each(|&(vector, length)| pen.stroke(vector, length));
            sides.iter().for_each(|&(vector, length)| pen.stroke(-vector, length));
        } else if dice.below(3) == 0 {
            (0..6).for_each(|_| pen.stroke(dice.vector(), 1));
        } else {
            let vector = if dice.below(3) == 0 { drift } else { dice.vector() };
            pen.stroke(vector, 2 + dice.below(5));
        }
    }
    let mut set = pen.drawn.into_iter().collect();
    holes::fill(&mut set)?;
    Ok(set)
}

/// Exactly `size` nodes in short branching walks, with whatever narrow holes they leave.
pub fn scatter(size: usize, seed: u64) -> NodeSet {
    let mut dice = Dice::new(size, seed);
    let mut pen = Pen::new(size);
    // From spongy lumps to open thickets.
    let longest_stroke = 1 + dice.below(4);
    while !pen.is_done() {
        if dice.below(4) == 0 {
            pen.go_back(&mut dice, size);
        }
        pen.stroke(dice.vector(), 1 + dice.below(longest_stroke));
    }
    pen.drawn.into_iter().collect()
}
