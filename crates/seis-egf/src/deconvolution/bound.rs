use std::ops::Range;

use seis_core::Silent;

use super::{Problem, Solution, Solver};
use crate::Error;

/// How many ends, and then how many starts, are tried.
const TRIALS: usize = 24;
/// A residual under this share of the data counts as none, so that the curve has a floor.
const RESIDUAL_FLOOR: f64 = 0.02;

/// The support that the misfit curve chooses, and the solution on it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The lags at which the source may differ from zero.
    pub support: Range<usize>,
    /// The solution on that support.
    pub solution: Solution,
    /// The misfit curve: each end that was tried, and the fit in percent that it gave.
    pub curve: Vec<(usize, f64)>,
}

/// Bounds the source's duration by its misfit curve (Vallée 2004).
///
/// The misfit falls steeply while the support is too short for the source, and slowly from there
/// on, because each extra lag absorbs a little noise. The end of the support is moved in, and then
/// its start, each to where ln(residual²) + 3 n / N is least, for n lags and windows of N samples.
/// That is the Bayesian information criterion for a window of about twenty independent samples,
/// and it does not depend on how finely the windows are sampled.
pub fn bound_duration(problem: &Problem, solver: &dyn Solver) -> Result<Bound, Error> {
    let widest = problem.support();
    // Channels of one station share most of their errors, so they do not add up as data.
    let samples =
        problem.windows().iter().map(|window| window.main().len()).max().unwrap_or(1) as f64;
    let score = |support: &Range<usize>, solution: &Solution| {
        ((1.0 - solution.fit_percent / 100.0).powi(2) + RESIDUAL_FLOOR.powi(2)).ln()
            + 3.0 * support.len() as f64 / samples
    };
    let solution = solver.solve(problem, &Silent)?;
    // The support must keep the middle of the source, or a poor fit would lose to none at all.
    let mut left = solution.source.iter().map(|value| value.max(0.0)).sum::<f64>() / 2.0;
    let passes_half = |lag: &usize| {
        left -= solution.source[*lag].max(0.0);
        left <= 0.0
    };
    let middle = widest.clone().find(passes_half).unwrap_or(widest.start);
    let mut best = Bound {
        curve: vec![(widest.end, solution.fit_percent)],
        support: widest.clone(),
        solution,
    };
    let attempt = |best: &mut Bound, support: Range<usize>| {
        let solution = solver.solve(&problem.bounded(support.clone())?, &Silent)?;
        let fit = solution.fit_percent;
        if score(&support, &solution) < score(&best.support, &best.solution) {
            (best.support, best.solution) = (support, solution);
        }
        Ok::<f64, Error>(fit)
    };
    let step = widest.len().div_ceil(TRIALS);
    for end in (middle + 1..=widest.end).rev().step_by(step).skip(1) {
        let fit = attempt(&mut best, widest.start..end)?;
        best.curve.insert(0, (end, fit));
    }
    let end = best.support.end;
    for start in (widest.start..=middle).step_by(step).skip(1) {
        attempt(&mut best, start..end)?;
    }
    Ok(best)
}
