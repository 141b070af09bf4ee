//! A support for each station, which keeps the tails and lobes that its records need.
//!
//! The single pulse that fits best gives the source's place t₀ and its spread σ. Moment outside
//! that core is then charged for. The source s ≥ 0 minimises
//!
//! (ν / 2) ln ‖residual‖² + κ Σ s(t) w(t) / Σ s(t),   w = max(0, |t − t₀| / σ − c)²,
//!
//! for a window of ν independent samples. The charge is linear in s, so a bump that only fits noise
//! goes to exactly zero, while a lobe of a well-fitted record hardly feels it.

use std::ops::Range;

use seis_core::{Silent, knob};
use seis_signal::{Peak, convolve, sliding_correlation};

use super::{Accelerated, Problem, Solution, Solver, WindowPair};
use crate::Error;

/// The spreads of the single pulse that are tried, in periods of the corner. Brune's has 0.225.
const SPREADS: [f64; 2] = [0.04, 0.7];
const SPREAD_STEPS: i32 = 20;
/// A misfit under this share of the energy is not believed, since no two paths are the same.
const MIN_MISFIT: f64 = 0.003;
/// The charge follows the source that it shapes, and settles in this many rounds.
const ROUNDS: usize = 2;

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
            source.iter().enumerate().map(|(lag, value)| value.max(0.0) * (lag as f64).powi(power)).sum()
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
        let triangle: Vec<f64> = (0..=2 * reach).map(|at| height(at as f64 - reach as f64)).collect();
        let spread = convolve(window.egf(), &triangle);
        let curve = sliding_correlation(window.main(), &spread[reach..spread.len() - reach]);
        let by_lag: Vec<f64> = (0..lags).map_while(|lag| curve.get(window.lead().checked_sub(lag)?).copied()).collect();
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

/// The source by `solver`, and its support. `period` is that of the corner in samples, and
/// `independent_samples` is ν.
pub(crate) fn solve_compactly(
    problem: &Problem,
    solver: &dyn Solver,
    period: f64,
    independent_samples: f64,
) -> Result<(Solution, Range<usize>), Error> {
    let energy: f64 = problem.windows().iter().flat_map(WindowPair::main).map(|sample| sample * sample).sum();
    let mut source = single_pulse(&problem.windows()[0], problem.lags(), period);
    let (mut charged, mut core) = (problem.clone(), knob("SMIN", 0.12) * period);
    for round in 0..=ROUNDS {
        let Some(extent) = Extent::of(&source) else { break };
        // Only the first solution may widen the core, or noise would widen it without end.
        if round <= 1 {
            core = core.max(extent.spread);
        }
        let misfit = (1.0 - problem.fit_percent(&source) / 100.0).powi(2) + MIN_MISFIT;
        let (rate, free) = (knob("KAP", 4.0) * misfit * energy / (independent_samples * extent.area), knob("CORE", 2.0));
        let charge = |lag: usize| rate * ((lag as f64 - extent.centroid).abs() / core - free).max(0.0).powi(2);
        charged = problem.with_charges((0..problem.lags()).map(charge).collect());
        source = Accelerated::default().solve(&charged, &Silent)?.source;
    }
    let (first, last) = (source.iter().position(|&value| value > 0.0), source.iter().rposition(|&value| value > 0.0));
    let support = first.zip(last).map_or(problem.support(), |(first, last)| first..last + 1);
    Ok((solver.solve(&charged.bounded(support.clone())?, &Silent)?, support))
}
