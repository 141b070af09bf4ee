use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use seis_core::{Control, Observer, Progress, StopReason, check};
use serde::{Deserialize, Serialize};

use super::{Problem, Solution, Solver};
use crate::Error;

pub(super) const MAX_ITERATIONS: usize = 10_000_000;
const REPORT_EVERY: usize = 256;
/// Convergence is judged over this many iterations, since momentum makes single ones uneven.
const CHECK_EVERY: usize = 10;

/// The projected Landweber iteration that Žilić et al. (2025) use, from s = 0:
///
/// s ← P(s + τ Gᵀ(d − G s)), τ = 1 / max |Ĝ|²,
///
/// where P is the projection onto the problem's constraints. Stopping early is what keeps the
/// frequencies that the EGF lacks out of the result.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Landweber {
    /// The number of iterations: 500.
    pub iterations: usize,
}

impl Default for Landweber {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Landweber {
    pub(super) const DEFAULT: Self = Self { iterations: 500 };

    /// Runs exactly `iterations` iterations.
    pub const fn new(iterations: usize) -> Self {
        Self { iterations }
    }

    pub(super) fn solve_at(
        &self,
        level: Level,
        problem: &Problem,
        observer: &dyn Observer,
    ) -> Result<Solution, Error> {
        check::count("number of Landweber iterations", self.iterations, 1, MAX_ITERATIONS)?;
        Ok(dispatch!(level, simd => self.iterate(simd, problem, observer)))
    }

    #[inline(always)]
    fn iterate<S: Simd>(&self, simd: S, problem: &Problem, observer: &dyn Observer) -> Solution {
        let (normal, support) = (problem.normal(), problem.support());
        let (right, step) = (&problem.right_hand_side(), normal.peak_power.recip());
        let (mut source, mut product) = (vec![0.0; support.len()], vec![0.0; support.len()]);
        let mut workspace = normal.workspace();
        for done in 1..=self.iterations {
            for ((value, right), product) in source.iter_mut().zip(right).zip(&product) {
                *value += step * (right - product);
            }
            problem.project(&mut source);
            if is_cancelled(observer, done, self.iterations) {
                return solution(problem, &source, done, StopReason::Cancelled);
            }
            normal.multiply(simd, support.start, &source, &mut product, &mut workspace);
        }
        solution(problem, &source, self.iterations, StopReason::Completed)
    }
}

impl Solver for Landweber {
    fn name(&self) -> &str {
        "landweber"
    }

    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error> {
        self.solve_at(Level::new(), problem, observer)
    }
}

/// Projected Landweber with Nesterov's momentum (Beck & Teboulle 2009) and the longest step that
/// is known to be safe. It is the default.
///
/// n iterations do the work of about n² / 8 plain ones, or more. The momentum is dropped whenever
/// the misfit rises (O'Donoghue & Candès 2015).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Accelerated {
    /// The most iterations: 100.
    pub max_iterations: usize,
    /// It stops once ten iterations lower the residual's norm by less than this share: 0.01.
    /// Going on would fit noise with ever sharper spikes.
    pub tolerance: f64,
    /// It also stops on reaching this fit.
    pub target_fit_percent: Option<f64>,
}

impl Default for Accelerated {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Accelerated {
    pub(super) const DEFAULT: Self =
        Self { max_iterations: 100, tolerance: 0.01, target_fit_percent: None };

    /// Runs until the fit is `fit_percent`, for at most `max_iterations`.
    pub const fn to_fit(fit_percent: f64, max_iterations: usize) -> Self {
        Self { max_iterations, tolerance: 0.0, target_fit_percent: Some(fit_percent) }
    }

    pub(super) fn solve_at(
        &self,
        level: Level,
        problem: &Problem,
        observer: &dyn Observer,
    ) -> Result<Solution, Error> {
        check::count("number of deconvolution iterations", self.max_iterations, 1, MAX_ITERATIONS)?;
        check::within("deconvolution tolerance", self.tolerance, 0.0, 1.0)?;
        check::within("target fit (%)", self.target_fit_percent.unwrap_or(100.0), 0.0, 100.0)?;
        Ok(dispatch!(level, simd => self.iterate(simd, problem, observer)))
    }

    #[inline(always)]
    fn iterate<S: Simd>(&self, simd: S, problem: &Problem, observer: &dyn Observer) -> Solution {
        let (normal, support) = (problem.normal(), problem.support());
        let (right, step) = (&problem.right_hand_side(), normal.eigenvalue_bound.recip());
        let target = self.target_fit_percent.map_or(0.0, |fit| 1.0 - fit / 100.0);
        let [mut source, mut product, mut last_descent] =
            [(); 3].map(|()| vec![0.0; support.len()]);
        let mut workspace = normal.workspace();
        let (mut run, mut misfit, mut checked) = (0.0, f64::INFINITY, f64::INFINITY);
        for done in 1..=self.max_iterations {
            // The descent step is linear, so extrapolating it equals descending from the extrapolated point.
            let momentum = f64::max((run - 1.0) / (run + 2.0), 0.0);
            for (((value, last), right), product) in
                source.iter_mut().zip(&mut last_descent).zip(right).zip(&product)
            {
                let descent = *value + step * (right - product);
                *value = descent + momentum * (descent - *last);
                *last = descent;
            }
            problem.project(&mut source);
            normal.multiply(simd, support.start, &source, &mut product, &mut workspace);
            let explained = 2.0 * dot(simd, &source, right) - dot(simd, &source, &product);
            let latest = (1.0 - explained / normal.energy).max(0.0).sqrt();
            run = if latest > misfit { 0.0 } else { run + 1.0 };
            misfit = latest;
            let has_settled = done % CHECK_EVERY == 0
                && (std::mem::replace(&mut checked, misfit) - misfit).abs()
                    < self.tolerance * misfit;
            if misfit <= target || has_settled {
                return solution(problem, &source, done, StopReason::Converged);
            }
            if is_cancelled(observer, done, self.max_iterations) {
                return solution(problem, &source, done, StopReason::Cancelled);
            }
        }
        solution(problem, &source, self.max_iterations, StopReason::IterationLimit)
    }
}

impl Solver for Accelerated {
    fn name(&self) -> &str {
        "accelerated"
    }

    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error> {
        self.solve_at(Level::new(), problem, observer)
    }
}

#[inline(always)]
fn dot<S: Simd>(simd: S, first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<8>(), second.as_chunks::<8>());
    let mut sum = f64x8::splat(simd, 0.0);
    for (a, b) in first.iter().zip(second) {
        sum = f64x8::from_slice(simd, a).mul_add(f64x8::from_slice(simd, b), sum);
    }
    sum.reduce_sum() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub(super) fn is_cancelled(observer: &dyn Observer, done: usize, total: usize) -> bool {
    done.is_multiple_of(REPORT_EVERY)
        && observer.observe(Progress::new("deconvolution", done as u64, total as u64))
            == Control::Cancel
}

/// Puts the supported part of a source in its place among all the lags.
pub(super) fn solution(
    problem: &Problem,
    supported: &[f64],
    iterations: usize,
    stop: StopReason,
) -> Solution {
    let mut source = vec![0.0; problem.lags()];
    source[problem.support()].copy_from_slice(supported);
    Solution::new(problem, source, iterations as u64, stop)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::{Seed, Silent};

    use super::super::{PlainLandweber, WindowPair};
    use super::*;
    use seis_tests::simd_levels;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 48, ..Default::default() })]

        #[test]
        fn every_level_follows_the_plain_twin(seed: u64, lags in 1..200usize, lead in 0..30usize, padded: bool, fixed: bool, cut in 0.0..0.4) {
            let mut stream = Seed(seed).stream(0);
            let mut noise = |count: usize| (0..count).map(|_| stream.normal()).collect::<Vec<_>>();
            let windows = (0..2).map(|_| match padded {
                true => WindowPair::new([noise(150), vec![0.0; lags]].concat(), noise(150)).unwrap(),
                false => WindowPair::new(noise(150), noise(170)).unwrap().with_lead(lead).unwrap(),
            });
            let margin = (cut * lags as f64) as usize;
            let mut problem = Problem::new(windows.collect(), lags).unwrap().bounded(margin..lags - margin).unwrap();
            if fixed {
                problem = problem.with_moment_ratio(0.7).unwrap();
            }
            let plain = PlainLandweber::new(20).solve(&problem, &Silent).unwrap();
            let settled = Landweber::new(3000).solve(&problem, &Silent).unwrap();
            for level in simd_levels() {
                let tuned = Landweber::new(20).solve_at(level, &problem, &Silent).unwrap();
                prop_assert!(tuned.source.iter().zip(&plain.source).all(|(a, b)| (a - b).abs() < 1e-10));
                let fast = Accelerated::to_fit(100.0, 200).solve_at(level, &problem, &Silent).unwrap();
                prop_assert!((fast.fit_percent - settled.fit_percent).abs() < 0.01);
                prop_assert!(!fixed || (fast.source.iter().sum::<f64>() - 0.7).abs() < 1e-12);
            }
        }
    }
}
