//! The posterior of the stacked ratio's model, summed on a grid.
//!
//! The stack y is ln R + ln S(f; fc₁, n, γ) − ln S(f; fc₂), with normal errors of covariance C. For
//! a residual r = y − ln S₁ + ln S₂, the level ln R is normal about l = 1ᵀC⁻¹r / 1ᵀC⁻¹1, and the
//! rest of the misfit is χ² = (r − l)ᵀ C⁻¹ (r − l). With R integrated out,
//!
//! p(fc₁, fc₂, n, γ) ∝ exp(−χ² / 2) p(l − ln A) p(ln(fc₂ / fc₁) − ln R / 3) p(n) p(γ),
//!
//! where A is the moment ratio that the waveforms give.

use std::collections::BTreeMap;
use std::f64::consts::LN_10;

use nalgebra::{DMatrix, DVector};
use seis_core::summary::rms;

use super::errors::whitener;
use super::marginal::{Joint, Marginal};
use super::source::Source;
use super::{LogRatio, Plateau, Ratio, RatioFit, Shape, check_spectrum};

/// A third of the narrowest posterior's deviation, or less.
const STEP_DECADES: f64 = 0.02;
/// The grid reaches this far below and above the band, so that a corner outside it shows as one.
const OVERHANG_DECADES: (f64, f64) = (0.8, 1.2);
/// Trials this far below the best in ln probability are left out.
const NEGLIGIBLE_LN: f64 = 14.0;
/// Each shape parameter is tried at this many prior deviations from its centre, and those between.
const SHAPE_REACH: i32 = 3;
/// The prior of n: measured fall-offs lie mostly between 1.5 and 3.
const FALL_OFF: LogNormal = LogNormal { median: 2.0, deviation_ln: 0.15 };
/// The prior of γ: Brune's and Boatwright's corners are equally likely.
const SHARPNESS: LogNormal = LogNormal { median: std::f64::consts::SQRT_2, deviation_ln: 0.4 };
/// Stress drops scatter by a factor of about 3.5. For two events that is √2 ln 3.5 / 3 in
/// ln(fc₂ / fc₁), about the value for equal stress drops.
const SIMILARITY_LN: f64 = 0.6;
/// What the band and the clean-up do to the areas of all ASTFs alike.
const PLATEAU_SYSTEMATIC_LN: f64 = 0.1;
/// The plateau and the similarity follow Student's t with this many degrees of freedom, so that a
/// clear ratio overrules either.
const TAIL_FREEDOM: f64 = 4.0;

struct LogNormal {
    median: f64,
    deviation_ln: f64,
}

impl LogNormal {
    fn at(&self, deviations: i32) -> f64 {
        self.median * (self.deviation_ln * f64::from(deviations)).exp()
    }

    /// With no mass yet.
    fn marginal(&self) -> Marginal {
        Marginal {
            first: self.at(-SHAPE_REACH).log10(),
            step: self.deviation_ln / LN_10,
            mass: vec![0.0; 2 * SHAPE_REACH as usize + 1],
        }
    }
}

fn ln_student(square: f64) -> f64 {
    -0.5 * (TAIL_FREEDOM + 1.0) * (square / TAIL_FREEDOM).ln_1p()
}

/// What is assumed of the two sources.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prior {
    pub(super) shape: Shape,
    pub(super) free_shape: bool,
    pub(super) plateau: Option<Plateau>,
}

impl Prior {
    /// The mainshock's trial shapes, with n and γ in deviations from their medians.
    fn sources(self) -> Vec<(Source, [i32; 2])> {
        if !self.free_shape {
            return vec![(Source::usual(self.shape), [0, 0])];
        }
        let reach = || -SHAPE_REACH..=SHAPE_REACH;
        let source = |n, gamma| Source::new(FALL_OFF.at(n), SHARPNESS.at(gamma), self.shape);
        reach().flat_map(|n| reach().map(move |gamma| (source(n, gamma), [n, gamma]))).collect()
    }

    /// From the stack's own `level` with its `variance`: the mean of ln R, and the ln probability
    /// of the waveforms' plateau.
    fn tie(self, level: f64, variance: f64) -> (f64, f64) {
        let Some((ln_area, area_variance)) = self.area() else { return (level, 0.0) };
        let square = (level - ln_area).powi(2) / (variance + area_variance);
        let widened = area_variance * ((TAIL_FREEDOM + square) / (TAIL_FREEDOM + 1.0)).max(1.0);
        (level + (ln_area - level) * variance / (variance + widened), ln_student(square))
    }

    /// ln A and its variance.
    fn area(self) -> Option<(f64, f64)> {
        let Plateau { ratio, error_ln } = self.plateau?;
        Some((ratio.ln(), error_ln.powi(2) + PLATEAU_SYSTEMATIC_LN.powi(2)))
    }
}

/// Curves over the stack's frequencies, in coordinates where the errors are independent.
struct Whitened {
    /// Each curve's level l.
    levels: Vec<f64>,
    /// One column for each curve, less its level.
    columns: DMatrix<f64>,
    squares: Vec<f64>,
}

impl Whitened {
    /// `whitener` is L⁻¹, for C = L Lᵀ.
    fn new(curves: &DMatrix<f64>, whitener: &DMatrix<f64>) -> Self {
        let (mut columns, ones) = (whitener * curves, whitener.column_sum());
        let levels = columns.tr_mul(&ones) / ones.norm_squared();
        columns -= &ones * levels.transpose();
        let squares = columns.column_iter().map(|column| column.norm_squared()).collect();
        Self { levels: levels.as_slice().to_vec(), columns, squares }
    }
}

/// One cell of the grid.
struct Trial {
    main: usize,
    egf: usize,
    shape: [i32; 2],
    ln_moment_ratio: f64,
    ln_probability: f64,
}

/// The trials that matter.
pub(super) struct Posterior {
    stack: Ratio,
    prior: Prior,
    /// log₁₀ of each trial corner.
    corners: Vec<f64>,
    trials: Vec<Trial>,
    best_ln: f64,
    /// The variance of ln R within one trial.
    level_variance: f64,
}

impl Posterior {
    /// For the stack `whole` of `stations`; `None` if it has too few frequencies, or one that is
    /// not finite.
    pub(super) fn of(whole: &LogRatio, stations: &[&LogRatio], prior: Prior) -> Option<Self> {
        let stack = whole.to_ratio();
        check_spectrum(&stack.frequency_hz, &stack.ratio).ok()?;
        // The errors grow past the corner, so a first pass places it, with the large errors throughout.
        let far_below_hz = stack.band_hz().0 / 20.0;
        let first = Self::new(
            stack,
            &whitener(whole, stations, far_below_hz)?,
            Prior { free_shape: false, ..prior },
        );
        let corner_hz = first.fit(0.5).corner_hz.value;
        Some(Self::new(first.stack, &whitener(whole, stations, corner_hz)?, prior))
    }

    /// `whitener` is L⁻¹, where L Lᵀ is the covariance of the stack's natural logarithm.
    fn new(stack: Ratio, whitener: &DMatrix<f64>, prior: Prior) -> Self {
        let ln_hz: Vec<f64> = stack.frequency_hz.iter().map(|hz| hz.ln()).collect();
        let data = DVector::from_iterator(ln_hz.len(), stack.ratio.iter().map(|value| value.ln()));
        let (low, high) = stack.band_hz();
        let step_of = |log: f64| (log / STEP_DECADES).round() as i32;
        let steps =
            step_of(low.log10() - OVERHANG_DECADES.0)..=step_of(high.log10() + OVERHANG_DECADES.1);
        let corners: Vec<f64> = steps.map(|step| f64::from(step) * STEP_DECADES).collect();
        let spectra = |source: Source| {
            DMatrix::from_fn(ln_hz.len(), corners.len(), |row, corner| {
                source.ln_at(ln_hz[row] - LN_10 * corners[corner])
            })
        };
        // What the mainshock's spectrum must be, for each corner of the EGF.
        let mut targets = spectra(Source::usual(prior.shape));
        targets.column_iter_mut().for_each(|mut column| column += &data);
        let targets = Whitened::new(&targets, whitener);
        let variance = whitener.column_sum().norm_squared().recip();

        let (mut trials, mut best_ln) = (Vec::new(), f64::MIN);
        for (source, shape) in prior.sources() {
            let models = Whitened::new(&spectra(source), whitener);
            let overlaps = targets.columns.transpose() * &models.columns;
            let shape_ln = -0.5 * f64::from(shape[0].pow(2) + shape[1].pow(2));
            for main in 0..corners.len() {
                for egf in main..corners.len() {
                    let chi_square =
                        targets.squares[egf] - 2.0 * overlaps[(egf, main)] + models.squares[main];
                    let mut ln_probability = shape_ln - 0.5 * chi_square;
                    // The remaining terms are never positive.
                    if ln_probability < best_ln - NEGLIGIBLE_LN {
                        continue;
                    }
                    let (ln_moment_ratio, plateau_ln) =
                        prior.tie(targets.levels[egf] - models.levels[main], variance);
                    let dissimilarity =
                        LN_10 * (corners[egf] - corners[main]) - ln_moment_ratio / 3.0;
                    ln_probability +=
                        plateau_ln + ln_student((dissimilarity / SIMILARITY_LN).powi(2));
                    best_ln = best_ln.max(ln_probability);
                    trials.push(Trial { main, egf, shape, ln_moment_ratio, ln_probability });
                }
            }
        }
        trials.retain(|trial| trial.ln_probability >= best_ln - NEGLIGIBLE_LN);
        let level_variance =
            prior.area().map_or(variance, |(_, area)| variance * area / (variance + area));
        Self { stack, prior, corners, trials, best_ln, level_variance }
    }

    /// The medians, with central intervals that hold `level`.
    pub(super) fn fit(&self, level: f64) -> RatioFit {
        let mut joint = Joint::new(self.corners[0], STEP_DECADES, self.corners.len());
        let mut shapes = [FALL_OFF.marginal(), SHARPNESS.marginal()];
        let mut levels: BTreeMap<i32, f64> = BTreeMap::new();
        for trial in &self.trials {
            let weight = (trial.ln_probability - self.best_ln).exp();
            joint.mass[trial.egf][trial.main] += weight;
            for (marginal, deviations) in shapes.iter_mut().zip(trial.shape) {
                marginal.mass[(deviations + SHAPE_REACH) as usize] += weight;
            }
            let step = (trial.ln_moment_ratio / LN_10 / STEP_DECADES).round() as i32;
            *levels.entry(step).or_default() += weight;
        }
        let [fall_off, sharpness] =
            shapes.map(|marginal| self.prior.free_shape.then(|| marginal.central(level)));
        let level_error = self.level_variance.sqrt() / LN_10;
        let mut fit = RatioFit {
            shape: self.prior.shape,
            corner_hz: joint.main().central(level),
            fall_off,
            sharpness,
            egf_corner_hz: joint.egf().central(level),
            moment_ratio: Marginal::blurred(&levels, STEP_DECADES, level_error).central(level),
            rms_log10: 0.0,
            density: joint.density(1),
        };
        let points = self.stack.frequency_hz.iter().zip(&self.stack.ratio);
        let residuals: Vec<f64> =
            points.map(|(&hz, value)| (value / fit.ratio_at(hz)).log10()).collect();
        fit.rms_log10 = rms(&residuals).unwrap_or(0.0);
        fit
    }
}

#[cfg(test)]
mod tests;
