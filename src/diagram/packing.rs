//! Puts boxes together into one rectangle, where each box can take one of several sizes.
//!
//! The boxes keep their order. A run of them is cut in two, and the second part goes beside or below
//! the first. For each run, only the packings are kept that no other beats in every respect.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::figure::Spot;

/// In points, between two boxes.
const GAP: f64 = 6.0;

/// A run keeps only one packing for each so many points of width.
const WIDTH_STEP: f64 = 4.0;

#[derive(Clone)]
pub struct Packing {
    pub size: [f64; 2],
    /// The sum of the faults of the chosen sizes.
    pub faults: usize,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    /// Which of its sizes one box takes.
    One(usize),
    /// With the axis along which the second follows the first: 0 to the right, and 1 downwards.
    Two(Rc<[Packing; 2]>, usize),
}

/// The best packings. Each box is a list of its sizes, each with a number of faults.
pub fn pack(boxes: &[Vec<([f64; 2], usize)>]) -> Vec<Packing> {
    let alone = |sizes: &Vec<_>| {
        let sizes = sizes.iter().enumerate().map(|(choice, &(size, faults))| (size, faults, choice));
        let one = |(size, faults, choice)| Packing { size, faults, contents: Contents::One(choice) };
        undominated(sizes).map(one).collect_vec()
    };
    // `runs[more][first]` holds the packings of the box `first` and so many more.
    let mut runs = vec![boxes.iter().map(alone).collect_vec()];
    for more in 1..boxes.len() {
        let run = |first: usize| {
            let cuts = (0..more).map(|cut| (&runs[cut][first], &runs[more - 1 - cut][first + cut + 1]));
            let pairs = cuts.flat_map(|(before, after)| before.iter().cartesian_product(after));
            joined(pairs.flat_map(|(before, after)| [(before, after, 1), (before, after, 0)]))
        };
        runs.push((0..boxes.len() - more).map(run).collect());
    }
    runs.pop().into_iter().flatten().flatten().collect()
}

fn joined<'p>(pairs: impl Iterator<Item = (&'p Packing, &'p Packing, usize)>) -> Vec<Packing> {
    let sized = pairs.map(|pair @ (first, second, axis)| {
        let mut size = [0, 1].map(|side| first.size[side].max(second.size[side]));
        size[axis] = first.size[axis] + GAP + second.size[axis];
        (size, first.faults + second.faults, pair)
    });
    let packing = |(size, faults, (first, second, axis)): (_, _, (&Packing, &Packing, _))| Packing {
        size,
        faults,
        contents: Contents::Two([first.clone(), second.clone()].into(), axis),
    };
    undominated(sized).map(packing).collect()
}

/// Those that no other beats in width, in height and in faults at once.
fn undominated<T>(
    all: impl Iterator<Item = ([f64; 2], usize, T)>,
) -> impl Iterator<Item = ([f64; 2], usize, T)> {
    let mut lowest = BTreeMap::<usize, f64>::new();
    let all = all
        .sorted_by_key(|&([width, height], faults, _)| ((width / WIDTH_STEP) as u32, height as u32, faults));
    all.filter(move |&([_, height], faults, _)| {
        let is_best = lowest.range(..=faults).all(|(_, &narrower)| height < narrower);
        lowest.extend(is_best.then_some((faults, height)));
        is_best
    })
}

impl Packing {
    /// For each box, which size it takes and where its upper left corner is. `corner` is that of the whole.
    pub fn places(&self, corner @ [left, top]: Spot) -> Vec<(usize, Spot)> {
        match &self.contents {
            &Contents::One(choice) => vec![(choice, corner)],
            Contents::Two(parts, axis) => {
                let [width, height] = parts[0].size;
                let next = if *axis == 0 { [left + width + GAP, top] } else { [left, top - height - GAP] };
                [parts[0].places(corner), parts[1].places(next)].concat()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_never_overlap_and_take_the_sizes_that_fit_together() {
        let boxes = [
            vec![([100.0, 206.0], 0)],
            vec![([50.0, 100.0], 0), ([300.0, 20.0], 0)],
            vec![([50.0, 100.0], 1)],
        ];
        let packings = pack(&boxes);
        let best = packings.iter().find(|packing| packing.size == [156.0, 206.0]).unwrap();
        assert_eq!(best.places([0.0; 2]), [(0, [0.0, 0.0]), (0, [106.0, 0.0]), (0, [106.0, -106.0])]);
        assert_eq!(best.faults, 1);
    }
}
