//! Corner frequencies with their joint density.

use std::collections::BTreeMap;
use std::f64::consts::LN_10;

use seis_core::{Estimate, check};
use serde::{Deserialize, Serialize};

use super::grid::{Grid, STEP_DECADES};
use super::marginal::{Joint, Marginal};
use super::source::Source;
use super::{Ratio, Shape, check_spectrum};
use crate::Error;

/// The reported density joins this many grid steps in each direction.
const DENSITY_POOLING: usize = 2;

/// The two corners and the moment ratio that fit a spectral ratio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RatioFit {
    /// The shape that defines the corners.
    pub shape: Shape,
    /// The mainshock's corner frequency. If its spectrum was free, this is the corner of the
    /// spectrum of `shape` that has the same plateau and fits it best within a decade on each side.
    pub corner_hz: Estimate,
    /// The power n with which the mainshock's spectrum falls; `None` if it was held at 2.
    #[serde(default)]
    pub fall_off: Option<Estimate>,
    /// The sharpness γ of its corner, 1 for Brune's and 2 for Boatwright's; `None` if it was held.
    #[serde(default)]
    pub sharpness: Option<Estimate>,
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
        self.moment_ratio.value
            * self.source().ln_at((frequency_hz / self.corner_hz.value).ln()).exp()
            / self.shape.at(frequency_hz / self.egf_corner_hz.value)
    }

    fn source(&self) -> Source {
        match self.fall_off.zip(self.sharpness) {
            Some((n, gamma)) => Source::new(n.value, gamma.value, self.shape),
            None => Source::usual(self.shape),
        }
    }

    /// The corner of one station's `ratio`, with this fit's shape and EGF and a level of its own;
    /// `None` if it lies outside the ratio's band.
    pub(super) fn corner_of(&self, ratio: &Ratio) -> Option<f64> {
        let source = self.source();
        let without_egf = |(hz, value): (&f64, &f64)| {
            (hz.ln(), (value * self.shape.at(hz / self.egf_corner_hz.value)).ln())
        };
        let points: Vec<_> = ratio.frequency_hz.iter().zip(&ratio.ratio).map(without_egf).collect();
        let (low, high) = (points.first()?.0, points.last()?.0);
        let steps = ((high - low) / (LN_10 * STEP_DECADES)).round() as u32;
        let ln_corner = |step: u32| low + LN_10 * STEP_DECADES * f64::from(step);
        let misfit = |step: u32| {
            let (mut sum, mut squares) = (0.0, 0.0);
            for (ln_hz, ln_value) in &points {
                let residual = ln_value - source.ln_at(ln_hz - ln_corner(step));
                (sum, squares) = (sum + residual, squares + residual * residual);
            }
            (step, squares - sum * sum / points.len() as f64)
        };
        let (best, _) = (0..=steps).map(misfit).min_by(|a, b| a.1.total_cmp(&b.1))?;
        (0 < best && best < steps).then(|| ln_corner(best).exp())
    }
}

/// Fits `ratio` with a fixed `shape` by a grid search in log₁₀, in steps of 0.01 decade, with a
/// prior that is uniform in the logarithm of each corner. The values are the best fit, the
/// intervals the posterior's.
///
/// Neighbouring points of a smoothed spectrum are not independent. Their number is reduced by the
/// lag-one correlation ρ of the residuals, to n (1 − ρ) / (1 + ρ), but not below eight.
///
/// # Errors
///
/// If `ratio` is not as [`Ratio::new`] requires, or `level` lies outside 0.01 to 0.999.
pub fn fit_ratio(ratio: &Ratio, shape: Shape, level: f64) -> Result<RatioFit, Error> {
    check_spectrum(&ratio.frequency_hz, &ratio.ratio)?;
    check::within("level of an interval", level, 0.01, 0.999)?;
    let grid = Grid::new(&ratio.frequency_hz, shape);
    let surface = grid.surface(ratio);
    let mut joint = Joint::new(grid.corners[0], STEP_DECADES, grid.corners.len());
    let mut levels: BTreeMap<i32, f64> = BTreeMap::new();
    for (cell, probability) in grid.cells().zip(surface.probabilities()).filter(|cell| cell.1 > 0.0)
    {
        joint.mass[cell.egf][cell.main] = probability;
        let step = (grid.log_moment_ratio(&surface, cell) / STEP_DECADES).round() as i32;
        *levels.entry(step).or_default() += probability;
    }
    Ok(RatioFit {
        shape,
        corner_hz: joint.main().around(10f64.powf(grid.corners[surface.best.main]), level),
        fall_off: None,
        sharpness: None,
        egf_corner_hz: joint.egf().around(10f64.powf(grid.corners[surface.best.egf]), level),
        moment_ratio: Marginal::blurred(&levels, STEP_DECADES, surface.level_error())
            .around(10f64.powf(grid.log_moment_ratio(&surface, surface.best)), level),
        rms_log10: surface.rms_log10,
        density: joint.density(DENSITY_POOLING),
    })
}
