//! What the runs of one machine add up to.

use itertools::Itertools;

use super::{Results, Row};

pub struct Summary<'a> {
    pub machine: &'a str,
    pub runs: usize,
    /// Runs that did not coat, or did not pass the check.
    pub failed: usize,
    /// Objects that the machine does not promise to coat.
    pub skipped: usize,
    /// The figures below come from these alone: a run that stops early would look fast.
    pub coated: Vec<&'a Row>,
}

/// The power law `steps = factor × layer ^ exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    pub factor: f64,
    pub exponent: f64,
}

impl<'a> Summary<'a> {
    pub fn of(results: &'a Results, entrant: usize, machine: &'a str) -> Self {
        let rows = || results.runs.iter().filter(|run| run.entrant == entrant).map(|run| &run.row);
        Self {
            machine,
            runs: rows().count(),
            failed: rows().filter(|row| row.failed()).count(),
            skipped: results.misfits.iter().filter(|misfit| misfit.entrant == entrant).count(),
            coated: rows().filter(|row| row.coated()).collect(),
        }
    }

    /// The most tile types that one run used.
    pub fn tile_types(&self) -> Option<usize> {
        self.coated.iter().map(|row| row.tile_types).max()
    }

    /// The least, the median and the greatest ratio of steps to the lower bound.
    pub fn steps_over_bound(&self) -> Option<[f64; 3]> {
        let ratios =
            self.coated.iter().map(|row| row.steps_over_bound).sorted_by(f64::total_cmp).collect_vec();
        let last = ratios.len().checked_sub(1)?;
        Some([ratios[0], ratios[last / 2].midpoint(ratios[last.div_ceil(2)]), ratios[last]])
    }

    /// The least-squares line through the logarithms. It takes layers of two sizes.
    pub fn fit(&self) -> Option<Fit> {
        if self.coated.iter().map(|row| row.layer).all_equal() {
            return None;
        }
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            let terms = self.coated.iter().map(|row| of((row.layer as f64).ln(), (row.steps as f64).ln()));
            terms.sum::<f64>() / self.coated.len() as f64
        };
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let exponent = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
        Some(Fit { factor: (mean_y - exponent * mean_x).exp(), exponent })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_finds_a_power_law_and_the_median_lies_between_the_middle_runs() {
        let rows = [9_u64, 4, 100, 25].map(|root| Row {
            layer: root.pow(2) as usize,
            steps: 7 * root.pow(3),
            steps_over_bound: root as f64,
            ..Row::default()
        });
        let summary = |count| Summary {
            machine: "",
            runs: 0,
            failed: 0,
            skipped: 0,
            coated: rows[..count].iter().collect(),
        };
        let Fit { factor, exponent } = summary(4).fit().unwrap();
        assert!((factor - 7.0).abs() < 1e-9 && (exponent - 1.5).abs() < 1e-9);
        assert_eq!(summary(4).steps_over_bound(), Some([4.0, 17.0, 100.0]));
        assert_eq!((summary(1).fit(), summary(0).fit(), summary(0).steps_over_bound()), (None, None, None));
    }
}
