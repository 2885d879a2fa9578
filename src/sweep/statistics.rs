//! Medians and fitted lines over more runs than could be kept one by one.

use std::collections::BTreeMap;

use itertools::Itertools;

/// How often each value has occurred.
#[derive(Default)]
pub struct Histogram<T>(BTreeMap<T, u64>);

/// The steps for a layer or a heap of some size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub size: usize,
    pub steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub least: f64,
    pub median: f64,
    pub greatest: f64,
}

/// The power law `steps = factor × size ^ exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    pub factor: f64,
    pub exponent: f64,
}

impl<T: Ord> Histogram<T> {
    pub fn add(&mut self, value: T) {
        *self.0.entry(value).or_default() += 1;
    }

    /// Each value once, in ascending order.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.keys()
    }

    /// The spread of some measure of the values, if there are any.
    pub fn spread(&self, measure: impl Fn(&T) -> f64) -> Option<Spread> {
        let measured = self.0.iter().map(|(value, &count)| (measure(value), count));
        let sorted = measured.sorted_by(|one, other| one.0.total_cmp(&other.0)).collect_vec();
        let at = |rank: u64| {
            let mut passed = 0;
            let found = sorted.iter().find(|&&(_, count)| {
                passed += count;
                passed > rank
            });
            found.map(|&(measure, _)| measure)
        };
        let last = self.0.values().sum::<u64>().checked_sub(1)?;
        Some(Spread {
            least: at(0)?,
            median: at(last / 2)?.midpoint(at(last.div_ceil(2))?),
            greatest: at(last)?,
        })
    }
}

impl Histogram<Cost> {
    /// The least-squares line through the logarithms. It takes runs of two sizes.
    pub fn fit(&self) -> Option<Fit> {
        if self.values().map(|cost| cost.size).all_equal() {
            return None;
        }
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            let term = |(cost, &count): (&Cost, &u64)| {
                count as f64 * of((cost.size as f64).ln(), (cost.steps as f64).ln())
            };
            self.0.iter().map(term).sum::<f64>() / self.0.values().sum::<u64>() as f64
        };
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let exponent = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
        Some(Fit { factor: (mean_y - exponent * mean_x).exp(), exponent })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of 7 n^1.5 steps, given by the square roots of their sizes.
    fn costs(roots: &[u64]) -> Histogram<Cost> {
        let mut costs = Histogram::default();
        roots.iter().for_each(|root| costs.add(Cost { size: root.pow(2) as usize, steps: 7 * root.pow(3) }));
        costs
    }

    #[test]
    fn the_fit_finds_a_power_law() {
        let Fit { factor, exponent } = costs(&[9, 4, 100, 4, 25]).fit().unwrap();
        assert!((factor - 7.0).abs() < 1e-9 && (exponent - 1.5).abs() < 1e-9);
        assert_eq!((costs(&[3, 3]).fit(), costs(&[]).fit()), (None, None));
    }

    #[test]
    fn the_median_lies_between_the_middle_runs_and_counts_repeats() {
        let spread = |roots| costs(roots).spread(|cost| (cost.size as f64).sqrt());
        assert_eq!(spread(&[9, 4, 100, 25]), Some(Spread { least: 4.0, median: 17.0, greatest: 100.0 }));
        assert_eq!(spread(&[4, 9, 4, 100, 4]).unwrap().median, 4.0);
        assert_eq!(spread(&[]), None);
    }
}
