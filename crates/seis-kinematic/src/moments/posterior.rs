//! The posterior of the second moments.
//!
//! A source is written as t = σ ξ₀ and **x** = σ β (**v** ξ₀ + **A** **ξ**), for the S speed β and
//! independent ξ of unit variance. Any σ, **v** and **A** then give moments that a source can have,
//! which McGuire (2004) asks for by a constraint. The data are the ASTFs' standard deviations,
//!
//! σ(**p**) = σ √((1 − β **p** · **v**)² + |β **Aᵀ** **p**|²).

use nalgebra::{DMatrix, DVector, Matrix2, Vector2};
use rayon::prelude::*;
use seis_core::knob;
use seis_core::summary::median;

use super::Moments;
use crate::Error;
use crate::data::Record;
use crate::mcmc::{Chain, Target};
use crate::setup::{Setup, ray_correlation};

/// The prior deviation of each part of **v** and of **A**. A centroid then seldom outruns S, and
/// a symmetric rupture's Lc / τc, which is twice its speed, may.
const PRIOR_DEVIATION: f64 = 0.5;
/// The error of a width before the residuals are seen, over the median width. It counts for as
/// many residuals as the moments absorb, and so rules a small network.
const USUAL_ERROR: f64 = 0.1;
const ABSORBED: f64 = 4.0;
/// The degrees of freedom of Student's t, by which a stray width loses its weight.
const TAIL_DEGREES: f64 = 4.0;
/// What a point source must add to χ² to be rejected: the 99th percentile for five unknowns.
const DIRECTIVITY_CHI_SQUARED: f64 = 15.1;
const CHAINS: u64 = 4;
const ADAPTING_STEPS: usize = 2500;
const DRAWS_PER_CHAIN: usize = 400;
const STRIDE: usize = 20;

/// Draws of the moments.
pub(crate) struct Posterior {
    pub(super) draws: Vec<Moments>,
    pub(crate) has_directivity: bool,
}

/// The widths of the ASTFs, as a density in ln σ, **v** and **A**.
#[derive(Clone)]
struct Widths {
    /// β **p** of each ASTF.
    slowness: Vec<Vector2<f64>>,
    /// Over their median.
    observed: DVector<f64>,
    /// Turns residuals into independent errors of unit variance.
    whiten: DMatrix<f64>,
    residual: DVector<f64>,
    whitened: DVector<f64>,
}

fn parts(point: &[f64]) -> (f64, Vector2<f64>, Matrix2<f64>) {
    (point[0].exp(), Vector2::from_column_slice(&point[1..3]), Matrix2::from_column_slice(&point[3..]))
}

impl Target for Widths {
    fn log_prior(&mut self, point: &[f64]) -> Option<f64> {
        let squares: f64 = point[1..].iter().map(|value| value * value).sum();
        (point[0].abs() < 5.0).then_some(-0.5 * squares / PRIOR_DEVIATION.powi(2))
    }

    fn log_likelihood(&mut self, point: &[f64]) -> f64 {
        let (spread, velocity, rest) = parts(point);
        for ((residual, observed), ray) in self.residual.iter_mut().zip(&self.observed).zip(&self.slowness) {
            let variance = (1.0 - ray.dot(&velocity)).powi(2) + rest.tr_mul(ray).norm_squared();
            *residual = observed - spread * variance.sqrt();
        }
        self.whitened.gemv(1.0, &self.whiten, &self.residual, 0.0);
        -0.5 * self.whitened.norm_squared()
    }
}

impl Widths {
    /// Sets each width's own error, and that which neighbouring rays share.
    fn set_errors(&mut self, setup: &Setup, own: &[f64], shared: f64) -> Result<(), Error> {
        let speed = setup.problem.shear_speed().as_m_s();
        let rays: Vec<_> = setup.rays().iter().map(|ray| ray.slowness_s_m() * speed).collect();
        let covariance = DMatrix::from_fn(own.len(), own.len(), |i, j| {
            let own = if i == j { own[i] * own[i] / setup.data.records[i].weight } else { 0.0 };
            own + shared * shared * ray_correlation(rays[i], rays[j])
        });
        let whiten = covariance.cholesky().and_then(|factor| factor.l().try_inverse());
        self.whiten = whiten.ok_or_else(|| Error::NoModel("the ASTFs' widths have no usable covariance".into()))?;
        Ok(())
    }

    /// Estimates the errors from the residuals at `point`.
    fn revise_errors(&mut self, setup: &Setup, point: &[f64]) -> Result<(), Error> {
        self.log_likelihood(point);
        let count = self.residual.len() as f64;
        let inflation = |residual: f64, variance: f64| (TAIL_DEGREES + residual * residual / variance) / (TAIL_DEGREES + 1.0);
        let mut variance = USUAL_ERROR * USUAL_ERROR;
        for _ in 0..20 {
            let squares: f64 = self.residual.iter().map(|&it| it * it / inflation(it, variance)).sum();
            variance = (squares + ABSORBED * USUAL_ERROR * USUAL_ERROR) / count.max(ABSORBED);
        }
        let own: Vec<f64> = self.residual.iter().map(|&it| (variance * inflation(it, variance).max(1.0)).sqrt()).collect();
        self.set_errors(setup, &own, knob("MSH", 0.5) * variance.sqrt())
    }

    /// The least χ² of a source whose width is the same along every ray.
    fn point_source_chi_squared(&self) -> f64 {
        let (data, ones) = (&self.whiten * &self.observed, self.whiten.column_sum());
        data.norm_squared() - data.dot(&ones).powi(2) / ones.norm_squared()
    }
}

/// The standard deviation in time of the positive part of an ASTF, within its window.
fn width_s(record: &Record) -> f64 {
    let astf = record.astf;
    let samples = astf.moment_rate().iter().enumerate();
    let samples = samples
        .map(|(index, rate)| (astf.time_of(index).as_s(), rate.max(0.0)))
        .filter(|(time, _)| record.window.contains(time));
    let moment = |power: i32| {
        samples.clone().map(|(time, rate)| rate * (time - record.pulse.centroid).powi(power)).sum::<f64>()
    };
    let variance = moment(2) / moment(0) - (moment(1) / moment(0)).powi(2);
    // A single spike is as wide as its sample.
    variance.max(astf.interval().as_s().powi(2) / 12.0).sqrt()
}

impl Posterior {
    pub(crate) fn sample(setup: &Setup) -> Result<Self, Error> {
        let speed = setup.problem.shear_speed().as_m_s();
        let widths_s: Vec<f64> = setup.data.records.iter().map(width_s).collect();
        let (count, scale_s) = (widths_s.len(), median(&widths_s).unwrap_or(1.0));
        let mut widths = Widths {
            slowness: setup.slowness().iter().map(|&ray| Vector2::from(ray) * speed).collect(),
            observed: DVector::from_vec(widths_s) / scale_s,
            whiten: DMatrix::zeros(0, 0),
            residual: DVector::zeros(count),
            whitened: DVector::zeros(count),
        };
        let seed = setup.settings.seed.child(4);
        widths.set_errors(setup, &vec![USUAL_ERROR; count], 0.0)?;
        let mut best = vec![0.0, 0.0, 0.0, 0.3, 0.0, 0.0, 0.3];
        for round in 0..2 {
            let mut search = Chain::new(widths.clone(), best, seed.stream(CHAINS + round))?;
            search.anneal(0.3, 30.0, ADAPTING_STEPS);
            best = search.point().to_vec();
            widths.revise_errors(setup, &best)?;
        }
        let gain = widths.point_source_chi_squared() + 2.0 * widths.log_likelihood(&best);
        if std::env::var("K_TRACE").is_ok() { eprintln!("directivity gain {gain:.1}"); }

        let chain = |index: u64| {
            let mut chain = Chain::new(widths.clone(), best.clone(), seed.stream(index))?;
            chain.adapt(ADAPTING_STEPS);
            let draw = |_| {
                (0..STRIDE).for_each(|_| chain.step());
                let (spread, velocity, rest) = parts(chain.point());
                let time = (spread * scale_s).powi(2);
                let space = (velocity * velocity.transpose() + rest * rest.transpose()) * (time * speed * speed);
                Moments { time, mixed: velocity * (time * speed), space }
            };
            Ok((0..DRAWS_PER_CHAIN).map(draw).collect::<Vec<_>>())
        };
        let draws = (0..CHAINS).into_par_iter().map(chain).collect::<Result<Vec<_>, Error>>()?;
        Ok(Self { draws: draws.concat(), has_directivity: gain > DIRECTIVITY_CHI_SQUARED })
    }
}
