//! One window's residual as a linear function of the source's harmonics, and its whitening.

use std::f64::consts::TAU;

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use seis_core::EgfWindow;
use seis_core::summary::{independent_samples, median};

use super::errors::OwnErrors;
use super::kernel::{Shifts, delayed, shift_of};
use super::{Reference, TERMS};
use crate::Error;
use crate::covariance::leading_eigenvectors;
use crate::data::WINDOW_LEAD;
use crate::kernel::{LANES, WIDE};

/// How far the source may lie from the window's lag zero, as a share of the period. A first estimate
/// that missed a tail errs by about half a duration.
const MAX_SHIFT: f64 = 0.25;
/// The factors on the path's errors that are weighed, in steps of √2.
const LEVELS: [f64; 12] = [0.25, 0.354, 0.5, 0.707, 1.0, 1.414, 2.0, 2.828, 4.0, 5.657, 8.0, 11.31];

/// A band-limited signal has two independent samples to its shortest period.
const SAMPLES_PER_PERIOD: f64 = 2.0;
/// The deviation of the logarithm of the windows' factors.
const LEVEL_DEVIATION: f64 = 0.5;
/// The typical factor is at least the median misfit over the usual one, to this power.
const USUAL_MISFIT: f64 = 0.03;
const MISFIT_EXPONENT: f64 = 0.75;
/// Its bounds. Even a perfect EGF leaves the roughness of the source.
const MIN_LEVEL: f64 = 0.8;
const MAX_LEVEL: f64 = 4.0;
/// A misfit under this share of the energy is not believed, since no two paths are the same.
const MIN_MISFIT: f64 = 0.005;

/// The source placed and scaled to fit one window best.
pub(super) struct Alignment {
    pub(super) gain: f64,
    /// The window that each term of a source predicts, the gain included.
    design: DMatrix<f64>,
    pub(super) residual: DVector<f64>,
}

/// The first lag of a source whose centroid lies at the lag `shift`, and the samples of each of its
/// terms. `period` is in lags too.
fn basis(period: f64, shift: f64) -> (isize, DMatrix<f64>) {
    let first = (shift - WINDOW_LEAD * period).ceil();
    let samples = DMatrix::from_fn(period.round().max(1.0) as usize, TERMS, |lag, term| {
        let harmonic = (term % LANES + 1) as f64;
        let phase = TAU * harmonic * (first + lag as f64 - shift) / period;
        match term {
            WIDE => 1.0 / period,
            // Past the Nyquist frequency a harmonic would alias into the band.
            _ if 2.0 * harmonic >= period => 0.0,
            LANES.. => -2.0 * phase.sin() / period,
            _ => 2.0 * phase.cos() / period,
        }
    });
    (first as isize, samples)
}

impl Alignment {
    pub(super) fn new(window: &EgfWindow, source: &DVector<f64>, period_s: f64) -> Self {
        let (main, period) =
            (DVector::from_column_slice(window.main()), period_s / window.interval().as_s());
        let (first, centred) = basis(period, 0.0);
        let samples = centred * source;
        let reach = (MAX_SHIFT * period).ceil() as isize;
        let correlation = |shift: isize| {
            let predicted = DVector::from_vec(window.predict(first + shift, samples.as_slice()));
            predicted.dot(&main) / predicted.norm().max(f64::MIN_POSITIVE)
        };
        let shift = peak(&(-reach..=reach).map(correlation).collect::<Vec<_>>()) - reach as f64;

        let (first, terms) = basis(period, shift);
        let mut design = DMatrix::zeros(main.len(), TERMS);
        for (term, mut column) in
            terms.as_slice().chunks(terms.nrows()).zip(design.column_iter_mut())
        {
            column.copy_from_slice(&window.predict(first, term));
        }
        let predicted = &design * source;
        let gain =
            (predicted.dot(&main) / predicted.norm_squared().max(f64::MIN_POSITIVE)).max(0.0);
        Self { gain, design: design * gain, residual: main - predicted * gain }
    }
}

/// The fractional index of the highest point, by a parabola through three.
fn peak(curve: &[f64]) -> f64 {
    let best = (0..curve.len()).max_by(|&a, &b| curve[a].total_cmp(&curve[b])).unwrap_or(0);
    match (curve.get(best.wrapping_sub(1)), curve.get(best + 1)) {
        (Some(before), Some(after)) if before + after < 2.0 * curve[best] => {
            best as f64 + 0.5 * (before - after) / (before + after - 2.0 * curve[best])
        }
        _ => best as f64,
    }
}

/// A window reduced to as many numbers as the source has terms, each with a noise of one.
pub(super) struct Linearised {
    pub(super) shifts: Shifts,
    /// The share of the energy that the reference leaves.
    misfit: f64,
    design: DMatrix<f64>,
    residual: DVector<f64>,
}

impl Linearised {
    /// The noise has the level of the residual that `reference` leaves.
    pub(super) fn new(window: &EgfWindow, weight: f64, reference: &Reference, ray: usize) -> Self {
        let source = reference.harmonics(ray);
        let Alignment { design, residual, .. } = Alignment::new(window, &source, reference.period);
        let main = DVector::from_column_slice(window.main());
        let (energy, gram) =
            (main.norm_squared(), design.transpose() * &design / main.norm_squared());
        let normaliser = |step: usize| {
            let shifted = delayed(&source, shift_of(step as f64));
            (shifted.dot(&(&gram * &shifted)) + MIN_MISFIT).sqrt().recip()
        };
        let shifts = Shifts {
            correlation: design.tr_mul(&main) / energy,
            normalisers: std::array::from_fn(normaliser),
        };
        let samples = SAMPLES_PER_PERIOD
            * independent_samples(
                window.main(),
                1.0 / (window.max_frequency().as_hz() * window.interval().as_s()),
            );
        let variance = (residual.norm_squared() + MIN_MISFIT * energy) / (weight * samples);
        let (values, vectors) = leading_eigenvectors(gram * (energy / variance), TERMS);
        let mut reduced = Self {
            shifts,
            misfit: residual.norm_squared() / energy,
            design: vectors.transpose(),
            residual: vectors.tr_mul(&design.tr_mul(&residual)) / variance,
        };
        for (row, &value) in values.iter().enumerate() {
            // Out of the band, only rounding is left.
            let strength = if value > 1e-10 * values[0] { value.sqrt() } else { 0.0 };
            reduced.design.row_mut(row).scale_mut(strength);
            reduced.residual[row] *= if strength > 0.0 { strength.recip() } else { 0.0 };
        }
        reduced
    }

    /// Of the noise and the window's own errors, with those of the path times `level`.
    fn covariance(&self, errors: &OwnErrors, level: f64) -> Result<Cholesky<f64, Dyn>, Error> {
        let (free, path) = (&self.design * &errors.shift, &self.design * &errors.path * level);
        let covariance =
            DMatrix::identity(TERMS, TERMS) + &free * free.transpose() + &path * path.transpose();
        covariance
            .cholesky()
            .ok_or_else(|| Error::NoModel("the records give no usable covariance".into()))
    }

    fn log_likelihood(&self, errors: &OwnErrors, level: f64) -> Result<f64, Error> {
        let mut covariance = self.covariance(errors, level)?;
        covariance.rank_one_update(&(&self.design * &errors.gain), 1.0);
        Ok(-0.5
            * (covariance.ln_determinant() + self.residual.dot(&covariance.solve(&self.residual))))
    }

    /// W and the reference's z, in the [`LANES`] directions that the window constrains best.
    pub(super) fn whitened(
        &self,
        errors: &OwnErrors,
        level: f64,
    ) -> Result<(DMatrix<f64>, DVector<f64>), Error> {
        let factor = self.covariance(errors, level)?;
        let (mut design, mut residual) = (self.design.clone(), self.residual.clone());
        factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut design);
        factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut residual);
        let (_, directions) = leading_eigenvectors(&design * design.transpose(), LANES);
        Ok((directions.tr_mul(&design), directions.tr_mul(&residual)))
    }
}

/// Gives no window more noise than the median one. A search would else give up the few windows that
/// its last model missed, and those may be the ones that show a second patch.
pub(super) fn even_out(windows: &mut [Linearised]) {
    let typical =
        median(&windows.iter().map(|window| window.misfit).collect::<Vec<_>>()).unwrap_or(0.0);
    for window in windows.iter_mut().filter(|window| window.misfit > typical) {
        let factor = ((window.misfit + MIN_MISFIT) / (typical + MIN_MISFIT)).sqrt();
        window.design *= factor;
        window.residual *= factor;
    }
}

/// The factor on the path's errors that each window's residual asks for, and the typical one.
///
/// The windows' factors are log-normal about the typical one, which is that of greatest marginal
/// likelihood. So a poor EGF widens the intervals, and one poor station loses its weight.
pub(super) fn error_levels(
    windows: &[Linearised],
    errors: &[OwnErrors],
) -> Result<(Vec<f64>, f64), Error> {
    let mut likelihoods = Vec::new();
    for (window, errors) in windows.iter().zip(errors) {
        let logs = LEVELS
            .iter()
            .map(|&level| window.log_likelihood(errors, level))
            .collect::<Result<Vec<_>, _>>()?;
        let best = logs.iter().copied().fold(f64::MIN, f64::max);
        likelihoods
            .push(DVector::from_iterator(LEVELS.len(), logs.iter().map(|log| (log - best).exp())));
    }
    let prior = |typical: f64| {
        let density = DVector::from_column_slice(&LEVELS)
            .map(|level| (-0.5 * ((level / typical).ln() / LEVEL_DEVIATION).powi(2)).exp());
        &density / density.sum()
    };
    let evidence = |typical: f64| {
        let prior = prior(typical);
        likelihoods.iter().map(|likelihood| likelihood.dot(&prior).ln()).sum::<f64>()
    };
    // Errors that mimic a source leave no residual, but they grow with those that do.
    let misfits: Vec<f64> = windows.iter().map(|window| window.misfit).collect();
    let floor = (median(&misfits).unwrap_or(0.0) / USUAL_MISFIT)
        .powf(MISFIT_EXPONENT)
        .clamp(MIN_LEVEL, MAX_LEVEL);
    let candidates = (0..=16).map(|step| (f64::from(step) / 8.0).exp2() * floor);
    let typical = candidates.max_by(|&a, &b| evidence(a).total_cmp(&evidence(b))).unwrap_or(1.0);
    let (prior, squares) =
        (prior(typical), DVector::from_column_slice(&LEVELS).map(|level| level * level));
    let level = |likelihood: &DVector<f64>| {
        let posterior = likelihood.component_mul(&prior);
        (posterior.dot(&squares) / posterior.sum()).sqrt()
    };
    Ok((likelihoods.iter().map(level).collect(), typical))
}
