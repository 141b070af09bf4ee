//! The likelihood of ASTFs, ready to apply. It does not depend on the fault plane.
//!
//! A modelled ASTF is compared with the observed one centroid on centroid, and the times of the
//! centroids are compared apart from the shapes. So no shift has to be sampled: what is left of it,
//! and the gain, are linear errors that are integrated out.

use fearless_simd::Level;
use nalgebra::{DMatrix, DVector, Matrix5, Vector3, Vector5};
use seis_core::summary::scaled_mad;

use super::harmonics::{self, BINS};
use super::noise::Noise;
use crate::fits::lag;
use crate::kernel::{Row, WIDE, product, sum, vectorised};
use crate::setup::Setup;
use crate::{Error, Likelihood};

/// The standard error of an ASTF's area, over that area.
const GAIN_ERROR: f64 = 0.2;
/// The standard error of its centroid against its shape, in durations.
const CENTROID_ERROR: f64 = 0.05;
/// The timing error that all ASTFs share, over that of one.
const SHARED_TIMING_ERROR: f64 = 5.0;

/// What a likelihood is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Finding a model that fits, by least squares.
    Search,
    /// Sampling, by the likelihood that the settings name.
    Inference,
}

/// What a model predicts.
#[derive(Debug, Clone)]
pub(super) struct Prediction {
    pub(super) harmonics: Vec<Row>,
    /// The time of the centroid.
    pub(super) time: f64,
    /// Its place, north, east and down from the nucleation point.
    pub(super) place: Vector3<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct AstfLikelihood {
    observed: Vec<Row>,
    whiten: Vec<Row>,
    gains: Vec<f32>,
    /// For each ASTF, two directions q; y − (q · y) q discounts the errors of gain and of shift.
    nuisances: Vec<[Row; 2]>,
    /// By mode, then by ASTF.
    modes: Vec<f32>,
    discounts: Vec<Row>,
    /// The χ² of the centroid times, as a quadratic form in (1, time, place).
    timing: Matrix5<f64>,
}

/// Room for [`AstfLikelihood::chi_squared`].
#[derive(Debug, Clone, Default)]
pub(super) struct Scratch {
    residuals: Vec<Row>,
    whitened: Vec<Row>,
    shared: Vec<Row>,
}

impl AstfLikelihood {
    /// The errors are estimated from the residuals of `pilot`, without which one can only search.
    pub(super) fn new(
        setup: &Setup,
        pilot: Option<&Prediction>,
        purpose: Purpose,
    ) -> Result<Self, Error> {
        let (records, window) = (&setup.data.records, setup.data.window);
        let mut references: Vec<f64> = records.iter().map(|record| record.pulse.centroid).collect();
        let modelled = pilot.map(|pilot| {
            DMatrix::from_iterator(
                WIDE,
                records.len(),
                pilot.harmonics.as_flattened().iter().map(|&value| value.into()),
            )
        });
        if let Some(modelled) = &modelled {
            let shapes = harmonics::shapes(modelled);
            for ((reference, record), shape) in
                references.iter_mut().zip(records).zip(shapes.as_slice().chunks(BINS))
            {
                *reference += lag(
                    record,
                    harmonics::axis(window, *reference, BINS),
                    shape,
                    0.25 * setup.data.duration,
                );
            }
        }
        let observed = harmonics::of_records(records, window, &references);
        let residuals = modelled.as_ref().map(|modelled| modelled - &observed);
        let shapes = modelled.as_ref().unwrap_or(&observed);

        let errors = [GAIN_ERROR, CENTROID_ERROR * setup.data.duration / window];
        let timing = timing(setup, &references, pilot)?;
        let inferred = residuals.as_ref().filter(|_| purpose == Purpose::Inference);
        let (noise, errors, timing) = match (setup.settings.sampling.likelihood, inferred) {
            (_, None) => (Noise::white(setup, shapes, residuals.as_ref()), errors, timing),
            (Likelihood::Calibrated, Some(residuals)) => {
                (Noise::calibrated(setup, shapes, residuals)?, errors, timing)
            }
            // The paper's ASTFs are aligned by eye, so their times carry no weight.
            (Likelihood::BestCost, Some(residuals)) => {
                (Noise::best_cost(setup, shapes, residuals), [0.0, 1e3], Matrix5::zeros())
            }
        };
        let nuisances = shapes.as_slice().chunks(WIDE).zip(&noise.gains).map(|(shape, gain)| {
            let of_gain = &noise.whiten * DVector::from_column_slice(shape) * (gain * errors[0]);
            let mut of_shift = &noise.whiten * harmonics::delay_rate(shape) * (gain * errors[1]);
            of_shift -= &of_gain * (of_gain.dot(&of_shift) / (1e-30 + of_gain.norm_squared()));
            [of_gain, of_shift].map(|direction| {
                let variance = 1e-30 + direction.norm_squared();
                let shrink = 1.0 - (1.0 + variance).sqrt().recip();
                harmonics::row((direction * (shrink / variance).sqrt()).as_slice())
            })
        });
        Ok(Self {
            observed: harmonics::columns(&observed),
            whiten: harmonics::columns(&noise.whiten),
            gains: noise.gains.iter().map(|&gain| gain as f32).collect(),
            nuisances: nuisances.collect(),
            modes: noise.modes.iter().map(|&value| value as f32).collect(),
            discounts: harmonics::columns(&noise.discounts),
            timing,
        })
    }

    pub(super) fn chi_squared(
        &self,
        level: Level,
        prediction: &Prediction,
        scratch: &mut Scratch,
    ) -> f64 {
        let Scratch { residuals, whitened, shared } = scratch;
        residuals.resize(self.observed.len(), [0.0; WIDE]);
        whitened.resize(self.observed.len(), [0.0; WIDE]);
        shared.resize(self.discounts.len(), [0.0; WIDE]);
        let of_shapes = vectorised(
            level,
            #[inline(always)]
            || {
                let pairs = prediction.harmonics.iter().zip(&self.observed).zip(&self.gains);
                for (residual, ((modelled, observed), gain)) in residuals.iter_mut().zip(pairs) {
                    *residual = std::array::from_fn(|k| gain * (modelled[k] - observed[k]));
                }
                product(level, residuals.as_flattened(), &self.whiten, whitened);
                crate::kernel::deflate(level, whitened, &self.nuisances);
                product(level, &self.modes, whitened, shared);
                let discount =
                    sum([shared.as_flattened(), self.discounts.as_flattened()], |[y, discount]| {
                        discount * y * y
                    });
                f64::from(sum([whitened.as_flattened()], |[y]| y * y)) - f64::from(discount)
            },
        );
        let place = prediction.place;
        let centroid = Vector5::new(1.0, prediction.time, place.x, place.y, place.z);
        of_shapes + centroid.dot(&(self.timing * centroid))
    }
}

/// Time zero errs in each ASTF, in all together, in each wave, and as if the nucleation point were
/// misplaced, which is what an empirical Green's function from another spot does.
fn timing(
    setup: &Setup,
    references: &[f64],
    pilot: Option<&Prediction>,
) -> Result<Matrix5<f64>, Error> {
    let records = &setup.data.records;
    let rays: Vec<Vector3<f64>> = setup.rays().iter().map(|ray| ray.slowness_s_m()).collect();
    let scatter = pilot.and_then(|pilot| {
        let delays: Vec<f64> =
            references.iter().zip(&rays).map(|(time, ray)| time + ray.dot(&pilot.place)).collect();
        scaled_mad(&delays)
    });
    let error = setup.timing_error.max(scatter.unwrap_or(0.0)).max(0.005 * setup.data.duration);
    // An offset of more than a duration is an error of time zero, so it must not move the centroid.
    let offset =
        references.iter().sum::<f64>() / references.len() as f64 - 0.5 * setup.data.duration;
    let shared = SHARED_TIMING_ERROR.max(if offset.abs() > setup.data.duration {
        10.0 * offset.abs() / error
    } else {
        0.0
    });
    let speed = setup.problem.shear_speed().as_m_s();
    let covariance = DMatrix::from_fn(rays.len(), rays.len(), |i, j| {
        let own = if i == j { 1.0 / records[i].weight } else { 0.0 };
        let of_wave = f64::from(records[i].astf.wave() == records[j].astf.wave());
        error * error * (own + shared * shared + of_wave + speed * speed * rays[i].dot(&rays[j]))
    });
    let terms = DMatrix::from_fn(rays.len(), 5, |i, term| match term {
        0 => references[i],
        1 => -1.0,
        axis => rays[i][axis - 2],
    });
    let factor = covariance
        .cholesky()
        .ok_or_else(|| Error::NoModel("the ASTFs give no usable times".into()))?;
    Ok(Matrix5::from_column_slice(terms.tr_mul(&factor.solve(&terms)).as_slice()))
}
