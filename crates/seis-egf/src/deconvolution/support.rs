//! A support for each station, which keeps the tails and lobes that its records need.
//!
//! The single pulse that fits best gives the source's place t₀ and its spread σ. Moment outside
//! that core is then charged for. The source s ≥ 0 minimises
//!
//! (ν / 2) ln ‖residual‖² + κ Σ s(t) w(t) / Σ s(t),   w = max(0, |t − t₀| / σ − c)²,
//!
//! for a window of ν independent samples. The charge is linear in s, so a bump that only fits noise
//! goes to exactly zero, while a lobe of a well-fitted record hardly feels it. Wider cores compete
//! with the first, for a source of several lobes.

use std::ops::Range;

use seis_core::Silent;
use seis_signal::{Peak, convolve, sliding_correlation};

use super::{Accelerated, Problem, Solution, Solver, WindowPair};
use crate::Error;

/// The spreads of the single pulse that are tried, in periods of the corner. Brune's has 0.225.
const SPREADS: [f64; 2] = [0.04, 0.7];
const SPREAD_STEPS: i32 = 20;
/// A misfit under this share of the energy is not believed, since no two paths are the same. The
/// greater holds for one short pulse, which a false tail fits easily, and the lesser for a long coda.
const MIN_MISFITS: [f64; 2] = [0.002, 0.01];
/// The independent samples of that short pulse. The floor falls as the square of more.
const PULSE_SAMPLES: f64 = 3.0;
/// κ: a tenth of the moment one spread outside the core must gain one in log-likelihood.
const CHARGE: f64 = 10.0;
/// c: a boxcar ends at 1.7 spreads, and a triangle at 2.4.
const FREE_SPREADS: f64 = 2.0;
/// The least σ, in periods: about the usual source's, since a single pulse may fit one sharp lobe.
const MIN_CORE: f64 = 0.2;
/// k: noise alone seldom lets a wider source lower the misfit by as much.
const WIDTH_EXPONENT: f64 = 1.5;
/// A wider core is tried only if a free source lowers the logarithm of the misfit by this much.
const MIN_GAIN: f64 = 0.3;
/// The charge follows the source that it shapes, and settles in this many rounds.
const ROUNDS: usize = 2;
/// The other cores that are tried, in periods. Behind a fast rupture a source is twice as wide as usual.
const WIDER_CORES: [f64; 2] = [0.32, 0.5];

/// The area of a source, and the mean and the standard deviation of its lags.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) area: f64,
    pub(crate) centroid: f64,
    pub(crate) spread: f64,
}

impl Extent {
    /// Of the positive part of `source`, if it has one.
    pub(crate) fn of(source: &[f64]) -> Option<Self> {
        let moment = |power: i32| -> f64 {
            source
                .iter()
                .enumerate()
                .map(|(lag, value)| value.max(0.0) * (lag as f64).powi(power))
                .sum()
        };
        let (area, centroid) = (moment(0), moment(1) / moment(0));
        let spread = (moment(2) / area - centroid * centroid).max(0.0).sqrt();
        (area > 0.0).then_some(Self { area, centroid, spread })
    }
}

/// The triangle that fits `window` best, as a source of `lags` samples.
fn single_pulse(window: &WindowPair, lags: usize, period: f64) -> Vec<f64> {
    let (mut best, mut pulse) = (0.0, vec![0.0; lags]);
    for step in 0..SPREAD_STEPS {
        let share = f64::from(step) / f64::from(SPREAD_STEPS - 1);
        let half = 6f64.sqrt() * period * SPREADS[0] * (SPREADS[1] / SPREADS[0]).powf(share);
        let height = |offset: f64| (1.0 - offset.abs() / half).max(0.0);
        let reach = half as usize;
        let triangle: Vec<f64> =
            (0..=2 * reach).map(|at| height(at as f64 - reach as f64)).collect();
        let spread = convolve(window.egf(), &triangle);
        let curve = sliding_correlation(window.main(), &spread[reach..spread.len() - reach]);
        let by_lag: Vec<f64> = (0..lags)
            .map_while(|lag| curve.get(window.lead().checked_sub(lag)?).copied())
            .collect();
        if let Some(peak) = Peak::of(&by_lag, 0.0).filter(|peak| peak.coefficient > best) {
            best = peak.coefficient;
            pulse = (0..lags).map(|lag| height(lag as f64 - peak.lag)).collect();
        }
    }
    let predicted = window.predict(&pulse);
    let overlap: f64 = predicted.iter().zip(window.main()).map(|(model, data)| model * data).sum();
    let energy: f64 = predicted.iter().map(|model| model * model).sum();
    pulse.iter().map(|value| value * overlap / energy.max(f64::MIN_POSITIVE)).collect()
}

/// Which cores are tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cores {
    /// That of the single pulse.
    Narrow,
    /// Wider ones too.
    Any,
}

/// A source under the charges of one core.
struct Trial {
    charged: Problem,
    source: Vec<f64>,
    misfit: f64,
}

/// The share of the energy that `source` leaves, with its floor.
fn misfit(problem: &Problem, source: &[f64], independent_samples: f64) -> f64 {
    let [low, high] = MIN_MISFITS;
    let floor = (high * (PULSE_SAMPLES / independent_samples).powi(2)).clamp(low, high);
    (1.0 - problem.fit_percent(source) / 100.0).powi(2) + floor
}

impl Trial {
    /// Starts from the centroid and the area of `first`, and from the misfit of a free solution.
    fn new(
        problem: &Problem,
        (mut extent, mut level): (Extent, f64),
        core: f64,
        independent_samples: f64,
    ) -> Result<Self, Error> {
        let energy: f64 =
            problem.windows().iter().flat_map(WindowPair::main).map(|sample| sample * sample).sum();
        let mut trial = Self { charged: problem.clone(), source: Vec::new(), misfit: level };
        for _ in 0..ROUNDS {
            let rate = CHARGE * level * energy / (independent_samples * extent.area);

            let charge = |lag: usize| {
                rate * ((lag as f64 - extent.centroid).abs() / core - FREE_SPREADS).max(0.0).powi(2)
            };
            trial.charged = problem.with_charges((0..problem.lags()).map(charge).collect());
            trial.source = Accelerated::default().solve(&trial.charged, &Silent)?.source;
            trial.misfit = misfit(problem, &trial.source, independent_samples);
            (extent, level) = (Extent::of(&trial.source).unwrap_or(extent), trial.misfit);
        }
        Ok(trial)
    }

    /// Lower is better: a source twice as wide must leave 2ᵏ times less.
    fn score(&self) -> f64 {
        Extent::of(&self.source).map_or(f64::INFINITY, |extent| {
            self.misfit.ln() + WIDTH_EXPONENT * extent.spread.max(1.0).ln()
        })
    }
}

/// The source by `solver`, and its support. `period` is that of the corner in samples, and
/// `independent_samples` is ν.
pub(crate) fn solve_compactly(
    problem: &Problem,
    solver: &dyn Solver,
    period: f64,
    independent_samples: f64,
    cores: Cores,
) -> Result<(Solution, Range<usize>), Error> {
    let free = Accelerated::default().solve(problem, &Silent)?.source;
    let pulse = single_pulse(&problem.windows()[0], problem.lags(), period);
    let Some((pulse, whole)) = Extent::of(&pulse).zip(Extent::of(&free)) else {
        return Ok((solver.solve(problem, &Silent)?, problem.support()));
    };
    let (level, core) =
        (misfit(problem, &free, independent_samples), pulse.spread.max(MIN_CORE * period));
    let mut best = Trial::new(problem, (pulse, level), core, independent_samples)?;
    // The single pulse may be one lobe of several, so wider cores about the whole are tried too.
    for spreads in WIDER_CORES.into_iter().filter(|_| cores == Cores::Any) {
        let could_win = level.ln() + MIN_GAIN < best.misfit.ln();
        if spreads * period > core && could_win {
            let wider = Trial::new(problem, (whole, level), spreads * period, independent_samples)?;
            if wider.score() < best.score() {
                best = wider;
            }
        }
    }
    let is_source = |value: &f64| *value > 0.0;
    let ends = best.source.iter().position(is_source).zip(best.source.iter().rposition(is_source));
    let support = ends.map_or(problem.support(), |(first, last)| first..last + 1);
    Ok((solver.solve(&best.charged.bounded(support.clone())?, &Silent)?, support))
}
