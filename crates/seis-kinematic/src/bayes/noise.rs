//! The covariance of the residuals, estimated from those of a good model.
//!
//! Noise is independent from ASTF to ASTF, with one covariance in time and a level for each. The
//! error of the model has another covariance in time, and is shared by rays that leave the source
//! in like directions. One change of basis makes both covariances in time diagonal; for each
//! vector of that basis the shared error is a low-rank term across the ASTFs.

use nalgebra::{DMatrix, DVector};
use seis_core::summary::median;

use super::harmonics::{self, BINS};
use crate::Error;
use crate::covariance::leading_eigenvectors;
use crate::kernel::WIDE;
use crate::setup::Setup;

/// The correlation times that are tried, in durations.
const CORRELATION_TIMES: [f64; 5] = [0.015, 0.03, 0.06, 0.1, 0.16];
/// The variances outside the pulse that are tried, over that at its peak.
const BACKGROUNDS: [f64; 4] = [1.0, 0.3, 0.1, 0.03];
const MODEL_CORRELATION_TIME: f64 = 0.08;
/// White noise added to every covariance, so that smooth data do not put all the weight on the
/// highest harmonics, where the model is at its worst.
const WHITE_SHARE: f64 = 0.2;
/// The residuals of a fitted model understate the errors, since the fit has absorbed part of them.
const INFLATION: f64 = 2.0;
/// The noise that is assumed before there is a model, and the least ever, over the signal.
const FIRST_NOISE: f64 = 0.2;
const MIN_NOISE: f64 = 0.01;
/// The weight of the median level in each ASTF's own.
const POOLING: f64 = 0.25;
const MAX_SHARED_MODES: usize = 16;

/// χ² = Σ y² − Σ `discounts` × (y `modes`)², where column *s* of y is `whiten` × residual × `gains`ₛ.
#[derive(Debug, Clone)]
pub(super) struct Noise {
    pub(super) whiten: DMatrix<f64>,
    pub(super) gains: Vec<f64>,
    /// Orthonormal patterns across the ASTFs, one per column.
    pub(super) modes: DMatrix<f64>,
    /// By basis vector and mode.
    pub(super) discounts: DMatrix<f64>,
}

impl Noise {
    /// `shapes` are the harmonics of the ASTFs, one per column, and `residuals` likewise.
    pub(super) fn calibrated(
        setup: &Setup,
        shapes: &DMatrix<f64>,
        residuals: &DMatrix<f64>,
    ) -> Result<Self, Error> {
        let mean_shape = harmonics::shapes(shapes).column_mean();
        let peak = mean_shape.max();
        let envelope = mean_shape.map(|share| share.max(0.0) / peak);
        let bins_per_duration = BINS as f64 * setup.data.duration / setup.data.window;
        let covariance = |time: f64, background: f64| {
            covariance(&envelope, time * bins_per_duration, background) * peak * peak
        };
        let whitener =
            |time: f64, background: f64| covariance(time, background).cholesky()?.l().try_inverse();

        let whiten = CORRELATION_TIMES
            .iter()
            .flat_map(|&time| BACKGROUNDS.map(|background| whitener(time, background)))
            .flatten()
            .map(|whiten| (profile_likelihood(&whiten, residuals), whiten))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1);
        let whiten =
            whiten.ok_or_else(|| Error::NoModel("the ASTFs give no usable covariance".into()))?;
        let gains = gains(setup, &(&whiten * residuals), 1.0, INFLATION);

        let of_model =
            covariance(MODEL_CORRELATION_TIME, 0.03) * setup.settings.sampling.model_error.powi(2);
        let in_time = (&whiten * of_model * whiten.transpose()).symmetric_eigen();
        let whiten = in_time.eigenvectors.tr_mul(&whiten);
        let (modes, strengths) = shared_modes(setup, &gains);
        let ratios = (in_time.eigenvalues * strengths.transpose()).map(|ratio| ratio.max(0.0));
        let discounts = ratios.map(|ratio| 1.0 - 1.0 / (1.0 + ratio));
        Ok(Self { whiten, gains, modes, discounts })
    }

    /// Least squares, for finding a model that fits before its errors are known. An ASTF that
    /// left large `residuals` last time counts for less.
    pub(super) fn white(
        setup: &Setup,
        shapes: &DMatrix<f64>,
        residuals: Option<&DMatrix<f64>>,
    ) -> Self {
        let count = setup.data.records.len();
        let typical = shapes.norm() / ((count * WIDE) as f64).sqrt();
        let guess = DMatrix::from_element(WIDE, count, FIRST_NOISE * typical);
        Self {
            whiten: DMatrix::identity(WIDE, WIDE),
            gains: gains(setup, residuals.unwrap_or(&guess), typical, 4.0),
            modes: DMatrix::zeros(count, 0),
            discounts: DMatrix::zeros(WIDE, 0),
        }
    }

    /// The choice of Žilić et al. (2025): χ² is about one for the best model.
    pub(super) fn best_cost(
        setup: &Setup,
        shapes: &DMatrix<f64>,
        residuals: &DMatrix<f64>,
    ) -> Self {
        let records = &setup.data.records;
        let mut classes = [[0.0; 2]; 8];
        for (record, residual) in records.iter().zip(residuals.column_iter()) {
            let [sum, count] = &mut classes[record.azimuth_class];
            (*sum, *count) = (*sum + residual.norm_squared(), *count + 1.0);
        }
        let costs: Vec<f64> = classes
            .iter()
            .filter(|class| class[1] > 0.0)
            .map(|class| (class[0] / class[1]).sqrt())
            .collect();
        let least = MIN_NOISE * shapes.norm() / (records.len() as f64).sqrt();
        let sigma = median(&costs).unwrap_or_default().max(least);
        let total: f64 = records.iter().map(|record| record.weight).sum();
        Self {
            whiten: DMatrix::identity(WIDE, WIDE),
            gains: records.iter().map(|record| (record.weight / total).sqrt() / sigma).collect(),
            modes: DMatrix::zeros(records.len(), 0),
            discounts: DMatrix::zeros(WIDE, 0),
        }
    }
}

/// One over the noise level of each ASTF, from `residuals` that are white and in which the ASTFs
/// have the size `signal`. Their variance is multiplied by `inflation`.
fn gains(setup: &Setup, residuals: &DMatrix<f64>, signal: f64, inflation: f64) -> Vec<f64> {
    let own: Vec<f64> =
        residuals.column_iter().map(|y| y.norm_squared() / (WIDE - 2) as f64).collect();
    let (pooled, least) =
        (POOLING * median(&own).unwrap_or_default(), (MIN_NOISE * signal).powi(2));
    let variances = own.iter().map(|own| inflation * ((1.0 - POOLING) * own + pooled).max(least));
    setup
        .data
        .records
        .iter()
        .zip(variances)
        .map(|(record, variance)| (record.weight / variance).sqrt())
        .collect()
}

/// Of the harmonics, for a Matérn 3/2 process whose variance follows `envelope` above `background`.
fn covariance(envelope: &DVector<f64>, correlation_bins: f64, background: f64) -> DMatrix<f64> {
    let deviation = envelope.map(|height| (background + (1.0 - background) * height).sqrt());
    let by_lag: [f64; BINS] = std::array::from_fn(|lag| {
        let reach = 3f64.sqrt() * lag as f64 / correlation_bins;
        (1.0 + reach) * (-reach).exp() + if lag == 0 { WHITE_SHARE } else { 0.0 }
    });
    let in_time =
        DMatrix::from_fn(BINS, BINS, |i, j| deviation[i] * deviation[j] * by_lag[i.abs_diff(j)]);
    let transform = harmonics::transform(BINS);
    &transform * in_time * transform.transpose()
}

/// The log-likelihood of the residuals when each ASTF has the level that suits it best.
fn profile_likelihood(whiten: &DMatrix<f64>, residuals: &DMatrix<f64>) -> f64 {
    let log_determinant = whiten.diagonal().map(f64::ln).sum();
    let whitened = whiten * residuals;
    whitened
        .column_iter()
        .map(|y| log_determinant - WIDE as f64 / 2.0 * (y.norm_squared() + 1e-30).ln())
        .sum()
}

/// The leading patterns of the model's error across the whitened ASTFs, and their variances.
fn shared_modes(setup: &Setup, gains: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
    let covariance = setup
        .ray_correlations()
        .map_with_location(|i, j, correlation| gains[i] * gains[j] * correlation);
    let (variances, modes) = leading_eigenvectors(covariance, gains.len().min(MAX_SHARED_MODES));
    (modes, variances.into())
}
