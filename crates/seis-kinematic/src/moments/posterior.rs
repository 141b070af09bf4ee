//! The posterior of the second moments.
//!
//! A source is written as t = σ ξ₀ and **x** = σ β (**v** ξ₀ + **A** **ξ**), for the S speed β and
//! independent ξ of unit variance. Any σ, **v** and **A** then give moments that a source can have,
//! which McGuire (2004) asks for by a constraint. The data are the ASTFs' standard deviations,
//!
//! σᵢ = √(σ² (1 − β **pᵢ** · **v**)² + σ² |β **Aᵀ** **pᵢ**|² + bᵢ²) + ε (eᵢ + Eᵢ),
//!
//! where bᵢ is the blur of the deconvolution, eᵢ follows Student's t, Eᵢ is shared by neighbouring
//! rays, and their level ε is an unknown.

use std::ops::Range;

use nalgebra::{DMatrix, DVector, Matrix2, Vector2};
use rayon::prelude::*;
use seis_core::Stream;
use seis_core::summary::median;

use super::Moments;
use crate::Error;
use crate::data::Record;
use crate::line::DurationFit;
use crate::mcmc::{Chain, Target};
use crate::setup::Setup;

/// The coordinates: ln σ over the median width, **v**, **A**, ln ε, and the patterns of E.
const SPREAD: usize = 0;
const VELOCITY: Range<usize> = 1..3;
const REST: Range<usize> = 3..7;
const LEVEL: usize = 7;
const SHARED: Range<usize> = 8..13;

/// The prior deviation of each part of **v**, so that a centroid seldom outruns S.
const VELOCITY_DEVIATION: f64 = 0.5;
/// The prior of **A** is Student's t with this scale and these degrees of freedom: it is small for a
/// unilateral rupture, and twice the rupture speed for a symmetric one.
const REST_SCALE: f64 = 0.35;
const REST_DEGREES: f64 = 2.0;
/// The median of ε over the median width, and the deviation of its logarithm.
const USUAL_ERROR: f64 = 0.1;
const ERROR_DEVIATION: f64 = 0.5;
/// Tails this heavy let a width that has gained or lost a lobe go.
const ERROR_DEGREES: f64 = 3.0;
/// The deviation of E, over the scale of e.
const SHARED_ERROR: f64 = 0.7;
/// b, in periods of the top of the band, as synthetic records show it. It is known only with them.
const BLUR_PERIODS: f64 = 0.2;
/// Errors that no residual shows, as deviations of logarithms: a tail that all ASTFs lack, the
/// speeds and take-off angles at the source, and a weak arm of the rupture.
const DURATION_ERROR: f64 = 0.05;
const SIZE_ERROR: f64 = 0.1;
const REST_ERROR: f64 = 0.2;
/// The widths vary with direction if the square of their mean pattern is this many times its
/// variance. A point source gives one, and under three in 99 of 100 cases.
const MIN_DIRECTIVITY_RATIO: f64 = 3.0;

const CHAINS: u64 = 4;
const ADAPTING_STEPS: usize = 6000;
const DRAWS_PER_CHAIN: usize = 400;
const STRIDE: usize = 40;

/// Draws of the moments.
pub(crate) struct Posterior {
    pub(super) draws: Vec<Moments>,
    pub(super) durations: Vec<DurationFit>,
    pub(crate) has_directivity: bool,
}

/// The width of one ASTF, over the median of all.
struct Width {
    observed: f64,
    /// β **p**.
    slowness: Vector2<f64>,
    /// b².
    blur: f64,
    weight: f64,
    /// Its part in each pattern of E.
    shared: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Widths<'a>(&'a [Width]);

/// σ, **v** and **A**.
#[derive(Clone, Copy)]
struct Source {
    spread: f64,
    velocity: Vector2<f64>,
    rest: Matrix2<f64>,
}

impl Source {
    fn at(point: &[f64]) -> Self {
        Self {
            spread: point[SPREAD].exp(),
            velocity: Vector2::from_column_slice(&point[VELOCITY]),
            rest: Matrix2::from_column_slice(&point[REST]),
        }
    }

    fn width(&self, of: &Width) -> f64 {
        let variance = (1.0 - of.slowness.dot(&self.velocity)).powi(2)
            + self.rest.tr_mul(&of.slowness).norm_squared();
        (self.spread * self.spread * variance + of.blur).sqrt()
    }

    /// With a draw of the errors that no residual shows. `scale_s` is the median width.
    fn moments(&self, scale_s: f64, shear_speed: f64, stream: &mut Stream) -> Moments {
        let mut factor = |deviation: f64| (deviation * stream.normal()).exp();
        let time = (factor(DURATION_ERROR) * self.spread * scale_s).powi(2);
        let stretch = Matrix2::from_diagonal(&Vector2::new(factor(SIZE_ERROR), factor(SIZE_ERROR)))
            * shear_speed;
        let (velocity, rest) = (stretch * self.velocity, stretch * self.rest * factor(REST_ERROR));
        Moments {
            time,
            mixed: velocity * time,
            space: (velocity * velocity.transpose() + rest * rest.transpose()) * time,
        }
    }
}

impl Target for Widths<'_> {
    fn log_prior(&mut self, point: &[f64]) -> Option<f64> {
        let squares =
            |range: Range<usize>| point[range].iter().map(|value| value * value).sum::<f64>();
        let normal = squares(VELOCITY) / VELOCITY_DEVIATION.powi(2)
            + (point[LEVEL] / ERROR_DEVIATION).powi(2)
            + squares(SHARED);
        let student = (REST_DEGREES + REST.len() as f64)
            * (squares(REST) / (REST_DEGREES * REST_SCALE.powi(2))).ln_1p();
        // The true width lies well within a factor of twenty of the median.
        (point[SPREAD].abs() < 3.0).then_some(-0.5 * (normal + student))
    }

    fn log_likelihood(&mut self, point: &[f64]) -> f64 {
        let (source, level) = (Source::at(point), USUAL_ERROR * point[LEVEL].exp());
        let mut sum = 0.0;
        for width in self.0 {
            let shared: f64 =
                width.shared.iter().zip(&point[SHARED]).map(|(part, size)| part * size).sum();
            let own = (width.observed - source.width(width)) / level - shared;
            sum -= width.weight
                * (point[LEVEL]
                    + 0.5 * (ERROR_DEGREES + 1.0) * (own * own / ERROR_DEGREES).ln_1p());
        }
        sum
    }

    fn blocks(&self, dimension: usize) -> Vec<Vec<usize>> {
        [0..LEVEL, 0..REST.start, REST, LEVEL..dimension, 0..dimension].map(Vec::from_iter).into()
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
        samples
            .clone()
            .map(|(time, rate)| rate * (time - record.pulse.centroid).powi(power))
            .sum::<f64>()
    };
    let variance = moment(2) / moment(0) - (moment(1) / moment(0)).powi(2);
    // A single spike is as wide as its sample.
    variance.max(astf.interval().as_s().powi(2) / 12.0).sqrt()
}

/// The widths over their median, and that median.
fn widths(setup: &Setup) -> (Vec<Width>, f64) {
    let (records, shear_speed) = (&setup.data.records, setup.problem.shear_speed().as_m_s());
    let widths_s: Vec<f64> = records.iter().map(width_s).collect();
    let (scale_s, modes) =
        (median(&widths_s).unwrap_or(1.0), setup.ray_modes(SHARED.len()) * SHARED_ERROR);
    let width = |(index, slowness): (usize, [f64; 2])| {
        let window = setup.problem.windows().get(index);
        let blur_s = window.map_or(0.0, |window| BLUR_PERIODS / window.max_frequency().as_hz());
        Width {
            observed: widths_s[index] / scale_s,
            slowness: Vector2::from(slowness) * shear_speed,
            blur: (blur_s / scale_s).powi(2),
            weight: records[index].weight,
            shared: modes.row(index).iter().copied().collect(),
        }
    };
    (setup.slowness().into_iter().enumerate().map(width).collect(), scale_s)
}

/// The square of the mean pattern of `modelled` over its variance. It has a row for each ASTF and a
/// column for each draw.
fn directivity_ratio(mut modelled: DMatrix<f64>) -> f64 {
    for mut draw in modelled.column_iter_mut() {
        draw.add_scalar_mut(-draw.mean());
    }
    let (pattern, draws) = (modelled.column_mean().norm_squared(), modelled.ncols() as f64);
    pattern / (modelled.norm_squared() / draws - pattern).max(f64::MIN_POSITIVE)
}

impl Posterior {
    pub(crate) fn sample(setup: &Setup) -> Result<Self, Error> {
        let ((widths, scale_s), seed) = (widths(setup), setup.settings.seed.child(4));
        let chain = |index: u64| {
            let mut chain = Chain::new(Widths(&widths), vec![0.0; SHARED.end], seed.stream(index))?;
            chain.anneal(0.1, 1.0, ADAPTING_STEPS / 2);
            chain.adapt(ADAPTING_STEPS);
            let draw = |_| {
                (0..STRIDE).for_each(|_| chain.step());
                Source::at(chain.point())
            };
            Ok((0..DRAWS_PER_CHAIN).map(draw).collect::<Vec<_>>())
        };
        let sources =
            (0..CHAINS).into_par_iter().map(chain).collect::<Result<Vec<_>, Error>>()?.concat();

        let modelled = |blur: f64| {
            DMatrix::from_fn(widths.len(), sources.len(), |ray, draw| {
                (sources[draw].width(&widths[ray]).powi(2) - blur * widths[ray].blur)
                    .max(0.0)
                    .sqrt()
            })
        };
        let mean: DVector<f64> = modelled(0.0).column_mean();
        let duration = |(index, record): (usize, &Record)| DurationFit {
            station: record.astf.station().into(),
            phase: record.astf.wave(),
            azimuth_deg: record.astf.takeoff().azimuth().as_degrees(),
            observed_s: 2.0 * scale_s * widths[index].observed,
            modelled_s: 2.0 * scale_s * mean[index],
        };
        let (mut stream, shear_speed) = (seed.stream(CHAINS), setup.problem.shear_speed().as_m_s());
        Ok(Self {
            draws: sources
                .iter()
                .map(|source| source.moments(scale_s, shear_speed, &mut stream))
                .collect(),
            durations: setup.data.records.iter().enumerate().map(duration).collect(),
            // The blur varies with the band, which is no directivity.
            has_directivity: directivity_ratio(modelled(1.0)) > MIN_DIRECTIVITY_RATIO,
        })
    }
}
