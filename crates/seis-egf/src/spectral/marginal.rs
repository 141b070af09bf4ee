//! Intervals and the joint density of the corners, from probabilities on a grid.

use std::collections::BTreeMap;

use seis_core::Estimate;

use super::CornerDensity;

/// Probability masses at even steps of log₁₀ of a quantity.
pub(super) struct Marginal {
    pub(super) first: f64,
    pub(super) step: f64,
    pub(super) mass: Vec<f64>,
}

impl Marginal {
    /// `masses` by their number of `step`s, each spread by a normal error of `deviation` decades.
    pub(super) fn blurred(masses: &BTreeMap<i32, f64>, step: f64, deviation: f64) -> Self {
        let width = (deviation / step).max(0.1);
        let reach = (4.0 * width).ceil() as i32;
        let (first, last) = (
            masses.keys().next().map_or(0, |step| step - reach),
            masses.keys().next_back().map_or(0, |step| step + reach),
        );
        let at = |step: i32| {
            masses
                .range(step - reach..=step + reach)
                .map(|(from, mass)| mass * (-0.5 * (f64::from(step - from) / width).powi(2)).exp())
                .sum()
        };
        Self { first: f64::from(first) * step, step, mass: (first..=last).map(at).collect() }
    }

    /// The fractional step below which `probability` lies.
    fn step_at(&self, probability: f64) -> f64 {
        let mut left = probability * self.mass.iter().sum::<f64>();
        for (step, &mass) in self.mass.iter().enumerate() {
            if mass > 0.0 && left <= mass {
                return step as f64 - 0.5 + left / mass;
            }
            left -= mass;
        }
        (self.mass.len() - 1) as f64
    }

    fn value_at(&self, step: f64) -> f64 {
        10f64.powf(self.first + self.step * step)
    }

    /// The median with the central interval.
    pub(super) fn central(&self, level: f64) -> Estimate {
        self.around(self.value_at(self.step_at(0.5)), level)
    }

    /// The central interval, widened if need be to hold `best`.
    pub(super) fn around(&self, best: f64, level: f64) -> Estimate {
        let tail = (1.0 - level) / 2.0;
        Estimate::new(
            best,
            self.value_at(self.step_at(tail)).min(best),
            self.value_at(self.step_at(1.0 - tail)).max(best),
            level,
        )
    }

    /// The first steps of the cells, each of `pooling` steps, that hold nearly all the mass.
    fn pooled_steps(&self, pooling: usize) -> Vec<usize> {
        let (first, last) =
            ((self.step_at(0.001) - 4.0).max(0.0) as usize, (self.step_at(0.999) + 4.0) as usize);
        (first..=last.min(self.mass.len() - 1)).step_by(pooling).collect()
    }
}

/// The probability of each pair of corners, on one axis of log₁₀ frequency for both.
pub(super) struct Joint {
    first: f64,
    step: f64,
    /// By the EGF's corner, then the mainshock's.
    pub(super) mass: Vec<Vec<f64>>,
}

impl Joint {
    /// With no mass yet.
    pub(super) fn new(first: f64, step: f64, count: usize) -> Self {
        Self { first, step, mass: vec![vec![0.0; count]; count] }
    }

    pub(super) fn main(&self) -> Marginal {
        let column = |column: usize| self.mass.iter().map(|row| row[column]).sum();
        Marginal {
            first: self.first,
            step: self.step,
            mass: (0..self.mass.len()).map(column).collect(),
        }
    }

    pub(super) fn egf(&self) -> Marginal {
        let mass = self.mass.iter().map(|row| row.iter().sum()).collect();
        Marginal { first: self.first, step: self.step, mass }
    }

    /// With `pooling` steps joined in each direction.
    pub(super) fn density(&self, pooling: usize) -> CornerDensity {
        let (main, egf) = (self.main(), self.egf());
        let total: f64 = main.mass.iter().sum();
        let (columns, rows) = (main.pooled_steps(pooling), egf.pooled_steps(pooling));
        let centres = |steps: &[usize]| {
            steps
                .iter()
                .map(|&step| main.value_at(step as f64 + (pooling - 1) as f64 / 2.0))
                .collect()
        };
        let pooled = |row: usize, column: usize| {
            let rows = self.mass[row..].iter().take(pooling);
            (rows.flat_map(|row| row[column..].iter().take(pooling)).sum::<f64>() / total) as f32
        };
        CornerDensity {
            corner_hz: centres(&columns),
            egf_corner_hz: centres(&rows),
            probability: rows
                .iter()
                .map(|&row| columns.iter().map(|&column| pooled(row, column)).collect())
                .collect(),
        }
    }
}
