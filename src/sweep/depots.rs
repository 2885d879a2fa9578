//! The nodes on which the runs on one object start: depots, or tiles of a heap.

use std::str::FromStr;

use itertools::Itertools;

use super::Digest;
use crate::files::Error;
use crate::lattice::Node;
use crate::trial::Trial;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depots {
    Default,
    /// So many different nodes of the outer layer or the heap, or all of a smaller one.
    Random(u32),
    All,
}

impl Depots {
    /// The most that an object gets, if that is known without reading it.
    pub fn count(self) -> Option<usize> {
        match self {
            Self::Default => Some(1),
            Self::Random(count) => Some(count as usize),
            Self::All => None,
        }
    }

    /// Random nodes are those that hash lowest with `seed`, so asking for more keeps those of a
    /// smaller sweep, and with them its rows.
    pub(super) fn choose(self, trial: &Trial, seed: impl Fn() -> Digest) -> Vec<Node> {
        let nodes = trial.nodes().iter().copied();
        match self {
            Self::Default => vec![trial.start_node()],
            Self::Random(count) => {
                let seed = seed();
                let drawn = nodes.map(|node| (seed.and(Digest::of_nodes(&[node])), node));
                drawn.k_smallest(count as usize).map(|(_, node)| node).collect()
            }
            Self::All => nodes.sorted().collect(),
        }
    }
}

impl FromStr for Depots {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(count @ 1..) => Ok(Self::Random(count)),
            _ if text == "all" => Ok(Self::All),
            _ => Err(Error::new("write `all`, or a number of random depots such as 3")),
        }
    }
}
