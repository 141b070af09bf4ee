//! Corner frequencies with their joint density.

use std::collections::BTreeMap;

use seis_core::{Estimate, check};
use serde::{Deserialize, Serialize};

use super::grid::{Grid, STEP_DECADES};
use super::{Ratio, Shape, check_spectrum};
use crate::Error;

/// The reported density joins this many grid steps in each direction.
const DENSITY_POOLING: usize = 2;

/// The two corners and the moment ratio that fit a spectral ratio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RatioFit {
    /// The shape that was fitted.
    pub shape: Shape,
    /// The mainshock's corner frequency.
    pub corner_hz: Estimate,
    /// The EGF's corner frequency, which often lies beyond the band.
    pub egf_corner_hz: Estimate,
    /// The mainshock's moment over the EGF's.
    pub moment_ratio: Estimate,
    /// The root-mean-square residual of log₁₀ ratio.
    pub rms_log10: f64,
    /// The joint density of the two corners.
    pub density: CornerDensity,
}

/// The posterior of the two corners, on cells that are evenly spaced in log frequency.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CornerDensity {
    /// The mainshock's corner at the centre of each column.
    pub corner_hz: Vec<f64>,
    /// The EGF's corner at the centre of each row.
    pub egf_corner_hz: Vec<f64>,
    /// The probability of each cell, row by row. The cells left out hold under 0.4 % together.
    pub probability: Vec<Vec<f32>>,
}

impl RatioFit {
    /// The fitted ratio at `frequency_hz`.
    pub fn ratio_at(&self, frequency_hz: f64) -> f64 {
        self.moment_ratio.value * self.shape.at(frequency_hz / self.corner_hz.value)
            / self.shape.at(frequency_hz / self.egf_corner_hz.value)
    }
}

/// Fits `ratio` by a grid search in log₁₀, in steps of 0.01 decade, with a prior that is uniform
/// in the logarithm of each corner. The values are the best fit, the intervals the posterior's.
///
/// Neighbouring points of a smoothed spectrum are not independent. Their number is reduced by the
/// lag-one correlation ρ of the residuals, to n (1 − ρ) / (1 + ρ), but not below eight.
pub fn fit_ratio(ratio: &Ratio, shape: Shape, level: f64) -> Result<RatioFit, Error> {
    fit_with_replicates(ratio, std::slice::from_ref(ratio), shape, level)
}

/// As [`fit_ratio`], with the posterior averaged over `replicates`, which have the same frequencies.
pub(super) fn fit_with_replicates(
    ratio: &Ratio,
    replicates: &[Ratio],
    shape: Shape,
    level: f64,
) -> Result<RatioFit, Error> {
    check_spectrum(&ratio.frequency_hz, &ratio.ratio)?;
    check::within("level of an interval", level, 0.01, 0.999)?;
    let grid = Grid::new(&ratio.frequency_hz, shape);
    let count = grid.corners.len();
    let mut joint = vec![vec![0.0; count]; count];
    let mut levels: BTreeMap<i32, f64> = BTreeMap::new();
    let mut level_error = 0.0;
    for replicate in replicates {
        let surface = grid.surface(replicate, |_| true);
        level_error += surface.level_error() / replicates.len() as f64;
        for (cell, probability) in
            grid.cells().zip(surface.probabilities()).filter(|cell| cell.1 > 0.0)
        {
            joint[cell.egf][cell.main] += probability / replicates.len() as f64;
            *levels
                .entry((grid.log_moment_ratio(&surface, cell) / STEP_DECADES).round() as i32)
                .or_default() += probability;
        }
    }
    let main = Marginal {
        first: grid.corners[0],
        mass: (0..count).map(|column| joint.iter().map(|row| row[column]).sum()).collect(),
    };
    let egf = Marginal {
        first: grid.corners[0],
        mass: joint.iter().map(|row| row.iter().sum()).collect(),
    };
    let surface = grid.surface(ratio, |_| true);
    Ok(RatioFit {
        shape,
        corner_hz: main.estimate(grid.corners[surface.best.main], level),
        egf_corner_hz: egf.estimate(grid.corners[surface.best.egf], level),
        moment_ratio: Marginal::blurred(&levels, level_error)
            .estimate(grid.log_moment_ratio(&surface, surface.best), level),
        rms_log10: surface.rms_log10,
        density: density(&joint, &main, &egf),
    })
}

/// The mainshock's corner when the EGF's is held at `egf_corner_hz`, or as near as the grid allows.
pub(super) fn corner_given_egf(ratio: &Ratio, egf_corner_hz: f64, shape: Shape) -> f64 {
    let grid = Grid::new(&ratio.frequency_hz, shape);
    let fixed = grid
        .corners
        .partition_point(|&corner| corner < egf_corner_hz.log10() - STEP_DECADES / 2.0)
        .min(grid.corners.len() - 1);
    10f64.powf(grid.corners[grid.surface(ratio, |cell| cell.egf == fixed).best.main])
}

/// Probability masses at grid steps of a logarithm.
struct Marginal {
    first: f64,
    mass: Vec<f64>,
}

impl Marginal {
    /// `masses` by step, each spread by a normal error of `deviation` decades.
    fn blurred(masses: &BTreeMap<i32, f64>, deviation: f64) -> Self {
        let width = (deviation / STEP_DECADES).max(0.1);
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
        Self { first: f64::from(first) * STEP_DECADES, mass: (first..=last).map(at).collect() }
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
        10f64.powf(self.first + STEP_DECADES * step)
    }

    /// The central interval, widened if need be to hold the best value.
    fn estimate(&self, log_best: f64, level: f64) -> Estimate {
        let (best, tail) = (10f64.powf(log_best), (1.0 - level) / 2.0);
        Estimate::new(
            best,
            self.value_at(self.step_at(tail)).min(best),
            self.value_at(self.step_at(1.0 - tail)).max(best),
            level,
        )
    }

    /// The first steps of the pooled cells that hold nearly all the mass.
    fn pooled_steps(&self) -> Vec<usize> {
        let (first, last) =
            ((self.step_at(0.001) - 4.0).max(0.0) as usize, (self.step_at(0.999) + 4.0) as usize);
        (first..=last.min(self.mass.len() - 1)).step_by(DENSITY_POOLING).collect()
    }
}

fn density(joint: &[Vec<f64>], main: &Marginal, egf: &Marginal) -> CornerDensity {
    let (columns, rows) = (main.pooled_steps(), egf.pooled_steps());
    let centres = |marginal: &Marginal, steps: &[usize]| {
        steps
            .iter()
            .map(|&step| marginal.value_at(step as f64 + (DENSITY_POOLING - 1) as f64 / 2.0))
            .collect()
    };
    let pooled = |row: usize, column: usize| {
        joint[row..]
            .iter()
            .take(DENSITY_POOLING)
            .flat_map(|row| row[column..].iter().take(DENSITY_POOLING))
            .sum::<f64>() as f32
    };
    CornerDensity {
        corner_hz: centres(main, &columns),
        egf_corner_hz: centres(egf, &rows),
        probability: rows
            .iter()
            .map(|&row| columns.iter().map(|&column| pooled(row, column)).collect())
            .collect(),
    }
}
